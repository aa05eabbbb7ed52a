//! Drives headless Chromium over a pipe, by the DevTools protocol.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

/// In every page: `all(selector)` gives the texts of elements, and `showing(n)` waits for a section.
const HELPERS: &str = r#"
    const all = (selector) => [...document.querySelectorAll(selector)].map((it) => it.textContent);
    const one = (selector) => document.querySelector(selector);
    const frame = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const showing = async (number) => {
        const deadline = performance.now() + 60000;
        while (one('#viewer').dataset.shows != number) {
            if (performance.now() > deadline) throw new Error(`section ${number} was never drawn`);
            await frame();
        }
        await frame();
    };"#;

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    /// Uncaught exceptions, whatever the security policy refused, and requests but for the page.
    pub complaints: Vec<Value>,
    _profile: tempfile::TempDir,
}

impl Browser {
    /// Starts `chromium`, or the program that `CHROMIUM` names.
    pub fn start() -> Self {
        let _profile = tempfile::tempdir().unwrap();
        let mut shell = Command::new("sh");
        // Chromium's sandbox does not start as root. The protocol is spoken on descriptors 3 and 4.
        let launch = r#"[ "$(id -u)" != 0 ] || set -- --no-sandbox "$@"
            exec "${CHROMIUM:-chromium}" "$@" 3<&0 4>&1 >/dev/null 2>&1"#;
        shell.args(["-c", launch, "sh", "--headless", "--disable-gpu", "--disable-dev-shm-usage"]);
        shell.args(["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]);
        shell.args(["--remote-debugging-pipe", "--window-size=1400,900"]);
        shell.arg(format!("--user-data-dir={}", _profile.path().display()));
        let mut process = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut browser = Browser { process, replies, session: None, complaints: vec![], _profile };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": target["targetId"], "flatten": true });
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    pub fn open(&mut self, page: &Path) {
        self.call("Page.navigate", json!({ "url": format!("file://{}", page.display()) }));
        let loaded = "if (document.readyState != 'complete')
            await new Promise((done) => addEventListener('load', done))";
        self.run(loaded);
    }

    /// Runs the body of an asynchronous function in the page.
    pub fn run(&mut self, body: &str) -> Value {
        let expression = format!("(async () => {{ {HELPERS}\n{body} }})()");
        let request =
            json!({ "expression": expression, "awaitPromise": true, "returnByValue": true });
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(reply["exceptionDetails"].is_null(), "{reply:#}\n{:#?}", self.complaints);
        reply["result"]["value"].take()
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.send(method, parameters);
        let mut reply = std::iter::repeat_with(|| self.receive()).find(|it| it["id"] == 1).unwrap();
        assert!(reply["error"].is_null(), "{method}: {reply}");
        reply["result"].take()
    }

    fn send(&mut self, method: &str, parameters: Value) {
        let mut request = json!({ "id": 1, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        // If the browser is gone, `receive` says so.
        let _ = write!(self.process.stdin.as_ref().unwrap(), "{request}\0");
    }

    fn receive(&mut self) -> Value {
        let mut bytes = Vec::new();
        self.replies.read_until(0, &mut bytes).unwrap();
        assert!(bytes.pop().is_some(), "Chromium has stopped or is missing; CHROMIUM can name it");
        let message: Value = serde_json::from_slice(&bytes).unwrap();
        let is_complaint = match message["method"].as_str().unwrap_or_default() {
            "Runtime.exceptionThrown" | "Log.entryAdded" => true,
            "Network.requestWillBeSent" => message["params"]["type"] != "Document",
            _ => false,
        };
        self.complaints.extend(is_complaint.then(|| message.clone()));
        message
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Closing its pipe, as waiting does, ends it.
        let _ = self.process.wait();
    }
}

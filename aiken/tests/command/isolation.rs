//! The command uses no network, changes nothing in the project, and leaves nothing behind.

use crate::{BLUEPRINT, Run, Sandbox, contents};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc;
use std::{fs, thread};

/// Aiken's downloader heeds the proxy, and keeps its cache under the home folder.
#[test]
fn nothing_is_fetched_or_changed() {
    let sandbox = Sandbox::new();
    sandbox.use_package();
    fs::create_dir(sandbox.path("home")).unwrap();
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = proxy.local_addr().unwrap();
    let (sender, callers) = mpsc::channel();
    thread::spawn(move || while sender.send(proxy.accept().unwrap().1).is_ok() {});

    let check = |words: &str, code| {
        let (before, mut command) = (contents(sandbox.0.path()), sandbox.command(words));
        command.env_clear().env("ALL_PROXY", format!("http://{address}"));
        command.env("HTTPS_PROXY", format!("http://{address}"));
        command.env("HOME", sandbox.path("home")).env("TMPDIR", sandbox.path("home"));
        Run::of(&mut command).exits(code);
        assert!(before == contents(sandbox.0.path()), "`{words}` changed a file");
        // The first to call is this test.
        let own = TcpStream::connect(address).unwrap();
        assert_eq!(
            callers.recv().unwrap(),
            own.local_addr().unwrap(),
            "`{words}` used the network"
        );
    };
    check("project --samples 0", 0);
    check("project --samples 0 --fuzz 2", 0);
    fs::remove_file(sandbox.path(BLUEPRINT)).unwrap();
    check("project --samples 0", 0);
    fs::remove_dir_all(sandbox.path("project/build")).unwrap();
    check("project", 2);
}

//! Input that is deep, huge, damaged or saved oddly, and output that cannot be written.
#![cfg(all(feature = "cli", target_os = "linux"))]

mod built;
mod deep;
mod fuzzed;
mod limits;
mod output;
mod saved;
mod shapes;

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;

const IDENTITY: &str = "(program 1.1.0 (lam x x))\n";

/// A folder in which commands run under a cap on memory and on processor time.
struct Sandbox {
    folder: tempfile::TempDir,
    mebibytes: u64,
}

#[derive(Debug, PartialEq)]
struct Output {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    fn new() -> Self {
        Self::with_memory(512)
    }

    fn with_memory(mebibytes: u64) -> Self {
        let folder = tempfile::Builder::new().prefix("Zoë's files ").tempdir().unwrap();
        Sandbox { folder, mebibytes }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a line of shell, in which `assay` is the command under test and `$HERE` the folder.
    #[track_caller]
    fn run(&self, line: &str) -> Output {
        // However many cores run the tests, only one command at a time may take gigabytes.
        static LARGE: Mutex<()> = Mutex::new(());
        let _turn = (self.mebibytes > 1024).then(|| LARGE.lock());
        let caps = format!("ulimit -d {}; ulimit -t 60; ulimit -s 2048", self.mebibytes << 10);
        let output = Command::new("sh")
            .args(["-ec", &format!("{caps}; assay() {{ \"$ASSAY\" \"$@\"; }}; {line}")])
            .env("ASSAY", env!("CARGO_BIN_EXE_assay"))
            .env("HERE", self.folder.path())
            // Each thread's stack counts towards the cap.
            .env("RAYON_NUM_THREADS", "2")
            .current_dir(self.folder.path())
            .output()
            .unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        let code = output.status.code().filter(|&code| code <= 3);
        let code = code.unwrap_or_else(|| panic!("{line}: {}\n{stderr:.1000}", output.status));
        Output { code, stdout, stderr }
    }

    /// Checks a line's exit code, and that it says this.
    #[track_caller]
    fn expect(&self, line: &str, code: i32, words: &str) -> Output {
        let output = self.run(line);
        let Output { stdout, stderr, .. } = &output;
        assert!(
            output.code == code && (stdout.contains(words) || stderr.contains(words)),
            "{line}: exit {}\n{stdout:.1000}\n{stderr:.1000}",
            output.code
        );
        output
    }
}

fn nest(depth: usize, open: &str, core: &str, close: &str) -> String {
    open.repeat(depth) + core + &close.repeat(depth)
}

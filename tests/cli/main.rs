//! The `assay` command, run as users run it.
#![cfg(feature = "cli")]

mod ambiguous;
mod basis;
mod certify;
mod certify_on_chain;
mod chain;
mod compile;
mod convert;
mod diff;
mod eval;
mod fuzz;
#[cfg(unix)]
mod html;
mod ledger;
mod passes;
mod replays;
mod reports;
mod schema;
mod slow;
mod terminal;
mod typecheck;
mod verify;

use std::path::Path;
use std::process::Command;

/// An empty folder to run commands in.
struct Sandbox(tempfile::TempDir);

struct Output {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    /// A folder that holds these files.
    fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        for (name, content) in files {
            let path = sandbox.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        sandbox
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    fn assay(&self, args: &[&str]) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_assay"));
        let output = command.args(args).current_dir(self.path()).output().unwrap();
        Output {
            code: output.status.code().expect("assay was killed by a signal"),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

impl Output {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|_| panic!("{}{}", self.stdout, self.stderr))
    }
}

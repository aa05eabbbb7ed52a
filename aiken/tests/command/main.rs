//! Runs `assay-aiken` as a user does, on copies of the example project.

mod bad_input;
mod certify;
mod fuzz;
mod isolation;

use plutus_assay::certify::{Certificate, Ends};
use plutus_assay::format::{Blueprint, PlutusVersion};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;
use walkdir::WalkDir;

const VALIDATORS: &str = "project/validators/savings.ak";
const BLUEPRINT: &str = "project/plutus.json";
const MANIFEST: &str = "project/aiken.toml";

fn crate_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A folder with the example in `project`.
struct Sandbox(TempDir);

struct Run {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    fn new() -> Self {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        for (path, bytes) in contents(&crate_path("example")) {
            let Some(bytes) = bytes else { continue };
            sandbox.write(&format!("project/{}", path.display()), str::from_utf8(&bytes).unwrap());
        }
        sandbox
    }

    fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap()
    }

    fn write(&self, path: &str, text: &str) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), text).unwrap();
    }

    fn replace(&self, path: &str, old: &str, new: &str) {
        let text = self.read(path);
        assert!(text.contains(old), "{path} has no `{old}`");
        self.write(path, &text.replace(old, new));
    }

    /// Moves the example's library into a package that follows a branch, which Aiken would fetch
    /// on every build.
    fn use_package(&self) {
        self.write(
            "project/build/packages/example-ledger/lib/ledger.ak",
            &self.read("project/lib/ledger.ak"),
        );
        fs::remove_dir_all(self.path("project/lib")).unwrap();
        let package = "name = \"example/ledger\"\nversion = \"main\"\nsource = \"github\"\n";
        self.write(MANIFEST, &format!("{}[[dependencies]]\n{package}", self.read(MANIFEST)));
        self.write("project/build/packages/packages.toml", &format!("[[packages]]\n{package}"));
    }

    /// Writes the project's blueprint as `aiken build OPTIONS` does.
    fn build(&self, options: &str) {
        fs::remove_file(self.path(BLUEPRINT)).unwrap();
        let run = self.run(&format!("project --samples 0 --pass identity --trace built {options}"));
        assert!(
            run.stderr.contains("there is no") && !run.stderr.contains("not what"),
            "{}",
            run.stderr
        );
        fs::rename(self.path("built/plutus.json"), self.path(BLUEPRINT)).unwrap();
        fs::remove_dir_all(self.path("built")).unwrap();
    }

    fn command(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_assay-aiken"));
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command
    }

    fn run(&self, words: &str) -> Run {
        Run::of(&mut self.command(words))
    }
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        Run { code: output.status.code().unwrap(), stdout, stderr }
    }

    #[track_caller]
    fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    fn refuses(self, message: &str) {
        let run = self.exits(2);
        assert!(run.stderr.contains(message), "no `{message}` in\n{}", run.stderr);
    }

    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// Every file's bytes, and every folder.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let paths = WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().into_path());
    paths.map(|path| (path.strip_prefix(folder).unwrap().into(), fs::read(&path).ok())).collect()
}

/// Whether the certificate is valid for the hash of this validator of the blueprint.
fn is_valid(certificate: &Path, blueprint: &Path, title: Option<&str>) -> bool {
    let blueprint = Blueprint::load(blueprint).unwrap();
    let mut ends = Ends::default();
    ends.hash = Some(blueprint.validator(title).unwrap().script.hash(PlutusVersion::V3));
    Certificate::load(certificate).unwrap().verify(&ends).is_ok()
}

//! Certificates, exported by the command and checked by Coq.
#![cfg(feature = "cli")]

use crate::corpus;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// One folder serves every export, so that Coq compiles the library once.
struct Bench(tempfile::TempDir);

impl Bench {
    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn assay(&self, args: &[&dyn AsRef<OsStr>]) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_assay"));
        let output = command.args(args).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{command:?}: {output:?}");
    }

    fn make(&self) -> Output {
        Command::new("make")
            .args(["-j2", "-C"])
            .arg(self.path("coq"))
            .output()
            .expect("`make` is missing")
    }

    fn check_certificate(&self, certificate: &Path) {
        self.assay(&[&"verify", &certificate]);
        self.assay(&[&"export-coq", &certificate, &"-o", &"coq"]);
        let made = self.make();
        assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
        assert!(String::from_utf8_lossy(&made.stdout).contains("coqc Certificate.v"));
    }

    fn check_trace(&self, trace: &Path) {
        self.assay(&[&"certify", &trace, &"--samples", &"0", &"-o", &"trace.cert"]);
        self.check_certificate(&self.path("trace.cert"));
    }

    /// Makes one change to a file of the export, which `make` must then reject for this reason.
    fn tamper(&self, file: &str, from: &str, to: &str, reason: &str) {
        let path = self.path("coq").join(file);
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains(from), "{file} has no {from}");
        fs::write(&path, text.replacen(from, to, 1)).unwrap();
        let made = self.make();
        let printed = String::from_utf8([made.stdout, made.stderr].concat()).unwrap();
        assert!(!made.status.success() && printed.contains(reason), "{from} to {to}: {printed}");
        fs::write(path, text).unwrap();
    }
}

#[test]
#[ignore = "needs the corpus and Coq"]
fn coq_accepts_real_certificates_and_rejects_tampered_ones() {
    let (bench, project) =
        (Bench(tempfile::tempdir().unwrap()), Path::new(env!("CARGO_MANIFEST_DIR")));
    bench.check_certificate(&project.join("tests/fixtures/version-1.cert"));
    bench.check_certificate(&project.join("tests/fixtures/version-1-absurd.cert"));
    bench.check_trace(&corpus("traces/timelock"));
    bench.check_trace(&corpus("traces/mutual-recursion"));
    bench.assay(&[&"compile", &corpus("large-pir/guardrail-a.pir"), &"--trace", &"large"]);
    bench.check_trace(&bench.path("large"));

    // Nesting, and names and strings that would be Coq syntax if they were let through.
    let hostile = r#"(lam `*)Qed."` (con string "\". Admitted. (*"))"#;
    let nested =
        |depth| format!("{}{hostile}{}", "(force (delay ".repeat(depth), "))".repeat(depth));
    fs::create_dir(bench.path("hard")).unwrap();
    fs::write(bench.path("hard/00-source.uplc"), nested(5000)).unwrap();
    fs::write(bench.path("hard/01-force-delay.uplc"), nested(0)).unwrap();
    bench.check_trace(&bench.path("hard"));

    bench.check_trace(&project.join("examples/timelock"));
    let refused = "true = true";
    bench.tamper("Programs.v", "Uplc.Builtin ifThenElse", "Uplc.Builtin chooseList", refused);
    bench.tamper("Programs.v", "Pir.NonStrict", "Pir.Strict", refused);
    bench.tamper("Witnesses.v", "beta Before", "beta After", refused);
    bench.tamper("Certificate.v", "R2 t1 t2", "R2 t1 t20", refused);
    bench.tamper("Certificate.v", "[Beta]", "[]", refused);
    bench.tamper("Certificate.v", "Qed.", "Admitted.", "Axioms");
    assert!(bench.make().status.success());
}

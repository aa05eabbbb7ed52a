//! Certificates, exported by the command and checked by Coq.
#![cfg(feature = "cli")]

use super::run::{as_modules, compute, own_files};
use super::{is_whole, slice};
use crate::{cases, corpus};
use plutus_assay::certify::Certificate;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");
const REFUSED: &str = "true = true";

struct Bench(tempfile::TempDir);

impl Bench {
    fn new() -> Self {
        Bench(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn assay(&self, args: &[&dyn AsRef<OsStr>]) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_assay"));
        let output = command.args(args).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{command:?}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// The library is taken as it is compiled in `semantics/`. The guide to checking a script on
    /// chain, which a test follows, compiles an export's own copy.
    fn make(&self, target: &str) -> Output {
        let load_path = format!("LOAD_PATH=-Q '{PROJECT}/semantics' Assay -Q . Assay");
        let mut make = Command::new("make");
        make.arg("-sC").arg(self.path("coq")).args([&load_path, target]);
        make.output().expect("`make` is missing")
    }

    /// What `make` prints of the export of `trace.cert`, which it must accept.
    fn check(&self, options: &[&dyn AsRef<OsStr>]) -> String {
        compute(&["Main"], "");
        self.assay(
            &[&[&"export-coq" as &dyn AsRef<OsStr>, &"trace.cert", &"-o", &"coq"], options]
                .concat(),
        );
        let export = Certificate::load(self.path("trace.cert")).unwrap().to_coq().unwrap();
        let library = export.files().map(|it| it.0).take_while(|&name| name != "Source.v");
        for name in library.filter(|name| name.ends_with(".v")) {
            fs::remove_file(self.path("coq").join(name)).unwrap();
        }
        let made = self.make("check");
        assert!(made.status.success(), "{}", String::from_utf8_lossy(&made.stderr));
        String::from_utf8(made.stdout).unwrap()
    }

    fn certify(&self, args: &[&dyn AsRef<OsStr>]) {
        let usual: [&dyn AsRef<OsStr>; 5] = [&"certify", &"--samples", &"0", &"-o", &"trace.cert"];
        self.assay(&[&usual, args].concat());
    }

    fn certify_build(&self, name: &str, title: &str) {
        let folder = corpus("aiken-builds").join(name);
        let blueprint = folder.join(format!("plutus.json#{title}"));
        let options =
            ["--observe=chain", "--assume=schemas", "--assume=small-values", "--blueprint"];
        let [a, b, c, d] = &options;
        self.certify(&[&folder.join("trace"), a, b, c, d, &blueprint]);
    }

    /// The export of `trace.cert`, which must have the main theorem, without the library.
    fn theorem(&self) -> Vec<[String; 2]> {
        let export = Certificate::load(self.path("trace.cert")).unwrap().to_coq().unwrap();
        assert!(export.proves_equivalence(), "{}", export.files().last().unwrap().1);
        own_files(export.files())
    }

    /// Makes one change to a file of the export, which `make` must then reject for this reason.
    fn tamper(&self, file: &str, from: &str, to: &str, reason: &str) {
        let path = self.path("coq").join(file);
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains(from), "{file} has no {from}");
        fs::write(&path, text.replacen(from, to, 1)).unwrap();
        let made = self.make("check");
        let printed = String::from_utf8([made.stdout, made.stderr].concat()).unwrap();
        assert!(!made.status.success() && printed.contains(reason), "{from} to {to}: {printed}");
        fs::write(path, text).unwrap();
    }
}

#[test]
#[ignore = "needs the corpus and Coq"]
fn coq_proves_the_ends_of_real_traces_equivalent() {
    let (bench, mut theorems) = (Bench::new(), Vec::new());
    bench.assay(&[&"compile", &corpus("large-pir/guardrail-a.pir"), &"--trace", &"large"]);

    // Nesting, and names and strings that would be Coq syntax if they were let through.
    let hostile = r#"(lam `*)Qed."` (con string "\". Admitted. (*"))"#;
    let nested =
        |depth| format!("{}{hostile}{}", "(force (delay ".repeat(depth), "))".repeat(depth));
    fs::create_dir(bench.path("hard")).unwrap();
    fs::write(bench.path("hard/00-source.uplc"), nested(5000)).unwrap();
    fs::write(bench.path("hard/01-force-delay.uplc"), nested(0)).unwrap();

    let real = ["traces/timelock", "traces/mutual-recursion"].map(corpus);
    for trace in real.into_iter().chain(["large", "hard"].map(|it| bench.path(it))) {
        bench.certify(&[&trace]);
        theorems.push(bench.theorem());
    }
    for name in slice(vec!["guardrail-a", "guardrail-b", "guardrail-c"], 1) {
        let source = corpus(&format!("large-pir/{name}.pir"));
        bench.certify(&[
            &source,
            &corpus(&format!("plinth-builds/{name}.uplc")),
            &"--observe=outcome",
        ]);
        theorems.push(bench.theorem());
    }
    // The largest takes Coq over a minute.
    let mut builds = cases("aiken-builds");
    builds.retain(|it| it["name"] != "pool" || is_whole());
    for case in slice(builds, 2) {
        bench.certify_build(&case["name"], &case["title"]);
        theorems.push(bench.theorem());
    }
    // These use every link between them, and some links trust types.
    for name in ["version-1", "version-1-absurd"] {
        let certificate = Certificate::load(format!("{PROJECT}/tests/fixtures/{name}.cert"));
        theorems.push(own_files(certificate.unwrap().to_coq().unwrap().files()));
    }
    compute(&["Main"], &as_modules(&theorems));
}

#[test]
#[ignore = "needs the corpus and Coq"]
fn coq_rejects_an_export_whose_steps_were_changed() {
    let bench = Bench::new();
    bench.certify(&[&Path::new(PROJECT).join("examples/timelock")]);
    assert!(bench.check(&[]).contains("The source and the script are equivalent"));
    bench.tamper("Certificate.v", "Qed.", "Admitted.", "Axioms");
    bench.tamper("Certificate.v", "R2 t1 t2", "R2 t1 t20", REFUSED);
    bench.tamper("Certificate.v", "[Beta]", "[]", REFUSED);
    bench.tamper("Witnesses.v", "beta Before", "beta After", REFUSED);
    bench.tamper("Programs.v", "Uplc.Builtin ifThenElse", "Uplc.Builtin chooseList", REFUSED);
    bench.tamper("Programs.v", "Pir.NonStrict", "Pir.Strict", REFUSED);
}

#[test]
#[ignore = "needs the corpus and Coq"]
fn the_theorem_is_about_the_bytes_on_chain_and_says_no_more_than_was_shown() {
    let bench = Bench::new();
    bench.certify_build("gift_card", "gift_card.gift_card.spend");
    let script = corpus("aiken-builds/gift_card").join("plutus.json#gift_card.gift_card.spend");
    let accepted = fs::read_to_string(corpus("aiken-builds/gift_card/accepted.args")).unwrap();
    let parameter = accepted.split(' ').next().unwrap();
    bench.check(&[&"--script", &script, &"--param", &parameter]);
    let hash = bench.assay(&[&"convert", &script, &"--to", &"hash", &"--param", &parameter]);
    let hashed = String::from_utf8(bench.make("hash").stdout).unwrap();
    assert!(hashed.contains(&format!("Plutus v3: {hash}")), "{hashed}");

    bench.tamper(
        "Equivalence.v",
        "parameter_shapes := [",
        "parameter_shapes := [Anything; ",
        REFUSED,
    );
    let text = fs::read_to_string(bench.path("coq/Script.v")).unwrap();
    let lines: Vec<_> = text.split('"').skip(1).step_by(2).collect();
    // The version, a byte of the code, and the padding.
    let last = lines[lines.len() - 1];
    for (line, at) in [(lines[0], 9), (lines[lines.len() / 2], 41), (last, last.len() - 1)] {
        let mut changed = line.to_owned();
        changed.replace_range(at..=at, if &line[at..=at] == "0" { "1" } else { "0" });
        bench.tamper("Script.v", &format!("\"{line}\""), &format!("\"{changed}\""), REFUSED);
    }
}

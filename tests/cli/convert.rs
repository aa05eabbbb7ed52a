//! `assay convert`.

use crate::Sandbox;
use std::fs;

const SOURCE: &str = "(program 1.0.0 (lam v0 [v0 (con integer 1)]))\n";

#[test]
fn every_format_leads_back_to_the_same_program() {
    let sandbox = Sandbox::with(&[("a.uplc", SOURCE)]);
    for format in ["classic", "readable", "flat", "cbor", "hex", "envelope"] {
        let written =
            sandbox.assay(&["convert", "a.uplc", "--to", format, "--plutus", "v2", "-o", "b"]);
        assert_eq!((written.code, written.stderr.as_str()), (0, ""));
        assert_eq!(sandbox.assay(&["convert", "b", "--to", "classic"]).stdout, SOURCE);
    }
}

#[test]
fn a_typed_program_becomes_a_dump_but_not_a_script() {
    let source = "program 1.1.0 (\\(x : integer) -> x)\n";
    let sandbox = Sandbox::with(&[("a.pir", source)]);
    for name in ["b.pir-flat", "b.tplc-flat"] {
        assert_eq!(sandbox.assay(&["convert", "a.pir", "--to", "flat", "-o", name]).code, 0);
        assert_eq!(sandbox.assay(&["convert", name, "--to", "readable"]).stdout, source);
    }
    assert_eq!(sandbox.assay(&["convert", "a.pir", "--to", "flat", "-o", "b.flat"]).code, 2);
    assert!(sandbox.assay(&["convert", "a.pir", "--to", "hex"]).stderr.contains("only UPLC"));
}

#[test]
fn a_validator_is_chosen_by_title() {
    let blueprint = r#"{"preamble": {"plutusVersion": "v1"}, "validators": [
        {"title": "pass.spend", "compiledCode": "4d01000033222220051200120011"},
        {"title": "fail.spend", "compiledCode": "4401000061"}]}"#;
    let sandbox = Sandbox::with(&[("plutus.json", blueprint)]);
    let unchosen = sandbox.assay(&["convert", "plutus.json", "--to", "hex"]);
    assert_eq!(unchosen.code, 2);
    assert!(unchosen.stderr.contains("pass.spend, fail.spend"), "{}", unchosen.stderr);
    let hash = sandbox.assay(&["convert", "plutus.json#pass", "--to", "hash", "--json"]);
    assert_eq!(hash.json()["output"], "67f33146617a5e61936081db3b2117cbf59bd2123748f58ac9678656");
    let text =
        sandbox.assay(&["convert", "plutus.json", "--validator", "fail.spend", "--to", "classic"]);
    assert_eq!(text.stdout, "(program 1.0.0 (error))\n");
}

#[test]
fn the_plutus_version_of_a_hash_is_given_by_either_option() {
    let sandbox = Sandbox::with(&[("a.hex", "4d01000033222220051200120011")]);
    for option in ["--plutus", "--plutus-version"] {
        let hash = sandbox.assay(&["convert", "a.hex", "--to", "hash", option, "v1"]).stdout;
        assert_eq!(hash, "67f33146617a5e61936081db3b2117cbf59bd2123748f58ac9678656\n");
    }
}

#[test]
fn a_failure_leaves_the_output_file_alone() {
    let sandbox = Sandbox::with(&[("a.uplc", "(lam x y)"), ("b.flat", "precious")]);
    let output = sandbox.assay(&["convert", "a.uplc", "--to", "flat", "-o", "b.flat"]);
    assert_eq!(output.code, 2);
    assert_eq!(fs::read_to_string(sandbox.path().join("b.flat")).unwrap(), "precious");
    assert_eq!(sandbox.path().read_dir().unwrap().count(), 2);
}

//! What is refused, and with which words.

use crate::{BLUEPRINT, MANIFEST, Sandbox, VALIDATORS};
use std::fs;

#[test]
fn a_missing_package_is_named() {
    let sandbox = Sandbox::new();
    sandbox.use_package();
    sandbox.replace(MANIFEST, "\"main\"", "\"v2\"");
    sandbox
        .run("project")
        .refuses("example/ledger v2, but project/build/packages/example-ledger holds main");
    fs::remove_dir_all(sandbox.path("project/build")).unwrap();
    sandbox.run("project").refuses("example-ledger is missing; assay-aiken fetches nothing");
}

#[test]
fn a_blueprint_of_another_compiler_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.replace(BLUEPRINT, "v1.1.24+", "v1.1.2+");
    let run = sandbox.run("project --json");
    assert!(run.json()["error"].as_str().unwrap().contains("Aiken v1.1.2+"));
    run.refuses("but assay-aiken holds Aiken v1.1.24");
    sandbox.replace(BLUEPRINT, "\"compiler\"", "\"other\"");
    sandbox.run("project").refuses("a compiler that it does not name");
    sandbox.write(BLUEPRINT, "{");
    sandbox.run("project").refuses("project/plutus.json: not valid JSON");
}

#[test]
fn a_blueprint_of_other_validators_is_refused() {
    let sandbox = Sandbox::new();
    sandbox
        .run("project --validator saving")
        .refuses("the blueprint has savings.joint, savings.receipt");
    sandbox.replace(VALIDATORS, "(bank: ByteArray)", "(bank: ByteArray, _branch: Int)");
    sandbox.run("project").refuses("`savings.receipt` takes 2 parameters in the sources, but 1");
    sandbox.replace(VALIDATORS, "validator receipt", "validator token");
    sandbox.run("project").refuses("has `savings.receipt`, but the sources do not");
    fs::remove_file(sandbox.path(VALIDATORS)).unwrap();
    sandbox.run("project").refuses("project has no validator");
}

#[test]
fn a_validator_with_no_script_is_pointed_out() {
    let sandbox = Sandbox::new();
    sandbox.write("project/validators/new.ak", "validator open { else(_) { True } }");
    assert!(sandbox.run("project --samples 0").exits(0).stderr.contains("not checked: new.open"));
}

#[test]
fn a_fault_in_the_sources_has_its_place_in_the_project() {
    let sandbox = Sandbox::new();
    sandbox.replace(VALIDATORS, "number > 0", "numbr > 0");
    sandbox.run("project").refuses("[project/validators/savings.ak:24:5]");
}

#[test]
fn a_folder_that_is_no_project_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(".").refuses("give the folder that holds aiken.toml");
    sandbox.write("aiken.toml", "members = [\"project\"]");
    sandbox.run(".").refuses("give one of its members: project");
    sandbox.write("aiken.toml", "name = ");
    sandbox.run(".").refuses("aiken.toml");
}

#[test]
fn bad_options_are_refused_before_any_work() {
    let sandbox = Sandbox::new();
    for (options, message) in [
        ("-o project/plutus.json", "-o needs a folder"),
        ("--html project/plutus.json", "would replace a program"),
        ("--junit project/aiken.toml", "already uses that file"),
        ("--blueprint absent.json", "absent.json"),
        ("--plutus v2", "Aiken compiles for V3"),
        ("--fuzz 1 -o out", "cannot be used with"),
    ] {
        sandbox.run(&format!("project {options}")).refuses(message);
    }
}

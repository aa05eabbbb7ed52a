//! `--fuzz`.

use crate::{Sandbox, VALIDATORS};
use std::collections::HashSet;

#[test]
fn the_seed_chooses_variants_that_are_new_scripts() {
    let sandbox = Sandbox::new();
    let run = |options: &str| sandbox.run(&format!("project --samples 0 --json {options}")).json();
    let variants = run("--fuzz 3 --seed 1");
    assert_ne!(variants["verdict"], "refuted");
    assert_eq!(variants["pairs"].as_array().unwrap().len(), 3);
    assert_eq!(variants["hashes"], run("--fuzz 3 --seed 1")["hashes"]);
    assert_ne!(variants["hashes"], run("--fuzz 3 --seed 2")["hashes"]);
    let hashes = variants["hashes"].as_object().unwrap();
    assert_eq!(hashes.values().collect::<HashSet<_>>().len(), 3);
    let blueprint = sandbox.read(crate::BLUEPRINT);
    assert!(hashes.values().all(|hash| !blueprint.contains(hash.as_str().unwrap())));
}

#[test]
fn a_variant_is_named_by_its_edit() {
    let sandbox = Sandbox::new();
    sandbox.write(VALIDATORS, "validator open {\n  else(_) { True }\n}\ntest one() { 1 == 1 }\n");
    sandbox.write("project/lib/ledger.ak", "");
    sandbox.build("");
    let printed = sandbox.run("project --fuzz 9 --samples 0").exits(0).stdout;
    assert!(
        printed.contains("savings.open with `False` for `True` at validators/savings.ak:2:13"),
        "{printed}"
    );
    assert!(printed.contains("1 of 1 pair"), "{printed}");
    sandbox.replace(VALIDATORS, "True", "fail");
    sandbox.run("project --fuzz 9").refuses("nothing to fuzz");
}

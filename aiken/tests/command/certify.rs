//! Verdicts, and the files that are written.

use crate::{BLUEPRINT, MANIFEST, Sandbox, VALIDATORS, contents, crate_path, is_valid};
use plutus_assay::ast::Arena;
use plutus_assay::certify::Trace;
use plutus_assay::format::{Blueprint, Script};
use serde_json::json;

#[test]
fn each_script_gets_a_certificate_for_its_own_hash() {
    let sandbox = Sandbox::new();
    let run = sandbox
        .run("project -o out --samples 20 --json --html page.html --junit suite.xml")
        .exits(0);
    assert_eq!(run.stderr, "");
    let answer = run.json();
    assert_eq!((&answer["verdict"], &answer["stale"]), (&json!("certified"), &json!([])));
    assert_eq!(answer["pairs"][0]["observe"], "chain");
    let names = ["savings.joint", "savings.receipt"];
    for name in names {
        let certificate = sandbox.path(&format!("out/{name}.cert"));
        for title in names {
            assert_eq!(
                is_valid(&certificate, &sandbox.path(BLUEPRINT), Some(title)),
                title == name
            );
        }
        assert!(sandbox.read(BLUEPRINT).contains(answer["hashes"][name].as_str().unwrap()));
        assert!(sandbox.read("page.html").contains(name));
    }
    assert!(sandbox.read("page.html").contains("<title>certified: 2 of 2 programs"));
    assert!(sandbox.read("suite.xml").contains(r#"tests="2" failures="0""#));
}

#[test]
fn the_guide_shows_what_is_printed() {
    let guide = std::fs::read_to_string(crate_path("../docs/guides/aiken.md")).unwrap();
    let run = Sandbox::new().run("project --samples 0").exits(0);
    assert!(guide.contains(&format!("```text\n{}```", run.stdout)), "{}", run.stdout);
}

#[test]
fn a_script_that_differs_from_its_source_is_refuted_and_gets_no_certificate() {
    let sandbox = Sandbox::new();
    sandbox.replace(VALIDATORS, "number > 0", "number >= 0");
    let run = sandbox.run("project -o out --samples 2000 --validator savings.receipt --json --junit suite.xml --save-input call").exits(1);
    assert!(
        run.stderr.contains("`savings.receipt` in project/plutus.json is not what the sources")
    );
    assert_eq!(run.json()["stale"], json!(["savings.receipt"]));
    assert!(!sandbox.path("out/savings.receipt.cert").exists());
    assert!(sandbox.read("suite.xml").contains(r#"<failure type="refuted""#));
    assert_eq!(sandbox.read("call").split_whitespace().count(), 2);
}

/// The optimiser reads `partner` only in the branch that uses it.
#[test]
fn a_decoding_that_the_optimiser_loses_is_refuted_unless_schemas_are_assumed() {
    let sandbox = Sandbox::new();
    sandbox.replace(VALIDATORS, "? && has", "? || has");
    sandbox.build("");
    let run = sandbox.run("project --validator savings.joint --samples 2000").exits(1);
    assert!(run.stdout.contains("malformed datum") && run.stderr.is_empty(), "{}", run.stdout);
    let run =
        sandbox.run("project --validator savings.joint --samples 0 --assume schemas").exits(0);
    assert!(run.stdout.contains("assuming schemas"), "{}", run.stdout);
}

#[test]
fn an_unproven_script_is_shown_with_the_names_of_the_source() {
    let sandbox = Sandbox::new();
    let source = sandbox.read(VALIDATORS);
    sandbox.replace(VALIDATORS, "has(signatories, partner)", "True");
    sandbox.build("");
    sandbox.write(VALIDATORS, &source);
    let run =
        sandbox.run("project --samples 0 --blueprint project/plutus.json#savings.joint").exits(3);
    assert!(run.stdout.contains("unproven: 0 of 1 pair"), "{}", run.stdout);
    assert!(
        ["signatories", "partner", "first key"].iter().any(|name| run.stdout.contains(name)),
        "{}",
        run.stdout
    );
}

#[test]
fn a_trace_leads_from_named_code_to_the_script() {
    let sandbox = Sandbox::new();
    sandbox.run("project --samples 0 --validator savings.joint --trace steps").exits(0);
    let arena = Arena::new();
    let trace = Trace::load(&arena, sandbox.path("steps/savings.joint")).unwrap();
    assert!(trace.programs().count() > 3);
    let blueprint = Blueprint::load(sandbox.path("steps/plutus.json")).unwrap();
    let script = &blueprint.validator(Some("savings.joint")).unwrap().script;
    assert_eq!(Script::of(trace.programs().last().unwrap()).unwrap().flat(), script.flat());
    for bytes in contents(&sandbox.path("steps/savings.joint")).into_values().flatten() {
        assert!(String::from_utf8(bytes).unwrap().contains("(lam signatories"));
    }
    sandbox.run("project --trace steps").refuses("steps is not empty");
}

#[test]
fn a_blueprint_with_traces_needs_the_same_options() {
    let sandbox = Sandbox::new();
    for options in ["--trace-level verbose", "--trace-level verbose --trace-filter user-defined"] {
        sandbox.build(options);
        let run = sandbox.run("project --validator savings.joint");
        run.refuses(&format!("was built with `{options}`, not `--trace-level silent`"));
        assert_eq!(sandbox.run(&format!("project --samples 0 {options}")).exits(0).stderr, "");
    }
}

#[test]
fn a_blueprint_for_another_environment_needs_the_same_option() {
    let sandbox = Sandbox::new();
    sandbox.write(
        MANIFEST,
        &(sandbox.read(MANIFEST) + "[config.default]\nleast = 0\n[config.preview]\nleast = 9\n"),
    );
    sandbox.write(VALIDATORS, &format!("use config\n{}", sandbox.read(VALIDATORS)));
    sandbox.replace(VALIDATORS, "number > 0", "number > config.least");
    sandbox.build("--env preview");
    sandbox.run("project").refuses("was built with `--trace-level silent --env preview`");
    sandbox.run("project --samples 0 --env preview").exits(0);
    sandbox.run("project --env mainnet").refuses("the environment `mainnet`");
}

/// Without their lowering, the unoptimised program could not be read, or would always fail.
#[test]
fn curve_points_and_typed_lists_are_lowered() {
    let sandbox = Sandbox::new();
    let point = "97f1d3a73197d7942695638c4fa9ac0fc3688c4f9774b905a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb";
    let check = format!(
        "builtin.write_bits(#\"00\", [number], True) != #\"00\" && \
         builtin.bls12_381_g1_compress(builtin.bls12_381_g1_scalar_mul(number + 1, #<Bls12_381, G1>\"{point}\")) != bank"
    );
    sandbox.write(VALIDATORS, &format!("use aiken/builtin\n{}", sandbox.read(VALIDATORS)));
    sandbox.replace(VALIDATORS, "number > 0 && has(tx.signatories, bank)", &check);
    sandbox.build("");
    let answer = sandbox.run("project --validator savings.receipt --samples 100 --json").json();
    let step = &answer["pairs"][0]["steps"][0];
    assert_ne!(step["verdict"], "refuted");
    assert!(step["evaluation"]["evidence"]["returned"].as_u64().unwrap() > 0, "{step}");
}

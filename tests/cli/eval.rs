//! `assay eval`.

use crate::{Output, Sandbox};
use serde_json::json;

const ADD: &str = "(program 1.1.0 [(builtin addInteger) (con integer 1) (con integer 2)])";

fn eval(file: &str, text: &str, options: &[&str]) -> Output {
    Sandbox::with(&[(file, text)]).assay(&[&["eval", file, "--json"], options].concat())
}

#[test]
fn prints_the_result_the_cost_and_the_logs() {
    let text = r#"[(force (builtin trace)) (con string "hello") (con integer 3)]"#;
    let output = eval("a.uplc", text, &[]);
    let expected = json!({
        "result": "(con integer 3)", "cpu": 155_598, "mem": 732, "steps": 6, "logs": ["hello"], "variant": "E"
    });
    assert_eq!((output.code, output.json()), (0, expected));
    let plain = Sandbox::with(&[("a.uplc", text)]).assay(&["eval", "a.uplc"]).stdout;
    assert_eq!(plain, "(con integer 3)\nlog:   \"hello\"\ncpu:   155598\nmem:   732\nsteps: 6\n");
}

#[test]
fn arguments_are_terms_cbor_or_json_and_cost_what_applying_them_costs() {
    let applied = eval("a.uplc", "[(builtin equalsData) (con data (I 5)) (con data (I 5))]", &[]);
    assert_eq!(applied.json()["result"], "(con bool True)");
    let sandbox =
        Sandbox::with(&[("a.uplc", "(builtin equalsData)"), ("five.json", r#"{"int": 5}"#)]);
    for five in ["05", r#"{"int": 5}"#, "@five.json"] {
        let output = sandbox.assay(&[
            "eval",
            "a.uplc",
            "--json",
            "--arg",
            "(con data (I 5))",
            "--arg",
            five,
        ]);
        assert_eq!(output.json(), applied.json());
    }
    std::fs::write(sandbox.path().join("unit.cbor"), [0xd8, 0x79, 0x80]).unwrap();
    let refused = sandbox.assay(&["eval", "a.uplc", "--arg", "@unit.cbor"]);
    assert!(refused.code == 2 && refused.stderr.contains("as hex"), "{}", refused.stderr);
}

#[test]
fn typed_programs_run_by_their_own_rules() {
    let text = "(lam n (con integer) (let (nonrec) (termbind (nonstrict) (vardecl x (con unit)) (error (con unit))) (abs a (type) n)))";
    let output = eval("a.pir", text, &["--arg", "(con integer 4)", "--then", "(lam r (force r))"]);
    assert_eq!(output.json()["result"], "(con integer 4)");
}

#[test]
fn a_failure_exits_with_1_and_says_where() {
    let output = eval("a.uplc", "[(lam x x)\n (error)]", &[]);
    assert_eq!((output.code, &output.json()["result"]), (1, &json!(null)));
    assert_eq!(output.json()["error"], "failed: reached `error` at a.uplc:2:2");
}

#[test]
fn a_loop_ends_with_advice() {
    let omega = "[(lam x [x x]) (lam x [x x])]";
    for (options, resource, advice) in [
        (&["--steps", "1000"], "steps", "--steps"),
        (&["--max-memory", "1"], "memory", "--max-memory"),
        (&["--budget", "1_000_000,1000"], "budget", "1000000 CPU"),
    ] {
        let output = eval("a.uplc", omega, options);
        assert_eq!((output.code, &output.json()["exhausted"]), (1, &json!(resource)));
        assert!(output.stdout.contains(advice), "{}", output.stdout);
    }
}

#[test]
fn the_cost_model_is_chosen_by_variant_ledger_or_file() {
    let cpu = |options: &[&str]| {
        let files = [("a.uplc", ADD), ("costs.json", r#"{"cekStartupCost-exBudgetCPU": 0}"#)];
        Sandbox::with(&files).assay(&[&["eval", "a.uplc", "--json"], options].concat()).json()["cpu"].clone()
    };
    assert_eq!(cpu(&["--variant", "a"]), 321_577);
    assert_eq!(cpu(&["--plutus-version", "v2", "--protocol-version", "8"]), 321_577);
    assert_eq!(cpu(&["--plutus", "v2", "--protocol-version", "8"]), 321_577);
    assert_eq!(cpu(&["--cost-model", "costs.json"]), 181_208);
}

#[test]
fn a_blueprint_gives_the_validator_and_the_language() {
    let blueprint = json!({
        "preamble": { "title": "t", "plutusVersion": "v2" },
        "validators": [
            { "title": "fails", "compiledCode": "4401000061" },
            { "title": "unit", "compiledCode": "450100004981" },
        ],
    });
    let output = eval("plutus.json", &blueprint.to_string(), &["--validator", "unit"]).json();
    assert_eq!((&output["result"], &output["variant"]), (&json!("(con unit ())"), &json!("D")));
}

#[test]
fn bad_input_exits_with_2() {
    for (text, options, message) in [
        ("(lam x y)", &[][..], "y"),
        (ADD, &["--arg", "(con integer"], "argument 1"),
        (ADD, &["--arg", "(lam x y)"], "argument 1"),
        (ADD, &["--protocol-version", "8"], "protocol version 9"),
        (ADD, &["--cost-model", "a.uplc"], "not JSON"),
        (ADD, &["--budget", "12"], "two numbers"),
    ] {
        let output = eval("a.uplc", text, options);
        assert!(output.code == 2 && output.stderr.contains(message), "{}", output.stderr);
    }
}

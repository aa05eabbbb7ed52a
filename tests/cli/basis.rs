//! `theorem` and `argued`, and `--require theorem`.

use crate::{Output, Sandbox};
use serde_json::json;

const DATATYPE: &str = "let data T | match where\n A : T\n B : T\nin";

fn run(sandbox: &Sandbox, line: &str) -> Output {
    sandbox.assay(&line.split(' ').collect::<Vec<_>>())
}

/// Only its type says that the `match` cannot fail.
fn needing_types() -> Sandbox {
    let [before, after] =
        ["match x {integer} 1 1", "1"].map(|it| format!(r"{DATATYPE} \(x : T) -> {it}"));
    Sandbox::with(&[("a.pir", &before), ("b.pir", &after)])
}

#[test]
fn a_step_that_relies_on_types_is_argued_and_names_its_rule() {
    let sandbox = needing_types();
    let report = run(&sandbox, "certify a.pir b.pir -o a.cert --json").json();
    let verified = run(&sandbox, "verify a.cert --json").json();
    for answer in [&report, &report["steps"][0]["relation"], &verified] {
        assert_eq!([&answer["basis"], &answer["argued_by"]], [&json!("argued"), &json!("split")]);
    }
    assert!(run(&sandbox, "verify a.cert").stdout.contains("basis: argued (split)"));
    assert_eq!(run(&sandbox, "export-coq a.cert -o coq --json").json()["equivalence"], false);
}

#[test]
fn a_theorem_may_be_required() {
    let sandbox = needing_types();
    assert_eq!(run(&sandbox, "certify a.pir b.pir -o a.cert").code, 0);
    assert_eq!(run(&sandbox, "certify a.pir b.pir --require theorem").code, 3);
    let refused = run(&sandbox, "verify a.cert --require theorem");
    assert!(refused.code == 1 && refused.stdout.contains("argued (split)"), "{}", refused.stdout);
}

#[test]
fn search_prefers_a_fact_of_the_run_to_an_assumption() {
    let [before, after] = [r"\d -> unIData (iData (unIData d))", r"\d -> unIData d"];
    let sandbox = Sandbox::with(&[("a.uplc", before), ("b.uplc", after)]);
    let line = "certify a.uplc b.uplc --observe outcome --assume well-typed -o a.cert --json";
    let report = run(&sandbox, line).json();
    assert_eq!([&report["basis"], &report["assumptions"]], [&json!("theorem"), &json!([])]);
    assert_eq!(run(&sandbox, "verify a.cert --require theorem").code, 0);
}

#[test]
fn a_trace_that_ends_in_scott_terms_is_a_theorem_in_that_style_throughout() {
    let source = format!("{DATATYPE} let !unused : integer = 2 in match A {{integer}} 1 0");
    let sandbox = Sandbox::with(&[("a.pir", &source)]);
    assert_eq!(run(&sandbox, "compile a.pir --datatypes scott --trace t").code, 0);
    let report = run(&sandbox, "certify t --require theorem --samples 0 -o a.cert --json").json();
    assert_eq!([&report["verdict"], &report["basis"]], [&json!("certified"), &json!("theorem")]);
    assert_eq!(run(&sandbox, "export-coq a.cert -o coq --json").json()["equivalence"], true);
}

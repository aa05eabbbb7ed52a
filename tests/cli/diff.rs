//! `assay diff`.

use super::{Output, Sandbox};
use serde_json::{Value, json};

const DOUBLE: &str = "(lam n [(builtin addInteger) n n])";
const TWICE: &str = "(lam n [(builtin multiplyInteger) n (con integer 2)])";
const SQUARE: &str = "(lam n [(builtin multiplyInteger) n n])";
const LOOP: &str = "[(lam x [x x]) (lam x [x x])]";

/// `Option -> integer`, where `None` gives 7.
const OR_SEVEN: &str = "(let (nonrec) (datatypebind (datatype (tyvardecl O (type)) match
    (vardecl Some (fun (con integer) O)) (vardecl None O)))
  (lam o O [{[match o] (con integer)} (lam n (con integer) n) (con integer 7)]))";

fn diff(files: [(&str, &str); 2], options: &[&str]) -> (Sandbox, Output) {
    let sandbox = Sandbox::with(&files);
    let output = sandbox.assay(&[&["diff", "--json", files[0].0, files[1].0], options].concat());
    (sandbox, output)
}

fn untyped(before: &str, after: &str, options: &[&str]) -> Output {
    diff([("a.uplc", before), ("b.uplc", after)], options).1
}

/// The counterexample, once its printed commands have been seen to show two different runs.
fn replayed(files: [(&str, &str); 2]) -> Value {
    let (sandbox, output) = diff(files, &[]);
    assert_eq!(output.code, 1, "{}{}", output.stdout, output.stderr);
    let counterexample = output.json()["counterexample"].clone();
    let [first, second] = [0, 1].map(|side| {
        let run = &counterexample["runs"][side];
        let words = run["replay"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
        let output = sandbox.assay(&words.skip(1).chain(["--json"]).collect::<Vec<_>>());
        assert_eq!(output.code == 0, run["outcome"]["returned"].is_string(), "{}", output.stdout);
        assert_eq!(output.json()["logs"], run["logs"]);
        (output.json()["result"].clone(), output.json()["logs"].clone())
    });
    assert_ne!(first, second);
    counterexample
}

#[test]
fn the_verdict_is_the_exit_code() {
    for (before, after, code, verdict) in [
        (DOUBLE, TWICE, 0, "agree"),
        (DOUBLE, SQUARE, 1, "refuted"),
        (DOUBLE, "(lam n m)", 1, "refuted"),
        ("(lam n (error))", "(delay (error))", 3, "inconclusive"),
        (LOOP, LOOP, 3, "inconclusive"),
    ] {
        let output = untyped(before, after, &[]);
        assert_eq!((output.code, &output.json()["verdict"]), (code, &json!(verdict)), "{after}");
    }
    assert_eq!(untyped("(lam n m)", DOUBLE, &[]).code, 2);
    let output = untyped(DOUBLE, SQUARE, &["--samples", "0"]);
    assert_eq!((output.code, &output.json()["evidence"]["samples"]), (3, &json!(0)));
}

#[test]
fn types_are_checked() {
    let typed = |before, after| diff([("a.pir", before), ("b.pir", after)], &[]).1;
    let ill_typed = "[(con integer 1) (con integer 1)]";
    assert_eq!(typed(ill_typed, "(con integer 1)").code, 2);
    for after in [ill_typed, "(con bool True)"] {
        let output = typed("(con integer 1)", after);
        assert!(output.code == 1 && output.json()["defect"].is_string(), "{}", output.stdout);
    }
}

#[test]
fn a_counterexample_is_shrunk() {
    let found = replayed([("a.uplc", DOUBLE), ("b.uplc", SQUARE)]);
    assert_eq!(found["runs"][0]["arguments"], json!(["1"]));
}

#[test]
fn a_value_deep_in_data_is_found() {
    let test = |magic: u32| {
        format!(
            "(lam d [(builtin equalsInteger) (con integer {magic}) [(builtin addInteger) (con integer 777)
               [(builtin unIData) [(force (builtin headList)) [(force (builtin tailList))
               [(force (force (builtin sndPair))) [(builtin unConstrData) d]]]]]]])"
        )
    };
    let found = replayed([("a.uplc", &test(123_456)), ("b.uplc", &test(654_321))]);
    assert_eq!(found["difference"], "result");
}

#[test]
fn functions_in_results_are_called() {
    let inside = |function| format!("(delay (constr 1 (con unit ()) {function}))");
    assert_eq!(untyped(&inside(DOUBLE), &inside(TWICE), &[]).code, 0);
    let found = replayed([("a.uplc", &inside(DOUBLE)), ("b.uplc", &inside(SQUARE))]);
    assert!(found["runs"][0]["then"].is_string());
}

#[test]
fn function_arguments_show_the_order_of_effects() {
    let sum = |first, second| {
        format!(
            "(lam f (fun (con unit) (con integer)) (lam g (fun (con unit) (con integer))
               [(builtin addInteger) [{first} (con unit ())] [{second} (con unit ())]]))"
        )
    };
    let files = [("a.pir", &*sum("f", "g")), ("b.pir", &*sum("g", "f"))];
    assert_eq!(replayed(files)["difference"], "logs");
    assert_eq!(diff(files, &["--observe", "outcome"]).1.code, 0);
}

#[test]
fn polymorphic_arguments_are_well_typed() {
    let at = |ty, body| {
        format!("(lam f (all a (type) (fun a a)) [(lam x {ty} (con unit ())) [{{f {ty}}} {body}]])")
    };
    let files = [
        ("a.pir", &*at("(con integer)", "(con integer 1)")),
        ("b.pir", &*at("(con bool)", "(con bool True)")),
    ];
    assert_eq!(diff(files, &[]).1.code, 0);
}

#[test]
fn the_style_of_datatypes_is_found_out() {
    for (style, code) in [
        ("scott", "(lam o [(force o) (lam n n) (con integer 7)])"),
        ("sums-of-products", "(lam o (case o (lam n n) (con integer 7)))"),
    ] {
        let files = [("a.pir", OR_SEVEN), ("b.uplc", code)];
        let output = diff(files, &[]).1;
        assert_eq!((output.code, &output.json()["datatypes"]), (0, &json!(style)));
        let other = if style == "scott" { "sop" } else { "scott" };
        assert_eq!(diff(files, &["--datatypes", other]).1.code, 1);
        let found = replayed([("a.pir", OR_SEVEN), ("b.uplc", &code.replace('7', "8"))]);
        assert_eq!(found["difference"], "result");
    }
}

#[test]
fn looping_differs_from_failing_only_when_observed_exactly() {
    let found = untyped("(error)", LOOP, &[]).json();
    assert_eq!(found["counterexample"]["difference"], "suspected-non-termination");
    assert_eq!(untyped("(error)", LOOP, &["--observe", "outcome"]).code, 3);
}

#[test]
fn a_slow_program_is_not_taken_to_loop() {
    let count_down =
        "(lam n [(lam go [go go n]) (lam go (lam k (force [(force (builtin ifThenElse))
        [(builtin lessThanInteger) k (con integer 1)] (delay (con bool True))
        (delay [go go [(builtin subtractInteger) k (con integer 1)]])])))])";
    let output = untyped(count_down, "(lam n [(builtin equalsInteger) n n])", &[]);
    assert_eq!(output.code, 0, "{}", output.stdout);
}

#[test]
fn cost_may_grow_only_as_far_as_allowed() {
    let dearer = format!("(force (delay {DOUBLE}))");
    let output = untyped(DOUBLE, &dearer, &["--max-cost-growth", "1"]);
    assert_eq!((output.code, &output.json()["too_costly"]), (1, &json!(true)));
    assert_eq!(untyped(DOUBLE, &dearer, &["--max-cost-growth", "100"]).code, 0);
}

#[test]
fn the_same_seed_gives_the_same_report() {
    let run = |seed| untyped(DOUBLE, TWICE, &["--seed", seed]).stdout;
    assert_eq!(run("5"), run("5"));
    assert_ne!(run("5"), run("6"));
}

#[test]
fn given_inputs_are_run_and_bad_ones_are_located() {
    let deep = format!("{}00", "81".repeat(100_000));
    let sandbox = Sandbox::with(&[("a.uplc", "(lam d d)"), ("good", &deep), ("bad", "01\n02 zz")]);
    let run =
        |inputs| sandbox.assay(&["diff", "a.uplc", "a.uplc", "--samples", "3", "--inputs", inputs]);
    assert_eq!(run("good").code, 0);
    let output = run("bad");
    assert!(output.code == 2 && output.stderr.contains("bad:2: argument 2"), "{}", output.stderr);
}

#[test]
fn folders_are_paired_by_name() {
    let sandbox = Sandbox::with(&[
        ("old/same.pir", "(lam n (con integer) [(builtin addInteger) n n])"),
        ("new/same.uplc", TWICE),
        ("old/sub/broken.uplc", DOUBLE),
        ("new/sub/broken.uplc", SQUARE),
        ("old/gone.uplc", DOUBLE),
        ("old/notes.txt", "not a program"),
    ]);
    let output = sandbox.assay(&["diff", "old", "new", "--json"]);
    let report = output.json();
    assert_eq!((output.code, &report["removed"]), (1, &json!(["gone.uplc"])));
    assert_eq!([0, 1].map(|at| report["pairs"][at]["verdict"].clone()), ["agree", "refuted"]);
    assert_eq!(sandbox.assay(&["diff", "old", "new/same.uplc"]).code, 2);
}

#[test]
fn blueprints_are_paired_by_title() {
    let sandbox = Sandbox::with(&[("double.uplc", DOUBLE), ("square.uplc", SQUARE)]);
    let blueprint = |files: [&str; 2]| {
        let validators = ["one", "two"].iter().zip(files).map(|(title, file)| {
            let code = sandbox.assay(&["convert", file, "--to", "hex"]).stdout;
            json!({ "title": title, "compiledCode": code.trim() })
        });
        json!({ "validators": validators.collect::<Vec<_>>() }).to_string()
    };
    let files = [
        ("a.json", &*blueprint(["double.uplc"; 2])),
        ("b.json", &*blueprint(["double.uplc", "square.uplc"])),
    ];
    let report = diff(files, &[]).1.json();
    assert_eq!([0, 1].map(|at| report["pairs"][at]["verdict"].clone()), ["agree", "refuted"]);
    assert_eq!(report["pairs"][1]["counterexample"]["runs"][1]["replay"][2], "b.json#two");
    assert_eq!(diff(files, &["--validator", "one"]).1.code, 0);
}

#[test]
fn a_replay_runs_under_the_variant_of_the_comparison() {
    // Only variant E refuses a byte that is out of range.
    let cons = "(program 1.0.0 [(builtin consByteString) (con integer 256) (con bytestring #)])";
    let sandbox = Sandbox::with(&[("cons.uplc", cons)]);
    let envelope = sandbox.assay(&["convert", "cons.uplc", "--to", "envelope", "--plutus", "v2"]);
    let other = "[(builtin consByteString) (con integer 257) (con bytestring #)]";
    let found = replayed([("a.uplc", other), ("b.plutus", &envelope.stdout)]);
    assert_eq!(found["difference"], "result");
}

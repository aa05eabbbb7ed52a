//! `assay certify`.

use crate::Sandbox;

const SOURCE: &str = r"\(n : integer) ->
  let
    !fee : integer = 2
    !share : integer = divideInteger 100 n
  in n";
const WITHOUT_FEE: &str = r"\(n : integer) -> let !share : integer = divideInteger 100 n in n";
const WITHOUT_BOTH: &str = r"\(n : integer) -> n";

fn pair(before: &str, after: &str, extension: &str, options: &[&str]) -> crate::Output {
    let names = ["before", "after"].map(|stem| format!("{stem}.{extension}"));
    let sandbox = Sandbox::with(&[(&names[0], before), (&names[1], after)]);
    sandbox.assay(&[&["certify", &names[0], &names[1]], options].concat())
}

#[test]
fn the_example_trace_is_certified_line_by_line() {
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/timelock");
    let output = Sandbox::with(&[]).assay(&["certify", example]);
    assert_eq!(output.code, 0, "{}{}", output.stdout, output.stderr);
    let steps = std::fs::read_dir(example).unwrap().count() - 1;
    assert_eq!(
        output.stdout.lines().filter(|line| line.contains("certified  theorem")).count(),
        steps
    );
}

#[test]
fn an_unproven_step_shows_the_subterms_their_places_and_the_condition() {
    let output = pair(SOURCE, WITHOUT_BOTH, "pir", &["--pass", "dead-code", "--samples", "0"]);
    assert_eq!(output.code, 3);
    for expected in [
        "before.pir:4:24",
        "divideInteger 100 n",
        "after.pir:1:19",
        "only a pure term may be dropped",
    ] {
        assert!(output.stdout.contains(expected), "{expected}: {}", output.stdout);
    }
}

#[test]
fn a_refuted_step_shows_the_input_and_both_outcomes() {
    let output = pair(SOURCE, WITHOUT_BOTH, "pir", &["--pass", "dead-code", "--json"]);
    let json = output.json();
    assert_eq!(
        (output.code, &json["verdict"], &json["steps"][0]["pass"]),
        (1, &"refuted".into(), &"dead-code".into())
    );
    let runs = &json["steps"][0]["evaluation"]["counterexample"]["runs"];
    assert_eq!(runs[0]["arguments"][0], "0");
    assert_ne!(runs[0]["outcome"], runs[1]["outcome"]);
}

#[test]
fn an_ill_formed_after_is_refuted_and_an_ill_formed_before_is_bad_input() {
    for broken in [r"\(n : integer) -> m", r"\(n : integer) -> n n", r"\(n : integer) -> ()"] {
        assert_eq!(pair(SOURCE, broken, "pir", &["--samples", "0"]).code, 1, "{broken}");
    }
    let output = pair(r"\(n : integer) -> m", SOURCE, "pir", &[]);
    assert!(output.code == 2 && output.stderr.contains("before.pir:1:19"), "{}", output.stderr);
}

#[test]
fn agreeing_only_by_looping_is_no_evidence() {
    let looping = r"\(n : integer) -> letrec ~x : integer = addInteger n x in x";
    let json = pair(looping, looping, "pir", &["--json"]).json();
    assert_eq!(
        (&json["verdict"], &json["steps"][0]["evaluation"]["verdict"]),
        (&"certified".into(), &"inconclusive".into())
    );
}

#[test]
fn an_unproven_step_names_the_options_that_would_prove_it() {
    let cases = [
        (
            r"\s -> force (case s [\x -> delay x])",
            r"\s -> case s [\x -> x]",
            "force-case-delay",
            ["--assume", "well-typed"],
        ),
        (r#"force trace "m" 1"#, "1", "constant-folding", ["--observe", "outcome"]),
        ("addInteger 1 2", "3", "cse", ["--pass", "auto"]),
    ];
    for (before, after, pass, remedy) in cases {
        let output = pair(before, after, "uplc", &["--pass", pass, "--samples", "0"]);
        assert!(
            output.code == 3 && output.stdout.contains(&format!("`{}`", remedy.join(" "))),
            "{}",
            output.stdout
        );
        assert_eq!(pair(before, after, "uplc", &["--pass", pass, remedy[0], remedy[1]]).code, 0);
    }
}

#[test]
fn a_verdict_names_the_assumption_only_if_it_was_used() {
    let options = ["--assume", "well-typed", "--json"];
    let used = pair(r"\x -> unIData (iData x)", r"\x -> x", "uplc", &options).json();
    assert_eq!(used["assumptions"], serde_json::json!(["well-typed"]));
    assert_eq!(
        pair("force (delay 1)", "1", "uplc", &options).json()["assumptions"],
        serde_json::json!([])
    );
}

#[test]
fn fused_passes_have_the_rules_of_each() {
    let [before, after] = [
        r"\x -> constr 0 [unIData x, unIData x, addInteger 1 2]",
        r"\x -> (\y -> constr 0 [y, y, 3]) (unIData x)",
    ];
    let codes = ["cse", "constant-folding", "cse,constant-folding"]
        .map(|pass| pair(before, after, "uplc", &["--pass", pass]).code);
    assert_eq!(codes, [3, 3, 0]);
    let mistyped = pair(before, after, "uplc", &["--pass", "inlin"]);
    assert!(mistyped.code == 2 && mistyped.stderr.contains("`inline`"), "{}", mistyped.stderr);
}

#[test]
fn a_trace_runs_in_numeric_order_past_stray_files_and_broken_steps() {
    let sandbox = Sandbox::with(&[
        ("t/0-source.pir", SOURCE),
        ("t/2-dead-code.pir", WITHOUT_FEE),
        ("t/10-inline.pir", r"\(n : integer) -> share"),
        ("t/11-rename.pir", WITHOUT_FEE),
        ("t/2-dead-code.pir.bak", ""),
        ("t/README.md", ""),
    ]);
    let output = sandbox.assay(&["certify", "t", "--json"]);
    let json = output.json();
    let verdicts: Vec<_> = json["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| step["verdict"].as_str().unwrap())
        .collect();
    assert_eq!((output.code, verdicts), (1, vec!["certified", "refuted", "unproven"]));
    assert!(output.stderr.contains("2-dead-code.pir.bak"));
}

#[test]
fn a_folder_that_is_no_trace_says_why() {
    for (names, cause) in [
        (&["t/00-source.pir"][..], "at least one"),
        (&["t/01-inline.pir", "t/02-inline.pir"], "NN-source"),
        (&["t/00-source.pir", "t/01-inline.pir", "t/1-rename.pir"], "same place"),
        (&["t/00-source.pir", "t/01-inliner.pir"], "no pass `inliner`"),
        (&[], "cannot read"),
    ] {
        let output = Sandbox::with(&names.iter().map(|&name| (name, SOURCE)).collect::<Vec<_>>())
            .assay(&["certify", "t"]);
        assert!(output.code == 2 && output.stderr.contains(cause), "{cause}: {}", output.stderr);
    }
}

#[test]
fn the_plugins_four_dumps_are_a_trace() {
    let plc = r"\(n : integer) -> (\(share : integer) -> n) (divideInteger 100 n)";
    let uplc = r"\n -> (\share -> n) (divideInteger 100 n)";
    let sandbox = Sandbox::with(&[
        ("a.pir", SOURCE),
        ("b.pir", WITHOUT_FEE),
        ("c.plc", plc),
        ("d.uplc", uplc),
        ("t/notes.txt", ""),
    ]);
    for (text, dump) in [
        ("a.pir", "t/My.Script_initial7133-0.pir-flat"),
        ("b.pir", "t/My.Script_simplified7133-1.pir-flat"),
        ("c.plc", "t/My.Script7133-2.tplc-flat"),
        ("d.uplc", "t/My.Script7133-3.uplc-flat"),
    ] {
        assert_eq!(sandbox.assay(&["convert", text, "--to", "flat", "-o", dump]).code, 0);
    }
    for (steps, first) in [
        ("3 of 3 steps", "t/My.Script_initial7133-0.pir-flat"),
        ("2 of 2 steps", "t/My.Script_simplified7133-1.pir-flat"),
        ("1 of 1 step", "t/My.Script7133-2.tplc-flat"),
    ] {
        let output = sandbox.assay(&["certify", "t"]);
        let shown = format!("{}{}", output.stdout, output.stderr);
        assert!(output.code == 0 && output.stdout.contains(steps), "{shown}");
        std::fs::remove_file(sandbox.path().join(first)).unwrap();
    }
}

#[test]
fn programs_nested_very_deep_are_certified() {
    let nest = |open: &str, close: &str| {
        format!("(lam f {}f{})", open.repeat(100_000), close.repeat(100_000))
    };
    let output = pair(
        &nest("[f (lam x (force (delay ", ")))]"),
        &nest("[f (lam x ", ")]"),
        "uplc",
        &["--samples", "0"],
    );
    assert_eq!(output.code, 0, "{}{}", output.stdout, output.stderr);
}

#[test]
fn two_folders_are_certified_program_by_program() {
    let sandbox = Sandbox::with(&[("old/a.uplc", "1"), ("new/a.uplc", "1")]);
    let output = sandbox.assay(&["certify", "old", "new"]);
    assert!(output.code == 0 && output.stdout.contains("a.uplc  certified"), "{}", output.stdout);
}

#[test]
fn samples_run_under_the_variant_that_a_script_declares() {
    // Only variant E refuses a byte that is out of range.
    let sandbox = Sandbox::with(&[("cons.uplc", "consByteString 256 #")]);
    let envelope = sandbox.assay(&["convert", "cons.uplc", "--to", "envelope", "--plutus", "v2"]);
    let [right, wrong] = ["#00", "#01"].map(|source| {
        let files = [("t/0-source.uplc", source), ("t/1-auto.plutus", &envelope.stdout)];
        let sandbox = Sandbox::with(&files);
        let pair = sandbox.assay(&["certify", files[0].0, files[1].0]);
        assert_eq!(sandbox.assay(&["certify", "t"]).stdout, pair.stdout);
        pair
    });
    assert_eq!((right.code, wrong.code), (3, 1), "{}", right.stdout);
    assert_eq!(wrong.stdout.matches("--variant D").count(), 2, "{}", wrong.stdout);
}

//! Every command's `--json`, against `docs/assay.schema.json`.

mod validator;

use crate::Sandbox;
use serde_json::{Value, json};
use validator::Validator;

/// Commands with their exit codes, to be run in this order.
const RUNS: &[(&str, i32)] = &[
    ("certify trace -o c.cert --samples 20", 0),
    ("certify old/a.uplc new/a.uplc --pass identity --samples 0", 3),
    ("certify traced.uplc old/a.uplc", 1),
    ("certify traced.uplc old/a.uplc --samples 0 --assume well-typed", 3),
    ("certify old/a.uplc loop.uplc --samples 5", 1),
    ("certify old/a.uplc failing.uplc", 1),
    ("certify broken", 1),
    ("certify nowhere", 2),
    ("certify a b --pass inlien", 2),
    ("diff old/a.uplc new/a.uplc", 0),
    ("diff old/a.uplc failing.uplc", 1),
    ("diff trace/00-source.pir broken/01-inline.pir", 1),
    ("diff failing.uplc failing.uplc --samples 20", 3),
    ("diff old new", 3),
    ("diff old new --max-cost-growth 0", 1),
    ("diff old", 2),
    ("diff accepting.uplc accepting.uplc --observe chain", 0),
    ("diff accepting.uplc failing.uplc --observe chain", 1),
    ("diff unit.uplc one.uplc --observe chain --samples 50", 1),
    ("certify accepting.uplc failing.uplc --observe chain", 1),
    ("verify c.cert --source trace/00-source.pir --script trace/02-erase.uplc", 0),
    ("verify c.cert --source old/a.uplc", 1),
    ("verify old/a.uplc", 2),
    ("export-coq c.cert -o coq", 0),
    ("export-coq stepless.cert -o none", 1),
    ("fuzz --pass rename --programs 5", 0),
    ("fuzz --pass inline --programs 10 --certify identity --max-findings 1 --size 20", 3),
    #[cfg(unix)]
    ("fuzz --command false --programs 2", 1),
    #[cfg(unix)]
    ("fuzz --command sh\twrong.sh --programs 5 --max-findings 1", 1),
    ("compile trace/00-source.pir", 0),
    ("compile trace/00-source.pir -o out.uplc", 0),
    ("eval traced.uplc --arg 01", 0),
    ("eval failing.uplc --arg 01", 1),
    ("eval loop.uplc --arg 01 --steps 100", 1),
    ("typecheck trace/00-source.pir", 0),
    ("typecheck broken/01-inline.pir", 1),
    ("convert old/a.uplc --to flat", 0),
    ("convert old/a.uplc --to hex -o a.hex", 0),
    ("replay claim.tx --utxos utxos.json", 0),
    ("replay claim.tx --utxos utxos.json --swap guess.uplc=failing.uplc", 1),
    ("replay claim.tx --utxos claim.tx", 2),
    ("passes", 0),
    ("completions bash", 0),
];

fn sandbox() -> Sandbox {
    let source = r"\(n : integer) -> let !m : integer = 1 in n";
    Sandbox::with(&[
        ("trace/00-source.pir", source),
        ("trace/01-dead-code.pir", r"\(n : integer) -> n"),
        ("trace/02-erase.uplc", r"\n -> n"),
        ("broken/00-source.pir", source),
        ("broken/01-inline.pir", r"\(n : integer) -> n n"),
        ("broken/02-inline.pir", source),
        ("accepting.uplc", r"\context -> ()"),
        ("unit.uplc", r"\context -> (\x -> x) ()"),
        ("one.uplc", r"\context -> (\x -> x) 1"),
        ("old/a.uplc", r"\n -> n"),
        ("old/gone.uplc", "1"),
        ("new/a.uplc", r"\n -> (\m -> m) n"),
        ("new/come.uplc", "1"),
        ("traced.uplc", r#"\n -> force trace "hello" n"#),
        ("failing.uplc", r"\n -> error"),
        ("loop.uplc", r"\n -> (\f -> f f) (\f -> f f)"),
        ("claim.tx", include_str!("../../../examples/replay/claim.tx")),
        ("utxos.json", include_str!("../../../examples/replay/utxos.json")),
        ("guess.uplc", include_str!("../../../examples/replay/guess.uplc")),
        ("wrong.sh", "cat >/dev/null; echo '(error)'"),
    ])
}

fn validator() -> Validator {
    Validator(serde_json::from_str(include_str!("../../../docs/assay.schema.json")).unwrap())
}

fn check(validator: &Validator, entry: &str, value: &Value) -> Result<(), String> {
    validator.check(&validator.0["$defs"][entry], value, entry)
}

#[test]
fn the_output_of_every_command_and_verdict_is_described() {
    let (sandbox, validator) = (sandbox(), validator());
    let packed = include_bytes!("../../fixtures/version-1.cert");
    let json = zstd::decode_all(&packed[..]).unwrap();
    let mut stepless: Value = serde_json::from_slice(&json).unwrap();
    stepless["steps"] = json!([]);
    std::fs::write(sandbox.path().join("stepless.cert"), stepless.to_string()).unwrap();
    for &(command, code) in RUNS {
        let words: Vec<_> = command.split(' ').chain(["--json"]).collect();
        let output = sandbox.assay(&words);
        assert_eq!(output.code, code, "{command}: {}{}", output.stdout, output.stderr);
        let entry = if code == 2 { "error" } else { words[0] };
        assert_eq!(check(&validator, entry, &output.json()), Ok(()), "{command}");
        assert_eq!(validator.check(&validator.0, &output.json(), ""), Ok(()), "{command}");
    }
    let help = sandbox.assay(&["--help"]).stdout;
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let commands: Vec<_> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.len() > 10, "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let is_run = RUNS.iter().any(|(run, _)| run.split(' ').next() == Some(command));
        assert!(is_run, "no output of `{command}` is checked against the schema");
    }
}

#[test]
fn a_wrong_output_is_rejected() {
    let validator = validator();
    let right = sandbox().assay(&["certify", "traced.uplc", "old/a.uplc", "--json"]).json();
    assert_eq!(check(&validator, "certify", &right), Ok(()));
    assert!(check(&validator, "diff", &right).is_err());
    for (pointer, value) in [
        ("/verdict", json!("agree")),
        ("/steps", json!({})),
        ("/steps/0/relation", json!({ "status": "proved" })),
        ("/steps/0/relation/before/place/line", json!(0)),
        ("/steps/0/types", json!({ "status": "untyped", "undescribed": 1 })),
        ("/steps/0/evaluation/evidence/samples", json!(1.5)),
        ("/steps/0/evaluation/evidence/size", json!([1])),
        ("/steps/0/evaluation/evidence/size", json!([1, 2, 3])),
        ("/steps/0/evaluation/counterexample/runs/0/logs/0", json!(null)),
    ] {
        let mut wrong = right.clone();
        *wrong.pointer_mut(pointer).unwrap() = value;
        assert!(check(&validator, "certify", &wrong).is_err(), "{pointer}");
        assert!(validator.check(&validator.0, &wrong, "").is_err(), "{pointer}");
    }
}

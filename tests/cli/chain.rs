//! `--observe chain`, on `diff`, `certify` and `fuzz`.

use crate::Sandbox;
use plutus_assay::ast::Arena;
use plutus_assay::format::{self, PlutusVersion, Script};
use serde_json::{Value, json};

const BEFORE: &str = include_str!("../../examples/deadline/before.uplc");
const AFTER: &str = include_str!("../../examples/deadline/after.uplc");

fn deadline() -> Sandbox {
    Sandbox::with(&[("before.uplc", BEFORE), ("after.uplc", AFTER)])
}

fn words(command: &str) -> Vec<&str> {
    command.split(' ').collect()
}

#[test]
fn a_counterexample_replays_and_is_saved() {
    let sandbox = deadline();
    let output = sandbox.assay(&words(
        "diff before.uplc after.uplc --observe chain --json --save-input found.args",
    ));
    assert_eq!(output.code, 1);
    let found = &output.json()["counterexample"];
    assert_eq!(found["call"]["accepted_after"], false);
    for (run, code) in found["runs"].as_array().unwrap().iter().zip([0, 1]) {
        let replay: Vec<_> =
            run["replay"].as_array().unwrap()[1..].iter().map(|it| it.as_str().unwrap()).collect();
        assert_eq!(sandbox.assay(&replay).code, code);
        assert_eq!(sandbox.read("found.args").trim(), replay[3]);
    }
    let again = sandbox.assay(&words(
        "diff before.uplc after.uplc --observe chain --samples 1 --inputs found.args",
    ));
    assert_eq!(again.code, 1, "{}", again.stdout);
}

#[test]
fn diff_and_certify_find_the_same_counterexample() {
    let sandbox = deadline();
    let mut found = Vec::new();
    for seed in 0..3 {
        let run = |command| {
            sandbox
                .assay(&words(&format!(
                    "{command} before.uplc after.uplc --observe chain --json --seed {seed}"
                )))
                .json()
        };
        found.push(run("diff")["counterexample"].clone());
        assert_eq!(run("certify")["steps"][0]["evaluation"]["counterexample"], found[seed]);
    }
    assert!(found[0].is_object() && found[0] != found[1]);
}

#[test]
fn an_input_is_saved_only_if_there_is_one_and_never_over_a_program() {
    let sandbox = deadline();
    let output = sandbox
        .assay(&words("diff before.uplc before.uplc --observe chain --save-input found.args"));
    assert_eq!((output.code, sandbox.path().join("found.args").exists()), (0, false));
    assert!(output.stderr.contains("there is no counterexample"));
    assert_eq!(
        sandbox
            .assay(&words("diff before.uplc after.uplc --observe chain --save-input after.uplc"))
            .code,
        2
    );
    assert_eq!(sandbox.read("after.uplc"), AFTER);
    assert_eq!(sandbox.assay(&words("diff before.uplc after.uplc --purpose mint")).code, 2);
}

fn script(text: &str) -> Script {
    Script::of(&format::parse(&Arena::new(), text).unwrap()).unwrap()
}

/// A `vault` with this code, and a `guard` that wants the vault's hash for its redeemer.
fn blueprint(vault: &str) -> String {
    let hash = script(vault).hash(PlutusVersion::V3);
    let guard = format!(
        r"\c -> force (force ifThenElse
            (equalsByteString #{hash} (unBData (force headList (force tailList (force (force sndPair) (unConstrData c))))))
            (delay ()) (delay error))"
    );
    let titles = [
        ("a.vault.spend", vault),
        ("a.vault.mint", vault),
        ("a.vault.else", vault),
        ("a.guard.else", &guard),
    ];
    let validators = titles.map(
        |(title, text)| json!({"title": title, "compiledCode": hex::encode(script(text).cbor())}),
    );
    json!({"preamble": {"plutusVersion": "v3"}, "validators": validators}).to_string()
}

#[test]
fn blueprints_have_each_script_checked_once_and_hashes_named() {
    let (old, new) = (blueprint(r"\c -> ()"), blueprint(r"\c -> (\x -> x) ()"));
    let sandbox = Sandbox::with(&[("old.json", &old), ("new.json", &new)]);
    let report = sandbox.assay(&words("diff old.json new.json --observe chain --json")).json();
    let pairs = report["pairs"].as_array().unwrap();
    let column = |key| pairs.iter().map(|pair| &pair[key]).collect::<Vec<&Value>>();
    assert_eq!(column("name"), ["a.vault", "a.guard.else"]);
    assert_eq!(column("verdict"), ["agree", "refuted"]);
    assert_eq!(pairs[1]["chain"]["constants"][0]["hash_of"], "a.vault");
    let text = sandbox.assay(&words("diff old.json new.json --observe chain")).stdout;
    assert!(text.contains("the old and new hash of a.vault"), "{text}");
}

#[test]
fn fuzz_makes_validators() {
    let sandbox = Sandbox::with(&[]);
    let right = sandbox.assay(&words("fuzz --pass inline --observe chain --programs 40"));
    assert_eq!(right.code, 0, "{}", right.stdout);
    if cfg!(unix) {
        let command = "sed s/subtractInteger/addInteger/g";
        let wrong = sandbox.assay(&[
            "fuzz",
            "--command",
            command,
            "--observe",
            "chain",
            "--max-findings",
            "1",
            "--size",
            "12",
        ]);
        assert_eq!(wrong.code, 1, "{}", wrong.stdout);
        assert!(wrong.stdout.contains("accepts: it returns ()"), "{}", wrong.stdout);
    }
}

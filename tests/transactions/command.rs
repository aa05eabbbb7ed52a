//! `assay replay`, and transactions as `--inputs`.

use crate::build::{self, Draft, field, script, witness};
use crate::folder;
use plutus_assay::format::PlutusVersion::{V2, V3};
use serde_json::{Value, json};
use std::process::Command;
use tempfile::TempDir;

/// It accepts only the redeemer 7.
const PICKY: &str = "(lam d (lam r (lam c (force [(force (builtin ifThenElse))
    [(builtin equalsData) r (con data (I 7))] (delay c)
    (delay [(lam u (error)) [(force (builtin trace)) (con string \"not 7\") c]])]))))";

fn picky() -> Draft {
    Draft::of(script(V2, PICKY))
}

/// `good` and `bad` are transactions of one script, whose inputs `utxos` resolves.
fn sandbox() -> TempDir {
    let (good, hex) = (picky(), |draft: &Draft| hex::encode(draft.transaction()));
    let redeemer = |data: u8, units| format!("[[0, 0, {data}, {units}]]");
    holding(&[
        ("good", &hex(&good)),
        ("bad", &hex(&picky().witness(witness::REDEEMERS, &redeemer(8, build::BUDGET)))),
        ("cheap", &hex(&picky().witness(witness::REDEEMERS, &redeemer(7, "[1, 1]")))),
        ("timed", &hex(&picky().with(field::START, "5"))),
        ("utxos", &hex::encode(good.utxos())),
        ("nothing", "{}"),
        ("old.plutus", &good.script.envelope(V2)),
        ("old.uplc", &format!("(program 1.0.0 {PICKY})")),
        ("lax.uplc", "(program 1.0.0 (lam d (lam r (lam c c))))"),
        ("strict.uplc", "(program 1.0.0 (error))"),
        ("costs.json", r#"{"addInteger-cpu-arguments-slope": 420}"#),
    ])
}

fn holding(files: &[(&str, &str)]) -> TempDir {
    folder(&files.iter().map(|(name, text)| (*name, text.as_bytes())).collect::<Vec<_>>())
}

struct Output {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Output {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).expect(&self.stderr)
    }
}

fn run(sandbox: &TempDir, line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_assay"));
    let output = command.args(line.split(' ')).current_dir(sandbox).output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Output { code: output.status.code().unwrap(), stdout, stderr }
}

#[test]
fn json_has_each_call() {
    let draft = (Draft::spending(V3).with(field::MINT, "{#SCRIPT: {#: 1}}"))
        .with(field::CERTIFICATES, "[[18, [1, #SCRIPT], null]]")
        .with(field::WITHDRAWALS, "{#f0.SCRIPT: 0}")
        .with(field::VOTES, "{[3, #SCRIPT]: {[#ab*32, 0]: [1, null]}}")
        .with(field::PROPOSALS, "[[1, #e0.aa*28, [2, {}, #SCRIPT], [\"\", #00*32]]]")
        .redeemers(&[0, 1, 2, 3, 4, 5].map(|tag| (tag, 0)));
    let [transaction, utxos] = [draft.transaction(), draft.utxos()].map(hex::encode);
    let output =
        run(&holding(&[("tx", &transaction), ("u", &utxos)]), "replay tx --utxos u --json");
    let calls = output.json()["calls"].as_array().unwrap().clone();
    assert_eq!((output.code, calls.len()), (0, 6));
    for (call, purpose) in
        calls.iter().zip(["spend", "mint", "publish", "withdraw", "vote", "propose"])
    {
        let fields =
            ["purpose", "index", "script_hash", "accepted", "cpu", "mem"].map(|key| &call[key]);
        assert_eq!(json!(fields), json!([purpose, 0, draft.hash(), true, 64_100, 500]));
    }
}

#[test]
fn the_exit_code_and_the_last_line_are_the_verdict() {
    let sandbox = sandbox();
    for (arguments, code, words) in [
        ("good", 0, "\naccepted: 1 of 1 call, at protocol version 11\n"),
        ("good bad", 1, "\nrejected: 1 of 2 calls, at protocol version 11\n"),
        ("bad", 1, "    log       \"not 7\"\n"),
        ("good --protocol-version 8", 0, "at protocol version 8\n"),
        ("cheap", 0, "(exceeded)\ncosts are estimates"),
        ("cheap --cost-model costs.json", 1, "    reason    it exceeds its declared budget\n"),
        ("good --cost-model costs.json", 0, "mem 10000\naccepted"),
    ] {
        let output = run(&sandbox, &format!("replay --utxos utxos {arguments}"));
        assert!(
            output.code == code && output.stdout.contains(words),
            "{}{}",
            output.stdout,
            output.stderr
        );
    }
}

#[test]
fn bad_input_exits_with_2() {
    let sandbox = sandbox();
    let absent = "00".repeat(28);
    for (arguments, words) in [
        ("good", "--utxos"),
        ("good --utxos nothing", "good: the input 1111"),
        ("nowhere --utxos utxos", "nowhere"),
        ("utxos --utxos utxos", "utxos: "),
        ("timed --utxos utxos --network 10,0", "slot 5 is before"),
        ("good --utxos utxos --network moon", "expected mainnet"),
        ("good --utxos utxos --protocol-version 6", "protocol version"),
        ("good --utxos utxos --swap lax.uplc", "OLD=NEW"),
        ("good --utxos utxos --swap abc=lax.uplc", "abc"),
        (&format!("good --utxos utxos --swap {absent}=lax.uplc"), "no call is of the script 0000"),
        (&format!("good --utxos utxos --script {absent}"), "no call is of the script 0000"),
        ("good --utxos utxos --save-inputs good", "--save-inputs"),
        ("good --utxos utxos --swap old.plutus=lax.uplc --save-inputs lax.uplc", "--save-inputs"),
    ] {
        let output = run(&sandbox, &format!("replay {arguments}"));
        assert!(
            output.code == 2 && output.stderr.contains(words),
            "{arguments}: {}",
            output.stderr
        );
    }
}

#[test]
fn a_script_is_swapped_by_its_hash_or_its_file() {
    let sandbox = sandbox();
    for old in [&picky().hash().to_string(), "old.plutus", "old.uplc"] {
        for (transaction, new, accepted) in [("bad", "lax", true), ("good", "strict", false)] {
            let line = format!("replay {transaction} --utxos utxos --swap {old}={new}.uplc --json");
            let output = run(&sandbox, &line);
            let call = &output.json()["calls"][0];
            assert_eq!(output.code, i32::from(!accepted), "{}", output.stderr);
            assert_eq!([&call["accepted"], &call["original"]["accepted"]], [accepted, !accepted]);
        }
    }
}

#[test]
fn saved_calls_and_transactions_are_inputs() {
    let sandbox = sandbox();
    assert_eq!(run(&sandbox, "replay good bad --utxos utxos --save-inputs calls.args").code, 1);
    let saved = std::fs::read_to_string(sandbox.path().join("calls.args")).unwrap();
    let lines: Vec<_> = saved.lines().filter(|line| !line.starts_with('#')).collect();
    assert_eq!(lines.iter().map(|line| &line[..8]).collect::<Vec<_>>(), ["182a 07 ", "182a 08 "]);
    std::fs::rename(sandbox.path().join("utxos"), sandbox.path().join("resolved")).unwrap();
    for (inputs, code) in
        [("calls.args", 1), ("bad --utxos resolved", 1), (". --utxos resolved", 1), ("bad", 2)]
    {
        for level in ["outcome", "chain"] {
            let line =
                format!("diff old.plutus lax.uplc --samples 1 --observe {level} --inputs {inputs}");
            let output = run(&sandbox, &line);
            assert_eq!(output.code, code, "{line}: {}{}", output.stdout, output.stderr);
            assert!(!output.stdout.contains("given inputs"), "{}", output.stdout);
        }
    }
    let line = "diff old.plutus lax.uplc --inputs timed --utxos resolved --network 10,0";
    assert!(run(&sandbox, line).stderr.contains("timed: slot 5 is before"));
}

#[test]
fn verdicts_have_colour() {
    let text = run(&sandbox(), "replay good bad --utxos utxos --color always").stdout;
    assert_eq!(text.matches("\x1b[32maccepted\x1b[0m").count(), 1, "{text}");
    assert_eq!(text.matches("\x1b[31mrejected\x1b[0m").count(), 2, "{text}");
}

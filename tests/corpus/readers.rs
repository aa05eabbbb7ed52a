//! Real and reported files that test a reader, through the command.
#![cfg(feature = "cli")]

use crate::corpus;
use std::process::Command;

/// The exit code and all the output of a command, run in a folder of the corpus.
fn assay(folder: &str, args: &[&str]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_assay"));
    let output = command.args(args).current_dir(corpus(folder)).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), text)
}

/// Runs a command of `reports/cases.tsv`, which must exit with `code` and say all of `phrases`.
#[track_caller]
fn report(name: &str, line: &str, code: i32, phrases: &[&str]) -> String {
    let (found, text) = assay(&format!("reports/{name}"), &line.split(' ').collect::<Vec<_>>());
    assert!(found == code && phrases.iter().all(|it| text.contains(it)), "exit {found}: {text}");
    text
}

#[test]
#[ignore = "needs the corpus"]
fn a_slow_side_does_not_override_a_proof() {
    let line = "certify before.pir after.pir --observe outcome --pass cse";
    report("slow-refuted", line, 0, &["certified: 1 of 1"]);
}

#[test]
#[ignore = "needs the corpus"]
fn the_replays_of_an_agda_project_run() {
    let json = report("agda-replay", "certify project --json", 1, &[]);
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    let runs = json["steps"][0]["evaluation"]["counterexample"]["runs"].as_array().unwrap();
    let replayed = runs.iter().map(|run| {
        let words = run["replay"].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
        let (code, text) = assay("reports/agda-replay", &words.skip(1).collect::<Vec<_>>());
        assert_eq!(code, i32::from(run["outcome"]["failed"].is_string()), "{text}");
        code
    });
    assert_eq!(replayed.sum::<i32>(), 1);
}

#[test]
#[ignore = "needs the corpus"]
fn other_writers_files_are_traces() {
    report("agda-hex-bytes", "certify project", 0, &["constant-folding"]);
    report("dumps-old-names", "certify dumps", 0, &["certified: 3 of 3 steps"]);
}

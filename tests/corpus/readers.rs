//! Real and reported files that test a reader, through the command.
#![cfg(feature = "cli")]

use crate::{corpus, files};
use plutus_assay::ast::{AnyTerm, Arena};
use plutus_assay::{format, types};
use std::process::Command;

/// The exit code and all the output of a command, run in a folder of the corpus.
pub fn assay(folder: &str, args: &[&str]) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_assay"));
    let output = command.args(args).current_dir(corpus(folder)).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), text)
}

/// Runs a command of `reports/cases.tsv`, which must exit with `code` and say all of `phrases`.
#[track_caller]
pub fn report(name: &str, line: &str, code: i32, phrases: &[&str]) -> String {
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

#[test]
#[ignore = "needs the corpus"]
fn lost_names_are_named_and_refute_nothing() {
    for (case, variable, code) in
        [("lost-names-ill-typed", "ds", 2), ("lost-names-refuted", "forced", 3)]
    {
        let named = format!("`{variable}` is ambiguous");
        for line in ["certify before.pir after.uplc", "diff before.pir after.uplc"] {
            report(case, line, code, &[&named, "printed without uniques", "faithful dump"]);
        }
    }
    report("lost-names-ill-typed", "typecheck before.pir", 2, &["`ds` is ambiguous"]);
}

#[test]
#[ignore = "needs the corpus"]
fn older_and_looser_syntax_is_read_or_refused_with_its_place() {
    report("pir-no-version", "convert p.pir --to classic", 0, &["(program", "MyMonoData_match"]);
    report("readable-empty-list", "typecheck p.pir", 0, &["list integer -> list integer"]);
    report("index-suffix-names", "certify before.pir after.uplc", 0, &["certified: 1 of 1"]);
    report("hyphenated-names", "eval s.uplc", 2, &["s.uplc:1:21", "`owner-4417r9`"]);
}

#[test]
#[ignore = "needs the corpus"]
fn a_dropped_field_read_is_refuted() {
    let line = "certify before.uplc after.uplc --pass inline";
    report("asdata-dropped-effects", line, 1, &["only one side fails"]);
}

/// The labels are the entries of each project's list `asts` that name two different terms.
#[test]
#[ignore = "needs the corpus"]
fn real_agda_projects_have_their_steps() {
    let first_round = "float-delay force-delay inline";
    for (project, observe, rest, unproven) in [
        ("inc-168982000", "outcome", "force-delay inline inline", &[][..]),
        (
            "AuctionMPCert-823619919",
            "outcome",
            "float-delay force-delay inline inline cse inline",
            &[],
        ),
        (
            "SCCert-138978961",
            "chain", // two steps drop the read of a field of the context
            "force-delay inline case-of-case case-reduce inline force-delay inline case-reduce inline",
            &[],
        ),
        (
            "AuctionValidatorCert-603558263",
            "outcome",
            "float-delay force-delay inline float-delay force-delay case-of-case case-reduce inline \
             force-delay inline cse inline force-delay inline cse inline cse inline",
            &[15],
        ),
    ] {
        let args = [
            "certify",
            project,
            "--samples=0",
            "--require=theorem",
            "--json",
            "--observe",
            observe,
        ];
        let json: serde_json::Value =
            serde_json::from_str(&assay("plinth-builds/agda", &args).1).unwrap();
        let steps = json["steps"].as_array().unwrap();
        let labels: Vec<_> = steps.iter().map(|step| step["pass"].as_str().unwrap()).collect();
        assert_eq!(labels.join(" "), format!("{first_round} {rest}"), "{project}");
        for (number, step) in (1..).zip(steps).filter(|(number, _)| !unproven.contains(number)) {
            assert_eq!(step["verdict"], "certified", "{project}, step {number}");
        }
    }
    assert_eq!(corpus("plinth-builds/agda").read_dir().unwrap().count(), 4);
}

#[test]
#[ignore = "needs the corpus"]
fn real_dumps_and_builds_are_well_formed() {
    let paths = [files("plinth-builds", "-flat"), files("plinth-builds", ".uplc")].concat();
    assert_eq!(paths.len(), 11);
    for path in paths {
        let arena = Arena::new();
        let program = format::load(&arena, &path).unwrap();
        match program.term {
            AnyTerm::Typed(_) => types::infer(&arena, &program).map(drop),
            AnyTerm::Untyped(_) => types::check_scope(&program),
        }
        .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    }
}

//! Each printed `replay` line, given to a shell, shows the outcome that the report states.
#![cfg(unix)]

use super::Sandbox;
use serde_json::json;
use std::path::Path;
use std::process::Command;

const ONE: &str = "(lam n (con integer 1))";
const TWO: &str = "(lam n (con integer 2))";

fn shell(sandbox: &Sandbox, line: &str) -> String {
    let folder = Path::new(env!("CARGO_BIN_EXE_assay")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    let output = command.args(["-c", line]).env("PATH", path).current_dir(sandbox.path());
    let output = output.output().unwrap();
    String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned()
}

/// The first line that each of a command's replays prints.
fn replays(sandbox: &Sandbox, line: &str) -> Vec<String> {
    let report = shell(sandbox, line);
    let commands = report.lines().filter_map(|line| line.trim().strip_prefix("replay "));
    commands.map(|it| shell(sandbox, it).lines().next().unwrap().to_owned()).collect()
}

#[track_caller]
fn replays_one_and_two(sandbox: &Sandbox, line: &str) {
    assert_eq!(replays(sandbox, line), ["(con integer 1)", "(con integer 2)"], "{line}");
}

#[test]
fn of_files_and_folders_whatever_their_names() {
    let sandbox = Sandbox::with(&[
        ("-it's $a#1.uplc", ONE),
        ("two\nlines.uplc", TWO),
        ("a trace/0-source.uplc", ONE),
        ("a trace/1-inline.uplc", TWO),
        ("old/in side/x.uplc", ONE),
        ("new/in side/x.uplc", TWO),
    ]);
    replays_one_and_two(&sandbox, "assay certify -- -it* two*");
    replays_one_and_two(&sandbox, "assay certify 'a trace'");
    replays_one_and_two(&sandbox, "assay diff old new");
}

#[test]
fn of_validators_of_a_blueprint() {
    let sandbox = Sandbox::with(&[("1.uplc", ONE), ("2.uplc", TWO)]);
    for (name, files) in [("a.json", ["2.uplc", "1.uplc"]), ("b.json", ["1.uplc", "2.uplc"])] {
        let validators = ["v.mint", "my v.spend"].iter().zip(files).map(|(title, file)| {
            let code = sandbox.assay(&["convert", file, "--to", "hex"]).stdout;
            json!({ "title": title, "compiledCode": code.trim() })
        });
        let blueprint = json!({ "validators": validators.collect::<Vec<_>>() });
        std::fs::write(sandbox.path().join(name), blueprint.to_string()).unwrap();
    }
    replays_one_and_two(&sandbox, "assay certify 'a.json#my v' a.json#v.mint");
    replays_one_and_two(&sandbox, "assay diff b.json#v.mint 2.uplc");
    replays_one_and_two(&sandbox, "assay diff a.json b.json --validator 'my v.spend'");
}

#[test]
fn of_agda_projects() {
    let term = |name, n| format!("\n{name} = (ULambda (UCon (tagCon integer (ℤ.pos {n}))))\n");
    let sandbox = Sandbox::with(&[
        ("new/src/Pass000/AST.agda", &term("raw", 1)),
        ("new/src/Pass000/Proof.agda", "related : RelationOf (inj₂ cseT) A.ast B.ast"),
        ("new/src/Pass001/AST.agda", &term("raw", 2)),
        ("new/src/Pass001/Proof.agda", ""),
        ("old/src/Ast0.agda", &term("ast0", 1)),
        ("old/src/Ast1.agda", &term("ast1", 2)),
        ("old/src/Cert.agda", "asts = ((cseT , (ast0 , ast1)) ∷ [])"),
    ]);
    replays_one_and_two(&sandbox, "assay certify new");
    replays_one_and_two(&sandbox, "assay certify old");
}

#[test]
fn of_dumps_under_either_naming() {
    let sandbox = Sandbox::with(&[("1.pir", r"\(n : integer) -> 1"), ("2.uplc", TWO)]);
    let dump = "mkdir new old
        assay convert 1.pir --to flat -o new/M_initial7-0.pir-flat
        assay convert 2.uplc --to flat -o new/M7-1.uplc-flat
        cp new/*.pir-flat old/A.M.pir-initial7-0.flat; cp new/*.uplc-flat old/A.M.uplc7-1.flat";
    shell(&sandbox, dump);
    replays_one_and_two(&sandbox, "assay certify new");
    replays_one_and_two(&sandbox, "assay certify old");
}

#[test]
fn of_programs_that_have_no_file() {
    let sandbox = Sandbox::with(&[("1.pir", r"\(n : integer) -> 1"), ("2.uplc", TWO)]);
    replays_one_and_two(&sandbox, "cat 1.pir | assay diff /dev/stdin 2.uplc");
    replays_one_and_two(&sandbox, "assay certify 1.pir /dev/stdin < 2.uplc");

    let fuzz = r#"assay fuzz --command 'sh -c "echo 7 > $1" {in} {out}' --programs 1"#;
    let outcomes = replays(&sandbox, fuzz);
    assert!(outcomes.len() == 2 && outcomes[0] != outcomes[1], "{outcomes:?}");
    assert!(outcomes.iter().all(|line| !line.starts_with("error")), "{outcomes:?}");
}

#[test]
fn a_command_that_is_too_long_to_run_is_not_printed() {
    let long = format!("(con bytestring #{})", "00".repeat(70_000));
    let sandbox = Sandbox::with(&[("long.uplc", &long), ("2.uplc", "(con integer 2)")]);
    let line = "cat long.uplc | assay diff /dev/stdin 2.uplc";
    assert_eq!(replays(&sandbox, line), ["(con integer 2)"]);
    assert!(shell(&sandbox, line).contains("before is too long for a command line"));
}

#[test]
fn a_long_program_is_spelled_out_only_in_the_json() {
    let long = format!("(con bytestring #{})", "00".repeat(3000));
    let sandbox = Sandbox::with(&[("long.uplc", &long), ("2.uplc", "(con integer 2)")]);
    let line = "cat long.uplc | assay diff /dev/stdin 2.uplc";
    assert_eq!(replays(&sandbox, line), ["(con integer 2)"]);
    assert!(shell(&sandbox, line).contains("its replay is only in the JSON"));
    assert!(shell(&sandbox, &format!("{line} --json")).contains(&long));
}

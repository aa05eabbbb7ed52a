//! Colour, progress and closed pipes.

use crate::Sandbox;
use std::process::{Command, Stdio};

const ASSAY: &str = env!("CARGO_BIN_EXE_assay");
const GREEN_VERDICT: &str = "\x1b[32mcertified\x1b[0m";

fn sandbox() -> Sandbox {
    let program = r"\n -> addInteger n 1";
    Sandbox::with(&[
        ("a.uplc", program),
        ("b.uplc", r"\n -> addInteger n 2"),
        ("c.pir", r"\(n : integer) -> n"),
        ("t/0-source.uplc", program),
        ("t/1-rename.uplc", program),
        ("t/2-rename.uplc", program),
    ])
}

/// What a pseudo-terminal receives from a line of shell, in which `assay` is the command.
fn on_terminal(sandbox: &Sandbox, line: &str) -> String {
    let line = format!("stty cols 100 rows 30; {}", line.replace("assay", "\"$ASSAY\""));
    let mut script = Command::new("script");
    script.args(["--quiet", "--command", &line, "/dev/null"]).current_dir(sandbox.path());
    script.envs([("ASSAY", ASSAY), ("TERM", "xterm"), ("SHELL", "/bin/sh")]);
    for variable in ["NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
        script.env_remove(variable);
    }
    let output = script.output().expect("`script`, from util-linux, is not installed");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn a_pipe_gets_no_colour_unless_it_is_asked_for() {
    let sandbox = sandbox();
    for command in ["certify t", "diff a.uplc b.uplc", "certify nowhere", "--help", "passes no"] {
        let run = |more: &[&str]| {
            let output = sandbox.assay(&[more, &command.split(' ').collect::<Vec<_>>()].concat());
            output.stdout + &output.stderr
        };
        let (plain, coloured) = (run(&[]), run(&["--color", "always"]));
        assert!(!plain.contains('\x1b') && coloured.contains('\x1b'), "{command}");
        let mut parts = coloured.split('\x1b');
        let first = parts.next();
        let rest = parts.map(|part| part.split_once('m').unwrap().1);
        assert_eq!(first.into_iter().chain(rest).collect::<String>(), plain);
    }
    assert_eq!(
        sandbox.assay(&["certify", "t", "--color=always", "--json"]).json()["verdict"],
        "certified"
    );
}

#[test]
#[ignore = "needs `script`, for a pseudo-terminal"]
fn a_terminal_gets_colour_unless_it_is_refused() {
    let sandbox = sandbox();
    for (line, coloured) in [
        ("assay certify t", true),
        ("NO_COLOR= assay certify t", true),
        ("NO_COLOR=1 assay certify t --color always", true),
        ("NO_COLOR=1 assay certify t", false),
        ("TERM=dumb assay certify t", false),
        ("assay certify t --color never", false),
        ("assay certify t | cat", false),
    ] {
        let screen = on_terminal(&sandbox, line);
        assert_eq!(screen.matches("certified").count(), 3, "{line}: {screen:?}");
        assert_eq!(screen.matches(GREEN_VERDICT).count(), if coloured { 3 } else { 0 }, "{line}");
    }
    assert!(on_terminal(&sandbox, "assay --help").contains('\x1b'));
    assert!(!on_terminal(&sandbox, "assay --color=never --help").contains('\x1b'));
}

#[test]
#[ignore = "needs `script`, for a pseudo-terminal"]
fn long_work_shows_progress_on_a_terminal_and_clears_it() {
    let sandbox = sandbox();
    for (line, sign) in [
        ("assay certify t --time 1.5 >out", "/2 steps, "),
        ("assay diff a.uplc a.uplc --time 1.5 >out", " samples"),
        ("assay fuzz --pass cse --time 1 >out", " programs in "),
    ] {
        let screen = on_terminal(&sandbox, line);
        assert!(screen.contains(sign) && screen.ends_with("\x1b[2K"), "{line}: {screen:?}");
        assert!(!sandbox.read("out").contains(['\x1b', '\r']));
    }
    on_terminal(&sandbox, "assay certify t --time 0.6 2>errors");
    assert_eq!(sandbox.read("errors"), "");
}

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let sandbox = sandbox();
    for (command, code) in [
        ("--help", 0),
        ("--version", 0),
        ("certify --help", 0),
        ("--wrong", 2),
        ("certify t -o c.cert", 0),
        ("certify a.uplc b.uplc -o d.cert", 1),
        ("certify nowhere", 2),
        ("diff a.uplc b.uplc", 1),
        ("verify c.cert", 0),
        ("export-coq c.cert -o coq", 0),
        ("fuzz --pass rename --programs 3", 0),
        ("compile c.pir", 0),
        ("eval a.uplc", 0),
        ("typecheck c.pir", 0),
        ("convert a.uplc --to flat", 0),
        ("passes", 0),
        ("completions zsh", 0),
        #[cfg(target_os = "linux")]
        ("certify t --html /dev/stdout --junit r.xml", 0),
    ] {
        for json in [None, Some("--json")] {
            let closed = || Stdio::from(std::io::pipe().unwrap().1);
            let mut assay = Command::new(ASSAY);
            assay.args(command.split(' ').chain(json)).current_dir(sandbox.path());
            let status = assay.stdout(closed()).stderr(closed()).status().unwrap();
            assert_eq!(status.code(), Some(code), "{command}");
        }
    }
}

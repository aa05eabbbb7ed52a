//! Replays the `console` blocks of a page in one shell.
//!
//! A line that starts with `$ ` is a command, which a final `\` continues. The lines after it are
//! all that it prints, with `…` for any text. It must succeed, unless `echo $?` shows its exit code.

use crate::page::Block;
use crate::root;
use std::path::Path;
use std::process::Command;

/// Ends each command's output, and then its exit code.
const SEPARATOR: char = '\x1e';

pub struct Exchange {
    place: String,
    command: String,
    shown: String,
}

impl Exchange {
    /// A command that may print anything.
    pub fn unshown(place: &str, command: &str) -> Self {
        Exchange { place: place.into(), command: command.into(), shown: "…".into() }
    }

    pub fn all_in(block: &Block) -> Vec<Self> {
        let mut exchanges = Vec::<Exchange>::new();
        for line in block.text.lines() {
            match (line.strip_prefix("$ "), exchanges.last_mut()) {
                (Some(command), _) => exchanges.push(Exchange {
                    shown: String::new(),
                    ..Exchange::unshown(&block.place, command)
                }),
                (None, Some(last)) if last.command.ends_with('\\') => {
                    last.command.extend(["\n", line]);
                }
                (None, Some(last)) => last.shown.extend([line, "\n"]),
                (None, None) => panic!("{}: output with no command", block.place),
            }
        }
        exchanges
    }
}

/// Runs the commands in a folder that holds a copy of `examples`, and says what went otherwise.
pub fn replay(exchanges: &[Exchange]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let mut script = String::from("cp -R \"$1/examples\" .; PATH=$2:$PATH; set -o pipefail\n");
    for Exchange { command, .. } in exchanges {
        script += &format!(
            "{{ {command}\n}} 2>&1; code=$?; printf '{SEPARATOR}%s{SEPARATOR}' $code; (exit $code)\n"
        );
    }
    let output = Command::new("bash")
        .args(["-c", &script, "bash"])
        .args([root(), Path::new(env!("CARGO_BIN_EXE_assay")).parent().unwrap()])
        .current_dir(folder.path())
        .env("LC_ALL", "C")
        .output()
        .unwrap();
    let stdout = String::from_utf8_lossy(&output.stdout);
    let mut parts = stdout.split(SEPARATOR);
    let mut problems = Vec::new();
    for (index, Exchange { place, command, shown }) in exchanges.iter().enumerate() {
        let (Some(printed), Some(code)) = (parts.next(), parts.next()) else {
            let cause = String::from_utf8_lossy(&output.stderr);
            problems.push(format!("{place}: the shell ended at `{command}`: {cause}"));
            break;
        };
        let code_is_shown = exchanges.get(index + 1).is_some_and(|next| next.command == "echo $?");
        if !(code == "0" || code_is_shown) || !fits(shown.trim_end(), printed.trim_end()) {
            problems
                .push(format!("{place}: `{command}` exited with {code} and printed\n{printed}"));
        }
    }
    problems
}

fn fits(shown: &str, printed: &str) -> bool {
    let Some((first, rest)) = shown.split_once('…') else { return shown == printed };
    let (middle, last) = rest.rsplit_once('…').unwrap_or(("", rest));
    let between = printed.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    let in_order = |text| middle.split('…').try_fold(text, |rest: &str, part| after(rest, part));
    between.and_then(in_order).is_some()
}

fn after<'t>(text: &'t str, part: &str) -> Option<&'t str> {
    text.split_once(part).map(|(_, rest)| rest)
}

#[test]
fn a_wrong_output_or_a_hidden_failure_is_a_problem() {
    for (text, problems) in [
        ("$ x=a\n$ echo $x \\\n  b c\na b c\n", 0),
        ("$ seq 5\n1\n…\n3…\n5\n", 0),
        ("$ false\n$ echo $?\n1\n", 0),
        ("$ echo a\n", 1),
        ("$ echo a >&2\nb\n", 1),
        ("$ seq 5\n…4…2…\n", 1),
        ("$ echo a\na…a\n", 1),
        ("$ false | cat\n", 1),
        ("$ true\n$ echo $?\n1\n", 1),
        ("$ exit 0\n", 1),
    ] {
        let block = Block { place: "test".into(), language: "console".into(), text: text.into() };
        assert_eq!(replay(&Exchange::all_in(&block)).len(), problems, "{text}");
    }
}

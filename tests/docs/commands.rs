//! The commands that the manual shows.

use crate::page::Page;
use crate::session::{Exchange, replay};
use crate::{assert_none, root};
use std::collections::HashMap;
use std::process::Command;

#[test]
fn sessions_go_as_shown() {
    let mut problems = Vec::new();
    for page in Page::all() {
        let blocks = page.blocks_in("console");
        problems.extend(replay(&blocks.flat_map(Exchange::all_in).collect::<Vec<_>>()));
    }
    assert_none(&problems);
}

/// Makes the files that the reference pages use as examples.
const STAND_INS: &str = r#"set -e
    cp examples/vesting.pir contract.pir
    assay compile contract.pir -o contract.uplc
    mkdir old new
    for copy in before after script old/vesting new/vesting; do cp contract.uplc $copy.uplc; done
    printf '{"preamble": {"plutusVersion": "v3"}, "validators": [%s]}' \
        "{\"title\": \"vesting.spend\", \"compiledCode\": \"$(assay convert script.uplc --to hex)\"}" |
        tee {old,new}/plutus.json > plutus.json
    echo 01 02 d87980 > mainnet.args
    set +e"#;

#[test]
fn the_reference_pages_examples_succeed() {
    for name in ["certificates", "compiler", "formats", "testing"] {
        let page = Page::read(root().join(format!("docs/{name}.md")));
        let mut exchanges = vec![Exchange::unshown("stand-ins", STAND_INS)];
        for block in &page.blocks {
            let commands = block.text.lines().filter(|line| line.starts_with("assay "));
            exchanges.extend(commands.map(|line| Exchange::unshown(&block.place, line)));
        }
        assert!(exchanges.len() > 1, "{name} has no example");
        assert_none(&replay(&exchanges));
    }
}

/// Covers the synopses and the commands in running text, which cannot be run as they stand.
#[test]
fn every_command_and_option_exists() {
    let (mut helps, mut problems) = (HashMap::new(), Vec::new());
    for page in Page::all() {
        let lines = page.blocks.iter().flat_map(|block| block.text.lines());
        for line in lines.chain(page.code_spans()) {
            let Some(rest) = line.trim_start_matches("$ ").strip_prefix("assay ") else { continue };
            // Quoted words, and those after a pipe, are another program's.
            let unquoted: String =
                rest.split(" | ").next().unwrap().split('\'').step_by(2).collect();
            let mut words = unquoted.split([' ', '[', ']', '(', ')', '=']);
            let command = words.next().unwrap();
            if !command.starts_with(|c: char| c.is_ascii_lowercase()) {
                continue;
            }
            let known = helps.entry(command.to_owned()).or_insert_with(|| words_of_help(command));
            let mut options = words.filter(|word| word.starts_with('-') && word.len() > 1);
            if known.is_empty() || !options.all(|option| known.iter().any(|word| word == option)) {
                problems.push(format!("{}: {line}", page.name()));
            }
        }
    }
    assert!(helps.contains_key("certify"));
    assert_none(&problems);
}

fn words_of_help(command: &str) -> Vec<String> {
    let help = Command::new(env!("CARGO_BIN_EXE_assay")).args(["help", command]).output().unwrap();
    String::from_utf8_lossy(&help.stdout)
        .split([' ', ',', '\n'])
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

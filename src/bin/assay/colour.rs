//! Colours the verdicts in text that the library has written plain.

use clap::ColorChoice;
use clap::builder::styling::AnsiColor::{self, Green, Red, Yellow};
use std::io::IsTerminal;

const VERDICTS: [(&str, AnsiColor); 11] = [
    ("certified", Green),
    ("agree", Green),
    ("valid", Green),
    ("accepted", Green),
    ("unproven", Yellow),
    ("inconclusive", Yellow),
    ("removed", Yellow),
    ("refuted", Red),
    ("invalid", Red),
    ("rejected", Red),
    ("too costly", Red),
];

pub fn is_used(when: ColorChoice, stream: impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    match when {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
        }
    }
}

/// A verdict heads a line, fills a cell of a table, or ends a sentence about a step. The same word
/// in a name or a message is left alone.
pub fn verdicts(text: &str) -> String {
    let coloured = |line: &str| {
        let found = VERDICTS.iter().find_map(|&(word, colour)| {
            let stands_alone = |&(at, _): &(usize, &str)| {
                let (lead, rest) = (&line[..at], &line[at + word.len()..]);
                lead.is_empty() && rest.starts_with(':')
                    || lead.ends_with("  ") && (rest.starts_with("  ") || rest.is_empty())
                    || lead.starts_with("step ") && lead.ends_with(") is ") && rest.is_empty()
            };
            let (at, _) = line.match_indices(word).find(stands_alone)?;
            Some(paint(line, at, word, colour))
        });
        found.unwrap_or_else(|| line.to_owned()) + "\n"
    };
    text.lines().map(coloured).collect()
}

/// Colours the `error` or `warning` that a message starts with.
pub fn heading(text: &str) -> String {
    match text.split_once(':') {
        Some((word @ "error", _)) => paint(text, 0, word, Red),
        Some((word @ "warning", _)) => paint(text, 0, word, Yellow),
        _ => text.to_owned(),
    }
}

fn paint(text: &str, at: usize, word: &str, colour: AnsiColor) -> String {
    let style = colour.on_default().bold();
    format!("{}{style}{word}{style:#}{}", &text[..at], &text[at + word.len()..])
}

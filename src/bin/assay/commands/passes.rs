//! `assay passes`.

use crate::console::{Console, Fallible, Status};
use crate::options::PassName;
use plutus_assay::ast::{Language, Pass};
use plutus_assay::certify::{self, Rule};
use plutus_assay::compile;
use serde::Serialize;
use std::fmt;

#[derive(clap::Args)]
pub struct Args {
    /// The passes to describe [default: all]
    #[arg(value_name = "PASS", value_parser = PassName, hide_possible_values = true)]
    passes: Vec<Pass>,
}

#[derive(Serialize)]
struct Answer {
    passes: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    name: Pass,
    languages: &'static [Language],
    summary: &'static str,
    rules: Vec<Rule>,
    /// The languages for which `assay fuzz --pass` can run Assay's own pass of this name.
    reference: Vec<Language>,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let entry = |&pass: &Pass| Entry {
        name: pass,
        languages: pass.languages(),
        summary: pass.summary(),
        rules: certify::rules(pass),
        reference: (pass.languages().iter().copied())
            .filter(|&language| compile::supports(pass, language))
            .collect(),
    };
    let chosen = if args.passes.is_empty() { Pass::ALL } else { &args.passes };
    let answer = Answer { passes: chosen.iter().map(entry).collect() };
    console.answer(&answer, &answer)?;
    Ok(Status::Passed)
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.passes.iter().map(|entry| entry.name.name().len()).fold(4, usize::max);
        writeln!(f, "{:width$}  {:15}  what it does, and its rules", "pass", "languages")?;
        for Entry { name, languages, summary, rules, reference } in &self.passes {
            let language = |language: &Language| {
                let star = if reference.contains(language) { "*" } else { "" };
                format!("{language:?}{star}").to_lowercase()
            };
            let languages: Vec<_> = languages.iter().map(language).collect();
            let rules: Vec<_> = rules.iter().map(Rule::to_string).collect();
            writeln!(f, "{name:width$}  {:15}  {summary}", languages.join(" "))?;
            writeln!(f, "{:width$}  {:15}    {}", "", "", rules.join(", "))?;
        }
        writeln!(
            f,
            "\n* Assay has a reference pass for this language, which `assay fuzz --pass` runs."
        )
    }
}

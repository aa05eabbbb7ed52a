//! Turns a difference into two runs that anyone can repeat.

use crate::ast::{AnyTerm, Arena, Constant, Data, Language, Program, uplc};
use crate::eval::{self, Limits, Machine, Prepared};
use crate::format;
use crate::sampling::{Counterexample, Difference, Outcome, Witness};

/// The most nodes shown of a result.
const SHOWN_NODES: usize = 400;
/// The most messages kept of a run that never ends, beyond those of the other side.
const EXTRA_LOGS: usize = 100;
/// Linux starts no command with a longer argument.
const LONGEST_WORD: usize = (128 << 10) - 1;

/// An input as the options of `assay eval`. The outcomes that are shown come from this very text.
#[derive(Clone)]
pub(crate) struct Probe {
    pub arguments: Vec<String>,
    pub then: Option<String>,
}

/// `options` make `assay eval` run each program as it was prepared.
pub(crate) fn rerun(
    difference: Difference,
    programs: [&Program<'_>; 2],
    prepared: &[Prepared<'_>; 2],
    probes: [Probe; 2],
    options: [Vec<(&str, String)>; 2],
    steps: u64,
) -> Counterexample {
    let mut runs = [0, 1]
        .map(|side| witness(programs[side], &prepared[side], &probes[side], &options[side], steps));
    let kept = runs[0].logs.len().min(runs[1].logs.len()) + EXTRA_LOGS;
    for run in runs.iter_mut().filter(|run| matches!(run.outcome, Outcome::Exhausted(_))) {
        run.logs.truncate(kept);
    }
    Counterexample { difference, runs, call: None }
}

fn witness(
    program: &Program<'_>,
    prepared: &Prepared<'_>,
    probe: &Probe,
    options: &[(&str, String)],
    steps: u64,
) -> Witness {
    let arena = Arena::new();
    let parse = |text: &String| {
        format::parse_argument(&arena, text, Language::Uplc).expect("a printed term can be read")
    };
    let arguments: Vec<_> = probe.arguments.iter().map(parse).collect();
    let then = probe.then.as_ref().map(parse);
    let evaluation =
        Machine::new().evaluate_then(&arena, prepared, &arguments, then, Limits::steps(steps));
    let outcome = match evaluation.outcome {
        eval::Outcome::Value(value) => Outcome::Returned(format::excerpt(value, SHOWN_NODES)),
        eval::Outcome::Unwritable => Outcome::Returned("a value too large to print".to_owned()),
        eval::Outcome::Failed(failure) => Outcome::Failed(failure.to_string()),
        eval::Outcome::Exhausted(_) => Outcome::Exhausted(steps),
    };

    let mut replay = vec!["assay".to_owned(), "eval".to_owned()];
    match program.path() {
        Some(path) if path.starts_with('-') => replay.push(format!("./{path}")),
        Some(path) => replay.push(path.to_owned()),
        None => replay.extend(["--program".into(), one_line(&format::classic(program.term))]),
    }
    let mut option = |name: &str, value: String| replay.extend([name.to_owned(), value]);
    probe.arguments.iter().for_each(|argument| option("--arg", argument.clone()));
    probe.then.iter().for_each(|then| option("--then", then.clone()));
    options.iter().for_each(|(name, value)| option(name, value.clone()));
    if matches!(outcome, Outcome::Exhausted(_)) || steps > Limits::default().steps {
        option("--steps", steps.to_string());
    }
    if replay.iter().any(|word| word.len() > LONGEST_WORD) {
        replay.clear();
    }
    let readable = |term| one_line(&format::readable(term));
    Witness {
        arguments: arguments.into_iter().map(readable).collect(),
        then: then.map(readable),
        outcome,
        logs: evaluation.logs.iter().map(|&message| message.to_owned()).collect(),
        replay,
    }
}

pub(crate) fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

impl Counterexample {
    /// The arguments as a line for [`Inputs`](crate::testing::Inputs), parameters first. There is none
    /// unless the input is one or more `Data` arguments, and nothing is done with the result.
    pub fn line(&self) -> Option<String> {
        let arena = Arena::new();
        let words =
            self.data(&arena)?.into_iter().map(|it| hex::encode(format::data::to_cbor(&it)));
        Some(words.collect::<Vec<_>>().join(" ")).filter(|line| !line.is_empty())
    }

    pub(crate) fn data<'a>(&self, arena: &'a Arena) -> Option<Vec<Data<'a>>> {
        let data = |text: &String| match format::parse_as(arena, text, Language::Uplc).ok()?.term {
            AnyTerm::Untyped(term)
                if let uplc::Node::Constant(Constant::Data(data)) = *term.node() =>
            {
                Some(**data)
            }
            _ => None,
        };
        self.runs[0].then.is_none().then(|| self.runs[0].arguments.iter().map(data).collect())?
    }
}

//! Turns a difference into two runs that anyone can repeat.

use super::runner::{Found, Runner, SUSPECTED};
use crate::ast::{Arena, Language, Program};
use crate::eval::{self, Limits, Machine};
use crate::format;
use crate::testing::programs::build::Uplc;
use crate::testing::trial::{Ending, Plan, Turn};
use crate::testing::{Counterexample, Outcome, Witness};

/// The most nodes shown of a result.
const SHOWN_NODES: usize = 400;
/// The most messages kept of a run that never ends, beyond those of the other side.
const EXTRA_LOGS: usize = 100;
/// Linux starts no command with a longer argument.
const LONGEST_WORD: usize = (128 << 10) - 1;

impl Runner<'_, '_> {
    pub(super) fn witness(
        &mut self,
        programs: [&Program<'_>; 2],
        Found(mut record, steps): Found,
    ) -> Counterexample {
        // A suspicion was shrunk before it was confirmed.
        let suspected = record.ending == SUSPECTED;
        if self.sampling.shrink && !suspected {
            record = self.shrink(record, steps);
        }
        let Ending::Differs(difference) = record.ending else {
            unreachable!("a difference was found")
        };
        let arena = Arena::new();
        let trial = self.bench.run(&arena, &mut self.generator, &record.input, Plan::steps(steps));
        // A difference between fields shows in the whole constructor.
        let end = trial.route.iter().rposition(|turn| !matches!(turn, Turn::Field { .. }));
        let route = &trial.route[..end.map_or(0, |last| last + 1)];
        // The allowance was for each move, and the replay's is for all of them.
        let steps = if suspected { steps } else { steps + trial.record.steps };
        let probes = [0, 1].map(|side| Probe::new(route, side));
        let mut runs = [0, 1].map(|side| self.replay(side, programs, &probes[side], steps));
        let kept = runs[0].logs.len().min(runs[1].logs.len()) + EXTRA_LOGS;
        for run in runs.iter_mut().filter(|run| matches!(run.outcome, Outcome::Exhausted(_))) {
            run.logs.truncate(kept);
        }
        Counterexample { difference, runs }
    }

    fn replay(
        &self,
        side: usize,
        programs: [&Program<'_>; 2],
        probe: &Probe,
        steps: u64,
    ) -> Witness {
        let arena = Arena::new();
        let parse = |text: &String| {
            let read = format::parse_as(&arena, text, Language::Uplc);
            read.expect("a printed term can be read").term
        };
        let arguments: Vec<_> = probe.arguments.iter().map(parse).collect();
        let then = probe.then.as_ref().map(parse);
        let prepared = &self.bench.programs[side];
        let evaluation =
            Machine::new().evaluate_then(&arena, prepared, &arguments, then, Limits::steps(steps));
        let outcome = match evaluation.outcome {
            eval::Outcome::Value(value) => Outcome::Returned(format::excerpt(value, SHOWN_NODES)),
            eval::Outcome::Unwritable => Outcome::Returned("a value too large to print".to_owned()),
            eval::Outcome::Failed(failure) => Outcome::Failed(failure.to_string()),
            eval::Outcome::Exhausted(_) => Outcome::Exhausted(steps),
        };

        let mut replay = vec!["assay".to_owned(), "eval".to_owned()];
        match programs[side].path() {
            Some(path) if path.starts_with('-') => replay.push(format!("./{path}")),
            Some(path) => replay.push(path.to_owned()),
            None => {
                replay.extend(["--program".into(), one_line(&format::classic(programs[side].term))])
            }
        }
        let mut option = |name: &str, value: String| replay.extend([name.to_owned(), value]);
        probe.arguments.iter().for_each(|argument| option("--arg", argument.clone()));
        probe.then.iter().for_each(|then| option("--then", then.clone()));
        let semantics = self.sampling.semantics(programs)[side];
        semantics.options().into_iter().for_each(|(name, value)| option(name, value));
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
}

/// A route as the options of `assay eval`, in the classic syntax. The outcomes that are shown come
/// from this very text.
struct Probe {
    arguments: Vec<String>,
    then: Option<String>,
}

impl Probe {
    fn new(route: &[Turn<'_>], side: usize) -> Self {
        let arguments = route.iter().map_while(|turn| match turn {
            Turn::Apply(argument) => Some(one_line(&format::classic(argument[side]))),
            _ => None,
        });
        let arguments: Vec<_> = arguments.collect();
        let mut rest: Vec<_> = route[arguments.len()..].iter().collect();
        rest.retain(|turn| !matches!(turn, Turn::Decode(sum) if !sum.scott[side]));
        let arena = Arena::new();
        let terms = Uplc::new(&arena);
        let then = terms.function("result", 1, |result| {
            rest.iter().fold(result[0], |value, turn| match turn {
                Turn::Apply(argument) => terms.apply(value, [argument[side]]),
                Turn::Force => terms.force(value),
                Turn::Decode(sum) => terms.decode(sum, value),
                Turn::Field { tag, arity, at } => terms.field(value, *tag, *arity, *at),
            })
        });
        Probe { arguments, then: (!rest.is_empty()).then(|| one_line(&format::classic(then))) }
    }
}

fn one_line(text: &str) -> String {
    text.lines().map(str::trim).collect::<Vec<_>>().join(" ")
}

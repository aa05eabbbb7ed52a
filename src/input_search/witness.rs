//! Makes a counterexample of a difference.

use super::runner::{Found, Runner, SUSPECTED};
use crate::ast::{Arena, Program};
use crate::format;
use crate::input_search::trial::{Ending, Plan, Turn};
use crate::programs::build::Uplc;
use crate::sampling::Counterexample;
use crate::sampling::rerun::{Probe, one_line, rerun};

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
        let probes = [0, 1].map(|side| probe(route, side));
        let options = self.sampling.semantics(programs).map(|it| it.options());
        rerun(difference, programs, self.bench.programs, probes, options, steps)
    }
}

/// A route as the options of `assay eval`, in the classic syntax.
fn probe(route: &[Turn<'_>], side: usize) -> Probe {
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

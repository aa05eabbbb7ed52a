//! Two kinds of refutation that can be wrong, and what overturns them.
//!
//! A side that seems to loop may be only slow, which a proof settles. A file that was printed
//! without uniques may have been read as another program than its printer meant.

use crate::ambiguity::{self, Ambiguity, Search};
use crate::ast::{AnyTerm, Arena, Language, Pass, Program};
use crate::compare::try_compare;
use crate::eval::{self, CostModel, Limits, Machine, Prepared};
use crate::kernel::{Claim, Subject};
use crate::sampling::{
    Comparison, Counterexample, Difference, Outcome, Sampling, Verdict, Witness,
};
use crate::{format, search, types};

impl Comparison {
    /// Whether all that tells the programs apart is that one had not ended yet.
    pub(crate) fn is_suspicion(&self) -> bool {
        let difference = self.counterexample.as_ref().map(|example| example.difference);
        difference == Some(Difference::SuspectedNonTermination)
    }
}

/// [`try_compare`], without the refutations that are overturned. `passes` may have made the step.
///
/// Below `chain`, `try_compare` itself never asks the kernel, so that it can be used to test it.
pub(crate) fn compare_with_appeal(
    before: &Program<'_>,
    after: &Program<'_>,
    passes: &[Pass],
    sampling: &Sampling,
) -> Result<Comparison, types::Error> {
    let mut comparison = try_compare(before, after, sampling)?;
    if comparison.is_suspicion() && is_proved(before, after, passes, sampling)? {
        comparison = try_compare(before, after, &Sampling { end_alike: true, ..sampling.clone() })?;
    }
    if comparison.verdict != Verdict::Refuted {
        let first = ambiguity::first(before).or_else(|| ambiguity::first(after));
        comparison.note = comparison.note.or(first.map(|it| it.caveat()));
    } else if !sampling.end_alike
        && let Some(found) = excuse([before, after], comparison.counterexample.as_ref(), sampling)
    {
        let seen = comparison.defect.take().unwrap_or_else(|| comparison.summary());
        comparison.note = Some(format!("as the files were read, {seen}"));
        comparison.verdict = Verdict::Inconclusive;
        (comparison.counterexample, comparison.ambiguity) = (None, Some(found));
    }
    Ok(comparison)
}

/// What may be the cause of a counterexample, or without one of the second program's defect.
pub(crate) fn excuse(
    programs: [&Program<'_>; 2],
    counterexample: Option<&Counterexample>,
    sampling: &Sampling,
) -> Option<Ambiguity> {
    let [before, after] = programs;
    let first = ambiguity::first(after).or_else(|| ambiguity::first(before))?;
    let arena = Arena::new();
    let suspect = match counterexample {
        Some(Counterexample { runs, .. }) => {
            let run = |side: usize, term| rerun(&arena, term, &runs[side], sampling);
            let outcomes = || [0, 1].map(|side| run(side, programs[side].term));
            if let Some(list) = ambiguity::in_lists(programs, outcomes) {
                return Some(list);
            }
            let looked_up =
                |side| ambiguity::in_run(&arena, programs[side], |term| run(side, term));
            looked_up(1).or_else(|| looked_up(0))?
        }
        None if Subject::new(&arena, after).is_err() => ambiguity::in_type(after)?,
        None => match ambiguity::in_type(after).or_else(|| ambiguity::in_type(before)) {
            Some(list) => return Some(list),
            None => first,
        },
    };
    let sampling = Sampling { shrink: false, ..sampling.clone() };
    let fits = |readings: &[Program<'_>]| {
        let comparison = try_compare(&readings[0], &readings[1], &sampling);
        comparison.is_ok_and(|it| it.verdict != Verdict::Refuted)
    };
    let search = match ambiguity::other_reading(&programs, true, fits) {
        // Types play no part in a run.
        Search::TooMany if counterexample.is_some() => {
            ambiguity::other_reading(&programs, false, fits)
        }
        search => search,
    };
    match search {
        Search::Found(found) => Some(found),
        Search::NoneFits => None,
        Search::TooMany => Some(suspect),
    }
}

/// Runs a term on a witness's input.
fn rerun<'a>(
    arena: &'a Arena,
    term: AnyTerm<'a>,
    witness: &Witness,
    sampling: &Sampling,
) -> eval::Outcome<'a> {
    let parse = |text: &String| {
        format::parse_as(arena, text, Language::Uplc).expect("a printed term can be read").term
    };
    let arguments: Vec<_> = witness.arguments.iter().map(parse).collect();
    let limits = match witness.outcome {
        Outcome::Exhausted(steps) => Limits::steps(steps),
        _ => Limits::default(),
    };
    let prepared = Prepared::new(term, CostModel::standard(sampling.variant.unwrap_or_default()));
    let then = witness.then.as_ref().map(parse);
    Machine::new().evaluate_then(arena, &prepared, &arguments, then, limits).outcome
}

/// Whether there is a derivation with no assumption.
pub(super) fn is_proved(
    before: &Program<'_>,
    after: &Program<'_>,
    passes: &[Pass],
    sampling: &Sampling,
) -> Result<bool, types::Error> {
    let arena = Arena::new();
    let (first, mut second) = (Subject::new(&arena, before)?, Subject::new(&arena, after)?);
    let encoding = second.follow(&arena, &first, sampling.datatypes)?.and_then(|it| it.encoding);
    let claim = Claim {
        subjects: [&first, &second],
        observe: sampling.observe.for_derivations(),
        assume_well_typed: false,
        only_proved: false,
    };
    let proves = |passes: &[Pass]| {
        let style = encoding.or(sampling.datatypes);
        let styles = style.map_or_else(|| search::styles(&claim, passes), |style| vec![style]);
        !passes.is_empty() && search::prove(&claim, passes, &styles).is_ok()
    };
    Ok(proves(&[Pass::Auto]) || passes != [Pass::Auto] && proves(passes))
}

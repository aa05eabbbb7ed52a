//! The three checks together, on one step or on a whole trace.
//!
//! | check | question | a failure means |
//! | --- | --- | --- |
//! | relation | is there a derivation under the pass's rules? | [`Verdict::Unproven`] |
//! | types | is `after` well typed, at the type that `before` had? | [`Verdict::Refuted`] |
//! | evaluation | do both behave alike on sampled inputs? | [`Verdict::Refuted`] |

mod builds;
mod certificates;
mod checks;
mod migrate;
mod obstacles;
#[doc(hidden)]
pub mod phases;
mod proving;
#[cfg(test)]
mod tests;
mod verdict;

pub use crate::certificate::{Certificate, Ends, Established, Invalid, Unreadable};
pub use crate::coq::{CoqExport, NoExport};
pub use crate::kernel::simulate::Domain;
pub use crate::kernel::{Assumption, Proof, Rule};
pub use crate::search::{Mismatch, Subterm};
pub use crate::trace::{Trace, TraceError};
pub use builds::{BuildPair, Builds, BuildsError, builds};
pub use certificates::NoCertificate;
pub(crate) use verdict::label;
pub use verdict::{Relation, Remedy, Report, Step, Types, Verdict};

use crate::ambiguity::{self, Ambiguity};
use crate::ast::{DatatypeStyle, Pass, Program};
use crate::eval::Observe;
use crate::kernel::Inputs;
use crate::ledger::Needs;
use crate::testing::Sampling;
use crate::types;
use checks::Context;
use proving::LedgerCalls;
use rayon::prelude::*;

/// How to check.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What must be preserved.
    pub observe: Observe,
    /// What derivations may take on trust.
    pub assumptions: Vec<Assumption>,
    /// How inputs are found. No samples means no evaluation. What it observes and assumes is
    /// replaced by the fields above.
    pub sampling: Sampling,
}

/// The first program is ill scoped or ill typed, so it has no meaning to preserve.
#[derive(Debug, thiserror::Error)]
#[error("{}: {}", .1.as_ref().map_or_else(
    || "the first program is not well formed".to_owned(),
    |ambiguity| format!("{ambiguity}\nas the file was read"),
), .0)]
#[non_exhaustive]
pub struct IllFormed(pub types::Error, Option<Box<Ambiguity>>);

impl IllFormed {
    fn new(program: &Program<'_>, error: types::Error) -> Self {
        IllFormed(error, ambiguity::in_type(program).map(Box::new))
    }

    /// Where its file may have been misread, if that may be the cause.
    pub fn ambiguity(&self) -> Option<&Ambiguity> {
        self.1.as_deref()
    }
}

/// The rules that a derivation may use for a step with this label.
pub fn rules(pass: Pass) -> Vec<Rule> {
    crate::search::rules(pass)
}

/// Checks that `after` is what `passes`, run one after another, may make of `before`. An empty
/// list means [`Pass::Auto`].
///
/// # Errors
///
/// If `before` is ill scoped or ill typed. An ill-formed `after` is refuted.
pub fn step(
    before: &Program<'_>,
    after: &Program<'_>,
    passes: &[Pass],
    options: &Options,
) -> Result<Step, IllFormed> {
    let calls = LedgerCalls::new([before, after]);
    let context = Context { inputs: Inputs::Typed, style: None, domain: &|| calls.domain(options) };
    let mut step = checks::check(before, after, passes, context, options)
        .map_err(|error| IllFormed::new(before, error))?;
    step.check_admission([before, after], &options.sampling);
    Ok(step)
}

/// Checks every step of a trace, on all cores.
///
/// # Errors
///
/// If the trace's source is ill scoped or ill typed.
pub fn trace(trace: &Trace<'_>, options: &Options) -> Result<Report, IllFormed> {
    let mut options = options.clone();
    let declared = trace.programs().find_map(Program::plutus_version);
    options.sampling.plutus = options.sampling.plutus.or(declared);
    let mut steps = in_one_style(trace, &options)?.steps;
    let Some(((before, _, last), step)) = trace.pairs().last().zip(steps.last_mut()) else {
        return Ok(Report::new(steps, options.observe));
    };
    step.check_admission([before, last], &options.sampling);
    let mut report = Report::new(steps, options.observe);
    report.plutus = last.plutus_version().or(options.sampling.plutus);
    if report.verdict != Verdict::Refuted {
        report.needs = Needs::of(last, report.plutus);
    }
    Ok(report)
}

fn in_one_style(trace: &Trace<'_>, options: &Options) -> Result<Report, IllFormed> {
    let free = in_style(trace, None, options)?;
    let styles: Vec<_> =
        free.steps.iter().filter_map(|step| step.proof()?.required_style()).collect();
    let Some(&[first, other]) = styles.windows(2).find(|pair| pair[0] != pair[1]) else {
        return Ok(free);
    };
    // Steps that hold in different styles do not add up to a claim about the two ends.
    let report = in_style(trace, Some(first), options)?;
    if report.verdict == Verdict::Certified {
        return Ok(report);
    }
    let second = in_style(trace, Some(other), options)?;
    Ok(if second.verdict == Verdict::Certified { second } else { report })
}

fn in_style(
    trace: &Trace<'_>,
    style: Option<DatatypeStyle>,
    options: &Options,
) -> Result<Report, IllFormed> {
    let pairs: Vec<_> = trace.pairs().collect();
    let ends = pairs.first().zip(pairs.last());
    let calls = ends.map(|(first, last)| LedgerCalls::new([first.0, last.2]));
    let domain = || calls.as_ref()?.domain(options);
    let check_from = |start: usize, inputs: Inputs| -> Result<Vec<Step>, IllFormed> {
        let context = Context { inputs, style, domain: &domain };
        let progress = &options.sampling.progress;
        progress.expect_pairs(pairs.len() - start);
        let checked =
            pairs.par_iter().enumerate().skip(start).map(|(position, &(before, passes, after))| {
                checks::check(before, after, passes, context, options).or_else(|error| {
                    // The step that made this program has been blamed for it.
                    if position == 0 {
                        Err(IllFormed::new(before, error))
                    } else {
                        Ok(Step::unchecked(passes))
                    }
                })
            });
        checked.inspect(|_| progress.add_pair()).collect()
    };
    let mut steps = check_from(0, Inputs::Typed)?;
    // Few steps lose the inputs' types, so the later steps are checked again and not made to wait.
    if let Some(position) = steps.iter().position(|step| step.inputs[1] == Inputs::Unknown) {
        let later = check_from(position + 1, Inputs::Unknown)?;
        steps.splice(position + 1.., later);
    }
    Ok(Report::new(steps, options.observe))
}

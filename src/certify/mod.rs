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
mod explaining;
mod migrate;
mod obstacles;
#[doc(hidden)]
pub mod phases;
mod proving;
mod steps;
#[cfg(test)]
mod tests;
mod verdict;

pub use crate::certificate::{Certificate, Ends, Established, Invalid, Unreadable};
pub use crate::coq::{CoqExport, NoExport};
pub use crate::kernel::simulate::Domain;
pub use crate::kernel::{Assumption, Basis, Proof, Rule};
pub use crate::search::{Definition, Mismatch, Subterm};
pub use crate::trace::{Trace, TraceError};
pub use builds::{BuildPair, Builds, BuildsError, builds};
pub use certificates::NoCertificate;
pub(crate) use verdict::label;
pub use verdict::{Relation, Remedy, Report, Step, Types, Verdict};

use crate::ambiguity::{self, Ambiguity};
use crate::ast::{Pass, Program};
use crate::eval::Observe;
use crate::ledger::Needs;
use crate::testing::Sampling;
use crate::types;
use checks::Context;
use proving::LedgerCalls;

/// How to check.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What must be preserved.
    pub observe: Observe,
    /// What derivations may take on trust.
    pub assumptions: Vec<Assumption>,
    /// Whether a step is certified only if its basis is [`Basis::Theorem`].
    pub require_theorem: bool,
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
    let domain = || calls.domain(options);
    let context = Context::first(&domain);
    let mut step = checks::relate([before, after], passes, context, options)
        .map_err(|error| IllFormed::new(before, error))?
        .finish([before, after], options);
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
    let mut steps = steps::check(trace, &options)?;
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

//! A step's checks one at a time, for the benchmarks. This is no part of the stable interface.

use super::checks::{self, Context};
use super::proving::LedgerCalls;
use super::{Options, Proof};
use crate::ast::{Arena, Pass, Program};
use crate::eval::Observe;
use crate::kernel::{self, Claim, Subject};
use crate::search;

/// One of the things that certifying a step spends time on, evaluation aside.
#[derive(Clone, Copy, Debug)]
pub enum Phase {
    /// The scopes and types of both programs, and comparing the types.
    Types,
    /// Finding a derivation, and the pass's footprint.
    Search,
    /// Checking the derivation.
    Kernel,
}

/// Calls `ended` after each phase. Gives the number of links, or `None` if a phase fails.
pub fn run(
    before: &Program<'_>,
    after: &Program<'_>,
    passes: &[Pass],
    mut ended: impl FnMut(Phase),
) -> Option<usize> {
    let arena = Arena::new();
    let (first, mut second) =
        (Subject::new(&arena, before).ok()?, Subject::new(&arena, after).ok()?);
    let encoding = second.follow(&arena, &first, None).ok()?.and_then(|found| found.encoding);
    ended(Phase::Types);
    let claim = Claim {
        subjects: [&first, &second],
        observe: Observe::Exact,
        assume_well_typed: false,
        only_proved: false,
    };
    let styles = encoding.map_or_else(|| search::styles(&claim, passes), |style| vec![style]);
    let derivation = search::find(&claim, passes, &styles);
    ended(Phase::Search);
    let derivation = derivation.ok()?;
    let links = derivation.links.len();
    kernel::check(&claim, derivation).ok()?;
    ended(Phase::Kernel);
    Some(links)
}

/// What [`step`](super::step) proves of a pair, without its evaluation, hints and explanation.
pub fn prove(before: &Program<'_>, after: &Program<'_>, options: &Options) -> Option<Proof> {
    let calls = LedgerCalls::new([before, after]);
    let domain = || calls.domain(options);
    let related = checks::relate([before, after], &[], Context::first(&domain), options).ok()?;
    related.step.proof().cloned()
}

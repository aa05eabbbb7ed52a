//! Learns from a script that has no blueprint how it is meant to be called.

use super::interface::{Calls, Interface};
use super::search::{Count, Scripts, search};
use crate::format::PlutusVersion;
use crate::ledger::Purpose;
use crate::testing::Sampling;

/// More parameters than any script is taken to have, unless it is said to.
const MOST_PARAMETERS: usize = 16;
const SAMPLES: usize = 360;

/// What each purpose does in a short search. It does not depend on the seed.
fn probe(scripts: &Scripts<'_>, interface: &Interface<'_>) -> Vec<Count> {
    let sampling = Sampling { samples: SAMPLES, shrink: false, ..Sampling::default() };
    search(scripts, interface, Vec::new(), &sampling).handlers
}

/// The most arguments that a script takes. `scripts` has it on both sides.
pub(super) fn arity(scripts: &Scripts<'_>) -> usize {
    probe(scripts, &Interface::bare(PlutusVersion::V3, MOST_PARAMETERS, &[Purpose::Mint]))[0]
        .most_taken
}

/// The number of parameters and the purposes, where `calls` does not give them.
pub(super) fn interface<'s>(
    scripts: &Scripts<'_>,
    calls: &Calls,
    language: PlutusVersion,
    arity: usize,
) -> Interface<'s> {
    let all = Purpose::of_language(language);
    let chosen: Vec<_> = all.iter().copied().filter(|it| calls.purposes.contains(it)).collect();
    let left_by = |purposes: &[Purpose]| {
        let left = purposes.iter().map(|it| arity.saturating_sub(it.arguments(language))).min();
        calls.parameters.or(left).unwrap_or(0)
    };
    if !calls.purposes.is_empty() || language >= PlutusVersion::V3 {
        let purposes = if calls.purposes.is_empty() { all } else { &chosen };
        return Interface::bare(language, left_by(purposes), purposes);
    }
    // The first of three arguments may be a datum or a parameter. It is taken for a datum unless
    // the script then objects to its purpose, and does not to some other.
    let (spend, others) = all.split_at(1);
    let suits = |purposes| {
        let counts = probe(scripts, &Interface::bare(language, left_by(purposes), purposes));
        counts.iter().any(|it| !it.has_refused_purpose)
    };
    let spends = match calls.parameters {
        Some(parameters) => arity >= parameters + 3,
        None => arity >= 3 && (suits(spend) || !suits(others)),
    };
    if !spends {
        return Interface::bare(language, left_by(others), others);
    }
    // A script that only spends is still waiting for an argument after those of another purpose.
    let counts = probe(scripts, &Interface::bare(language, left_by(spend), others));
    let only_spends = counts.iter().any(|it| it.has_returned_function);
    Interface::bare(language, left_by(spend), if only_spends { spend } else { all })
}

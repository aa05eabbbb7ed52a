//! Points to `chain` from the other levels.

use crate::ast::{AnyTerm, Arena, Program};
use crate::format::PlutusVersion;
use crate::ledger;
use crate::sampling::{Comparison, Sampling};

const REMARK: &str = "the ledger never runs a script on this input; --observe chain compares only \
                      the calls that it makes";

/// Says so if scripts are refuted by an input that the ledger cannot give them. A program is
/// taken for a script if it has a ledger language, or was read in the form that goes on chain.
pub(super) fn remark_on(
    comparison: Comparison,
    programs: [&Program<'_>; 2],
    sampling: &Sampling,
) -> Comparison {
    let stated = programs.iter().find_map(|it| it.plutus_version()).or(sampling.plutus);
    let is_binary = |it: &&Program<'_>| {
        matches!(it.term, AnyTerm::Untyped(_))
            && it.path().and(it.source).is_some_and(|it| it.text.is_empty())
    };
    let are_scripts = stated.is_some() || programs.iter().all(is_binary);
    let Some(counterexample) = comparison.counterexample.as_ref().filter(|_| are_scripts) else {
        return comparison;
    };
    let arena = Arena::new();
    let languages = stated.as_ref().map_or(PlutusVersion::ALL, std::slice::from_ref);
    let arguments = counterexample.data(&arena).unwrap_or_default();
    if languages.iter().any(|&language| ledger::check_context(language, &arguments).is_ok()) {
        return comparison;
    }
    let note =
        comparison.note.as_ref().map_or(REMARK.to_owned(), |note| format!("{note}; {REMARK}"));
    Comparison { note: Some(note), ..comparison }
}

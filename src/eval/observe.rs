//! What counts as a program's behaviour.

use serde::{Deserialize, Serialize};

/// What a pass must preserve. Cost is never part of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Observe {
    /// The result, failure, termination, and the sequence of `trace` messages.
    #[default]
    Exact,
    /// The result, or that there is none: on chain, failing and never finishing are the same.
    Outcome,
    /// Whether a script accepts, when it is run as the ledger runs it.
    Chain,
}

impl Observe {
    /// The level at which a derivation is checked. Programs with the same outcome in every
    /// context accept the same calls.
    pub(crate) fn for_derivations(self) -> Observe {
        if self == Observe::Chain { Observe::Outcome } else { self }
    }
}

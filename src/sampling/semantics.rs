//! The rules that each program of a pair runs under.

use crate::ast::{AnyTerm, Program};
use crate::eval::{CostModel, Ledger, Variant};
use crate::format::PlutusVersion;
use crate::sampling::Sampling;
use std::borrow::Cow;

/// How one program is run.
#[derive(Clone, Copy)]
pub(crate) enum Semantics {
    /// As `assay eval` runs it when told nothing.
    Default,
    Variant(Variant),
    /// A variant does not say that `case` on a constant fails.
    Ledger(Ledger),
}

impl Semantics {
    pub fn model(self) -> Cow<'static, CostModel> {
        match self {
            Semantics::Default => Cow::Borrowed(CostModel::standard(Variant::default())),
            Semantics::Variant(variant) => Cow::Borrowed(CostModel::standard(variant)),
            Semantics::Ledger(ledger) => Cow::Owned(ledger.cost_model()),
        }
    }

    /// The options of `assay eval` that choose it.
    pub fn options(self) -> Vec<(&'static str, String)> {
        match self {
            Semantics::Default => Vec::new(),
            Semantics::Variant(variant) => vec![("--variant", variant.to_string())],
            Semantics::Ledger(ledger) => vec![
                ("--plutus", ledger.language().to_string()),
                ("--protocol-version", ledger.protocol().to_string()),
            ],
        }
    }
}

impl Sampling {
    /// The ledger that each program is for. A language that is newer than the protocol version is
    /// taken at its first.
    pub(crate) fn ledgers(&self, programs: [&Program<'_>; 2]) -> [Ledger; 2] {
        let [first, second] = programs.map(|program| program.plutus_version().or(self.plutus));
        let protocol = self.protocol.unwrap_or(Ledger::NEWEST_PROTOCOL);
        [first.or(second), second.or(first)].map(|language| {
            let language = language.unwrap_or(PlutusVersion::V3);
            Ledger::new(language, protocol.max(Ledger::first_protocol(language)))
                .expect("the protocol version has the language")
        })
    }

    /// Why no run, and no derivation, can show two programs to be the same script.
    pub(crate) fn ledger_conflict(&self, programs: [&Program<'_>; 2]) -> Option<String> {
        let [first, second] = self.ledgers(programs).map(Ledger::language);
        if first != second {
            return Some(format!(
                "the first is a Plutus {first} script and the second a Plutus {second} one, and the \
                 ledger runs those differently"
            ));
        }
        Ledger::new(first, self.protocol?).err().map(|error| error.to_string())
    }

    pub(crate) fn semantics(&self, programs: [&Program<'_>; 2]) -> [Semantics; 2] {
        let ledgers = self.ledgers(programs);
        [0, 1].map(|side| match (self.variant, ledgers[side], programs[side].term) {
            (Some(variant), ..) => Semantics::Variant(variant),
            (None, ledger, AnyTerm::Untyped(_)) if !ledger.cases_on_constants() => {
                Semantics::Ledger(ledger)
            }
            (None, ledger, _) if ledger.variant() == Variant::default() => Semantics::Default,
            // A compiler can lower a typed `case` on a constant for any protocol version.
            (None, ledger, _) => Semantics::Variant(ledger.variant()),
        })
    }
}

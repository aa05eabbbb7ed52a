//! The ledger's languages and protocol versions.

use super::{CostError, CostModel, Variant};
use crate::format::PlutusVersion;
use std::fmt;

/// The builtins and machine steps, in the order in which the ledger lists their parameters.
pub(super) fn parameter_order(language: PlutusVersion) -> impl Iterator<Item = &'static str> {
    let digit = match language {
        PlutusVersion::V1 => '1',
        PlutusVersion::V2 => '2',
        PlutusVersion::V3 => '3',
        PlutusVersion::V4 => '4',
    };
    let rows = include_str!("order.txt").lines().filter_map(|line| line.split_once(": "));
    rows.filter(move |(languages, _)| languages.contains(digit)).flat_map(|(_, row)| row.split(' '))
}

impl fmt::Display for Ledger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Plutus {} at protocol version {}", self.language, self.protocol)
    }
}

/// A ledger language at a major protocol version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ledger {
    language: PlutusVersion,
    protocol: u32,
}

impl Ledger {
    /// The newest protocol version whose rules are known.
    pub const NEWEST_PROTOCOL: u32 = 12;

    /// Fails if the protocol version is older than the language.
    pub fn new(language: PlutusVersion, protocol: u32) -> Result<Ledger, CostError> {
        let first = Self::first_protocol(language);
        if protocol < first {
            return Err(CostError::TooEarly { language, protocol, first });
        }
        Ok(Ledger { language, protocol })
    }

    /// A language at the newest protocol version.
    pub fn newest(language: PlutusVersion) -> Ledger {
        Ledger { language, protocol: Self::NEWEST_PROTOCOL }
    }

    /// The protocol version that brought a language.
    pub fn first_protocol(language: PlutusVersion) -> u32 {
        match language {
            PlutusVersion::V1 => 5,
            PlutusVersion::V2 => 7,
            PlutusVersion::V3 => 9,
            PlutusVersion::V4 => 12,
        }
    }

    /// The ledger language.
    pub fn language(self) -> PlutusVersion {
        self.language
    }

    /// The major protocol version.
    pub fn protocol(self) -> u32 {
        self.protocol
    }

    /// Whether `case` works on constants.
    pub(crate) fn cases_on_constants(self) -> bool {
        self.protocol >= 11
    }

    /// Whether scripts can hold `constr` and `case`.
    pub(super) fn has_sums(self) -> bool {
        self.language >= PlutusVersion::V3 || self.protocol >= 11
    }

    /// The semantics variant that the ledger uses.
    pub fn variant(self) -> Variant {
        match (self.language, self.protocol) {
            (PlutusVersion::V1 | PlutusVersion::V2, ..9) => Variant::A,
            (PlutusVersion::V1 | PlutusVersion::V2, 9..11) => Variant::B,
            (PlutusVersion::V1 | PlutusVersion::V2, 11..) => Variant::D,
            (_, ..11) => Variant::C,
            (_, 11..) => Variant::E,
        }
    }

    /// The variant's standard parameters. Before protocol version 11, `case` on a constant fails.
    pub fn cost_model(self) -> CostModel {
        CostModel {
            case_on_constants: self.cases_on_constants(),
            ledger: Some(self),
            ..CostModel::standard(self.variant()).clone()
        }
    }
}

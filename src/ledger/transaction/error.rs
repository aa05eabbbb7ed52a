//! Why a transaction's scripts cannot be run.

use crate::eval::CostError;
use crate::format::{self, PlutusVersion, ScriptHash};
use crate::ledger::Purpose;

/// Why the ledger would run none of a transaction's scripts, or what is missing to run them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TransactionError {
    /// An input or a reference input is not among the resolved outputs.
    #[error("the input {input} is not among the resolved outputs; add the output that it names")]
    #[non_exhaustive]
    MissingInput {
        /// As `id#index`.
        input: String,
    },
    /// A script is neither a witness nor the reference script of an input.
    #[error(
        "{purpose} {index} needs the script {hash}, which is neither a witness nor the reference \
         script of a resolved input"
    )]
    #[non_exhaustive]
    MissingScript {
        /// What it is needed for.
        purpose: Purpose,
        /// Which input, policy, certificate, withdrawal, voter or proposal that is.
        index: u32,
        /// The script.
        hash: ScriptHash,
    },
    /// An input that a script locks has a datum hash with no witness, or needs a datum and has none.
    #[error("the input {input} {}", match hash {
        Some(hash) => format!("needs the datum {hash}, which is not among the witnesses"),
        None => "has no datum, which its script needs".to_owned(),
    })]
    #[non_exhaustive]
    MissingDatum {
        /// As `id#index`.
        input: String,
        /// The datum's hash in hex, if the input has one.
        hash: Option<String>,
    },
    /// A Plutus script is needed, but has no redeemer.
    #[error("{purpose} {index} runs the script {hash}, but has no redeemer")]
    #[non_exhaustive]
    MissingRedeemer {
        /// What it is needed for.
        purpose: Purpose,
        /// Which input, policy, certificate, withdrawal, voter or proposal that is.
        index: u32,
        /// The script.
        hash: ScriptHash,
    },
    /// A redeemer points at nothing that a Plutus script guards.
    #[error("the redeemer of {purpose} {index} points at nothing that a Plutus script guards")]
    #[non_exhaustive]
    ExtraRedeemer {
        /// Its kind.
        purpose: Purpose,
        /// Where it points.
        index: u32,
    },
    /// The context of a script's language cannot hold something that the transaction has.
    #[error("at protocol version {protocol}, a Plutus {language} script cannot run beside {what}")]
    #[non_exhaustive]
    Inexpressible {
        /// The script's language.
        language: PlutusVersion,
        /// The protocol version whose rules were applied.
        protocol: u32,
        /// What the transaction has.
        what: String,
    },
    /// The validity range has a slot that the clock has no time for.
    #[error("slot {slot} is before the origin of the network's clock; is the network right?")]
    #[non_exhaustive]
    EarlySlot {
        /// The slot.
        slot: u64,
    },
    /// A script's language has no costs at this protocol version.
    #[error(transparent)]
    Costs(#[from] CostError),
    /// A datum, a redeemer or an address is malformed.
    #[error(transparent)]
    Malformed(#[from] format::Error),
}

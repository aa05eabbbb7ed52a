//! The ledger's rules for scripts: which it admits, what they cost, and when they accept.
//!
//! ```
//! use plutus_assay::ast::Arena;
//! use plutus_assay::format::{self, PlutusVersion, Script};
//! use plutus_assay::ledger::{self, Ledger};
//!
//! let arena = Arena::new();
//! let script = Script::of(&format::parse(&arena, "(program 1.1.0 (builtin ripemd_160))")?)?;
//! assert!(ledger::admit(Ledger::new(PlutusVersion::V3, 10)?, &script).is_ok());
//! assert_eq!(
//!     ledger::admit(Ledger::new(PlutusVersion::V3, 9)?, &script).unwrap_err().to_string(),
//!     "Plutus v3 has `ripemd_160` only from protocol version 10",
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod admission;
mod apply;
mod availability;
pub(crate) mod context;
mod flow;
mod needs;
#[cfg(test)]
mod tests;
#[cfg(feature = "transactions")]
mod transaction;

pub use crate::eval::Ledger;
pub use crate::eval::cost::Parameters;
pub use admission::{Inadmissible, accepts, admit, prepare, refusal};
pub use apply::{ParameterError, ScriptParameter, apply, check_parameters};
pub use context::{Impossible, Purpose, check_context};
pub use flow::CaseOnConstant;
pub use needs::Needs;
pub(crate) use needs::older_meaning;
#[cfg(feature = "transactions")]
pub use transaction::{
    Call, Chain, Clock, ReplayOptions, Replayed, Replayer, Run, Swap, Transaction,
    TransactionError, Utxos,
};

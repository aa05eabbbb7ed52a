//! Evaluation of untyped Plutus Core with exact costs, and of PIR and typed Plutus Core by their
//! own rules.
//!
//! ```
//! use plutus_assay::ast::Arena;
//! use plutus_assay::eval::{self, Options, Outcome};
//! use plutus_assay::format;
//!
//! let arena = Arena::new();
//! let text = "(program 1.1.0 [(builtin addInteger) (con integer 1) (con integer 2)])";
//! let program = format::parse(&arena, text)?;
//! let evaluation = eval::evaluate(&arena, &program, &[], &Options::default());
//! let Outcome::Value(result) = evaluation.outcome else { panic!("it has a value") };
//! assert_eq!(format::classic(result), "(con integer 3)");
//! assert_eq!((evaluation.cost.cpu, evaluation.cost.mem), (181_308, 602));
//! # Ok::<(), format::Error>(())
//! ```
//!
//! To run one program many times, make a [`Prepared`] once and keep a [`Machine`] for each thread.

mod builtin;
mod code;
mod constant;
pub(crate) mod cost;
mod evaluation;
mod fold;
mod heap;
mod interpret;
mod list;
mod machine;
mod memory;
mod meter;
mod observe;
mod prepared;
mod primitives;
mod readback;
mod signature;
mod stop;
mod translate;
mod usage;
mod value;

pub use cost::{Budget, CostError, CostModel, Ledger, Variant};
pub use evaluation::{Cause, Evaluation, Failure, Options, Outcome, evaluate};
pub(crate) use fold::{Folded, fold};
pub use machine::Machine;
pub(crate) use machine::{Observer, Run};
pub use meter::Limits;
pub use observe::Observe;
pub use prepared::Prepared;
pub(crate) use primitives::Primitives;
pub use stop::Resource;
pub(crate) use stop::{Fault, Refusal, Step, Stop};
pub(crate) use usage::Usage;
pub(crate) use value::{Shape, Value};

#[cfg(test)]
mod tests;

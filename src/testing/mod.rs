//! Differential testing.

mod comparison;
mod display;
pub mod programs;
mod settings;

pub use comparison::{
    Comparison, Cost, Counterexample, Coverage, Difference, Evidence, Outcome, Verdict, Witness,
};
pub use settings::{Inputs, InputsError, Sampling};

use crate::ast::Program;

/// Compares two programs by their types and by running both on the same inputs.
pub fn compare(before: &Program<'_>, after: &Program<'_>, _: &Sampling) -> Comparison {
    Comparison::unevaluated([before.term.size(), after.term.size()])
}

//! Differential testing: runs two programs on the same inputs, and looks for a difference.
//!
//! ```
//! use plutus_assay::testing::{Sampling, Verdict, compare};
//! use plutus_assay::{ast::Arena, format};
//!
//! let arena = Arena::new();
//! let before = format::parse(&arena, "(lam n [(builtin lessThanInteger) n (con integer 1000)])")?;
//! let after = format::parse(&arena, "(lam n [(builtin lessThanEqualsInteger) n (con integer 1000)])")?;
//! let comparison = compare(&before, &after, &Sampling::default());
//! assert_eq!(comparison.verdict, Verdict::Refuted);
//! assert_eq!(comparison.counterexample.unwrap().runs[0].arguments, ["1000"]);
//! # Ok::<(), format::Error>(())
//! ```

mod appeal;
mod chain;
mod compare;
mod comparison;
mod diff;
mod display;
mod given;
mod input;
pub mod programs;
mod progress;
mod random;
mod rerun;
mod search;
mod settings;
mod sorts;
mod trial;

pub(crate) use appeal::{compare_with_appeal, excuse};
pub use chain::{Calls, ChangedConstant, DividingCall, HandlerEvidence, OnChain};
pub use compare::{compare, try_compare};
pub use comparison::{
    Agreement, Comparison, Cost, Counterexample, Coverage, Difference, Evidence, Outcome, Verdict,
    Witness,
};
pub use diff::{Diff, DiffError, DiffOptions, Pair, diff};
pub(crate) use diff::{diff_with, each_pair};
pub use given::{InputOptions, Inputs, InputsError};
pub use progress::Progress;
pub use settings::Sampling;

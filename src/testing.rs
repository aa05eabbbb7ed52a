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

pub use crate::calls::Calls;
pub use crate::compare::{compare, try_compare};
pub(crate) use crate::compare::{compare_with_appeal, excuse};
pub use crate::diff::{Diff, DiffError, DiffOptions, Pair, diff};
pub(crate) use crate::diff::{diff_with, each_pair};
pub use crate::programs;
pub use crate::sampling::{
    Agreement, ChangedConstant, Comparison, Cost, Counterexample, Coverage, Difference,
    DividingCall, Evidence, HandlerEvidence, InputOptions, Inputs, InputsError, OnChain, Outcome,
    Progress, Sampling, Verdict, Witness,
};

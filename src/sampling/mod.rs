//! What the search over inputs and the search over transactions share: the settings that they take,
//! and the [`Comparison`] that they give.

mod comparison;
mod display;
mod given;
mod on_chain;
mod progress;
pub(crate) mod rerun;
mod semantics;
mod settings;

pub use comparison::{
    Agreement, Comparison, Cost, Counterexample, Coverage, Difference, Evidence, Outcome, Verdict,
    Witness,
};
pub use given::{InputOptions, Inputs, InputsError};
pub use on_chain::{ChangedConstant, DividingCall, HandlerEvidence, OnChain};
pub use progress::Progress;
pub(crate) use semantics::Semantics;
pub use settings::Sampling;

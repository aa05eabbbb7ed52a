//! Evaluation.

mod observe;

pub use observe::Observe;

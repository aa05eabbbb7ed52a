//! One module for each command.

pub mod certify;
pub mod compile;
pub mod completions;
pub mod convert;
pub mod diff;
pub mod eval;
pub mod export_coq;
pub mod fuzz;
pub mod passes;
pub mod replay;
pub mod typecheck;
pub mod verify;

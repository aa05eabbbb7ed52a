//! Tells a Plutus compiler writer whether a pass kept a program's meaning.

pub mod ast;
pub mod compile;
pub mod eval;
pub mod format;
pub mod harness;
pub mod testing;
pub mod types;

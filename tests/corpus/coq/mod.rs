//! The Coq development, on real programs.

mod exports;
mod in_bulk;
#[path = "../../../src/coq/run.rs"]
mod run;

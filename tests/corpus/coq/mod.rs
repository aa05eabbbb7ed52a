//! The Coq development, on real programs.

mod exports;
mod in_bulk;

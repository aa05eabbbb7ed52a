//! The classic syntax: fully parenthesised, as in the specification.

pub(super) mod print;
pub(super) mod read;

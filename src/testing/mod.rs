//! Differential testing.

pub mod programs;

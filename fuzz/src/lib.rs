//! What the fuzz targets share: their first inputs, and the checks on a program that was read.

pub mod check;
pub mod seeds;

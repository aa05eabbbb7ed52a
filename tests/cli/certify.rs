//! `assay certify`.

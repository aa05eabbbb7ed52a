//! `assay eval`.

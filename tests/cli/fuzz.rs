//! `assay fuzz`.

//! `assay convert`.

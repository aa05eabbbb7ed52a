//! `assay diff`.

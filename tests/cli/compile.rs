//! `assay compile`.

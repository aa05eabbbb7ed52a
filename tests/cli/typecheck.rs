//! `assay typecheck`.

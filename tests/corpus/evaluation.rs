//! Corpus tests: evaluation.

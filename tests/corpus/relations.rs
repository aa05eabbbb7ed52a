//! Corpus tests: relations.

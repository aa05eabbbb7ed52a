//! Corpus tests: formats.

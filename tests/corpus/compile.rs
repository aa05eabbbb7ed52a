//! Corpus tests: compile.

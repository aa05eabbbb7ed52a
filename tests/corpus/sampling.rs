//! Corpus tests: sampling.

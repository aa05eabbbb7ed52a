//! Corpus tests: typing.

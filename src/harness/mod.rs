//! What a compiler's test suite calls.

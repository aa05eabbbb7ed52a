//! Exports a certificate as a Coq development.

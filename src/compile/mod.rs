//! Reference passes.

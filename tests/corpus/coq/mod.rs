//! The Coq development, on real programs.

mod exports;
mod in_bulk;
#[path = "../../../src/coq/run.rs"]
mod run;
mod validators;

use std::hash::{DefaultHasher, Hash, Hasher};

/// Whether to run every case, and not a slice.
fn is_whole() -> bool {
    std::env::var_os("ASSAY_COQ_WHOLE").is_some()
}

/// This many of the cases, chosen by `ASSAY_SEED`.
fn slice<T>(cases: Vec<T>, count: usize) -> Vec<T> {
    let seed = std::env::var("ASSAY_SEED").unwrap_or_default();
    let mut cases: Vec<_> = cases.into_iter().enumerate().collect();
    cases.sort_by_key(|(position, _)| {
        let mut hasher = DefaultHasher::new();
        (&seed, position).hash(&mut hasher);
        hasher.finish()
    });
    cases.into_iter().map(|it| it.1).take(if is_whole() { usize::MAX } else { count }).collect()
}

//! Tests on real compiler output. They are ignored by default; `.ci/run` runs them.

mod admission;
mod chain;
mod compile;
mod coq;
mod evaluation;
mod explanations;
mod formats;
mod groups;
mod readers;
mod relations;
mod sampling;
mod simulations;
mod transactions;
mod typing;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// A path inside the corpus, which must exist.
fn corpus(relative: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let path = std::env::var_os("ASSAY_CORPUS").map_or_else(beside, PathBuf::from).join(relative);
    assert!(path.exists(), "{} is missing; set ASSAY_CORPUS to the corpus folder", path.display());
    path
}

/// Every file below a folder of the corpus whose name ends in `suffix`, sorted. There must be one.
fn files(folder: &str, suffix: &str) -> Vec<PathBuf> {
    let (mut pending, mut found) = (vec![corpus(folder)], Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.to_string_lossy().ends_with(suffix) {
            found.push(path);
        }
    }
    assert!(!found.is_empty(), "no {suffix} file in {folder}");
    found.sort();
    found
}

/// The rows of a folder's `cases.tsv`, by column name.
fn cases(folder: &str) -> Vec<HashMap<String, String>> {
    let table = std::fs::read_to_string(corpus(folder).join("cases.tsv")).unwrap();
    let mut rows = table.lines().map(|line| line.split('\t').map(str::to_owned));
    let columns = rows.next().unwrap();
    rows.map(|row| columns.clone().zip(row).collect()).collect()
}

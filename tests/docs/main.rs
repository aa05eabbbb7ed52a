//! The manual, held to the product: its commands run, its code compiles, and its links lead
//! somewhere.

#[cfg(all(unix, feature = "cli"))]
mod commands;
mod layers;
mod links;
mod page;
#[cfg(feature = "cli")]
mod relations;
mod rust_pass;
#[cfg(all(unix, feature = "cli"))]
mod session;
mod snippets;
mod vault;

use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files with this extension at any depth below `folder`, in order.
fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files(&path, extension));
        } else if path.extension().is_some_and(|found| found == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

#[track_caller]
fn assert_none(problems: &[String]) {
    assert!(problems.is_empty(), "\n{}\n", problems.join("\n"));
}

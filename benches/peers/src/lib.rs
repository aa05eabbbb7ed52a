//! What the benchmarks share.

use std::path::{Path, PathBuf};

/// The scripts of the corpus's `applied-scripts` whose name contains the first argument of the
/// command line, with their flat encodings.
pub fn applied_scripts() -> Vec<(String, Vec<u8>)> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus");
    let corpus = std::env::var_os("ASSAY_CORPUS").map_or_else(beside, PathBuf::from);
    let folder = corpus.join("applied-scripts");
    let entries = folder.read_dir().unwrap_or_else(|error| {
        panic!("{}: {error}; set ASSAY_CORPUS to the corpus folder", folder.display())
    });
    let filter = std::env::args().skip(1).find(|it| !it.starts_with('-')).unwrap_or_default();
    let script = |path: PathBuf| {
        let name = path.file_name()?.to_str()?.strip_suffix(".flat")?.to_owned();
        name.contains(&filter).then(|| (name, std::fs::read(&path).unwrap()))
    };
    let mut scripts: Vec<_> = entries.filter_map(|entry| script(entry.unwrap().path())).collect();
    assert!(!scripts.is_empty(), "no script in {} matches", folder.display());
    scripts.sort();
    scripts
}

//! What the benchmarks share.

use std::path::{Path, PathBuf};
use std::time::Instant;

/// A folder of the corpus, which must exist.
pub fn corpus(folder: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus");
    let path = std::env::var_os("ASSAY_CORPUS").map_or_else(beside, PathBuf::from).join(folder);
    assert!(path.is_dir(), "{} is missing; set ASSAY_CORPUS to the corpus folder", path.display());
    path
}

/// The scripts of the corpus's `applied-scripts` whose name contains the first argument of the
/// command line, with their flat encodings.
pub fn applied_scripts() -> Vec<(String, Vec<u8>)> {
    let folder = corpus("applied-scripts");
    let entries = folder.read_dir().unwrap();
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

/// The time of the quickest run, in microseconds.
pub fn least(runs: usize, mut run: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        run();
        start.elapsed().as_secs_f64() * 1e6
    };
    (0..runs).map(time).fold(f64::INFINITY, f64::min)
}

pub fn geometric_mean(numbers: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = numbers.len() as f64;
    (numbers.map(f64::ln).sum::<f64>() / count).exp()
}

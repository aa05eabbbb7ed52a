//! Orders the files of a trace folder.

use super::{Trace, TraceError};
use crate::ast::{Arena, Pass};
use crate::format;
use std::path::{Path, PathBuf};

struct File {
    path: PathBuf,
    stem: String,
    extension: String,
}

impl File {
    /// The `NN` and `PASS` of `NN-PASS.EXT`.
    fn numbered(&self) -> Option<(u64, &str)> {
        let (number, label) = self.stem.split_once('-')?;
        Some((number.parse().ok()?, label))
    }

    fn is_program(&self) -> bool {
        format::language_of(&self.path).is_some()
            || self.extension == "json" && !format::is_other_json(&self.path)
    }

    /// As `01_inline.pir` does, or `01-inline.pir.txt`, which is how Notepad saves it.
    fn seems_a_step(&self) -> bool {
        self.is_program() || self.extension == "txt" && format::language_of(&self.stem).is_some()
    }

    /// The place of one of the Plinth plugin's dumps, whose names end in some random digits.
    fn dump(&self) -> Option<u64> {
        let stem = self.stem.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
        match self.extension.as_str() {
            "pir-flat" if stem.ends_with("_initial") => Some(0),
            "pir-flat" if stem.ends_with("_simplified") => Some(1),
            "tplc-flat" => Some(2),
            "uplc-flat" => Some(3),
            _ => format::older_dump(&self.path).map(|(place, _)| place),
        }
    }
}

pub(super) fn load<'a>(arena: &'a Arena, folder: &Path) -> Result<Trace<'a>, TraceError> {
    let files = list(folder).map_err(|error| TraceError::Io(folder.into(), error))?;
    let (numbered, mut skipped): (Vec<_>, Vec<_>) = files
        .iter()
        .filter(|file| file.stem.starts_with(|c: char| c.is_ascii_digit()))
        .partition(|file| file.numbered().is_some() && file.is_program());
    let mut placed: Vec<_> =
        numbered.into_iter().filter_map(|file| Some((file.numbered()?, &file.path))).collect();
    if placed.is_empty() {
        let dumps = files.iter().filter_map(|file| Some((file.dump()?, &file.path)));
        let first = dumps.clone().map(|(place, _)| place).min();
        let label = |place| if Some(place) == first { "source" } else { Pass::Auto.name() };
        placed.extend(dumps.map(|(place, path)| ((place, label(place)), path)));
    }
    placed.sort();
    skipped.retain(|file| placed.iter().all(|&(_, path)| *path != file.path));
    // A step with a wrong name explains a trace that seems not to start, or to be too short.
    let misnamed = |otherwise| match skipped.iter().find(|file| file.seems_a_step()) {
        Some(file) => TraceError::Misnamed(file.path.clone()),
        None => otherwise,
    };
    if let Some(same) = placed.windows(2).find(|pair| pair[0].0.0 == pair[1].0.0) {
        return Err(TraceError::Ambiguous(same[0].1.clone(), same[1].1.clone()));
    }
    let [((_, first_label), source), steps @ ..] = &placed[..] else {
        return Err(misnamed(TraceError::TooShort(folder.into())));
    };
    if *first_label != "source" {
        return Err(misnamed(TraceError::NoSource(source.into())));
    }
    if steps.is_empty() {
        return Err(misnamed(TraceError::TooShort(folder.into())));
    }
    let passes = steps.iter().map(|&((_, label), path)| {
        let passes = label.split(',').map(str::parse).collect::<Result<Vec<Pass>, _>>();
        passes.map_err(|error| TraceError::UnknownPass(path.clone(), error))
    });
    let passes = passes.collect::<Result<Vec<_>, _>>()?;
    let steps: Vec<_> = passes.iter().zip(steps).map(|(it, step)| (&it[..], &**step.1)).collect();
    let mut trace = Trace::from_files(arena, source, &steps)?;
    trace.skipped = skipped.into_iter().map(|file| file.path.clone()).collect();
    Ok(trace)
}

fn list(folder: &Path) -> std::io::Result<Vec<File>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let text = |part: Option<&std::ffi::OsStr>| {
            part.unwrap_or_default().to_string_lossy().to_lowercase()
        };
        let (stem, extension) = (text(path.file_stem()), text(path.extension()));
        if !stem.starts_with('.') && !path.is_dir() {
            files.push(File { path, stem, extension });
        }
    }
    files.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(files)
}

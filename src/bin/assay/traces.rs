//! Writes trace folders.

use crate::console::Fallible;
use plutus_assay::ast::{AnyTerm, Pass, Program};
use plutus_assay::format::{self, Encoding};
use std::io::Write;
use std::path::Path;
use std::{fs, io};

/// Refuses, before any work, to mix two traces.
pub fn check_folder(folder: &Path) -> Fallible<()> {
    let name = folder.display();
    match fs::read_dir(folder).map(|mut entries| entries.next().is_none()) {
        Ok(false) => {
            Err(format!("{name} is not empty; a trace needs a new or empty folder").into())
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(format!("cannot write a trace to {name}: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes every step or none: the start of a trace would pass for a whole one.
pub fn write(folder: &Path, source: &Program, steps: &[(Pass, Program)]) -> Fallible<()> {
    let failed = |error| format!("cannot write a trace to {}: {error}", folder.display());
    fs::create_dir_all(folder).map_err(failed)?;
    let drafts = tempfile::tempdir_in(folder).map_err(failed)?;
    let steps = steps.iter().map(|(pass, program)| (pass.name(), program));
    let mut names = Vec::new();
    for (number, (label, program)) in [("source", source)].into_iter().chain(steps).enumerate() {
        let extension = if let AnyTerm::Typed(_) = program.term { "pir" } else { "uplc" };
        let name = format!("{number:02}-{label}.{extension}");
        let text = format::write(program, Encoding::Classic)?;
        let mut draft = fs::File::create_new(drafts.path().join(&name)).map_err(failed)?;
        draft.write_all(&text).and_then(|()| draft.sync_all()).map_err(failed)?;
        names.push(name);
    }
    // The source goes last, so an interrupted move leaves a folder that is not a trace.
    for name in names.iter().rev() {
        fs::rename(drafts.path().join(name), folder.join(name)).map_err(failed)?;
    }
    Ok(())
}

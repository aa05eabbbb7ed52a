//! A program after each pass of one compilation.

mod agda;
mod folder;

use crate::ast::{Arena, Pass, Place, Program, UnknownPass};
use crate::format;
use std::io;
use std::path::{Path, PathBuf};

/// A source program, and what each pass made of the program before it.
#[derive(Clone, Debug)]
pub struct Trace<'a> {
    source: Program<'a>,
    steps: Vec<(Vec<Pass>, Program<'a>)>,
    skipped: Vec<PathBuf>,
}

impl<'a> Trace<'a> {
    /// A trace with no steps yet.
    pub fn new(source: Program<'a>) -> Self {
        Trace { source, steps: Vec::new(), skipped: Vec::new() }
    }

    /// Reads a source and each step's output.
    ///
    /// # Errors
    ///
    /// If a program cannot be read.
    pub fn from_files(
        arena: &'a Arena,
        source: &Path,
        steps: &[(&[Pass], &Path)],
    ) -> Result<Self, TraceError> {
        let mut trace = Trace::new(format::load(arena, source)?);
        for &(passes, path) in steps {
            trace.push(passes, format::load(arena, path)?);
        }
        Ok(trace)
    }

    /// Adds a step: the passes that ran, and their result.
    pub fn push(&mut self, passes: &[Pass], program: Program<'a>) {
        self.steps.push((passes.to_vec(), program));
    }

    /// Reads a folder of `NN-PASS.EXT` files, of the Plinth plugin's dumps, or of the Agda project
    /// that the official `--certify` option writes.
    ///
    /// # Errors
    ///
    /// If the folder is none of these, or a program in it cannot be read.
    pub fn load(arena: &'a Arena, folder: impl AsRef<Path>) -> Result<Self, TraceError> {
        let folder = folder.as_ref();
        if agda::is_project(folder) {
            agda::load(arena, folder)
        } else {
            folder::load(arena, folder)
        }
    }

    /// Numbered files in the folder that were left out: they hold no program, or are not named
    /// `NN-PASS.EXT`.
    pub fn skipped(&self) -> &[PathBuf] {
        &self.skipped
    }

    /// Each step's input, passes and output.
    pub fn pairs(&self) -> impl Iterator<Item = (&Program<'a>, &[Pass], &Program<'a>)> {
        self.programs()
            .zip(&self.steps)
            .map(|(before, (passes, after))| (before, &passes[..], after))
    }

    /// The source, then each step's output.
    pub fn programs(&self) -> impl Iterator<Item = &Program<'a>> {
        [&self.source].into_iter().chain(self.steps.iter().map(|(_, program)| program))
    }
}

impl<'a> Extend<(Pass, Program<'a>)> for Trace<'a> {
    fn extend<I: IntoIterator<Item = (Pass, Program<'a>)>>(&mut self, steps: I) {
        steps.into_iter().for_each(|(pass, program)| self.push(&[pass], program));
    }
}

/// Why a folder is not a trace.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// The folder, or a file in it, cannot be opened.
    #[error("cannot read {}: {}", .0.display(), .1)]
    Io(PathBuf, #[source] io::Error),
    /// A program cannot be read.
    #[error(transparent)]
    Program(#[from] format::Error),
    /// There are fewer than two programs.
    #[error("{} is not a trace: it needs `00-source.EXT` and at least one `NN-PASS.EXT`, such as `01-inline.pir`", .0.display())]
    TooShort(PathBuf),
    /// The first file is not the source.
    #[error("{} comes first in the trace, so it must be named `NN-source.EXT`", .0.display())]
    NoSource(PathBuf),
    /// Two files claim one place.
    #[error("{} and {} have the same place in the trace; remove or renumber one", .0.display(), .1.display())]
    Ambiguous(PathBuf, PathBuf),
    /// A file is named after no pass.
    #[error("{}: {}", .0.display(), .1)]
    UnknownPass(PathBuf, #[source] UnknownPass),
    /// An Agda module is not as the official certifier writes it.
    #[error("{0}: expected {1}")]
    Agda(Place, &'static str),
    /// No module of an Agda project says which passes ran.
    #[error("no module in {} lists the passes; restore the one that is named after the certificate", .0.display())]
    NoPassList(PathBuf),
    /// The trace is incomplete without a file whose name is nearly that of a step.
    #[error("{} is not named `NN-PASS.EXT`, such as `01-inline.pir`; rename it", .0.display())]
    Misnamed(PathBuf),
}

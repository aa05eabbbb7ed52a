//! The options that write a report to a file.

use crate::console::Fallible;
use plutus_assay::format;
use plutus_assay::report::Junit;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct ReportArgs {
    /// Write a self-contained web page, whatever the verdict
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub junit: JunitArgs,
}

#[derive(clap::Args)]
pub struct JunitArgs {
    /// Write JUnit XML, whatever the verdict
    #[arg(long = "junit", value_name = "FILE")]
    path: Option<PathBuf>,
}

impl ReportArgs {
    /// Refuses, before any work, a path that cannot be written or is one of the command's `others`.
    pub fn check<'p>(&'p self, others: impl Iterator<Item = &'p PathBuf> + Clone) -> Fallible<()> {
        self.junit.check(others.clone())?;
        let others = others.chain(&self.junit.path);
        self.html.as_ref().map_or(Ok(()), |path| check_output("--html", path, others))
    }
}

impl JunitArgs {
    /// As [`ReportArgs::check`].
    pub fn check<'p>(&self, others: impl Iterator<Item = &'p PathBuf>) -> Fallible<()> {
        self.path.as_ref().map_or(Ok(()), |path| check_output("--junit", path, others))
    }

    pub fn save(&self, report: impl Into<Junit>) -> Fallible<()> {
        let Some(path) = &self.path else { return Ok(()) };
        save(path, &report.into().to_string())
    }
}

/// The path may be that of a pipe, whose reader may go away.
pub fn save(path: &Path, report: &str) -> Fallible<()> {
    match format::save(path, report.as_bytes()) {
        Err(format::Error::Write { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        saved => Ok(saved?),
    }
}

/// Refuses, before any work, a path that cannot be written or is one of the command's `others`.
pub fn check_output<'p>(
    option: &str,
    path: &Path,
    mut others: impl Iterator<Item = &'p PathBuf>,
) -> Fallible<()> {
    let is_program = format::language_of(path).is_some()
        || path.extension().is_some_and(|extension| extension == "json");
    let problem = match resolved(path) {
        _ if path.is_dir() => "it is a folder",
        None => "its folder does not exist",
        // `--html before.pir after.pir` has lost its file name, and a folder's programs are inputs too.
        Some(_) if is_program && path.is_file() => "that would replace a program",
        own if others.any(|other| resolved(format::split_title(other).0) == own) => {
            "the command already uses that file"
        }
        Some(_) => return Ok(()),
    };
    Err(format!("{option} cannot write {}: {problem}", path.display()).into())
}

/// One spelling for a file, which need not exist yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok().or_else(|| {
        let folder = std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?;
        folder.is_dir().then_some(folder.join(path.file_name()?))
    })
}

//! Certifies each program of one build against its namesake in another.

use super::{IllFormed, Options, Report, Trace, Verdict};
use crate::ast::Pass;
use crate::testing::{self, DiffError};
use serde::Serialize;
use std::path::Path;

/// The checks of two folders or two blueprints. It prints as a table, then what went wrong.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Builds {
    /// The worst verdict of a pair. It is unproven at best if a program was removed or added.
    pub verdict: Verdict,
    /// At least one, in order of path and then of place in a blueprint.
    pub pairs: Vec<BuildPair>,
    /// The programs that only the first build has.
    pub removed: Vec<String>,
    /// The programs that only the second has.
    pub added: Vec<String>,
}

/// A program of both builds.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BuildPair {
    /// Its path in the folder, or its title.
    pub name: String,
    /// Its steps. [`builds`] makes one.
    #[serde(flatten)]
    pub report: Report,
}

impl Builds {
    /// The verdict on programs that were checked one by one, each with its name. It is unproven if
    /// there are none.
    pub fn of(reports: impl IntoIterator<Item = (String, Report)>) -> Self {
        let pairs: Vec<_> =
            reports.into_iter().map(|(name, report)| BuildPair { name, report }).collect();
        let verdict =
            pairs.iter().map(|pair| pair.report.verdict).max().unwrap_or(Verdict::Unproven);
        Builds { verdict, pairs, removed: Vec::new(), added: Vec::new() }
    }
}

/// Why two builds could not be checked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BuildsError {
    /// They cannot be read, or have no program in common.
    #[error(transparent)]
    Unpaired(#[from] DiffError),
    /// The program of this name in the first build is not well formed.
    #[error("{0}: {1}")]
    IllFormed(String, Box<IllFormed>),
}

/// Checks the programs of two folders by name, or the validators of two blueprints by title, as
/// [`testing::diff`] pairs them. Each pair is one step of `passes`.
///
/// # Errors
///
/// If a program cannot be read, or one of `before` is ill scoped or ill typed.
pub fn builds(
    before: impl AsRef<Path>,
    after: impl AsRef<Path>,
    passes: &[Pass],
    options: &Options,
) -> Result<Builds, BuildsError> {
    let sampling = testing::Sampling { observe: options.observe, ..options.sampling.clone() };
    let (pairs, [removed, added]) = testing::each_pair(
        [before.as_ref(), after.as_ref()],
        &sampling,
        |name, [before, after], sampling| {
            let mut trace = Trace::new(before);
            trace.push(passes, after);
            let report = super::trace(&trace, &Options { sampling, ..options.clone() });
            let report =
                report.map_err(|error| BuildsError::IllFormed(name.into(), error.into()))?;
            Ok(BuildPair { name: name.into(), report })
        },
    )?;
    let pairs = pairs.into_iter().collect::<Result<Vec<_>, BuildsError>>()?;
    let best =
        if removed.is_empty() && added.is_empty() { Verdict::Certified } else { Verdict::Unproven };
    let verdict = pairs.iter().map(|pair| pair.report.verdict).fold(best, Verdict::max);
    Ok(Builds { verdict, pairs, removed, added })
}

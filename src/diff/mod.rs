//! Regression checks: compares two files, two folders or two blueprints.

mod pairing;
mod report;
mod schemas;

pub use report::{Diff, Pair};

use crate::ambiguity::{self, Ambiguity};
use crate::ast::{AnyTerm, Arena, Program, Source};
use crate::compare::compare_with_appeal;
use crate::eval::Observe;
use crate::format::{self, LoadOptions, Loaded, PlutusVersion};
use crate::sampling::Sampling;
use crate::{ledger, types};
use pairing::{Job, Side};
use rayon::prelude::*;
use std::path::{Path, PathBuf};

/// The settings of [`diff`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DiffOptions {
    /// How each pair is compared.
    pub sampling: Sampling,
    /// By how many percent the processor or memory cost of a pair may grow.
    pub max_cost_growth: Option<f64>,
    /// The one validator to take from blueprints.
    pub validator: Option<String>,
}

/// Why [`diff`] could not compare its arguments.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DiffError {
    /// A program cannot be read.
    #[error(transparent)]
    Unreadable(#[from] format::Error),
    /// A program of the first argument is ill scoped or ill typed.
    #[error("the first program, {file}, is ill formed: {error}")]
    IllFormed {
        /// The file's name.
        file: String,
        /// What is wrong with it.
        error: types::Error,
    },
    /// A program of the first argument is ill typed as it was read, and its file is ambiguous.
    #[error("{ambiguity}\nas the file was read: {error}")]
    #[non_exhaustive]
    Ambiguous {
        /// Where it may have been misread.
        ambiguity: Box<Ambiguity>,
        /// What is wrong with that reading.
        error: types::Error,
    },
    /// A folder cannot be listed.
    #[error("cannot read {}: {error}", path.display())]
    Folder {
        /// The folder, or the entry of it.
        path: PathBuf,
        /// The cause.
        error: std::io::Error,
    },
    /// One argument is a folder and the other is not.
    #[error("{} is a folder, but {} is not", folder.display(), other.display())]
    NotBothFolders {
        /// The one that is.
        folder: PathBuf,
        /// The one that is not.
        other: PathBuf,
    },
    /// No program of one argument has the name of one in the other.
    #[error("{} and {} have no program of the same name", before.display(), after.display())]
    NothingInCommon {
        /// The first argument.
        before: PathBuf,
        /// The second.
        after: PathBuf,
    },
}

/// Compares two programs, the programs of two folders by name, or the validators of two
/// blueprints by title. Pairs run in parallel, which does not change the result.
pub fn diff(
    before: impl AsRef<Path>,
    after: impl AsRef<Path>,
    options: &DiffOptions,
) -> Result<Diff, DiffError> {
    diff_with(before.as_ref(), after.as_ref(), options, |_, _| ()).map(|(diff, _)| diff)
}

/// [`diff`], and what `inspect` makes of each pair while its programs are in memory.
pub(crate) fn diff_with<T: Send>(
    before: &Path,
    after: &Path,
    options: &DiffOptions,
    inspect: impl Fn([&Program<'_>; 2], &Pair) -> T + Sync,
) -> Result<(Diff, Vec<T>), DiffError> {
    let mut pairing = pairing::pair(before, after, options.validator.as_deref())?;
    if options.sampling.observe == Observe::Chain {
        pairing.take_each_script_once();
    }
    let progress = &options.sampling.progress;
    progress.expect_pairs(pairing.jobs.len());
    let run = |job| {
        let arena = Arena::new();
        let (programs, pair) = compare(&arena, job, options)?;
        let seen = inspect(programs.each_ref(), &pair);
        progress.add_pair();
        Ok((pair, seen))
    };
    let done: Vec<Result<_, DiffError>> = pairing.jobs.par_iter().map(run).collect();
    let (pairs, seen) = done.into_iter().collect::<Result<_, _>>()?;
    let [removed, added] = pairing.unmatched;
    Ok((Diff { pairs, removed, added, single: pairing.single }, seen))
}

/// What `check` makes of each pair that [`diff`] would compare, given its name and how to sample it;
/// and the names that only one side has.
pub(crate) fn each_pair<T: Send>(
    [before, after]: [&Path; 2],
    sampling: &Sampling,
    check: impl for<'a> Fn(&str, [Program<'a>; 2], Sampling) -> T + Sync,
) -> Result<(Vec<T>, [Vec<String>; 2]), DiffError> {
    let mut pairing = pairing::pair(before, after, None)?;
    pairing.take_each_script_once();
    let run = |job: &Job| {
        let (arena, mut sampling) = (Arena::new(), sampling.clone());
        let [before, after] = job.sides.each_ref().map(|side| load(&arena, side, sampling.plutus));
        job.sides.iter().try_for_each(|side| side.describe(&mut sampling.calls))?;
        Ok(check(&job.name, [before?.program, after?.program], sampling))
    };
    let done: Vec<Result<T, DiffError>> = pairing.jobs.par_iter().map(run).collect();
    Ok((done.into_iter().collect::<Result<_, _>>()?, pairing.unmatched))
}

fn compare<'a>(
    arena: &'a Arena,
    job: &Job,
    options: &DiffOptions,
) -> Result<([Program<'a>; 2], Pair), DiffError> {
    let mut sampling = options.sampling.clone();
    let [before, after] = job.sides.each_ref().map(|side| load(arena, side, sampling.plutus));
    let (before, after) = (before?, after?);
    sampling.runs_anyway = options.max_cost_growth.is_some();
    if sampling.observe == Observe::Chain {
        job.sides.iter().try_for_each(|side| side.describe(&mut sampling.calls))?;
    } else if let Some((blueprint, validator)) = job.sides.iter().find_map(Side::validator) {
        let count = (sampling.samples / 50).clamp(1, schemas::MOST_INPUTS);
        sampling.inputs = sampling.inputs.followed_by(schemas::inputs(
            blueprint,
            validator,
            count,
            sampling.seed,
        ));
    }
    let comparison =
        compare_with_appeal(&before.program, &after.program, &[], &sampling).map_err(|error| {
            match ambiguity::in_type(&before.program) {
                Some(found) => DiffError::Ambiguous { ambiguity: Box::new(found), error },
                None => DiffError::IllFormed { file: job.sides[0].name(), error },
            }
        })?;
    let mut comparison = match lost_admission([&before, &after], &sampling) {
        Some(refusal) => comparison.doubted(refusal),
        None => comparison,
    };
    for constant in comparison.chain.iter_mut().flat_map(|chain| &mut chain.constants) {
        constant.hash_of =
            job.hashes().find(|(_, hashes)| constant.holds(*hashes)).map(|it| it.0.to_owned());
    }
    let growth = comparison.evidence.cost_growth();
    let too_costly =
        growth.zip(options.max_cost_growth).is_some_and(|(growth, most)| growth > most);
    let pair = Pair { name: job.name.clone(), cost_growth: growth, too_costly, comparison };
    Ok(([before.program, after.program], pair))
}

/// Why a ledger that was named would run the first program and not the second.
fn lost_admission(sides: [&Loaded<'_>; 2], sampling: &Sampling) -> Option<String> {
    let programs = sides.map(|side| &side.program);
    let names_language = programs.iter().any(|program| program.plutus_version().is_some());
    if !names_language && sampling.protocol.is_none() {
        return None;
    }
    let ledgers = sampling.ledgers(programs);
    let [first, second] = [0, 1].map(|side| {
        let AnyTerm::Untyped(_) = programs[side].term else { return None };
        ledger::refusal(ledgers[side], sides[side].to_script())
    });
    second.filter(|_| first.is_none()).map(|refusal| format!("after the change, {refusal}"))
}

fn load<'a>(
    arena: &'a Arena,
    side: &Side,
    plutus: Option<PlutusVersion>,
) -> Result<Loaded<'a>, format::Error> {
    let Some((_, validator)) = side.validator() else {
        let options = LoadOptions { plutus, ..LoadOptions::default() };
        return format::load_with(arena, &side.path, &options);
    };
    let name = side.name();
    let mut program = validator.script.program(arena).map_err(|error| error.within(&name))?;
    program.source = Some(Source::new(arena.text(&name), ""));
    format::note_path(arena, &mut program, &side.path, Some(&validator.title));
    let program = program.with_plutus_version(validator.script.version.or(plutus));
    Ok(Loaded { program, script: Some(validator.script.clone()) })
}

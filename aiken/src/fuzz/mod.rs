//! Makes more work for the optimiser, from variants of the project's own sources.
//!
//! The sources are edited, and not the generated code, since the optimiser may assume whatever the
//! code generator ensures. So each finding is an Aiken program that anyone can build.

mod edits;

use crate::blueprint::Listed;
use crate::compiler::{Build, Error, Sources, Stages, Unoptimised};
use crate::console::Fallible;
use crate::pairs::Pair;
use edits::Edit;
use std::fmt::{self, Display, Formatter};
use std::fs;
use std::num::NonZeroUsize;

/// A variant on which the compiler panicked.
#[derive(serde::Serialize)]
pub struct Crash {
    edit: String,
    message: String,
}

impl Display for Crash {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "with {}, Aiken crashed: {}", self.edit, self.message)
    }
}

/// Up to `count` variants, in an order that the seed chooses. An edit is passed over if it is ill
/// typed or changes none of `validators`.
pub fn variants(
    sources: &Sources,
    build: &Build,
    validators: &[Listed],
    count: NonZeroUsize,
    seed: u64,
) -> Fallible<(Vec<Pair>, Vec<Crash>)> {
    let originals = validators.iter().map(|&listed| Ok((listed, build.generate(listed.0)?)));
    let mut originals = originals.collect::<Result<Vec<_>, Error>>()?;
    let (mut pairs, mut crashes) = (Vec::new(), Vec::new());
    for edit in edits::shuffled(&build.modules, sources.root(), seed) {
        if pairs.len() + crashes.len() == count.get() {
            break;
        }
        // An edit of a library may change many validators, so they take turns.
        originals.rotate_left(1);
        match with_edit(&edit, || first_changed(sources, build, &originals))? {
            Ok(Some(((validator, entry), stages))) => pairs.push(Pair {
                name: format!("{} with {edit}", validator.name),
                title: entry.title.clone(),
                script: stages.optimised().script().clone(),
                stages,
            }),
            Ok(None) | Err(Error::Rejected(_)) => {}
            Err(Error::Crashed(message)) => crashes.push(Crash { edit: edit.to_string(), message }),
        }
    }
    if pairs.is_empty() && crashes.is_empty() {
        return Err(
            "there is nothing to fuzz: no edit of an operator or a literal changes a validator"
                .into(),
        );
    }
    Ok((pairs, crashes))
}

/// Edits the private copy of the sources for as long as `work` runs.
fn with_edit<T>(edit: &Edit, work: impl FnOnce() -> T) -> Fallible<T> {
    let path = &edit.module.input_path;
    let write = |text: &str| {
        fs::write(path, text).map_err(|error| format!("cannot write {}: {error}", path.display()))
    };
    write(&edit.applied())?;
    let result = work();
    write(&edit.module.code)?;
    Ok(result)
}

fn first_changed<'b>(
    sources: &Sources,
    original: &Build,
    originals: &[(Listed<'b>, Unoptimised)],
) -> Result<Option<(Listed<'b>, Stages)>, Error> {
    let build = Build::new(sources, &original.settings)?;
    for (listed, before) in originals {
        let validator = build.validators.iter().find(|it| it.name == listed.0.name);
        let after = build.generate(validator.expect("no edit renames a validator"))?;
        if after.stage.script() != before.stage.script() {
            return Ok(Some((*listed, after.optimise()?)));
        }
    }
    Ok(None)
}

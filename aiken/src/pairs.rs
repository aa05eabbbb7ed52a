//! Certifies each validator's unoptimised program against a script.

use crate::compiler::Stages;
use crate::console::Fallible;
use plutus_assay::ast::{Arena, Pass, Program};
use plutus_assay::certify::{self, Builds, Options, Trace};
use plutus_assay::format::{Blueprint, PlutusVersion, Script, ScriptHash};
use rayon::prelude::*;
use std::sync::Arc;

/// What the compiler made of a validator, and the script that should mean the same.
pub struct Pair {
    /// What reports call it.
    pub name: String,
    /// An entry of the blueprint that describes its arguments.
    pub title: String,
    pub stages: Stages,
    pub script: Script,
}

impl Pair {
    pub fn is_stale(&self) -> bool {
        self.stages.optimised().script().flat() != self.script.flat()
    }

    pub fn hash(&self) -> ScriptHash {
        self.script.hash(PlutusVersion::V3)
    }

    /// Aiken allows no `-` in a module's name, so two validators never share a file.
    pub fn file_name(&self) -> String {
        self.name.replace('/', "-")
    }

    /// The script, with the source's names if it came from the source.
    fn last<'a>(&self, arena: &'a Arena) -> Fallible<Program<'a>> {
        match self.is_stale() {
            true => Ok(self.script.program(arena)?),
            false => self.stages.optimised().program(arena),
        }
    }

    /// One step, from the unoptimised program to the script.
    fn ends<'a>(&self, arena: &'a Arena, passes: &[Pass]) -> Fallible<Trace<'a>> {
        let mut trace = Trace::new(self.stages.unoptimised.program(arena)?);
        trace.push(if passes.is_empty() { &[Pass::Auto] } else { passes }, self.last(arena)?);
        Ok(trace)
    }

    /// Each step of the optimiser, and one more to a stale script.
    pub fn steps<'a>(&self, arena: &'a Arena) -> Fallible<Trace<'a>> {
        let mut trace = Trace::new(self.stages.unoptimised.program(arena)?);
        for stage in &self.stages.steps {
            trace.push(&[Pass::Auto], stage.program(arena)?);
        }
        if self.is_stale() {
            trace.push(&[Pass::Auto], self.last(arena)?);
        }
        Ok(trace)
    }
}

/// Checks each pair as one step, on all cores. On real validators, going by the optimiser's own
/// steps takes longer and proves no more.
pub fn certify<'a>(
    arena: &'a Arena,
    pairs: &[Pair],
    blueprint: &Arc<Blueprint>,
    passes: &[Pass],
    options: &Options,
) -> Fallible<(Vec<Trace<'a>>, Builds)> {
    let mut jobs = Vec::new();
    for pair in pairs {
        let mut options = options.clone();
        options.sampling.calls.describe(Arc::clone(blueprint), Some(&pair.title))?;
        jobs.push((&pair.name, pair.ends(arena, passes)?, options));
    }
    let checked = jobs.par_iter().map(|(name, trace, options)| {
        let report = certify::trace(trace, options).map_err(|error| format!("{name}: {error}"))?;
        Ok(((*name).clone(), report))
    });
    let builds = Builds::of(checked.collect::<Result<Vec<_>, String>>()?);
    Ok((jobs.into_iter().map(|(_, trace, _)| trace).collect(), builds))
}

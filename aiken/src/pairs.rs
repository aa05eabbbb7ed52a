//! Certifies each validator's unoptimised program against a script.

use crate::compiler::Stages;
use crate::console::Fallible;
use plutus_assay::ast::{Arena, Pass, Program};
use plutus_assay::certify::{self, Builds, IllFormed, Options, Report, Trace, Verdict};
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

/// Checks the pairs on all cores. The traces are those that the verdicts speak of.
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
        // A label is a claim about the whole optimiser, which its steps would not bear out.
        let steps = passes.is_empty().then(|| pair.steps(arena)).transpose()?;
        jobs.push((&pair.name, pair.ends(arena, passes)?, steps, options));
    }
    let checked = jobs.into_par_iter().map(|(name, ends, steps, options)| {
        let (trace, report) =
            check(ends, steps, &options).map_err(|error| format!("{name}: {error}"))?;
        Ok((trace, (name.clone(), report)))
    });
    let (traces, reports): (Vec<_>, Vec<_>) = checked.collect::<Result<_, String>>()?;
    Ok((traces, Builds::of(reports)))
}

/// One step makes the smaller certificate, but several small ones may be proved where it is not.
fn check<'a>(
    ends: Trace<'a>,
    steps: Option<Trace<'a>>,
    options: &Options,
) -> Result<(Trace<'a>, Report), IllFormed> {
    let whole = certify::trace(&ends, options)?;
    let Some(steps) = steps.filter(|_| whole.verdict == Verdict::Unproven) else {
        return Ok((ends, whole));
    };
    // The ends have been sampled, so more samples are spent only on steps that all have proofs.
    let mut proofs_only = options.clone();
    proofs_only.sampling.samples = 0;
    let mut stepwise = certify::trace(&steps, &proofs_only)?;
    if stepwise.verdict == Verdict::Certified && options.sampling.samples > 0 {
        stepwise = certify::trace(&steps, options)?;
    }
    // A refuted step does not refute the script, since a later one may make up for it.
    Ok(if stepwise.verdict == Verdict::Certified { (steps, stepwise) } else { (ends, whole) })
}

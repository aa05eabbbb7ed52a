//! Compares two scripts as the ledger runs them: is there a transaction that only one accepts?
//!
//! A [draft](draft) is a transaction that the ledger could build, with one call of the script. The
//! [tracer](trace) lists the tests that a script makes of it, an [edit](edit) makes one of them go
//! another way, and the [search](explore) decides which. If no difference is found, the
//! [evidence](evidence) says whether accepted calls went through all the code that
//! [changed](align).

mod align;
mod cells;
mod describe;
mod draft;
mod edit;
mod evidence;
mod explore;
mod fit;
mod given;
mod learn;
#[cfg(test)]
mod tests;
mod trace;
mod witness;

use crate::ast::{AnyTerm, Arena, Program, uplc};
use crate::kernel::simulate::Domain;
use crate::sampling::{Agreement, Comparison, Coverage, Sampling, Verdict};
use crate::sampling::{ChangedConstant, OnChain};
use evidence::Changes;
use explore::{Findings, Scripts};

/// Both programs are well formed, and have types that correspond.
pub(crate) fn compare(
    programs: [&Program<'_>; 2],
    known: Option<Agreement>,
    sampling: &Sampling,
) -> Comparison {
    let unevaluated = Comparison::unevaluated(programs.map(|it| it.term.size()));
    if sampling.samples == 0 || (known.is_some() && !sampling.runs_anyway) {
        let verdict = if known.is_some() { Verdict::Agree } else { Verdict::Inconclusive };
        return Comparison { verdict, proof: known, ..unevaluated };
    }
    let comparison = Comparison { proof: known, ..unevaluated };
    run(&Arena::new(), programs, sampling, comparison.clone())
        .unwrap_or_else(|why| Comparison { note: Some(why), ..comparison })
}

impl Sampling {
    /// The calls that would be sampled, as a proof may take them. `None` if the scripts cannot be
    /// given the same, or take a parameter that is not `Data`.
    pub(crate) fn domain(&self, programs: [&Program<'_>; 2]) -> Option<Domain> {
        if self.calls.takes_constant() {
            return None;
        }
        let arena = Arena::new();
        let [first, second] = programs.map(|it| Some((it.term, untyped(&arena, it).ok()?)));
        let (interface, _) = learn::interface(&arena, programs, [first?, second?], self).ok()?;
        Some(interface.domain())
    }
}

/// The script that the tracer runs for a program. A typed one is compiled for it.
fn untyped<'a>(arena: &'a Arena, program: &Program<'a>) -> Result<uplc::Term<'a>, String> {
    if let AnyTerm::Untyped(term) = program.term {
        return Ok(term);
    }
    let steps = crate::compile::pipeline(arena, program, &Default::default());
    match steps.map_err(|error| format!("a program cannot be made a script: {error}"))?.pop() {
        Some((_, Program { term: AnyTerm::Untyped(term), .. })) => Ok(term),
        _ => unreachable!("the pipeline ends in UPLC"),
    }
}

/// The error is why the scripts cannot be given the same calls.
fn run<'a>(
    arena: &'a Arena,
    programs: [&Program<'a>; 2],
    sampling: &'a Sampling,
    mut comparison: Comparison,
) -> Result<Comparison, String> {
    let is_proved = comparison.proof.is_some();
    let terms = [
        (programs[0].term, untyped(arena, programs[0])?),
        (programs[1].term, untyped(arena, programs[1])?),
    ];
    let (interface, learnt) = learn::interface(arena, programs, terms, sampling)?;
    let both = match programs.map(|it| it.term) {
        [AnyTerm::Untyped(before), AnyTerm::Untyped(after)] => Some([before, after]),
        _ => None,
    };
    let constants =
        both.and_then(align::changed_constants).into_iter().flatten().map(ChangedConstant::new);
    let mut chain = OnChain {
        plutus: interface.language,
        parameters: interface.parameters.len(),
        learnt,
        handlers: Vec::new(),
        changed_branches: 0,
        unreached_branches: 0,
        gaps: Vec::new(),
        constants: constants.collect(),
        vocabulary: interface.vocabulary().into(),
    };
    let changed = both.filter(|_| !is_proved).map(align::changed_branches);
    let model = learn::model(interface.language, sampling)?;
    let scripts = Scripts::new(terms, changed.as_ref(), &model);
    let inputs = sampling.inputs.chosen_for(programs, Some(interface.language));
    let (given, note) = given::drafts(&inputs, &interface, sampling.seed);
    let findings = explore::search(&scripts, &interface, given, sampling);
    chain.handlers = evidence::handlers(&interface, &findings);
    let Findings { evidence, reached, found, .. } = &findings;
    comparison.evidence = crate::sampling::Evidence {
        size: comparison.evidence.size,
        coverage: reached.each_ref().map(|it| Coverage::of(&it.by_any)),
        reached: reached.each_ref().map(|it| it.by_any.clone()),
        ..evidence.clone()
    };
    let witness = |found| witness::counterexample(programs, &scripts, &interface, sampling, found);
    comparison.counterexample = found.as_ref().map(witness).transpose()?;
    if found.is_none() && !is_proved {
        chain.gaps = evidence::unaccepted(&interface, &findings, &chain.handlers);
        for (side, name) in ["before", "after"].into_iter().enumerate() {
            let changes = Changes::of(
                &scripts.prepared[side],
                changed.as_ref().map(|it| &it[side]),
                &reached[side],
            );
            chain.changed_branches += changes.count;
            chain.unreached_branches += changes.unreached.len();
            chain.gaps.extend(changes.gap(name));
        }
    }
    comparison.verdict = match found {
        Some(_) => Verdict::Refuted,
        None if chain.gaps.is_empty() => Verdict::Agree,
        None => Verdict::Inconclusive,
    };
    let advice = "--inputs takes real calls or transactions that have what is missing, and \
                  --time searches for longer";
    comparison.note = note.or((!chain.gaps.is_empty()).then(|| advice.to_owned()));
    Ok(Comparison { chain: Some(chain), ..comparison })
}

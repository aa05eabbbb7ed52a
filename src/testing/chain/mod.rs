//! Compares two scripts as the ledger runs them: is there a transaction that only one accepts?
//!
//! A [draft](draft) is a transaction that the ledger could build, with one call of the script. The
//! [tracer](trace) lists the tests that a script makes of it, an [edit](edit) makes one of them go
//! another way, and the [search](search) decides which. If no difference is found, the
//! [evidence](evidence) says whether accepted calls went through all the code that
//! [changed](align).

mod align;
mod cells;
mod describe;
mod draft;
mod edit;
mod evidence;
mod given;
mod interface;
mod learn;
mod remark;
mod report;
mod schemas;
mod search;
#[cfg(test)]
mod tests;
mod trace;
mod witness;

pub use interface::Calls;
pub(super) use remark::remark_on;
pub use report::{ChangedConstant, DividingCall, HandlerEvidence, OnChain};

use super::appeal::is_proved;
use super::{Agreement, Comparison, Coverage, Sampling, Verdict};
use crate::ast::{AnyTerm, Arena, Program, uplc};
use crate::ledger;
use evidence::Changes;
use search::{Findings, Scripts};

/// Both programs are well formed, and have types that correspond.
pub(super) fn compare(programs: [&Program<'_>; 2], sampling: &Sampling) -> Comparison {
    let unevaluated = Comparison::unevaluated(programs.map(|it| it.term.size()));
    let known = known_to_agree(programs, sampling);
    if sampling.samples == 0 || (known.is_some() && !sampling.runs_anyway) {
        let verdict = if known.is_some() { Verdict::Agree } else { Verdict::Inconclusive };
        return Comparison { verdict, proof: known, ..unevaluated };
    }
    let comparison = Comparison { proof: known, ..unevaluated };
    run(&Arena::new(), programs, sampling, comparison.clone())
        .unwrap_or_else(|why| Comparison { note: Some(why), ..comparison })
}

fn known_to_agree(programs: [&Program<'_>; 2], sampling: &Sampling) -> Option<Agreement> {
    let [before, after] = programs;
    let has_older_meaning =
        |protocol| programs.iter().any(|it| ledger::older_meaning(it, protocol).is_some());
    if before.term.alpha_eq(after.term) {
        return Some(Agreement::Identical);
    }
    let is_proved =
        || sampling.end_alike || is_proved(before, after, &[], sampling).unwrap_or(false);
    (!sampling.protocol.is_some_and(has_older_meaning) && is_proved()).then_some(Agreement::Derived)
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
    };
    let changed = both.filter(|_| !is_proved).map(align::changed_branches);
    let model = learn::model(interface.language, sampling)?;
    let scripts = Scripts::new(terms, changed.as_ref(), &model);
    let inputs = sampling.inputs.chosen_for(programs, Some(interface.language));
    let (given, note) = given::drafts(&inputs, &interface, sampling.seed);
    let findings = search::search(&scripts, &interface, given, sampling);
    chain.handlers = evidence::handlers(&interface, &findings);
    let Findings { evidence, reached, found, .. } = &findings;
    comparison.evidence = super::Evidence {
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

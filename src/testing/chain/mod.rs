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
mod report;
mod schemas;
mod search;
mod trace;
mod witness;

pub use interface::Calls;
pub use report::{ChangedConstant, DividingCall, HandlerEvidence, OnChain};

use super::appeal::is_proved;
use super::{Agreement, Comparison, Coverage, Sampling, Verdict};
use crate::ast::{AnyTerm, Arena, Program, Version, uplc};
use crate::eval::{CostModel, Ledger, Prepared};
use crate::format::PlutusVersion;
use crate::ledger::{self, context::shapes};
use evidence::Changes;
use hashbrown::HashSet;
use interface::Interface;
use search::{Findings, Scripts};
use trace::Code;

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

/// Says so if scripts are refuted at another level by an input that the ledger cannot give them.
pub(super) fn remark_on(
    comparison: Comparison,
    programs: [&Program<'_>; 2],
    sampling: &Sampling,
) -> Comparison {
    let stated = programs.iter().find_map(|it| it.plutus_version()).or(sampling.plutus);
    let is_binary = |it: &&Program<'_>| {
        matches!(it.term, AnyTerm::Untyped(_))
            && it.path().and(it.source).is_some_and(|it| it.text.is_empty())
    };
    let are_scripts = stated.is_some() || programs.iter().all(is_binary);
    let Some(counterexample) = comparison.counterexample.as_ref().filter(|_| are_scripts) else {
        return comparison;
    };
    let arena = Arena::new();
    let languages = stated.as_ref().map_or(PlutusVersion::ALL, std::slice::from_ref);
    let arguments = counterexample.data(&arena).unwrap_or_default();
    if languages.iter().any(|&language| ledger::check_context(language, &arguments).is_ok()) {
        return comparison;
    }
    let remark = "the ledger never runs a script on this input; --observe chain compares only the calls that it makes";
    let note =
        comparison.note.iter().map(String::as_str).chain([remark]).collect::<Vec<_>>().join("; ");
    Comparison { note: Some(note), ..comparison }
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

fn scripts<'s>(
    terms: [(AnyTerm<'s>, uplc::Term<'s>); 2],
    changed: &[HashSet<usize>; 2],
    model: &'s CostModel,
) -> Scripts<'s> {
    let codes = [0, 1].map(|side| Code::new(terms[side].1, &changed[side]));
    Scripts { prepared: terms.map(|(term, _)| Prepared::observed(term, model)), codes, model }
}

fn model(language: PlutusVersion, sampling: &Sampling) -> Result<CostModel, String> {
    let ledger = Ledger::new(language, sampling.protocol.unwrap_or(Ledger::NEWEST_PROTOCOL));
    let standard = sampling.variant.map(|variant| CostModel::standard(variant).clone());
    standard.map_or_else(|| ledger.map(Ledger::cost_model).map_err(|error| error.to_string()), Ok)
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
    let (interface, learnt) = interface(arena, programs, terms[0], sampling)?;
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
    let model = model(interface.language, sampling)?;
    let scripts = scripts(terms, &changed.clone().unwrap_or_default(), &model);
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
    let advice = "--inputs takes real calls or transactions that have what is missing, and --time searches for longer";
    comparison.note = note.or((!chain.gaps.is_empty()).then(|| advice.to_owned()));
    Ok(Comparison { chain: Some(chain), ..comparison })
}

/// How the scripts are called, and which parts of that were learnt from the first.
fn interface<'a>(
    arena: &'a Arena,
    programs: [&Program<'a>; 2],
    first: (AnyTerm<'a>, uplc::Term<'a>),
    sampling: &'a Sampling,
) -> Result<(Interface<'a>, Vec<&'static str>), String> {
    let calls = &sampling.calls;
    let declared = programs.map(|it| it.plutus_version().or(sampling.plutus).or(calls.language()));
    if let [Some(before), Some(after)] = declared
        && before != after
    {
        return Err(format!(
            "one script is Plutus {before} and the other {after}, so no call is made of both"
        ));
    }
    let stated = declared[0].or(declared[1]);
    if let Some(language) = stated.filter(|&it| shapes::context(it).is_none()) {
        return Err(format!("the script context of Plutus {language} is not settled"));
    }
    let is_told =
        calls.is_described() || (calls.parameters.is_some() && !calls.purposes.is_empty());
    let model = model(stated.unwrap_or(PlutusVersion::V3), sampling)?;
    let alone =
        (!is_told || stated.is_none()).then(|| scripts([first; 2], &Default::default(), &model));
    let arity = alone.as_ref().map_or(0, learn::arity);
    // Until protocol version 11, only V3 had Plutus Core 1.1.0. No earlier script takes one argument.
    let is_older = programs[0].version < Version::V1_1_0 && arity >= 2;
    let language = stated.unwrap_or(if is_older { PlutusVersion::V2 } else { PlutusVersion::V3 });
    let interface = match &alone {
        _ if calls.is_described() => Interface::described(arena, calls, language)?,
        Some(alone) => learn::interface(alone, calls, language, arity),
        None => {
            let purposes = crate::ledger::Purpose::of_language(language)
                .iter()
                .filter(|it| calls.purposes.contains(it));
            Interface::bare(
                language,
                calls.parameters.unwrap_or(0),
                &purposes.copied().collect::<Vec<_>>(),
            )
        }
    };
    if interface.handlers.is_empty() {
        return Err(format!(
            "a Plutus {language} script has none of the purposes that were asked for"
        ));
    }
    let learnt = [
        (stated.is_none(), "language"),
        (!calls.is_described() && calls.parameters.is_none(), "parameters"),
        (
            !calls.is_described() && calls.purposes.is_empty() && language < PlutusVersion::V3,
            "purposes",
        ),
    ];
    Ok((
        interface,
        learnt.into_iter().filter_map(|(is_learnt, what)| is_learnt.then_some(what)).collect(),
    ))
}

//! The two checks that need no relation: types, and then evaluation.

mod appeal;
mod remark;

pub(crate) use appeal::{compare_with_appeal, excuse};

use crate::ast::groups::{Lowering, is_unsettled};
use crate::ast::{AnyTerm, Arena, DatatypeStyle, Program, Version, uplc};
use crate::eval::Observe;
use crate::input_search::sorts::Sorts;
use crate::input_search::{Findings, search};
use crate::sampling::{Agreement, Comparison, Sampling, Verdict};
use crate::types::{self, Typing};
use crate::{compile, ledger, transaction_search};

/// Compares two programs by their types and by running both on the same inputs.
///
/// They may be in different languages. If `before` is ill scoped or ill typed, nothing can be
/// said: the verdict is inconclusive, with the error as its note. [`try_compare`] returns it.
pub fn compare(before: &Program<'_>, after: &Program<'_>, sampling: &Sampling) -> Comparison {
    try_compare(before, after, sampling).unwrap_or_else(|error| Comparison {
        note: Some(format!("the first program is ill formed: {error}")),
        ..Comparison::unevaluated([before.term.size(), after.term.size()])
    })
}

/// [`compare`], which fails if `before` is ill scoped or ill typed.
pub fn try_compare(
    before: &Program<'_>,
    after: &Program<'_>,
    sampling: &Sampling,
) -> Result<Comparison, types::Error> {
    let compared = compare_in_either_lowering(before, after, sampling)?;
    Ok(match sampling.ledger_conflict([before, after]) {
        Some(conflict) => compared.doubted(conflict),
        None if sampling.observe == Observe::Chain => compared,
        None => remark::remark_on(compared, [before, after], sampling),
    })
}

fn compare_in_either_lowering(
    before: &Program<'_>,
    after: &Program<'_>,
    sampling: &Sampling,
) -> Result<Comparison, types::Error> {
    let found = compare_as_written(before, after, sampling)?;
    if found.counterexample.is_none() {
        return Ok(found);
    }
    let excused = |reason: &str| Comparison {
        verdict: Verdict::Inconclusive,
        note: Some(format!("the programs differ when evaluated, but {reason}")),
        counterexample: None,
        ..found.clone()
    };
    if is_unsettled(before.term) || is_unsettled(after.term) {
        return Ok(excused(
            "the Plutus compiler treats a function of a recursive group differently once a \
             `letrec` inside it is split",
        ));
    }
    // A recursive group may have several meanings, and a compiler that picks another is as right.
    for lowering in Lowering::OF_PLUTUS {
        let arena = Arena::new();
        let [first, second] = [before, after].map(|it| compile::as_lowered(&arena, it, lowering));
        if first.is_none() && second.is_none() {
            break;
        }
        let (first, second) = (first.unwrap_or(*before), second.unwrap_or(*after));
        if compare_as_written(&first, &second, sampling)?.verdict != Verdict::Refuted {
            let optimises =
                if lowering == Lowering::Whole { "does not optimise" } else { "optimises" };
            return Ok(excused(&format!(
                "no difference was found with their recursive groups lowered as the Plutus \
                 compiler does when it {optimises}"
            )));
        }
    }
    Ok(found)
}

fn compare_as_written(
    before: &Program<'_>,
    after: &Program<'_>,
    sampling: &Sampling,
) -> Result<Comparison, types::Error> {
    let arena = Arena::new();
    let first = typing(&arena, before)?;
    let checked = typing(&arena, after).and_then(|second| {
        let both = first.as_ref().zip(second.as_ref());
        let found = both.map(|(first, second)| {
            types::correspondence(&arena, first, second, sampling.datatypes)
        });
        Ok((found.transpose()?.unwrap_or_default(), second))
    });
    let unevaluated = || Comparison::unevaluated([before.term.size(), after.term.size()]);
    Ok(match checked {
        Err(error) if error.is_limit() => {
            Comparison { note: Some(error.to_string()), ..unevaluated() }
        }
        Err(error) => Comparison {
            verdict: Verdict::Refuted,
            defect: Some(error.to_string()),
            ..unevaluated()
        },
        Ok((found, _)) if sampling.observe == Observe::Chain => {
            let known = known_to_agree([before, after], sampling);
            let compared = transaction_search::compare([before, after], known, sampling);
            Comparison { datatypes: found.encoding, ..compared }
        }
        Ok((found, _)) if sampling.samples == 0 => {
            Comparison { datatypes: found.encoding, ..unevaluated() }
        }
        // The inputs are still the datatype's values, whatever type stands in its place.
        Ok((found, _)) if found.replaces && found.encoding != Some(DatatypeStyle::Scott) => {
            let sorts = Sorts::new([first.as_ref(), None], DatatypeStyle::SumsOfProducts);
            judge(search([before, after], &sorts, sampling), found.encoding)
        }
        Ok((types::Correspondence { encoding: datatypes, .. }, second)) => {
            let evaluated = evaluate([before, after], [first.as_ref(), second.as_ref()], sampling);
            Comparison { datatypes: datatypes.or(evaluated.datatypes), ..evaluated }
        }
    })
}

fn known_to_agree(programs: [&Program<'_>; 2], sampling: &Sampling) -> Option<Agreement> {
    let [before, after] = programs;
    let has_older_meaning =
        |protocol| programs.iter().any(|it| ledger::older_meaning(it, protocol).is_some());
    if before.term.alpha_eq(after.term) {
        return Some(Agreement::Identical);
    }
    let is_proved =
        || sampling.end_alike || appeal::is_proved(before, after, &[], sampling).unwrap_or(false);
    (!sampling.protocol.is_some_and(has_older_meaning) && is_proved()).then_some(Agreement::Derived)
}

/// Checks a program, and gives its type if it has one.
fn typing<'a>(arena: &'a Arena, program: &Program<'a>) -> Result<Option<Typing<'a>>, types::Error> {
    match program.term {
        AnyTerm::Typed(_) => types::infer(arena, program).map(Some),
        AnyTerm::Untyped(_) => types::check_scope(program).map(|()| None),
    }
}

fn evaluate<'a>(
    programs: [&Program<'a>; 2],
    typings: [Option<&Typing<'a>>; 2],
    sampling: &Sampling,
) -> Comparison {
    let in_style = |style: Option<DatatypeStyle>| {
        let sorts = Sorts::new(typings, style.unwrap_or_default());
        judge(search(programs, &sorts, sampling), style)
    };
    let untyped = match typings {
        [Some(typing), None] if !typing.datatypes.is_empty() => programs[1],
        [None, Some(typing)] if !typing.datatypes.is_empty() => programs[0],
        _ => return in_style(None),
    };
    if sampling.datatypes.is_some() {
        return in_style(sampling.datatypes);
    }
    // Nothing says how the untyped side represents datatypes, so only what holds in every style
    // that it could have is reported.
    let styles = possible_styles(untyped);
    let mut found: Vec<Comparison> = Vec::new();
    for &style in styles {
        let comparison = in_style(Some(style));
        if comparison.verdict == Verdict::Agree {
            return comparison;
        }
        found.push(comparison);
    }
    let doubtful = found.iter().any(|comparison| comparison.verdict != found[0].verdict);
    let rank = |comparison: &Comparison| (comparison.verdict, comparison.evidence.returned == 0);
    let mut best = found.into_iter().min_by_key(rank).expect("there is a style");
    if doubtful {
        let note = "the programs differ if datatypes are encoded in the other style; --datatypes says which it is";
        best.note = Some(note.to_owned());
    }
    best
}

/// The likeliest first.
fn possible_styles(program: &Program<'_>) -> &'static [DatatypeStyle] {
    use DatatypeStyle::{Scott, SumsOfProducts};
    let is_sum =
        |term: uplc::Term<'_>| matches!(term.node(), uplc::Node::Constr(..) | uplc::Node::Case(..));
    match program.term {
        AnyTerm::Untyped(term) if term.subterms().any(is_sum) => &[SumsOfProducts, Scott],
        _ if program.version < Version::V1_1_0 => &[Scott],
        _ => &[Scott, SumsOfProducts],
    }
}

fn judge(findings: Findings, datatypes: Option<DatatypeStyle>) -> Comparison {
    let Findings { evidence, counterexample, misfits } = findings;
    let verdict = match counterexample {
        Some(_) => Verdict::Refuted,
        None if evidence.returned > 0 => Verdict::Agree,
        None => Verdict::Inconclusive,
    };
    let note = if misfits > 0 {
        Some(format!(
            "{misfits} of the given inputs were not used as given: the programs take no `Data` there"
        ))
    } else if verdict == Verdict::Inconclusive
        && evidence.failed == evidence.samples
        && evidence.samples > 1
    {
        Some("more --samples, or real --inputs, may reach a run that returns".to_owned())
    } else {
        None
    };
    Comparison {
        verdict,
        evidence,
        counterexample,
        defect: None,
        ambiguity: None,
        note,
        datatypes,
        chain: None,
        proof: None,
    }
}

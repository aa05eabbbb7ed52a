//! Works out how two scripts are called: from what is given, and otherwise from the scripts.

use super::explore::{Findings, Scripts, Terms, search};
use super::given;
use crate::ast::{Arena, Program, Version};
use crate::calls::{ANY, Calls, Interface};
use crate::eval::{CostModel, Ledger};
use crate::format::PlutusVersion;
use crate::ledger::Purpose;
use crate::ledger::context::{Constructor, Shape, shapes};
use crate::sampling::{Coverage, Sampling};

/// More parameters than any script is taken to have, unless it is said to.
const MOST_PARAMETERS: usize = 16;
/// The samples of a probe. A script may decode a whole datum before it takes its next argument.
const SAMPLES: usize = 360;
const SAMPLES_FOR_ARITY: usize = 1200;
/// Older Aiken scripts serve two purposes, and wait for a third argument only if the second is this.
const WRAPPED: Shape<'_> = Shape::Sum(&[Constructor { name: "", tag: 1, fields: &[("", ANY)] }]);

pub(super) fn model(language: PlutusVersion, sampling: &Sampling) -> Result<CostModel, String> {
    let ledger = Ledger::new(language, sampling.protocol.unwrap_or(Ledger::NEWEST_PROTOCOL));
    ledger.map(Ledger::cost_model).map_err(|error| error.to_string())
}

/// With the names of what was learnt. The error is why the scripts cannot be given the same calls.
pub(super) fn interface<'a>(
    arena: &'a Arena,
    programs: [&Program<'a>; 2],
    terms: [Terms<'a>; 2],
    sampling: &'a Sampling,
) -> Result<(Interface<'a>, Vec<&'static str>), String> {
    let (calls, stated) = (&sampling.calls, stated_language(programs, sampling)?);
    let lacks_parameters = !calls.is_described() && calls.parameters.is_none();
    let model = model(stated.unwrap_or(PlutusVersion::V3), sampling)?;
    let alone = |side: usize| Scripts::new([terms[side]; 2], None, &model);
    let is_told =
        calls.is_described() || (calls.parameters.is_some() && !calls.purposes.is_empty());
    let taken = if is_told && stated.is_some() { 0 } else { arity(&alone(0)) };
    // A program that takes none fails, or is no script, whatever it is given.
    if let Some(other) =
        lacks_parameters.then(|| arity(&alone(1))).filter(|&it| it != taken && it.min(taken) > 0)
    {
        return Err(format!(
            "one script seems to take {taken} arguments and the other {other}; apply each to its own \
             parameters with `assay convert --param`, or give their number with --parameters"
        ));
    }
    // Until protocol version 11 only V3 had Plutus Core 1.1.0, and only V3 takes one argument.
    let is_older = programs[0].version < Version::V1_1_0 && taken >= 2;
    let language = stated.unwrap_or(if is_older { PlutusVersion::V2 } else { PlutusVersion::V3 });
    let interface = match calls.is_described() {
        true => Interface::described(arena, calls, language)?,
        false => {
            let given = given::purposes(&sampling.inputs.chosen_for(programs, Some(language)));
            without_blueprint(|| alone(0), calls, &given, language, taken)
        }
    };
    if interface.handlers.is_empty() {
        return Err(format!("a Plutus {language} script has none of the purposes that were given"));
    }
    let lacks_purposes =
        !calls.is_described() && calls.purposes.is_empty() && language < PlutusVersion::V3;
    let learnt = [
        (stated.is_none(), "language"),
        (lacks_parameters, "parameters"),
        (lacks_purposes, "purposes"),
    ];
    Ok((interface, learnt.into_iter().filter(|it| it.0).map(|it| it.1).collect()))
}

fn stated_language(
    programs: [&Program<'_>; 2],
    sampling: &Sampling,
) -> Result<Option<PlutusVersion>, String> {
    match programs.map(|it| it.plutus_version().or(sampling.plutus).or(sampling.calls.language())) {
        [Some(before), Some(after)] if before != after => Err(format!(
            "one script is Plutus {before} and the other {after}, so no call is made of both"
        )),
        [Some(language), _] | [_, Some(language)] if shapes::context(language).is_none() => {
            Err(format!("the script context of Plutus {language} is not settled"))
        }
        [before, after] => Ok(before.or(after)),
    }
}

/// What each purpose does in a short search. It does not depend on the seed.
fn probe(scripts: &Scripts<'_>, interface: &Interface<'_>, samples: usize) -> Findings {
    let sampling = Sampling { samples, shrink: false, ..Sampling::default() };
    search(scripts, interface, Vec::new(), &sampling)
}

/// The most arguments that a script takes. `scripts` has it on both sides.
fn arity(scripts: &Scripts<'_>) -> usize {
    let interface = Interface::bare(PlutusVersion::V3, MOST_PARAMETERS, &[Purpose::Mint]);
    probe(scripts, &interface, SAMPLES_FOR_ARITY).handlers[0].most_taken
}

/// The number of parameters and the purposes, where `calls` does not give them. The script is
/// known to be run for those of `given`.
fn without_blueprint<'s, 'p>(
    scripts: impl FnOnce() -> Scripts<'p>,
    calls: &Calls,
    given: &[Purpose],
    language: PlutusVersion,
    arity: usize,
) -> Interface<'s> {
    let all = Purpose::of_language(language);
    let chosen: Vec<_> = all.iter().copied().filter(|it| calls.purposes.contains(it)).collect();
    let left_by = |purposes: &[Purpose]| {
        let left = purposes.iter().map(|it| arity.saturating_sub(it.arguments(language))).min();
        calls.parameters.or(left).unwrap_or(0)
    };
    if !calls.purposes.is_empty() || language >= PlutusVersion::V3 {
        let purposes = if calls.purposes.is_empty() { all } else { &chosen };
        return Interface::bare(language, left_by(purposes), purposes);
    }
    // The first of three arguments may be a datum or a parameter. It is taken for a datum unless
    // nothing is then accepted, and another purpose runs more of the script, or as much and accepts.
    let (scripts, (spend, others)) = (&scripts(), all.split_at(1));
    let reach = |purpose| {
        let interface = Interface::bare(language, left_by(&[purpose]), &[purpose]);
        let found = probe(scripts, &interface, 2 * SAMPLES);
        (Coverage::of(&found.reached[0].by_any).reached, found.handlers[0].accepted)
    };
    let prefers_another = || {
        let spending @ (_, accepted) = reach(Purpose::Spend);
        accepted == 0
            && [Purpose::Mint, Purpose::Withdraw].into_iter().any(|it| reach(it) > spending)
    };
    let spends = match calls.parameters {
        _ if given.contains(&Purpose::Spend) => true,
        Some(parameters) => arity >= parameters + 3,
        None => arity >= 3 && !prefers_another(),
    };
    if !spends {
        let mut wrapping = Interface::bare(language, left_by(others), spend);
        wrapping.handlers[0].redeemer = &WRAPPED;
        let also_spends =
            probe(scripts, &wrapping, SAMPLES).handlers[0].most_taken > left_by(others) + 2;
        return Interface::bare(language, left_by(others), if also_spends { all } else { others });
    }
    // A script that only spends is still waiting for an argument after those of another purpose.
    let found = probe(scripts, &Interface::bare(language, left_by(spend), others), SAMPLES);
    let only_spends = found.handlers.iter().any(|it| it.has_returned_function);
    let does_more = !only_spends || given.iter().any(|it| others.contains(it));
    Interface::bare(language, left_by(spend), if does_more { all } else { spend })
}

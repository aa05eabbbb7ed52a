//! Makes drafts of the inputs that a user gives.

use super::draft::{Attention, Draft, Maker};
use crate::ast::{Arena, Data};
use crate::calls::Interface;
use crate::format;
use crate::ledger::{self, Purpose};
use crate::random::Rng;
use crate::sampling::Inputs;

/// The drafts, and what a note should say of the inputs that are not among them as they were.
pub(super) fn drafts(
    inputs: &Inputs,
    interface: &Interface<'_>,
    seed: u64,
) -> (Vec<Draft>, Option<String>) {
    let (mut drafts, mut problems, mut rng) = (Vec::new(), Vec::new(), Rng(!seed));
    for (number, line) in (1..).zip(inputs.iter()) {
        let arena = Arena::new();
        let arguments: Vec<_> =
            line.iter().filter_map(|it| format::data::from_cbor(&arena, it).ok()).collect();
        let (draft, problem) = draft(&arguments, interface, &mut rng);
        drafts.extend(draft);
        problems.extend(problem.map(|it| format!("input {number} {it}")));
    }
    let note = problems.first().map(|first| {
        format!(
            "{} of the {} given inputs were not run as given; {first}",
            problems.len(),
            inputs.len()
        )
    });
    (drafts, note)
}

/// What the inputs are calls for.
pub(super) fn purposes(inputs: &Inputs) -> Vec<Purpose> {
    let purpose =
        |context: &[u8]| purpose_of(format::data::from_cbor(&Arena::new(), context).as_ref().ok()?);
    inputs.iter().filter_map(|line| purpose(line.last()?)).collect()
}

fn purpose_of(context: &Data<'_>) -> Option<Purpose> {
    let Data::Constr(_, [.., Data::Constr(tag, _)]) = context else { return None };
    Purpose::from_tag(u64::try_from(&*tag.to_big()).ok()?)
}

fn draft(
    arguments: &[Data<'_>],
    interface: &Interface<'_>,
    rng: &mut Rng,
) -> (Option<Draft>, Option<String>) {
    let language = interface.language;
    let purpose = arguments.last().and_then(purpose_of);
    let impossible = ledger::check_context(language, arguments).err();
    let impossible = impossible
        .map(|why| format!("is no call that the ledger makes in Plutus {language}: {why}"));
    let Some(handler) = interface.handlers.iter().position(|it| Some(it.purpose) == purpose) else {
        return (None, impossible.or(Some("is for another purpose".into())));
    };
    let given =
        arguments.len().checked_sub(interface.handlers[handler].purpose.arguments(language));
    let Some(missing) = given.and_then(|given| interface.parameters.len().checked_sub(given))
    else {
        return (None, impossible.or(Some("has more parameters than the scripts take".into())));
    };
    let Some(mut draft) = Draft::given(interface, handler, arguments) else {
        return (None, impossible.or(Some("is too large".into())));
    };
    // A call from a transaction has none of the parameters, which are inside its script.
    let mut maker = Maker { interface, ids: &mut draft.ids, rng };
    let made: Vec<_> =
        interface.parameters[..missing].iter().map(|it| maker.make(it.shapes[0])).collect();
    draft.arguments.splice(..0, made);
    if !interface.has_parameters_of(&draft) {
        return (None, Some("has a parameter that breaks its schema".into()));
    }
    if !interface.may_malform && !interface.malformed(&draft).is_empty() {
        return (None, Some("has a datum or a redeemer that breaks its schema".into()));
    }
    if impossible.is_none() {
        return (Some(draft), (missing > 0).then(|| "lacks parameters, which were made up".into()));
    }
    // What can be mended is still a good place to start from.
    let is_mended = draft.settle(interface, &Attention::default(), rng).is_some()
        && ledger::check_context(language, draft.data(&Arena::new())).is_ok();
    (is_mended.then_some(draft), impossible)
}

//! Gives a step the names of its script's arguments, and an explanation if it has no proof.

use super::checks::{Context, assumptions, check_types, claim};
use super::{Assumption, Options, Relation, Step};
use crate::ast::{Arena, DatatypeStyle, Program};
use crate::display::Vocabulary;
use crate::eval::Observe;
use crate::explain::{Setting, explain};
use crate::search;
use std::sync::Arc;

/// `styles` are those that search tried.
pub(super) fn annotate(
    step: &mut Step,
    programs: [&Program<'_>; 2],
    styles: &[DatatypeStyle],
    context: Context<'_>,
    options: &Options,
) {
    if options.observe == Observe::Chain {
        // Learning the calls takes time, and a derivation has not needed them.
        let learnt = step.proof().map_or_else(context.domain, |it| it.domain().cloned());
        step.vocabulary = options.sampling.calls.vocabulary(learnt.as_ref()).map(Arc::new);
    }
    let Relation::Unproven(mismatch) = &mut step.relation else { return };
    let (arena, unknown) = (Arena::new(), Vocabulary::default());
    let Ok((_, Some([before, after]))) = check_types(&arena, programs, context.inputs) else {
        return;
    };
    // Otherwise the cause is an option, or may be the label, the order or a choice of lowering.
    let is_untyped = before.typing().is_none() && after.typing().is_none();
    let may_part = step.remedy.is_none()
        && (options.observe != Observe::Exact || is_untyped)
        && search::may_simulate(&step.passes)
        && context.style.is_none()
        && !(before.is_disputed() || after.is_disputed());
    let setting = Setting {
        vocabulary: step.vocabulary.as_deref().unwrap_or(&unknown),
        trusts_schemas: assumptions(options).contains(&Assumption::Schemas),
        compares_trees: styles.first().copied().filter(|_| may_part),
    };
    explain(mismatch, &claim([&before, &after], options), setting);
}

//! Says why a step is unproven, in terms that the author of its source can read.
//!
//! Where a search stops depends on its guesses, and may be far from the cause. So if a step may
//! reorder what it does, each program is [unfolded](unfold) by itself into a
//! [tree](tree) of tests, and the first place where the trees [part](parting) is
//! [put in words](wording). Otherwise, or if they do not part, the [site](site) at which search
//! stopped is shown, with its variables and the tests around it.
//!
//! Nothing here bears on a verdict.

mod cases;
mod guards;
mod laws;
mod loops;
mod missing;
mod parting;
mod reading;
mod site;
#[cfg(test)]
mod tests;
mod tree;
mod typed;
mod unfold;
mod way;
mod wording;

use crate::ast::{Arena, DatatypeStyle};
use crate::display::{Call, Composer, Vocabulary};
use crate::kernel::{self, Claim, Kernel, Subject};
use crate::search::Mismatch;
use bumpalo::Bump;
use reading::Reader;
use tree::Trees;
use unfold::Unfolder;

/// A larger step is left as search described it.
const MOST_NODES: usize = 400_000;
/// The work that unfolding and comparing may take, with more for each node.
const BASE_WORK: usize = 100_000;
const WORK_PER_NODE: usize = 400;
const MOST_WORK: usize = 8_000_000;

/// What is known of a step besides its programs.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'s> {
    pub vocabulary: &'s Vocabulary,
    pub trusts_schemas: bool,
    /// The style of datatype, if trees are to be compared, which ignore the order of operations.
    pub compares_trees: Option<DatatypeStyle>,
}

impl<'s> Setting<'s> {
    fn composer(self, bump: &'s Bump) -> Composer<'s> {
        let mut composer = Composer::new(bump, self.vocabulary);
        composer.trusts_schemas = self.trusts_schemas;
        composer
    }
}

/// Rewrites what search reported of `claim`.
pub(crate) fn explain(mismatch: &mut Mismatch, claim: &Claim<'_, '_>, setting: Setting<'_>) {
    let programs = claim.subjects.map(Subject::program);
    let nodes: usize = programs.iter().map(|it| it.term.size()).sum();
    if nodes > MOST_NODES {
        return;
    }
    let work = (BASE_WORK + WORK_PER_NODE * nodes).min(MOST_WORK);
    let style = setting.compares_trees.filter(|_| mismatch.lack.is_some());
    match style.and_then(|style| first_parting(claim, style, setting, work)) {
        Some(found) => *mismatch = Mismatch { at_bound: mismatch.at_bound, ..found },
        None => site::describe(mismatch, programs, setting),
    }
}

fn first_parting(
    claim: &Claim<'_, '_>,
    style: DatatypeStyle,
    setting: Setting<'_>,
    work: usize,
) -> Option<Mismatch> {
    let none = [Call::new()];
    let calls = Some(&setting.vocabulary.calls[..]).filter(|it| !it.is_empty()).unwrap_or(&none);
    let (bump, arena) = (Bump::new(), Arena::new());
    let codes = Kernel::start(&bump, &arena, claim, style).0.programs[0];
    let origins = kernel::origins(&bump, claim.subjects, style);
    let programs = claim.subjects.map(Subject::program);
    let mut trees = Trees::new(&bump, &arena, work);
    calls.iter().find_map(|call| {
        let [before, after] =
            codes.map(|it| Unfolder::new(&mut trees, &origins).run(it, call.len()));
        parting::first(&mut trees, [before?, after?], &mut |parting| {
            let reader = Reader::new(setting.composer(&bump), call);
            wording::describe(parting, reader, (programs, &origins))
        })
    })
}

//! Finds derivations. Nothing here is trusted: a wrong guess only fails, because what it finds goes
//! through [`kernel::check`].

mod facts;
mod footprint;
mod lemmas;
mod mismatch;
mod nodes;
mod one_shot;
mod prover;
mod rearrange;
mod recipe;
pub(crate) mod simulate;
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod unfold;

pub(crate) use mismatch::Lack;
pub use mismatch::{Definition, Mismatch, Subterm};

use crate::ast::groups::Lowering;
use crate::ast::{Arena, DatatypeStyle, Pass};
use crate::kernel::{self, Claim, Derivation, Kernel, Link, Proof, Subject};
use bumpalo::Bump;
use mismatch::Impasse;
use prover::Prover;
use recipe::{Effort, Recipe};
pub(crate) use recipe::{may_simulate, rules};

/// The styles of datatype that are worth trying. They differ only if a side declares a datatype,
/// and only a pass that encodes them can have chosen one.
pub(crate) fn styles(claim: &Claim<'_, '_>, passes: &[Pass]) -> Vec<DatatypeStyle> {
    let encodes = passes.iter().any(|pass| matches!(pass, Pass::Auto | Pass::Datatypes))
        && claim.subjects.iter().any(|subject| subject.declares_datatype());
    [DatatypeStyle::SumsOfProducts]
        .into_iter()
        .chain(encodes.then_some(DatatypeStyle::Scott))
        .collect()
}

/// Proves `claim` by the rules of `passes`, with datatypes in one of `styles`.
pub(crate) fn prove(
    claim: &Claim<'_, '_>,
    passes: &[Pass],
    styles: &[DatatypeStyle],
) -> Result<Proof, Box<Mismatch>> {
    let derivation = find(claim, passes, styles)?;
    kernel::check(claim, derivation).map_err(|refusal| {
        let programs = claim.subjects.map(Subject::program);
        let reason = format!("the kernel refused: {refusal}");
        Mismatch::new(programs, programs.map(|program| program.term), reason)
    })
}

pub(crate) fn find(
    claim: &Claim<'_, '_>,
    passes: &[Pass],
    styles: &[DatatypeStyle],
) -> Result<Derivation, Box<Mismatch>> {
    let programs = claim.subjects.map(Subject::program);
    let Some((before, after)) = programs[0].term.first_difference(programs[1].term) else {
        return Ok(Derivation { style: DatatypeStyle::default(), links: vec![Link::Rename] });
    };
    let Some(recipe) = Recipe::of(passes) else {
        let reason = "they differ in more than names".into();
        return Err(Mismatch::new(programs, [before, after], reason));
    };
    let is_disputed = claim.subjects.iter().any(|subject| subject.is_disputed());
    let under = |lowering, styles: &[DatatypeStyle]| {
        // A lowering may repeat or reorder what a group does, whatever the pass is.
        let recipe = if is_disputed { &Recipe::ANY } else { &recipe };
        derive(claim, recipe, styles, lowering).map_err(|mismatch| {
            let unfit =
                || Mismatch::new(programs, [before, after], "no style of datatype fits".into());
            let mut mismatch = mismatch.unwrap_or_else(unfit);
            if is_disputed {
                mismatch.reason += if lowering == Lowering::Whole { IF_WHOLE } else { IF_SPLIT };
            }
            mismatch
        })
    };
    let mut derivation = under(Lowering::Split, styles)?;
    if is_disputed {
        derivation.links.extend(under(Lowering::Whole, &[derivation.style])?.links);
    }
    recipe.footprint.check(programs)?;
    Ok(derivation)
}

const IF_SPLIT: &str =
    " (if recursive groups are split and ordered as the Plutus compiler does when it optimises)";
const IF_WHOLE: &str = " (if recursive groups are not split, as the Plutus compiler leaves them when it does not optimise)";

/// The links for one lowering. A failure is that of the attempt which got furthest, if any was made.
fn derive(
    claim: &Claim<'_, '_>,
    recipe: &Recipe,
    styles: &[DatatypeStyle],
    lowering: Lowering,
) -> Result<Derivation, Option<Box<Mismatch>>> {
    let (mut furthest, mut folding) = (None, 0);
    for effort in recipe.efforts(claim.observe.for_derivations()) {
        for &style in styles {
            let (progress, impasse) = match attempt(claim, effort, style, lowering, &mut folding) {
                Ok(links) => return Ok(Derivation { style, links }),
                Err(failure) => failure,
            };
            if furthest.as_ref().is_none_or(|&(best, _, _)| progress > best) {
                furthest = Some((progress, impasse, style));
            }
        }
    }
    Err(furthest.map(|(_, impasse, style)| impasse.locate(claim.subjects, style)))
}

/// A failure comes with how much of the two programs was matched. `folding` is the work that
/// the attempts have spent on builtins.
fn attempt(
    claim: &Claim<'_, '_>,
    effort: Effort,
    style: DatatypeStyle,
    lowering: Lowering,
    folding: &mut u64,
) -> Result<Vec<Link>, (usize, Impasse)> {
    let (bump, arena) = (Bump::new(), Arena::new());
    let (mut kernel, goals) = Kernel::start(&bump, &arena, claim, style);
    kernel.folding = *folding;
    let pair = usize::from(lowering == Lowering::Whole);
    let (programs, goal) = (kernel.programs[pair], goals[pair]);
    let mut prover = Prover::new(kernel, programs, effort);
    match prover.run(goal) {
        Ok(()) => Ok(prover.lemmas.into_links()),
        Err(mut stuck) => {
            *folding = prover.kernel.folding;
            stuck.at_bound |= prover.has_folded_enough() || prover.met_debt_limit;
            Err((
                2 * prover.matched.len() + usize::from(prover.met_debt_limit),
                Impasse::new(stuck),
            ))
        }
    }
}

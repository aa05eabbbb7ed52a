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
mod tally;
#[cfg(test)]
pub(crate) mod tests;
mod unfold;

pub use mismatch::{Mismatch, Subterm};

use crate::ast::{Arena, DatatypeStyle, Pass};
use crate::kernel::{self, Claim, Derivation, Kernel, Link, Proof, Subject};
use bumpalo::Bump;
use mismatch::Impasse;
use prover::Prover;
pub(crate) use recipe::rules;
use recipe::{Effort, Recipe};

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
    let (mut furthest, mut folding) = (None, 0);
    if let Some(recipe) = Recipe::of(passes) {
        for effort in recipe.efforts(claim.observe) {
            for &style in styles {
                let (progress, impasse) = match attempt(claim, effort, style, &mut folding) {
                    Ok(links) => {
                        recipe.footprint.check(programs)?;
                        return Ok(Derivation { style, links });
                    }
                    Err(failure) => failure,
                };
                if furthest.as_ref().is_none_or(|&(best, _, _)| progress > best) {
                    furthest = Some((progress, impasse, style));
                }
            }
        }
    }
    Err(match furthest {
        Some((_, impasse, style)) => impasse.locate(claim.subjects, style),
        None => Mismatch::new(programs, [before, after], "they differ in more than names".into()),
    })
}

/// A failure comes with how much of the two programs was matched. `folding` is the work that
/// the attempts have spent on builtins.
fn attempt(
    claim: &Claim<'_, '_>,
    effort: Effort,
    style: DatatypeStyle,
    folding: &mut u64,
) -> Result<Vec<Link>, (usize, Impasse)> {
    let (bump, arena) = (Bump::new(), Arena::new());
    let (mut kernel, goal) = Kernel::start(&bump, &arena, claim, style);
    kernel.folding = *folding;
    let mut prover = Prover::new(kernel, effort);
    match prover.run(goal) {
        Ok(()) => Ok(prover.lemmas.into_links()),
        Err(mut stuck) => {
            *folding = prover.kernel.folding;
            stuck.at_bound |= prover.has_folded_enough();
            Err((prover.matched.len(), Impasse::new(stuck)))
        }
    }
}

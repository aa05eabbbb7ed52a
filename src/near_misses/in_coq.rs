//! The kernel and the Coq checker must accept the same derivations.

use super::{Case, Dice, chaos, generate};
use crate::ast::{Arena, Pass};
use crate::coq::agreement::{Question, ask};
use crate::eval::Observe;
use crate::kernel::{Claim, Derivation, Evidence, Link, Reduction, Rule, Subject};
use crate::programs::mutate;
use crate::search;
use std::collections::BTreeSet;

/// The same derivation but for one link.
fn perturb(derivation: &Derivation, dice: &mut Dice) -> Derivation {
    let mut links = derivation.links.clone();
    let (position, other) = (dice.below(links.len()), dice.below(links.len()));
    links[position] = match (links[position], dice.below(2)) {
        (Link::Reduce(side, Reduction::Select(Some(fact))), 0) => {
            Link::Reduce(side, Reduction::Select(Some(fact ^ 1)))
        }
        (Link::Reduce(side, reduction), _) => Link::Reduce(side.other(), reduction),
        (Link::Ahead(side), _) => Link::Ahead(side.other()),
        (Link::Reuse(side, fact), 0) => Link::Reuse(side, fact ^ 1),
        (Link::Reuse(side, fact), _) => Link::Reuse(side.other(), fact),
        (Link::Split(side, _), _) => Link::Split(side, [dice.below(3), dice.below(3)]),
        (Link::Bodies(kept), 0) => Link::Bodies(kept / 2),
        _ => links[other],
    };
    Derivation { links, ..*derivation }
}

/// A derivation that the kernel accepts, and a near miss that it refuses: the same links for a
/// changed program or a stricter claim, or changed links.
fn twins(seed: u64, rules: &mut BTreeSet<Rule>) -> Option<[Question; 2]> {
    let (arena, mut dice) = (Arena::new(), Dice(seed));
    let Case { programs, assume_well_typed, style } = generate(&arena, &mut dice)?;
    programs[0].term.first_difference(programs[1].term)?;
    let before = Subject::new(&arena, &programs[0]).ok()?;
    let successor = |program| {
        let mut after = Subject::new(&arena, &program).ok()?;
        after.follow(&arena, &before, None).ok().map(|_| after)
    };
    let (after, style) = (successor(programs[1])?, style.unwrap_or_default());
    let observe = dice.pick([Observe::Exact, Observe::Outcome])?;
    let claim =
        Claim { subjects: [&before, &after], observe, assume_well_typed, only_proved: false };
    let derivation = match dice.below(2) {
        0 => search::find(&claim, &[Pass::Auto], &[style]).ok()?,
        _ => chaos::guess(&claim, style, &mut dice)?,
    };
    let right = Question::of(&claim, &derivation).filter(|it| it.expected)?;
    let stricter = Claim { observe: Observe::Exact, assume_well_typed: false, ..claim };
    let refused = |claim, derivation| Question::of(claim, derivation).filter(|it| !it.expected);
    let mutant = mutate(&arena, &programs[1], dice.next()).and_then(|it| successor(it.program));
    let changed = mutant.as_ref().map(|mutant| Claim { subjects: [&before, mutant], ..claim });
    let perturbed = perturb(&derivation, &mut dice);
    let wrong = refused(&stricter, &derivation).or_else(|| match (&changed, dice.below(2)) {
        (Some(changed), 0) => refused(changed, &derivation),
        _ => refused(&claim, &perturbed),
    })?;
    rules.extend(derivation.links.iter().map(|link| link.rule()));
    Some([right, wrong])
}

#[test]
#[ignore = "needs Coq"]
fn coq_agrees_on_generated_derivations() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (wanted, mut rules) = (setting("ASSAY_COQ_CASES", 600), BTreeSet::new());
    let found = (setting("ASSAY_SEED", 0)..).filter_map(|seed| twins(seed, &mut rules));
    ask(&found.flatten().take(wanted as usize).collect::<Vec<_>>());
    assert_eq!(rules.len(), 10, "a rule was never used: {rules:?}");
}

#[test]
#[ignore = "needs Coq"]
fn coq_agrees_on_every_test_of_a_side_condition() {
    let mut questions = Vec::new();
    search::tests::record::replay(|claim, evidence| {
        questions.extend(match evidence {
            Evidence::Derivation(derivation) => Question::of(claim, derivation),
            Evidence::Simulation(simulation) => Question::of_simulation(claim, simulation),
        })
    });
    let refused = questions.iter().filter(|question| !question.expected).count();
    println!("{} derivations, {refused} refused", questions.len());
    assert!(refused.min(questions.len() - refused) > 50, "the tests were not recorded");
    ask(&questions);
}

//! Near misses for simulations: what the kernel accepts must survive evaluation, and Coq must
//! accept the same.

use super::{Case, Dice, generate};
use crate::ast::{Arena, Program};
use crate::coq::agreement::{Question, ask};
use crate::eval::Observe;
use crate::kernel::simulate::{Move, Role, Simulation};
use crate::kernel::{self, Claim, Rule, Subject};
use crate::programs::mutate;
use crate::search::simulate::{Found, Grounds, find};
use crate::testing::{self, Sampling};
use std::collections::BTreeSet;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

fn claim<R>(
    programs: [&Program<'_>; 2],
    with: impl FnOnce(&Claim<'_, '_>) -> Option<R>,
) -> Option<R> {
    let arena = Arena::new();
    let (before, mut after) =
        (Subject::new(&arena, programs[0]).ok()?, Subject::new(&arena, programs[1]).ok()?);
    after.follow(&arena, &before, None).ok()?;
    with(&Claim {
        subjects: [&before, &after],
        observe: Observe::Outcome,
        assume_well_typed: false,
        only_proved: false,
    })
}

/// The same simulation but for one move.
fn perturb(simulation: &Simulation, dice: &mut Dice) -> Simulation {
    let mut moves = simulation.moves.clone();
    let (position, other) = (dice.below(moves.len()), dice.below(moves.len()));
    let flip = |role| if role == Role::Leader { Role::Follower } else { Role::Leader };
    moves[position] = match (moves[position].clone(), dice.below(2)) {
        (Move::Run(role, count), 0) => Move::Run(role, count ^ 1),
        (Move::Run(role, count), _) => Move::Run(flip(role), count),
        (Move::Split(role), _) => Move::Split(flip(role)),
        (Move::Skip(frames), _) => Move::Skip(frames ^ 1),
        (Move::Cite(role, at, frames, result), 0) => Move::Cite(role, at ^ 1, frames, result),
        (Move::Cite(role, at, frames, result), _) => Move::Cite(flip(role), at, frames, result),
        _ => moves[other].clone(),
    };
    Simulation { moves, ..simulation.clone() }
}

/// Gives whether search found a simulation, which is also tried on a mutant of `after`.
fn check(seed: u64, rules: &mut BTreeSet<Rule>) -> Option<bool> {
    let (arena, mut dice) = (Arena::new(), Dice(seed));
    let Case { programs: [before, after], style, .. } = generate(&arena, &mut dice)?;
    before.term.first_difference(after.term)?;
    let found = claim([&before, &after], |it| {
        Some(find(it, Grounds::default(), style.unwrap_or_default()))
    })?;
    let Ok(Found { simulation, .. }) = found else { return Some(false) };
    rules.extend(simulation.rules().into_keys());
    let mutant = mutate(&arena, &after, dice.next()).map(|it| it.program);
    for (after, is_own) in [(after, true)].into_iter().chain(mutant.map(|it| (it, false))) {
        let checked =
            claim([&before, &after], |it| kernel::check_simulation(it, simulation.clone()).ok());
        assert!(checked.is_some() || !is_own, "seed {seed}: the kernel refuses what search found");
        let sampling = Sampling {
            samples: 24,
            seed,
            observe: Observe::Outcome,
            datatypes: style,
            ..Sampling::default()
        };
        if let Some(comparison) = checked.map(|_| testing::compare(&before, &after, &sampling)) {
            assert_ne!(comparison.verdict, testing::Verdict::Refuted, "seed {seed}: {comparison}");
        }
    }
    Some(true)
}

#[test]
fn whatever_is_simulated_behaves_alike() {
    let (wanted, mut rules) = (setting("ASSAY_NEAR_MISSES", 1500) as usize, BTreeSet::new());
    let cases = (setting("ASSAY_SEED", 0)..).filter_map(|seed| check(seed, &mut rules));
    let accepted = cases.take(wanted).filter(|&it| it).count();
    println!("{accepted} of {wanted} accepted, by {rules:?}");
    assert!(accepted.min(wanted - accepted) > wanted / 10, "the cases are not near: {accepted}");
    assert_eq!(rules.len(), 6, "a rule was never used: {rules:?}");
}

/// A simulation, and the same for a changed program or with a changed move.
fn twins(seed: u64) -> Option<[Question; 2]> {
    let (arena, mut dice) = (Arena::new(), Dice(seed));
    let Case { programs: [before, after], style, .. } = generate(&arena, &mut dice)?;
    let simulation = claim([&before, &after], |it| {
        find(it, Grounds::default(), style.unwrap_or_default()).ok()
    })?
    .simulation;
    simulation.moves.get(12)?;
    let question =
        |after, simulation| claim([&before, after], |it| Question::of_simulation(it, simulation));
    let (mutant, perturbed) =
        (mutate(&arena, &after, dice.next())?.program, perturb(&simulation, &mut dice));
    let near = if dice.below(2) == 0 {
        question(&mutant, &simulation)
    } else {
        question(&after, &perturbed)
    };
    Some([question(&after, &simulation)?, near?])
}

#[test]
#[ignore = "needs Coq"]
fn coq_agrees_on_generated_simulations() {
    let found = (setting("ASSAY_SEED", 0)..).filter_map(twins).flatten();
    let questions: Vec<_> = found.take(setting("ASSAY_COQ_CASES", 300) as usize).collect();
    assert!(questions.iter().filter(|it| !it.expected).count() > questions.len() / 5);
    ask(&questions);
}

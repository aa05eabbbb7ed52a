//! Finds the terms that a check has something to say about, by their addresses.

use crate::ast::{Arena, Program};
use crate::certify::{Assumption, Proof, Rule};
use crate::eval::{CostModel, Prepared, Variant};
use crate::kernel::{self, Claim, Evidence, Goal, Inputs, Link, Side, Subject};
use bumpalo::Bump;
use std::collections::BTreeSet;

/// For each side, the terms at which a rule other than Congruence applied.
pub(super) type Rewrites = [BTreeSet<(usize, Rule)>; 2];

/// Replays a derivation. `None` if the proof is not of these programs.
pub(super) fn rewrites(
    programs: [&Program<'_>; 2],
    proof: &Proof,
    inputs: Inputs,
) -> Option<Rewrites> {
    let mut found = Rewrites::default();
    if proof.rules().all(|(rule, _)| rule == Rule::Congruence) {
        return Some(found);
    }
    // A simulation runs each side by itself, so no place stands out.
    let Evidence::Derivation(derivation) = proof.evidence() else { return Some(found) };
    let arena = Arena::new();
    let mut before = Subject::new(&arena, programs[0]).ok()?;
    let mut after = Subject::new(&arena, programs[1]).ok()?;
    before.inherit(inputs);
    after.follow(&arena, &before, None).ok()?;
    let claim = Claim {
        subjects: [&before, &after],
        observe: proof.observe(),
        assume_well_typed: proof.assumptions().contains(&Assumption::WellTyped),
        only_proved: proof.basis() == kernel::Basis::Theorem,
    };
    let bump = Bump::new();
    let origins = kernel::origins(&bump, claim.subjects, proof.datatypes());
    // For each open goal, the sites of the goal that it is a premise of.
    let (mut parents, mut sites) = (Vec::new(), None);
    let visit = |goal: &Goal<'_>, link: Link, others: usize| {
        parents.resize(others + 1, sites);
        let earlier: Option<[usize; 2]> = parents.pop().flatten();
        // A constructor or matcher has no text for its body, so its use stands for it.
        let here = [0, 1].map(|side| match (goal.sites()[side], earlier) {
            (site, Some(earlier)) if site.is_generated() => earlier[side],
            (site, _) => site.number(),
        });
        for side in Side::BOTH.into_iter().filter(|&side| rewrites_side(link, side)) {
            found[side as usize].insert((origins[here[side as usize]].address(), link.rule()));
        }
        sites = Some(here);
    };
    kernel::follow(&claim, derivation, visit).ok()?;
    Some(found)
}

fn rewrites_side(link: Link, side: Side) -> bool {
    match link {
        Link::Reduce(own, _)
        | Link::Ahead(own)
        | Link::Reuse(own, _)
        | Link::Split(own, _)
        | Link::Absurd(own, _) => own == side,
        _ => link.rule() != Rule::Congruence,
    }
}

/// The bodies that no sample entered.
pub(super) fn unreached(program: &Program<'_>, reached: &[bool]) -> Vec<usize> {
    if !reached.contains(&false) {
        return Vec::new();
    }
    let prepared = Prepared::observed(program.term, CostModel::standard(Variant::default()));
    let branches = prepared.branches().iter().zip(reached);
    branches.filter(|&(_, &reached)| !reached).map(|(body, _)| body.address()).collect()
}

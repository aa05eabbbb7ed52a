//! A prover with no scruples, to reach derivations that search would never try.

use super::Dice;
use crate::ast::{Arena, DatatypeStyle};
use crate::kernel::{Claim, Derivation, Goal, Kernel, Link, PairKey, Reduction, Side};
use bumpalo::Bump;

const TRIES: usize = 400;

struct Chaos<'k, 'd> {
    kernel: Kernel<'k>,
    dice: &'d mut Dice,
    links: Vec<Link>,
    /// The pairs whose proofs have begun, in whatever way and under whatever facts.
    begun: Vec<PairKey>,
    tries: usize,
}

pub(super) fn guess(
    claim: &Claim<'_, '_>,
    style: DatatypeStyle,
    dice: &mut Dice,
) -> Option<Derivation> {
    let (bump, arena) = (Bump::new(), Arena::new());
    let (kernel, goals) = Kernel::start(&bump, &arena, claim, style);
    let mut chaos = Chaos { kernel, dice, links: Vec::new(), begun: Vec::new(), tries: 0 };
    let is_proved = goals.into_iter().all(|goal| chaos.prove(Goal::Run(goal)));
    is_proved.then_some(Derivation { style, links: chaos.links })
}

impl<'k> Chaos<'k, '_> {
    fn prove(&mut self, goal: Goal<'k>) -> bool {
        if let Goal::Values(values) = goal {
            let key = self.kernel.identities.key(values.pair);
            if self.begun.contains(&key) && !values.pair[0].is(values.pair[1]) {
                self.links.push(Link::Known);
                return true;
            }
            self.begun.push(key);
        }
        let (links, begun) = (self.links.len(), self.begun.len());
        let mut candidates = self.candidates(&goal);
        while !candidates.is_empty() && self.tries < TRIES {
            // Mostly in order, which puts the likely links first.
            let position =
                if self.dice.below(4) == 0 { self.dice.below(candidates.len()) } else { 0 };
            let (link, mut premises) = (candidates.remove(position), Vec::new());
            if self.kernel.premises(&goal, link, &mut premises).is_ok() {
                self.tries += 1;
                self.links.push(link);
                if premises.into_iter().all(|premise| self.prove(premise)) {
                    return true;
                }
                self.links.truncate(links);
                self.begun.truncate(begun);
            }
        }
        self.begun.truncate(begun.saturating_sub(usize::from(matches!(goal, Goal::Values(_)))));
        false
    }

    fn candidates(&mut self, goal: &Goal<'k>) -> Vec<Link> {
        use Reduction::*;
        let run = match goal {
            Goal::Run(run) => run,
            Goal::Values(values) => {
                return vec![
                    Link::Same,
                    Link::Parts,
                    Link::Bodies(self.dice.below(2 * values.known.facts.len() + 1)),
                ];
            }
        };
        let facts = (0..run.known.facts.len()).rev().take(8);
        let reductions = [Beta, Select(None), Fold]
            .into_iter()
            .chain(facts.clone().map(|fact| Select(Some(fact))));
        let both = |link: fn(Side, Reduction) -> Link| {
            move |reduction| Side::BOTH.map(|side| link(side, reduction))
        };
        let mut links = vec![Link::Finish];
        links.extend(
            facts.clone().take(2).flat_map(|fact| Side::BOTH.map(|side| Link::Absurd(side, fact))),
        );
        links.extend(reductions.flat_map(both(Link::Reduce)));
        links.extend(facts.flat_map(|fact| Side::BOTH.map(|side| Link::Reuse(side, fact))));
        links.extend([Link::Step, Link::Thunks]);
        links.extend([Cancel, DropTrace, Negate].into_iter().flat_map(both(Link::Reduce)));
        for side in Side::BOTH {
            links.extend([
                Link::Split(side, [self.dice.below(4), self.dice.below(4)]),
                Link::Ahead(side),
            ]);
        }
        links.push(Link::Reduce(Side::Before, Commute));
        links
    }
}

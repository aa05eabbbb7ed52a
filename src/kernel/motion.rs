//! How far a derivation goes with Reorder and Share, which decides whether Coq's theorem covers it.

use super::goal::{Fact, Goal, Run};
use super::link::{Link, Side};
use super::machine::Op;
use crate::eval::Observe;

/// What the links seen so far have done: `motion` of `Goals.v`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Motion {
    /// Something other than a builtin on constants was moved or shared.
    pub higher_order: bool,
    /// A side took a result [out of turn](Run::older_debt).
    pub out_of_turn: bool,
    copies: [bool; 2],
}

impl Motion {
    /// Takes in a link, as [`follow`](super::follow) visits it.
    pub fn note(&mut self, observe: Observe, goal: &Goal<'_>, link: Link) {
        let (Goal::Run(run), Link::Ahead(side) | Link::Reuse(side, _)) = (goal, link) else {
            return;
        };
        let Some((op, _)) = run.waiting(side).ok().filter(|(op, _)| !op.is_first_order()) else {
            return;
        };
        self.higher_order = true;
        if let Link::Reuse(_, fact) = link
            && let Ok(Fact::Done(ops, _)) = run.fact(fact)
            && !ops[side as usize].is_some_and(|own| own.is(op))
        {
            self.copies[side as usize] |= ops[side as usize].is_some();
            self.out_of_turn |= run.older_debt(observe, side, op, fact).is_some();
        }
    }

    /// Whether `side` took a symbol for a second result of its own.
    pub fn copies(self, side: Side) -> bool {
        self.copies[side as usize]
    }

    /// Whether `translation_equivalent` covers it, given that it relies on no type.
    pub fn is_proved(self) -> bool {
        !(self.out_of_turn || Side::BOTH.into_iter().all(|side| self.copies(side)))
    }
}

impl<'k> Run<'k> {
    /// The oldest fact that `side` owes, if taking the result of `fact` for that of `op` is out of
    /// turn. What is owed may never return, and then the facts since may contradict one another.
    /// That cannot matter to a constant, nor where logs are observed and no call is moved.
    pub(super) fn older_debt(
        &self,
        observe: Observe,
        side: Side,
        op: Op<'k>,
        fact: usize,
    ) -> Option<usize> {
        if observe == Observe::Exact || op.is_first_order() {
            return None;
        }
        let oldest = self.debts.iter().find(|debt| debt.debtor == side)?;
        (oldest.fact < fact).then_some(oldest.fact)
    }
}

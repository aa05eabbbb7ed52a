//! How far a derivation goes with Reorder and Share, which decides whether Coq's theorem covers it.

use super::goal::Goal;
use super::link::Link;
use crate::eval::Observe;

/// What the links seen so far have done: `motion` of `Goals.v`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Motion {
    /// Something other than a builtin on constants was moved or shared.
    pub higher_order: bool,
}

impl Motion {
    /// Takes in a link, as [`follow`](super::follow) visits it.
    pub fn note(&mut self, _: Observe, goal: &Goal<'_>, link: Link) {
        if let (Goal::Run(run), Link::Ahead(side) | Link::Reuse(side, _)) = (goal, link) {
            self.higher_order |= run.waiting(side).is_ok_and(|(op, _)| !op.is_first_order());
        }
    }

    /// Whether `translation_equivalent` covers it, given that it relies on no type.
    pub fn is_proved(self) -> bool {
        !self.higher_order
    }
}

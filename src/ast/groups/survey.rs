//! Whether a program's recursive groups need care.

use super::Mentions;
use super::roles::may_be_computed;
use crate::ast::AnyTerm;
use crate::ast::pir::{Node, Recursivity};

/// What is found in the recursive groups of a program.
#[derive(Clone, Copy, Default)]
pub(crate) struct Survey {
    /// Whether its meaning may depend on the [`Lowering`](super::Lowering).
    pub is_disputed: bool,
    /// Each member of a group, counted once for each function of the group that is not a lambda.
    /// A call of the first may run the second, and the code for that is written out.
    pub reruns: usize,
}

impl Survey {
    /// The most [`Self::reruns`] that are written out.
    pub const MAX_RERUNS: usize = 1_000_000;

    pub fn of(term: AnyTerm<'_>) -> Self {
        let (mut found, mut mentions) = (Survey::default(), Mentions::default());
        let AnyTerm::Typed(term) = term else { return found };
        for term in term.subterms() {
            let Node::Let(Recursivity::Rec, group, _) = *term.node() else { continue };
            found.is_disputed = found.is_disputed || mentions.is_disputed(group);
            found.reruns += group.len() * group.iter().filter(|it| may_be_computed(it)).count();
        }
        found
    }

    pub fn is_too_wide(self) -> bool {
        self.reruns > Self::MAX_RERUNS
    }
}

//! The rules for claims that ignore logs: one side simulates the other, and then the reverse.
//!
//! # The idea
//!
//! Suppose that one side, the *leader*, returns. Then every operation that it ran has succeeded,
//! and each says something about its operands. The other side, the *follower*, may run only what
//! is thereby known to succeed. So the order of operations does not matter, nor how often they
//! run, and a path on which the leader fails needs no proof.
//!
//! # The definition
//!
//! An [`Atom`] is a first-order expression over unknown values. All that is known is of one kind:
//! that an atom is a constant of some [`Sort`]. A goal `Γ ⊢ s ≲ t` says that if `s` returns a value,
//! then `t` returns a related one. A [`Move`] replaces the first open goal by its premises, or is
//! refused. `docs/simulation.md` states every rule, and `semantics/Simulation*.v` mirrors these files.
//!
//! # What is not checked
//!
//! Cost and logs. Nothing here relies on the type checker.

mod atom;
mod builtins;
mod check;
mod descent;
mod domain;
mod facts;
mod lemma;
mod moves;
mod rules;
mod sequel;
mod sort;
mod step;

pub(crate) use atom::{Atom, Term};
pub(crate) use builtins::is_folded;
#[cfg(test)]
pub(crate) use builtins::{is_total, signature};
pub(crate) use check::follow;
pub(crate) use descent::Descent;
pub use domain::Domain;
pub(crate) use domain::{Handler, Outline};
pub(crate) use facts::{Fact, Facts};
pub(crate) use moves::{Continuation, Ending, Move, Parameter, Role, Simulation, Statement};
pub(crate) use sequel::Sequel;
pub(crate) use sort::{Head, Items, Node, Sort, Sorts};

use super::chain::Chain;
use super::expr::Expr;
use super::goal::Kernel;
use super::machine::Located;
use super::value::Value;

/// A computation that the leader ran, and the symbol for its result.
#[derive(Clone, Copy)]
pub(crate) struct Skipped<'k> {
    pub state: Located<'k>,
    pub result: Value<'k>,
}

/// `Γ ⊢ s ≲ t`. The leader comes first.
#[derive(Clone, Copy)]
pub(crate) struct Race<'k> {
    pub sides: [Located<'k>; 2],
    pub facts: Facts<'k>,
    pub skipped: Chain<'k, Skipped<'k>>,
    pub sequel: Option<&'k Sequel<'k>>,
    /// What may be supposed of the leader's result.
    pub given: Option<Sort>,
    /// What must be shown of it.
    pub result: Option<Sort>,
}

#[derive(Clone, Copy)]
pub(crate) enum Task<'k> {
    Race(Race<'k>),
    /// `Γ ⊢ v ≲ w`, and where each side is.
    Values(Facts<'k>, [Value<'k>; 2], [&'k Expr<'k>; 2]),
    /// `Γ ⊢ t ⇓ S`: the follower of this race returns a constant of the descent's sort. The leader
    /// plays no part.
    Ends(Race<'k>, &'k Descent<'k>),
}

/// The rules, with the storage of one derivation.
pub(crate) struct Simulator<'k> {
    pub kernel: Kernel<'k>,
    pub sorts: Sorts,
    atoms: atom::Atoms<'k>,
    lemmas: Vec<lemma::Lemma<'k>>,
    small_values: bool,
}

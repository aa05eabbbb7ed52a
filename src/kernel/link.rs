//! Derivations, which are data that anyone may make, and the reasons for refusing one.

use crate::ast::DatatypeStyle;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

/// One of the two programs of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(test, derive(Deserialize))]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// The pass's input.
    Before,
    /// The pass's output.
    After,
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::Before, Side::After];

    pub(crate) fn other(self) -> Side {
        Side::BOTH[1 - self as usize]
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Side::Before { "before" } else { "after" })
    }
}

/// Something that a derivation may take on trust, if the user allows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Assumption {
    /// The untyped program `before` is the erasure of a well-typed one, and meets only inputs of
    /// its type. Nothing is assumed of `after`.
    WellTyped,
    /// A script's datum and redeemer have the schemas of its blueprint.
    Schemas,
    /// No builtin meets a bound on the size of an operand.
    SmallValues,
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Assumption::WellTyped => "well-typed",
            Assumption::Schemas => "schemas",
            Assumption::SmallValues => "small-values",
        })
    }
}

/// A primitive relation. `docs/relations.md` gives each one's side conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rule {
    /// Both sides do the same thing, or are made of related parts.
    Congruence,
    /// One side enters a function or delay that it calls.
    Beta,
    /// Both sides call thunks of different kinds whose bodies are related.
    Thunk,
    /// One side takes the branch, or the part, that a known value selects.
    Select,
    /// One side runs a builtin on constants.
    Fold,
    /// The goal is proved for each shape that an unknown value can have.
    Split,
    /// One side does something now that the other does later.
    Reorder,
    /// One side takes the result of something that was done before.
    Share,
    /// One side uses an algebraic law of a builtin.
    Rewrite,
    /// One side skips a `trace`.
    DropTrace,
    /// In a simulation, one side runs operations: the leader any, and the follower those that are
    /// known to succeed.
    Run,
    /// In a simulation, a lemma about two calls is stated or used.
    Induction,
}

/// A rewrite of what one side is waiting at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(Serialize, Deserialize))]
pub(crate) enum Reduction {
    Beta,
    /// With the position of the fact that gives the value's shape, if it is a symbol.
    Select(Option<usize>),
    Fold,
    Commute,
    Negate,
    Cancel,
    DropTrace,
}

/// A rule and the choices that it needs. Facts are named by position, from the oldest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(Serialize, Deserialize))]
pub(crate) enum Link {
    /// The programs differ only in the names of bound variables.
    Rename,
    Reduce(Side, Reduction),
    Step,
    Thunks,
    Ahead(Side),
    Reuse(Side, usize),
    /// On what this side inspects, taking this many frames of each side into the cases.
    Split(Side, [usize; 2]),
    /// This side is at a `case`, on a value that by this fact would make it ill typed.
    Absurd(Side, usize),
    Finish,
    Same,
    Parts,
    /// Keeping this many facts.
    Bodies(usize),
    Known,
}

impl Link {
    pub fn rule(self) -> Rule {
        match self {
            Link::Reduce(_, Reduction::Beta) => Rule::Beta,
            Link::Reduce(_, Reduction::Select(_)) => Rule::Select,
            Link::Reduce(_, Reduction::Fold) => Rule::Fold,
            Link::Reduce(_, Reduction::Commute | Reduction::Negate | Reduction::Cancel) => {
                Rule::Rewrite
            }
            Link::Reduce(_, Reduction::DropTrace) => Rule::DropTrace,
            Link::Thunks => Rule::Thunk,
            Link::Ahead(_) => Rule::Reorder,
            Link::Reuse(..) => Rule::Share,
            Link::Split(..) | Link::Absurd(..) => Rule::Split,
            Link::Rename
            | Link::Step
            | Link::Finish
            | Link::Same
            | Link::Parts
            | Link::Bodies(_)
            | Link::Known => Rule::Congruence,
        }
    }
}

/// Links for the goals in depth-first order.
#[derive(Clone, Debug)]
#[cfg_attr(test, derive(Serialize, Deserialize))]
pub(crate) struct Derivation {
    pub style: DatatypeStyle,
    pub links: Vec<Link>,
}

impl Derivation {
    /// The rules that it uses, each with its number of links.
    pub fn rules(&self) -> BTreeMap<Rule, usize> {
        let mut counts = BTreeMap::new();
        self.links.iter().for_each(|link| *counts.entry(link.rule()).or_default() += 1);
        counts
    }
}

/// The side condition that a link does not meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("the rule does not apply to this goal")]
    Inapplicable,
    #[error("the two sides do different things")]
    DifferentOperations,
    #[error("the two values differ")]
    DifferentValues,
    #[error("it may log or never end, so it cannot be moved, repeated or dropped")]
    Observable,
    #[error("one side has yet to do something that the other did, and which may fail")]
    Owed,
    #[error("it holds only for a well-typed program")]
    Untyped,
    #[error("it shares a result in a way that Coq's theorem does not cover")]
    Argued,
    #[error("a step cannot add types, or turn a type into a datatype: that leaves out some inputs")]
    NarrowsInputs,
    #[error(
        "a function of a recursive group is compiled differently once a `letrec` inside it is split"
    )]
    Unsettled,
    #[error("it needs more than is known here")]
    Unknown,
    #[error("it names no call that the ledger makes")]
    NoCalls,
    #[error("the derivation names a fact that does not hold here")]
    NoSuchFact,
    #[error("the derivation leaves a goal open, or goes on after the last")]
    WrongLength,
    #[error("the derivation takes more steps or memory than the kernel allows")]
    TooLong,
}

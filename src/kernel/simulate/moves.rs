//! Simulations, which are data that anyone may make.

use super::domain::Domain;
use super::sort::{Node, Sort};
use crate::ast::DatatypeStyle;
use crate::kernel::link::Rule;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    Leader,
    Follower,
}

/// Something that a lemma holds for every value of. A place is a variable of a callee's body.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Parameter {
    /// One constant of this sort, at these places of each side.
    Constant(Sort, [Vec<usize>; 2]),
    /// Related values, at one place of each side.
    Related([usize; 2]),
    /// Any two values, at one place of each side.
    Unrelated([usize; 2]),
}

/// What the two sides of a lemma may end by forcing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Continuation {
    #[default]
    None,
    /// Those of the goal where it is stated. It then has no parameter.
    Kept,
    /// A variable or a delay in each body, by the positions of the children that lead to it. When
    /// they are forced, a place of the leader's may be known to have a sort.
    At([Vec<usize>; 2], Option<(usize, Sort)>),
}

/// How a lemma generalises the two calls that the sides wait at.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Statement {
    /// How many of the oldest facts it keeps.
    pub kept: usize,
    /// Sorts that it requires besides, each of the atom that the fact at a position is about.
    pub required: Vec<(usize, Sort)>,
    pub parameters: Vec<Parameter>,
    #[serde(default)]
    pub continuation: Continuation,
    pub given: Option<Sort>,
    pub result: Option<Sort>,
}

/// That a call returns, whatever constant of a sort is at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ending {
    pub place: usize,
    pub sort: Sort,
    pub result: Sort,
}

/// A rule and the choices that it needs. Lemmas and skipped computations are counted from the oldest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Move {
    /// This many operations.
    Run(Role, usize),
    Split(Role),
    Given,
    /// The leader's operation, with this many frames.
    Skip(usize),
    /// This side's operation, with this many frames, simulates a skipped one, with a result of
    /// this sort.
    Cite(Role, usize, usize, Option<Sort>),
    /// The leader's call is the same as a skipped one.
    Again(usize),
    Both,
    Lemma(Box<Statement>),
    Use(usize),
    /// The follower's call returns, by induction on the size of a constant.
    Descend(Ending),
    /// The call is that of the innermost `Descend`, on a smaller constant.
    Recur,
    /// Both sides end by forcing a lemma's continuations.
    Leave,
    Finish,
    Relate,
}

impl Move {
    pub fn rule(&self) -> Rule {
        match self {
            Move::Run(..) | Move::Given => Rule::Run,
            Move::Split(_) => Rule::Split,
            Move::Skip(_) => Rule::Reorder,
            Move::Cite(..) | Move::Again(_) => Rule::Share,
            Move::Lemma(_) | Move::Use(_) | Move::Leave | Move::Descend(_) | Move::Recur => {
                Rule::Induction
            }
            Move::Both | Move::Finish | Move::Relate => Rule::Congruence,
        }
    }

    /// The same move with other sorts.
    pub fn map(&self, mut sort: impl FnMut(Sort) -> Option<Sort>) -> Option<Move> {
        let mut mapped = self.clone();
        let sorts: Vec<&mut Sort> = match &mut mapped {
            Move::Cite(.., result) => result.iter_mut().collect(),
            Move::Descend(Ending { sort, result, .. }) => vec![sort, result],
            Move::Lemma(statement) => {
                let Statement { required, parameters, continuation, given, result, .. } =
                    &mut **statement;
                let parameters = parameters.iter_mut().filter_map(|it| match it {
                    Parameter::Constant(sort, _) => Some(sort),
                    Parameter::Related(_) | Parameter::Unrelated(_) => None,
                });
                let checked = match continuation {
                    Continuation::At(_, checked) => checked.as_mut(),
                    _ => None,
                };
                required
                    .iter_mut()
                    .chain(checked)
                    .map(|it| &mut it.1)
                    .chain(parameters)
                    .chain(given)
                    .chain(result)
                    .collect()
            }
            _ => Vec::new(),
        };
        for place in sorts {
            *place = sort(*place)?;
        }
        Some(mapped)
    }
}

/// Moves for the goals in depth-first order, and what they are about.
#[derive(Clone, Debug)]
#[cfg_attr(test, derive(Serialize, Deserialize))]
pub(crate) struct Simulation {
    pub style: DatatypeStyle,
    /// The ledger's calls; or `None` for every context.
    pub domain: Option<Domain>,
    pub small_values: bool,
    /// What the moves' sorts stand for. Each names only earlier ones.
    pub sorts: Vec<Node>,
    pub moves: Vec<Move>,
}

impl Simulation {
    /// The rules that it uses, each with its number of moves.
    pub fn rules(&self) -> BTreeMap<Rule, usize> {
        let mut counts = BTreeMap::new();
        self.moves.iter().for_each(|it| *counts.entry(it.rule()).or_default() += 1);
        counts
    }
}

//! Makes two pieces of a run equal, or different.

use super::integers::Goal;
use super::solver::Relation;
use super::{Change, Editor};
use crate::ast::{Data, Integer};
use crate::ledger::context::Shape;
use crate::transaction_search::cells::At;
use crate::transaction_search::draft::{Form, Id};
use crate::transaction_search::trace::{Origin, Piece};
use hashbrown::HashSet;

/// The most nodes that one edit copies, and the most changes that it makes.
const ROOM: usize = 2000;
const DEEPEST: usize = 48;

fn tag_of(piece: Piece<'_>) -> Option<u64> {
    if let Data::Integer(Integer::Small(tag)) = piece.data { u64::try_from(tag).ok() } else { None }
}

impl<'r> Editor<'_, 'r> {
    /// Mends every place where the two differ, as far as it can.
    pub(super) fn equate(&mut self, a: Piece<'r>, b: Piece<'r>, depth: usize) -> Option<()> {
        let is_free = (a.origin.is_variable() || b.origin.is_variable()) && depth < DEEPEST;
        if !is_free || self.changes.len() + self.goals.len() > ROOM {
            return None;
        }
        let (trace, cells) = (self.trace(), self.cells);
        let has_same_outline = match (a.data, b.data) {
            (Data::Integer(_), Data::Integer(_)) => {
                return match (a.origin, b.origin) {
                    (Origin::Tag(at), other) if !other.is_variable() => {
                        self.retag(at, Some(tag_of(b)?))
                    }
                    (other, Origin::Tag(at)) if !other.is_variable() => {
                        self.retag(at, Some(tag_of(a)?))
                    }
                    _ => self.aim(Goal(Relation::Equal, a, b)),
                };
            }
            (Data::Bytes(x), Data::Bytes(y)) => {
                return (x != y).then(|| self.equate_bytes(a, b, depth))?;
            }
            (Data::Constr(i, x), Data::Constr(j, y)) => i == j && x.len() == y.len(),
            (Data::List(x), Data::List(y)) => x.len() == y.len(),
            (Data::Map(x), Data::Map(y)) => x.len() == y.len(),
            _ => false,
        };
        let mut ways = [(a, b), (b, a)];
        let reluctance = |(piece, _): &(Piece, Piece)| match piece.origin {
            Origin::Cell(at) | Origin::Items(at) => {
                usize::from(self.spared.contains(&cells[at].node.id))
            }
            _ => 2,
        };
        ways.rotate_left(self.rng.below(2));
        ways.sort_by_key(reluctance);
        let copy =
            |this: &mut Self| ways.iter().find_map(|&(piece, to)| this.assign(piece, &to.data));
        if !has_same_outline {
            return copy(self).or_else(|| match (a.data, b.data) {
                (Data::Constr(i, _), Data::Constr(j, _)) if i != j => {
                    self.equate(trace.tag_of(i, a.origin), trace.tag_of(j, b.origin), depth + 1)
                }
                _ => None,
            });
        }
        if depth == 0 && self.rng.one_in(8) && copy(self).is_some() {
            return Some(());
        }
        let pairs = trace.parts(a, cells).into_iter().zip(trace.parts(b, cells));
        pairs.fold(None, |done, (a, b)| self.equate(a, b, depth + 1).or(done))
    }

    /// Makes a node of the arguments, or its last children, a copy of some data.
    fn assign(&mut self, piece: Piece<'r>, data: &Data<'_>) -> Option<()> {
        let (Origin::Cell(at) | Origin::Items(at)) = piece.origin else { return None };
        let (mut node, old) = (self.ids.read(data, ROOM)?, self.cells[at].node);
        if piece.origin == Origin::Items(at) {
            let left = match (piece.data, &node.form) {
                (Data::List(items), Form::List) => items.len(),
                (Data::Map(entries), Form::Map) => entries.len(),
                _ => return None,
            };
            node.form = old.form.clone();
            node.children
                .splice(..0, old.children[..old.children.len().checked_sub(left)?].iter().cloned());
        }
        self.replace(at, node)
    }

    /// Changes one place, preferring one that no other test has looked at.
    pub(super) fn separate(&mut self, a: Piece<'r>, b: Piece<'r>) -> Option<()> {
        let (trace, cells) = (self.trace(), self.cells);
        let mut tested = HashSet::new();
        for path in self.paths {
            let (earlier, rest) = path.trace.tests.split_at(path.turned.unwrap_or(0));
            let later = &rest[usize::from(path.turned.is_some()).min(rest.len())..];
            [earlier, later]
                .iter()
                .for_each(|tests| path.trace.add_tested(tests, cells, &mut tested));
        }
        let descents = (0..6).map(|_| {
            let (mut a, mut b) = if self.rng.one_in(2) { (a, b) } else { (b, a) };
            for _ in 0..DEEPEST {
                let pairs: Vec<_> =
                    trace.parts(a, cells).into_iter().zip(trace.parts(b, cells)).collect();
                let stops = matches!(a.origin, Origin::Cell(_)) && self.rng.one_in(5);
                let Some(&pair) = self.rng.pick(&pairs).filter(|_| !stops) else { break };
                (a, b) = pair;
            }
            if a.origin.is_variable() { (a, b) } else { (b, a) }
        });
        let mut descents: Vec<_> = descents.collect();
        let is_tested = |id: Id| tested.contains(&id);
        descents.sort_by_key(
            |(a, _)| !matches!(a.origin, Origin::Cell(at) if !is_tested(cells[at].node.id)),
        );
        descents.into_iter().find_map(|(a, b)| match (a.origin, a.data) {
            (Origin::Tag(at), _) => self.retag(at, None),
            (_, Data::Integer(_)) => self.aim(Goal(Relation::Unequal, a, b)),
            (Origin::Cell(at), Data::Bytes(_)) => self.separate_bytes(at, b),
            (_, Data::Bytes(_)) => self.disturb(a),
            (Origin::Cell(at) | Origin::Items(at), _) => self.reshape(at),
            _ => None,
        })
    }

    /// Changes the constructor or the length of a node.
    pub(super) fn reshape(&mut self, at: At) -> Option<()> {
        match self.cells[at].node {
            node if node.tag().is_some() => self.retag(at, None),
            node if node.children.is_empty() || self.rng.one_in(2) => self.grow(at),
            node if node.children.len() > 1 && self.rng.one_in(3) => {
                let [a, b] = [(); 2].map(|()| self.rng.below(node.children.len()));
                let is_free = matches!(self.cells[at].shape, Shape::List(..)) || self.may_break(at);
                is_free.then(|| self.change(at, Change::Swap(a, b)))?
            }
            _ => self.shorten(at, 1),
        }
    }
}

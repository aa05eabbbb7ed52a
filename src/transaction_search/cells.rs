//! A draft's nodes in one table, each with what it may be changed to.

use super::draft::{Draft, Form, Node};
use super::fit::child_shape;
use crate::calls::ANY;
use crate::calls::Interface;
use crate::ledger::context::{Role, Shape, Text};
use std::ops::Range;

/// A position in [`Cells`].
pub(super) type At = u32;

/// What binds a node to its shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Zone {
    /// The ledger or a parameter's schema: it cannot have another.
    Strict,
    /// The schema of the script's own datum or redeemer, which anyone can break.
    Declared,
    /// Nothing. Its shape, if it has one, is a guess.
    Loose,
}

#[derive(Clone, Copy)]
pub(super) struct Cell<'c> {
    pub node: &'c Node,
    /// What may stand here.
    pub slot: &'c Shape<'c>,
    /// The [narrowed](crate::calls::Schemas::narrow) shape of what does.
    pub shape: &'c Shape<'c>,
    pub zone: Zone,
    /// Whether it cannot change at all.
    pub is_fixed: bool,
    pub is_parameter: bool,
    /// An argument is its own parent.
    pub parent: At,
    first: At,
}

/// The arguments come first. The children of a node are next to one another.
pub(super) struct Cells<'c> {
    pub all: Vec<Cell<'c>>,
    pub draft: &'c Draft,
    pub interface: &'c Interface<'c>,
}

impl<'c> Cells<'c> {
    pub fn new(draft: &'c Draft, interface: &'c Interface<'c>) -> Self {
        let (handler, schemas) = (&interface.handlers[draft.handler], &interface.schemas);
        let (datum, redeemer) = (draft.datum().map(|it| it.id), draft.redeemer().id);
        let fixed = [draft.anchor(), Some(draft.own_purpose().id)];
        let cell = |node: &'c Node, mut slot: &'c Shape<'c>, mut zone, is_parameter, parent| {
            if let Shape::Any(role) = *schemas.defined(slot) {
                (slot, zone) = match role {
                    _ if Some(node.id) == datum => (handler.datum, Zone::Declared),
                    _ if node.id == redeemer => (handler.redeemer, Zone::Declared),
                    _ => (slot, Zone::Loose),
                };
            }
            let shape = match *schemas.defined(slot) {
                _ if node.form == Form::Entry => Some(slot),
                Shape::Any(role) => {
                    zone = Zone::Loose;
                    let mut likely = interface.likely(draft.handler, role);
                    let guess = likely.find(|shape| schemas.fits(shape, node));
                    guess.and_then(|it| schemas.narrow(it, node)).or(Some(&ANY))
                }
                _ => schemas.narrow(slot, node),
            };
            let is_ada = matches!(slot, Shape::Bytes(Text::Currency)) && node.bytes().is_empty();
            let is_fixed = is_ada || fixed.contains(&Some(node.id));
            Cell {
                node,
                slot,
                shape: shape.unwrap_or(&ANY),
                zone,
                is_fixed,
                is_parameter,
                parent,
                first: 0,
            }
        };
        let mut all = Vec::with_capacity(512);
        let parameters = draft.parameters().len();
        for (at, node) in draft.arguments.iter().enumerate() {
            let slot = match interface.parameters.get(at).filter(|_| at < parameters) {
                Some(parameter) => parameter.shapes[0],
                None if at + 1 == draft.arguments.len() => interface.context,
                None => &ANY,
            };
            all.push(cell(node, slot, Zone::Strict, at < parameters, at as At));
        }
        let mut at = 0;
        while let Some(&Cell { node, shape, zone, is_parameter, .. }) = all.get(at) {
            all[at].first = all.len() as At;
            for (position, child) in node.children.iter().enumerate() {
                let slot = child_shape(shape, &node.form, position);
                all.push(cell(child, slot, zone, is_parameter, at as At));
            }
            at += 1;
        }
        let mut cells = Cells { all, draft, interface };
        cells.fix_ada_names();
        cells
    }

    fn fix_ada_names(&mut self) {
        for at in 0..self.all.len() as At {
            if self[at].is_fixed && matches!(self[at].slot, Shape::Bytes(Text::Currency)) {
                for token in self.children(at + 1) {
                    let name = self.child(token, 0);
                    self.all[name as usize].is_fixed |= self[at].node.bytes().is_empty();
                }
            }
        }
    }

    pub fn children(&self, at: At) -> Range<At> {
        self[at].first..self[at].first + self[at].node.children.len() as At
    }

    pub fn child(&self, at: At, position: usize) -> At {
        self[at].first + position as At
    }

    /// A node and all inside it.
    pub fn inside(&self, at: At) -> Vec<At> {
        let (mut found, mut next) = (vec![at], 0);
        while let Some(&at) = found.get(next) {
            found.extend(self.children(at));
            next += 1;
        }
        found
    }

    /// Whether this is the amount of ada in an output.
    pub fn is_ada(&self, at: At) -> bool {
        let name = &self[self.child(self[at].parent, 0)];
        self[self[at].parent].node.form == Form::Entry
            && name.is_fixed
            && name.node.bytes().is_empty()
    }
}

impl<'c> std::ops::Index<At> for Cells<'c> {
    type Output = Cell<'c>;

    fn index(&self, at: At) -> &Cell<'c> {
        &self.all[at as usize]
    }
}

impl Cell<'_> {
    /// The role of the arbitrary data that starts here.
    pub fn role(&self) -> Option<Role> {
        if let Shape::Any(role) = *self.slot { Some(role) } else { None }
    }
}

//! Changes that no test asked for: random ones, and those that make a draft simpler.

use super::{Change, Editor};
use crate::ledger::context::{Number, Role, Shape};
use crate::transaction_search::cells::{At, Cell, Cells, Zone};
use crate::transaction_search::draft::{Form, LEAST_LOVELACE, Node, SHELLEY_START, SLOT};
use crate::transaction_search::trace::Kind;
use hashbrown::HashSet;

/// A draft with no more items than this, in all its lists and maps, is not trimmed.
const FEW_ITEMS: usize = 6;

impl Editor<'_, '_> {
    /// Changes a node, most often one that the run tested.
    pub fn mutate_any(&mut self) -> Option<()> {
        let (cells, trace, mut tested) = (self.cells, self.trace(), HashSet::new());
        trace.add_tested(&trace.tests, cells, &mut tested);
        let is_anywhere = tested.is_empty() || self.rng.one_in(4);
        let is_wanted = |&at: &At| match self.may_malform {
            true => cells[at].zone == Zone::Declared,
            false => is_anywhere || tested.contains(&cells[at].node.id),
        };
        let places: Vec<_> = (0..cells.all.len() as At).filter(is_wanted).collect();
        let at = *self.rng.pick(&places)?;
        if self.may_malform { self.malform(at) } else { self.mutate(at) }
    }

    pub(super) fn mutate(&mut self, at: At) -> Option<()> {
        let cell = self.cells[at];
        match (&cell.node.form, cell.shape) {
            (Form::Entry, _) => {
                let half = self.rng.below(2);
                self.mutate(self.cells.child(at, half))
            }
            (Form::Bytes(_), _) => self.mutate_bytes(at),
            (Form::Integer(_) | Form::Huge(_), shape) => {
                let old = cell.node.integer().clamp(-1 << 100, 1 << 100);
                let number = if let Shape::Integer(number) = *shape { number } else { Number::Any };
                let unit = if number == Number::Time { SLOT } else { 1 };
                let other = self.rng.pick(&self.cells.all)?.node.integer();
                let (fresh, spread) = (self.maker().number(number), self.rng.below(1000) as i128);
                let near = [old + unit, old - unit, old + spread * unit, fresh];
                let far = [0, -old, old * 2, old / 2, old * 1000 + spread, other];
                let new = if unit > 1 || self.rng.one_in(2) {
                    self.rng.among(near)
                } else {
                    self.rng.among(far)
                };
                let node = self.ids.integer(new);
                self.replace(at, node)
            }
            _ if self.rng.one_in(3) && at != cell.parent => {
                // Another node of the same shape, or a new one.
                let is_alike =
                    |it: &&Cell| std::ptr::eq(it.shape, cell.shape) && it.node != cell.node;
                let alike: Vec<_> = self.cells.all.iter().filter(is_alike).collect();
                let node = match self.rng.pick(&alike).filter(|it| it.node.form != Form::Entry) {
                    Some(other) => self.ids.copy(other.node),
                    None => self.maker().make(cell.shape),
                };
                self.replace(at, node)
            }
            _ => self.reshape(at),
        }
    }

    /// Removes some items of a list or a map, a long one most likely.
    pub fn trim(&mut self) -> Option<()> {
        let cells = self.cells;
        let is_item = |&at: &At| {
            let parent = &cells[cells[at].parent];
            let is_collection = matches!(parent.shape, Shape::List(..) | Shape::Map(..))
                && parent.node.form != Form::Entry;
            // The keys of the redeemers come back, and ada cannot go.
            let is_derived =
                matches!(parent.shape, Shape::Map(_, Shape::Any(Role::Redeemer | Role::Datum), _));
            is_collection && !is_derived && cells.children(at).all(|it| !cells[it].is_fixed)
        };
        let items: Vec<_> =
            (cells.draft.arguments.len() as At..cells.all.len() as At).filter(is_item).collect();
        let chosen = *self.rng.pick(&items).filter(|_| items.len() > FEW_ITEMS)?;
        for at in cells.children(cells[chosen].parent) {
            if at == chosen || (items.contains(&at) && self.rng.one_in(3)) {
                self.change(cells[at].parent, Change::Remove(cells[at].node.id));
            }
        }
        Some(())
    }

    /// Takes a node out of its shape.
    fn malform(&mut self, at: At) -> Option<()> {
        let (node, kind) = (self.cells[at].node, self.rng.among(Kind::ALL));
        match (node.tag(), self.rng.below(4)) {
            _ if node.form == Form::Entry => None,
            (Some(tag), 0) => {
                let stray = self.rng.among([tag.saturating_add(1), tag.saturating_add(2), 7, 128]);
                self.change(at, Change::Form(Form::Constr(stray)))
            }
            (Some(_), 1) => {
                let extra = self.ids.integer(0);
                self.change(at, Change::Insert(usize::MAX, extra))
            }
            (Some(_), 2) => self.shorten(at, 1),
            _ => self.recast(at, kind),
        }
    }

    /// Puts a node in a cell, as [`simplifications`] suggests.
    pub fn simplify(&mut self, at: At, change: Change) -> Option<()> {
        match change {
            Change::Replace(node) => {
                let node = self.ids.copy(&node);
                self.replace(at, node)
            }
            _ => self.change(at, change),
        }
    }
}

/// Changes that make a node smaller or plainer, the boldest first.
pub(in crate::transaction_search) fn simplifications(cells: &Cells<'_>, at: At) -> Vec<Change> {
    let (cell, schemas) = (&cells[at], &cells.interface.schemas);
    let leaf = |form| Change::Replace(Node { id: 0, form, children: Vec::new() });
    let mut found = Vec::new();
    match (&cell.node.form, *cell.shape) {
        (&Form::Integer(old), shape) => {
            let (least, unit) = match shape {
                Shape::Integer(Number::Time) if old >= SHELLEY_START => (SHELLEY_START, SLOT),
                Shape::Integer(Number::Held) if cells.is_ada(at) => (LEAST_LOVELACE, 1),
                Shape::Integer(Number::Lovelace) => return found,
                _ => (i128::MIN, 1),
            };
            let rounded = (0..20).rev().map(|zeros| old - old % (unit * 10i128.pow(zeros)));
            let mut plainer: Vec<_> =
                [0, 1].into_iter().chain(rounded).filter(|&it| it >= least).collect();
            plainer.dedup();
            plainer.retain(|it| it.unsigned_abs() < old.unsigned_abs());
            found.extend(plainer.into_iter().take(5).map(|it| leaf(Form::Integer(it))));
        }
        (Form::Entry | Form::Bytes(_) | Form::Huge(_), _) => {}
        (form, shape) => {
            let is_loose = cell.zone == Zone::Loose;
            if is_loose && !cell.node.children.is_empty() {
                found.push(leaf(Form::Constr(0)));
            }
            let bare =
                schemas.constructors(cell.slot).into_iter().filter(|it| it.fields.is_empty());
            found.extend(
                bare.filter(|_| !cell.node.children.is_empty())
                    .take(2)
                    .map(|it| leaf(Form::Constr(it.tag))),
            );
            if matches!(shape, Shape::List(..) | Shape::Map(..))
                || (is_loose && !matches!(form, Form::Constr(_)))
            {
                found.extend(cell.node.children.iter().rev().map(|child| Change::Remove(child.id)));
            }
        }
    }
    found
}

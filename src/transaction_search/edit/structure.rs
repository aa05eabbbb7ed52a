//! Changes the outline of a node: its constructor, its kind, or how many children it has.

use super::{Change, Editor};
use crate::ast::Arena;
use crate::ledger::context::{Number, Order, Role, Shape, Text};
use crate::transaction_search::cells::At;
use crate::transaction_search::draft::{Form, Node};
use crate::transaction_search::trace::Kind;

impl Editor<'_, '_> {
    /// Gives a list or a map another item, or a constructor another field.
    pub(super) fn grow(&mut self, at: At) -> Option<()> {
        let cell = self.cells[at];
        if self.borrow(at).is_some() {
            return Some(());
        }
        let sibling = self.rng.pick(&cell.node.children).filter(|_| cell.node.tag().is_none());
        let item = match (*cell.shape, sibling) {
            (Shape::List(..) | Shape::Map(..), Some(sibling)) if self.rng.one_in(3) => {
                self.repeat(at, sibling)
            }
            (Shape::List(..) | Shape::Map(..), _) => self.maker().item(cell.shape),
            (Shape::Sum(_), _) if !self.may_break(at) || self.rng.one_in(2) => {
                return self.retag(at, None);
            }
            _ if !self.may_break(at) => return None,
            (_, Some(sibling)) if self.rng.one_in(2) => {
                let mut copy = self.ids.copy(sibling);
                if self.rng.one_in(2) {
                    copy.visit_mut(&mut |node| {
                        if let Form::Bytes(bytes) = &node.form {
                            node.form = Form::Bytes(self.maker().random_bytes(bytes.len()).into());
                        }
                    });
                }
                copy
            }
            _ if cell.node.form == Form::Map => {
                let (key, value) = (self.ids.constr(0, []), self.ids.constr(0, []));
                self.ids.entry(key, value)
            }
            _ => self.ids.constr(0, []),
        };
        self.change(at, Change::Insert(usize::MAX, item))
    }

    /// A copy of an item, which has passed the tests that its original did. It gets a new key if
    /// the collection allows no repeats.
    fn repeat(&mut self, at: At, item: &Node) -> Node {
        let (cell, mut copy) = (self.cells[at], self.ids.copy(item));
        let may_repeat = match *cell.shape {
            Shape::List(_, order) => order == Order::Given,
            shape => !matches!(shape, Shape::Map(..)),
        };
        if !may_repeat {
            let mut new = self.maker().item(cell.shape);
            match copy.children.first_mut() {
                Some(key) => *key = new.children.swap_remove(0),
                None => copy = new,
            }
        }
        copy
    }

    /// Gives a list or a map `count` more items, most often copies of one.
    pub(super) fn stretch(&mut self, at: At, count: usize) -> Option<()> {
        let children = &self.cells[at].node.children;
        let model = self.rng.pick(children).filter(|_| self.rng.below(4) > 0);
        (0..count).try_for_each(|_| match model {
            Some(model) => {
                let copy = self.repeat(at, model);
                self.change(at, Change::Insert(usize::MAX, copy))
            }
            None => self.grow(at),
        })
    }

    /// A datum or a redeemer that the script has found wanting, and that has nothing in it yet,
    /// may well be like one that the project or the transaction has.
    fn borrow(&mut self, at: At) -> Option<()> {
        let (cell, cells) = (self.cells[at], self.cells);
        let role = cell.role().filter(|it| matches!(it, Role::Datum | Role::Redeemer))?;
        (cell.node.children.is_empty() && self.rng.below(4) > 0).then_some(())?;
        let own =
            if role == Role::Datum { cells.draft.datum() } else { Some(cells.draft.redeemer()) };
        let others = cells.all.iter().filter(|it| it.role() == Some(role)).map(|it| it.node);
        let models: Vec<_> =
            own.into_iter().chain(others).filter(|it| !it.children.is_empty()).collect();
        let shapes: Vec<_> = cells.interface.likely(cells.draft.handler, role).collect();
        let node = match (self.rng.pick(&models), self.rng.pick(&shapes)) {
            (Some(model), shape) if shape.is_none() || self.rng.one_in(2) => self.ids.copy(model),
            (_, shape) => self.maker().make(shape?),
        };
        self.change(at, Change::Replace(node))
    }

    /// Takes `count` children away: the last, unless the script is run for one of them.
    pub(super) fn shorten(&mut self, at: At, count: usize) -> Option<()> {
        let cell = self.cells[at];
        if !matches!(cell.shape, Shape::List(..) | Shape::Map(..)) && !self.may_break(at) {
            return None;
        }
        let is_free =
            |&child: &At| !self.cells.inside(child).into_iter().any(|it| self.cells[it].is_fixed);
        let mut free: Vec<_> = self.cells.children(at).filter(is_free).collect();
        while free.len() > count {
            // An item that has been passed over is as good to lose as one not yet reached.
            free.remove(if self.rng.one_in(4) { self.rng.below(free.len()) } else { 0 });
        }
        free.into_iter()
            .try_for_each(|child| self.change(at, Change::Remove(self.cells[child].node.id)))
    }

    /// Gives a node this constructor, or any other than its own.
    pub(super) fn retag(&mut self, at: At, tag: Option<u64>) -> Option<()> {
        let (cell, schemas) = (self.cells[at], &self.cells.interface.schemas);
        let (old, mut known) = (cell.node.tag()?, schemas.constructors(cell.slot));
        if known.is_empty() {
            known = schemas.constructors(cell.shape);
        }
        known.retain(|it| tag.map_or(it.tag != old, |tag| it.tag == tag));
        let may_stray = self.may_break(at) && (known.is_empty() || self.rng.one_in(8));
        let Some(&constructor) = self.rng.pick(&known).filter(|_| !may_stray) else {
            let other = if old > 0 && self.rng.one_in(2) { old - 1 } else { old.saturating_add(1) };
            let form = Form::Constr(tag.unwrap_or(other));
            return may_stray.then(|| self.change(at, Change::Form(form)))?;
        };
        let mut node = self.maker().constructed(constructor);
        // Fields that still fit have been through earlier tests.
        for ((new, old), (_, shape)) in
            node.children.iter_mut().zip(&cell.node.children).zip(constructor.fields)
        {
            let is_hash = matches!(shape, Shape::Bytes(text) if text.admits(32) || !text.admits(old.bytes().len()));
            if schemas.fits(shape, old) && !is_hash && !matches!(shape, Shape::Any(_)) {
                let mut kept = old.clone();
                if self.conform(&mut kept, shape, false).is_some() {
                    *new = kept;
                }
            }
        }
        self.change(at, Change::Replace(node))
    }

    /// Gives a node a value of a kind, of a schema that the project has if there is one.
    pub(super) fn recast(&mut self, at: At, kind: Kind) -> Option<()> {
        let (cell, cells) = (self.cells[at], self.cells);
        let mut shapes = match *cells.interface.schemas.defined(cell.slot) {
            Shape::Choice(all) => all.iter().collect(),
            Shape::Any(role) => cells.interface.likely(cells.draft.handler, role).collect(),
            _ => vec![cell.slot],
        };
        shapes.truncate(if cell.role() == Some(Role::Datum) && self.rng.one_in(2) {
            1
        } else {
            usize::MAX
        });
        let made = self.rng.pick(&shapes).map(|shape| self.maker().make(shape));
        let is_right = |node: &Node| Kind::of(&node.data(&Arena::new())) == kind;
        let node = match (made.filter(is_right), kind) {
            (Some(made), _) if !self.may_break(at) || self.rng.below(4) > 0 => made,
            (_, Kind::Constr) => self.ids.constr(0, []),
            (_, Kind::Map) => self.ids.node(Form::Map, Vec::new()),
            (_, Kind::List) => self.ids.node(Form::List, Vec::new()),
            (_, Kind::Integer) => self.maker().make(&Shape::Integer(Number::Any)),
            (_, Kind::Bytes) => self.maker().make(&Shape::Bytes(Text::Any)),
        };
        self.replace(at, node)
    }
}

//! Changes a draft: so that a test goes another way, or at random.
//!
//! An edit may miss its aim. That costs one run, after which the search edits again.

mod bytes;
mod data;
mod integers;
mod lattice;
mod mutate;
mod signing;
mod solver;
mod structure;
mod turn;

pub(super) use mutate::simplifications;

use super::cells::{At, Cells, Zone};
use super::draft::{Attention, Draft, Form, Id, Ids, LEAST_LOVELACE, Maker, Node};
use super::fit::child_shape;
use super::trace::Trace;
use crate::ledger::Purpose;
use crate::ledger::context::{Number, Shape, Text};
use crate::random::Rng;
use integers::Goal;

/// A run whose tests should keep their answers, but for one.
#[derive(Clone, Copy)]
pub(super) struct Path<'e, 'r> {
    pub trace: &'e Trace<'r>,
    pub turned: Option<usize>,
}

#[derive(Clone)]
pub(super) enum Change {
    Form(Form),
    /// The node keeps its id.
    Replace(Node),
    Insert(usize, Node),
    Remove(Id),
    Swap(usize, usize),
}

/// A settled draft, and the nodes that were changed on purpose to make it.
pub(super) struct Edited {
    pub draft: Draft,
    pub changed: Vec<Id>,
}

pub(super) struct Editor<'e, 'r> {
    cells: &'e Cells<'r>,
    /// The run that is changed, and perhaps the other script's run, which should stay as it is.
    paths: &'e [Path<'e, 'r>],
    /// Nodes that an earlier edit set, and that this one should leave if it has a choice.
    spared: &'e [Id],
    may_malform: bool,
    rng: &'e mut Rng,
    ids: Ids,
    changes: Vec<(Id, Change)>,
    goals: Vec<Goal<'r>>,
}

impl<'e, 'r> Editor<'e, 'r> {
    pub fn new(
        cells: &'e Cells<'r>,
        paths: &'e [Path<'e, 'r>],
        spared: &'e [Id],
        may_malform: bool,
        rng: &'e mut Rng,
    ) -> Self {
        let (ids, changes, goals) = (cells.draft.ids.clone(), Vec::new(), Vec::new());
        Editor { cells, paths, spared, may_malform, rng, ids, changes, goals }
    }

    fn trace(&self) -> &'e Trace<'r> {
        self.paths[0].trace
    }

    /// Whether the aim is for the other script to go on as it did, while this one does not.
    fn is_contrast(&self) -> bool {
        self.paths.len() > 1
    }

    fn maker(&mut self) -> Maker<'_, 'r> {
        Maker { interface: self.cells.interface, ids: &mut self.ids, rng: self.rng }
    }

    /// Whether a node may be given what its shape does not allow.
    fn may_break(&self, at: At) -> bool {
        match self.cells[at].zone {
            Zone::Strict => false,
            Zone::Declared => self.may_malform,
            Zone::Loose => true,
        }
    }

    pub fn change(&mut self, at: At, change: Change) -> Option<()> {
        (!self.cells[at].is_fixed).then(|| self.changes.push((self.cells[at].node.id, change)))
    }

    /// Puts a node in a cell, or the nearest thing to it that may stand there.
    fn replace(&mut self, at: At, mut node: Node) -> Option<()> {
        if !self.may_break(at) {
            let is_ada = self.cells.is_ada(at);
            self.conform(&mut node, self.cells[at].slot, is_ada)?;
        }
        self.change(at, Change::Replace(node))
    }

    fn conform(&mut self, node: &mut Node, slot: &'r Shape<'r>, is_ada: bool) -> Option<()> {
        let shape = self.cells.interface.schemas.narrow(slot, node)?;
        match *shape {
            Shape::Any(_) | Shape::Integer(Number::Any) => {}
            Shape::Integer(number) => {
                let (least, most) = number.range().into_inner();
                let least = if is_ada && number == Number::Held { LEAST_LOVELACE } else { least };
                node.form = Form::Integer(node.integer().clamp(least, most));
            }
            Shape::Bytes(text) if !text.admits(node.bytes().len()) => {
                *node = self.maker().make(shape)
            }
            Shape::Map(key, value, _) => {
                for entry in &mut node.children {
                    let is_currency = matches!(key, Shape::Bytes(Text::Currency));
                    let is_ada = is_ada || (is_currency && entry.children[0].bytes().is_empty());
                    self.conform(&mut entry.children[0], key, false)?;
                    self.conform(&mut entry.children[1], value, is_ada)?;
                }
            }
            _ => {
                for at in 0..node.children.len() {
                    let slot = child_shape(shape, &node.form, at);
                    self.conform(&mut node.children[at], slot, false)?;
                }
            }
        }
        Some(())
    }

    /// The settled draft, unless nothing changed or it cannot be settled.
    pub fn finish(mut self) -> Option<Edited> {
        self.solve()?;
        let old = self.cells.draft;
        let mut draft = old.clone();
        draft.ids = self.ids;
        for argument in &mut draft.arguments {
            argument.visit_mut(&mut |node| {
                let id = node.id;
                self.changes.iter().filter(|it| it.0 == id).for_each(|it| it.1.apply(node));
            });
        }
        let changed: Vec<_> = self.changes.iter().map(|it| it.0).collect();
        let optional = old.own_purpose().children.get(1).filter(|_| old.purpose == Purpose::Spend);
        if optional.is_some_and(|it| changed.contains(&it.id)) {
            draft.follow_optional_datum()?;
        }
        let mut attention = Attention { changed, ..Attention::default() };
        for Path { trace, .. } in self.paths {
            trace.add_tested(&trace.tests, self.cells, &mut attention.tested);
        }
        draft.settle(self.cells.interface, &attention, self.rng)?;
        (draft.arguments != old.arguments).then_some(Edited { draft, changed: attention.changed })
    }
}

impl Change {
    /// Changes that were made apart may clash. The later one is then left out.
    fn apply(&self, node: &mut Node) {
        let count = node.children.len();
        match self {
            Change::Form(form)
                if std::mem::discriminant(form) == std::mem::discriminant(&node.form) =>
            {
                node.form = form.clone();
            }
            Change::Form(form) if count == 0 && !matches!(node.form, Form::Map | Form::List) => {
                node.form = form.clone();
            }
            Change::Replace(new) => *node = Node { id: node.id, ..new.clone() },
            Change::Insert(at, item) if (node.form == Form::Map) == (item.form == Form::Entry) => {
                node.children.insert(count.min(*at), item.clone());
            }
            Change::Remove(id) => node.children.retain(|child| child.id != *id),
            &Change::Swap(a, b) if a.max(b) < count => node.children.swap(a, b),
            _ => {}
        }
    }
}

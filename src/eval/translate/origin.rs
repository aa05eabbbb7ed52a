//! What code stands for, so that a closure can be read back as a term.

use super::Place;
use crate::ast::pir::{Binding, Recursivity};
use crate::ast::{AnyTerm, Name, Scope, Type};
use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::BuildHasher;
use std::sync::OnceLock;

/// The syntax behind a word of code.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    Term(AnyTerm<'a>),
    Type(Type<'a>),
    /// The member at this position of a cyclic component of a recursive group.
    Member(&'a [Binding<'a>], usize),
    /// A name that these datatypes declare, applied to the first `applied` slots of the frame.
    Declared {
        name: Name<'a>,
        group: (Recursivity, &'a [Binding<'a>]),
        applied: u32,
    },
}

/// An origin, with what is needed to find its free variables.
#[derive(Clone, Copy)]
pub(crate) struct Mark<'a> {
    at: u32,
    pub origin: Origin<'a>,
    /// The depth of the closure's frame.
    pub depth: u32,
    /// The number of binders made so far.
    time: u32,
}

/// What a variable's slot holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Value,
    /// A delay, which each use forces.
    Delay,
    /// A type, which no term may use.
    Type,
}

/// One name may be bound in both, and neither hides the other.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Namespace {
    Terms,
    Types,
}

impl Holds {
    fn namespace(self) -> Namespace {
        if self == Holds::Type { Namespace::Types } else { Namespace::Terms }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Binder<'a> {
    name: Name<'a>,
    pub place: Place,
    pub holds: Holds,
    /// The binder of the same name that this one hides.
    hides: Option<u32>,
    /// The number of marks made when it went out of scope.
    closed: u32,
}

#[derive(Default)]
pub(crate) struct Origins<'a> {
    /// In ascending order of word.
    marks: Vec<Mark<'a>>,
    binders: Vec<Binder<'a>>,
    /// For each name its positions in `binders`, ascending. Few results need them. A map with
    /// names as keys would make `'a` invariant.
    by_name: OnceLock<HashTable<Vec<u32>>>,
    hasher: DefaultHashBuilder,
}

impl<'a> Origins<'a> {
    /// The position of the mark for a word, and the mark.
    pub fn find(&self, at: u32) -> Option<(u32, Mark<'a>)> {
        let position = self.marks.binary_search_by_key(&at, |mark| mark.at).ok()?;
        Some((position as u32, self.marks[position]))
    }

    /// Where the variable lives that `name` meant at the mark with this position.
    pub fn resolve(&self, mark: u32, space: Namespace, name: Name<'a>) -> Option<Place> {
        let hash = |name| self.hasher.hash_one(name);
        let name_of = |positions: &Vec<u32>| self.binders[positions[0] as usize].name;
        let by_name = self.by_name.get_or_init(|| {
            let mut table = HashTable::new();
            for (&Binder { name, .. }, position) in self.binders.iter().zip(0..) {
                let entry =
                    table.entry(hash(name), |it| name_of(it) == name, |it| hash(name_of(it)));
                entry.or_insert_with(Vec::new).get_mut().push(position);
            }
            table
        });
        let positions = by_name.find(hash(name), |it| name_of(it) == name)?;
        let time = self.marks[mark as usize].time;
        let latest = positions[..positions.partition_point(|&made| made < time)].last()?;
        let mut binder = self.binders[*latest as usize];
        while binder.closed <= mark || binder.holds.namespace() != space {
            binder = self.binders[binder.hides? as usize];
        }
        Some(binder.place)
    }
}

/// The variables in scope during translation, and the record of them.
#[derive(Default)]
pub(super) struct Binders<'a> {
    scope: Scope<'a, u32>,
    open: Vec<u32>,
    pub origins: Origins<'a>,
}

impl<'a> Binders<'a> {
    pub fn bind(&mut self, name: Name<'a>, place: Place, holds: Holds) {
        let (position, hides) = (self.origins.binders.len() as u32, self.scope.get(name));
        self.origins.binders.push(Binder { name, place, holds, hides, closed: u32::MAX });
        self.scope.bind(name, position);
        self.open.push(position);
    }

    /// The binder of a term variable.
    pub fn get(&self, name: Name<'a>) -> Option<Binder<'a>> {
        let binder = |position: Option<u32>| Some(self.origins.binders[position? as usize]);
        std::iter::successors(binder(self.scope.get(name)), |nearer| binder(nearer.hides))
            .find(|binder| binder.holds != Holds::Type)
    }

    pub fn scope(&self) -> u32 {
        self.scope.depth() as u32
    }

    pub fn close(&mut self, scope: u32) {
        self.scope.close(scope as usize);
        for position in self.open.drain(scope as usize..) {
            self.origins.binders[position as usize].closed = self.origins.marks.len() as u32;
        }
    }

    pub fn mark(&mut self, at: u32, depth: u32, origin: Origin<'a>) {
        let time = self.origins.binders.len() as u32;
        self.origins.marks.push(Mark { at, origin, depth, time });
    }
}

//! First-order expressions over unknown values. Equal ones are one [`Atom`], with one symbol.

use super::Simulator;
use super::sort::{Head, Items, Node, Sort};
use crate::ast::{Arena, Builtin, Constant, ConstantType, Data, Integer, TypeConstructor};
use crate::kernel::value::{Content, Value};
use hashbrown::HashMap;

/// How far into a constant its sort looks.
const CONSTANT_DEPTH: usize = 32;

const DATA: ConstantType<'static> = ConstantType::Atom(TypeConstructor::Data);
const ENTRY: ConstantType<'static> = ConstantType::Pair(&DATA, &DATA);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(pub(super) usize);

/// A question about a constant, whose answer is a boolean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Test {
    IsNil,
    IsFalse,
    Equals(i64),
}

/// Each stands for a constant, or for nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Term<'k> {
    /// The symbol with this serial, if it is a constant.
    Unknown(usize),
    Constant(&'k Constant<'k>),
    /// A part of a constant that has this head.
    Part(Head, usize, Atom),
    Test(Test, Atom),
    /// The constant with this head and these parts. A part that it lacks is `()`.
    Make(Head, [Atom; 2]),
    Apply(Builtin, &'k [Atom]),
}

#[derive(Default)]
pub(super) struct Atoms<'k> {
    all: Vec<(Term<'k>, Value<'k>)>,
    by_term: HashMap<Term<'k>, Atom>,
    by_serial: HashMap<usize, Atom>,
    constant_sorts: HashMap<Atom, Sort>,
}

impl<'k> Simulator<'k> {
    pub fn term(&self, atom: Atom) -> Term<'k> {
        self.atoms.all[atom.0].0
    }

    pub(super) fn value(&self, atom: Atom) -> Value<'k> {
        self.atoms.all[atom.0].1
    }

    fn file(&mut self, term: Term<'k>, value: Option<Value<'k>>) -> Atom {
        *self.atoms.by_term.entry(term).or_insert_with(|| {
            let value = value.unwrap_or_else(|| match term {
                Term::Constant(constant) => self.kernel.value(Content::Constant(constant)),
                _ => self.kernel.symbol(),
            });
            let atom = Atom(self.atoms.all.len());
            self.atoms.all.push((term, value));
            self.atoms.by_serial.insert(value.serial(), atom);
            atom
        })
    }

    pub(super) fn intern(&mut self, term: Term<'k>) -> Atom {
        self.file(term, None)
    }

    pub(super) fn literal(&mut self, constant: Constant<'k>) -> Atom {
        self.intern(Term::Constant(self.kernel.arena.alloc(constant)))
    }

    pub(super) fn unknown(&mut self) -> Atom {
        let symbol = self.kernel.symbol();
        self.file(Term::Unknown(symbol.serial()), Some(symbol))
    }

    /// `None` for a value that is plainly no constant.
    pub fn atom(&mut self, value: Value<'k>) -> Option<Atom> {
        match value.content() {
            Content::Symbol => Some(self.atoms.by_serial[&value.serial()]),
            Content::Constant(constant) => Some(self.file(Term::Constant(constant), Some(value))),
            _ => None,
        }
    }

    /// A part of an atom that has this head.
    pub(super) fn part(&mut self, head: Head, position: usize, whole: Atom) -> Atom {
        match self.term(whole) {
            Term::Make(own, parts) if own == head => return parts[position],
            Term::Constant(constant) => match self.view(constant) {
                Some((own, parts)) if own == head => return self.literal(parts[position]),
                _ => {}
            },
            _ => {}
        }
        self.intern(Term::Part(head, position, whole))
    }

    pub(super) fn sort_of_literal(&mut self, atom: Atom, constant: &Constant<'k>) -> Sort {
        if let Some(&known) = self.atoms.constant_sorts.get(&atom) {
            return known;
        }
        let sort = self.sort_of_constant(constant, CONSTANT_DEPTH);
        self.atoms.constant_sorts.insert(atom, sort);
        sort
    }

    fn sort_of_constant(&mut self, constant: &Constant<'k>, depth: usize) -> Sort {
        match constant {
            &Constant::Integer(Integer::Small(number)) => self.sorts.add(Node::Exactly(number)),
            Constant::Integer(_) => Sort::INTEGER,
            Constant::Data(_) if depth == 0 => Sort::DATA,
            _ if depth == 0 => Sort::ANY,
            _ => self.view(constant).map_or(Sort::ANY, |(head, parts)| {
                let [first, second] = [0, 1].map(|at| match at < head.parts() {
                    true => self.sort_of_constant(&parts[at], depth - 1),
                    false => Sort::ANY,
                });
                self.sorts.add(Node::Form(head, first, second))
            }),
        }
    }

    fn view(&mut self, constant: &Constant<'k>) -> Option<(Head, [Constant<'k>; 2])> {
        let arena: &'k Arena = self.kernel.arena;
        let steps = &mut self.kernel.steps;
        let mut list = |ty: &'k ConstantType<'k>, items: Vec<Constant<'k>>| {
            *steps += 1 + items.len();
            Constant::List(ty, arena.slice(&items))
        };
        let data = |items: &'k [Data<'k>]| items.iter().map(Constant::Data).collect();
        let pair = |first, second| Constant::Pair(arena.alloc(first), arena.alloc(second));
        let one = |head, part| Some((head, [part, Constant::Unit]));
        match *constant {
            Constant::ByteString(_) => one(Head::Bytes, Constant::Unit),
            Constant::String(_) => one(Head::Text, Constant::Unit),
            Constant::Unit => one(Head::Unit, Constant::Unit),
            Constant::Bool(true) => one(Head::True, Constant::Unit),
            Constant::Bool(false) => one(Head::False, Constant::Unit),
            Constant::List(ty, []) => {
                let known = [(DATA, Items::Data), (ENTRY, Items::Entries)];
                let items = known.iter().find(|it| it.0 == *ty).map_or(Items::Other, |it| it.1);
                one(Head::Nil(items), Constant::Unit)
            }
            Constant::List(ty, [head, tail @ ..]) => {
                Some((Head::Cons, [*head, Constant::List(ty, tail)]))
            }
            Constant::Pair(first, second) => Some((Head::Pair, [*first, *second])),
            Constant::Data(&Data::Constr(tag, fields)) => {
                one(Head::Constr, pair(Constant::Integer(tag), list(&DATA, data(fields))))
            }
            Constant::Data(&Data::Map(entries)) => {
                let entries =
                    entries.iter().map(|(k, v)| pair(Constant::Data(k), Constant::Data(v)));
                one(Head::Map, list(&ENTRY, entries.collect()))
            }
            Constant::Data(&Data::List(items)) => one(Head::List, list(&DATA, data(items))),
            Constant::Data(&Data::Integer(number)) => one(Head::I, Constant::Integer(number)),
            Constant::Data(&Data::Bytes(bytes)) => one(Head::B, Constant::ByteString(bytes)),
            _ => None,
        }
    }
}

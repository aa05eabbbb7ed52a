//! Evaluates types lazily, as far as their outermost form.
//!
//! Recursive types unfold without end, so parts stay suspended until an input needs them.
//! Suspensions and scopes are interned: unfolding a regular datatype leads back to the same ones.

use super::SortId;
use crate::ast::pir::Datatype;
use crate::ast::{Name, Type, TypeConstructor, TypeNode};
use crate::types::Typing;
use crate::types::encoding::is_free;
use hashbrown::HashMap;
use std::hash::{Hash, Hasher};

/// Reductions for one head. A fixed point such as `ifix (\r a. r a) t` has none.
const FUEL: usize = 10_000;

/// A suspended type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Thunk(usize);

type Scope = Option<usize>;

/// A type, compared by address.
#[derive(Clone, Copy)]
pub(super) struct Written<'a>(Type<'a>);

impl PartialEq for Written<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0.node(), other.0.node())
    }
}

impl Eq for Written<'_> {}

impl Hash for Written<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0.node(), state);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Suspension<'a> {
    Written(Written<'a>, Scope),
    /// `\index. ifix functor index`.
    Knot(Thunk),
    /// `integer`, whatever arguments it is given: the instance of every kind.
    Integer,
    /// The variable of the universal type with this sort.
    Rigid(SortId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Frame<'a> {
    name: Name<'a>,
    value: Thunk,
    outer: Scope,
    quantified: bool,
}

/// A universal type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Universal<'a>(Name<'a>, Written<'a>, Scope);

/// The fields of each constructor.
pub(super) type Products = Vec<Vec<Thunk>>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Head<'a> {
    Builtin(TypeConstructor, Vec<Thunk>),
    Function(Thunk, Thunk),
    Forall(Universal<'a>),
    Datatype(Products),
    Sop(Products),
    Rigid(SortId),
    Unknown,
}

/// The types of one program.
pub(super) struct Heads<'a> {
    datatypes: HashMap<Name<'a>, Datatype<'a>>,
    thunks: Table<Suspension<'a>>,
    frames: Table<Frame<'a>>,
}

impl<'a> Heads<'a> {
    pub fn new(typing: &Typing<'a>) -> Self {
        let definitions = typing.datatypes.iter().map(|escaped| escaped.definition);
        let datatypes = definitions.map(|datatype| (datatype.decl.name, datatype)).collect();
        Heads { datatypes, thunks: Table::new(), frames: Table::new() }
    }

    pub fn suspend(&mut self, ty: Type<'a>, scope: Scope) -> Thunk {
        let known = match *ty.node() {
            TypeNode::Var(name) => self.lookup(name, scope),
            _ => None,
        };
        known.unwrap_or_else(|| self.thunk(Suspension::Written(Written(ty), scope)))
    }

    pub fn instantiate(&mut self, universal: Universal<'a>, at: Suspension<'a>) -> Thunk {
        let Universal(name, Written(body), outer) = universal;
        let value = self.thunk(at);
        let scope = self.frames.intern(Frame { name, value, outer, quantified: true });
        self.suspend(body, Some(scope))
    }

    /// The constructors of a type of the form `all r. (… -> r) -> … -> r`, with no other `r`.
    pub fn scott(
        &mut self,
        Universal(out, Written(body), scope): Universal<'a>,
    ) -> Option<Products> {
        let is_out = |ty: Type<'a>| matches!(*ty.node(), TypeNode::Var(name) if name == out);
        let (branches, _) = Some(body.uncurry()).filter(|(_, result)| is_out(*result))?;
        let products = branches.into_iter().map(|branch| {
            let (fields, result) = branch.uncurry();
            (is_out(result) && !fields.iter().any(|&field| is_free(out, field)))
                .then(|| self.product(&fields, scope))
        });
        products.collect()
    }

    pub fn head(&mut self, mut thunk: Thunk) -> Head<'a> {
        // The next argument is last.
        let mut arguments = Vec::new();
        for _ in 0..FUEL {
            let (ty, scope) = match self.thunks.items[thunk.0] {
                Suspension::Written(Written(ty), scope) => (ty, scope),
                Suspension::Knot(functor) => {
                    arguments.push(thunk);
                    thunk = functor;
                    continue;
                }
                Suspension::Integer => return Head::Builtin(TypeConstructor::Integer, Vec::new()),
                Suspension::Rigid(sort) if arguments.is_empty() => return Head::Rigid(sort),
                Suspension::Rigid(_) => break,
            };
            thunk = match *ty.node() {
                TypeNode::App(function, argument) => {
                    arguments.push(self.suspend(argument, scope));
                    self.suspend(function, scope)
                }
                TypeNode::Lam(name, _, body) => {
                    let Some(value) = arguments.pop() else { break };
                    let scope = self.bind(name, value, scope);
                    self.suspend(body, scope)
                }
                TypeNode::Fix(functor, index) => {
                    arguments.push(self.suspend(index, scope));
                    let functor = self.suspend(functor, scope);
                    self.thunk(Suspension::Knot(functor))
                }
                TypeNode::Var(name) => return self.datatype(name, arguments, scope),
                TypeNode::Builtin(constructor) => {
                    arguments.reverse();
                    return Head::Builtin(constructor, arguments);
                }
                TypeNode::Fun(from, to) => {
                    return Head::Function(self.suspend(from, scope), self.suspend(to, scope));
                }
                TypeNode::Forall(name, _, body) => {
                    return Head::Forall(Universal(name, Written(body), scope));
                }
                TypeNode::Sop(sum) => {
                    return Head::Sop(
                        sum.iter().map(|fields| self.product(fields, scope)).collect(),
                    );
                }
            };
        }
        Head::Unknown
    }

    fn datatype(&mut self, name: Name<'a>, arguments: Vec<Thunk>, mut scope: Scope) -> Head<'a> {
        let Some(&datatype) = self.datatypes.get(&name) else { return Head::Unknown };
        // Beside the parameters, fields can mention only the variables of enclosing `all`s.
        while let Some(frame) = self.frame(scope).filter(|frame| !frame.quantified) {
            scope = frame.outer;
        }
        for (parameter, &value) in datatype.parameters.iter().zip(arguments.iter().rev()) {
            scope = self.bind(parameter.name, value, scope);
        }
        let fields = datatype.constructors.iter().map(|constructor| constructor.ty.uncurry().0);
        Head::Datatype(fields.map(|fields| self.product(&fields, scope)).collect())
    }

    fn product(&mut self, fields: &[Type<'a>], scope: Scope) -> Vec<Thunk> {
        fields.iter().map(|&field| self.suspend(field, scope)).collect()
    }

    fn thunk(&mut self, suspension: Suspension<'a>) -> Thunk {
        Thunk(self.thunks.intern(suspension))
    }

    fn bind(&mut self, name: Name<'a>, value: Thunk, outer: Scope) -> Scope {
        Some(self.frames.intern(Frame { name, value, outer, quantified: false }))
    }

    fn frame(&self, scope: Scope) -> Option<Frame<'a>> {
        scope.map(|index| self.frames.items[index])
    }

    fn lookup(&self, name: Name<'a>, scope: Scope) -> Option<Thunk> {
        let mut frames = std::iter::successors(self.frame(scope), |frame| self.frame(frame.outer));
        frames.find(|frame| frame.name == name).map(|frame| frame.value)
    }
}

/// Numbers things in the order in which they are first seen.
struct Table<T> {
    items: Vec<T>,
    positions: HashMap<T, usize>,
}

impl<T: Copy + Eq + Hash> Table<T> {
    fn new() -> Self {
        Table { items: Vec::new(), positions: HashMap::new() }
    }

    fn intern(&mut self, item: T) -> usize {
        *self.positions.entry(item).or_insert_with(|| {
            self.items.push(item);
            self.items.len() - 1
        })
    }
}

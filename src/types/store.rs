//! Kinds and normal types, hash-consed.
//!
//! A variable bound inside a type is a de Bruijn index, and one bound by a term is a [`Variable`],
//! so types that differ only in names are the same [`Ty`]. Substitution reduces the redexes that
//! it makes, so every `Ty` is normal.

use super::error::{Cause, Checked};
use crate::ast::pir::{Datatype, Recursivity};
use crate::ast::{Name, Scope, TypeConstructor, descend};
use hashbrown::HashMap;

pub(super) const BASE_STEPS: usize = 2_000_000;
pub(super) const STEPS_PER_NODE: usize = 8;

/// A kind, a normal type, or a list of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ty(u32);

pub(super) const STAR: Ty = Ty(0);
pub(super) const NIL: Ty = Ty(1);

/// A type variable that a term binds. Later ones have higher numbers, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variable(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Star,
    Nil,
    Builtin(TypeConstructor),
    Bound(u32),
    Free(Variable),
    /// A datatype whose scope has ended. It occurs only within a [`Former::Defined`].
    Datatype(Variable),
    Node(Former, Ty, Ty),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Former {
    /// A function type, or the kind of a type function.
    Fun,
    /// A kind and a body.
    Forall,
    /// A kind and a body.
    Lam,
    App,
    Fix,
    /// A list of lists of fields, and nothing.
    Sop,
    Cons,
    /// An escaped datatype, and a list that has each datatype of its group and then its
    /// definition. Carrying them lets substitution reach the fields.
    Defined,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Rewrite {
    /// Moves a type under this many more binders.
    Shift(u32),
    /// Removes the nearest binder, putting a type for its variable.
    Open(Ty),
    /// Removes a binder for each type of a list, outermost first. None has loose indices.
    Instantiate(Ty),
    /// Makes this many variables, from this one on, those of new nearest binders.
    Close(Variable, u32),
    /// Ends the scope of each datatype from this variable on.
    Escape(Variable),
    /// Puts a type with no loose indices for a variable.
    Replace(Variable, Ty),
    /// Puts its expansion for this variable and for each later one that has any.
    Expand(Variable),
}

#[derive(Clone, Copy)]
struct Entry {
    shape: Shape,
    /// How many enclosing binders it needs.
    loose: u32,
    /// The highest free variable, or 0.
    newest: u32,
    /// The first node that has it as its later part, or [`STAR`]. Such a node is not in `numbers`:
    /// most nodes are one, and a table of them all would outgrow the processor's caches.
    parent: Ty,
}

#[derive(Clone, Copy)]
pub(super) struct Declaration<'a> {
    pub name: Name<'a>,
    pub kind: Ty,
    pub datatype: Option<(Recursivity, &'a Datatype<'a>)>,
}

/// What a type variable in scope stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Free(Variable),
    /// Bound within the type being read: how many binders enclose its own, and its kind.
    Local(u32, Ty),
}

pub(super) struct Store<'a> {
    entries: Vec<Entry>,
    numbers: HashMap<Shape, Ty>,
    rewritten: HashMap<(Ty, u32, Rewrite), Ty>,
    /// The items of each list that has instantiated a type.
    instances: HashMap<Ty, Vec<Ty>>,
    declarations: Vec<Declaration<'a>>,
    /// What variables stand for outside their `let`. An entry is made before it is looked for.
    pub expansions: HashMap<Variable, Ty>,
    pub scope: Scope<'a, Meaning>,
    pub steps_left: usize,
}

impl<'a> Store<'a> {
    pub fn new() -> Self {
        let mut store = Store {
            entries: Vec::new(),
            numbers: HashMap::new(),
            rewritten: HashMap::new(),
            instances: HashMap::new(),
            declarations: Vec::new(),
            expansions: HashMap::new(),
            scope: Scope::default(),
            steps_left: BASE_STEPS,
        };
        store.intern(Shape::Star);
        store.intern(Shape::Nil);
        store
    }

    /// Raises the limit for one more node of the program.
    pub fn earn(&mut self) {
        self.steps_left += STEPS_PER_NODE;
    }

    /// Brings a new variable into scope.
    pub fn declare(&mut self, declaration: Declaration<'a>) -> Variable {
        self.declarations.push(declaration);
        let variable = Variable(self.declarations.len() as u32);
        self.scope.bind(declaration.name, Meaning::Free(variable));
        variable
    }

    pub fn declaration(&self, variable: Variable) -> Declaration<'a> {
        self.declarations[variable.0 as usize - 1]
    }

    fn entry(&self, ty: Ty) -> Entry {
        self.entries[ty.0 as usize]
    }

    pub fn shape(&self, ty: Ty) -> Shape {
        self.entry(ty).shape
    }

    /// The latest variable in `ty`, if that is `first` or a later one.
    pub fn mentioned_since(&self, ty: Ty, first: Variable) -> Option<Variable> {
        Some(Variable(self.entry(ty).newest)).filter(|newest| newest.0 >= first.0)
    }

    pub fn intern(&mut self, shape: Shape) -> Ty {
        let next = Ty(self.entries.len() as u32);
        let listed = |store: &mut Self| *store.numbers.entry(shape).or_insert(next);
        let ty = match shape {
            Shape::Node(_, a, b) => {
                let later = a.0.max(b.0) as usize;
                match self.entries[later].parent {
                    STAR => {
                        self.entries[later].parent = next;
                        next
                    }
                    parent if self.shape(parent) == shape => parent,
                    _ => listed(self),
                }
            }
            _ => listed(self),
        };
        if ty == next {
            let (loose, newest) = match shape {
                Shape::Bound(index) => (index + 1, 0),
                Shape::Free(variable) => (0, variable.0),
                Shape::Node(former, a, b) => {
                    let (a, b) = (self.entry(a), self.entry(b));
                    (a.loose.max(b.loose.saturating_sub(former.binds())), a.newest.max(b.newest))
                }
                _ => (0, 0),
            };
            self.entries.push(Entry { shape, loose, newest, parent: STAR });
        }
        ty
    }

    /// Joins two parts that make no redex.
    pub fn node(&mut self, former: Former, a: Ty, b: Ty) -> Ty {
        self.intern(Shape::Node(former, a, b))
    }

    pub fn apply(&mut self, function: Ty, argument: Ty) -> Checked<'a, Ty> {
        match self.shape(function) {
            Shape::Node(Former::Lam, _, body) => self.rewrite(body, Rewrite::Open(argument)),
            _ => Ok(self.node(Former::App, function, argument)),
        }
    }

    /// `parts[0] former (parts[1] former … last)`.
    pub fn chain(&mut self, former: Former, parts: &[Ty], last: Ty) -> Ty {
        parts.iter().rfold(last, |rest, &part| self.node(former, part, rest))
    }

    pub fn items(&self, mut list: Ty) -> Vec<Ty> {
        let mut items = Vec::new();
        while let Shape::Node(Former::Cons, item, rest) = self.shape(list) {
            items.push(item);
            list = rest;
        }
        items
    }

    /// Puts types for the variables of as many `all`s, given the body of the last.
    pub fn instantiate(&mut self, body: Ty, arguments: &[Ty]) -> Checked<'a, Ty> {
        let list = self.chain(Former::Cons, arguments, NIL);
        self.instances.entry(list).or_insert_with(|| arguments.to_vec());
        self.rewrite(body, Rewrite::Instantiate(list))
    }

    pub fn rewrite(&mut self, ty: Ty, rewrite: Rewrite) -> Checked<'a, Ty> {
        self.rewrite_under(ty, 0, rewrite)
    }

    fn rewrite_under(&mut self, ty: Ty, depth: u32, rewrite: Rewrite) -> Checked<'a, Ty> {
        let Entry { shape, loose, newest, .. } = self.entry(ty);
        let untouched = match rewrite {
            Rewrite::Shift(by) => by == 0 || loose <= depth,
            Rewrite::Open(_) | Rewrite::Instantiate(_) => loose <= depth,
            Rewrite::Close(variable, _)
            | Rewrite::Escape(variable)
            | Rewrite::Replace(variable, _)
            | Rewrite::Expand(variable) => newest < variable.0,
        };
        if untouched {
            return Ok(ty);
        }
        if let Some(&known) = self.rewritten.get(&(ty, depth, rewrite)) {
            return Ok(known);
        }
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Cause::Limit)?;
        let result = descend(|| match (shape, rewrite) {
            (Shape::Bound(index), Rewrite::Shift(by)) => Ok(self.intern(Shape::Bound(index + by))),
            (Shape::Bound(index), Rewrite::Open(argument)) if index == depth => {
                self.rewrite(argument, Rewrite::Shift(depth))
            }
            (Shape::Bound(index), Rewrite::Open(_)) => Ok(self.intern(Shape::Bound(index - 1))),
            (Shape::Bound(index), Rewrite::Instantiate(list)) => {
                let arguments = &self.instances[&list];
                Ok(arguments[arguments.len() - 1 - (index - depth) as usize])
            }
            (Shape::Free(a), Rewrite::Close(first, count)) if a.0 - first.0 < count => {
                Ok(self.intern(Shape::Bound(depth + (count - 1 - (a.0 - first.0)))))
            }
            (Shape::Free(a), Rewrite::Escape(_)) if self.declaration(a).datatype.is_some() => {
                Ok(self.intern(Shape::Datatype(a)))
            }
            (Shape::Free(a), Rewrite::Replace(b, replacement)) if a == b => Ok(replacement),
            (Shape::Free(a), Rewrite::Expand(_)) => Ok(*self.expansions.get(&a).unwrap_or(&ty)),
            (Shape::Node(former, a, b), _) => {
                let a = self.rewrite_under(a, depth, rewrite)?;
                let b = self.rewrite_under(b, depth + former.binds(), rewrite)?;
                if former == Former::App { self.apply(a, b) } else { Ok(self.node(former, a, b)) }
            }
            _ => Ok(ty),
        })?;
        self.rewritten.insert((ty, depth, rewrite), result);
        Ok(result)
    }
}

impl Former {
    /// How many variables it binds in its second part.
    fn binds(self) -> u32 {
        matches!(self, Former::Forall | Former::Lam).into()
    }
}

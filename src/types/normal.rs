//! The normal forms of written types, and of the types of builtins.

use super::error::{Cause, Checked};
use super::store::{Declaration, Former, Meaning, NIL, STAR, Shape, Store, Ty};
use super::{Error, quote};
use crate::ast::{Arena, Builtin, Sort, Type, TypeConstructor, TypeNode, descend};
use hashbrown::HashSet;

impl<'a> Store<'a> {
    /// The normal form of a type that lies under `depth` binders of the type being read.
    pub fn normal(&mut self, ty: Type<'a>, depth: u32) -> Checked<'a, Ty> {
        self.earn();
        let binder = |store: &mut Self, former, name, kind, body| {
            store.under(name, kind, depth, |store, kind| {
                store.normal(body, depth + 1).map(|body| store.node(former, kind, body))
            })
        };
        let both = |store: &mut Self, a, b| -> Checked<'a, _> {
            Ok((store.normal(a, depth)?, store.normal(b, depth)?))
        };
        descend(|| match *ty.node() {
            TypeNode::Var(name) => match self.scope.get(name) {
                Some(Meaning::Free(variable)) => Ok(self.intern(Shape::Free(variable))),
                Some(Meaning::Local(level, _)) => Ok(self.intern(Shape::Bound(depth - level - 1))),
                None => Err(Cause::FreeTypeVariable(name.text().into()).into()),
            },
            TypeNode::Builtin(constructor) => Ok(self.intern(Shape::Builtin(constructor))),
            TypeNode::Forall(name, kind, body) => binder(self, Former::Forall, name, kind, body),
            TypeNode::Lam(name, kind, body) => binder(self, Former::Lam, name, kind, body),
            TypeNode::Fun(a, b) => both(self, a, b).map(|(a, b)| self.node(Former::Fun, a, b)),
            TypeNode::Fix(a, b) => both(self, a, b).map(|(a, b)| self.node(Former::Fix, a, b)),
            TypeNode::App(a, b) => both(self, a, b).and_then(|(a, b)| self.apply(a, b)),
            TypeNode::Sop(sum) => {
                let mut products = Vec::new();
                for product in sum {
                    let fields = product.iter().map(|&field| self.normal(field, depth));
                    let fields = fields.collect::<Checked<'a, Vec<_>>>()?;
                    products.push(self.chain(Former::Cons, &fields, NIL));
                }
                let products = self.chain(Former::Cons, &products, NIL);
                Ok(self.node(Former::Sop, products, NIL))
            }
        })
    }

    /// `functor (\a. ifix functor a) index`, for types with no loose indices.
    pub fn unfold(&mut self, functor: Ty, index: Ty) -> Checked<'a, Ty> {
        let family = match self.shape(functor) {
            Shape::Node(Former::Lam, family, _) => family,
            _ => self.arrow_parts(self.neutral_kind(functor)).0,
        };
        let variable = self.intern(Shape::Bound(0));
        let fixed = self.node(Former::Fix, functor, variable);
        let fixed = self.node(Former::Lam, self.arrow_parts(family).0, fixed);
        let unfolded = self.apply(functor, fixed)?;
        self.apply(unfolded, index)
    }

    /// The kind of a variable applied to arguments.
    fn neutral_kind(&self, ty: Ty) -> Ty {
        descend(|| match self.shape(ty) {
            Shape::Free(variable) | Shape::Datatype(variable) => self.declaration(variable).kind,
            Shape::Node(Former::Defined, datatype, _) => self.neutral_kind(datatype),
            Shape::Node(Former::App, function, _) => {
                self.arrow_parts(self.neutral_kind(function)).1
            }
            _ => STAR,
        })
    }

    /// The two sides of a kind that kind checking has shown to be an arrow.
    fn arrow_parts(&self, kind: Ty) -> (Ty, Ty) {
        match self.shape(kind) {
            Shape::Node(Former::Fun, from, to) => (from, to),
            _ => (STAR, STAR),
        }
    }

    pub fn builtin(&mut self, builtin: Builtin) -> Ty {
        let parameters = builtin.forces();
        let mut ty = self.sort(builtin.result(), parameters);
        for &argument in builtin.arguments().iter().rev() {
            let argument = self.sort(argument, parameters);
            ty = self.node(Former::Fun, argument, ty);
        }
        (0..parameters).fold(ty, |body, _| self.node(Former::Forall, STAR, body))
    }

    fn sort(&mut self, sort: Sort, parameters: usize) -> Ty {
        let (head, arguments) = match sort {
            Sort::Parameter(position) => {
                return self.intern(Shape::Bound((parameters - position - 1) as u32));
            }
            Sort::Atom(constructor) => (constructor, [None, None]),
            Sort::List(item) => (TypeConstructor::List, [Some(item), None]),
            Sort::Array(item) => (TypeConstructor::Array, [Some(item), None]),
            Sort::Pair(first, second) => (TypeConstructor::Pair, [Some(first), Some(second)]),
        };
        let head = self.intern(Shape::Builtin(head));
        arguments.into_iter().flatten().fold(head, |function, &argument| {
            let argument = self.sort(argument, parameters);
            self.node(Former::App, function, argument)
        })
    }

    /// Reads a type whose free variables stand for themselves. Their kinds are not known.
    fn read_open(&mut self, ty: Type<'a>) -> Checked<'a, Ty> {
        let (mut pending, mut seen) = (vec![ty], HashSet::new());
        while let Some(part) = pending.pop() {
            match *part.node() {
                TypeNode::Var(name) if seen.insert(name) => {
                    self.declare(Declaration { name, kind: STAR, datatype: None });
                }
                _ => part.for_each_child(|child| pending.push(child)),
            }
        }
        self.normal(ty, 0)
    }
}

/// The normal form of a well-kinded type, which may have free variables.
pub(crate) fn normalise<'a>(arena: &'a Arena, ty: Type<'a>) -> Result<Type<'a>, Error> {
    let mut store = Store::new();
    let ty = store.read_open(ty)?;
    Ok(quote::whole(arena, &store, ty)?.0)
}

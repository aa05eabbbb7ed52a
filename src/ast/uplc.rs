//! Terms of untyped Plutus Core.

use super::{Arena, Builtin, Constant, Name, Span, descend};
use std::fmt;

/// An untyped term in an arena.
#[derive(Clone, Copy)]
pub struct Term<'a>(&'a (Node<'a>, Span));

/// The outermost form of a [`Term`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Node<'a> {
    /// A variable.
    Var(Name<'a>),
    /// A function.
    Lam(Name<'a>, Term<'a>),
    /// A function applied to an argument.
    Apply(Term<'a>, Term<'a>),
    /// A suspended computation.
    Delay(Term<'a>),
    /// Runs a suspended computation.
    Force(Term<'a>),
    /// A constant.
    Constant(&'a Constant<'a>),
    /// A built-in function.
    Builtin(Builtin),
    /// Failure.
    Error,
    /// A tag and fields.
    Constr(u64, &'a [Term<'a>]),
    /// A scrutinee and branches.
    Case(Term<'a>, &'a [Term<'a>]),
}

impl Arena {
    /// An untyped term with no place in a file.
    pub fn uplc<'a>(&'a self, node: Node<'a>) -> Term<'a> {
        self.uplc_at(node, Span::default())
    }

    /// An untyped term that was read at `span`.
    pub fn uplc_at<'a>(&'a self, node: Node<'a>, span: Span) -> Term<'a> {
        Term(self.alloc((node, span)))
    }
}

impl<'a> Term<'a> {
    /// The outermost form.
    pub fn node(self) -> &'a Node<'a> {
        &self.0.0
    }

    /// Where the term was read.
    pub fn span(self) -> Span {
        self.0.1
    }

    /// Visits the immediate subterms, left to right.
    pub fn for_each_child(self, mut visit: impl FnMut(Self)) {
        match *self.node() {
            Node::Var(_) | Node::Constant(_) | Node::Builtin(_) | Node::Error => {}
            Node::Lam(_, body) | Node::Delay(body) | Node::Force(body) => visit(body),
            Node::Apply(function, argument) => {
                visit(function);
                visit(argument);
            }
            Node::Constr(_, fields) => fields.iter().copied().for_each(visit),
            Node::Case(scrutinee, branches) => {
                visit(scrutinee);
                branches.iter().copied().for_each(visit);
            }
        }
    }

    /// The same node over new immediate subterms, which are made left to right. `change` may
    /// recurse to any depth: the stack grows as needed.
    pub fn map_children(self, arena: &'a Arena, mut change: impl FnMut(Self) -> Self) -> Self {
        let mut child = |term| descend(|| change(term));
        let node = match *self.node() {
            Node::Var(_) | Node::Constant(_) | Node::Builtin(_) | Node::Error => return self,
            Node::Lam(name, body) => Node::Lam(name, child(body)),
            Node::Apply(function, argument) => Node::Apply(child(function), child(argument)),
            Node::Delay(body) => Node::Delay(child(body)),
            Node::Force(body) => Node::Force(child(body)),
            Node::Constr(tag, fields) => {
                Node::Constr(tag, arena.collect(fields.iter().copied().map(child)))
            }
            Node::Case(scrutinee, branches) => {
                Node::Case(child(scrutinee), arena.collect(branches.iter().copied().map(child)))
            }
        };
        arena.uplc_at(node, self.span())
    }

    /// This term and all terms inside it, parents first and left to right.
    pub fn subterms(self) -> impl Iterator<Item = Self> {
        super::preorder(self, |term, pending| term.for_each_child(|child| pending.push(child)))
    }

    /// The number of nodes.
    pub fn size(self) -> usize {
        self.subterms().count()
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        descend(|| self.node().fmt(f))
    }
}

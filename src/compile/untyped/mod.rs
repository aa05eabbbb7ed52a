//! The passes over untyped Plutus Core. Each takes a closed term in which no name is bound twice
//! and no node is shared, and none assumes that it came from a typed one.

mod cse;
mod effects;
mod inline;
mod reduce;

pub(super) use cse::cse;
pub(super) use inline::inline;
pub(super) use reduce::{case_reduce, force_delay};

use crate::ast::uplc::{Node, Term};
use crate::ast::{Arena, Name, Scope, descend};

/// A copy in which no name is bound twice and no node is shared.
pub(crate) fn rename<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    fn copy<'a>(arena: &'a Arena, scope: &mut Scope<'a, Name<'a>>, term: Term<'a>) -> Term<'a> {
        arena.uplc(match *term.node() {
            Node::Var(name) => Node::Var(scope.get(name).unwrap_or(name)),
            Node::Lam(name, body) => {
                let (outer, fresh) = (scope.depth(), name.fresh(arena));
                scope.bind(name, fresh);
                let body = descend(|| copy(arena, scope, body));
                scope.close(outer);
                Node::Lam(fresh, body)
            }
            leaf @ (Node::Constant(_) | Node::Builtin(_) | Node::Error) => leaf,
            _ => return term.map_children(arena, |child| copy(arena, scope, child)),
        })
    }
    copy(arena, &mut Scope::default(), term)
}

pub(crate) fn call<'a>(arena: &'a Arena, function: Term<'a>, arguments: &[Term<'a>]) -> Term<'a> {
    arguments.iter().fold(function, |f, &argument| arena.uplc(Node::Apply(f, argument)))
}

/// The function at the head of a chain of applications, and its arguments.
pub(crate) fn spine(mut term: Term<'_>) -> (Term<'_>, Vec<Term<'_>>) {
    let mut arguments = Vec::new();
    while let Node::Apply(function, argument) = *term.node() {
        arguments.push(argument);
        term = function;
    }
    arguments.reverse();
    (term, arguments)
}

//! The nodes of an untyped syntax tree.

use super::nodes::Nodes;
use super::token::Token;
use super::{Binders, Holds, MAX_NODES, Origin, Place};
use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Builtin};
use crate::eval::Value;
use crate::eval::heap::Heap;

pub(super) struct Tree<'a> {
    heap: &'a Heap,
    current: Term<'a>,
    /// Terms still to read, the next one last. `None` ends a list of fields or branches.
    pending: Vec<Option<Term<'a>>>,
    pub nodes: usize,
    pub binders: Binders<'a>,
    pub branches: Vec<AnyTerm<'a>>,
}

impl<'a> Tree<'a> {
    pub fn new(heap: &'a Heap, term: Term<'a>) -> Self {
        let (binders, branches) = Default::default();
        Tree { heap, current: term, pending: vec![Some(term)], nodes: 0, binders, branches }
    }

    fn push_list(&mut self, terms: &[Term<'a>]) {
        self.pending.push(None);
        self.pending.extend(terms.iter().rev().copied().map(Some));
    }
}

impl<'a> Nodes<'a> for Tree<'a> {
    fn next(&mut self) -> Token {
        self.current = self.pending.pop().flatten().expect("each node is read once");
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            return Token::Error;
        }
        let (token, children) = match *self.current.node() {
            Node::Var(_) => return Token::Var,
            Node::Constant(_) => return Token::Constant,
            Node::Builtin(_) => return Token::Builtin,
            Node::Error => return Token::Error,
            Node::Lam(_, body) => (Token::Lam, body),
            Node::Delay(body) => (Token::Delay, body),
            Node::Force(body) => (Token::Force, body),
            Node::Apply(function, argument) => {
                self.pending.push(Some(argument));
                (Token::Apply, function)
            }
            Node::Constr(_, fields) => {
                self.push_list(fields);
                return Token::Constr;
            }
            Node::Case(scrutinee, branches) => {
                self.push_list(branches);
                (Token::Case, scrutinee)
            }
        };
        self.pending.push(Some(children));
        token
    }

    fn more(&mut self) -> bool {
        self.pending.pop_if(|next| next.is_none()).is_none()
    }

    fn variable(&mut self) -> Option<Place> {
        let Node::Var(name) = *self.current.node() else { unreachable!("asked of a variable") };
        self.binders.get(name).map(|binder| binder.place)
    }

    fn constant(&mut self) -> Value<'a> {
        let Node::Constant(it) = *self.current.node() else { unreachable!("asked of a constant") };
        Value::from_constant(self.heap, it)
    }

    fn builtin(&mut self) -> Builtin {
        let Node::Builtin(it) = *self.current.node() else { unreachable!("asked of a builtin") };
        it
    }

    fn constr_tag(&mut self) -> u64 {
        let Node::Constr(tag, _) = *self.current.node() else { unreachable!("asked of a constr") };
        tag
    }

    fn bind(&mut self, place: Place) {
        let Node::Lam(name, _) = *self.current.node() else { unreachable!("asked of a lambda") };
        self.binders.bind(name, place, Holds::Value);
    }

    fn scope(&self) -> u32 {
        self.binders.scope()
    }

    fn close_scope(&mut self, scope: u32) {
        self.binders.close(scope);
    }

    fn position(&self) -> u32 {
        0
    }

    fn mark(&mut self, at: u32, depth: u32) {
        self.binders.mark(at, depth, Origin::Term(self.current.into()));
    }

    fn branch(&mut self) -> u32 {
        self.branches.push(self.current.into());
        self.branches.len() as u32 - 1
    }
}

//! The pieces of untyped code that arguments and probes are made of.

use crate::ast::uplc::{Node, Term};
use crate::ast::{Arena, Builtin, Constant, Name};
use crate::testing::sorts::Sum;

#[derive(Clone, Copy)]
pub(in crate::testing) struct Terms<'r>(pub &'r Arena);

impl<'r> Terms<'r> {
    pub fn node(self, node: Node<'r>) -> Term<'r> {
        self.0.uplc(node)
    }

    pub fn constant(self, constant: Constant<'r>) -> Term<'r> {
        self.node(Node::Constant(self.0.alloc(constant)))
    }

    pub fn apply(self, function: Term<'r>, to: impl IntoIterator<Item = Term<'r>>) -> Term<'r> {
        to.into_iter()
            .fold(function, |function, argument| self.node(Node::Apply(function, argument)))
    }

    pub fn call(self, builtin: Builtin, to: impl IntoIterator<Item = Term<'r>>) -> Term<'r> {
        let head = self.node(Node::Builtin(builtin));
        self.apply((0..builtin.forces()).fold(head, |head, _| self.node(Node::Force(head))), to)
    }

    /// A function of `count` parameters.
    pub fn function(
        self,
        prefix: &str,
        count: usize,
        body: impl FnOnce(&[Term<'r>]) -> Term<'r>,
    ) -> Term<'r> {
        let names: Vec<Name> = (0..count).map(|at| self.0.name(&format!("{prefix}{at}"))).collect();
        let variables: Vec<_> = names.iter().map(|&name| self.node(Node::Var(name))).collect();
        names.iter().rfold(body(&variables), |body, &name| self.node(Node::Lam(name, body)))
    }

    /// A Scott-encoded value of a sum of `count` constructors. Its fields run before it is matched.
    pub fn scott(self, count: usize, tag: usize, fields: &[Term<'r>]) -> Term<'r> {
        let value = |fields: &[Term<'r>]| {
            let matcher = |cases: &[Term<'r>]| self.apply(cases[tag], fields.iter().copied());
            self.node(Node::Delay(self.function("case", count, matcher)))
        };
        let is_value = |field: &Term<'r>| {
            matches!(
                field.node(),
                Node::Var(_) | Node::Lam(..) | Node::Delay(_) | Node::Constant(_)
            )
        };
        if fields.iter().all(is_value) {
            value(fields)
        } else {
            self.apply(self.function("field", fields.len(), value), fields.iter().copied())
        }
    }

    /// Turns the outer layer of a Scott-encoded value into a `constr`.
    pub fn decode(self, sum: &Sum, value: Term<'r>) -> Term<'r> {
        let cases = (0..).zip(&sum.constructors).map(|(tag, fields)| {
            let constr = |fields: &[Term<'r>]| self.node(Node::Constr(tag, self.0.slice(fields)));
            self.function("field", fields.len(), constr)
        });
        self.apply(self.node(Node::Force(value)), cases)
    }

    /// One field of a `constr` with this tag and number of fields.
    pub fn field(self, value: Term<'r>, tag: u64, arity: usize, at: usize) -> Term<'r> {
        let others = (0..tag).map(|_| self.node(Node::Error));
        let chosen = self.function("field", arity, |fields| fields[at]);
        self.node(Node::Case(value, self.0.collect(others.chain([chosen]))))
    }
}

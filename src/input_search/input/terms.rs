//! The pieces of untyped code that arguments and probes are made of.

use crate::ast::Name;
use crate::ast::uplc::{Node, Term};
use crate::input_search::sorts::Sum;
use crate::programs::build::Uplc;

impl<'r> Uplc<'r> {
    /// A function of `count` parameters.
    pub(crate) fn function(
        self,
        prefix: &str,
        count: usize,
        body: impl FnOnce(&[Term<'r>]) -> Term<'r>,
    ) -> Term<'r> {
        let names: Vec<Name> = (0..count).map(|at| self.0.name(&format!("{prefix}{at}"))).collect();
        let variables: Vec<_> = names.iter().map(|&name| self.var(name)).collect();
        names.iter().rfold(body(&variables), |body, &name| self.node(Node::Lam(name, body)))
    }

    /// A Scott-encoded value of a sum of `count` constructors. Its fields run before it is matched.
    pub(crate) fn scott(self, count: usize, tag: usize, fields: &[Term<'r>]) -> Term<'r> {
        let value = |fields: &[Term<'r>]| {
            let matcher = |cases: &[Term<'r>]| self.apply(cases[tag], fields.iter().copied());
            self.delay(self.function("case", count, matcher))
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
    pub(crate) fn decode(self, sum: &Sum, value: Term<'r>) -> Term<'r> {
        let cases = (0..).zip(&sum.constructors).map(|(tag, fields)| {
            let constr = |fields: &[Term<'r>]| self.constr(tag, fields.iter().copied());
            self.function("field", fields.len(), constr)
        });
        self.apply(self.force(value), cases)
    }

    /// One field of a `constr` with this tag and number of fields.
    pub(crate) fn field(self, value: Term<'r>, tag: u64, arity: usize, at: usize) -> Term<'r> {
        let others = (0..tag).map(|_| self.error());
        let chosen = self.function("field", arity, |fields| fields[at]);
        self.case(value, others.chain([chosen]))
    }
}

//! The equations that untyped code gives, if each variable has one type. Delays are passed over.

use super::solver::{Former, Id, Solver, Ty};
use crate::ast::uplc::{Node, Term};
use crate::ast::{Builtin, descend};

/// An argument's type, and the builtin that it is, if any.
type Argument = (Id, Option<Builtin>);

impl<'a> Solver<'a> {
    pub fn untyped(&mut self, term: Term<'a>) -> Id {
        self.given(term, Vec::new())
    }

    /// The type of a term that is applied to some arguments, of which the last comes first.
    fn given(&mut self, mut term: Term<'a>, mut arguments: Vec<Argument>) -> Id {
        let function = loop {
            term = match *term.node() {
                Node::Delay(inner) | Node::Force(inner) => inner,
                Node::Apply(function, argument) => {
                    arguments.push(self.argument(argument));
                    function
                }
                Node::Case(scrutinee, &[branch])
                    if let Node::Constr(0, fields) = *scrutinee.node() =>
                {
                    arguments.extend(fields.iter().rev().map(|&field| self.argument(field)));
                    branch
                }
                Node::Lam(name, body) if let Some((ty, builtin)) = arguments.pop() => {
                    self.variables.insert(name, ty);
                    self.aliases.extend(builtin.map(|builtin| (name, builtin)));
                    body
                }
                _ => break descend(|| self.unapplied(term)),
            };
        };
        arguments.iter().rfold(function, |function, &(argument, _)| self.call(function, argument))
    }

    fn argument(&mut self, term: Term<'a>) -> Argument {
        (descend(|| self.untyped(term)), self.as_builtin(term))
    }

    fn as_builtin(&self, mut term: Term<'a>) -> Option<Builtin> {
        while let Node::Force(inner) = *term.node() {
            term = inner;
        }
        match *term.node() {
            Node::Builtin(builtin) => Some(builtin),
            Node::Var(name) => self.aliases.get(&name).copied(),
            _ => None,
        }
    }

    fn unapplied(&mut self, term: Term<'a>) -> Id {
        if let Some(builtin) = self.as_builtin(term) {
            let parameters: Vec<_> =
                (0..builtin.forces()).map(|_| self.make(Ty::Unknown)).collect();
            return self.builtin(builtin, &parameters);
        }
        let unknown = self.make(Ty::Unknown);
        match *term.node() {
            Node::Var(name) => return self.variable(name),
            Node::Constant(constant) => return self.constant(term.into(), constant),
            Node::Lam(name, body) => {
                self.variables.insert(name, unknown);
                let result = self.untyped(body);
                return self.node(Former::Fun, unknown, result);
            }
            Node::Case(scrutinee, branches) => {
                let scrutinee = self.untyped(scrutinee);
                for (position, &branch) in branches.iter().enumerate() {
                    let result = self.branch(scrutinee, position, branch);
                    self.unify(result, unknown);
                }
            }
            _ => term.for_each_child(|field| _ = self.untyped(field)),
        }
        unknown
    }

    /// Where the scrutinee's type is not known, each of the branch's lambdas is taken for a field.
    fn branch(&mut self, scrutinee: Id, position: usize, branch: Term<'a>) -> Id {
        let fields = self.fields(scrutinee, position).unwrap_or_else(|| {
            let inner = |term: &Term<'a>| match *term.node() {
                Node::Lam(_, body) => Some(body),
                _ => None,
            };
            let lambdas = std::iter::successors(inner(&branch), inner);
            lambdas.map(|_| self.make(Ty::Unknown)).collect()
        });
        self.given(branch, fields.into_iter().rev().map(|field| (field, None)).collect())
    }
}

//! Values to untyped terms.

use super::script::closed_source;
use super::{Closure, Reader, given};
use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Name, Scope, descend};
use crate::eval::Value;
use crate::eval::translate::{Namespace, Origin};

pub(super) fn read<'r, 'a>(mut reader: Reader<'_, 'r, 'a>, value: Value<'r>) -> Option<Term<'a>> {
    reader.untyped(value)
}

impl<'r, 'a> Reader<'_, 'r, 'a> {
    fn untyped(&mut self, value: Value<'r>) -> Option<Term<'a>> {
        let arena = self.arena;
        self.left.take(1)?;
        if let Some((tag, fields)) = value.as_constr() {
            let fields = fields.iter().map(|&field| descend(|| self.untyped(field)));
            let fields = arena.slice(&fields.collect::<Option<Vec<_>>>()?);
            return Some(arena.uplc(Node::Constr(tag, fields)));
        }
        if let Some(partial) = value.as_partial() {
            let mut term = arena.uplc(Node::Builtin(partial.builtin));
            for _ in usize::from(partial.forces)..partial.builtin.forces() {
                term = arena.uplc(Node::Force(term));
            }
            for argument in given(partial) {
                term = arena.uplc(Node::Apply(term, descend(|| self.untyped(argument))?));
            }
            return Some(term);
        }
        if value.as_closure().is_none() {
            return Some(arena.uplc(Node::Constant(self.constant(value)?)));
        }
        let Some(closure) = self.closure(value) else {
            let (script, code) = self.script?;
            let term = closed_source(arena, script, code, value.as_closure()?.0.index_in(code)?)?;
            return self.left.take(term.size()).map(|()| term);
        };
        let Origin::Term(AnyTerm::Untyped(source)) = closure.origin else { return None };
        self.close(source, &closure, &mut Scope::default())
    }

    /// Copies a part of a closure's source. `inner` renames the variables bound within it.
    fn close(
        &mut self,
        term: Term<'r>,
        closure: &Closure<'_, 'r>,
        inner: &mut Scope<'r, Name<'a>>,
    ) -> Option<Term<'a>> {
        let arena = self.arena;
        self.left.take(1)?;
        let mut part = |term| descend(|| self.close(term, closure, inner));
        let mut parts = |terms: &[Term<'r>]| {
            Some(arena.slice(&terms.iter().map(|&term| part(term)).collect::<Option<Vec<_>>>()?))
        };
        let node = match *term.node() {
            Node::Var(name) => match inner.get(name) {
                Some(renamed) => Node::Var(self.left.mention(renamed)),
                None => match closure.lookup(Namespace::Terms, name) {
                    Some(value) => return descend(|| self.untyped(value)),
                    None => Node::Var(self.fresh(name)),
                },
            },
            Node::Lam(name, body) => {
                let (depth, renamed) = (inner.depth(), self.fresh(name));
                inner.bind(name, renamed);
                let body = descend(|| self.close(body, closure, inner))?;
                inner.close(depth);
                Node::Lam(renamed, body)
            }
            Node::Apply(function, argument) => Node::Apply(part(function)?, part(argument)?),
            Node::Delay(body) => Node::Delay(part(body)?),
            Node::Force(body) => Node::Force(part(body)?),
            Node::Constant(constant) => Node::Constant(self.copy(constant)?),
            Node::Builtin(builtin) => Node::Builtin(builtin),
            Node::Error => Node::Error,
            Node::Constr(tag, fields) => Node::Constr(tag, parts(fields)?),
            Node::Case(scrutinee, branches) => {
                Node::Case(parts(&[scrutinee])?[0], parts(branches)?)
            }
        };
        Some(arena.uplc(node))
    }
}

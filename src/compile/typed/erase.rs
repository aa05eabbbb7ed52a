//! `erase`: drops the types. An abstraction becomes `delay`, and an instantiation `force`.

use crate::ast::pir::{Node, Term};
use crate::ast::{Arena, descend, uplc};
use crate::compile::error::Refusal;

pub(crate) fn erase<'a>(arena: &'a Arena, term: Term<'a>) -> Result<uplc::Term<'a>, Refusal> {
    let one = |term| descend(|| erase(arena, term));
    let all = |terms: &[Term<'a>]| {
        terms
            .iter()
            .map(|&term| one(term))
            .collect::<Result<Vec<_>, _>>()
            .map(|all| arena.slice(&all))
    };
    Ok(arena.uplc(match *term.node() {
        Node::Var(name) => uplc::Node::Var(name),
        Node::Lam(name, _, body) => uplc::Node::Lam(name, one(body)?),
        Node::Apply(function, argument) => uplc::Node::Apply(one(function)?, one(argument)?),
        Node::TyAbs(_, _, body) => uplc::Node::Delay(one(body)?),
        Node::TyInst(general, _) => uplc::Node::Force(one(general)?),
        Node::Wrap(_, _, inner) | Node::Unwrap(inner) => return one(inner),
        Node::Constant(constant) => uplc::Node::Constant(constant),
        Node::Builtin(builtin) => uplc::Node::Builtin(builtin),
        Node::Error(_) => uplc::Node::Error,
        Node::Constr(_, tag, fields) => uplc::Node::Constr(tag, all(fields)?),
        Node::Case(_, scrutinee, branches) => uplc::Node::Case(one(scrutinee)?, all(branches)?),
        Node::Let(..) => {
            let what = "a `let`; the other passes must remove it first".into();
            return Err(Refusal::Unsupported(what, term.span()));
        }
    }))
}

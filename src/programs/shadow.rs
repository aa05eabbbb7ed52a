//! Restores the shadowing that the lowering passes remove.

use super::sites::{Form, Sites, form, map_children, variable};
use crate::ast::{AnyTerm, Arena, Name, pir, uplc};

/// Gives each lambda the name of the nearest one with the same text, unless its body needs that.
///
/// No name is bound twice in `term`. `outer` has each enclosing lambda's old and new name.
pub(super) fn shadow<'a>(
    arena: &'a Arena,
    term: AnyTerm<'a>,
    outer: &mut Vec<(Name<'a>, Name<'a>)>,
) -> AnyTerm<'a> {
    let (name, body) = match form(term) {
        Form::Var(name) => {
            let renamed = outer.iter().rfind(|(old, _)| *old == name);
            return renamed.map_or(term, |&(_, new)| variable(arena, term, new));
        }
        Form::Lam(name, body) => (name, body),
        _ => return map_children(arena, term, |child| shadow(arena, child, outer)),
    };
    let is_needed = |old| {
        Sites::of(body).0.iter().any(|site| matches!(form(site.term), Form::Var(it) if it == old))
    };
    let alike = outer.iter().rfind(|(old, _)| old.text() == name.text());
    let new = alike.filter(|(old, _)| !is_needed(*old)).map_or(name, |&(_, new)| new);
    outer.push((name, new));
    let term = map_children(arena, term, |body| shadow(arena, body, outer));
    outer.pop();
    match (term, form(term)) {
        (AnyTerm::Typed(term), _) => match *term.node() {
            pir::Node::Lam(_, ty, body) => arena.pir(pir::Node::Lam(new, ty, body)).into(),
            _ => term.into(),
        },
        (_, Form::Lam(_, AnyTerm::Untyped(body))) => arena.uplc(uplc::Node::Lam(new, body)).into(),
        _ => term,
    }
}

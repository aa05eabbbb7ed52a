//! Upstream's readable syntax prints every empty list as `[]`. Its type is found by unification,
//! from how it is used.
//!
//! In typed code that is complete, and the type checker checks the answer. In untyped code it is a
//! guess as soon as one function is used at two types.

mod solver;
#[cfg(test)]
mod tests;
mod typed;
mod untyped;

use crate::ast::{AnyTerm, Arena, Constant, ConstantType, Span, TypeConstructor, descend};
use crate::ast::{pir, uplc};
use solver::Solver;

/// What a reader gives as the type of the items of a bare `[]`. It is known by its address.
pub(super) static UNKNOWN: ConstantType = ConstantType::Atom(TypeConstructor::Data);

/// The term with a type for each `[]`, and the places of those whose type is a guess. What nothing
/// determines is taken to be `fallback`.
pub(super) fn settle<'a>(
    arena: &'a Arena,
    term: AnyTerm<'a>,
    fallback: TypeConstructor,
) -> (AnyTerm<'a>, Vec<Span>) {
    let mut solver = Solver::new(arena, term);
    match term {
        AnyTerm::Typed(term) => solver.typed(term),
        AnyTerm::Untyped(term) => solver.untyped(term),
    };
    let mut guesses = Vec::new();
    let mut settled = |term: AnyTerm<'a>, constant: &'a Constant<'a>| {
        let (ty, is_guess) = solver.solution(term, constant, fallback)?;
        guesses.extend(is_guess.then_some(term.span()));
        Some(arena.alloc(at_type(arena, constant, ty?)?))
    };
    let term = match term {
        AnyTerm::Typed(term) => in_typed(arena, term, &mut settled).into(),
        AnyTerm::Untyped(term) => in_untyped(arena, term, &mut settled).into(),
    };
    (term, guesses)
}

type Change<'c, 'a> = &'c mut dyn FnMut(AnyTerm<'a>, &'a Constant<'a>) -> Option<&'a Constant<'a>>;

fn in_typed<'a>(arena: &'a Arena, term: pir::Term<'a>, change: Change<'_, 'a>) -> pir::Term<'a> {
    let pir::Node::Constant(constant) = *term.node() else {
        return term.map_children(arena, |child| in_typed(arena, child, change));
    };
    let changed = change(term.into(), constant);
    changed.map_or(term, |constant| arena.pir_at(pir::Node::Constant(constant), term.span()))
}

fn in_untyped<'a>(
    arena: &'a Arena,
    term: uplc::Term<'a>,
    change: Change<'_, 'a>,
) -> uplc::Term<'a> {
    let uplc::Node::Constant(constant) = *term.node() else {
        return term.map_children(arena, |child| in_untyped(arena, child, change));
    };
    let changed = change(term.into(), constant);
    changed.map_or(term, |constant| arena.uplc_at(uplc::Node::Constant(constant), term.span()))
}

/// The constant of type `ty` that is printed as this one is, if there is one.
fn at_type<'a>(
    arena: &'a Arena,
    constant: &Constant<'a>,
    ty: ConstantType<'a>,
) -> Option<Constant<'a>> {
    let part = |part, ty: &ConstantType<'a>| descend(|| at_type(arena, part, *ty));
    let all = |items: &'_ [Constant<'a>], ty: &ConstantType<'a>| {
        let items = items.iter().map(|item| descend(|| at_type(arena, item, *ty)));
        Some(arena.slice(&items.collect::<Option<Vec<_>>>()?))
    };
    Some(match (*constant, ty) {
        (Constant::List(_, items), ConstantType::List(ty)) => Constant::List(ty, all(items, ty)?),
        (Constant::List(_, items), ConstantType::Array(ty)) => Constant::Array(ty, all(items, ty)?),
        (Constant::List(_, []), ConstantType::Atom(TypeConstructor::Value)) => Constant::Value(&[]),
        (Constant::Pair(a, b), ConstantType::Pair(first, second)) => {
            Constant::Pair(arena.alloc(part(a, first)?), arena.alloc(part(b, second)?))
        }
        _ if constant.ty(arena) == ty => *constant,
        _ => return None,
    })
}

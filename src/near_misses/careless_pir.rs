//! Rewrites of bindings that ignore their side conditions.

use super::Dice;
use crate::ast::Arena;
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term};

pub(super) fn rewrite<'a>(arena: &'a Arena, term: Term<'a>, dice: &mut Dice) -> Option<Term<'a>> {
    let kind = dice.below(8);
    let sites: Vec<_> =
        term.subterms().filter_map(|site| Some((site, at(arena, site, kind, dice)?))).collect();
    let (site, new) = dice.pick(sites)?;
    Some(put(arena, term, site, new))
}

fn replace<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    with: &mut impl FnMut(Term<'a>) -> Option<Term<'a>>,
) -> Term<'a> {
    with(term).unwrap_or_else(|| term.map_children(arena, |child| replace(arena, child, with)))
}

fn put<'a>(arena: &'a Arena, term: Term<'a>, old: Term<'a>, new: Term<'a>) -> Term<'a> {
    replace(arena, term, &mut |other| std::ptr::eq(other.node(), old.node()).then_some(new))
}

fn at<'a>(arena: &'a Arena, term: Term<'a>, kind: usize, dice: &mut Dice) -> Option<Term<'a>> {
    let bind = |recursivity, bindings: &[Binding<'a>], body| {
        if bindings.is_empty() {
            body
        } else {
            arena.pir(Node::Let(recursivity, arena.slice(bindings), body))
        }
    };
    if kind == 0 {
        // Float a group out of whatever is around it.
        let inner = dice
            .pick(term.subterms().skip(1).filter(|inner| matches!(inner.node(), Node::Let(..))))?;
        let Node::Let(recursivity, bindings, body) = *inner.node() else { return None };
        return Some(bind(recursivity, bindings, put(arena, term, inner, body)));
    }
    let Node::Let(recursivity, bindings, body) = *term.node() else { return None };
    let (position, mut changed) = (dice.below(bindings.len()), bindings.to_vec());
    match (kind, bindings[position]) {
        (1, _) => drop(changed.remove(position)),
        (2, _) => changed.swap(position, dice.below(bindings.len())),
        (3, Binding::Term(strictness, decl, right_side)) => {
            let flipped = if strictness == Strictness::Strict {
                Strictness::NonStrict
            } else {
                Strictness::Strict
            };
            changed[position] = Binding::Term(flipped, decl, right_side);
        }
        // Inline some uses and keep the binding, or all and drop it.
        (4 | 5, Binding::Term(_, decl, right_side)) => {
            let is_use = |term: Term| matches!(term.node(), Node::Var(name) if *name == decl.name);
            changed.drain(position..position + kind - 4);
            let mut inlined =
                |term| (is_use(term) && (kind == 5 || dice.below(2) == 0)).then_some(right_side);
            return Some(replace(arena, bind(recursivity, &changed, body), &mut inlined));
        }
        // Float a group in.
        (6, _) => {
            let inner = dice.pick(body.subterms().skip(1))?;
            return Some(put(arena, body, inner, bind(recursivity, bindings, inner)));
        }
        // Merge two groups into a recursive one.
        (7, _) if let Node::Let(_, more, body) = *body.node() => {
            return Some(bind(Recursivity::Rec, &[bindings, more].concat(), body));
        }
        _ => return None,
    }
    Some(bind(recursivity, &changed, body))
}

//! Faults in the passes over PIR.

use crate::Fault;
use plutus_assay::ast::pir::{Binding, Datatype, Node, Recursivity, Strictness, Term};
use plutus_assay::ast::{Arena, Name, Pass, TypeNode};
use plutus_assay::testing::programs::build::Pir;

pub const FAULTS: &[Fault] = &[
    Fault::typed("drops a failing builtin call", Pass::DeadCode, |arena, term| {
        relax(arena, term, 0, |right_side| matches!(head(right_side).node(), Node::Builtin(_)))
    }),
    Fault::typed("takes a non-strict variable to be pure", Pass::DeadCode, |arena, term| {
        relax(arena, term, 0, |right_side| matches!(right_side.node(), Node::Var(_)))
    }),
    Fault::typed("overlooks mentions in types", Pass::DeadCode, |_, term| match *term.node() {
        Node::Let(_, [only], body) if only.type_decl().is_some() => {
            only.term_names().all(|name| uses(body, name) == 0).then_some(body)
        }
        _ => None,
    })
    .breaking_scope(),
    Fault::typed("inlines an effect past others", Pass::Inline, |arena, term| {
        relax(arena, term, 1, |_| true)
    }),
    Fault::typed("inlines past a recursive let", Pass::Inline, |arena, term| {
        let Node::Let(Recursivity::NonRec, _, body) = *term.node() else { return None };
        relax(arena, term, 1, |_| matches!(body.node(), Node::Let(Recursivity::Rec, ..)))
    }),
    Fault::typed("lets a plain binding see itself", Pass::Rename, |arena, term| {
        let Node::Let(Recursivity::NonRec, only @ [_], body) = *term.node() else { return None };
        Some(Pir::new(arena).bind(Recursivity::Rec, only, body))
    })
    .breaking_scope(),
    Fault::typed("floats an effect out of a lambda", Pass::LetFloatOut, |arena, term| {
        let Node::Lam(name, ty, body) = *term.node() else { return None };
        let Node::Let(Recursivity::NonRec, only @ [first], inner) = *body.node() else {
            return None;
        };
        let free = uses(first.right_side()?, name) == 0;
        free.then(|| {
            Pir::new(arena).bind(Recursivity::NonRec, only, arena.pir(Node::Lam(name, ty, inner)))
        })
    }),
    Fault::typed("reorders a group's effects", Pass::ThunkRecursions, |arena, term| {
        let Node::Let(Recursivity::Rec, group, body) = *term.node() else { return None };
        Some(arena.pir(Node::Let(
            Recursivity::Rec,
            arena.collect(group.iter().rev().copied()),
            body,
        )))
    }),
    Fault::typed("does not run what it thunks", Pass::ThunkRecursions, |arena, term| {
        edit(arena, term, Recursivity::Rec, |binding| {
            let Binding::Term(_, decl, right_side) = binding else { return None };
            Some(Binding::Term(Strictness::NonStrict, decl, right_side))
        })
    }),
    Fault::typed("uses a lazy fixed point", Pass::LetRec, |arena, term| {
        edit(arena, term, Recursivity::Rec, |binding| {
            let Binding::Term(strictness, decl, right_side) = binding else { return None };
            let (TypeNode::Fun(from, _), b) = (*decl.ty.node(), Pir::new(arena)) else {
                return None;
            };
            Some(Binding::Term(strictness, decl, b.lam("x", from, |x| b.apply(right_side, [x]))))
        })
    }),
    Fault::typed("runs a non-strict binding once", Pass::NonStrict, |arena, term| {
        edit(arena, term, Recursivity::NonRec, |binding| {
            let Binding::Term(_, decl, right_side) = binding else { return None };
            Some(Binding::Term(Strictness::Strict, decl, right_side))
        })
    }),
    Fault::typed("swaps two constructors of one type", Pass::Datatypes, |arena, term| {
        edit(arena, term, Recursivity::NonRec, |binding| {
            let Binding::Datatype(datatype @ &Datatype { constructors: &[a, b], .. }) = binding
            else {
                return None;
            };
            let swapped = Datatype { constructors: arena.slice(&[b, a]), ..*datatype };
            a.ty.alpha_eq(b.ty).then(|| Binding::Datatype(arena.alloc(swapped)))
        })
    }),
    Fault::typed("runs sibling bindings last first", Pass::LetNonRec, |arena, term| {
        let Node::Let(Recursivity::NonRec, &[a, b], body) = *term.node() else { return None };
        let apart = |x: Binding<'_>, y: Binding<'_>| {
            x.term_names().all(|name| y.right_side().is_some_and(|term| uses(term, name) == 0))
        };
        (apart(a, b) && apart(b, a))
            .then(|| Pir::new(arena).bind(Recursivity::NonRec, &[b, a], body))
    }),
];

fn uses<'a>(term: Term<'a>, name: Name<'a>) -> usize {
    term.subterms().filter(|it| matches!(*it.node(), Node::Var(found) if found == name)).count()
}

fn head(term: Term<'_>) -> Term<'_> {
    match *term.node() {
        Node::Apply(function, _) | Node::TyInst(function, _) => head(function),
        _ => term,
    }
}

/// Changes some bindings of a `let`.
fn edit<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    wanted: Recursivity,
    change: impl Fn(Binding<'a>) -> Option<Binding<'a>>,
) -> Option<Term<'a>> {
    let Node::Let(recursivity, bindings, body) = *term.node() else { return None };
    let bindings =
        arena.collect(bindings.iter().map(|&binding| change(binding).unwrap_or(binding)));
    (recursivity == wanted).then(|| arena.pir(Node::Let(recursivity, bindings, body)))
}

/// Hides from the pass that some bindings with so many uses are strict.
fn relax<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    used: usize,
    overlooked: impl Fn(Term<'a>) -> bool,
) -> Option<Term<'a>> {
    edit(arena, term, Recursivity::NonRec, |binding| {
        let Binding::Term(_, decl, right_side) = binding else { return None };
        (uses(term, decl.name) == used && overlooked(right_side)).then_some(Binding::Term(
            Strictness::NonStrict,
            decl,
            right_side,
        ))
    })
}

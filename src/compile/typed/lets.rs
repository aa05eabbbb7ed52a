//! `let-merge`, `non-strict`, `let-types` and `let-nonrec`.

use super::effects::is_quiet;
use super::groups::type_groups;
use super::syntax::{
    abstractions, bind, bottom_up, call, declared_types, lams, strict, try_bottom_up, variable,
};
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term, VarDecl};
use crate::ast::{Arena, Constant, Kind, TypeConstructor, TypeNode, descend};
use crate::compile::error::Refusal;
use crate::types::encoding::{self, arrows, foralls};
use hashbrown::HashMap;

/// Joins each run of non-recursive `let`s into one.
pub(crate) fn let_merge<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let (mut body, mut merged) = (term, Vec::new());
    while let Node::Let(Recursivity::NonRec, bindings, inner) = *body.node() {
        merged.extend_from_slice(bindings);
        body = inner;
    }
    let term = bind(arena, Recursivity::NonRec, &merged, body);
    term.map_children(arena, |child| descend(|| let_merge(arena, child)))
}

/// Makes each non-strict binding a strict one of a thunk: a type abstraction, or in a recursive
/// group a function of unit, since `fix` takes only functions. A group that is not quiet gets type
/// abstractions: with only functions in it, its other members would run at other times.
pub(crate) fn non_strict<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let mut thunks = HashMap::new();
    for subterm in term.subterms() {
        let Node::Let(recursivity, bindings, _) = *subterm.node() else { continue };
        let takes_unit = recursivity == Recursivity::Rec && is_quiet(bindings);
        thunks.extend(bindings.iter().filter_map(|binding| match binding {
            Binding::Term(Strictness::NonStrict, decl, _) => Some((decl.name, takes_unit)),
            _ => None,
        }));
    }
    let unit = arena.ty(TypeNode::Builtin(TypeConstructor::Unit));
    let (dead, any) = encoding::variable(arena, "dead", Kind::Star);
    let (argument, _) = variable(arena, "arg", unit);
    bottom_up(arena, term, &mut |_, term| match *term.node() {
        Node::Var(name) => match thunks.get(&name) {
            Some(false) => call(arena, term, &[foralls(arena, &[dead], any)], &[]),
            Some(true) => call(arena, term, &[], &[arena.pir(Node::Constant(&Constant::Unit))]),
            None => term,
        },
        Node::Let(recursivity, bindings, body) => {
            let bindings = bindings.iter().map(|&binding| {
                let Binding::Term(Strictness::NonStrict, decl, code) = binding else {
                    return binding;
                };
                let (ty, thunk) = if thunks[&decl.name] {
                    (arrows(arena, &[unit], decl.ty), lams(arena, &[argument], code))
                } else {
                    (foralls(arena, &[dead], decl.ty), abstractions(arena, &[dead], code))
                };
                strict(VarDecl { ty, ..decl }, thunk)
            });
            arena.pir(Node::Let(recursivity, arena.collect(bindings), body))
        }
        _ => term,
    })
}

/// Turns type bindings into instantiated type abstractions.
pub(crate) fn let_types<'a>(arena: &'a Arena, term: Term<'a>) -> Result<Term<'a>, Refusal> {
    let is_alias = |binding: &Binding<'a>| matches!(binding, Binding::Type(..));
    lower_types(arena, term, is_alias, |recursivity, group, body| match (recursivity, group) {
        (Recursivity::NonRec, &[Binding::Type(decl, ty)]) => {
            Ok(call(arena, abstractions(arena, &[decl], body), &[ty], &[]))
        }
        _ => Err(format!("recursive type bindings ({}); use a datatype", listed(group))),
    })
}

/// Turns strict non-recursive bindings into applied functions.
pub(crate) fn let_nonrec<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    bottom_up(arena, term, &mut |_, term| {
        let Node::Let(Recursivity::NonRec, bindings, body) = *term.node() else { return term };
        bindings.iter().rfold(body, |body, &binding| match binding {
            Binding::Term(Strictness::Strict, decl, argument) => {
                call(arena, lams(arena, &[decl], body), &[], &[argument])
            }
            other => bind(arena, Recursivity::NonRec, &[other], body),
        })
    })
}

/// The names of the types in a group, for a message.
pub(super) fn listed(group: &[Binding<'_>]) -> String {
    let names = group.iter().filter_map(Binding::type_decl).take(8);
    names.map(|decl| format!("`{}`", decl.name.text())).collect::<Vec<_>>().join(", ")
}

/// Splits the `wanted` bindings of types from their `let`s, as finely as their recursion allows,
/// and has `lower` put each part around its body or say what it cannot compile.
pub(super) fn lower_types<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    wanted: impl Fn(&Binding<'a>) -> bool,
    lower: impl Fn(Recursivity, &[Binding<'a>], Term<'a>) -> Result<Term<'a>, String>,
) -> Result<Term<'a>, Refusal> {
    try_bottom_up(arena, term, |term| {
        let Node::Let(recursivity, bindings, mut body) = *term.node() else { return Ok(term) };
        let parts = match (recursivity, bindings) {
            _ if !bindings.iter().any(&wanted) => return Ok(term),
            // As upstream, a lone recursive datatype gets a fixed point even if it needs none.
            (Recursivity::Rec, [Binding::Datatype(_)]) => vec![(recursivity, bindings.to_vec())],
            (Recursivity::Rec, _) => {
                let terms: Vec<_> =
                    bindings.iter().copied().filter(|b| b.right_side().is_some()).collect();
                body = bind(arena, recursivity, &terms, body);
                type_groups(bindings)
            }
            (Recursivity::NonRec, _) => {
                let runs = bindings.chunk_by(|a, b| !wanted(a) && !wanted(b));
                runs.map(|run| (recursivity, run.to_vec())).collect()
            }
        };
        parts.iter().try_rfold(body, |body, (recursivity, group)| {
            if !group.iter().any(&wanted) {
                return Ok(bind(arena, *recursivity, group, body));
            }
            let span =
                group.iter().flat_map(declared_types).next().map_or(term.span(), |ty| ty.span());
            lower(*recursivity, group, body).map_err(|what| Refusal::Unsupported(what, span))
        })
    })
}

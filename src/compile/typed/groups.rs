//! `rec-split` and `thunk-recursions`, which take recursive groups apart.

use super::effects::is_quiet;
use super::syntax::{Group, bottom_up, declared_types, nest, strict, type_variables};
use crate::ast::groups::{Component, Declarations, Explicit, Lowering, Mentions, Role, components};
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term};
use crate::ast::{Arena, Name, Type, TypeNode};
use hashbrown::{HashMap, HashSet};

pub(crate) fn rec_split<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let mut mentions = Mentions::default();
    recursive_lets(arena, term, |original, group, body| {
        let terms = mentions.parts(original, Lowering::InOrder).into_iter();
        let mut parts = type_groups(group);
        parts.extend(terms.map(|component| part(group, &component)));
        nest(arena, &parts, body)
    })
}

/// Leaves only lambdas strict in each recursive group, which then means the same however it is
/// lowered. The result means what `term` does under `lowering`.
pub(crate) fn thunk_recursions<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    lowering: Lowering,
) -> Term<'a> {
    let (mut mentions, mut declarations) = (Mentions::default(), Declarations::of(term));
    recursive_lets(arena, term, |original, group, body| {
        if is_quiet(original) {
            return nest(arena, &thunked(arena, group.to_vec()), body);
        }
        let mut parts = type_groups(group);
        for component in mentions.parts(original, lowering) {
            let (recursivity, bindings) = part(group, &component);
            if recursivity == Recursivity::NonRec {
                parts.push((recursivity, bindings));
                continue;
            }
            let mut members = declarations.members(original, &component.members);
            for (member, right_side) in
                members.iter_mut().zip(bindings.iter().flat_map(Binding::right_side))
            {
                member.right_side = right_side;
            }
            parts.extend(match Explicit::of(arena, &members) {
                Some(it) => {
                    [(recursivity, it.group.to_vec()), (Recursivity::NonRec, it.entry.to_vec())]
                }
                None => thunked(arena, bindings),
            });
        }
        nest(arena, &parts, body)
    })
}

/// Makes each strict binding that is not a function non-strict, and runs it once after the group.
fn thunked<'a>(arena: &'a Arena, mut group: Vec<Binding<'a>>) -> [Group<'a>; 2] {
    let mut forced = Vec::new();
    for binding in group.iter_mut().filter(|binding| function(binding).is_none()) {
        if let Binding::Term(strictness @ Strictness::Strict, decl, _) = binding {
            *strictness = Strictness::NonStrict;
            forced.push(strict(*decl, arena.pir(Node::Var(decl.name))));
        }
    }
    [(Recursivity::Rec, group), (Recursivity::NonRec, forced)]
}

/// The functions that share a cycle with a thunk, and escape one only because they look pure.
pub(crate) fn taken_for_pure(term: Term<'_>) -> HashSet<Name<'_>> {
    let (mut mentions, mut declarations, mut found) = (Mentions::default(), None, HashSet::new());
    for subterm in term.subterms() {
        let Node::Let(Recursivity::Rec, group @ [_, _, ..], _) = *subterm.node() else { continue };
        if is_quiet(group) {
            continue;
        }
        let declarations = declarations.get_or_insert_with(|| Declarations::of(term));
        for component in mentions.parts(group, Lowering::InOrder) {
            let members = declarations.members(group, &component.members);
            if members.iter().any(|member| member.role == Role::Thunk) {
                let computed = members.iter().filter(|member| member.role == Role::Computed);
                found.extend(computed.map(|member| member.decl.name));
            }
        }
    }
    found
}

/// The argument and result type of a binding that `fix` can take: a strict lambda.
pub(super) fn function<'a>(binding: &Binding<'a>) -> Option<(Type<'a>, Type<'a>)> {
    let Binding::Term(Strictness::Strict, decl, right_side) = *binding else { return None };
    match (decl.ty.node(), right_side.node()) {
        (&TypeNode::Fun(from, to), Node::Lam(..)) => Some((from, to)),
        _ => None,
    }
}

/// Replaces each recursive `let`, given its group as it was and as it is, and its body.
fn recursive_lets<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    mut rule: impl FnMut(&[Binding<'a>], &[Binding<'a>], Term<'a>) -> Term<'a>,
) -> Term<'a> {
    bottom_up(arena, term, &mut |original, term| match (*original.node(), *term.node()) {
        (Node::Let(Recursivity::Rec, original, _), Node::Let(_, group, body)) => {
            rule(original, group, body)
        }
        _ => term,
    })
}

fn part<'a>(group: &[Binding<'a>], component: &Component) -> Group<'a> {
    let recursivity = if component.cyclic { Recursivity::Rec } else { Recursivity::NonRec };
    (recursivity, component.members.iter().map(|&member| group[member]).collect())
}

/// The types and datatypes of a recursive group, in their smallest parts.
pub(super) fn type_groups<'a>(group: &[Binding<'a>]) -> Vec<Group<'a>> {
    let types: Vec<_> = group.iter().copied().filter(|b| b.type_decl().is_some()).collect();
    let names = types.iter().filter_map(Binding::type_decl).map(|decl| decl.name);
    let positions: HashMap<_, _> = names.zip(0..).collect();
    let mentions = types.iter().map(|binding| {
        let definition = declared_types(binding).flat_map(|ty| match binding {
            Binding::Datatype(_) => ty.uncurry().0,
            _ => vec![ty],
        });
        definition
            .flat_map(type_variables)
            .filter_map(|name| positions.get(&name).copied())
            .collect()
    });
    let mentions: Vec<Vec<usize>> = mentions.collect();
    // Type bindings are substituted once each, last first. Reordering them would change the type.
    let is_alias = |member: usize| matches!(types[member], Binding::Type(..));
    let looks_ahead = |member: usize| mentions[member].iter().any(|&m| m > member && is_alias(m));
    if (0..types.len()).any(|member| is_alias(member) && looks_ahead(member)) {
        return vec![(Recursivity::Rec, types)];
    }
    components(&mentions).iter().map(|component| part(&types, component)).collect()
}

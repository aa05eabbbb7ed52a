//! `rec-split` and `thunk-recursions`, which take recursive groups apart.

use super::effects::is_quiet;
use super::syntax::{Group, bind, bottom_up, declared_types, nest, strict, type_variables};
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term};
use crate::ast::{Arena, Component, Mentions, Type, TypeNode, components};
use hashbrown::HashMap;

pub(crate) fn rec_split<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    recursive_lets(arena, term, |_, parts, body| nest(arena, &parts, body))
}

/// Makes each strict recursive binding that is not a function non-strict, and runs it once in a
/// strict binding after its group.
pub(crate) fn thunk_recursions<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let needs_thunk = |binding: &Binding<'a>| {
        matches!(binding, Binding::Term(Strictness::Strict, ..)) && function(binding).is_none()
    };
    recursive_lets(arena, term, |group, parts, body| {
        // Only members of one cycle see one another by name, so effects need the group split.
        let parts = if is_quiet(group) { vec![(Recursivity::Rec, group.to_vec())] } else { parts };
        parts.into_iter().rfold(body, |body, (recursivity, mut group)| {
            let mut forced = Vec::new();
            for binding in group.iter_mut().filter(|_| recursivity == Recursivity::Rec) {
                if let (true, Binding::Term(strictness, decl, _)) = (needs_thunk(binding), binding)
                {
                    *strictness = Strictness::NonStrict;
                    forced.push(strict(*decl, arena.pir(Node::Var(decl.name))));
                }
            }
            bind(arena, recursivity, &group, bind(arena, Recursivity::NonRec, &forced, body))
        })
    })
}

/// The argument and result type of a binding that `fix` can take: a strict lambda.
pub(super) fn function<'a>(binding: &Binding<'a>) -> Option<(Type<'a>, Type<'a>)> {
    let Binding::Term(Strictness::Strict, decl, right_side) = *binding else { return None };
    match (decl.ty.node(), right_side.node()) {
        (&TypeNode::Fun(from, to), Node::Lam(..)) => Some((from, to)),
        _ => None,
    }
}

/// Replaces each recursive `let`, given its group, the group's smallest parts, and its body.
fn recursive_lets<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    rule: impl Fn(&[Binding<'a>], Vec<Group<'a>>, Term<'a>) -> Term<'a>,
) -> Term<'a> {
    let mentions = Mentions::of(term);
    bottom_up(arena, term, &mut |original, term| match (*original.node(), *term.node()) {
        (Node::Let(Recursivity::Rec, original, _), Node::Let(_, group, body)) => {
            let mut parts = type_groups(group);
            let terms = mentions.components(original).into_iter();
            let terms =
                terms.filter(|component| group[component.members[0]].right_side().is_some());
            parts.extend(terms.map(|component| part(group, &component)));
            rule(group, parts, body)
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

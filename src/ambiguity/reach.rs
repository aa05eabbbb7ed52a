//! Finds the ambiguous names that a type error can depend on.
//!
//! Every variable has a declared type. So the type of a term, and whether it has one, depends only on
//! the term and on the declarations of the variables in it.

use crate::ast::pir::{Binding, Node, Term};
use crate::ast::{Gap, Lost, Span};
use hashbrown::HashSet;

/// The gaps that bear on an error at this byte of `program`.
pub(super) fn of_error<'g>(program: Term<'_>, gaps: &'g [Gap], offset: u32) -> Vec<&'g Gap> {
    let (faulty, expected) = faulty_term(program, offset);
    let mentioned = faulty.subterms().filter_map(|term| match *term.node() {
        Node::Var(name) => Some(name),
        _ => None,
    });
    let mentioned: HashSet<_> = mentioned.collect();
    let mut spans: Vec<_> = expected.into_iter().chain([faulty.span()]).collect();
    for term in program.subterms() {
        match *term.node() {
            Node::Lam(name, ty, _) if mentioned.contains(&name) => spans.push(ty.span()),
            Node::Let(_, bindings, _) => {
                let used = |it: &&Binding| it.term_names().any(|name| mentioned.contains(&name));
                spans.extend(bindings.iter().filter(used).flat_map(declared));
            }
            _ => {}
        }
    }
    // Only the faulty term holds other spans, so a gap's is the last one to start before it.
    spans.retain(|&span| span == faulty.span() || !contains(faulty.span(), span.start));
    spans.sort_by_key(|span| span.start);
    let is_inside = |at: u32| {
        spans[..spans.partition_point(|span| span.start <= at)]
            .last()
            .is_some_and(|&it| contains(it, at))
    };
    gaps.iter().filter(|gap| gap.lost != Lost::ListType && is_inside(gap.span.start)).collect()
}

fn contains(span: Span, offset: u32) -> bool {
    (span.start..span.end).contains(&offset)
}

/// Where the types of a binding's variables are written.
fn declared(binding: &Binding<'_>) -> Vec<Span> {
    match *binding {
        Binding::Term(_, decl, _) => vec![decl.ty.span()],
        Binding::Datatype(datatype) => {
            datatype.constructors.iter().map(|it| it.ty.span()).collect()
        }
        Binding::Type(..) => Vec::new(),
    }
}

/// The term whose typing rule fails. An error is placed at the part that does not fit, so this is
/// the part's parent, or else a right side, with the type that is declared for it.
fn faulty_term(mut term: Term<'_>, offset: u32) -> (Term<'_>, Option<Span>) {
    loop {
        let mut inner = None;
        term.for_each_child(|child| {
            inner = inner.or(contains(child.span(), offset).then_some(child))
        });
        match (inner, term.node()) {
            (Some(child), _) if child.span().start < offset => term = child,
            (Some(child), Node::Let(_, bindings, _)) => {
                let binds =
                    |it: &&Binding| it.right_side().is_some_and(|it| it.span() == child.span());
                return match bindings.iter().find(binds) {
                    Some(binding) => (child, declared(binding).pop()),
                    None => (term, None),
                };
            }
            _ => return (term, None),
        }
    }
}

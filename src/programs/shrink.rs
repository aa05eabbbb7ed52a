//! Makes a failing program smaller, one edit at a time.

use super::constants::{self, SIMPLEST};
use super::sites::{Form, Site, Sites, children, constant, form, is_valid, map_children, variable};
use crate::ast::pir::{Binding, Datatype, Node, Recursivity, Term};
use crate::ast::{AnyTerm, Arena, Constant, Name, Program};
use crate::compile::typed::syntax::bind;

/// How many of a term's subterms, the shallowest first, are tried in its place.
const HOISTED: usize = 40;

/// A smallest program found for which `still_fails` holds, as it should for `program`.
///
/// `still_fails` is given only closed programs, and only well-typed ones if they have types,
/// though the type may change.
pub fn shrink<'a>(
    arena: &'a Arena,
    program: &Program<'a>,
    mut still_fails: impl FnMut(&Program<'a>) -> bool,
) -> Program<'a> {
    let mut best = Program { source: None, ..*program };
    let (mut sites, mut site, mut improved) = (Sites::of(best.term), 0, false);
    loop {
        if site == sites.0.len() {
            if !std::mem::take(&mut improved) {
                return best;
            }
            site = 0;
        }
        let found = candidates(arena, best, &sites, site).find(&mut still_fails);
        match found {
            Some(smaller) => (best, sites, improved) = (smaller, Sites::of(smaller.term), true),
            None => site += 1,
        }
    }
}

/// The valid programs that are simpler at one site.
pub(super) fn candidates<'a>(
    arena: &'a Arena,
    program: Program<'a>,
    sites: &Sites<'a>,
    site: usize,
) -> impl Iterator<Item = Program<'a>> {
    let term = sites.0[site].term;
    let mut edits: Vec<_> = SIMPLEST.iter().map(|&value| constant(arena, term, value)).collect();
    edits.extend(sites.scope(site).take(8).map(|name| variable(arena, term, name)));
    edits.extend(shallow_subterms(term));
    match form(term) {
        Form::Constant(value) => {
            edits.extend(
                constants::near(arena, value).into_iter().map(|it| constant(arena, term, it)),
            );
        }
        Form::Lam(name, body) => {
            edits.extend(
                SIMPLEST.iter().map(|&it| substitute(arena, body, name, constant(arena, term, it))),
            );
        }
        Form::Apply(function, argument) => {
            if let Form::Lam(name, body) = form(function) {
                edits.push(substitute(arena, body, name, argument));
            }
        }
        _ => {}
    }
    if let AnyTerm::Typed(term) = term {
        edits.extend(smaller_lets(arena, term));
    }
    let limit = weight(term);
    let mut edits: Vec<_> = edits.into_iter().map(|edit| (weight(edit), edit)).collect();
    edits.retain(|(weight, _)| *weight < limit);
    edits.sort_by_key(|(weight, _)| *weight);
    // A fault in sharing shows only while the copies stay equal, so they are edited together too.
    let is_copy = |other: &&Site<'a>| other.term.alpha_eq(term);
    let repeats = !edits.is_empty() && sites.0.iter().filter(is_copy).nth(1).is_some();
    let edited = edits.into_iter().flat_map(move |(_, edit)| {
        let at_copy = |other: AnyTerm<'a>| other.alpha_eq(term).then_some(edit);
        let everywhere = repeats.then(|| rewrite(arena, program.term, &at_copy));
        everywhere.into_iter().chain([sites.replace(arena, site, edit)])
    });
    edited.map(move |term| Program { term, ..program }).filter(is_valid)
}

/// Replaces each outermost subterm for which `rule` has something.
fn rewrite<'a>(
    arena: &'a Arena,
    term: AnyTerm<'a>,
    rule: &impl Fn(AnyTerm<'a>) -> Option<AnyTerm<'a>>,
) -> AnyTerm<'a> {
    rule(term).unwrap_or_else(|| map_children(arena, term, |child| rewrite(arena, child, rule)))
}

fn shallow_subterms(term: AnyTerm<'_>) -> Vec<AnyTerm<'_>> {
    let (mut found, mut next) = (children(term), 0);
    while next < found.len() && found.len() < HOISTED {
        found.extend(children(found[next]));
        next += 1;
    }
    found
}

/// Replaces every mention of a name. Capture does no harm: each candidate is tested afresh.
fn substitute<'a>(
    arena: &'a Arena,
    term: AnyTerm<'a>,
    name: Name<'a>,
    new: AnyTerm<'a>,
) -> AnyTerm<'a> {
    rewrite(arena, term, &|part| match form(part) {
        Form::Var(found) if found == name => Some(new),
        Form::Lam(bound, _) if bound == name => Some(part),
        _ => None,
    })
}

/// A `let` with one binding dropped or inlined, one constructor dropped, or no recursion.
fn smaller_lets<'a>(arena: &'a Arena, term: Term<'a>) -> Vec<AnyTerm<'a>> {
    let Node::Let(recursivity, bindings, body) = *term.node() else { return Vec::new() };
    let mut edits = vec![bind(arena, Recursivity::NonRec, bindings, body).into()];
    for (position, binding) in bindings.iter().enumerate() {
        let with = |new: &[Binding<'a>]| {
            let bindings = [&bindings[..position], new, &bindings[position + 1..]].concat();
            AnyTerm::Typed(bind(arena, recursivity, &bindings, body))
        };
        edits.push(with(&[]));
        match *binding {
            Binding::Term(strictness, decl, right_side) => {
                let failure = arena.pir(Node::Error(decl.ty));
                edits.push(with(&[Binding::Term(strictness, decl, failure)]));
                edits.extend(
                    [right_side, failure]
                        .map(|it| substitute(arena, with(&[]), decl.name, it.into())),
                );
            }
            Binding::Datatype(datatype) => {
                let Some((_, constructors)) = datatype.constructors.split_last() else { continue };
                edits.push(with(&[Binding::Datatype(
                    arena.alloc(Datatype { constructors, ..*datatype }),
                )]));
            }
            Binding::Type(..) => {}
        }
    }
    edits
}

/// The number of nodes, then a measure of the rest. Every edit lowers it, so shrinking ends.
fn weight(term: AnyTerm<'_>) -> (usize, u64) {
    let sites = Sites::of(term).0;
    let detail = sites.iter().map(|site| match (form(site.term), site.term) {
        (Form::Constant(value), _) => constant_weight(value),
        (Form::Var(_), _) => 1 << 16,
        (_, AnyTerm::Typed(term)) => match *term.node() {
            Node::Let(recursivity, bindings, _) => {
                let names = bindings.iter().map(|binding| 1 + binding.term_names().count() as u64);
                names.sum::<u64>() + u64::from(recursivity == Recursivity::Rec)
            }
            _ => 0,
        },
        _ => 0,
    });
    (sites.len(), detail.sum())
}

fn constant_weight(value: &Constant<'_>) -> u64 {
    if SIMPLEST.contains(value) { 0 } else { value.to_string().len() as u64 }
}

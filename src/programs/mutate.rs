//! Changes one thing in a program.

use super::choices::Choices;
use super::constants;
use super::sites::{
    Form, Sites, children, constant, either, form, is_valid, map_children, variable,
};
use crate::ast::pir::{self, Binding, Datatype, Strictness};
use crate::ast::{AnyTerm, Arena, Builtin, Program, uplc};

/// What a mutation changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Change {
    /// A variable becomes another in scope.
    Variable,
    /// A constant becomes a near one.
    Constant,
    /// A builtin becomes another of the same type.
    Builtin,
    /// Two arguments of a call change places.
    ArgumentOrder,
    /// A strict binding becomes non-strict, or the reverse.
    Strictness,
    /// A `constr` gets another tag, or two constructors of a datatype change places.
    Constructor,
    /// Two branches of a `case` change places.
    Branch,
}

/// A program with one thing changed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Mutant<'a> {
    /// The changed program. It is closed if the original was.
    pub program: Program<'a>,
    /// The kind of change.
    pub change: Change,
    /// The subterm of the original that was changed.
    pub original: AnyTerm<'a>,
    /// The position of that subterm, in preorder.
    pub site: usize,
}

const ATTEMPTS: usize = 32;

/// The mutant that has this seed, unless none is found. Each kind of change that the program
/// allows is equally likely to be tried. Of a typed program it is well typed if one of a few
/// attempts is. It always differs in syntax, but may behave the same.
pub fn mutate<'a>(arena: &'a Arena, program: &Program<'a>, seed: u64) -> Option<Mutant<'a>> {
    let (sites, choices) = (Sites::of(program.term), &mut Choices::seeded(seed));
    let options = sites.0.iter().enumerate();
    let mut options: Vec<_> = options
        .flat_map(|(site, it)| changes(it.term).into_iter().map(move |change| (change, site)))
        .collect();
    options.sort_unstable();
    let by_change: Vec<_> = options.chunk_by(|a, b| a.0 == b.0).collect();
    let mut ill_typed = None;
    for _ in 0..ATTEMPTS {
        let alike = choices.pick_any(&by_change)?;
        let (change, site) = choices.pick(alike);
        let original = sites.0[site].term;
        let Some(changed) = edit(arena, &sites, site, change, choices) else { continue };
        let term = sites.replace(arena, site, changed);
        if term.alpha_eq(program.term) {
            continue;
        }
        let mutant = Mutant { program: Program { term, ..*program }, change, original, site };
        if matches!(term, AnyTerm::Untyped(_)) || is_valid(&mutant.program) {
            return Some(mutant);
        }
        ill_typed = Some(mutant);
    }
    ill_typed
}

fn changes(term: AnyTerm<'_>) -> Vec<Change> {
    match (form(term), term) {
        (Form::Var(_), _) => vec![Change::Variable],
        (Form::Constant(_), _) => vec![Change::Constant],
        (Form::Builtin(_), _) => vec![Change::Builtin],
        (Form::Apply(function, _), _) if matches!(form(function), Form::Apply(..)) => {
            vec![Change::ArgumentOrder]
        }
        (Form::Constr, _) => vec![Change::Constructor],
        (Form::Case, _) => vec![Change::Branch],
        (_, AnyTerm::Typed(term)) => {
            let pir::Node::Let(_, bindings, _) = term.node() else { return Vec::new() };
            bindings.iter().filter_map(binding_change).collect()
        }
        _ => Vec::new(),
    }
}

fn binding_change(binding: &Binding<'_>) -> Option<Change> {
    match binding {
        Binding::Term(..) => Some(Change::Strictness),
        Binding::Datatype(datatype) if datatype.constructors.len() > 1 => Some(Change::Constructor),
        _ => None,
    }
}

fn edit<'a>(
    arena: &'a Arena,
    sites: &Sites<'a>,
    site: usize,
    change: Change,
    choices: &mut Choices<'_>,
) -> Option<AnyTerm<'a>> {
    let term = sites.0[site].term;
    let with_children = |term, new: &[AnyTerm<'a>]| {
        let mut new = new.iter().copied();
        map_children(arena, term, |old| new.next().unwrap_or(old))
    };
    Some(match (form(term), term) {
        (Form::Var(name), _) => {
            let others: Vec<_> = sites.scope(site).filter(|&other| other != name).take(8).collect();
            variable(arena, term, choices.pick_any(&others)?)
        }
        (Form::Constant(value), _) => {
            constant(arena, term, choices.pick_any(&constants::near(arena, value))?)
        }
        (Form::Builtin(builtin), _) => {
            let signature = |it: Builtin| (it.forces(), it.arguments(), it.result());
            let mut others = Builtin::ALL.to_vec();
            others.retain(|&other| other != builtin && signature(other) == signature(builtin));
            let other = choices.pick_any(&others)?;
            either(arena, term, pir::Node::Builtin(other), uplc::Node::Builtin(other))
        }
        (Form::Apply(partial, second), _) => {
            let Form::Apply(function, first) = form(partial) else { return None };
            with_children(term, &[with_children(partial, &[function, second]), first])
        }
        (Form::Case, _) => {
            let mut parts = children(term);
            swap_neighbours(&mut parts[1..], choices);
            with_children(term, &parts)
        }
        (_, AnyTerm::Untyped(term)) => {
            let uplc::Node::Constr(tag, fields) = *term.node() else { return None };
            arena.uplc(uplc::Node::Constr(tag ^ 1, fields)).into()
        }
        (_, AnyTerm::Typed(term)) => AnyTerm::Typed(arena.pir(match *term.node() {
            pir::Node::Constr(ty, tag, fields) => pir::Node::Constr(ty, tag ^ 1, fields),
            pir::Node::Let(recursivity, bindings, body) => {
                pir::Node::Let(recursivity, edit_bindings(arena, bindings, change, choices), body)
            }
            _ => return None,
        })),
    })
}

fn edit_bindings<'a>(
    arena: &'a Arena,
    bindings: &[Binding<'a>],
    change: Change,
    choices: &mut Choices<'_>,
) -> &'a [Binding<'a>] {
    let fitting: Vec<_> =
        (0..bindings.len()).filter(|&i| binding_change(&bindings[i]) == Some(change)).collect();
    let mut bindings = bindings.to_vec();
    match &mut bindings[choices.pick(&fitting)] {
        Binding::Term(strictness @ Strictness::Strict, ..) => *strictness = Strictness::NonStrict,
        Binding::Term(strictness, ..) => *strictness = Strictness::Strict,
        Binding::Datatype(datatype) => {
            let mut constructors = datatype.constructors.to_vec();
            swap_neighbours(&mut constructors, choices);
            *datatype =
                arena.alloc(Datatype { constructors: arena.slice(&constructors), ..**datatype });
        }
        Binding::Type(..) => {}
    }
    arena.slice(&bindings)
}

fn swap_neighbours<T>(items: &mut [T], choices: &mut Choices<'_>) {
    if items.len() > 1 {
        let first = choices.below(items.len() - 1);
        items.swap(first, first + 1);
    }
}

/// An untyped term with one change that no typed term would have. A typed term stays as it is.
pub(super) fn damage<'a>(
    arena: &'a Arena,
    term: AnyTerm<'a>,
    choices: &mut Choices<'_>,
) -> AnyTerm<'a> {
    let sites = Sites::of(term);
    let site = choices.below(sites.0.len());
    let AnyTerm::Untyped(old) = sites.0[site].term else { return term };
    let scope: Vec<_> = sites.scope(site).take(8).collect();
    let atom = arena.uplc(match choices.pick_any(&scope) {
        Some(name) if choices.one_in(2) => uplc::Node::Var(name),
        _ => uplc::Node::Constant(arena.alloc(choices.pick(constants::SIMPLEST))),
    });
    let new = match (choices.below(6), *old.node()) {
        (0..=2, uplc::Node::Force(inner) | uplc::Node::Delay(inner)) => inner,
        (0 | 1, uplc::Node::Apply(function, _)) => function,
        (0..=2, _) => arena.uplc(uplc::Node::Force(old)),
        (3, _) => arena.uplc(uplc::Node::Delay(old)),
        (4, _) => arena.uplc(uplc::Node::Apply(old, atom)),
        _ => atom,
    };
    sites.replace(arena, site, new.into())
}

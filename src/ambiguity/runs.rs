//! Finds out whether one run depends on how its program was read.

use super::Ambiguity;
use crate::ast::{AnyTerm, Arena, Builtin, Constant, Gap, Lost, Program, Sort, Span};
use crate::ast::{TypeConstructor, TypeNode, descend, pir, uplc};
use crate::eval::{Cause, Outcome};
use hashbrown::HashMap;

/// The first ambiguous variable that a run looks up. If there is none, every reading has that run.
///
/// `run` is given the program with a failure in the place of each.
pub(crate) fn in_run<'a>(
    arena: &'a Arena,
    program: &Program<'a>,
    run: impl FnOnce(AnyTerm<'a>) -> Outcome<'a>,
) -> Option<Ambiguity> {
    let variables = program.gaps().iter().filter(|gap| matches!(gap.lost, Lost::Variable { .. }));
    let traps: Traps = variables.map(|gap| (gap.span, gap)).collect();
    let trapped = match program.term {
        _ if traps.is_empty() => return None,
        AnyTerm::Typed(term) => in_typed(arena, term, &traps).into(),
        AnyTerm::Untyped(term) => in_untyped(arena, term, &traps).into(),
    };
    let Outcome::Failed(failure) = run(trapped) else { return None };
    Ambiguity::at(program, traps.get(&failure.span?)?)
}

type Traps<'g> = HashMap<Span, &'g Gap>;

fn in_typed<'a>(arena: &'a Arena, term: pir::Term<'a>, traps: &Traps) -> pir::Term<'a> {
    if !traps.contains_key(&term.span()) {
        return term.map_children(arena, |child| in_typed(arena, child, traps));
    }
    let unit = arena.ty(TypeNode::Builtin(TypeConstructor::Unit));
    arena.pir_at(pir::Node::Error(unit), term.span())
}

fn in_untyped<'a>(arena: &'a Arena, term: uplc::Term<'a>, traps: &Traps) -> uplc::Term<'a> {
    if !traps.contains_key(&term.span()) {
        return term.map_children(arena, |child| in_untyped(arena, child, traps));
    }
    arena.uplc_at(uplc::Node::Error, term.span())
}

/// A `[]` whose type was guessed, if that can be why two runs ended differently. A list's type shows
/// only in a result, or to a builtin that refuses it.
pub(crate) fn in_lists<'a>(
    programs: [&Program<'_>; 2],
    outcomes: impl FnOnce() -> [Outcome<'a>; 2],
) -> Option<Ambiguity> {
    let guessed = programs.map(|it| it.gaps().iter().find(|gap| gap.lost == Lost::ListType));
    guessed[0].or(guessed[1])?;
    let outcomes = outcomes();
    let both_show_one = outcomes
        .iter()
        .all(|outcome| matches!(*outcome, Outcome::Value(term) if has_empty_list(term)));
    (0..2).find_map(|side| {
        let refused = matches!(&outcomes[side], Outcome::Failed(failure)
            if matches!(failure.cause, Cause::Builtin(builtin) if checks_list_type(builtin)));
        Ambiguity::at(programs[side], guessed[side].filter(|_| refused || both_show_one)?)
    })
}

fn checks_list_type(builtin: Builtin) -> bool {
    builtin == Builtin::MkCons
        || builtin.arguments().iter().any(|sort| match sort {
            Sort::List(item) => !matches!(item, Sort::Parameter(_)),
            other => matches!(other, Sort::Array(_) | Sort::Atom(TypeConstructor::Value)),
        })
}

fn has_empty_list(term: AnyTerm<'_>) -> bool {
    fn within(constant: &Constant<'_>) -> bool {
        descend(|| match *constant {
            Constant::List(_, []) | Constant::Array(_, []) | Constant::Value([]) => true,
            Constant::List(_, items) | Constant::Array(_, items) => items.iter().any(within),
            Constant::Pair(first, second) => within(first) || within(second),
            _ => false,
        })
    }
    match term {
        AnyTerm::Typed(term) => {
            term.subterms().any(|it| matches!(it.node(), pir::Node::Constant(it) if within(it)))
        }
        AnyTerm::Untyped(term) => {
            term.subterms().any(|it| matches!(it.node(), uplc::Node::Constant(it) if within(it)))
        }
    }
}

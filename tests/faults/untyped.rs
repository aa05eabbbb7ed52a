//! Faults in the passes over UPLC.

use crate::Fault;
use plutus_assay::ast::uplc::{Node, Term};
use plutus_assay::ast::{AnyTerm, Arena, Builtin, Constant, Data, Name, Pass};
use plutus_assay::testing::programs::build::Uplc;

pub const FAULTS: &[Fault] = &[
    Fault::untyped("drops an unused argument", Pass::Inline, |_, term| {
        let (name, body, _) = binding(term)?;
        (uses(body, name) == 0).then_some(body)
    }),
    Fault::untyped("takes `force` to be pure", Pass::Inline, |_, term| {
        let (name, body, argument) = binding(term)?;
        (uses(body, name) == 0 && matches!(argument.node(), Node::Force(_))).then_some(body)
    }),
    Fault::untyped("inlines a single use into a branch", Pass::Inline, |arena, term| {
        let (name, body, argument) = binding(term)?;
        let delayed =
            |part: Term<'_>| matches!(part.node(), Node::Delay(_)) && uses(part, name) == 1;
        let wanted = uses(body, name) == 1 && body.subterms().any(delayed);
        wanted.then(|| replace(arena, body, name, argument))
    }),
    Fault::untyped("inlines past a sibling argument", Pass::Inline, |arena, term| {
        let Node::Apply(function, second) = *term.node() else { return None };
        let (name, rest, first) = binding(function)?;
        let wanted = matches!(rest.node(), Node::Lam(..)) && uses(rest, name) == 1;
        wanted.then(|| arena.uplc(Node::Apply(replace(arena, rest, name, first), second)))
    }),
    Fault::untyped("substitutes under a shadowing binder", Pass::Inline, |arena, term| {
        let (name, body, argument) = binding(term)?;
        let is_atom = matches!(argument.node(), Node::Var(_) | Node::Constant(_));
        is_atom.then(|| replace(arena, body, name, argument))
    }),
    Fault::untyped("hoists a failing call out of a delay", Pass::Cse, |arena, term| {
        let (Node::Delay(_), b) = (term.node(), Uplc::new(arena)) else { return None };
        let is_closed = |call: &Term<'_>| {
            arguments(*call, Builtin::DivideInteger)
                .is_some_and(|it| it.iter().all(|it| constant(*it).is_some()) && it.len() == 2)
        };
        Some(b.let_strict("cse", term.subterms().find(is_closed)?, |_| term))
    }),
    Fault::untyped("shares a call that traces", Pass::Cse, |arena, term| {
        let (Node::Apply(function, second), b) = (*term.node(), Uplc::new(arena)) else {
            return None;
        };
        let Node::Apply(function, first) = *function.node() else { return None };
        let same = AnyTerm::from(first).alpha_eq(second.into())
            && matches!(function.node(), Node::Builtin(_));
        same.then(|| b.let_strict("cse", first, |x| b.apply(function, [x, x])))
    }),
    Fault::untyped("runs the branch before the fields", Pass::CaseReduce, |arena, term| {
        let Node::Case(scrutinee, branches) = *term.node() else { return None };
        let Node::Constr(tag, fields) = *scrutinee.node() else { return None };
        Some(Uplc::new(arena).apply(*branches.get(tag as usize)?, fields.iter().copied()))
    }),
    Fault::untyped("forces both arms of a conditional", Pass::ForceDelay, |arena, term| {
        let (Node::Force(choice), b) = (*term.node(), Uplc::new(arena)) else { return None };
        let [condition, yes, no] = arguments(choice, Builtin::IfThenElse)?[..] else { return None };
        Some(b.call(Builtin::IfThenElse, [condition, b.force(yes), b.force(no)]))
    }),
    Fault::untyped("folds `trace` away", Pass::Inline, |_, term| {
        let [message, value] = arguments(term, Builtin::Trace)?[..] else { return None };
        constant(message).and(constant(value)).map(|_| value)
    }),
    Fault::untyped("folds `equalsData` ignoring a map's order", Pass::Inline, |arena, term| {
        let [a, b] = arguments(term, Builtin::EqualsData)?[..] else { return None };
        let (Constant::Data(Data::Map(a)), Constant::Data(Data::Map(b))) =
            (constant(a)?, constant(b)?)
        else {
            return None;
        };
        Some(Uplc::new(arena).bool(a.len() == b.len() && a.iter().all(|entry| b.contains(entry))))
    }),
    Fault::untyped("drops the check in a round trip through `unIData`", Pass::Inline, |_, term| {
        let [decoded] = arguments(term, Builtin::IData)?[..] else { return None };
        arguments(decoded, Builtin::UnIData)?.pop()
    }),
];

/// The parameter, body and argument of an applied lambda.
fn binding(term: Term<'_>) -> Option<(Name<'_>, Term<'_>, Term<'_>)> {
    let Node::Apply(function, argument) = *term.node() else { return None };
    let Node::Lam(name, body) = *function.node() else { return None };
    Some((name, body, argument))
}

fn constant<'a>(term: Term<'a>) -> Option<&'a Constant<'a>> {
    if let Node::Constant(value) = *term.node() { Some(value) } else { None }
}

/// The arguments of a call of this builtin.
fn arguments(term: Term<'_>, builtin: Builtin) -> Option<Vec<Term<'_>>> {
    match *term.node() {
        Node::Builtin(found) => (found == builtin).then(Vec::new),
        Node::Force(inner) => arguments(inner, builtin).filter(Vec::is_empty),
        Node::Apply(function, last) => Some([arguments(function, builtin)?, vec![last]].concat()),
        _ => None,
    }
}

fn uses<'a>(term: Term<'a>, name: Name<'a>) -> usize {
    term.subterms().filter(|it| matches!(*it.node(), Node::Var(found) if found == name)).count()
}

/// Replaces every mention of a name, whatever binds it.
fn replace<'a>(arena: &'a Arena, term: Term<'a>, name: Name<'a>, new: Term<'a>) -> Term<'a> {
    match *term.node() {
        Node::Var(found) if found == name => new,
        _ => term.map_children(arena, |child| replace(arena, child, name, new)),
    }
}

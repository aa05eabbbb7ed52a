//! `force-delay` and `case-reduce`, which cancel a constructor against its use.

use super::call;
use super::effects::Purity;
use crate::ast::uplc::{Node, Term};
use crate::ast::{Arena, Constant, Integer, descend};

/// Cancels each `force` against a `delay` that its operand is, or ends in after binding arguments.
pub(crate) fn force_delay<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    cancel(arena, term, &mut 0, 0)
}

/// Rewrites a term that is given so many arguments and then forced so many times, and counts down
/// the forces that it has absorbed.
fn cancel<'a>(arena: &'a Arena, term: Term<'a>, forces: &mut usize, arguments: usize) -> Term<'a> {
    descend(|| match (*term.node(), arguments) {
        (Node::Force(operand), 0) => {
            let outer = *forces;
            *forces += 1;
            let operand = cancel(arena, operand, forces, 0);
            if *forces <= outer {
                return operand;
            }
            *forces = outer;
            arena.uplc(Node::Force(operand))
        }
        (Node::Force(_), _) => force_delay(arena, term),
        (Node::Delay(body), 0) if *forces > 0 => {
            *forces -= 1;
            cancel(arena, body, forces, 0)
        }
        (Node::Apply(function, argument), _) => {
            let function = cancel(arena, function, forces, arguments + 1);
            arena.uplc(Node::Apply(function, force_delay(arena, argument)))
        }
        (Node::Lam(name, body), 1..) => {
            arena.uplc(Node::Lam(name, cancel(arena, body, forces, arguments - 1)))
        }
        _ => term.map_children(arena, |child| force_delay(arena, child)),
    })
}

/// Replaces a `case` on a known value by the branch that it takes.
pub(crate) fn case_reduce<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    fn reduce<'a>(arena: &'a Arena, purity: &mut Purity, term: Term<'a>) -> Term<'a> {
        let term = term.map_children(arena, |child| reduce(arena, purity, child));
        let Node::Case(scrutinee, branches) = *term.node() else { return term };
        let (tag, fields) = match (*scrutinee.node(), branches.len()) {
            // The fields run before the branch, which an application would run first.
            (Node::Constr(tag, fields), _) if purity.holds(scrutinee) => {
                (tag.try_into().ok(), fields)
            }
            (Node::Constant(Constant::Unit), 1) => (Some(0), &[][..]),
            (Node::Constant(&Constant::Bool(truth)), 1 | 2) => (Some(truth.into()), &[][..]),
            (Node::Constant(&Constant::Integer(Integer::Small(n))), _) => {
                (n.try_into().ok(), &[][..])
            }
            _ => return term,
        };
        let taken = tag.and_then(|tag: usize| branches.get(tag));
        taken.map_or(term, |&branch| call(arena, branch, fields))
    }
    reduce(arena, &mut Purity::default(), term)
}

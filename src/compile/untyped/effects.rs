//! Which untyped terms can fail, loop or trace, and what they do first.

use crate::ast::uplc::{Node, Term};
use crate::ast::{Builtin, descend};
use crate::compile::{LOOK_AHEAD, address};
use hashbrown::HashMap;

/// No builtin takes more forces and arguments than this.
const LONGEST_CALL: usize = 8;

/// For a builtin given its forces and then arguments, none too many: how many of both it lacks.
pub(super) fn builtin_call(mut term: Term<'_>) -> Option<(Builtin, usize)> {
    let (mut forces, mut arguments) = (0, 0);
    while forces + arguments <= LONGEST_CALL {
        match *term.node() {
            Node::Apply(function, _) if forces == 0 => {
                (term, arguments) = (function, arguments + 1)
            }
            Node::Force(inner) => (term, forces) = (inner, forces + 1),
            Node::Builtin(builtin) => {
                let unforced = builtin.forces().checked_sub(forces)?;
                let lacking = unforced + builtin.arity().checked_sub(arguments)?;
                return (unforced == 0 || arguments == 0).then_some((builtin, lacking));
            }
            _ => break,
        }
    }
    None
}

/// Whether a node may have an effect of its own, once its operands have been evaluated.
pub(super) fn acts(term: Term<'_>) -> bool {
    match term.node() {
        Node::Apply(..) | Node::Force(_) => {
            builtin_call(term).is_none_or(|(_, lacking)| lacking == 0)
        }
        node => matches!(node, Node::Error | Node::Case(..)),
    }
}

/// The nodes that evaluation finishes first, in order, if none of them has an effect. With
/// `enter`, the body of an applied lambda stands for its application.
pub(super) fn first_steps(term: Term<'_>, enter: bool) -> Vec<Term<'_>> {
    fn walk<'a>(
        term: Term<'a>,
        enter: bool,
        budget: &mut usize,
        steps: &mut Vec<Term<'a>>,
    ) -> Option<()> {
        *budget = budget.checked_sub(1)?;
        let mut run = |part| walk(part, enter, budget, steps);
        match *term.node() {
            Node::Apply(function, argument) => match *function.node() {
                Node::Lam(_, body) if enter => return run(argument).and_then(|()| run(body)),
                _ => run(function).and_then(|()| run(argument))?,
            },
            Node::Force(operand) | Node::Case(operand, _) => run(operand)?,
            Node::Constr(_, fields) => fields.iter().copied().try_for_each(run)?,
            _ => {}
        }
        steps.push(term);
        Some(())
    }
    let mut steps = Vec::new();
    walk(term, enter, &mut { LOOK_AHEAD }, &mut steps);
    steps
}

#[derive(Default)]
pub(super) struct Purity(HashMap<usize, bool>);

impl Purity {
    /// Whether a term is sure to return, without tracing.
    pub fn holds(&mut self, term: Term<'_>) -> bool {
        if let Node::Lam(..) | Node::Delay(_) = term.node() {
            return true;
        }
        if let Some(&known) = self.0.get(&address(term.node())) {
            return known;
        }
        let mut pure = !acts(term);
        term.for_each_child(|child| pure = pure && descend(|| self.holds(child)));
        self.0.insert(address(term.node()), pure);
        pure
    }
}

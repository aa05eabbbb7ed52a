//! The parts that a recursive group is compiled in, which depend on the compiler's options.

use super::roles::is_function;
use super::{Component, Mentions, components};
use crate::ast::pir::{Binding, Node, Strictness, Term};
use crate::ast::{Scope, descend};
use std::cmp::Reverse;

/// A way to take a recursive group apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lowering {
    /// The Plutus compiler's when it optimises: the strongly connected components, each after those
    /// that it mentions, and otherwise the larger and then the later first.
    Split,
    /// Its lowering when it does not optimise: the whole group as one cycle.
    Whole,
    /// That of the evaluator and the reference passes: as `Split`, but otherwise in source order.
    InOrder,
}

impl Lowering {
    /// Those under which a step must hold.
    pub const OF_PLUTUS: [Lowering; 2] = [Lowering::Split, Lowering::Whole];
}

impl Mentions {
    /// The term bindings of a group, in the parts that run one after another.
    pub fn parts(&mut self, group: &[Binding<'_>], lowering: Lowering) -> Vec<Component> {
        match lowering {
            Lowering::Split if self.is_disputed(group) => self.larger_and_later_first(group),
            Lowering::Whole if self.is_disputed(group) => {
                let members = (0..group.len()).filter(|&at| group[at].right_side().is_some());
                vec![Component { members: members.collect(), cyclic: true }]
            }
            _ => self.split(group),
        }
    }

    /// Whether the lowerings of a group may behave differently.
    pub fn is_disputed(&mut self, group: &[Binding<'_>]) -> bool {
        group.len() > 1 && !runs_nothing_or_loops(group) && self.split(group).len() > 1
    }

    fn larger_and_later_first(&mut self, group: &[Binding<'_>]) -> Vec<Component> {
        let mut parts = self.split(group);
        parts.sort_by_key(|part| Reverse((part.members.len(), part.members[0])));
        let mut ranks = vec![0; group.len()];
        for (rank, part) in parts.iter().enumerate() {
            part.members.iter().for_each(|&member| ranks[member] = rank);
        }
        let mentions = self.of(group);
        let needs = parts.iter().map(|part| {
            part.members.iter().flat_map(|&member| &mentions[member]).map(|&it| ranks[it]).collect()
        });
        let order = components(&needs.collect::<Vec<_>>());
        order.iter().map(|it| parts[it.members[0]].clone()).collect()
    }
}

/// Whether a binding may do something when it is entered.
pub(super) fn runs(binding: &Binding<'_>) -> bool {
    matches!(binding, Binding::Term(Strictness::Strict, _, term)
        if !matches!(term.node(), Node::Lam(..) | Node::TyAbs(..) | Node::Constant(_)))
}

/// Whether each member that runs gets a thunk, and starts by running another. Then entry does
/// nothing if there is none, and otherwise loops with no effect, whichever goes first.
fn runs_nothing_or_loops(group: &[Binding<'_>]) -> bool {
    let (mut running, mut looping) = (group.iter().filter(|it| runs(it)), Scope::default());
    running.clone().flat_map(Binding::term_names).for_each(|name| looping.bind(name, true));
    running.all(|it| {
        !is_function(it) && it.right_side().is_some_and(|term| starts_with(term, &mut looping))
    })
}

/// Whether the first thing that a term does is to evaluate one of the marked variables.
fn starts_with<'a>(term: Term<'a>, marked: &mut Scope<'a, bool>) -> bool {
    descend(|| match *term.node() {
        Node::Var(name) => marked.get(name) == Some(true),
        Node::Apply(function, argument) => {
            starts_with(if is_function_value(function) { argument } else { function }, marked)
        }
        Node::Let(_, [Binding::Term(Strictness::NonStrict, decl, right_side)], body) => {
            let outer = marked.depth();
            marked.bind(decl.name, false);
            let passes_on = starts_with(*right_side, marked);
            marked.bind(decl.name, passes_on);
            let found = starts_with(body, marked);
            marked.close(outer);
            found
        }
        _ => false,
    })
}

/// A lambda, a builtin, or a builtin that has a constant and wants more.
fn is_function_value(term: Term<'_>) -> bool {
    match *term.node() {
        Node::Lam(..) | Node::Builtin(_) => true,
        Node::Apply(function, argument) => matches!(
            (function.node(), argument.node()),
            (Node::Builtin(builtin), Node::Constant(_)) if builtin.forces() == 0 && builtin.arity() > 1
        ),
        _ => false,
    }
}

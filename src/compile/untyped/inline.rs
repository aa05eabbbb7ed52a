//! `inline`: substitutes the argument of an applied lambda if it is an atom, if it is pure and
//! used at most once, or if its one use is the next effect to happen.

use super::effects::{Purity, acts, first_steps};
use super::{call, spine};
use crate::ast::uplc::{Node, Term};
use crate::ast::{Arena, Name, descend};
use crate::compile::is_small;
use hashbrown::HashMap;

pub(crate) fn inline<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let mut uses = HashMap::new();
    for subterm in term.subterms() {
        if let Node::Var(name) = *subterm.node() {
            *uses.entry(name).or_default() += 1;
        }
    }
    Inliner { arena, purity: Purity::default(), uses, replaced: HashMap::new() }.term(term)
}

struct Inliner<'a> {
    arena: &'a Arena,
    purity: Purity,
    uses: HashMap<Name<'a>, usize>,
    replaced: HashMap<Name<'a>, Term<'a>>,
}

impl<'a> Inliner<'a> {
    fn term(&mut self, term: Term<'a>) -> Term<'a> {
        match *term.node() {
            Node::Var(name) => self.replaced.get(&name).copied().unwrap_or(term),
            Node::Apply(..) => descend(|| self.application(term)),
            _ => term.map_children(self.arena, |child| self.term(child)),
        }
    }

    fn application(&mut self, term: Term<'a>) -> Term<'a> {
        let (mut body, arguments) = spine(term);
        let arguments: Vec<_> = arguments.into_iter().map(|argument| self.term(argument)).collect();
        let mut parameters = Vec::new();
        while let (&Node::Lam(name, inner), true) =
            (body.node(), parameters.len() < arguments.len())
        {
            parameters.push(name);
            body = inner;
        }
        let (bound, extra) = arguments.split_at(parameters.len());
        // Only the last argument with an effect is followed by none before the body.
        let last_effect = bound.iter().rposition(|&argument| !self.purity.holds(argument));
        let (mut names, mut kept) = (Vec::new(), Vec::new());
        for (position, (&name, &argument)) in parameters.iter().zip(bound).enumerate() {
            let moves = match (argument.node(), self.uses.get(&name).copied().unwrap_or(0)) {
                (Node::Var(_) | Node::Builtin(_), _) => true,
                (Node::Constant(constant), _) if is_small(constant) => true,
                (_, 1) if last_effect == Some(position) => comes_first(name, body),
                (_, uses) => uses <= 1 && self.purity.holds(argument),
            };
            if moves {
                self.replaced.insert(name, argument);
            } else {
                names.push(name);
                kept.push(argument);
            }
        }
        kept.extend_from_slice(extra);
        let body = self.term(body);
        let function =
            names.iter().rfold(body, |body, &name| self.arena.uplc(Node::Lam(name, body)));
        call(self.arena, function, &kept)
    }
}

/// Whether `body` evaluates `name` before any effect.
fn comes_first<'a>(name: Name<'a>, body: Term<'a>) -> bool {
    let mut harmless = first_steps(body, true).into_iter().take_while(|&step| !acts(step));
    harmless.any(|step| matches!(*step.node(), Node::Var(found) if found == name))
}

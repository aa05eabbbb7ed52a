//! `inline`: replaces variables and calls by their definitions.
//!
//! An applied function is first read as a `let`. A binding is then substituted if its right side
//! is an atom, or if it is used once and is pure, short and non-strict, or the next effect to
//! happen. A saturated call of a short function takes a copy of its body. Dead code goes last.

use super::dead_code::dead_code;
use super::effects::{Effects, is_quiet};
use super::rename::rename_with;
use super::syntax::{bind, call, map_right_side, strict};
use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term, VarDecl};
use crate::ast::{Arena, Name, descend};
use crate::compile::is_small;
use hashbrown::HashMap;

/// The most nodes in a function that is copied to its calls, or a non-strict term that is moved.
const SHORT: usize = 12;

pub(crate) fn inline<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let mut uses = HashMap::new();
    for subterm in term.subterms() {
        if let Node::Var(name) = *subterm.node() {
            *uses.entry(name).or_default() += 1;
        }
    }
    let (effects, replaced, functions) = (Effects::of(term), HashMap::new(), HashMap::new());
    let mut inliner = Inliner { arena, effects, uses, replaced, functions, keep_all: false };
    dead_code(arena, inliner.term(term))
}

struct Inliner<'a> {
    arena: &'a Arena,
    effects: Effects<'a>,
    uses: HashMap<Name<'a>, usize>,
    /// The finished right sides of the bindings that were removed.
    replaced: HashMap<Name<'a>, Term<'a>>,
    /// The short functions that stay bound.
    functions: HashMap<Name<'a>, Term<'a>>,
    /// True within the right sides of a group that is not quiet.
    keep_all: bool,
}

/// The parameters of a function that these arguments saturate, bound to them; its body; and the
/// arguments that are left.
fn beta<'t, 'a>(
    mut function: Term<'a>,
    mut arguments: &'t [Term<'a>],
) -> (Vec<Binding<'a>>, Term<'a>, &'t [Term<'a>]) {
    let mut bindings = Vec::new();
    while let (&Node::Lam(name, ty, body), [argument, rest @ ..]) = (function.node(), arguments) {
        bindings.push(strict(VarDecl { name, ty }, *argument));
        (function, arguments) = (body, rest);
    }
    (bindings, function, arguments)
}

impl<'a> Inliner<'a> {
    fn term(&mut self, term: Term<'a>) -> Term<'a> {
        descend(|| match *term.node() {
            Node::Var(name) => self.replaced.get(&name).copied().unwrap_or(term),
            Node::Let(Recursivity::Rec, group, body) => {
                let outer = self.keep_all;
                self.keep_all |= !is_quiet(group);
                let group = self.arena.collect(group.iter().map(|&binding| self.binding(binding)));
                self.keep_all = outer;
                self.arena.pir_at(Node::Let(Recursivity::Rec, group, self.term(body)), term.span())
            }
            Node::Let(_, bindings, body) if !self.keep_all => self.bindings(bindings, body),
            Node::Apply(..) if !self.keep_all => self.application(term),
            _ => term.map_children(self.arena, |child| self.term(child)),
        })
    }

    fn binding(&mut self, binding: Binding<'a>) -> Binding<'a> {
        map_right_side(binding, |term| self.term(term))
    }

    fn is_atom(&mut self, term: Term<'a>) -> bool {
        match *term.node() {
            Node::Var(_) | Node::Builtin(_) => self.effects.is_pure(term),
            Node::Constant(constant) => is_small(constant),
            _ => false,
        }
    }

    fn bindings(&mut self, bindings: &[Binding<'a>], body: Term<'a>) -> Term<'a> {
        let mut kept = Vec::new();
        for (position, &binding) in bindings.iter().enumerate() {
            let binding = self.binding(binding);
            if let Binding::Term(strictness, VarDecl { name, .. }, right_side) = binding {
                let may_move = |effects: &mut Effects<'a>| match strictness {
                    _ if effects.is_pure(right_side) => true,
                    Strictness::NonStrict => is_short(right_side),
                    Strictness::Strict => {
                        effects.comes_first(name, &bindings[position + 1..], body)
                    }
                };
                let once = self.uses.get(&name) == Some(&1);
                if self.is_atom(right_side) || (once && may_move(&mut self.effects)) {
                    self.replaced.insert(name, right_side);
                    continue;
                }
                if matches!(right_side.node(), Node::Lam(..)) && is_short(right_side) {
                    self.functions.insert(name, right_side);
                }
            }
            kept.push(binding);
        }
        bind(self.arena, Recursivity::NonRec, &kept, self.term(body))
    }

    fn application(&mut self, term: Term<'a>) -> Term<'a> {
        let (mut head, mut arguments) = (term, Vec::new());
        while let Node::Apply(function, argument) = *head.node() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        let (bindings, body, rest) = beta(head, &arguments);
        let head = self.bindings(&bindings, body);
        let rest: Vec<_> = rest.iter().map(|&argument| self.term(argument)).collect();
        self.copy_to_call(head, &rest).unwrap_or_else(|| call(self.arena, head, &[], &rest))
    }

    /// The call of a short function, with a copy of its body. The copy is not inlined again.
    fn copy_to_call(&mut self, head: Term<'a>, arguments: &[Term<'a>]) -> Option<Term<'a>> {
        let Node::Var(name) = *head.node() else { return None };
        let function = rename_with(self.arena, *self.functions.get(&name)?, &[]);
        let (mut bindings, body, rest) = beta(function, arguments);
        if let Node::Lam(..) = body.node() {
            return None;
        }
        let mut atoms = Vec::new();
        bindings.retain(|binding| match *binding {
            Binding::Term(_, decl, argument) if self.is_atom(argument) => {
                atoms.push((decl.name, argument));
                false
            }
            _ => true,
        });
        let body = rename_with(self.arena, body, &atoms);
        Some(call(self.arena, bind(self.arena, Recursivity::NonRec, &bindings, body), &[], rest))
    }
}

fn is_short(term: Term<'_>) -> bool {
    let mut nodes = term.subterms();
    let is_cheap = |term: Term<'_>| !matches!(term.node(), Node::Constant(c) if !is_small(c));
    nodes.by_ref().take(SHORT).all(is_cheap) && nodes.next().is_none()
}

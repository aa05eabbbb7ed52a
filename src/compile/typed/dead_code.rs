//! `dead-code`: drops the bindings that nothing live mentions and that have no effect.

use super::effects::{Effects, is_quiet};
use super::syntax::{annotations, bound_names, declared_types, map_right_side, type_variables};
use crate::ast::pir::{Binding, Node, Recursivity, Term};
use crate::ast::{Arena, Name, descend};
use hashbrown::HashMap;

pub(crate) fn dead_code<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let (effects, binders) = (Effects::of(term), HashMap::new());
    Sweep { arena, effects, binders, wanted: Vec::new(), keep_all: false }.term(term)
}

struct Sweep<'a> {
    arena: &'a Arena,
    effects: Effects<'a>,
    /// For each name of a `let` that is not yet known to be live, the `let`'s depth and the
    /// binding's position.
    binders: HashMap<Name<'a>, (usize, usize)>,
    /// For each open `let`, the live bindings that are still to be walked.
    wanted: Vec<Vec<usize>>,
    /// True within the right sides of a group that is not quiet.
    keep_all: bool,
}

impl<'a> Sweep<'a> {
    fn mention(&mut self, name: Name<'a>) {
        if let Some((depth, position)) = self.binders.remove(&name) {
            self.wanted[depth].push(position);
        }
    }

    fn term(&mut self, term: Term<'a>) -> Term<'a> {
        annotations(term).flat_map(type_variables).for_each(|name| self.mention(name));
        match *term.node() {
            Node::Var(name) => self.mention(name),
            Node::Let(recursivity, bindings, body) => {
                let (kept, body) = descend(|| self.group(recursivity, bindings, body));
                return match kept {
                    [] => body,
                    _ => self.arena.pir_at(Node::Let(recursivity, kept, body), term.span()),
                };
            }
            _ => {}
        }
        term.map_children(self.arena, |child| self.term(child))
    }

    fn group(
        &mut self,
        recursivity: Recursivity,
        bindings: &[Binding<'a>],
        body: Term<'a>,
    ) -> (&'a [Binding<'a>], Term<'a>) {
        let depth = self.wanted.len();
        let keep_all = self.keep_all || (recursivity == Recursivity::Rec && !is_quiet(bindings));
        let mut wanted = Vec::new();
        for (position, binding) in bindings.iter().enumerate() {
            self.binders.extend(bound_names(binding).map(|name| (name, (depth, position))));
            if keep_all || !self.effects.is_inert(binding) {
                wanted.push(position);
            }
        }
        self.wanted.push(wanted);
        let body = self.term(body);
        let outer = std::mem::replace(&mut self.keep_all, keep_all);
        let mut kept = vec![None; bindings.len()];
        while let Some(position) = self.wanted[depth].pop() {
            kept[position].get_or_insert_with(|| self.binding(bindings[position]));
        }
        self.keep_all = outer;
        self.wanted.pop();
        (self.arena.collect(kept.into_iter().flatten()), body)
    }

    fn binding(&mut self, binding: Binding<'a>) -> Binding<'a> {
        declared_types(&binding).flat_map(type_variables).for_each(|name| self.mention(name));
        map_right_side(binding, |term| self.term(term))
    }
}

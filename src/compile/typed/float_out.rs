//! `let-float-out`: moves each term binding that has no effect outwards, to just inside the
//! nearest binder that it depends on.

use super::effects::{Effects, is_quiet};
use super::syntax::{
    Group, annotations, bind, bound_names, declared_types, map_right_side, nest, type_variables,
};
use crate::ast::pir::{Binding, Node, Recursivity, Term};
use crate::ast::{Arena, Name, descend};
use hashbrown::HashMap;
use std::collections::BinaryHeap;

pub(crate) fn float_out<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let (effects, anchors, levels) = (Effects::of(term), Vec::new(), HashMap::new());
    let mut floater = Floater { arena, effects, anchors, levels, needed: BinaryHeap::new() };
    floater.anchored([], |floater| floater.term(term))
}

struct Floater<'a> {
    arena: &'a Arena,
    effects: Effects<'a>,
    /// The groups that have moved to each enclosing binder. Nothing can move to the start of a
    /// recursive right side, which is `None`: it would no longer be a function.
    anchors: Vec<Option<Vec<Group<'a>>>>,
    /// The position in `anchors` from which each name is in scope.
    levels: HashMap<Name<'a>, usize>,
    /// The levels of the names that the current right side mentions.
    needed: BinaryHeap<usize>,
}

impl<'a> Floater<'a> {
    fn mention(&mut self, name: Name<'a>) {
        self.needed.extend(self.levels.get(&name).copied());
    }

    /// Makes a term under a binder of `names`, and puts around it what has moved there.
    fn anchored(
        &mut self,
        names: impl IntoIterator<Item = Name<'a>>,
        inside: impl FnOnce(&mut Self) -> Term<'a>,
    ) -> Term<'a> {
        let level = self.anchors.len();
        self.levels.extend(names.into_iter().map(|name| (name, level)));
        self.anchors.push(Some(Vec::new()));
        let body = descend(|| inside(self));
        let moved = self.anchors.pop().flatten().unwrap_or_default();
        self.forget_from(level);
        nest(self.arena, &moved, body)
    }

    fn forget_from(&mut self, level: usize) {
        while self.needed.peek().is_some_and(|&needed| needed >= level) {
            self.needed.pop();
        }
    }

    fn term(&mut self, term: Term<'a>) -> Term<'a> {
        annotations(term).flat_map(type_variables).for_each(|name| self.mention(name));
        match *term.node() {
            Node::Var(name) => {
                self.mention(name);
                term
            }
            Node::Lam(name, ..) | Node::TyAbs(name, ..) => {
                term.map_children(self.arena, |body| self.anchored([name], |f| f.term(body)))
            }
            Node::Let(recursivity, bindings, body) => self.bindings(recursivity, bindings, body),
            _ => term.map_children(self.arena, |child| self.term(child)),
        }
    }

    fn bindings(
        &mut self,
        recursivity: Recursivity,
        all: &[Binding<'a>],
        body: Term<'a>,
    ) -> Term<'a> {
        if all.is_empty() {
            return descend(|| self.term(body));
        }
        let (group, rest) =
            all.split_at(if recursivity == Recursivity::Rec { all.len() } else { 1 });
        let inert = match recursivity {
            Recursivity::NonRec => self.effects.is_inert(&group[0]),
            Recursivity::Rec => is_quiet(group),
        };
        // A type binding is opaque, so it cannot take in more of the program.
        let movable = inert && group.iter().all(|binding| binding.type_decl().is_none());
        let (group, level) = self.right_sides(recursivity, group);
        let names: Vec<_> = group.iter().flat_map(bound_names).collect();
        if let (true, Some(moved)) = (movable, &mut self.anchors[level]) {
            moved.push((recursivity, group));
            self.levels.extend(names.into_iter().map(|name| (name, level)));
            return descend(|| self.bindings(recursivity, rest, body));
        }
        let body = self.anchored(names, |floater| floater.bindings(recursivity, rest, body));
        bind(self.arena, recursivity, &group, body)
    }

    /// The finished group, and the innermost level that it needs.
    fn right_sides(
        &mut self,
        recursivity: Recursivity,
        group: &[Binding<'a>],
    ) -> (Vec<Binding<'a>>, usize) {
        let (mut outer, level) = (std::mem::take(&mut self.needed), self.anchors.len());
        if recursivity == Recursivity::Rec {
            self.levels.extend(group.iter().flat_map(bound_names).map(|name| (name, level)));
            self.anchors.push(None);
        }
        let finished = group.iter().map(|&binding| {
            declared_types(&binding).flat_map(type_variables).for_each(|name| self.mention(name));
            map_right_side(binding, |term| descend(|| self.term(term)))
        });
        let finished = finished.collect();
        self.anchors.truncate(level);
        self.forget_from(level);
        let innermost = self.needed.peek().copied().unwrap_or(0);
        self.needed.append(&mut outer);
        (finished, innermost)
    }
}

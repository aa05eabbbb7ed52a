//! Guesses sorts that hold several others.

use super::Finder;
use crate::ast::descend;
use crate::kernel::simulate::{Head, Items, Node, Sort};
use hashbrown::HashMap;

#[derive(Default)]
pub(super) struct Joins(HashMap<[Sort; 2], Sort>);

impl Finder<'_> {
    fn alternatives(&self, sort: Sort) -> Vec<Sort> {
        let (mut found, mut pending) = (Vec::new(), vec![sort]);
        while let Some(sort) = pending.pop() {
            match *self.simulator.sorts.node(sort) {
                Node::Or(first, second) => pending.extend([second, first]),
                Node::Never => {}
                _ => found.push(sort),
            }
        }
        found
    }

    /// The head of a sort, and the tag if it is of one constructor.
    fn kind(&self, sort: Sort) -> Option<(Head, Option<i64>)> {
        let Node::Form(head, first, _) = *self.simulator.sorts.node(sort) else { return None };
        Some(match (head, self.simulator.sorts.node(first)) {
            (Head::Pair, &Node::Exactly(tag)) => (head, Some(tag)),
            (Head::Constr, _) => (head, Some(self.kind(first)?.1?)),
            _ => (head, None),
        })
    }

    /// A union with one alternative of each kind, so that unions of unions do not multiply.
    pub fn join(&mut self, a: Sort, b: Sort) -> Sort {
        if self.simulator.sorts.is_within(b, a) {
            return a;
        }
        if self.simulator.sorts.is_within(a, b) {
            return b;
        }
        if let Some(&known) = self.joins.0.get(&[a, b]) {
            return known;
        }
        let mut all = self.alternatives(a);
        for new in self.alternatives(b) {
            let kind = self.kind(new);
            let like = all.iter().position(|&old| kind.is_some() && self.kind(old) == kind);
            let sorts = &mut self.simulator.sorts;
            if all.iter().any(|&old| sorts.is_within(new, old)) {
                continue;
            }
            match like.map(|at| (at, sorts.node(all[at]), sorts.node(new))) {
                Some((at, &Node::Form(head, x, y), &Node::Form(_, u, v))) => {
                    let [first, second] = descend(|| [self.join(x, u), self.join(y, v)]);
                    all[at] = self.simulator.sorts.form(head, first, second);
                }
                _ => {
                    all.retain(|&old| !sorts.is_within(old, new));
                    all.push(new);
                }
            }
        }
        let joined = self.simulator.sorts.any_of(&all);
        self.joins.0.insert([a, b], joined);
        joined
    }

    /// `None` stands for any value, constant or not.
    pub fn join_results(&mut self, a: Option<Sort>, b: Option<Sort>) -> Option<Sort> {
        Some(self.join(a?, b?))
    }

    /// Forgets which integer or boolean it is.
    pub fn widen_scalar(&mut self, sort: Sort) -> Sort {
        let sorts = &mut self.simulator.sorts;
        let mut wider = [Sort::NEVER, Sort::INTEGER, sorts.boolean()].into_iter();
        wider.find(|&it| sorts.is_within(sort, it)).unwrap_or(sort)
    }

    /// Forgets the length of a list too. A late round forgets what is inside data, and the last
    /// everything, so that guessing ends.
    pub fn widen(&mut self, sort: Sort, round: usize) -> Sort {
        let sort = self.widen_scalar(sort);
        let sorts = &mut self.simulator.sorts;
        let coarse = [
            Sort::NEVER,
            Sort::INTEGER,
            sorts.boolean(),
            Sort::DATA,
            sorts.contents(Head::List),
            sorts.contents(Head::Map),
        ];
        match round {
            ..4 => self.as_list(sort).unwrap_or(sort),
            _ => coarse.into_iter().find(|&it| sorts.is_within(sort, it)).unwrap_or(Sort::ANY),
        }
    }

    pub fn as_list(&mut self, sort: Sort) -> Option<Sort> {
        let (mut kind, mut item, mut pending, mut seen) =
            (None, Sort::NEVER, vec![sort], Vec::new());
        while let Some(sort) = pending.pop() {
            for sort in self.alternatives(sort) {
                if seen.contains(&sort) {
                    continue;
                }
                seen.push(sort);
                let (items, more): (Option<Items>, _) = match *self.simulator.sorts.node(sort) {
                    Node::Form(Head::Nil(items), ..) => (Some(items), Sort::NEVER),
                    Node::Many(items, more) => (Some(items), more),
                    Node::Form(Head::Cons, first, rest) => {
                        pending.push(rest);
                        (None, first)
                    }
                    _ => return None,
                };
                if items.is_some_and(|items| items != *kind.get_or_insert(items)) {
                    return None;
                }
                item = self.join(item, more);
            }
        }
        let item = self.widen_scalar(item);
        Some(self.simulator.sorts.add(Node::Many(kind?, item)))
    }
}

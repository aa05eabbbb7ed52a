//! Sets of constants.
//!
//! A constant is seen as a [`Head`] with up to two parts, so `Constr 1 [I 5]` is
//! `Constr(Pair(1, Cons(I(5), Nil)))`. Every answer here errs on the side of knowing less.

use crate::ast::descend;
use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

/// How deep two sorts are compared.
const DEPTH: usize = 400;

/// The type of a list's items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Items {
    Data,
    /// Pairs of data.
    Entries,
    Other,
}

/// The outermost form of a constant. The last five are those of data, whose one part is what
/// `unConstrData` and the like give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Head {
    Bytes,
    Text,
    Unit,
    True,
    False,
    Nil(Items),
    Cons,
    Pair,
    Constr,
    Map,
    List,
    I,
    B,
}

impl Head {
    pub fn is_data(self) -> bool {
        matches!(self, Head::Constr | Head::Map | Head::List | Head::I | Head::B)
    }

    pub fn parts(self) -> usize {
        if matches!(self, Head::Cons | Head::Pair) { 2 } else { usize::from(self.is_data()) }
    }
}

/// A position in a table of [`Node`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Sort(pub usize);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Node {
    Any,
    Never,
    Data,
    /// Any integer but these.
    Integer(Vec<i64>),
    Exactly(i64),
    Or(Sort, Sort),
    Form(Head, Sort, Sort),
    /// A list.
    Many(Items, Sort),
    /// The data of a definition, which may be recursive.
    Named(usize),
    /// The least sort that is this one, where [`Node::Itself`] stands for the whole.
    Recursive(Sort),
    /// Outside a recursive sort, it holds nothing.
    Itself,
}

impl Node {
    /// The same node with other parts.
    pub fn map(&self, mut part: impl FnMut(Sort) -> Option<Sort>) -> Option<Node> {
        Some(match *self {
            Node::Or(a, b) => Node::Or(part(a)?, part(b)?),
            Node::Form(head, a, b) => Node::Form(head, part(a)?, part(b)?),
            Node::Many(items, item) => Node::Many(items, part(item)?),
            Node::Recursive(body) => Node::Recursive(part(body)?),
            _ => self.clone(),
        })
    }
}

impl Sort {
    pub const ANY: Sort = Sort(0);
    pub const NEVER: Sort = Sort(1);
    pub const DATA: Sort = Sort(2);
    pub const INTEGER: Sort = Sort(3);
}

pub(crate) struct Sorts {
    nodes: Vec<Node>,
    positions: HashMap<Node, Sort>,
    pub(super) definitions: Vec<Sort>,
    inclusions: HashMap<[Sort; 2], bool>,
    meets: HashMap<[Sort; 2], Sort>,
    parts: HashMap<(Sort, Head, usize), Option<Sort>>,
    replacements: HashMap<[Sort; 3], Sort>,
    /// The work done so far. Past `allowance`, nothing more is learnt.
    pub work: usize,
    pub allowance: usize,
}

impl Sorts {
    pub fn new(allowance: usize) -> Self {
        let mut sorts = Sorts {
            nodes: Vec::new(),
            positions: HashMap::new(),
            definitions: Vec::new(),
            inclusions: HashMap::new(),
            meets: HashMap::new(),
            parts: HashMap::new(),
            replacements: HashMap::new(),
            work: 0,
            allowance,
        };
        for node in [Node::Any, Node::Never, Node::Data, Node::Integer(Vec::new())] {
            sorts.add(node);
        }
        sorts
    }

    pub fn add(&mut self, node: Node) -> Sort {
        *self.positions.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Sort(self.nodes.len() - 1)
        })
    }

    pub fn definitions(&self) -> &[Sort] {
        &self.definitions
    }

    pub fn node(&self, sort: Sort) -> &Node {
        &self.nodes[sort.0]
    }

    pub fn form(&mut self, head: Head, first: Sort, second: Sort) -> Sort {
        if first == Sort::NEVER || second == Sort::NEVER {
            return Sort::NEVER;
        }
        self.add(Node::Form(head, first, second))
    }

    /// Whatever has this head.
    pub fn headed(&mut self, head: Head) -> Sort {
        self.form(head, Sort::ANY, Sort::ANY)
    }

    /// The union as it is written.
    pub fn any_of(&mut self, sorts: &[Sort]) -> Sort {
        let last_first = sorts.iter().rev().copied();
        last_first.reduce(|rest, sort| self.add(Node::Or(sort, rest))).unwrap_or(Sort::NEVER)
    }

    pub fn boolean(&mut self) -> Sort {
        let both = [Head::True, Head::False].map(|head| self.headed(head));
        self.any_of(&both)
    }

    pub fn nil(&mut self) -> Sort {
        let all = [Items::Data, Items::Entries, Items::Other].map(|it| self.headed(Head::Nil(it)));
        self.any_of(&all)
    }

    /// What the part of data with this head can be.
    pub fn contents(&mut self, head: Head) -> Sort {
        match head {
            Head::Constr => {
                let fields = self.contents(Head::List);
                self.form(Head::Pair, Sort::INTEGER, fields)
            }
            Head::Map => {
                let entry = self.form(Head::Pair, Sort::DATA, Sort::DATA);
                self.add(Node::Many(Items::Entries, entry))
            }
            Head::List => self.add(Node::Many(Items::Data, Sort::DATA)),
            Head::I => Sort::INTEGER,
            Head::B => self.headed(Head::Bytes),
            _ => Sort::ANY,
        }
    }

    /// The same as [`Self::headed`], with what follows from it.
    pub fn filled(&mut self, head: Head) -> Sort {
        let contents = self.contents(head);
        self.form(head, contents, Sort::ANY)
    }

    /// The five forms of data, in the order of `chooseData`.
    pub fn data_forms(&mut self) -> [Sort; 5] {
        [Head::Constr, Head::Map, Head::List, Head::I, Head::B].map(|head| self.filled(head))
    }

    /// What a sort stands for, if it is recursive.
    pub fn unfolded(&mut self, sort: Sort) -> Option<Sort> {
        match *self.node(sort) {
            Node::Data => {
                let forms = self.data_forms();
                Some(self.any_of(&forms))
            }
            Node::Many(items, item) => {
                let both =
                    [self.headed(Head::Nil(items)), self.add(Node::Form(Head::Cons, item, sort))];
                Some(self.any_of(&both))
            }
            Node::Named(number) => Some(*self.definitions.get(number).unwrap_or(&Sort::DATA)),
            Node::Recursive(body) => {
                let itself = self.add(Node::Itself);
                Some(self.replace(body, [itself, sort]))
            }
            _ => None,
        }
    }

    /// Puts one sort for another, but not inside a recursive one.
    pub fn replace(&mut self, sort: Sort, [old, new]: [Sort; 2]) -> Sort {
        if let Some(&known) = self.replacements.get(&[sort, old, new]) {
            return known;
        }
        self.work += 1 + self.width(sort);
        let answer = match self.node(sort).clone() {
            _ if sort == old => new,
            Node::Recursive(_) => sort,
            node => descend(|| node.map(|part| Some(self.replace(part, [old, new]))))
                .map_or(sort, |it| self.add(it)),
        };
        self.replacements.insert([sort, old, new], answer);
        answer
    }

    /// How many integers it bars.
    fn width(&self, sort: Sort) -> usize {
        if let Node::Integer(barred) = self.node(sort) { barred.len() } else { 0 }
    }

    fn is_spent(&mut self, depth: usize) -> bool {
        self.work += 1;
        depth == 0 || self.work > self.allowance
    }

    /// True only if every constant of `a` is in `b`.
    pub fn is_within(&mut self, a: Sort, b: Sort) -> bool {
        self.within(a, b, DEPTH)
    }

    fn within(&mut self, a: Sort, b: Sort, depth: usize) -> bool {
        if a == b || a == Sort::NEVER || b == Sort::ANY {
            return true;
        }
        if let Some(&known) = self.inclusions.get(&[a, b]) {
            return known;
        }
        let answer = !self.is_spent(depth) && descend(|| self.compare(a, b, depth - 1));
        self.inclusions.insert([a, b], answer);
        answer
    }

    fn compare(&mut self, a: Sort, b: Sort, depth: usize) -> bool {
        let [many, more] = [a, b].map(|it| self.width(it));
        self.work = self.work.saturating_add(many.saturating_add(1).saturating_mul(more) / 8);
        match (self.node(a), self.node(b)) {
            _ if self.work > self.allowance => false,
            (&Node::Or(x, y), _) => self.within(x, b, depth) && self.within(y, b, depth),
            (_, &Node::Or(x, y)) => {
                self.within(a, x, depth)
                    || self.within(a, y, depth)
                    || self.unfolded(a).is_some_and(|a| self.within(a, b, depth))
            }
            (Node::Named(_), Node::Data) => true,
            (Node::Recursive(_), Node::Data) => {
                self.unfolded(a).is_some_and(|a| self.within(a, b, depth))
            }
            (Node::Form(head, ..), Node::Data) => head.is_data(),
            (&Node::Many(i, x), &Node::Many(j, y)) => i == j && self.within(x, y, depth),
            (&Node::Form(g, x, y), &Node::Form(h, u, v)) => {
                g == h && self.within(x, u, depth) && self.within(y, v, depth)
            }
            (Node::Exactly(k), Node::Integer(barred)) => !barred.contains(k),
            (Node::Integer(more), Node::Integer(barred)) => barred.iter().all(|k| more.contains(k)),
            _ => match (self.unfolded(a), self.unfolded(b)) {
                (Some(a), None) => self.within(a, b, depth),
                (None, Some(b)) => self.within(a, b, depth),
                _ => false,
            },
        }
    }

    pub fn union(&mut self, a: Sort, b: Sort) -> Sort {
        if self.is_within(a, b) {
            return b;
        }
        if self.is_within(b, a) { a } else { self.add(Node::Or(a, b)) }
    }

    /// A sort that holds every constant that is in both.
    pub fn meet(&mut self, a: Sort, b: Sort) -> Sort {
        self.meet_within(a, b, DEPTH)
    }

    fn meet_within(&mut self, a: Sort, b: Sort, depth: usize) -> Sort {
        if let Some(&known) = self.meets.get(&[a, b]) {
            return known;
        }
        let answer = if self.is_spent(depth) || self.is_within(a, b) {
            a
        } else if self.is_within(b, a) {
            b
        } else {
            descend(|| self.intersect(a, b, depth - 1))
        };
        self.meets.insert([a, b], answer);
        answer
    }

    fn intersect(&mut self, a: Sort, b: Sort, depth: usize) -> Sort {
        let meet = |sorts: &mut Self, pairs: [[Sort; 2]; 2]| {
            pairs.map(|[a, b]| sorts.meet_within(a, b, depth))
        };
        let either = |sorts: &mut Self, [x, y]: [Sort; 2]| sorts.union(x, y);
        match (self.node(a), self.node(b)) {
            (&Node::Or(x, y), _) => {
                let both = meet(self, [[x, b], [y, b]]);
                either(self, both)
            }
            (_, &Node::Or(x, y)) => {
                let both = meet(self, [[a, x], [a, y]]);
                either(self, both)
            }
            (&Node::Form(g, x, y), &Node::Form(h, u, v)) if g == h => {
                let [first, second] = meet(self, [[x, u], [y, v]]);
                self.form(h, first, second)
            }
            (Node::Integer(some), Node::Integer(others)) => {
                let barred = [&some[..], others].concat();
                self.work += barred.len();
                self.add(Node::Integer(barred))
            }
            (Node::Exactly(j), Node::Exactly(k)) if j != k => Sort::NEVER,
            (Node::Exactly(k), Node::Integer(barred))
            | (Node::Integer(barred), Node::Exactly(k))
                if barred.contains(k) =>
            {
                Sort::NEVER
            }
            (Node::Form(..), Node::Form(..) | Node::Exactly(_) | Node::Integer(_))
            | (Node::Exactly(_) | Node::Integer(_), Node::Form(..)) => Sort::NEVER,
            _ => match (self.unfolded(a), self.unfolded(b)) {
                (Some(a), None) => self.meet_within(a, b, depth),
                (None, Some(b)) => self.meet_within(a, b, depth),
                _ => a,
            },
        }
    }

    /// The sort of a part, if every constant of `sort` has this head.
    pub fn part(&mut self, sort: Sort, head: Head, position: usize) -> Option<Sort> {
        self.part_within(sort, head, position, DEPTH)
    }

    fn part_within(&mut self, sort: Sort, head: Head, at: usize, depth: usize) -> Option<Sort> {
        if let Some(&known) = self.parts.get(&(sort, head, at)) {
            return known;
        }
        let is_spent = self.is_spent(depth);
        let answer = descend(|| match *self.node(sort) {
            _ if is_spent => None,
            Node::Never => Some(Sort::NEVER),
            Node::Form(own, first, second) => (own == head).then_some([first, second][at]),
            Node::Or(x, y) => {
                let x = self.part_within(x, head, at, depth - 1)?;
                let y = self.part_within(y, head, at, depth - 1)?;
                Some(self.union(x, y))
            }
            _ => self.unfolded(sort).and_then(|it| self.part_within(it, head, at, depth - 1)),
        });
        self.parts.insert((sort, head, at), answer);
        answer
    }
}

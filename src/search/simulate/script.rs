//! The moves found so far. Some are known only later: the sort of a result, and what follows a merge.

use crate::kernel::simulate::{Move, Node, Role, Sort, Sorts, Statement};
use hashbrown::HashMap;
use std::ops::{Index, IndexMut};

#[derive(Clone)]
pub(super) enum Item {
    Move(Move),
    Hole(usize),
    /// A use of the lemma with this number in search, and what it requires as seen from here. The
    /// first use to be written out states the lemma.
    Use(usize, Vec<(usize, Sort)>),
}

struct Lemma {
    statement: Statement,
    /// The goal whose result it has.
    goal: usize,
    proof: Vec<Item>,
}

#[derive(Default)]
pub(super) struct Script {
    items: Vec<Item>,
    holes: Vec<Vec<Item>>,
    lemmas: HashMap<usize, Lemma>,
}

impl Script {
    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.items.truncate(len);
    }

    pub fn push(&mut self, item: Item) {
        self.items.push(item);
    }

    pub fn record(&mut self, chosen: Move) {
        self.push(Item::Move(chosen));
    }

    pub fn ran(&mut self, role: Role, count: usize) {
        if count > 0 {
            self.record(Move::Run(role, count));
        }
    }

    pub fn replace(&mut self, position: usize, chosen: Move) {
        self.items[position] = Item::Move(chosen);
    }

    pub fn hole(&mut self) -> usize {
        self.holes.push(Vec::new());
        self.holes.len() - 1
    }

    /// Moves the items from `start` on into a hole.
    pub fn fill(&mut self, hole: usize, start: usize) {
        self.holes[hole] = self.items.split_off(start);
    }

    /// Files the items from `start` on as the proof of a lemma.
    pub fn file(&mut self, number: usize, statement: Statement, goal: usize, start: usize) {
        self.lemmas.insert(number, Lemma { statement, goal, proof: self.items.split_off(start) });
    }

    /// The moves in order, with a table of only the sorts that they name.
    pub fn finish(mut self, results: &Results, sorts: &Sorts) -> (Vec<Node>, Vec<Move>) {
        let (mut moves, mut numbers) = (Vec::new(), HashMap::new());
        let mut pending: Vec<_> = self.items.into_iter().rev().collect();
        while let Some(item) = pending.pop() {
            match item {
                Item::Move(Move::Run(role, more)) => match moves.last_mut() {
                    Some(Move::Run(last, count)) if *last == role => *count += more,
                    _ => moves.push(Move::Run(role, more)),
                },
                Item::Move(chosen) => moves.push(chosen),
                Item::Hole(hole) => pending.extend(self.holes[hole].drain(..).rev()),
                Item::Use(number, required) => match self.lemmas.remove(&number) {
                    Some(Lemma { statement, goal, proof }) => {
                        pending.push(Item::Move(Move::Use(numbers.len())));
                        numbers.insert(number, numbers.len());
                        let statement = Statement { required, result: results[goal], ..statement };
                        moves.push(Move::Lemma(Box::new(statement)));
                        pending.extend(proof.into_iter().rev());
                    }
                    None => moves.extend(numbers.get(&number).map(|&it| Move::Use(it))),
                },
            }
        }
        let mut table = Table { sorts, nodes: Vec::new(), positions: HashMap::new() };
        let moves = moves.iter().filter_map(|it| it.map(|sort| table.position(sort))).collect();
        (table.nodes, moves)
    }
}

/// For each goal that is proved apart, what its leader has been seen to return. `None` stands for
/// any value, constant or not.
#[derive(Default)]
pub(super) struct Results {
    sorts: Vec<Option<Sort>>,
    /// The goal that each has become a part of, or itself.
    owners: Vec<usize>,
}

impl Results {
    pub fn new_goal(&mut self) -> usize {
        self.sorts.push(Some(Sort::NEVER));
        self.owners.push(self.owners.len());
        self.owners.len() - 1
    }

    pub fn make_part(&mut self, goal: usize, whole: usize) {
        self.owners[goal] = whole;
    }

    pub fn owner(&self, mut goal: usize) -> usize {
        while self.owners[goal] != goal {
            goal = self.owners[goal];
        }
        goal
    }
}

impl Index<usize> for Results {
    type Output = Option<Sort>;

    fn index(&self, goal: usize) -> &Option<Sort> {
        &self.sorts[self.owner(goal)]
    }
}

impl IndexMut<usize> for Results {
    fn index_mut(&mut self, goal: usize) -> &mut Option<Sort> {
        let owner = self.owner(goal);
        &mut self.sorts[owner]
    }
}

struct Table<'s> {
    sorts: &'s Sorts,
    nodes: Vec<Node>,
    positions: HashMap<Sort, Sort>,
}

impl Table<'_> {
    fn position(&mut self, sort: Sort) -> Option<Sort> {
        if !self.positions.contains_key(&sort) {
            let node = crate::ast::descend(|| self.sorts.node(sort).map(|it| self.position(it)))?;
            self.positions.insert(sort, Sort(self.nodes.len()));
            self.nodes.push(node);
        }
        self.positions.get(&sort).copied()
    }
}

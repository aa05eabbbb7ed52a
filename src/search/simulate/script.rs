//! The moves found so far. Some are known only later: the sort of a result, and what follows a merge.

use crate::kernel::simulate::{Move, Node, Role, Sort, Sorts, Statement};
use hashbrown::HashMap;

#[derive(Clone)]
pub(super) enum Item {
    Move(Move),
    /// The lemma with this number in search, whose result is that of this goal.
    Lemma(usize, Box<Statement>, usize),
    Hole(usize),
    /// The first of these to be written out states the lemma, whose proof is in the hole.
    Merge {
        number: usize,
        statement: Box<Statement>,
        goal: usize,
        proof: usize,
    },
}

#[derive(Default)]
pub(super) struct Script {
    items: Vec<Item>,
    holes: Vec<Vec<Item>>,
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

    /// The moves in order, with a table of only the sorts that they name.
    pub fn finish(mut self, results: &[Option<Sort>], sorts: &Sorts) -> (Vec<Node>, Vec<Move>) {
        let (mut moves, mut numbers) = (Vec::new(), HashMap::new());
        let mut pending: Vec<_> = self.items.into_iter().rev().collect();
        while let Some(item) = pending.pop() {
            match item {
                Item::Move(Move::Use(number)) => moves.push(Move::Use(numbers[&number])),
                Item::Move(Move::Run(role, more)) => match moves.last_mut() {
                    Some(Move::Run(last, count)) if *last == role => *count += more,
                    _ => moves.push(Move::Run(role, more)),
                },
                Item::Move(chosen) => moves.push(chosen),
                Item::Hole(hole) => pending.extend(self.holes[hole].drain(..).rev()),
                Item::Lemma(number, mut statement, goal) => {
                    numbers.insert(number, numbers.len());
                    statement.result = results[goal];
                    moves.push(Move::Lemma(statement));
                }
                Item::Merge { number, statement, goal, proof } => {
                    pending.push(Item::Move(Move::Use(number)));
                    if !numbers.contains_key(&number) {
                        pending.extend([Item::Hole(proof), Item::Lemma(number, statement, goal)]);
                    }
                }
            }
        }
        let mut table = Table { sorts, nodes: Vec::new(), positions: HashMap::new() };
        let moves = moves.iter().filter_map(|it| it.map(|sort| table.position(sort))).collect();
        (table.nodes, moves)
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

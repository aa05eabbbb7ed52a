//! Finds the facts that bear on an operation.

use crate::ast::{Builtin, Constant};
use crate::kernel::{Content, Fact, Facts, Op, Value};
use hashbrown::HashMap;

/// How many of the newest facts with one key are looked at. Older ones are seldom still in scope.
const CANDIDATES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part<'k> {
    Symbol(usize),
    Constant(&'k Constant<'k>),
    /// Anything that only a proof can compare.
    Compound,
    Code(usize),
    Builtin(Builtin),
    Case(usize),
}

fn part(value: Value<'_>) -> Part<'_> {
    match value.content() {
        Content::Symbol => Part::Symbol(value.serial()),
        Content::Constant(constant) => Part::Constant(constant),
        _ => Part::Compound,
    }
}

fn key(op: Op<'_>) -> Vec<Part<'_>> {
    match op {
        Op::Call((function, argument)) => {
            let callee = function
                .closure()
                .map_or(part(function), |closure| Part::Code(closure.code.address()));
            [callee].into_iter().chain(argument.map(part)).collect()
        }
        Op::Builtin(builtin, arguments) => [Part::Builtin(builtin)]
            .into_iter()
            .chain(arguments.iter().copied().map(part))
            .collect(),
        Op::Case(scrutinee, (branches, _)) => {
            vec![Part::Case(branches.arms.len()), part(scrutinee)]
        }
    }
}

/// Every fact learnt on any path, each as the chain that ends in it.
#[derive(Default)]
pub(super) struct FactIndex<'k> {
    operations: HashMap<Vec<Part<'k>>, Vec<Facts<'k>>>,
    shapes: HashMap<usize, Vec<Facts<'k>>>,
    /// Operations that were done well ahead of the other side, which may want them in a function.
    hoisted: Vec<Facts<'k>>,
}

fn file<'k>(filed: &mut Vec<Facts<'k>>, facts: Facts<'k>) {
    let is_same = |other: &Facts<'k>| other.len() == facts.len() && other.extends(facts);
    if !filed.iter().rev().take(CANDIDATES).any(is_same) {
        filed.push(facts);
    }
}

impl<'k> FactIndex<'k> {
    /// Files the newest of `facts`. A link learns at most one.
    pub fn note(&mut self, facts: Facts<'k>, with_operations: bool) {
        match facts.top() {
            Some((Fact::Is(symbol, _), _)) => {
                file(self.shapes.entry(symbol.serial()).or_default(), facts)
            }
            Some((Fact::Done(ops, _), _)) if with_operations => {
                ops.into_iter().flatten().for_each(|op| self.note_operation(op, facts));
            }
            _ => {}
        }
    }

    /// Files the newest of `facts` as giving the result of `op`.
    pub fn note_operation(&mut self, op: Op<'k>, facts: Facts<'k>) {
        file(self.operations.entry(key(op)).or_default(), facts);
    }

    pub fn note_hoisted(&mut self, facts: Option<Facts<'k>>) {
        self.hoisted.extend(facts);
    }

    /// The positions in `facts` of hoisted operations, among the oldest `outer`.
    pub fn hoisted(&self, facts: Facts<'k>, outer: usize) -> Vec<usize> {
        let newest = self.hoisted.iter().rev().take(16 * CANDIDATES);
        let holding = newest.filter(|&&fact| fact.len() <= outer && facts.extends(fact));
        holding.map(|fact| fact.len() - 1).collect()
    }

    /// The positions in `facts` of operations that may be the same as `op`, oldest first.
    pub fn like(&self, op: Op<'k>, facts: Facts<'k>) -> Vec<usize> {
        holding(self.operations.get(&key(op)), facts)
    }

    /// The positions in `facts` of the shapes of `symbol`.
    pub fn shapes(&self, symbol: Value<'k>, facts: Facts<'k>) -> Vec<usize> {
        holding(self.shapes.get(&symbol.serial()), facts)
    }
}

fn holding<'k>(filed: Option<&Vec<Facts<'k>>>, facts: Facts<'k>) -> Vec<usize> {
    let newest = filed.map_or(&[][..], |filed| &filed[filed.len().saturating_sub(CANDIDATES)..]);
    newest.iter().filter(|&&fact| facts.extends(fact)).map(|fact| fact.len() - 1).collect()
}

//! Makes a counterexample smaller while it still shows the same kind of difference.

use super::runner::{Runner, SUSPECTED};
use crate::input_search::input::{Form, Input, Node};
use crate::input_search::sorts::SortId;
use crate::input_search::trial::{Ending, Record};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use std::sync::Arc;

const TRIALS: usize = 10_000;
/// In steps.
const WORK: u64 = 100_000_000;
/// The most parts of a value that are tried in its place.
const HOISTS: usize = 16;
/// The most runs of a byte string that are tried as zeros.
const ZEROED_RUNS: usize = 16;

struct Shrinker<'s, 'g, 'a> {
    runner: &'s mut Runner<'g, 'a>,
    best: Record,
    steps: u64,
    trials: usize,
    work: u64,
}

impl Runner<'_, '_> {
    pub(super) fn shrink(&mut self, found: Record, steps: u64) -> Record {
        self.generator.simplest = true;
        let mut shrinker = Shrinker { runner: self, best: found, steps, trials: 0, work: 0 };
        while shrinker.pass(Shrinker::prune) | shrinker.pass(Shrinker::simplify) {}
        let best = shrinker.best;
        self.generator.simplest = false;
        best
    }
}

impl Shrinker<'_, '_, '_> {
    fn has_effort(&self) -> bool {
        self.trials < TRIALS && self.work < WORK
    }

    /// Takes a step at every node until it fails there, and tells whether any succeeded.
    fn pass(&mut self, step: fn(&mut Self, usize) -> bool) -> bool {
        let (mut at, mut shrunk) = (0, false);
        while at < self.best.input.nodes.len() && self.has_effort() {
            if step(self, at) {
                shrunk = true;
            } else {
                at += 1;
            }
        }
        shrunk
    }

    fn keeps_difference(&mut self, change: impl FnOnce(&mut Input)) -> bool {
        if !self.has_effort() {
            return false;
        }
        let mut input = self.best.input.clone();
        change(&mut input);
        let record = self.runner.run(&input, self.steps);
        (self.trials, self.work) = (self.trials + 1, self.work + record.work);
        let better = matches!(record.ending, Ending::Differs(_))
            && (record.ending == SUSPECTED) == (self.best.ending == SUSPECTED)
            && record.input.nodes.len() <= self.best.input.nodes.len()
            && record.input != self.best.input;
        if better {
            self.best = record;
        }
        better
    }

    fn replaces(&mut self, at: usize, tree: &[Node]) -> bool {
        tree.len() < self.best.input.span(at).len()
            && self.keeps_difference(|input| input.replace(at, tree))
    }

    /// Makes the subtree at a node smaller.
    fn prune(&mut self, at: usize) -> bool {
        let Node { form, slot, children } = self.best.input.nodes[at].clone();
        if children == 0 {
            return false;
        }
        let sort = if form.is_data() { SortId::DATA } else { slot };
        if self.runner.generator.small(sort).is_some_and(|tree| self.replaces(at, &tree)) {
            return true;
        }
        if form.item().is_some() && self.drop_children(at, children as usize) {
            return true;
        }
        let input = &self.best.input;
        let parts = match form {
            Form::Trace(_) => vec![at + 1],
            Form::If => input.child_bounds(at)[1..3].to_vec(),
            _ if sort == SortId::OPAQUE || !form.is_first_order() => return false,
            _ => input
                .span(at)
                .skip(1)
                .filter(|&part| input.nodes[part].slot == sort)
                .take(HOISTS)
                .collect(),
        };
        let is_movable = |tree: &&[Node]| {
            !form.is_first_order() || tree.iter().all(|node| node.form.is_first_order())
        };
        let parts: Vec<_> = parts
            .into_iter()
            .map(|part| input.subtree(part))
            .filter(is_movable)
            .map(<[Node]>::to_vec)
            .collect();
        parts.iter().any(|part| self.replaces(at, part))
    }

    /// Drops ever shorter runs of children, the last first.
    fn drop_children(&mut self, at: usize, mut count: usize) -> bool {
        let (original, mut run) = (count, count);
        let (form, start) =
            (self.best.input.nodes[at].form.clone(), self.best.input.nodes[..at].to_vec());
        while run > 0 {
            let mut end = count;
            while end >= run {
                if self.keeps_difference(|input| input.remove_children(at, end - run..end)) {
                    count -= run;
                    // The difference may now show before this node is used.
                    let nodes = &self.best.input.nodes;
                    let node = nodes
                        .get(at)
                        .filter(|node| node.form == form && node.children as usize == count);
                    if node.is_none() || nodes[..at] != start {
                        return true;
                    }
                }
                end -= run;
            }
            run /= 2;
        }
        count < original
    }

    /// Brings the label of a node nearer to zero.
    fn simplify(&mut self, at: usize) -> bool {
        let simpler = match &self.best.input.nodes[at].form {
            Form::Integer(value) => nearer_zero(value).into_iter().map(Form::integer).collect(),
            Form::Bytes(bytes) => {
                let shorter = prefixes(bytes.len()).map(|length| bytes[..length].into());
                shorter.chain(partly_zeroed(bytes)).map(Form::Bytes).collect()
            }
            Form::Text(text) => prefixes(text.len())
                .filter_map(|length| Some(Form::Text(text.get(..length)?.into())))
                .collect(),
            Form::Bool(true) => vec![Form::Bool(false)],
            Form::DataConstr(1..) => vec![Form::DataConstr(0)],
            Form::Choice(1..) => vec![Form::Choice(0)],
            _ => Vec::new(),
        };
        simpler.iter().any(|form: &Form| {
            let old = self.best.input.nodes[at].form.clone();
            let twins = self.best.input.positions(|node| node.form == old && node.children == 0);
            // Leaves that must stay equal can shrink only together.
            self.keeps_difference(|input| input.nodes[at].form = form.clone())
                || (twins.len() > 1
                    && twins[0] == at
                    && self.keeps_difference(|input| {
                        twins.iter().for_each(|&twin| input.nodes[twin].form = form.clone())
                    }))
        })
    }
}

/// Zero, the absolute value, and numbers ever closer to `value`.
fn nearer_zero(value: &BigInt) -> Vec<BigInt> {
    let gaps = std::iter::successors(Some(value.clone()), |gap| Some(gap / 2));
    let mut nearer: Vec<_> =
        gaps.take_while(|gap| !gap.is_zero()).take(64).map(|gap| value - gap).collect();
    if value.bits() > 1 {
        nearer.splice(1..1, [value.signum(), value.signum() * (value.abs() >> (value.bits() / 2))]);
    }
    if value.is_negative() {
        nearer.insert(1, -value);
    }
    nearer
}

/// The bytes with ever shorter runs of them set to zero.
fn partly_zeroed(bytes: &[u8]) -> Vec<Arc<[u8]>> {
    let count = bytes.len();
    let lengths =
        std::iter::successors(Some(count.max(1)), |&run| (run > 1).then(|| run.div_ceil(2)));
    let runs =
        lengths.flat_map(|run| (0..count).step_by(run).map(move |at| at..count.min(at + run)));
    let zeroed = runs.filter(|run| bytes[run.clone()].iter().any(|&byte| byte != 0)).map(|run| {
        let mut zeroed = bytes.to_vec();
        zeroed[run].fill(0);
        zeroed.into()
    });
    zeroed.take(ZEROED_RUNS).collect()
}

fn prefixes(length: usize) -> impl Iterator<Item = usize> {
    let mut lengths = vec![0, 1, length / 2, length.saturating_sub(1)];
    lengths.retain(|&shorter| shorter < length);
    lengths.sort_unstable();
    lengths.dedup();
    lengths.into_iter()
}

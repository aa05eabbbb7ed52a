//! What is left to try, and what to try next.

use super::knowledge::{ACCEPTING, Depth, Feature, Knowledge};
use crate::testing::chain::draft::Draft;
use crate::testing::random::Rng;
use hashbrown::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

/// How many drafts are kept to start one task from.
const STARTS: usize = 4;

/// Why a task is worth doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Motive {
    /// Both scripts accepted, and only one made this test. If it goes the other way and the other
    /// script still accepts, they may differ.
    Contrast,
    /// No run has got further than this one through some part of the script, and it was rejected.
    Stuck,
    /// A test in or after code that changed has never given this answer.
    Change,
    /// Nor has this one.
    Unseen,
    /// No accepting run has this answer.
    Variation,
    /// A test of an accepting run checks that a datum or redeemer has its schema.
    Malformed,
}

impl Motive {
    const ALL: [Motive; 6] =
        [Self::Contrast, Self::Stuck, Self::Change, Self::Unseen, Self::Variation, Self::Malformed];

    /// Its share of the outings while its tasks are new.
    fn share(self) -> usize {
        match self {
            Motive::Contrast | Motive::Stuck => 600,
            Motive::Change => 400,
            Motive::Unseen | Motive::Variation => 300,
            Motive::Malformed => 60,
        }
    }
}

/// A draft, and the test of one side's run on it that is to give another answer.
#[derive(Clone)]
pub(super) struct Start {
    pub draft: Arc<Draft>,
    pub side: usize,
    /// The position of the test, and the answer. `None` leaves the choice to repair.
    pub turn: Option<(usize, u32)>,
    pub depth: Depth,
    /// For [`Motive::Stuck`], the features for which the run was the best.
    pub records: Arc<[Feature]>,
}

pub(super) struct Offer {
    pub motive: Motive,
    /// The feature that is wanted, or for [`Motive::Stuck`] the one that the run ended on.
    pub feature: Feature,
    pub start: Start,
}

struct Task {
    feature: Feature,
    starts: Vec<Start>,
    tries: u32,
    is_queued: bool,
}

/// The least tried first, then the deepest, then the newest.
type Queue = BinaryHeap<(Reverse<u32>, Depth, usize)>;

#[derive(Default)]
pub(super) struct Agenda {
    tasks: Vec<Task>,
    numbers: HashMap<(Motive, Feature), usize>,
    queues: [Queue; Motive::ALL.len()],
}

impl Agenda {
    pub fn offer(&mut self, Offer { motive, feature, start }: Offer, rng: &mut Rng) {
        let number = *self.numbers.entry((motive, feature)).or_insert(self.tasks.len());
        if number == self.tasks.len() {
            self.tasks.push(Task { feature, starts: Vec::new(), tries: 0, is_queued: false });
        }
        let (task, depth) = (&mut self.tasks[number], start.depth);
        if task.starts.len() == STARTS {
            let [a, b] = [(); 2].map(|()| rng.below(STARTS));
            task.starts.swap_remove(if task.starts[a].depth < task.starts[b].depth {
                a
            } else {
                b
            });
        }
        task.starts.push(start);
        if !std::mem::replace(&mut task.is_queued, true) {
            self.queues[motive as usize].push((Reverse(task.tries), depth, number));
        }
    }

    /// The next task, or `None` when it is the turn of something random, which has this share.
    pub fn next(
        &mut self,
        knowledge: &Knowledge,
        idle_share: usize,
        may_malform: bool,
        rng: &mut Rng,
    ) -> Option<(Motive, Start)> {
        loop {
            let shares = Motive::ALL.map(|motive| match self.queues[motive as usize].peek() {
                Some(_) if motive == Motive::Malformed && !may_malform => 0,
                Some(&(Reverse(tries), ..)) => motive.share() * 8 / (8 + tries as usize).min(64),
                None => 0,
            });
            let mut left = rng.below(shares.iter().sum::<usize>() + idle_share);
            let is_chosen =
                |&(_, share): &(_, usize)| left.checked_sub(share).map(|it| left = it).is_none();
            let (motive, _) = Motive::ALL.into_iter().zip(shares).find(is_chosen)?;
            let (_, depth, number) = self.queues[motive as usize].pop()?;
            let task = &mut self.tasks[number];
            match motive {
                Motive::Stuck => task.starts.retain(|start| {
                    start
                        .records
                        .iter()
                        .any(|&it| knowledge.best(it) <= start.depth + start.depth / 16)
                }),
                Motive::Unseen if knowledge.best(task.feature) > 0 => task.starts.clear(),
                Motive::Change if knowledge.best(task.feature) == ACCEPTING => task.starts.clear(),
                Motive::Variation if knowledge.best(task.feature) == ACCEPTING => {
                    task.starts.clear()
                }
                _ => {}
            }
            let (Some(a), Some(b)) = (rng.pick(&task.starts), rng.pick(&task.starts)) else {
                task.is_queued = false;
                continue;
            };
            // An answer that has been seen and has led nowhere is soon given up.
            let is_known = matches!(motive, Motive::Change | Motive::Variation)
                && knowledge.best(task.feature) > 0;
            task.tries += if is_known { 1 + task.tries } else { 1 };
            task.tries = task.tries.min(1 << 20);
            self.queues[motive as usize].push((Reverse(task.tries), depth, number));
            return Some((motive, if a.depth < b.depth { b } else { a }.clone()));
        }
    }
}

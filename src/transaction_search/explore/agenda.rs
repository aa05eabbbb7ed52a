//! What is left to try, and what to try next.

use super::knowledge::{ACCEPTING, Depth, Feature, Knowledge};
use crate::random::Rng;
use crate::transaction_search::draft::Draft;
use hashbrown::HashMap;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Arc;

/// How many drafts are kept to start one task from.
const STARTS: usize = 4;
const AIMED_STARTS: usize = 16;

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
    /// The number of nodes.
    pub size: usize,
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
    /// How many of the last starts have not been tried.
    untried: usize,
    tries: u32,
    depth: Depth,
}

impl Task {
    fn rank(&self, number: usize) -> Rank {
        (self.tries, Reverse(self.depth), Reverse(number))
    }
}

/// The least tried first, then the deepest, then the newest.
type Rank = (u32, Reverse<Depth>, Reverse<usize>);

#[derive(Default)]
pub(super) struct Agenda {
    tasks: Vec<Task>,
    numbers: HashMap<(Motive, Feature), usize>,
    queues: [BTreeSet<Rank>; Motive::ALL.len()],
}

impl Start {
    fn merit(&self) -> (Depth, Reverse<usize>) {
        (self.depth, Reverse(self.size))
    }
}

impl Agenda {
    pub fn offer(&mut self, Offer { motive, feature, start }: Offer, rng: &mut Rng) {
        let number = *self.numbers.entry((motive, feature)).or_insert(self.tasks.len());
        if number == self.tasks.len() {
            self.tasks.push(Task { feature, starts: Vec::new(), untried: 0, tries: 0, depth: 0 });
        }
        let (task, queue) = (&mut self.tasks[number], &mut self.queues[motive as usize]);
        queue.remove(&task.rank(number));
        // Whether a change matters may depend on the way to it, so each new way is worth a try.
        let is_aimed =
            matches!(motive, Motive::Contrast | Motive::Change) && start.depth == ACCEPTING;
        if task.starts.len() >= if is_aimed { AIMED_STARTS } else { STARTS } {
            let [a, b] = [(); 2].map(|()| rng.below((task.starts.len() - task.untried).max(1)));
            task.starts.remove(if task.starts[a].merit() < task.starts[b].merit() { a } else { b });
        }
        task.depth = start.depth;
        task.starts.push(start);
        if is_aimed {
            (task.tries, task.untried) =
                (task.tries.min(2), (task.untried + 1).min(task.starts.len()));
        }
        queue.insert(task.rank(number));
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
            let shares = Motive::ALL.map(|motive| match self.queues[motive as usize].first() {
                Some(_) if motive == Motive::Malformed && !may_malform => 0,
                Some(&(tries, ..)) => motive.share() * 8 / (8 + tries as usize).min(64),
                None => 0,
            });
            let mut left = rng.below(shares.iter().sum::<usize>() + idle_share);
            let is_chosen =
                |&(_, share): &(_, usize)| left.checked_sub(share).map(|it| left = it).is_none();
            let (motive, _) = Motive::ALL.into_iter().zip(shares).find(is_chosen)?;
            let (.., Reverse(number)) = self.queues[motive as usize].pop_first()?;
            let task = &mut self.tasks[number];
            let best = knowledge.best(task.feature);
            match motive {
                Motive::Stuck => task.starts.retain(|start| {
                    start
                        .records
                        .iter()
                        .any(|&it| knowledge.best(it) <= start.depth + start.depth / 16)
                }),
                Motive::Unseen if best > 0 => task.starts.clear(),
                Motive::Change | Motive::Variation if best == ACCEPTING => task.starts.clear(),
                _ => {}
            }
            task.untried = task.untried.min(task.starts.len());
            let (Some(a), Some(b)) = (rng.pick(&task.starts), rng.pick(&task.starts)) else {
                continue;
            };
            let start = match task.untried {
                0 if a.merit() < b.merit() => b,
                0 => a,
                untried => &task.starts[task.starts.len() - untried],
            };
            task.untried = task.untried.saturating_sub(1);
            // An answer that has been seen and has led nowhere is soon given up.
            let is_known = matches!(motive, Motive::Change | Motive::Variation) && best > 0;
            task.tries += if is_known && task.untried == 0 { 1 + task.tries } else { 1 };
            task.tries = task.tries.min(1 << 20);
            self.queues[motive as usize].insert(task.rank(number));
            return Some((motive, start.clone()));
        }
    }
}

//! The inputs worth building on, and the hints that wait to be tried on them.

use super::hints::{Hint, LAST_EVENTS};
use crate::input_search::input::{Change, Edit, Input};
use crate::random::{Rng, fingerprint};
use hashbrown::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

/// The most nodes in all entries together, beyond which old entries make room.
const NODES: usize = 1 << 21;
/// The most hints that wait.
const HINTS: usize = 1 << 16;
/// The most hints with one purpose that an entry keeps.
const ALIKE: usize = 8;

pub(super) struct Entry {
    pub input: Input,
    /// The steps that it took to end, or zero if it did not.
    pub steps: u64,
    pub returned: bool,
    /// The nodes that the programs tested.
    pub tested: Vec<usize>,
}

struct Waiting {
    entry: Weak<Entry>,
    edit: Edit,
    purpose: u64,
    /// The purpose, for one field of the input: one decoder may serve many.
    target: u64,
    handicap: u32,
}

#[derive(Default)]
pub(super) struct Corpus {
    entries: Vec<Rc<Entry>>,
    nodes: usize,
    /// By rank, and then the newest first.
    waiting: BTreeMap<(u32, Reverse<u64>), Waiting>,
    arrivals: u64,
    tries: HashMap<u64, u32>,
}

impl Corpus {
    /// `hints` are each side's.
    pub fn add(&mut self, mut entry: Entry, hints: [Vec<Hint>; 2], rng: &mut Rng) {
        while self.nodes > NODES {
            let old = self.entries.swap_remove(rng.below(self.entries.len()));
            self.nodes -= old.input.nodes.len();
        }
        entry.tested = hints.iter().flatten().map(|hint| hint.edit.at).collect();
        entry.tested.sort_unstable();
        entry.tested.dedup();
        self.nodes += entry.input.nodes.len();
        let entry = Rc::new(entry);

        let identity = |hint: &Hint| fingerprint((&hint.edit, hint.operation));
        let of_first: HashSet<_> = hints[0].iter().map(identity).collect();
        let of_second: HashSet<_> = hints[1].iter().map(identity).collect();
        let mut hints: Vec<_> =
            hints.into_iter().flat_map(|hints| hints.into_iter().rev()).collect();
        let is_shared =
            |hint: &Hint| of_first.contains(&identity(hint)) && of_second.contains(&identity(hint));
        hints.sort_by_cached_key(is_shared);
        let (roles, mut edits) = (entry.input.roles(), HashSet::new());
        let (mut alike, mut kept) = (HashMap::<u64, usize>::new(), Vec::new());
        for hint in hints {
            let target = fingerprint((hint.purpose, roles[hint.edit.at]));
            let [for_purpose, for_target] =
                [hint.purpose, target].map(|key| *alike.get(&key).unwrap_or(&0));
            if for_purpose == ALIKE || for_target == 2 || !edits.insert(fingerprint(&hint.edit)) {
                continue;
            }
            alike.extend([(hint.purpose, for_purpose + 1), (target, for_target + 1)]);
            let handicap = match hint.edit.change {
                // A test that only one side makes is the most promising.
                _ if !is_shared(&hint) => 0,
                _ if hint.spoils() => 7,
                _ if !entry.returned && hint.distance < LAST_EVENTS => 2,
                // A first item may start a loop that has never run.
                Change::Grow if entry.input.nodes[hint.edit.at].children == 0 => 2,
                _ => 4,
            };
            let Hint { edit, purpose, .. } = hint;
            kept.push(Waiting { entry: Rc::downgrade(&entry), edit, purpose, target, handicap });
        }
        kept.into_iter().rev().for_each(|waiting| self.wait(waiting));
        self.entries.push(entry);
    }

    /// The hint whose purpose has been tried least.
    pub fn hint(&mut self) -> Option<(Rc<Entry>, Edit)> {
        loop {
            let ((rank, _), waiting) = self.waiting.pop_first()?;
            if self.rank(&waiting) > rank {
                self.wait(waiting);
            } else if let Some(entry) = waiting.entry.upgrade() {
                for key in [waiting.purpose, waiting.target] {
                    *self.tries.entry(key).or_default() += 1;
                }
                return Some((entry, waiting.edit));
            }
        }
    }

    /// A random entry. One that returned is likelier, and so is a recent one.
    pub fn pick(&self, rng: &mut Rng) -> Option<Rc<Entry>> {
        let drawn = [(); 3].map(|()| rng.below(self.entries.len()));
        let drawn = drawn[..=rng.below(3)].iter().filter(|&&at| at < self.entries.len());
        drawn.max_by_key(|&&at| (self.entries[at].returned, at)).map(|&at| self.entries[at].clone())
    }

    fn rank(&self, waiting: &Waiting) -> u32 {
        let tries = |key| self.tries.get(&key).copied().unwrap_or(0);
        waiting.handicap + 2 * tries(waiting.target) + (1 + tries(waiting.purpose)).ilog2() / 2
    }

    fn wait(&mut self, waiting: Waiting) {
        self.arrivals += 1;
        self.waiting.insert((self.rank(&waiting), Reverse(self.arrivals)), waiting);
        if self.waiting.len() > HINTS {
            self.waiting.pop_last();
        }
    }
}

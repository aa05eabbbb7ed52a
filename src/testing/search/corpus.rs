//! The inputs worth building on, and the hints that wait to be tried on them.

use super::hints::Hint;
use crate::testing::input::{Edit, Input};
use crate::testing::random::{Rng, fingerprint};
use hashbrown::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

/// The most nodes in all entries together, beyond which old entries make room.
const NODES: usize = 1 << 21;
/// The most hints that wait.
const HINTS: usize = 1 << 16;
/// The most hints with one purpose that an entry keeps.
const ALIKE: usize = 2;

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
        let (mut edits, mut alike) = (HashSet::new(), HashMap::<u64, usize>::new());
        let mut kept = Vec::new();
        for hint in hints.into_iter().flat_map(|hints| hints.into_iter().rev()) {
            let alike = alike.entry(hint.purpose).or_default();
            let shared =
                of_first.contains(&identity(&hint)) && of_second.contains(&identity(&hint));
            if *alike < ALIKE && edits.insert(identity(&hint)) {
                *alike += 1;
                // A test that only one side makes, or that led to a failure, is the most promising.
                let fatal = !entry.returned && hint.distance < 16;
                let handicap = if shared { 2 + u32::from(!fatal) } else { 0 };
                let Hint { edit, purpose, .. } = hint;
                kept.push(Waiting { entry: Rc::downgrade(&entry), edit, purpose, handicap });
            }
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
                *self.tries.entry(waiting.purpose).or_default() += 1;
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
        waiting.handicap + 2 * self.tries.get(&waiting.purpose).unwrap_or(&0)
    }

    fn wait(&mut self, waiting: Waiting) {
        self.arrivals += 1;
        self.waiting.insert((self.rank(&waiting), Reverse(self.arrivals)), waiting);
        if self.waiting.len() > HINTS {
            self.waiting.pop_last();
        }
    }
}

//! What the search has learnt of the scripts' tests.
//!
//! A *feature* is a test with an answer, given for the first, the second or a later time in a run.
//! A run's *depth* is the number of different tests and answers in it, which grows as it gets
//! through a script. For each feature the search keeps the depth of the best run that had it.

use crate::format::PlutusVersion;
use crate::transaction_search::trace::{End, Test, Trace};
use hashbrown::HashMap;

pub(super) type Feature = u32;
pub(super) type Depth = u32;

/// The depth of every accepting run.
pub(super) const ACCEPTING: Depth = Depth::MAX;
/// Later times than this are not told apart.
const TIMES: u32 = 3;

#[derive(Default)]
pub(super) struct Knowledge {
    best: HashMap<Feature, Depth>,
    /// For each feature that a run has failed on, the least depth at which one has.
    ends: HashMap<Feature, Depth>,
}

impl Knowledge {
    /// Zero for a feature that no run has had.
    pub fn best(&self, feature: Feature) -> Depth {
        self.best.get(&feature).copied().unwrap_or(0)
    }

    /// Whether a run has had a feature first, or is the first with it to accept.
    pub fn is_news(&self, run: &Summary) -> bool {
        let least = if run.depth == ACCEPTING { ACCEPTING } else { 1 };
        run.features.iter().any(|&feature| self.best(feature) < least)
    }

    pub fn learn(&mut self, run: &Summary) {
        if let Some(end) = run.end {
            self.ends.entry(end).and_modify(|it| *it = run.depth.min(*it)).or_insert(run.depth);
        }
        for &feature in &run.features {
            let best = self.best.entry(feature).or_default();
            *best = run.depth.max(*best);
        }
    }
}

/// Counts how often each test has given each answer.
#[derive(Default)]
pub(super) struct Tally(HashMap<u32, u32>);

impl Tally {
    pub fn count(&self, test: &Test<'_>, answer: u32) -> u32 {
        self.0.get(&test.feature(answer)).copied().unwrap_or(0)
    }

    /// The feature that a test would be with this answer, if it came next.
    pub fn next(&self, test: &Test<'_>, answer: u32) -> Feature {
        test.feature(answer).wrapping_add(self.count(test, answer).min(TIMES - 1))
    }

    /// Counts a test, and says how often it had given its answer before.
    pub fn add(&mut self, test: &Test<'_>) -> u32 {
        let count = self.0.entry(test.feature(test.answer)).or_default();
        *count += 1;
        *count - 1
    }
}

/// What counts of a run.
#[derive(Clone)]
pub(super) struct Summary {
    /// In order. Repeats count only in an accepting run.
    pub features: Vec<Feature>,
    pub depth: Depth,
    /// As the depth, but with repeats, so that a second item of a list counts as it passes the
    /// tests that the first did.
    pub length: usize,
    /// What a rejected run failed on.
    pub end: Option<Feature>,
    /// How often it had met that.
    pub times: u32,
}

impl Summary {
    pub fn of(
        trace: &Trace<'_>,
        language: PlutusVersion,
        seed: Feature,
        knowledge: &Knowledge,
    ) -> (Summary, Tally) {
        let accepts = match trace.end {
            End::Unit => true,
            End::Function | End::Other => !language.must_return_unit(),
            End::Failed | End::Exhausted => false,
        };
        let mut tally = Tally(HashMap::with_capacity(trace.tests.len().min(1024)));
        let (mut features, mut length) = (vec![seed], 0);
        for test in &trace.tests {
            let times = tally.add(test);
            length += usize::from(times < TIMES);
            if times == 0 || (accepts && times < TIMES) {
                features.push(test.feature(test.answer).wrapping_add(times));
            }
        }
        let last = trace.blamed.map(|at| &trace.tests[at as usize]).filter(|_| !accepts);
        let (end, times) =
            last.map(|it| (it.feature(it.answer), tally.count(it, it.answer))).unzip();
        // Runs that fail in one place have got as far, whatever else they met on the way.
        let known = end.and_then(|end| knowledge.ends.get(&end).copied()).unwrap_or(ACCEPTING);
        let depth = if accepts { ACCEPTING } else { known.min(features.len() as Depth) };
        (Summary { features, depth, length, end, times: times.unwrap_or(0) }, tally)
    }
}

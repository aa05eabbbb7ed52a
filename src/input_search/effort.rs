//! When to go on, and with how many steps. Only [`Sampling::time`] depends on the clock.

use super::runner::Sample;
use crate::input_search::trial::{Ending, Novelty};
use crate::sampling::Sampling;
use std::time::Instant;

/// The least allowance of a move, and what each node of the larger program adds to it.
const STEPS: u64 = 8_000;
const STEPS_PER_NODE: u64 = 16;
/// The greatest allowance short of an investigation.
const MOST_STEPS: u64 = 100_000_000;
/// The steps for each sample asked for: in all, and in runs that show nothing.
const WORK_PER_SAMPLE: u64 = 400_000;
const WASTE_PER_SAMPLE: u64 = 2_000;
/// After this many repeated inputs in a row, there are taken to be no others.
const REPEATS: usize = 200;
/// The most inputs in a round. It must not depend on the number of threads, or the result would.
pub(super) const WIDEST_ROUND: usize = 32;
/// A round has one input for this many samples so far, since early ones teach the most.
const SAMPLES_PER_PLACE: usize = 16;
/// After this many samples in a row that reach nothing new, the search has stalled.
const STALL: usize = 200;
/// A round of fewer steps ends before other threads could wake.
const SHARED_WORK: u64 = 20_000;

/// The allowance after which a side that has not ended is suspected of looping.
pub(super) fn far_more_than(steps: u64) -> u64 {
    steps.saturating_mul(20).clamp(10_000_000, 2 * MOST_STEPS)
}

#[derive(Clone)]
pub(super) struct Effort {
    samples: usize,
    deadline: Option<Instant>,
    base: u64,
    attempts: usize,
    repeats: usize,
    /// The samples since the last that reached a new feature.
    barren: usize,
    idle_repairs: usize,
    suspicions: usize,
    /// The steps of the quickest sample that ended.
    quickest: Option<u64>,
    work: u64,
    waste: u64,
}

impl Effort {
    pub fn new(sampling: &Sampling, size: usize) -> Self {
        Effort {
            samples: sampling.samples,
            deadline: sampling.time.and_then(|time| Instant::now().checked_add(time)),
            base: STEPS + STEPS_PER_NODE * size as u64,
            attempts: 0,
            repeats: 0,
            barren: 0,
            idle_repairs: 0,
            suspicions: 0,
            quickest: None,
            work: 0,
            waste: 0,
        }
    }

    fn per_sample(&self, steps: u64) -> u64 {
        (self.samples.max(32) as u64).saturating_mul(steps)
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether there are as many samples as were asked for.
    pub fn is_complete(&self) -> bool {
        self.attempts >= self.samples
    }

    /// Whether dearer ways to make an input are worth their samples.
    pub fn is_stalled(&self) -> bool {
        self.barren >= STALL
    }

    /// Long inputs often run out of steps, which must not be what ends the search.
    pub fn allows_stretching(&self) -> bool {
        self.is_stalled() && self.waste < self.per_sample(WASTE_PER_SAMPLE) / 4
    }

    pub fn remains(&self) -> bool {
        let only_loops = self.quickest.is_none() && self.attempts >= (self.samples / 100).max(8);
        !self.is_complete()
            && self.repeats < REPEATS.min(self.samples.saturating_mul(2))
            && self.work < self.per_sample(WORK_PER_SAMPLE)
            && (self.waste < self.per_sample(WASTE_PER_SAMPLE) || self.attempts < 8)
            && !only_loops
            && (self.attempts == 0 || !self.is_late())
    }

    /// How many inputs the next round has.
    pub fn round(&self) -> usize {
        let left = self.samples.saturating_sub(self.attempts);
        (self.attempts / SAMPLES_PER_PLACE).min(left).clamp(1, WIDEST_ROUND)
    }

    /// Whether this many samples are likely to be worth more than one thread.
    pub fn is_worth_sharing(&self, samples: usize) -> bool {
        let usual = self.work.checked_div(self.attempts as u64).unwrap_or(self.base);
        usual.saturating_mul(samples as u64) >= SHARED_WORK
    }

    /// The allowance of an input that was made from one which took `steps`.
    pub fn allowance(&self, steps: u64) -> u64 {
        (self.base + 4 * steps.max(self.quickest.unwrap_or(0))).min(MOST_STEPS)
    }

    /// A larger allowance for an input that ran out, if it can be afforded. An important input is
    /// a given one, or the only one.
    pub fn escalate(&self, steps: u64, spent: u64, important: bool) -> Option<u64> {
        let budget = self.per_sample(WASTE_PER_SAMPLE);
        let budget = if important { budget.saturating_mul(2) } else { budget / 3 };
        let left = budget.saturating_sub(self.waste + spent) / 2;
        Some(left.min(steps * 8).min(MOST_STEPS))
            .filter(|&more| more >= 2 * steps && !self.is_late())
    }

    /// Repairs that reach nothing new may take a share of the samples.
    pub fn allows_repair(&self, idle: bool) -> bool {
        self.remains() && (!idle || self.idle_repairs < 64 + self.attempts / 8)
    }

    /// Each investigation that finds only slowness makes the next one rarer.
    pub fn allows_investigation(&mut self) -> bool {
        self.suspicions += 1;
        self.suspicions.is_power_of_two()
    }

    pub fn repeated(&mut self) {
        self.repeats += 1;
    }

    pub fn spend(&mut self, sample: &Sample, is_new: bool) {
        let &Sample { given, retried, steps, .. } = sample;
        let exhausted = sample.ending == Ending::Exhausted;
        let work = sample.work + retried;
        if exhausted || (retried > 0 && !given && sample.novelty < Novelty::Feature) {
            self.waste += work;
        }
        if !exhausted {
            self.quickest = Some(self.quickest.map_or(steps, |quickest| quickest.min(steps)));
        }
        if !given {
            self.work += work;
            self.attempts += usize::from(is_new);
            self.repeats = if is_new { 0 } else { self.repeats + 1 };
            self.barren = if sample.novelty == Novelty::Feature { 0 } else { self.barren + 1 };
            self.idle_repairs += usize::from(sample.repaired_idly);
        }
    }
}

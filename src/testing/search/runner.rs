//! Tries one input of a round, and its repairs.

use super::corpus::Entry;
use super::effort::{self, Effort};
use super::hints::{self, Hint};
use super::places::Places;
use super::repair;
use crate::ast::Arena;
use crate::testing::input::{Edit, Generator, Input};
use crate::testing::random::fingerprint;
use crate::testing::trial::{Bench, Ending, Features, Gain, Novelty, Plan, Record};
use crate::testing::{Cost, Difference, Sampling};
use hashbrown::HashSet;

/// How many repairs in a row may reach nothing new. A new item of a list gets more, since it must
/// pass a whole decoder, which may be well known, before it can matter.
const PATIENCE: usize = 32;
const PATIENCE_FOR_ITEM: usize = 256;
/// An input with more nodes is kept only for a new feature, as reading its hints is slow.
const LARGE: usize = 400;

/// Only one side ran out of steps.
pub(super) const SUSPECTED: Ending = Ending::Differs(Difference::SuspectedNonTermination);

/// An input on which the programs differ within an allowance of steps.
pub(super) struct Found(pub Record, pub u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// By the user.
    Given,
    /// From an input that took so many steps. `grows` says that a hint added an item to it.
    Made { steps: u64, grows: bool },
}

/// What is counted of a run.
pub(super) struct Sample {
    pub fingerprint: u64,
    pub given: bool,
    pub took_nothing: bool,
    pub ending: Ending,
    pub novelty: Novelty,
    pub steps: u64,
    pub work: u64,
    /// The work of its runs before the last.
    pub retried: u64,
    pub cost: [Cost; 2],
    /// Whether it went on to be repaired though nothing new had been reached.
    pub repaired_idly: bool,
}

/// An input to build on, if what it reached is still this novel when its turn comes.
pub(super) struct Kept {
    pub needs: Novelty,
    pub entry: Entry,
    pub hints: [Vec<Hint>; 2],
}

/// What came of an input.
#[derive(Default)]
pub(super) struct Outing {
    pub samples: Vec<Sample>,
    /// The last sample, if the sides differed or are suspected to.
    pub found: Option<Found>,
    pub kept: Option<Kept>,
    pub gains: [Vec<Gain>; 2],
    /// Whether a given input was not used as it was.
    pub misfit: bool,
}

pub(super) struct Runner<'g, 'a> {
    pub sampling: &'g Sampling,
    pub bench: Bench<'g>,
    pub generator: Generator<'g, 'a>,
}

impl Runner<'_, '_> {
    pub fn run(&mut self, input: &Input, steps: u64) -> Record {
        self.bench.run(&Arena::new(), &mut self.generator, input, Plan::steps(steps)).record
    }

    /// `effort` and `seen` are as they stood when the round began.
    pub fn try_input(
        &mut self,
        mut input: Input,
        origin: Origin,
        mut effort: Effort,
        seen: &HashSet<u64>,
    ) -> Outing {
        let (given, mut steps, grows) = match origin {
            Origin::Given => (true, 0, false),
            Origin::Made { steps, grows } => (false, steps, grows),
        };
        let (mut outing, mut novelty, mut idle) = (Outing::default(), Novelty::None, 0);
        loop {
            let is_new = |print| {
                !seen.contains(&print) && outing.samples.iter().all(|it| it.fingerprint != print)
            };
            let (Found(mut record, allowed), mut sample, repair) =
                self.sample(&input, effort.allowance(steps), given, &effort, is_new);
            novelty = novelty.max(record.novelty);
            idle = if record.novelty == Novelty::Feature { 0 } else { idle + 1 };
            let is_idle = idle > 0 && !grows && novelty == Novelty::None;
            let differs = matches!(record.ending, Ending::Differs(_));
            let worthwhile = !(given || differs || sample.took_nothing)
                && idle < if grows { PATIENCE_FOR_ITEM } else { PATIENCE }
                && effort.allows_repair(is_idle);
            sample.repaired_idly = worthwhile && is_idle;
            effort.spend(&sample, is_new(sample.fingerprint));
            outing.samples.push(sample);
            let repair = repair.filter(|_| worthwhile && effort.remains());
            if repair.is_some_and(|edit| self.generator.edit(&mut record.input, &edit).is_some()) {
                (input, steps) = (record.input, record.steps);
                continue;
            }
            outing.gains = self.bench.features.each_mut().map(Features::take_gains);
            outing.misfit = given && is_misfit(&input, &record);
            let needs = match record.input.nodes.len() {
                _ if given => Novelty::None,
                ..=LARGE => Novelty::Count,
                _ => Novelty::Feature,
            };
            let is_useful = self.sampling.guided && novelty >= needs && effort.remains();
            if is_useful && (given || !record.input.nodes.is_empty()) {
                let ended = !differs && record.ending != Ending::Exhausted;
                let steps = if ended { allowed } else { effort.allowance(0) };
                outing.kept = Some(self.keep(&record, steps, ended, needs));
            }
            outing.found = differs.then_some(Found(record, allowed));
            return outing;
        }
    }

    /// Runs an input, with more steps if it seems to need them. Gives the last run with its
    /// allowance, what counts of it, and a repair if it failed.
    fn sample(
        &mut self,
        input: &Input,
        mut steps: u64,
        given: bool,
        effort: &Effort,
        is_new: impl Fn(u64) -> bool,
    ) -> (Found, Sample, Option<Edit>) {
        let arena = Arena::new();
        let trial = self.bench.run(&arena, &mut self.generator, input, Plan::steps(steps));
        let repair =
            self.sampling.guided.then(|| repair::repair(&trial, &mut self.generator)).flatten();
        let mut record = trial.record;
        let fingerprint = fingerprint(&record.input);
        let (mut retried, mut novelty) = (0, record.novelty);
        let important = given || record.input.nodes.is_empty();
        while matches!(record.ending, Ending::Exhausted | SUSPECTED) && is_new(fingerprint) {
            let Some(more) = effort.escalate(steps, retried, important) else { break };
            retried += record.work;
            (record, steps) = (self.run(&record.input, more), more);
            novelty = novelty.max(record.novelty);
            if record.ending == SUSPECTED && !important {
                break;
            }
        }
        record.novelty = novelty;
        let sample = Sample {
            fingerprint,
            given,
            took_nothing: record.input.nodes.is_empty(),
            ending: record.ending,
            novelty,
            steps: record.steps,
            work: record.work,
            retried,
            cost: record.cost,
            repaired_idly: false,
        };
        (Found(record, steps), sample, repair)
    }

    /// Tells a side that loops from one that is only much slower. The input is shrunk until the
    /// side just runs out of the `usual` allowance. A slow side then ends within a far larger one.
    pub fn investigate(&mut self, record: &Record, usual: u64) -> Option<Found> {
        let mut steps = usual;
        let mut suspect = self.run(&record.input, steps);
        if suspect.ending != record.ending {
            steps = record.steps;
            suspect = self.run(&record.input, steps);
        }
        if suspect.ending == record.ending {
            suspect = self.shrink(suspect, steps);
        }
        let far = effort::far_more_than(steps);
        let confirmed = self.run(&suspect.input, far);
        matches!(confirmed.ending, Ending::Differs(_)).then_some(Found(confirmed, far))
    }

    /// Runs an input once more, to read its hints.
    fn keep(&mut self, record: &Record, steps: u64, ended: bool, needs: Novelty) -> Kept {
        let (arena, plan) = (Arena::new(), Plan { steps, record_events: true });
        let trial = self.bench.run(&arena, &mut self.generator, &record.input, plan);
        let (places, seed) = (Places::new(&trial), self.generator.rng.word());
        let hints = [0, 1].map(|side| hints::hints(&trial, side, &places, seed));
        let entry = Entry {
            input: trial.record.input,
            steps: if ended { record.steps } else { 0 },
            returned: record.ending == Ending::Returned,
            tested: Vec::new(),
        };
        Kept { needs, entry, hints }
    }
}

fn is_misfit(given: &Input, record: &Record) -> bool {
    let mut pairs = given.nodes.iter().zip(&record.input.nodes);
    let unused = record.input.nodes.is_empty() && record.ending == Ending::Returned;
    unused || pairs.any(|(given, used)| given.form != used.form)
}

//! Tries one input of a round, and its repairs.

use super::corpus::Entry;
use super::effort::{self, Effort};
use super::hints::{self, Hint, LAST_EVENTS};
use super::places::Places;
use super::repair;
use crate::ast::Arena;
use crate::input_search::input::{Edit, Generator, Input};
use crate::input_search::trial::{Bench, Ending, Features, Gain, Novelty, Plan, Record};
use crate::random::fingerprint;
use crate::sampling::{Cost, Difference, Sampling};
use hashbrown::HashSet;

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
    /// From an input that took so many steps.
    Made { steps: u64, follow: Follow },
}

/// How a made input is followed up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Follow {
    /// It is repaired while it has the wrong shape.
    Repairs,
    /// The same for longer, as a hint added an item to it.
    Item,
    /// Its last test is turned too, again and again, until it reaches something new. This passes
    /// tests that depend on each other, where turning one upsets an earlier one.
    Chase,
}

impl Follow {
    /// How many runs in a row may reach nothing new. A new item of a list must pass a whole
    /// decoder, which may be well known, before it can matter.
    fn patience(self) -> usize {
        match self {
            Follow::Repairs => 32,
            Follow::Item => 256,
            Follow::Chase => 16,
        }
    }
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
        let (given, mut steps, follow) = match origin {
            Origin::Given => (true, 0, Follow::Repairs),
            Origin::Made { steps, follow } => (false, steps, follow),
        };
        let mut last_edited = None;
        let (mut outing, mut novelty, mut idle) = (Outing::default(), Novelty::None, 0);
        loop {
            let is_new = |print| {
                !seen.contains(&print) && outing.samples.iter().all(|it| it.fingerprint != print)
            };
            let (Found(mut record, allowed), mut sample, repair) =
                self.sample(&input, effort.allowance(steps), given, &effort, is_new);
            novelty = novelty.max(record.novelty);
            idle = if record.novelty == Novelty::Feature { 0 } else { idle + 1 };
            let is_idle = idle > 0 && follow == Follow::Repairs && novelty == Novelty::None;
            let differs = matches!(record.ending, Ending::Differs(_));
            let worthwhile = !(given || differs || sample.took_nothing)
                && idle < follow.patience()
                && effort.allows_repair(is_idle);
            sample.repaired_idly = worthwhile && is_idle;
            effort.spend(&sample, is_new(sample.fingerprint));
            outing.samples.push(sample);
            let chases = follow == Follow::Chase
                && novelty == Novelty::None
                && record.ending != Ending::Exhausted;
            if worthwhile
                && effort.remains()
                && let Some(edit) =
                    repair.or_else(|| chases.then(|| self.chase(&record, allowed, last_edited))?)
                && self.generator.edit(&mut record.input, &edit).is_some()
            {
                (input, steps, last_edited) = (record.input, record.steps, Some(edit.at));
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

    /// Runs an input once more, to read each side's hints.
    fn hints(&mut self, input: &Input, steps: u64) -> (Input, [Vec<Hint>; 2]) {
        let (arena, plan) = (Arena::new(), Plan { steps, record_events: true });
        let trial = self.bench.run(&arena, &mut self.generator, input, plan);
        let (places, seed) = (Places::new(&trial), self.generator.rng.word());
        let hints = [0, 1].map(|side| hints::hints(&trial, side, &places, seed));
        (trial.record.input, hints)
    }

    fn keep(&mut self, record: &Record, steps: u64, ended: bool, needs: Novelty) -> Kept {
        let (input, hints) = self.hints(&record.input, steps);
        let entry = Entry {
            input,
            steps: if ended { record.steps } else { 0 },
            returned: record.ending == Ending::Returned,
            tested: Vec::new(),
        };
        Kept { needs, entry, hints }
    }

    /// An edit that turns one of a run's last tests, most often the very last. If it can, it
    /// spares the node that the edit before it set.
    fn chase(&mut self, record: &Record, steps: u64, spared: Option<usize>) -> Option<Edit> {
        let (input, [first, second]) = self.hints(&record.input, steps);
        let rng = &mut self.generator.rng;
        let mut hints = if rng.one_in(2) { first } else { second };
        hints.retain(|hint| !hint.spoils());
        let reach = hints.last()?.distance + if rng.one_in(4) { LAST_EVENTS } else { 0 };
        hints.retain(|hint| hint.distance <= reach);
        if hints.iter().any(|hint| Some(hint.edit.at) != spared) {
            hints.retain(|hint| Some(hint.edit.at) != spared);
        }
        rng.pick(&hints).filter(|_| input == record.input).map(|hint| hint.edit.clone())
    }
}

fn is_misfit(given: &Input, record: &Record) -> bool {
    let mut pairs = given.nodes.iter().zip(&record.input.nodes);
    let unused = record.input.nodes.is_empty() && record.ending == Ending::Returned;
    unused || pairs.any(|(given, used)| given.form != used.form)
}

//! Looks for an input on which two programs differ.
//!
//! An input that reaches something new is kept. The next one comes from a [hint](hints) about a
//! kept input, from a random change to one, or from nothing. While an input fails for having the
//! wrong shape, it is [repaired](repair) and run again.

mod corpus;
mod effort;
mod hints;
mod places;
mod repair;
mod shrink;
mod witness;

use super::input::{Change, Dictionary, Edit, Generator, Input, data_nodes};
use super::random::fingerprint;
use super::sorts::{SortId, Sorts};
use super::trial::{Bench, Ending, Novelty, Plan, Record};
use super::{Counterexample, Difference, Evidence, Sampling};
use crate::ast::{Arena, Program};
use crate::eval::{CostModel, Prepared};
use crate::format;
use corpus::{Corpus, Entry};
use effort::Effort;
use hashbrown::HashSet;
use places::Places;

/// How many repairs in a row may reach nothing new. A new item of a list gets more, since it must
/// pass a whole decoder, which may be well known, before it can matter.
const PATIENCE: usize = 32;
const PATIENCE_FOR_ITEM: usize = 256;
/// An input with more nodes is kept only for a new feature, as reading its hints is slow.
const LARGE: usize = 400;
/// The most inputs that are remembered, to run none twice.
const REMEMBERED: usize = 1 << 22;

/// The result of a search.
pub(super) struct Findings {
    pub evidence: Evidence,
    pub counterexample: Option<Counterexample>,
    /// How many of the given inputs do not have the programs' argument types.
    pub misfits: usize,
}

/// An input on which the programs differ within an allowance of steps.
struct Found(Record, u64);

struct Search<'g, 'a> {
    sampling: &'g Sampling,
    bench: Bench<'a>,
    generator: Generator<'g, 'a>,
    corpus: Corpus,
    effort: Effort,
    evidence: Evidence,
    seen: HashSet<u64>,
    misfits: usize,
}

pub(super) fn search<'a>(
    programs: [&Program<'a>; 2],
    sorts: &Sorts<'a>,
    sampling: &Sampling,
) -> Findings {
    let terms = programs.map(|program| program.term);
    let size = terms.map(|term| term.size());
    let model = CostModel::standard(sampling.variant.unwrap_or_default());
    let mut dictionary = Dictionary::new(terms, sorts);
    if !sampling.guided {
        dictionary = Dictionary { wanted: dictionary.wanted, ..Dictionary::default() };
    }
    let prepared = terms.map(|term| Prepared::observed(term, model));
    let mut search = Search {
        sampling,
        bench: Bench::new(prepared, sampling, sorts.root == SortId::ANY),
        generator: Generator::new(sorts, dictionary, sampling.seed),
        corpus: Corpus::default(),
        effort: Effort::new(sampling, size[0].max(size[1])),
        evidence: Evidence { size, ..Evidence::default() },
        seen: HashSet::new(),
        misfits: 0,
    };
    let found = search.run_given().and_then(|()| search.explore()).err();
    search.evidence.coverage = search.bench.features.each_ref().map(|side| side.coverage());
    let counterexample = found.map(|found| search.witness(programs, found));
    Findings { evidence: search.evidence, counterexample, misfits: search.misfits }
}

impl Search<'_, '_> {
    fn run(&mut self, input: &Input, steps: u64) -> Record {
        self.bench.run(&Arena::new(), &mut self.generator, input, Plan::steps(steps)).record
    }

    fn run_given(&mut self) -> Result<(), Found> {
        for arguments in self.sampling.inputs.iter() {
            if self.effort.is_late() {
                break;
            }
            let arena = Arena::new();
            let trees = arguments.iter().filter_map(|cbor| {
                data_nodes(&format::data::from_cbor(&arena, cbor).ok()?, usize::MAX)
            });
            let input = Input { nodes: trees.flatten().collect() };
            let (record, steps, _) = self.sample(&input, self.effort.allowance(0), true)?;
            let mut pairs = input.nodes.iter().zip(&record.input.nodes);
            let unused = record.input.nodes.is_empty() && record.ending == Ending::Returned;
            self.misfits +=
                usize::from(unused || pairs.any(|(given, used)| given.form != used.form));
            self.keep(record, steps);
        }
        Ok(())
    }

    fn explore(&mut self) -> Result<(), Found> {
        while self.effort.remains() {
            let (mut input, mut steps, grows) = self.candidate();
            if self.seen.contains(&fingerprint(&input)) {
                self.effort.repeated();
                continue;
            }
            let (mut novelty, mut idle) = (Novelty::None, 0);
            loop {
                let (mut record, allowed, repair) =
                    self.sample(&input, self.effort.allowance(steps), false)?;
                if record.input.nodes.is_empty() {
                    // The programs took nothing, so every other sample would be this one.
                    return Ok(());
                }
                novelty = novelty.max(record.novelty);
                idle = if record.novelty == Novelty::Feature { 0 } else { idle + 1 };
                let worthwhile = idle < if grows { PATIENCE_FOR_ITEM } else { PATIENCE }
                    && self.effort.allows_repair(idle > 0 && !grows && novelty == Novelty::None);
                let repair = repair.filter(|_| worthwhile);
                if repair.is_none_or(|edit| self.generator.edit(&mut record.input, &edit).is_none())
                {
                    let is_large = record.input.nodes.len() > LARGE;
                    if novelty == Novelty::Feature || (novelty == Novelty::Count && !is_large) {
                        self.keep(record, allowed);
                    }
                    break;
                }
                (input, steps) = (record.input, record.steps);
            }
        }
        Ok(())
    }

    /// The next input to try, the steps that the one it came from took, and whether a hint
    /// added an item to it.
    fn candidate(&mut self) -> (Input, u64, bool) {
        let (choice, rng) = (self.generator.rng.below(20), &mut self.generator.rng);
        if let Some((entry, edit)) = (choice < 12).then(|| self.corpus.hint()).flatten() {
            let mut input = entry.input.clone();
            self.generator.edit(&mut input, &edit);
            return (input, entry.steps, edit.change == Change::Grow);
        }
        let (Some(entry), Some(donor)) = (self.corpus.pick(rng), self.corpus.pick(rng)) else {
            return (Input::default(), 0, false);
        };
        // A new input is as good as a changed one only while they are small.
        if rng.one_in(if entry.input.nodes.len() < 32 { 3 } else { 40 }) {
            return (Input::default(), 0, false);
        }
        let mut input = entry.input.clone();
        let count = rng.among([1, 1, 1, 2, 2, 4]);
        let place = |_| {
            let tested = rng.pick(&entry.tested).copied().filter(|_| !rng.one_in(3));
            tested.unwrap_or_else(|| rng.below(input.nodes.len()))
        };
        let mut places: Vec<_> =
            (0..count).map(place).filter(|&at| at < input.nodes.len()).collect();
        // The last goes first, so that the others stay where they are.
        places.sort_unstable();
        for &at in places.iter().rev() {
            self.generator.mutate(&mut input, at, &donor.input);
        }
        (input, entry.steps, false)
    }

    /// Runs an input, with more steps if it seems to need them, and counts it. Also gives the
    /// allowance that it had in the end, and a repair if it failed.
    fn sample(
        &mut self,
        input: &Input,
        mut steps: u64,
        given: bool,
    ) -> Result<(Record, u64, Option<Edit>), Found> {
        let arena = Arena::new();
        let trial = self.bench.run(&arena, &mut self.generator, input, Plan::steps(steps));
        let repair =
            self.sampling.guided.then(|| repair::repair(&trial, &mut self.generator)).flatten();
        let mut record = trial.record;
        let is_new = self.is_new(&record.input);
        let (mut retried, mut novelty) = (0, record.novelty);
        let one_sided = Ending::Differs(Difference::SuspectedNonTermination);
        let important = given || record.input.nodes.is_empty();
        while is_new && (record.ending == Ending::Exhausted || record.ending == one_sided) {
            let Some(more) = self.effort.escalate(steps, retried, important) else { break };
            retried += record.work;
            (record, steps) = (self.run(&record.input, more), more);
            novelty = novelty.max(record.novelty);
            if record.ending == one_sided && !important {
                break;
            }
        }
        record.novelty = novelty;
        if record.ending == one_sided {
            match self.investigate(&record, is_new) {
                Some(found) => Found(record, steps) = found,
                None => record.ending = Ending::Exhausted,
            }
        }
        self.effort.spend(&record, retried, given, is_new);
        if is_new {
            self.count(&record);
        }
        match record.ending {
            Ending::Differs(_) => Err(Found(record, steps)),
            _ => Ok((record, steps, repair)),
        }
    }

    /// Tells a side that loops from one that is only much slower. The input is shrunk until the
    /// side just runs out of the usual allowance. A slow side then ends within a far larger one.
    fn investigate(&mut self, record: &Record, is_new: bool) -> Option<Found> {
        if !is_new || !self.effort.allows_investigation() {
            return None;
        }
        let mut steps = self.effort.allowance(0);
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

    fn is_new(&mut self, input: &Input) -> bool {
        if self.seen.len() == REMEMBERED {
            self.seen.clear();
        }
        self.seen.insert(fingerprint(input))
    }

    fn count(&mut self, record: &Record) {
        let evidence = &mut self.evidence;
        evidence.samples += 1;
        match record.ending {
            Ending::Returned => {
                evidence.returned += 1;
                for (total, cost) in evidence.cost.iter_mut().zip(record.cost) {
                    total.cpu = total.cpu.saturating_add(cost.cpu);
                    total.mem = total.mem.saturating_add(cost.mem);
                }
            }
            Ending::Failed => evidence.failed += 1,
            Ending::Exhausted => evidence.exhausted += 1,
            Ending::Skipped => evidence.skipped += 1,
            Ending::Differs(_) => {}
        }
    }

    /// Adds an input to the corpus, running it once more to read its hints.
    fn keep(&mut self, record: Record, allowed: u64) {
        if !self.sampling.guided || !self.effort.remains() {
            return;
        }
        let ended = record.ending != Ending::Exhausted;
        let steps = if ended { allowed } else { self.effort.allowance(0) };
        let arena = Arena::new();
        let trial = self.bench.run(
            &arena,
            &mut self.generator,
            &record.input,
            Plan { steps, record_events: true },
        );
        let (places, rng) = (Places::new(&trial), &mut self.generator.rng);
        let seed = rng.word();
        let hints = [0, 1].map(|side| hints::hints(&trial, side, &places, seed));
        let entry = Entry {
            input: trial.record.input,
            steps: if ended { record.steps } else { 0 },
            returned: record.ending == Ending::Returned,
            tested: Vec::new(),
        };
        self.corpus.add(entry, hints, rng);
    }
}

//! Looks for an input on which two programs differ.
//!
//! An input that reaches something new is kept. The next one comes from a [hint](hints) about a
//! kept input, from a random change to one, or from nothing. While an input fails for having the
//! wrong shape, it is [repaired](repair) and run again. When no hint waits and nothing new
//! is being reached, some inputs have a list stretched, and some are [chased](Follow::Chase).
//!
//! Inputs are tried in rounds. Each of a round sees only what was known when the round began, and
//! what they find is taken in in their order, so any number of threads gives the same result.

mod corpus;
mod crew;
mod effort;
mod hints;
pub(crate) mod input;
pub(crate) mod inverses;
mod places;
mod repair;
mod runner;
mod shrink;
pub(crate) mod sorts;
mod sources;
#[cfg(test)]
mod tests;
mod trial;
mod witness;

use crate::ast::{Arena, Program};
use crate::eval::Prepared;
use crate::format;
use crate::input_search::input::{Change, Dictionary, Generator, Input, data_nodes};
use crate::input_search::sorts::Sorts;
use crate::input_search::trial::Ending;
use crate::random::fingerprint;
use crate::sampling::Semantics;
use crate::sampling::{Counterexample, Evidence, Sampling};
use corpus::Corpus;
use crew::Crew;
use effort::{Effort, WIDEST_ROUND};
use hashbrown::HashSet;
use runner::{Follow, Found, Origin, Outing, SUSPECTED, Sample};

/// The most inputs that are remembered, to run none twice.
const REMEMBERED: usize = 1 << 22;

/// The result of a search.
pub(crate) struct Findings {
    pub evidence: Evidence,
    pub counterexample: Option<Counterexample>,
    /// How many of the given inputs do not have the programs' argument types.
    pub misfits: usize,
}

struct Search<'g, 'a> {
    sampling: &'g Sampling,
    crew: Crew<'g, 'a>,
    generator: Generator<'g, 'a>,
    corpus: Corpus,
    effort: Effort,
    evidence: Evidence,
    seen: HashSet<u64>,
    misfits: usize,
    /// Whether the programs took no argument, so that every other sample would be the same.
    is_closed: bool,
}

pub(crate) fn search<'a>(
    programs: [&Program<'a>; 2],
    sorts: &Sorts<'a>,
    sampling: &Sampling,
) -> Findings {
    let terms = programs.map(|program| program.term);
    let size = terms.map(|term| term.size());
    let models = sampling.semantics(programs).map(Semantics::model);
    let mut dictionary = Dictionary::new(terms, sorts);
    if !sampling.guided {
        dictionary = Dictionary { wanted: dictionary.wanted, ..Dictionary::default() };
    }
    let prepared = [0, 1].map(|side| Prepared::observed(terms[side], &models[side]));
    let mut search = Search {
        sampling,
        crew: Crew::new(&prepared, sorts, &dictionary, sampling),
        generator: Generator::new(sorts, &dictionary, sampling.seed),
        corpus: Corpus::default(),
        effort: Effort::new(sampling, size[0].max(size[1])),
        evidence: Evidence { size, ..Evidence::default() },
        seen: HashSet::new(),
        misfits: 0,
        is_closed: false,
    };
    let given = sampling.inputs.chosen_for(programs, sampling.plutus);
    let found = search.run_given(&given).and_then(|()| search.explore()).err();
    search.evidence.coverage = search.crew.coverage();
    search.evidence.reached = search.crew.reached();
    let seed = search.generator.rng.word();
    let counterexample =
        found.map(|found| search.crew.with_runner(seed, |runner| runner.witness(programs, found)));
    Findings { evidence: search.evidence, counterexample, misfits: search.misfits }
}

impl Search<'_, '_> {
    fn run_given(&mut self, given: &crate::sampling::Inputs) -> Result<(), Found> {
        let mut inputs = given.iter().map(|arguments| {
            let arena = Arena::new();
            let trees = arguments.iter().filter_map(|cbor| {
                data_nodes(&format::data::from_cbor(&arena, cbor).ok()?, usize::MAX)
            });
            (Input { nodes: trees.flatten().collect() }, Origin::Given)
        });
        // The first shows how many steps the others need.
        let mut width = 1;
        while !self.effort.is_late() {
            let round: Vec<_> = inputs.by_ref().take(width).collect();
            if round.is_empty() {
                break;
            }
            self.play(round)?;
            width = WIDEST_ROUND.min(2 * width);
        }
        Ok(())
    }

    fn explore(&mut self) -> Result<(), Found> {
        while self.effort.remains() && !self.is_closed {
            let mut round = Vec::new();
            while round.len() < self.effort.round() && self.effort.remains() {
                let (input, origin) = self.candidate();
                if self.seen.contains(&fingerprint(&input)) {
                    self.effort.repeated();
                } else {
                    round.push((input, origin));
                }
            }
            self.play(round)?;
        }
        Ok(())
    }

    /// The next input to try.
    fn candidate(&mut self) -> (Input, Origin) {
        let (choice, rng) = (self.generator.rng.below(20), &mut self.generator.rng);
        if let Some((entry, edit)) = (choice < 12).then(|| self.corpus.hint()).flatten() {
            let mut input = entry.input.clone();
            self.generator.edit(&mut input, &edit);
            let follow = if edit.change == Change::Grow { Follow::Item } else { Follow::Repairs };
            return (input, Origin::Made { steps: entry.steps, follow });
        }
        let fresh = (Input::default(), Origin::Made { steps: 0, follow: Follow::Repairs });
        let (Some(entry), Some(donor)) = (self.corpus.pick(rng), self.corpus.pick(rng)) else {
            return fresh;
        };
        // A new input is as good as a changed one only while they are small.
        if rng.one_in(if entry.input.nodes.len() < 32 { 3 } else { 40 }) {
            return fresh;
        }
        let mut input = entry.input.clone();
        // These two take turns that no hint wanted.
        let stretches = choice == 0 && self.effort.allows_stretching();
        let chases = (1..3).contains(&choice) && self.effort.is_stalled();
        let follow = if chases { Follow::Chase } else { Follow::Repairs };
        let origin = Origin::Made { steps: entry.steps, follow };
        if stretches && self.generator.stretch(&mut input).is_some() {
            return (input, origin);
        }
        let rng = &mut self.generator.rng;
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
        (input, origin)
    }

    fn play(&mut self, round: Vec<(Input, Origin)>) -> Result<(), Found> {
        let seeded =
            round.into_iter().map(|(input, origin)| (input, origin, self.generator.rng.word()));
        let outings = self.crew.try_all(seeded.collect(), &self.effort, &self.seen);
        outings.into_iter().try_for_each(|outing| self.take_in(outing))
    }

    /// A round may run past the last sample. Of what is left over, only a difference counts.
    fn take_in(&mut self, outing: Outing) -> Result<(), Found> {
        let Outing { mut samples, mut found, kept, gains, misfit } = outing;
        if let Some((Found(record, _), last)) = found.as_ref().zip(samples.last_mut())
            && record.ending == SUSPECTED
        {
            let (seed, allowance) = (self.generator.rng.word(), self.effort.allowance(0));
            let is_due =
                !self.seen.contains(&last.fingerprint) && self.effort.allows_investigation();
            found = is_due
                .then(|| {
                    self.crew.with_runner(seed, |runner| runner.investigate(record, allowance))
                })
                .flatten();
            last.ending = found.as_ref().map_or(Ending::Exhausted, |found| found.0.ending);
        }
        for sample in &samples {
            let matters = sample.given || matches!(sample.ending, Ending::Differs(_));
            if !matters && self.effort.is_complete() {
                continue;
            }
            let is_new = self.is_new(sample.fingerprint);
            self.effort.spend(sample, is_new);
            if is_new {
                self.count(sample);
            }
            self.is_closed |= sample.took_nothing && !sample.given;
        }
        if let Some(found) = found {
            return Err(found);
        }
        self.misfits += usize::from(misfit);
        // An earlier input of the round may have reached the same things.
        let novelty = self.crew.learn(gains);
        if let Some(kept) = kept.filter(|kept| novelty >= kept.needs) {
            self.corpus.add(kept.entry, kept.hints, &mut self.generator.rng);
        }
        Ok(())
    }

    fn is_new(&mut self, fingerprint: u64) -> bool {
        if self.seen.len() == REMEMBERED {
            self.seen.clear();
        }
        self.seen.insert(fingerprint)
    }

    fn count(&mut self, sample: &Sample) {
        let evidence = &mut self.evidence;
        evidence.samples += 1;
        self.sampling.progress.add_sample();
        match sample.ending {
            Ending::Returned => evidence.add_returned(sample.cost),
            Ending::Failed => evidence.failed += 1,
            Ending::Exhausted => evidence.exhausted += 1,
            Ending::Skipped => evidence.skipped += 1,
            Ending::Differs(_) => {}
        }
    }
}

//! Looks for a transaction that one script accepts and the other rejects.
//!
//! The [agenda](agenda) holds tests that should give another answer. An [outing](outing) turns
//! one, and [repairs](repair) the draft until a script accepts it or nothing new is reached.
//! Outings go in rounds. Each sees only what was known when its round began, and what they find is
//! taken in in their order, so any number of threads gives the same result.

mod agenda;
mod keeping;
mod knowledge;
mod outing;
mod repair;
mod runner;
mod shrink;

pub(super) use outing::Manner;
pub(super) use runner::{Ending, MOST_STEPS, Reached, Runner, Scripts, Terms};

use super::draft::Draft;
use crate::calls::Interface;
use crate::random::Rng;
use crate::sampling::{Evidence, Sampling};
use agenda::Agenda;
use hashbrown::{HashMap, HashSet};
use knowledge::{ACCEPTING, Knowledge};
use outing::{Outcome, Outing, Plan, Sample};
use rayon::prelude::*;
use std::sync::{Arc, Mutex};
use std::time::Instant;

const ROUND: usize = 12;
const LONGEST_OUTING: usize = 300;
/// The work that a sample may take on average, in steps of the evaluator.
const STEPS_PER_SAMPLE: u64 = 400_000;
/// The share of outings that mutate or start afresh, against those of [`agenda::Motive`].
const IDLE_SHARE: usize = 250;
/// The most drafts that are kept to mutate, and the most that are remembered so as to count each once.
const CORPUS: usize = 2000;
const REMEMBERED: usize = 1 << 22;

/// What the runs of one handler, or of one constructor of its redeemer, have shown.
#[derive(Clone, Default)]
pub(super) struct Count {
    pub samples: usize,
    pub accepted: usize,
    /// That of the run which got furthest.
    pub deepest: Manner,
    pub most_taken: usize,
    pub has_returned_function: bool,
}

pub(super) struct Findings {
    pub evidence: Evidence,
    pub reached: [Reached; 2],
    pub handlers: Vec<Count>,
    /// By handler and tag.
    pub constructors: HashMap<(usize, u64), Count>,
    /// The counterexample, and how each side ends on it.
    pub found: Option<(Draft, [Ending; 2])>,
}

struct Search<'s> {
    scripts: &'s Scripts<'s>,
    interface: &'s Interface<'s>,
    sampling: &'s Sampling,
    rng: Rng,
    knowledge: Knowledge,
    agenda: Agenda,
    /// Rejected drafts, and accepted ones.
    corpus: [Vec<Arc<Draft>>; 2],
    idle: Mutex<Vec<Runner<'s>>>,
    seen: HashSet<u64>,
    findings: Findings,
    /// The runs made, repeats included, and the most that may be.
    runs: usize,
    limit: usize,
    steps: u64,
    started: Instant,
    /// A difference that needs a malformed datum or redeemer, while one that does not is sought.
    malformed: Option<Draft>,
}

pub(super) fn search<'s>(
    scripts: &'s Scripts<'s>,
    interface: &'s Interface<'s>,
    given: Vec<Draft>,
    sampling: &'s Sampling,
) -> Findings {
    let findings = Findings {
        evidence: Evidence::default(),
        reached: scripts.prepared.each_ref().map(Reached::nothing),
        handlers: vec![Count::default(); interface.handlers.len()],
        constructors: HashMap::new(),
        found: None,
    };
    let mut search = Search {
        scripts,
        interface,
        sampling,
        rng: Rng(sampling.seed),
        knowledge: Knowledge::default(),
        agenda: Agenda::default(),
        corpus: Default::default(),
        idle: Mutex::default(),
        seen: HashSet::new(),
        findings,
        runs: 0,
        limit: sampling.samples.saturating_add(given.len()),
        steps: 0,
        started: Instant::now(),
        malformed: None,
    };
    let found = search.explore(given).err().or(search.malformed.take());
    for runner in search.idle.get_mut().expect("no thread has panicked") {
        search.findings.reached.iter_mut().zip(&runner.reached).for_each(|(all, its)| all.add(its));
    }
    let mut runner = Runner::new(scripts, interface);
    search.findings.found = found.map(|draft| {
        let draft = if sampling.shrink { runner.shrink(draft, &mut search.rng) } else { draft };
        let endings = runner.judge(&draft).endings;
        (draft, endings)
    });
    search.findings
}

impl Search<'_> {
    fn remains(&self) -> bool {
        self.runs < self.limit
            && self.steps / STEPS_PER_SAMPLE <= self.limit as u64
            && self.sampling.time.is_none_or(|time| self.started.elapsed() < time)
    }

    fn explore(&mut self, given: Vec<Draft>) -> Result<(), Draft> {
        let handlers = self.interface.handlers.iter().enumerate();
        let fresh = handlers.flat_map(|(at, handler)| {
            let constructors = (0..handler.constructors.len()).map(Some);
            constructors
                .chain(handler.constructors.is_empty().then_some(None))
                .map(move |it| Plan::Fresh(at, it))
        });
        let (mut given, mut fresh) = (given.into_iter(), fresh.collect::<Vec<_>>().into_iter());
        while self.remains() {
            let mut round: Vec<_> =
                given.by_ref().take(4 * ROUND).map(|it| Plan::Given(Arc::new(it))).collect();
            let width = if round.is_empty() { ROUND.min(self.limit - self.runs) } else { 0 };
            round.extend((0..width).map(|_| fresh.next().unwrap_or_else(|| self.plan())));
            self.play(round)?;
        }
        Ok(())
    }

    fn plan(&mut self) -> Plan {
        let (rng, may_malform) =
            (&mut self.rng, self.malformed.is_none() && self.interface.may_malform);
        if let Some((motive, start)) =
            self.agenda.next(&self.knowledge, IDLE_SHARE, may_malform, rng)
        {
            return Plan::Task(motive, start);
        }
        let [rejected, accepted] = &self.corpus;
        let is_accepted = !accepted.is_empty() && rng.below(4) > 0;
        match rng.pick(if is_accepted { accepted } else { rejected }).filter(|_| rng.below(6) > 0) {
            Some(draft) => Plan::Mutate {
                draft: draft.clone(),
                malform: may_malform && is_accepted && rng.one_in(4),
            },
            None => {
                // A purpose that the script refuses needs few more looks.
                let [a, b, c] = [(); 3].map(|()| rng.below(self.interface.handlers.len()));
                let is_open = |&it: &usize| !self.findings.handlers[it].deepest.refuses_purpose;
                let handler = [a, b].into_iter().find(is_open).unwrap_or(c);
                let count = self.interface.handlers[handler].constructors.len();
                Plan::Fresh(handler, (count > 0).then(|| rng.below(count)))
            }
        }
    }

    fn play(&mut self, round: Vec<Plan>) -> Result<(), Draft> {
        let allowance = ((self.limit - self.runs) / round.len()).clamp(1, LONGEST_OUTING);
        let seeded: Vec<_> = round.into_iter().map(|plan| (plan, Rng(self.rng.word()))).collect();
        let idle = || self.idle.lock().expect("no thread has panicked");
        let go = |(plan, rng)| {
            let waiting = idle().pop();
            let mut runner = waiting.unwrap_or_else(|| Runner::new(self.scripts, self.interface));
            let (knowledge, is_guided) = (&self.knowledge, self.sampling.guided);
            let outcome =
                Outing { runner: &mut runner, knowledge, rng, allowance, is_guided }.run(plan);
            idle().push(runner);
            outcome
        };
        // A thread of the pool that waits may take up another pair, and use up this one's time.
        let outcomes: Vec<_> =
            match self.sampling.time.is_none() || rayon::current_thread_index().is_none() {
                true => seeded.into_par_iter().with_max_len(1).map(go).collect(),
                false => seeded.into_iter().map(go).collect(),
            };
        let found: Vec<_> =
            outcomes.into_iter().filter_map(|outcome| self.take_in(outcome)).collect();
        for draft in found {
            if self.interface.malformed(&draft).is_empty() {
                return Err(draft);
            }
            if self.interface.may_malform && self.malformed.is_none() {
                self.malformed = Some(draft);
                self.limit = self.limit.min(self.runs + Sampling::DEFAULT_CHAIN_SAMPLES);
            }
        }
        Ok(())
    }

    fn take_in(&mut self, Outcome { samples, kept, found, steps }: Outcome) -> Option<Draft> {
        // An outing that could not begin must still bring the end nearer.
        (self.runs, self.steps) = (self.runs + samples.len().max(1), self.steps + steps);
        samples.iter().for_each(|sample| self.count(sample));
        for kept in kept {
            let is_accepted = kept.runs[0].depth == ACCEPTING;
            if kept.runs.iter().any(|run| self.knowledge.is_news(run)) {
                let corpus = &mut self.corpus[usize::from(is_accepted)];
                if corpus.len() == CORPUS {
                    corpus.swap_remove(self.rng.below(CORPUS));
                }
                corpus.push(kept.draft);
            }
            kept.runs.iter().for_each(|run| self.knowledge.learn(run));
            kept.offers.into_iter().for_each(|offer| self.agenda.offer(offer, &mut self.rng));
        }
        // A proof that neither side loops alone overturns a suspicion.
        let is_suspicion =
            samples.last().is_some_and(|it| it.judged.endings.contains(&Ending::Exhausted));
        found.filter(|_| !(is_suspicion && self.sampling.end_alike))
    }

    fn count(&mut self, sample: &Sample) {
        if self.seen.len() == REMEMBERED {
            self.seen.clear();
        }
        if !self.seen.insert(sample.fingerprint) {
            return;
        }
        self.sampling.progress.add_sample();
        let (Findings { evidence, handlers, constructors, .. }, judged) =
            (&mut self.findings, sample.judged);
        let is_accepted = judged.endings == [Ending::Accepted; 2];
        evidence.samples += 1;
        if is_accepted {
            evidence.add_returned(judged.cost);
        } else if judged.only_accepting().is_none() {
            *if judged.endings.contains(&Ending::Exhausted) {
                &mut evidence.exhausted
            } else {
                &mut evidence.failed
            } += 1;
        }
        let by_constructor =
            sample.constructor.map(|tag| constructors.entry((sample.handler, tag)).or_default());
        for count in by_constructor.into_iter().chain([&mut handlers[sample.handler]]) {
            count.samples += 1;
            count.accepted += usize::from(is_accepted);
            count.most_taken = count.most_taken.max(sample.manner.taken);
            count.has_returned_function |= sample.manner.returns_function;
            if sample.manner.depth > count.deepest.depth {
                count.deepest = sample.manner;
            }
        }
    }
}

//! One attempt: a first change to a draft, and then repairs until a script accepts it.

use super::agenda::{Motive, Offer, Start};
use super::knowledge::{ACCEPTING, Depth, Knowledge, Summary, Tally};
use super::repair::Repair;
use super::runner::{Judged, Runner};
use crate::testing::chain::cells::Cells;
use crate::testing::chain::draft::{Draft, Id};
use crate::testing::chain::edit::{Edited, Editor, Path};
use crate::testing::chain::trace::{End, Freedom, Origin, Question, Trace};
use crate::testing::random::{Rng, fingerprint};
use hashbrown::HashSet;
use std::sync::Arc;

/// How many of an outing's drafts are kept to build on.
const KEPT: usize = 3;

pub(super) enum Plan {
    /// A handler, and a constructor of its redeemer.
    Fresh(usize, Option<usize>),
    Given(Arc<Draft>),
    Task(Motive, Start),
    Mutate {
        draft: Arc<Draft>,
        malform: bool,
    },
}

/// What is counted of a run of both scripts.
pub(super) struct Sample {
    pub fingerprint: u64,
    pub handler: usize,
    /// The tag of the redeemer.
    pub constructor: Option<u64>,
    pub judged: Judged,
    pub manner: Manner,
}

/// How the leading side's run went.
#[derive(Clone, Copy, Default)]
pub(in crate::testing::chain) struct Manner {
    pub depth: Depth,
    /// Whether it failed straight after reading the purpose, or the redeemer's constructor.
    pub refuses_purpose: bool,
    pub refuses_constructor: bool,
    pub returns_function: bool,
    pub taken: usize,
}

pub(super) struct Kept {
    pub draft: Arc<Draft>,
    pub runs: [Summary; 2],
    pub offers: Vec<Offer>,
}

#[derive(Default)]
pub(super) struct Outcome {
    pub samples: Vec<Sample>,
    pub kept: Vec<Kept>,
    /// The last sample, if the scripts differ on it.
    pub found: Option<Draft>,
    pub steps: u64,
}

pub(super) struct Outing<'o, 's> {
    pub runner: &'o mut Runner<'s>,
    pub knowledge: &'o Knowledge,
    pub rng: Rng,
    /// The most samples that it may take.
    pub allowance: usize,
    pub is_guided: bool,
}

/// A draft to repair, for one side.
struct Beginning {
    edited: Edited,
    side: usize,
    taboo: Option<(u32, u32)>,
    /// How many repairs in a row may lead nowhere.
    patience: usize,
}

fn summary(trace: &Trace<'_>, cells: &Cells<'_>, side: usize) -> (Summary, Tally) {
    Summary::of(trace, cells.draft.language, fingerprint((cells.draft.handler, side)) as u32)
}

impl Outing<'_, '_> {
    pub fn run(&mut self, plan: Plan) -> Outcome {
        let is_malforming =
            matches!(plan, Plan::Task(Motive::Malformed, _) | Plan::Mutate { malform: true, .. });
        let mut outcome = Outcome::default();
        let Some(Beginning { edited, side, taboo, patience }) = self.begin(plan) else {
            return outcome;
        };
        let (aimed, mut spared) = (edited.changed.clone(), edited.changed);
        let (mut draft, mut seen) = (Arc::new(edited.draft), HashSet::new());
        let (mut notable, mut best) =
            (Vec::<(Arc<Draft>, Summary)>::new(), None::<(Arc<Draft>, Summary)>);
        let (mut stale, mut is_retried) = (0, false);
        while outcome.samples.len() < self.allowance {
            let (knowledge, rng) = (self.knowledge, &mut self.rng);
            let (run, manner, next) = self.runner.inspect(&draft, [side], |cells, [trace]| {
                let (run, tally) = summary(trace, cells, side);
                let is_news = run.features.iter().fold(false, |is_news, &feature| {
                    (knowledge.best(feature) == 0 && seen.insert(feature)) || is_news
                });
                let is_further = best.as_ref().is_none_or(|(_, best)| run.length > best.length);
                stale = if is_news || is_further { 0 } else { stale + 1 };
                let repair = Repair {
                    cells,
                    trace,
                    tally: &tally,
                    depth: run.depth,
                    knowledge,
                    taboo,
                    stale,
                };
                let goes_on = run.depth != ACCEPTING && stale < patience;
                outcome.steps += 8 * trace.steps;
                let next = goes_on.then(|| repair.edit(&spared, rng)).flatten();
                (run.clone(), manner(trace, cells, run.depth), next)
            });
            if !is_retried {
                let (handler, constructor) = (draft.handler, draft.redeemer().tag());
                let (fingerprint, judged) =
                    (fingerprint(&draft.arguments), self.runner.judge(&draft));
                outcome.samples.push(Sample { fingerprint, handler, constructor, judged, manner });
                outcome.steps += judged.steps;
                if judged.only_accepting().is_some() {
                    outcome.found = Some(Draft::clone(&draft));
                    break;
                }
            }
            if self.knowledge.is_news(&run) {
                notable.push((draft.clone(), run.clone()));
            }
            let is_setback = best
                .as_ref()
                .is_some_and(|(_, best)| run.length < best.length && run.depth != ACCEPTING);
            if !is_setback {
                best = Some((draft.clone(), run));
            }
            is_retried = is_setback && stale < patience && (stale % 4 == 3 || next.is_none());
            match (next, &best) {
                (_, Some((best, _))) if is_retried => draft = best.clone(),
                (Some(edited), _) => {
                    spared = aimed.iter().copied().chain(edited.changed).collect::<Vec<Id>>();
                    draft = Arc::new(edited.draft);
                }
                _ => break,
            }
        }
        if self.is_guided && !is_malforming {
            outcome.kept = self.keep(notable, best);
        }
        outcome
    }

    fn begin(&mut self, plan: Plan) -> Option<Beginning> {
        let (rng, interface) = (&mut self.rng, self.runner.interface);
        let as_it_is = |draft| Edited { draft, changed: Vec::new() };
        let (edited, side, taboo, patience) = match plan {
            Plan::Fresh(handler, constructor) => {
                let draft =
                    (0..40).find_map(|_| Draft::fresh(interface, handler, constructor, rng))?;
                (as_it_is(draft), usize::from(rng.one_in(4)), None, 20)
            }
            Plan::Given(draft) => (as_it_is(Draft::clone(&draft)), 0, None, 0),
            Plan::Task(_, Start { draft, side, turn: None, .. }) => {
                (as_it_is(Draft::clone(&draft)), side, None, 20)
            }
            Plan::Task(Motive::Contrast, Start { draft, side, turn: Some((at, answer)), .. }) => {
                let edited =
                    self.runner.inspect(&draft, [side, 1 - side], |cells, [own, other]| {
                        let paths = [
                            Path { trace: own, turned: Some(at) },
                            Path { trace: other, turned: None },
                        ];
                        turn(cells, &paths, answer, rng)
                    });
                (edited?, 1 - side, None, 8)
            }
            Plan::Task(motive, Start { draft, side, turn: Some((at, answer)), .. }) => {
                let (edited, test) = self.runner.inspect(&draft, [side], |cells, [trace]| {
                    let (paths, test) = ([Path { trace, turned: Some(at) }], trace.tests.get(at)?);
                    Some((turn(cells, &paths, answer, rng)?, (test.place, test.answer)))
                })?;
                match motive {
                    Motive::Malformed => (edited, 1 - side, None, 1),
                    Motive::Variation => (edited, side, Some(test), 6),
                    _ => (edited, side, Some(test), 8),
                }
            }
            Plan::Mutate { draft, malform } => {
                let side = rng.below(2);
                let edited = self.runner.inspect(&draft, [side], |cells, [trace]| {
                    let paths = [Path { trace, turned: None }];
                    (0..6).find_map(|_| {
                        let count = if malform { 1 } else { rng.among([1, 1, 2, 3]) };
                        let mut editor = Editor::new(cells, &paths, &[], malform, rng);
                        (0..count).fold(None, |done, _| editor.mutate_any().or(done))?;
                        editor.finish()
                    })
                });
                (edited?, side, None, if malform { 1 } else { 6 })
            }
        };
        Some(Beginning { edited, side, taboo, patience: if self.is_guided { patience } else { 0 } })
    }

    /// The best draft, and the last ones with something that no later one has.
    fn keep(
        &mut self,
        mut notable: Vec<(Arc<Draft>, Summary)>,
        best: Option<(Arc<Draft>, Summary)>,
    ) -> Vec<Kept> {
        let is_record =
            |run: &Summary| run.depth != ACCEPTING && self.knowledge.records(run).nth(1).is_some();
        let best = best.filter(|(_, run)| self.knowledge.is_news(run) || is_record(run));
        let (mut covered, mut kept) = (Knowledge::default(), Vec::new());
        for (draft, run) in best.into_iter().chain(notable.drain(..).rev()) {
            let is_new = |&it: &_| covered.best(it) == 0 && self.knowledge.best(it) == 0;
            if kept.is_empty() || (kept.len() < KEPT && run.features.iter().any(is_new)) {
                covered.learn(&run);
                kept.push(self.study(draft));
            }
        }
        kept
    }

    /// What a draft gives to work on. The second script adds only the tests that are its own.
    fn study(&mut self, draft: Arc<Draft>) -> Kept {
        let (knowledge, codes) = (self.knowledge, &self.runner.scripts.codes);
        self.runner.inspect(&draft.clone(), [0, 1], |cells, traces| {
            let runs = [0, 1].map(|side| summary(&traces[side], cells, side).0);
            let signatures = traces.each_ref().map(|trace| trace.signatures(cells));
            let mut offers = Vec::new();
            for (side, (trace, run)) in traces.iter().zip(&runs).enumerate() {
                let shared: HashSet<_> = signatures[1 - side].iter().collect();
                let start = |turn, records| Start {
                    draft: draft.clone(),
                    side,
                    turn,
                    depth: run.depth,
                    records,
                };
                let (mut tally, mut offered, none) =
                    (Tally::default(), HashSet::new(), Arc::<[u32]>::from([]));
                let is_accepting = run.depth == ACCEPTING;
                for (at, test) in trace.tests.iter().enumerate() {
                    let is_own = !shared.contains(&signatures[side][at]);
                    for answer in test.others().take(32).filter(|_| test.freedom != Freedom::None) {
                        let feature = if is_accepting {
                            tally.next(test, answer)
                        } else {
                            test.feature(answer)
                        };
                        let (best, is_changed) =
                            (knowledge.best(feature), codes[side].is_changed[test.site as usize]);
                        let motive = match test.freedom {
                            Freedom::Malformed if is_accepting && is_own => Motive::Malformed,
                            Freedom::Malformed => continue,
                            _ if is_accepting && is_own => Motive::Contrast,
                            _ if test.is_fatal(answer) || (side == 1 && !is_own) => continue,
                            _ if is_changed
                                && (best == 0 || (is_accepting && best != ACCEPTING)) =>
                            {
                                Motive::Change
                            }
                            _ if is_accepting && best != ACCEPTING => Motive::Variation,
                            _ if best == 0 => Motive::Unseen,
                            _ => continue,
                        };
                        if offered.insert(feature) {
                            offers.push(Offer {
                                motive,
                                feature,
                                start: start(Some((at, answer)), none.clone()),
                            });
                        }
                    }
                    tally.add(test);
                }
                let ends_alone = side == 0 || runs[1].depth > runs[0].depth + 2;
                if let Some(last) = trace
                    .blamed
                    .map(|at| trace.tests[at as usize])
                    .filter(|_| !is_accepting && ends_alone)
                {
                    let feature = last.feature(last.answer);
                    let before = run.features.iter().position(|&it| it == feature).unwrap_or(0);
                    let earlier = Summary { features: run.features[..before].to_vec(), ..*run };
                    let records: Arc<[_]> = knowledge.records(&earlier).collect();
                    offers.push(Offer {
                        motive: Motive::Stuck,
                        feature,
                        start: start(None, records),
                    });
                }
            }
            Kept { draft, runs, offers }
        })
    }
}

fn turn<'r>(
    cells: &Cells<'r>,
    paths: &[Path<'_, 'r>],
    answer: u32,
    rng: &mut Rng,
) -> Option<Edited> {
    let test = paths[0].trace.tests.get(paths[0].turned?)?;
    (0..3).find_map(|_| {
        let mut editor = Editor::new(cells, paths, &[], test.freedom == Freedom::Malformed, rng);
        editor.turn(answer)?;
        editor.finish()
    })
}

fn manner(trace: &Trace<'_>, cells: &Cells<'_>, depth: Depth) -> Manner {
    let last = trace.tests.iter().rfind(|test| !matches!(test.question, Question::Settled));
    let origins = match last.map(|test| test.question) {
        Some(Question::Call(at)) => trace.calls[at as usize].operands.map(|it| it.origin),
        Some(Question::Branch(on)) => [on.origin; 3],
        _ => [Origin::Constant; 3],
    };
    let ends_at = |id| {
        depth != ACCEPTING
            && origins.iter().any(|it| matches!(*it, Origin::Tag(at) if cells[at].node.id == id))
    };
    Manner {
        depth,
        refuses_purpose: ends_at(cells.draft.own_purpose().id),
        refuses_constructor: ends_at(cells.draft.redeemer().id),
        returns_function: trace.end == End::Function,
        taken: trace.taken,
    }
}

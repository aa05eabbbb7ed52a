//! One attempt: a first change to a draft, and then repairs until a script accepts it.

use super::agenda::{Motive, Start};
use super::keeping::Kept;
use super::knowledge::{ACCEPTING, Depth, Feature, Knowledge, Summary, Tally};
use super::repair::Repair;
use super::runner::{Judged, Runner};
use crate::random::{Rng, fingerprint};
use crate::transaction_search::cells::Cells;
use crate::transaction_search::draft::{Draft, Id};
use crate::transaction_search::edit::{Edited, Editor, Path};
use crate::transaction_search::trace::{End, Freedom, Question, Trace};
use hashbrown::HashSet;
use std::cmp::Ordering;
use std::sync::Arc;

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
pub(in crate::transaction_search) struct Manner {
    pub depth: Depth,
    /// Whether its failure goes back to the purpose, or to the redeemer's constructor.
    pub refuses_purpose: bool,
    pub refuses_constructor: bool,
    pub returns_function: bool,
    pub taken: usize,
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

pub(super) fn summary(
    trace: &Trace<'_>,
    cells: &Cells<'_>,
    side: usize,
    knowledge: &Knowledge,
) -> (Summary, Tally) {
    let seed = fingerprint((cells.draft.handler, side)) as u32;
    Summary::of(trace, cells.draft.language, seed, knowledge)
}

/// How an outing is getting on.
#[derive(Default)]
struct Headway {
    best: Option<(Arc<Draft>, Summary)>,
    /// The drafts that had something new to the search.
    notable: Vec<(Arc<Draft>, Summary)>,
    features: HashSet<Feature>,
    ends: HashSet<(Option<Feature>, u32)>,
    /// The runs since one failed in a new place, and since one got further or had something new.
    stale: usize,
    adrift: usize,
}

impl Headway {
    /// Tells whether the run fell short of the best.
    fn note(&mut self, draft: &Arc<Draft>, run: &Summary, knowledge: &Knowledge) -> bool {
        let unknown = run.features.iter().filter(|&&it| knowledge.best(it) == 0);
        let is_news = unknown.filter(|&&it| self.features.insert(it)).count() > 0;
        let length = |run: &Summary| if run.depth == ACCEPTING { usize::MAX } else { run.length };
        let order = self
            .best
            .as_ref()
            .map_or(Ordering::Greater, |(_, best)| length(run).cmp(&length(best)));
        let is_elsewhere = self.ends.insert((run.end, run.times.min(3)));
        self.adrift = if is_news || order.is_gt() { 0 } else { self.adrift + 1 };
        self.stale = if self.adrift == 0 || is_elsewhere { 0 } else { self.stale + 1 };
        if knowledge.is_news(run) {
            self.notable.push((draft.clone(), run.clone()));
        }
        if order.is_gt() {
            self.best = Some((draft.clone(), run.clone()));
        }
        order.is_lt()
    }
}

impl Outing<'_, '_> {
    pub fn run(&mut self, plan: Plan) -> Outcome {
        let is_malforming =
            matches!(plan, Plan::Task(Motive::Malformed, _) | Plan::Mutate { malform: true, .. });
        let mut outcome = Outcome::default();
        let Some(Beginning { edited, side, taboo, patience }) = self.begin(plan) else {
            return outcome;
        };
        let (aimed, mut spared, mut draft) =
            (edited.changed.clone(), edited.changed, Arc::new(edited.draft));
        let (mut headway, mut unfinished, mut is_retried) = (Headway::default(), None, false);
        while outcome.samples.len() < self.allowance {
            let (knowledge, rng) = (self.knowledge, &mut self.rng);
            let (manner, next, goes_back) =
                self.runner.inspect(&draft, [side], |cells, [trace]| {
                    let (run, tally) = summary(trace, cells, side, knowledge);
                    let is_setback = headway.note(&draft, &run, knowledge);
                    let (Headway { stale, adrift, .. }, depth) = (&headway, run.depth);
                    let manner = Manner::of(trace, cells, depth);
                    let is_hopeless = manner.refuses_purpose && *stale > 0;
                    let goes_on = depth != ACCEPTING
                        && *stale < patience
                        && *adrift < 3 * patience
                        && !is_hopeless;
                    let goes_back = goes_on && is_setback && (stale % 4 == 3 || adrift % 16 == 15);
                    let repair = Repair {
                        cells,
                        trace,
                        tally: &tally,
                        depth,
                        knowledge,
                        taboo,
                        stale: *stale,
                        unfinished,
                    };
                    outcome.steps += 8 * trace.steps;
                    let next = (goes_on && !goes_back).then(|| repair.edit(&spared, rng)).flatten();
                    let goes_back = goes_back || (goes_on && is_setback && next.is_none());
                    (manner, next, goes_back)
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
            is_retried = goes_back;
            match (next, &headway.best) {
                (Some((edited, aim)), _) => {
                    spared = aimed.iter().copied().chain(edited.changed).collect::<Vec<Id>>();
                    (draft, unfinished) =
                        (Arc::new(edited.draft), Some(aim).filter(|&it| unfinished != Some(it)));
                }
                (_, Some((best, _))) if goes_back => (draft, unfinished) = (best.clone(), None),
                _ => break,
            }
        }
        if self.is_guided && !is_malforming {
            outcome.kept = self.keep(headway.notable, headway.best, side);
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
                let (edited, test, adds_item) =
                    self.runner.inspect(&draft, [side], |cells, [trace]| {
                        let (paths, test) =
                            ([Path { trace, turned: Some(at) }], trace.tests.get(at)?);
                        let adds_item = matches!(test.question, Question::Empty(_)) && answer == 0;
                        Some((
                            turn(cells, &paths, answer, rng)?,
                            (test.place, test.answer),
                            adds_item,
                        ))
                    })?;
                match motive {
                    Motive::Malformed => (edited, 1 - side, None, 1),
                    // A new item must pass all that the others have, and may need others to match.
                    _ if adds_item => (edited, side, Some(test), 14),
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
                        let made = (0..count).filter_map(|_| editor.mutate_any()).count();
                        (made > 0).then_some(())?;
                        editor.finish()
                    })
                });
                (edited?, side, None, if malform { 1 } else { 6 })
            }
        };
        Some(Beginning { edited, side, taboo, patience: if self.is_guided { patience } else { 0 } })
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

impl Manner {
    fn of(trace: &Trace<'_>, cells: &Cells<'_>, depth: Depth) -> Manner {
        let blamed =
            trace.blamed_constructor().filter(|_| depth != ACCEPTING).map(|at| cells[at].node.id);
        Manner {
            depth,
            refuses_purpose: blamed == Some(cells.draft.own_purpose().id),
            refuses_constructor: blamed == Some(cells.draft.redeemer().id),
            returns_function: trace.end == End::Function,
            taken: trace.taken,
        }
    }
}

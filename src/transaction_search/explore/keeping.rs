//! What an outing brings back: its best drafts, and the tasks that they offer.

use super::agenda::{Motive, Offer, Start};
use super::knowledge::{ACCEPTING, Feature, Knowledge, Summary, Tally};
use super::outing::{Outing, summary};
use crate::transaction_search::cells::{Cells, Zone};
use crate::transaction_search::draft::Draft;
use crate::transaction_search::edit::{Editor, Path};
use crate::transaction_search::trace::{Code, Freedom, Trace};
use hashbrown::HashSet;
use std::sync::Arc;

/// How many of an outing's drafts are kept to build on.
const KEPT: usize = 3;
/// How many attempts to trim one may fail.
const TRIMS: usize = 3;

pub(super) struct Kept {
    pub draft: Arc<Draft>,
    pub runs: [Summary; 2],
    pub offers: Vec<Offer>,
}

type Ran = (Arc<Draft>, Summary);

impl Outing<'_, '_> {
    /// The best draft, and the last ones with something that no later one has.
    pub fn keep(&mut self, notable: Vec<Ran>, best: Option<Ran>, side: usize) -> Vec<Kept> {
        let knowledge = self.knowledge;
        let is_record =
            |run: &Summary| run.features.iter().any(|&it| knowledge.best(it) < run.depth);
        let best = best
            .filter(|(_, run)| is_record(run) || (run.depth != ACCEPTING && self.rng.one_in(8)));
        let (mut covered, mut kept) = (Knowledge::default(), Vec::new());
        for (draft, run) in best.into_iter().chain(notable.into_iter().rev()) {
            let least = if run.depth == ACCEPTING { ACCEPTING } else { 1 };
            let is_new = |it: &Feature| covered.best(*it) < least && knowledge.best(*it) < least;
            let new: Vec<_> = run.features.iter().copied().filter(is_new).collect();
            if kept.is_empty() || (kept.len() < KEPT && !new.is_empty()) {
                covered.learn(&run);
                let draft = self.trim(draft, side, &run, &new);
                kept.push(self.study(draft));
            }
        }
        kept
    }

    /// Drops items that the run can do without. They would slow every later run, and hide the
    /// item that matters among others.
    fn trim(
        &mut self,
        mut draft: Arc<Draft>,
        side: usize,
        run: &Summary,
        needed: &[Feature],
    ) -> Arc<Draft> {
        let (knowledge, rng, mut candidates) = (self.knowledge, &mut self.rng, vec![draft.clone()]);
        while let Some(candidate) = candidates.pop() {
            let trimmed = self.runner.inspect(&candidate, [side], |cells, [trace]| {
                let (now, _) = summary(trace, cells, side, knowledge);
                let is_as_good = now.end == run.end
                    && (now.depth == ACCEPTING) == (run.depth == ACCEPTING)
                    && needed.iter().all(|it| now.features.contains(it));
                let paths = [Path { trace, turned: None }];
                let attempt = |_| {
                    let mut editor = Editor::new(cells, &paths, &[], false, rng);
                    editor.trim().and_then(|()| editor.finish())
                };
                let size = |draft: &Draft| draft.context().extent().0;
                let smaller =
                    (0..TRIMS).filter_map(attempt).filter(|it| size(&it.draft) < size(&candidate));
                is_as_good.then(|| smaller.map(|it| Arc::new(it.draft)).collect())
            });
            if let Some(trimmed) = trimmed {
                (draft, candidates) = (candidate, trimmed);
            }
        }
        draft
    }

    fn study(&mut self, draft: Arc<Draft>) -> Kept {
        let (knowledge, codes) = (self.knowledge, &self.runner.scripts.codes);
        self.runner.inspect(&draft.clone(), [0, 1], |cells, traces| {
            let runs = [0, 1].map(|side| summary(&traces[side], cells, side, knowledge).0);
            let signatures = traces.each_ref().map(|trace| trace.signatures(cells));
            let mut offers = Vec::new();
            for side in 0..2 {
                let shared: HashSet<_> = signatures[1 - side].iter().collect();
                let is_own: Vec<_> =
                    signatures[side].iter().map(|it| !shared.contains(it)).collect();
                let (trace, run, size) = (&traces[side], &runs[side], cells.all.len());
                let start = Start {
                    draft: draft.clone(),
                    side,
                    turn: None,
                    depth: run.depth,
                    size,
                    records: [].into(),
                };
                offers.extend(turns(trace, cells, &codes[side], &is_own, &start, knowledge));
                let ends_alone = side == 0 || runs[1].length > runs[0].length + 2;
                if let Some(feature) =
                    run.end.filter(|_| ends_alone && !refuses_purpose(trace, cells))
                {
                    let earlier = run.features.iter().copied().take_while(|&it| it != feature);
                    let records = earlier.filter(|&it| knowledge.best(it) <= run.depth).collect();
                    offers.push(Offer {
                        motive: Motive::Stuck,
                        feature,
                        start: Start { records, ..start },
                    });
                }
            }
            Kept { draft, runs, offers }
        })
    }
}

fn refuses_purpose(trace: &Trace<'_>, cells: &Cells<'_>) -> bool {
    trace.blamed_constructor().is_some_and(|at| cells[at].node.id == cells.draft.own_purpose().id)
}

/// The tests of a run that are worth turning. `is_own` says which the other script's run lacks;
/// the second script offers only those.
fn turns(
    trace: &Trace<'_>,
    cells: &Cells<'_>,
    code: &Code<'_>,
    is_own: &[bool],
    start: &Start,
    knowledge: &Knowledge,
) -> Vec<Offer> {
    let (mut tally, mut offered, mut offers) = (Tally::default(), HashSet::new(), Vec::new());
    let is_accepting = start.depth == ACCEPTING;
    let is_refused = !is_accepting && refuses_purpose(trace, cells);
    for (at, test) in trace.tests.iter().enumerate() {
        // Another redeemer may suit a purpose that this one does not; another transaction will not.
        let is_of_choice = || {
            test.question.constructor(&trace.calls).is_some_and(|at| cells[at].zone != Zone::Strict)
        };
        let is_open = test.freedom != Freedom::None && (!is_refused || is_of_choice());
        for answer in test.others().take(32).filter(|_| is_open) {
            let feature =
                if is_accepting { tally.next(test, answer) } else { test.feature(answer) };
            let (best, is_changed) = (knowledge.best(feature), code.is_changed[test.site as usize]);
            let motive = match test.freedom {
                Freedom::Malformed if is_accepting && is_own[at] => Motive::Malformed,
                Freedom::Malformed => continue,
                _ if is_accepting && is_own[at] => Motive::Contrast,
                _ if test.is_fatal(answer) || (start.side == 1 && !is_own[at]) => continue,
                _ if is_changed && (best == 0 || (is_accepting && best != ACCEPTING)) => {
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
                    start: Start { turn: Some((at, answer)), ..start.clone() },
                });
            }
        }
        tally.add(test);
    }
    offers
}

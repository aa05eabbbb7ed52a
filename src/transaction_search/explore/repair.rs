//! Guesses which test made a run fail, and turns it.

use super::knowledge::{Depth, Feature, Knowledge, Tally};
use crate::random::Rng;
use crate::transaction_search::cells::Cells;
use crate::transaction_search::draft::Id;
use crate::transaction_search::edit::{Edited, Editor, Path};
use crate::transaction_search::trace::{End, Freedom, Question, Test, Trace};
use hashbrown::HashMap;

/// How many suspects are tried, if an edit cannot be found or settled.
const ATTEMPTS: usize = 8;
/// How far back from where it is blamed a test can be a suspect.
const FARTHEST: usize = 160;

pub(super) struct Repair<'p, 'r> {
    pub cells: &'p Cells<'r>,
    pub trace: &'p Trace<'r>,
    pub tally: &'p Tally,
    pub depth: Depth,
    pub knowledge: &'p Knowledge,
    /// The place of a test that was turned on purpose, and the answer that it had.
    pub taboo: Option<(u32, u32)>,
    /// How many repairs in a row have led nowhere. The more, the further back it looks.
    pub stale: usize,
    /// The position of the test that the last repair was for, and the feature that it wanted. An
    /// edit may have done only half of what that takes.
    pub unfinished: Option<(usize, Feature)>,
}

impl Repair<'_, '_> {
    /// With the position of the test that was turned, and the feature that it should now be.
    pub fn edit(&self, spared: &[Id], rng: &mut Rng) -> Option<(Edited, (usize, Feature))> {
        let mut suspects = self.suspects(rng);
        if let Some((at, wanted)) = self.unfinished
            && let Some(test) = self.trace.tests.get(at)
            && let Some(answer) = test.others().take(32).find(|&it| test.feature(it) == wanted)
        {
            suspects.push((suspects.iter().map(|it| it.0).sum(), at, answer));
        }
        for _ in 0..ATTEMPTS {
            let mut left = rng.below(1 << 20) as f64 / f64::from(1 << 20)
                * suspects.iter().map(|it| it.0).sum::<f64>();
            let chosen = suspects.iter().position(|it| {
                left -= it.0;
                left < 0.0
            });
            let (weight, test, answer) = &mut suspects[chosen?];
            let turned = &self.trace.tests[*test];
            let paths = [Path { trace: self.trace, turned: Some(*test) }];
            let mut editor =
                Editor::new(self.cells, &paths, spared, turned.freedom == Freedom::Malformed, rng);
            match editor.turn(*answer).and_then(|()| editor.finish()) {
                None => *weight /= 8.0,
                Some(edited) => return Some((edited, (*test, turned.feature(*answer)))),
            }
        }
        None
    }

    /// The tests from which to look back: the last, the one that the failure went back to, and
    /// those that chose the constants which that one compared.
    fn anchors(&self) -> Vec<(usize, f64)> {
        let (tests, mut anchors) = (&self.trace.tests, Vec::new());
        let end =
            if self.trace.end == End::Exhausted { tests.len().min(FARTHEST) } else { tests.len() };
        anchors.extend(end.checked_sub(1).map(|last| (last, 0.3)));
        if let Some(blamed) = self.trace.blamed.filter(|_| self.trace.end != End::Exhausted) {
            anchors.push((blamed as usize, 1.0));
            if let Question::Call(at) = tests[blamed as usize].question {
                let operands = &self.trace.calls[at as usize].operands[..2];
                anchors.extend(
                    operands.iter().filter_map(|it| it.origin.cause()).map(|it| (it as usize, 0.7)),
                );
            }
        }
        anchors
    }

    /// A blueprint may be wrong, so that a script fails on all that has its schema.
    fn may_turn(&self, at: usize, test: &Test<'_>) -> bool {
        let is_demanded = || self.trace.blamed == Some(at as u32) && test.is_fatal(test.answer);
        test.freedom == Freedom::Free
            || (test.freedom == Freedom::Malformed
                && self.cells.interface.may_malform
                && is_demanded())
    }

    /// Each with its weight, its position and the answer to try.
    fn suspects(&self, rng: &mut Rng) -> Vec<(f64, usize, u32)> {
        let (mut suspects, mut known) = (Vec::<(f64, usize, u32)>::new(), HashMap::new());
        let decay = [0.3, 0.5, 0.7, 0.85, 0.93][self.stale.div_ceil(2).min(4)];
        for (anchor, mut nearness) in self.anchors() {
            known.clear();
            let tests = self.trace.tests[..=anchor].iter().enumerate().rev();
            for (at, test) in tests.filter(|&(at, it)| self.may_turn(at, it)).take(FARTHEST) {
                let mut is_new = false;
                for answer in test.others().filter(|&it| !test.is_fatal(it)).take(32) {
                    let feature = test.feature(answer);
                    // Any round of a loop may be the one to change, the last most likely.
                    if let Some((position, rounds)) = known.get_mut(&feature) {
                        *rounds += 1;
                        let suspect: &mut (f64, usize, u32) = &mut suspects[*position];
                        suspect.1 = if rng.one_in(*rounds) { at } else { suspect.1 };
                        continue;
                    }
                    let promise = match self.knowledge.best(feature) {
                        _ if self.taboo == Some((test.place, answer)) => 0.05,
                        _ if test.is_fatal(test.answer) => 12.0,
                        _ if self.tally.count(test, answer) > 0 => 0.8,
                        0 => 2.0,
                        best if best > self.depth => 4.0,
                        _ => 0.4,
                    };
                    // A search that has passed over several items will pass over a new one too.
                    let passed = if let Question::Empty(_) = test.question {
                        self.tally.count(test, 0)
                    } else {
                        0
                    };
                    let promise = promise
                        / f64::from(
                            1 + passed.saturating_sub(1).min(10).pow(2) * u32::from(answer == 0),
                        );
                    known.insert(feature, (suspects.len(), 1));
                    suspects.push((nearness * promise, at, answer));
                    is_new = true;
                }
                if is_new {
                    nearness = (nearness * decay).max(0.001);
                }
            }
        }
        suspects
    }
}

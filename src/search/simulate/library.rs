//! The lemmas about loops that have been proved, so that a second call needs no second proof.

use super::Finder;
use super::attempt::{Blame, Outcome, Path};
use super::script::Item;
use super::values::parts;
use crate::kernel::simulate::{Head, Move, Sort, Task};
use crate::kernel::{Content, Value};
use hashbrown::{HashMap, HashSet};

/// How many of the newest lemmas about two loops are tried.
const TRIES: usize = 16;

/// A side, and a variable of its body.
pub(super) type Place = (usize, usize);

#[derive(Clone)]
pub(super) struct Proved {
    pub number: usize,
    pub goal: usize,
    /// The sorts of the parameters in the call that it was made for.
    pub made_for: Vec<(Place, Sort)>,
    /// The numbers of the lemmas that were still open, and that its proof uses.
    pub rests_on: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Library {
    by_codes: HashMap<[usize; 2], Vec<Proved>>,
    /// For each lemma that has been proved, the open ones that it rested on.
    finished: HashMap<usize, Vec<usize>>,
    /// The serials of values that hold no symbol.
    closed: HashSet<usize>,
}

impl Library {
    /// A lemma with no codes is not offered again.
    pub fn file(&mut self, codes: Option<[usize; 2]>, proved: Proved) {
        if let Some(codes) = codes {
            self.finished.insert(proved.number, proved.rests_on.clone());
            self.by_codes.entry(codes).or_default().push(proved);
        }
    }

    /// The open lemmas that these come down to. `None` if one has been given up.
    fn ground(&self, lemmas: &[usize], is_open: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let (mut pending, mut seen, mut open) = (lemmas.to_vec(), HashSet::new(), Vec::new());
        while let Some(number) = pending.pop() {
            match number {
                _ if !seen.insert(number) => {}
                _ if is_open(number) => open.push(number),
                _ => pending.extend(self.finished.get(&number)?),
            }
        }
        Some(open)
    }
}

impl<'k> Finder<'k> {
    /// Closes a goal by a lemma.
    pub fn apply(&mut self, path: &Path<'k>, number: usize) -> Outcome<'k> {
        let premises = self.premises(Task::Race(path.race), &Move::Use(number))?;
        self.script.push(Item::Use(number, Vec::new()));
        premises.into_iter().try_for_each(|premise| match premise {
            Task::Race(race) => self.prove(Path { race, tried: 0, ..*path }),
            _ => self.apart(premise),
        })
    }

    /// Tells whether an earlier lemma has closed the goal. `value` gives this call's variables.
    pub fn reuse(
        &mut self,
        path: &Path<'k>,
        codes: [usize; 2],
        value: impl Fn(Place) -> Value<'k>,
    ) -> Outcome<'k, bool> {
        let all = self.library.by_codes.get(&codes).into_iter().flatten();
        for proved in all.rev().take(TRIES).cloned().collect::<Vec<_>>() {
            let is_open = |number| self.inductions.is_open(number);
            let Some(open) = self.library.ground(&proved.rests_on, is_open) else { continue };
            let result = self.results[proved.goal];
            // What is known of this call's arguments might tell more of its result.
            let is_no_better = |finder: &mut Self, &(place, sort): &(Place, Sort)| {
                let atom = finder.simulator.operand(path.race.facts, value(place));
                let own = atom.and_then(|it| finder.simulator.sort(path.race.facts, it));
                own.is_some_and(|own| finder.simulator.sorts.is_within(sort, own))
            };
            if result.is_some_and(|it| !self.is_scalar(it))
                && !proved.made_for.iter().all(|it| is_no_better(self, it))
            {
                continue;
            }
            let mark = self.mark(path);
            match self.apply(path, proved.number) {
                Ok(()) => {
                    self.inductions.rest_on(&open);
                    self.returns(path, result);
                    return Ok(true);
                }
                Err(failure) if matches!(failure.blame, Blame::Lemma(_)) => return Err(failure),
                Err(_) => self.go_back(mark),
            }
        }
        Ok(false)
    }

    fn is_scalar(&mut self, sort: Sort) -> bool {
        let sorts = &mut self.simulator.sorts;
        let [unit, bytes, text] = [Head::Unit, Head::Bytes, Head::Text].map(|it| sorts.headed(it));
        [sorts.boolean(), Sort::INTEGER, unit, bytes, text]
            .iter()
            .any(|&it| sorts.is_within(sort, it))
    }

    /// Whether no fact can be about these values.
    pub fn are_closed(&mut self, mut values: Vec<Value<'k>>) -> bool {
        let mut seen = HashSet::new();
        while let Some(value) = values.pop() {
            match value.content() {
                Content::Symbol => return false,
                _ if self.library.closed.contains(&value.serial()) => {}
                _ if seen.insert(value.serial()) => {
                    values.extend(parts(&mut self.simulator.kernel, value))
                }
                _ => {}
            }
        }
        self.library.closed.extend(seen);
        true
    }
}

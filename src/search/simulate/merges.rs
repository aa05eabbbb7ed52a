//! Proves once what several branches go on to, as the checks of a datum go on to the validator.
//!
//! A branch that calls a closure from before the fork waits there. When all branches are done, a
//! lemma is proved from what they know in common.

use super::Finder;
use super::race::{Outcome, Path};
use super::script::Item;
use crate::kernel::simulate::{Atom, Fact, Facts, Move, Role, Sort, Statement};
use crate::kernel::{Op, Value};
use hashbrown::HashSet;

/// A closure this small is proved again in each branch.
const SMALL: u32 = 40;

struct Fork {
    /// The serial of a value that was made then.
    time: usize,
    facts: usize,
}

#[derive(Clone, Copy)]
struct Arrival<'k> {
    fork: Option<usize>,
    closures: [usize; 2],
    path: Path<'k>,
    hole: usize,
}

#[derive(Default)]
pub(super) struct Merges<'k> {
    forks: Vec<Fork>,
    arrivals: Vec<Arrival<'k>>,
}

impl Merges<'_> {
    pub fn depth(&self) -> usize {
        self.forks.len()
    }

    pub fn arrivals(&self) -> usize {
        self.arrivals.len()
    }

    pub fn forget(&mut self, arrivals: usize) {
        self.arrivals.truncate(arrivals);
    }

    /// The first fork of a goal that came after a value was made.
    fn fork_after(&self, path: &Path<'_>, serial: usize) -> Option<usize> {
        (path.outer_forks..self.forks.len()).find(|&at| self.forks[at].time > serial)
    }
}

/// The delay that a side ends by forcing.
fn forced<'k>(path: &Path<'k>, role: Role) -> Option<Value<'k>> {
    match path.race.waiting(role) {
        Ok((Op::Call((delay, None)), stack)) if stack.is_empty() => Some(delay),
        _ => None,
    }
}

impl<'k> Finder<'k> {
    pub fn may_merge(&self, path: &Path<'k>, role: Role) -> bool {
        use crate::kernel::Form::{Force, Var};
        let is_named =
            matches!(path.race.sites()[role as usize].form, Force(it) if matches!(it.form, Var(_)));
        is_named
            && forced(path, role).is_some_and(|delay| {
                delay
                    .closure()
                    .is_some_and(|it| it.code.size > SMALL && !self.one_shot.contains(it.code))
                    && self.merges.fork_after(path, delay.serial()).is_some()
            })
    }

    pub fn arrive(&mut self, path: Path<'k>) -> Outcome<'k> {
        let closures =
            [Role::Leader, Role::Follower].map(|role| forced(&path, role).map_or(0, Value::serial));
        let (fork, hole) =
            (self.merges.fork_after(&path, closures[0].max(closures[1])), self.script.hole());
        self.script.push(Item::Hole(hole));
        self.merges.arrivals.push(Arrival { fork, closures, path, hole });
        Ok(())
    }

    /// Proves each case of a side's choice.
    pub fn fork(&mut self, path: Path<'k>, role: Role) -> Outcome<'k> {
        let cases = self.races(path.race, &Move::Split(role))?;
        self.script.record(Move::Split(role));
        let (time, first) = (self.simulator.kernel.symbol().serial(), self.merges.arrivals());
        self.merges.forks.push(Fork { time, facts: path.race.facts.len() });
        let tried = if role == Role::Leader { path.tried } else { 0 };
        let outcome =
            cases.into_iter().try_for_each(|race| self.prove(Path { race, tried, ..path }));
        let outcome = outcome.and_then(|()| self.merge_all(first));
        self.merges.forks.pop();
        outcome
    }

    /// The youngest closures come first, since they may go on to older ones.
    fn merge_all(&mut self, first: usize) -> Outcome<'k> {
        let fork = self.merges.depth() - 1;
        loop {
            let waiting =
                self.merges.arrivals[first..].iter_mut().filter(|it| it.fork == Some(fork));
            let waiting: Vec<_> = waiting.collect();
            let Some(closures) = waiting.iter().map(|it| it.closures).max() else { return Ok(()) };
            let group = waiting.into_iter().filter(|it| it.closures == closures).map(|it| {
                it.fork = None;
                *it
            });
            let (group, start) = (group.collect::<Vec<_>>(), self.script.len());
            if let [Arrival { mut path, hole, .. }] = group[..] {
                self.make(&mut path, Move::Run(Role::Leader, 1))?;
                self.make(&mut path, Move::Run(Role::Follower, 1))?;
                self.prove(Path { tried: 0, ..path })?;
                self.script.fill(hole, start);
            } else {
                self.merge(&group, self.merges.forks[fork].facts)?;
            }
        }
    }

    fn merge(&mut self, group: &[Arrival<'k>], kept: usize) -> Outcome<'k> {
        let (path, start) = (group[0].path, self.script.len());
        let common = self.common_facts(group, kept);
        let statement = |facts: Facts<'k>| {
            let position =
                |atom| (0..facts.len()).rev().find(|&at| facts.subject(at) == Some(atom));
            let required =
                common.iter().filter_map(|&(atom, sort)| Some((position(atom)?, sort))).collect();
            Box::new(Statement {
                kept,
                required,
                parameters: Vec::new(),
                given: path.race.given,
                result: None,
            })
        };
        let (number, proof) = (self.simulator.lemmas(), self.script.hole());
        let race = self.races(path.race, &Move::Lemma(statement(path.race.facts)))?[0];
        self.prove(Path::new(race, path.goal, path.outer_forks))?;
        self.script.fill(proof, start);
        for arrival in group {
            self.races(arrival.path.race, &Move::Use(number))?;
            let statement = statement(arrival.path.race.facts);
            self.script.push(Item::Merge { number, statement, goal: path.goal, proof });
            self.script.fill(arrival.hole, start);
        }
        Ok(())
    }

    /// What every branch has learnt since the fork.
    fn common_facts(&mut self, group: &[Arrival<'k>], kept: usize) -> Vec<(Atom, Sort)> {
        let (facts, mut seen) = (group[0].path.race.facts, HashSet::new());
        let atoms =
            (kept..facts.len()).filter_map(|at| facts.subject(at)).filter(|&it| seen.insert(it));
        let joined = atoms.filter_map(|atom| {
            let sort = group.iter().try_fold(Sort::NEVER, |all, it| {
                match it.path.race.facts.about(atom) {
                    Some(Fact::Has(sort)) => Some(self.join(all, sort)),
                    _ => None,
                }
            });
            Some((atom, sort?))
        });
        joined.collect()
    }
}

//! A goal under search, and how moves on it are made, recorded and taken back.

use super::{Finder, Judge};
use crate::ast::descend;
use crate::kernel::simulate::{Move, Race, Sort, Task};
use crate::kernel::{Chain, Content};

/// How often two closures may be compared inside themselves.
const MOST_COMPARED: usize = 64;

/// A goal, with what search knows of how it got there.
#[derive(Clone, Copy)]
pub(super) struct Path<'k> {
    pub race: Race<'k>,
    /// The goal that collects its result.
    pub goal: usize,
    /// The outermost goal that has the same result, through the lemmas that it ends with.
    pub root: usize,
    /// How many of the open forks are outside that goal.
    pub outer_forks: usize,
    /// The positions of what was skipped inside that goal, and not yet cited.
    pub uncited: Chain<'k, usize>,
    /// How many skipped computations the follower's operation has been tried against.
    pub tried: usize,
    /// Why the first of them did not fit.
    pub cause: Option<&'k Task<'k>>,
    pub unrollings: usize,
}

impl<'k> Path<'k> {
    pub fn new(race: Race<'k>, goal: usize, outer_forks: usize) -> Self {
        Path {
            race,
            goal,
            root: goal,
            outer_forks,
            uncited: Chain::EMPTY,
            tried: 0,
            cause: None,
            unrollings: 0,
        }
    }
}

/// Which earlier choice should be made otherwise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Blame {
    Nothing,
    /// Skipping what has the symbol with this serial.
    Skip(usize),
    /// The statement of the open lemma at this depth.
    Lemma(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Failure<'k> {
    pub task: &'k Task<'k>,
    pub blame: Blame,
}

pub(super) type Outcome<'k, T = ()> = Result<T, Failure<'k>>;

/// A point that search can be taken back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    script: usize,
    arrivals: usize,
    goal: (usize, Option<Sort>),
}

impl<'k> Finder<'k> {
    pub fn mark(&self, path: &Path<'k>) -> Mark {
        let goal = (path.goal, self.results[path.goal]);
        Mark { script: self.script.len(), arrivals: self.merges.arrivals(), goal }
    }

    pub fn go_back(&mut self, mark: Mark) {
        self.script.truncate(mark.script);
        self.merges.forget(mark.arrivals);
        self.results[mark.goal.0] = mark.goal.1;
    }

    pub fn fail<T>(&self, task: Task<'k>) -> Outcome<'k, T> {
        Err(Failure { task: self.simulator.kernel.bump.alloc(task), blame: Blame::Nothing })
    }

    /// The premises of a move, which is not recorded.
    pub fn premises(&mut self, task: Task<'k>, chosen: &Move) -> Outcome<'k, Vec<Task<'k>>> {
        let mut premises = Vec::new();
        match self.simulator.premises(&task, chosen, &mut premises) {
            Ok(()) => Ok(premises),
            Err(_) => self.fail(task),
        }
    }

    /// The premises of a move that has only races.
    pub fn races(&mut self, race: Race<'k>, chosen: &Move) -> Outcome<'k, Vec<Race<'k>>> {
        let as_race = |task| if let Task::Race(race) = task { Some(race) } else { None };
        Ok(self.premises(Task::Race(race), chosen)?.into_iter().filter_map(as_race).collect())
    }

    /// Makes a move that has one premise.
    pub fn make(&mut self, path: &mut Path<'k>, chosen: Move) -> Outcome<'k> {
        path.race = self.races(path.race, &chosen)?[0];
        self.script.record(chosen);
        Ok(())
    }

    /// Makes a move whose premises have nothing to do with the result of its goal.
    pub fn close(&mut self, task: Task<'k>, chosen: Move) -> Outcome<'k> {
        let premises = self.premises(task, &chosen)?;
        self.script.record(chosen);
        premises.into_iter().try_for_each(|premise| self.apart(premise))
    }

    pub fn apart(&mut self, task: Task<'k>) -> Outcome<'k> {
        descend(|| match task {
            _ if self.is_spent() => self.fail(task),
            Task::Values(_, [value, _], _)
                if self.judge == Judge::Data
                    && matches!(value.content(), Content::Closure(_) | Content::Partial(..)) =>
            {
                self.fail(task)
            }
            Task::Values(_, pair, _) => {
                let codes = pair.map(|it| Some(it.closure()?.code.address()));
                if codes != [None; 2] && self.compared.of(codes) > MOST_COMPARED {
                    self.met_limit = true;
                    return self.fail(task);
                }
                self.compared.add(codes);
                let outcome = self.close(task, Move::Relate);
                self.compared.remove(codes);
                outcome
            }
            Task::Race(race) => {
                let path = self.path(race);
                self.prove(path)
            }
            Task::Ends(..) => self.fail(task),
        })
    }

    pub fn returns(&mut self, path: &Path<'k>, sort: Option<Sort>) {
        self.results[path.goal] = self.join_results(self.results[path.goal], sort);
    }
}

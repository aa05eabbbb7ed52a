//! Drives the two sides.

use super::Finder;
use crate::ast::descend;
use crate::kernel::simulate::{Move, Race, Role, Sort, Task};
use crate::kernel::{Chain, Op, State};

/// How many operations ahead to look for the failure of a branch.
const LOOKAHEAD: usize = 120;
/// How many operations a loop may take to finish on what is known.
const EVALUATION: usize = 4_000;
/// How often a path may enter a loop for want of anything better.
const MOST_UNROLLINGS: usize = 2;
/// How often two closures may be compared inside themselves.
const MOST_COMPARED: usize = 64;

/// A goal, with what search knows of how it got there.
#[derive(Clone, Copy)]
pub(super) struct Path<'k> {
    pub race: Race<'k>,
    /// The goal that collects its result.
    pub goal: usize,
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

/// Why a side has stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Failed,
    Returned,
    Branch,
    Loop,
    /// A call of an unknown value, or a `case` on one.
    Unknown,
    Merge,
    /// A builtin that is not known to succeed.
    Blocked,
}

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
            Task::Values(_, pair, _) => {
                let codes = pair.map(|it| Some(it.closure()?.code.address()));
                if codes != [None; 2] && self.compared.of(codes) > MOST_COMPARED {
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
        })
    }

    pub fn returns(&mut self, path: &Path<'k>, sort: Option<Sort>) {
        self.results[path.goal] = self.join_results(self.results[path.goal], sort);
    }

    pub fn is_at_loop(&self, race: &Race<'k>, role: Role) -> bool {
        matches!(race.waiting(role), Ok((Op::Call((callee, _)), _))
            if callee.closure().is_some_and(|it| self.loops.contains(it.code)))
    }

    /// Why a side cannot take a step.
    fn stop(&mut self, race: &Race<'k>, role: Role) -> Stop {
        match race.sides[role as usize].0 {
            State::Returned(_) => Stop::Returned,
            State::Failed | State::Blocked => Stop::Failed,
            State::Waiting(op, _) if self.simulator.choice(race.facts, op).is_some() => {
                Stop::Branch
            }
            State::Waiting(Op::Builtin(..), _) => Stop::Blocked,
            State::Waiting(..) => Stop::Unknown,
        }
    }

    /// Runs a call of a loop to its end, if all its branches are decided. Gives the operations.
    fn evaluate(&mut self, race: &mut Race<'k>, role: Role) -> Option<usize> {
        let (mut ahead, (op, _)) = (*race, race.waiting(role).ok()?);
        ahead.sides[role as usize].0 = State::Waiting(op, Chain::EMPTY);
        let count =
            (0..EVALUATION).take_while(|_| self.simulator.step(&mut ahead, role).is_ok()).count();
        ahead.waiting(role).is_err().then_some(())?;
        (0..count).try_for_each(|_| self.simulator.step(race, role)).ok().map(|()| count)
    }

    /// Runs the leader until there is something to decide.
    fn lead(&mut self, path: &mut Path<'k>) -> Outcome<'k, Stop> {
        let mut count = 0;
        let stop = loop {
            if self.is_spent() {
                return self.fail(Task::Race(path.race));
            }
            if self.is_at_loop(&path.race, Role::Leader) {
                let Some(more) = self.evaluate(&mut path.race, Role::Leader) else {
                    break Stop::Loop;
                };
                count += more;
            } else if self.may_merge(path, Role::Leader) {
                break Stop::Merge;
            } else if self.simulator.step(&mut path.race, Role::Leader).is_ok() {
                count += 1;
            } else {
                break self.stop(&path.race, Role::Leader);
            }
        };
        self.script.ran(Role::Leader, count);
        if stop == Stop::Returned && path.race.given.is_some() {
            self.make(path, Move::Given)?;
            return Ok(self.stop(&path.race, Role::Leader));
        }
        Ok(stop)
    }

    /// Runs the follower for as long as it can go.
    fn follow(&mut self, path: &mut Path<'k>, leader: Stop) -> Outcome<'k, Stop> {
        let mut count = 0;
        let stop = loop {
            if self.is_spent() {
                return self.fail(Task::Race(path.race));
            }
            let candidates = self.candidates(path);
            if !candidates.is_empty() {
                self.script.ran(Role::Follower, std::mem::take(&mut count));
                match (self.cite_one(path, &candidates)?, path.race.sides[0].0) {
                    (_, State::Failed) => break Stop::Failed,
                    (true, _) => continue,
                    (false, _) => {}
                }
            }
            if self.is_at_loop(&path.race, Role::Follower) {
                let Some(more) = self.evaluate(&mut path.race, Role::Follower) else {
                    break Stop::Loop;
                };
                count += more;
            } else if leader == Stop::Merge && self.may_merge(path, Role::Follower) {
                break Stop::Merge;
            } else if self.simulator.step(&mut path.race, Role::Follower).is_ok() {
                count += 1;
            } else {
                break self.stop(&path.race, Role::Follower);
            }
            path.tried = 0;
        };
        self.script.ran(Role::Follower, count);
        Ok(stop)
    }

    /// The leader a little further on, unless it has failed by then.
    fn glance(&mut self, mut race: Race<'k>) -> Option<Race<'k>> {
        for _ in 0..LOOKAHEAD {
            if self.is_at_loop(&race, Role::Leader)
                || self.simulator.step(&mut race, Role::Leader).is_err()
            {
                break;
            }
        }
        if let (State::Returned(_), Some(_)) = (race.sides[0].0, race.given) {
            race = self.races(race, &Move::Given).ok()?[0];
        }
        (!matches!(race.sides[0].0, State::Failed)).then_some(race)
    }

    pub fn prove(&mut self, path: Path<'k>) -> Outcome<'k> {
        descend(|| self.drive(path))
    }

    fn drive(&mut self, mut path: Path<'k>) -> Outcome<'k> {
        loop {
            let leader = self.lead(&mut path)?;
            let mut survivors = Vec::new();
            if leader == Stop::Failed {
                return self.close(Task::Race(path.race), Move::Finish);
            } else if leader == Stop::Branch {
                let cases = self.races(path.race, &Move::Split(Role::Leader))?;
                survivors.extend(cases.iter().filter_map(|&case| self.glance(case)));
                if survivors.len() <= 1 {
                    self.script.record(Move::Split(Role::Leader));
                    return cases
                        .into_iter()
                        .try_for_each(|race| self.prove(Path { race, ..path }));
                }
            }
            let skipped = path.uncited.len();
            let follower = self.follow(&mut path, leader)?;
            let is_last = |role| path.race.waiting(role).is_ok_and(|it| it.1.is_empty());
            let both_last = is_last(Role::Leader) && is_last(Role::Follower);
            match (leader, follower) {
                // What was cited may have told the leader more.
                _ if path.uncited.len() < skipped => {}
                _ if matches!(path.race.sides[0].0, State::Failed) => {}
                (Stop::Merge, Stop::Merge) if path.uncited.is_empty() => return self.arrive(path),
                (Stop::Merge, _) => self.make(&mut path, Move::Run(Role::Leader, 1))?,
                (Stop::Returned, _) => return self.finish(path, follower),
                (Stop::Branch, _) => {
                    let unblocks = follower == Stop::Blocked
                        && survivors
                            .iter_mut()
                            .any(|race| self.simulator.step(race, Role::Follower).is_ok());
                    return self.branch(path, unblocks);
                }
                (Stop::Loop, Stop::Loop) if both_last && path.uncited.is_empty() => {
                    let mark = self.mark(&path);
                    return self.induct(&path).or_else(|failure| {
                        self.go_back(mark);
                        self.unroll(path, &[Role::Leader, Role::Follower], failure)
                    });
                }
                (Stop::Unknown, Stop::Unknown)
                    if both_last && self.has_same_subject(&path.race) =>
                {
                    self.returns(&path, None);
                    return self.close(Task::Race(path.race), Move::Both);
                }
                _ if self.repeat(&mut path)? => {}
                _ => {
                    return self.skip(path, 0).or_else(|(failure, is_blamed)| match leader {
                        Stop::Loop if is_blamed => self.unroll(path, &[Role::Leader], failure),
                        _ => Err(failure),
                    });
                }
            }
        }
    }

    /// Enters a loop, in case the other side's first round was peeled off.
    fn unroll(&mut self, path: Path<'k>, roles: &[Role], failure: Failure<'k>) -> Outcome<'k> {
        if path.unrollings >= MOST_UNROLLINGS || matches!(failure.blame, Blame::Lemma(_)) {
            return Err(failure);
        }
        let mark = self.mark(&path);
        for &role in roles {
            let mut path = Path { unrollings: path.unrollings + 1, tried: 0, ..path };
            // A wrong guess is not worth more than this.
            let limit = (self.simulator.work() + 20_000).min(self.budget);
            let budget = std::mem::replace(&mut self.budget, limit);
            let outcome = self.make(&mut path, Move::Run(role, 1)).and_then(|()| self.prove(path));
            self.budget = budget;
            match outcome {
                Err(Failure { blame: Blame::Nothing | Blame::Skip(_), .. }) => self.go_back(mark),
                outcome => return outcome,
            }
        }
        Err(failure)
    }

    /// Goes on from the leader's result. A failure tells whether this was the choice to blame.
    fn skip(&mut self, mut path: Path<'k>, frames: usize) -> Result<(), (Failure<'k>, bool)> {
        let (mark, position) = (self.mark(&path), path.race.skipped.len());
        self.make(&mut path, Move::Skip(frames)).map_err(|failure| (failure, false))?;
        path.uncited = path.uncited.push(self.simulator.kernel.bump, position);
        let own = path.race.skipped.top().map(|it| Blame::Skip(it.result.serial()));
        self.prove(path).map_err(|failure| {
            self.go_back(mark);
            let is_blamed = Some(failure.blame) == own && !self.is_spent();
            (
                Failure {
                    blame: if is_blamed { Blame::Nothing } else { failure.blame },
                    ..failure
                },
                is_blamed,
            )
        })
    }

    /// The leader is at a choice with several ways on. They join again if they can, since otherwise
    /// all that follows is proved for each.
    fn branch(&mut self, mut path: Path<'k>, unblocks: bool) -> Outcome<'k> {
        let (mut first_failure, cuts) = (None, self.cuts(&path.race, Role::Leader));
        let depth = path.race.waiting(Role::Leader).map_or(0, |it| it.1.len());
        if cuts[0] < depth && self.repeat(&mut path)? {
            return self.prove(path);
        }
        for frames in cuts.into_iter().filter(|&frames| frames < depth && !unblocks) {
            match self.skip(path, frames) {
                Ok(()) => return Ok(()),
                Err((failure, true)) => first_failure = first_failure.or(Some(failure.task)),
                Err((failure, false)) => return Err(failure),
            }
        }
        self.fork(path, Role::Leader)
            .map_err(|failure| Failure { task: first_failure.unwrap_or(failure.task), ..failure })
    }

    /// The leader has returned, so the follower has all the facts that it will get.
    fn finish(&mut self, path: Path<'k>, follower: Stop) -> Outcome<'k> {
        let (race, mark) = (path.race, self.mark(&path));
        let outcome = match (follower, race.sides[0].0) {
            (Stop::Returned, State::Returned(value)) => {
                let sort =
                    self.simulator.atom(value).and_then(|it| self.simulator.sort(race.facts, it));
                self.returns(&path, sort);
                self.close(Task::Race(race), Move::Finish)
            }
            (Stop::Branch, _) => self.fork(path, Role::Follower),
            (Stop::Loop, _) => self
                .fail(Task::Race(race))
                .or_else(|failure| self.unroll(path, &[Role::Follower], failure)),
            _ => self.fail(Task::Race(race)),
        };
        outcome.map_err(|failure| {
            self.go_back(mark);
            let oldest = path.uncited.get(0).and_then(|position| race.skipped.get(position));
            let blame = match (failure.blame, oldest) {
                (Blame::Nothing, Some(skipped)) => Blame::Skip(skipped.result.serial()),
                (blame, _) => blame,
            };
            Failure { task: path.cause.unwrap_or(failure.task), blame }
        })
    }
}

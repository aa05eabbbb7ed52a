//! Runs one side for as long as there is nothing to decide.

use super::Finder;
use super::attempt::{Outcome, Path};
use crate::kernel::simulate::{Move, Race, Role, Task};
use crate::kernel::{Chain, Op, State};

/// How many operations ahead to look for the failure of a branch.
const LOOKAHEAD: usize = 120;
/// How many operations a loop may take to finish on what is known.
const EVALUATION: usize = 4_000;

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
    Sequel,
    /// A builtin that is not known to succeed.
    Blocked,
}

impl<'k> Finder<'k> {
    pub fn is_at_loop(&mut self, race: &Race<'k>, role: Role) -> bool {
        matches!(race.waiting(role), Ok((Op::Call(call), _)) if self.loops.is_called(&mut self.simulator.kernel, call))
    }

    /// Why a side cannot take a step.
    pub fn stop(&mut self, race: &Race<'k>, role: Role) -> Stop {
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

    /// Runs a call of a loop to its end, if all its branches are decided; or else to the loop that it
    /// only passes the call on to. Gives the operations.
    fn evaluate(&mut self, race: &mut Race<'k>, role: Role) -> Option<usize> {
        let (mut ahead, (op, _)) = (*race, race.waiting(role).ok()?);
        ahead.sides[role as usize].0 = State::Waiting(op, Chain::EMPTY);
        let (mut count, mut passed, mut has_worked) = (0, 0, false);
        while let Ok((op, stack)) = ahead.waiting(role) {
            has_worked |= match op {
                Op::Call((callee, _)) => callee.closure().is_none(),
                Op::Case(_, (branches, _)) => branches.arms.len() > 1,
                Op::Builtin(..) => true,
            };
            if !has_worked && stack.is_empty() && self.is_at_loop(&ahead, role) {
                passed = count;
            }
            if count == EVALUATION || self.simulator.step(&mut ahead, role).is_err() {
                count = Some(passed).filter(|&it| it > 0 && has_worked)?;
                break;
            }
            count += 1;
        }
        (0..count).try_for_each(|_| self.simulator.step(race, role)).ok().map(|()| count)
    }

    /// Runs the leader until there is something to decide.
    pub fn lead(&mut self, path: &mut Path<'k>) -> Outcome<'k, Stop> {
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
            } else if self.is_at_sequel(&path.race, Role::Leader) {
                break Stop::Sequel;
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
    pub fn follow(&mut self, path: &mut Path<'k>, leader: Stop) -> Outcome<'k, Stop> {
        let mut count = 0;
        let stop = loop {
            if self.is_spent() {
                return self.fail(Task::Race(path.race));
            }
            let candidates = self.candidates(path, leader);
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
            } else if leader != Stop::Returned && self.is_at_sequel(&path.race, Role::Follower) {
                break Stop::Sequel;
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
    pub fn glance(&mut self, mut race: Race<'k>) -> Option<Race<'k>> {
        for _ in 0..LOOKAHEAD {
            if self.is_at_loop(&race, Role::Leader)
                || self.is_at_sequel(&race, Role::Leader)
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
}

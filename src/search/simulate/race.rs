//! Decides what to do where both sides have stopped.

use super::Finder;
use super::attempt::{Blame, Failure, Outcome, Path};
use super::running::Stop;
use crate::ast::descend;
use crate::kernel::simulate::{Move, Race, Role, Task, Term};
use crate::kernel::{Op, State};

/// How often a path may enter a loop for want of anything better.
const MOST_UNROLLINGS: usize = 2;
/// How much work that is worth.
const UNROLLING: usize = 20_000;

impl<'k> Finder<'k> {
    pub fn prove(&mut self, path: Path<'k>) -> Outcome<'k> {
        descend(|| self.drive(path))
    }

    fn drive(&mut self, mut path: Path<'k>) -> Outcome<'k> {
        loop {
            let leader = self.lead(&mut path)?;
            self.note_progress(&path.race);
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
                (Stop::Sequel, Stop::Sequel) => return self.leave(path.race),
                (Stop::Sequel, _) => self.make(&mut path, Move::Run(Role::Leader, 1))?,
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
                (Stop::Loop, Stop::Loop)
                    if both_last
                        && (path.uncited.is_empty() || self.exits(&path.race).is_some()) =>
                {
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
                        Stop::Unknown if is_blamed => {
                            Err(Failure { blame: self.maker(&path.race, Role::Leader), ..failure })
                        }
                        _ => Err(failure),
                    });
                }
            }
        }
    }

    /// The skip that hid the value which a side takes apart or returns.
    fn maker(&mut self, race: &Race<'k>, role: Role) -> Blame {
        let ((State::Waiting(Op::Call((value, _)) | Op::Case(value, _), _), _)
        | (State::Returned(value), _)) = race.sides[role as usize]
        else {
            return Blame::Nothing;
        };
        let atom = self.simulator.operand(race.facts, value);
        match atom
            .filter(|&it| self.simulator.sort(race.facts, it).is_none())
            .map(|it| self.simulator.term(it))
        {
            Some(Term::Unknown(serial)) => Blame::Skip(serial),
            _ => Blame::Nothing,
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
            let outcome = self.within(UNROLLING, |it| {
                it.make(&mut path, Move::Run(role, 1)).and_then(|()| it.prove(path))
            });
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
            (Stop::Loop, _) => {
                let mut past = path;
                match self.pass_loop(&mut past) {
                    Ok(()) => self.prove(past),
                    Err(failure) => self.unroll(path, &[Role::Follower], failure),
                }
            }
            _ => self.fail(Task::Race(race)),
        };
        outcome.map_err(|failure| {
            self.go_back(mark);
            let oldest = path.uncited.get(0).and_then(|position| race.skipped.get(position));
            let blame = match (failure.blame, oldest) {
                (Blame::Nothing, Some(skipped)) => Blame::Skip(skipped.result.serial()),
                (Blame::Nothing, None) => self.maker(&race, Role::Follower),
                (blame, _) => blame,
            };
            Failure { task: path.cause.unwrap_or(failure.task), blame }
        })
    }
}

//! Shows that a loop of the follower's ends, where the leader has none: one that only checks or logs.

use super::Finder;
use super::attempt::{Outcome, Path};
use crate::ast::descend;
use crate::kernel::State;
use crate::kernel::simulate::{Descent, Ending, Move, Race, Role, Sort, Task};

/// How many of a loop's variables are tried as the one that shrinks.
const PLACES: usize = 3;
/// How often its result is guessed.
const MOST_ROUNDS: usize = 6;
/// How many loops may be inside one another.
const MOST_NESTED: usize = 4;
/// How much work one loop is worth.
const WORTH: usize = 30_000;

impl<'k> Finder<'k> {
    /// Takes the follower past the loop that it waits at.
    pub fn pass_loop(&mut self, path: &mut Path<'k>) -> Outcome<'k> {
        path.race = self.within(WORTH, |it| it.descend(Task::Race(path.race), path.race, 0))?;
        path.tried = 0;
        Ok(())
    }

    /// Gives what follows the call.
    fn descend(&mut self, task: Task<'k>, race: Race<'k>, depth: usize) -> Outcome<'k, Race<'k>> {
        let start = self.script.len();
        for (place, sort) in self.lists(&race).into_iter().filter(|_| depth < MOST_NESTED) {
            let mut result = Sort::NEVER;
            for round in 0..MOST_ROUNDS {
                let chosen = Move::Descend(Ending { place, sort, result });
                let premises = self.premises(task, &chosen);
                let Ok(&[Task::Ends(inner, descent), Task::Race(rest) | Task::Ends(rest, _)]) =
                    premises.as_deref()
                else {
                    break;
                };
                self.script.record(chosen);
                let Ok(seen) = self.end(inner, descent, depth + 1) else { break };
                if self.simulator.sorts.is_within(seen, result) {
                    return Ok(rest);
                }
                self.script.truncate(start);
                let joined = self.join(result, seen);
                result = self.widen(joined, round);
            }
            self.script.truncate(start);
        }
        self.fail(Task::Race(race))
    }

    /// The youngest variables that hold lists, with their sorts.
    fn lists(&mut self, race: &Race<'k>) -> Vec<(usize, Sort)> {
        let Ok((body, env)) = self.simulator.called(race, Role::Follower) else {
            return Vec::new();
        };
        let free = self.simulator.kernel.identities.free_in(body);
        let list = |&place: &usize| {
            let atom = self.simulator.operand(race.facts, env.get(env.len() - 1 - place)?)?;
            let sort = self.simulator.sort(race.facts, atom)?;
            Some((place, self.as_list(sort)?))
        };
        free.iter().filter_map(list).take(PLACES).collect()
    }

    /// Gives the sort of what the follower returns. Its moves are right if that is the descent's.
    fn end(
        &mut self,
        mut race: Race<'k>,
        descent: &'k Descent<'k>,
        depth: usize,
    ) -> Outcome<'k, Sort> {
        loop {
            let task = Task::Ends(race, descent);
            let chosen = match race.sides[1].0 {
                _ if self.is_spent() => return self.fail(task),
                State::Returned(value) => {
                    self.script.record(Move::Finish);
                    let atom = self.simulator.operand(race.facts, value);
                    return atom
                        .and_then(|it| self.simulator.sort(race.facts, it))
                        .map_or_else(|| self.fail(task), Ok);
                }
                _ if self.is_at_loop(&race, Role::Follower) => Move::Recur,
                _ => match self.simulator.step(&mut race, Role::Follower) {
                    Ok(()) => {
                        self.script.ran(Role::Follower, 1);
                        continue;
                    }
                    Err(_) => Move::Split(Role::Follower),
                },
            };
            match self.premises(task, &chosen) {
                Ok(premises) => {
                    self.script.record(chosen);
                    return premises.into_iter().try_fold(Sort::NEVER, |all, premise| {
                        let Task::Ends(race, _) = premise else { return self.fail(premise) };
                        let own = descend(|| self.end(race, descent, depth))?;
                        Ok(self.join(all, own))
                    });
                }
                Err(_) if chosen == Move::Recur => race = self.descend(task, race, depth)?,
                Err(failure) => return Err(failure),
            }
        }
    }
}

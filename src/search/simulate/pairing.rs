//! Finds the skipped computation that an operation stands for, wherever the leader ran it.

use super::Finder;
use super::attempt::{Blame, Failure, Outcome, Path};
use super::running::Stop;
use super::values::{arguments, parts};
use crate::kernel::simulate::{Atom, Move, Race, Role, Skipped, Term};
use crate::kernel::{Chain, Content, Expr, Form, Frame, Op, Stack, State, Value};
use hashbrown::{HashMap, HashSet};
use std::cmp::Reverse;
use std::rc::Rc;

/// How many of the newest skipped computations are looked at, and how many of those are tried.
const WINDOW: usize = 200;
const TRIES: usize = 3;
/// The likeness of two calls that reach the same atoms.
const ALIKE: usize = 100;
/// How many values inside a call are looked at.
const REACH: usize = 200;
/// How many calls of a chosen branch may be taken for a part of the choice.
const MOST_CALLS: usize = 3;

/// What an operation is about, as far as both sides would agree on it.
#[derive(PartialEq, Eq)]
enum Subject {
    Choice(Atom),
    Unknown(Atom),
    /// The unknown arguments, and all the atoms in reach.
    Loop(Vec<Atom>, HashSet<Atom>),
}

/// Skipped computations, by the serials of their symbols.
#[derive(Default)]
pub(super) struct Memory {
    subjects: HashMap<usize, Option<Rc<Subject>>>,
    /// Those whose citing is being proved. Nothing inside that proof stands for them.
    open: Vec<usize>,
}

fn is_call(frame: Frame<'_>) -> bool {
    matches!(frame, Frame::Force | Frame::Argument(..) | Frame::Field(_))
}

impl<'k> Finder<'k> {
    fn subject(&mut self, race: &Race<'k>, op: Op<'k>) -> Option<Subject> {
        if let Some(choice) = self.simulator.choice(race.facts, op) {
            let mut atom = choice.atom;
            while let Term::Test(_, tested) = self.simulator.term(atom) {
                atom = tested;
            }
            return Some(Subject::Choice(atom));
        }
        match op {
            Op::Call(call) if self.loops.is_called(&mut self.simulator.kernel, call) => {
                let atoms = arguments(call).filter(|it| it.constant().is_none());
                let atoms = atoms.filter_map(|it| self.simulator.operand(race.facts, it)).collect();
                Some(Subject::Loop(
                    atoms,
                    self.reach(race, [call.0].into_iter().chain(call.1).collect()),
                ))
            }
            Op::Call((value, _)) | Op::Case(value, _) => {
                self.simulator.operand(race.facts, value).map(Subject::Unknown)
            }
            Op::Builtin(..) => None,
        }
    }

    fn reach(&mut self, race: &Race<'k>, mut values: Vec<Value<'k>>) -> HashSet<Atom> {
        let (mut atoms, mut seen, mut next) = (HashSet::new(), HashSet::new(), 0);
        while let Some(&value) = values.get(next).filter(|_| seen.len() < REACH) {
            next += 1;
            match value.content() {
                _ if !seen.insert(value.serial()) => {}
                Content::Symbol | Content::Constant(_) => {
                    atoms.extend(self.simulator.operand(race.facts, value))
                }
                _ => values.extend(parts(&mut self.simulator.kernel, value)),
            }
        }
        atoms
    }

    fn subject_of(&mut self, race: &Race<'k>, skipped: Skipped<'k>) -> Option<Rc<Subject>> {
        let State::Waiting(op, _) = skipped.state.0 else { return None };
        if self.memory.open.contains(&skipped.result.serial()) {
            return None;
        }
        if !self.memory.subjects.contains_key(&skipped.result.serial()) {
            let subject = self.subject(race, op).map(Rc::new);
            self.memory.subjects.insert(skipped.result.serial(), subject);
        }
        self.memory.subjects[&skipped.result.serial()].clone()
    }

    pub fn has_same_subject(&mut self, race: &Race<'k>) -> bool {
        let [first, second] = [Role::Leader, Role::Follower]
            .map(|role| race.waiting(role).ok().and_then(|(op, _)| self.subject(race, op)));
        first == second
    }

    /// The positions of what the follower's operation may stand for, the likeliest first.
    pub fn candidates(&mut self, path: &mut Path<'k>, leader: Stop) -> Vec<usize> {
        let (race, count) = (path.race, path.race.skipped.len());
        let Some((op, _)) = race.waiting(Role::Follower).ok().filter(|_| path.tried < count) else {
            return Vec::new();
        };
        let Some(own) = self.subject(&race, op) else { return Vec::new() };
        // What is decided needs no citing, unless the leader has only the symbol for it.
        let is_decided = matches!(own, Subject::Choice(_))
            && self.simulator.step(&mut { race }, Role::Follower).is_ok();
        let fresh = count - std::mem::replace(&mut path.tried, count);
        // What has been cited already is the last resort, since the leader may yet do it again.
        // So is a loop on other atoms, while the leader has more to skip.
        let has_more_loops =
            leader == Stop::Loop && race.waiting(Role::Leader).is_ok_and(|it| !it.1.is_empty());
        let may_wait = leader == Stop::Unknown || self.has_same_subject(&race);
        let mut found = Vec::new();
        self.simulator.kernel.steps += fresh.min(WINDOW) / 4;
        for (skipped, position) in race.skipped.iter().zip((0..count).rev()).take(fresh.min(WINDOW))
        {
            let Some(other) = self.subject_of(&race, skipped) else { continue };
            let is_new = path.uncited.iter().any(|it| it == position);
            let likeness = match (&own, &*other) {
                (Subject::Loop(given, reached), Subject::Loop(others, also)) => {
                    let (common, all) =
                        (reached.intersection(also).count(), reached.union(also).count());
                    let shares = given.iter().any(|it| also.contains(it))
                        && others.iter().any(|it| reached.contains(it));
                    let fits = shares || given.is_empty() || others.is_empty();
                    (fits && (is_new || given == others)).then(|| ALIKE * (common + 1) / (all + 1))
                }
                (Subject::Choice(a), Subject::Choice(b)) if a == b => {
                    (!is_decided || is_new).then_some(0)
                }
                (Subject::Choice(a) | Subject::Unknown(a), Subject::Unknown(b)) => {
                    (a == b).then_some(0)
                }
                _ => None,
            };
            if likeness.is_some_and(|it| {
                may_wait && !is_new
                    || has_more_loops && it < ALIKE && matches!(own, Subject::Loop(..))
            }) {
                path.tried = path.tried.min(position);
                continue;
            }
            found.extend(likeness.map(|it| (Reverse(it + 30 * usize::from(is_new)), position)));
        }
        found.sort_unstable();
        found.into_iter().take(TRIES).map(|it| it.1).collect()
    }

    /// How many frames may belong to an operation, the likeliest first: those that run the chosen
    /// branch, and those that lead from there to its first real work.
    pub fn cuts(&mut self, race: &Race<'k>, role: Role) -> Vec<usize> {
        let Ok((op @ Op::Builtin(_, values), stack)) = race.waiting(role) else { return vec![0] };
        let has_closure = values[1..].iter().any(|it| it.closure().is_some());
        let least = usize::from(has_closure && stack.top().is_some_and(|it| is_call(it.0)));
        let is_indirect = |value: &Value<'k>| match value.content() {
            Content::Closure(it) => {
                matches!(it.code.form, Form::Delay(body) if body.form.is_abstraction())
            }
            content => matches!(content, Content::Constr(_)),
        };
        let site = race.sites()[role as usize];
        let reached = values[1..]
            .iter()
            .filter_map(|&it| self.frames_before_work(race, it, stack, site))
            .min();
        match reached.filter(|&it| it > least && !op.is_first_order()) {
            None => vec![least],
            Some(more) if values[1..].iter().all(is_indirect) => vec![more, least],
            Some(more) => vec![least, more],
        }
    }

    /// How many frames a value uses up before anything but a call or an evident `case`. `None` if
    /// it only fails.
    fn frames_before_work(
        &mut self,
        race: &Race<'k>,
        value: Value<'k>,
        stack: Stack<'k>,
        site: &'k Expr<'k>,
    ) -> Option<usize> {
        let (mut race, mut left) = (*race, stack);
        race.sides[0] = self.simulator.kernel.resume(value, stack, site);
        for _ in 0..REACH {
            let (op, now) = match race.sides[0].0 {
                State::Waiting(op, now) => (op, now),
                State::Returned(_) => return Some(stack.len()),
                State::Failed | State::Blocked => return None,
            };
            left = left.drop_while(|it| !now.extends(it));
            let is_work = matches!(op, Op::Builtin(..)) || self.is_at_loop(&race, Role::Leader);
            if is_work || self.simulator.step(&mut race, Role::Leader).is_err() {
                break;
            }
        }
        Some(stack.len() - left.len())
    }

    /// Proves that a side's operation simulates a skipped one, and goes on from its result.
    fn cite(
        &mut self,
        path: &mut Path<'k>,
        role: Role,
        position: usize,
        frames: usize,
    ) -> Outcome<'k> {
        let (mark, at) = (self.mark(path), self.script.len());
        let chosen = |result| Move::Cite(role, position, frames, result);
        let any = Some(crate::kernel::simulate::Sort::ANY);
        let premise = self.races(path.race, &chosen(any))?[0];
        let inner = self.path(Race { result: None, ..premise });
        self.script.record(chosen(None));
        self.memory.open.extend(path.race.skipped.get(position).map(|it| it.result.serial()));
        let proved = self.prove(Path { tried: premise.skipped.len(), ..inner });
        self.memory.open.pop();
        let outcome = proved.and_then(|()| {
            let chosen = chosen(self.results[inner.goal]);
            path.race = self.races(path.race, &chosen)?[1];
            self.script.replace(at, chosen);
            Ok(())
        });
        outcome.inspect_err(|_| self.go_back(mark))
    }

    /// Tells whether the follower has moved on.
    pub fn cite_one(&mut self, path: &mut Path<'k>, candidates: &[usize]) -> Outcome<'k, bool> {
        let (mut cuts, mut blamed) = (self.cuts(&path.race, Role::Follower), None);
        // The follower's branches may leave more to the frames around them than the leader's do.
        if let Ok((Op::Builtin(..), stack)) = path.race.waiting(Role::Follower) {
            let calls = stack.iter().take_while(|it| is_call(it.0)).take(MOST_CALLS).count();
            let more: Vec<_> = (1..=calls).filter(|it| !cuts.contains(it)).collect();
            cuts.extend(more);
        }
        for &position in candidates {
            for &frames in &cuts {
                let Err(failure) = self.cite(path, Role::Follower, position, frames) else {
                    let others: Vec<_> = path.uncited.iter().filter(|&it| it != position).collect();
                    let bump = self.simulator.kernel.bump;
                    path.uncited =
                        others.iter().rev().fold(Chain::EMPTY, |all, &it| all.push(bump, it));
                    (path.tried, path.cause) = (0, None);
                    return Ok(true);
                };
                if matches!(failure.blame, Blame::Lemma(_)) || self.is_spent() {
                    return Err(failure);
                }
                path.cause = path.cause.or(Some(failure.task));
                // A choice on the same atom has no other partner, so it was cut wrongly.
                let skipped = path
                    .race
                    .skipped
                    .get(position)
                    .filter(|_| path.uncited.iter().any(|it| it == position));
                if let Some(skipped) = skipped
                    && matches!(
                        self.subject_of(&path.race, skipped).as_deref(),
                        Some(Subject::Choice(_))
                    )
                {
                    blamed = blamed.or(Some(Failure {
                        blame: Blame::Skip(skipped.result.serial()),
                        ..failure
                    }));
                }
            }
        }
        blamed.map_or(Ok(false), Err)
    }

    /// Gives the leader's operation the symbol of an earlier one with the same result, since the
    /// follower may compute it only once. Tells whether it has.
    pub fn repeat(&mut self, path: &mut Path<'k>) -> Outcome<'k, bool> {
        let race = path.race;
        let own = race.waiting(Role::Leader).ok().and_then(|(op, _)| self.subject(&race, op));
        let newest = race.skipped.iter().zip((0..race.skipped.len()).rev()).take(WINDOW);
        let like: Vec<_> = newest
            .filter(|&(it, _)| {
                own.is_some() && self.subject_of(&race, it).as_deref() == own.as_ref()
            })
            .collect();
        self.simulator.kernel.steps += race.skipped.len().min(WINDOW) / 4;
        if !like.is_empty() {
            path.tried = 0;
        }
        if like.iter().any(|&(_, position)| self.make(path, Move::Again(position)).is_ok()) {
            return Ok(true);
        }
        if matches!(own, Some(Subject::Unknown(_)))
            || like.is_empty()
            || self.has_same_subject(&race)
        {
            return Ok(false);
        }
        let frames = self.cuts(&race, Role::Leader)[0];
        for &(_, position) in like.iter().take(2) {
            match self.cite(path, Role::Leader, position, frames) {
                Ok(()) => return Ok(true),
                Err(failure @ Failure { blame: Blame::Lemma(_), .. }) => return Err(failure),
                Err(_) => {}
            }
        }
        Ok(false)
    }
}

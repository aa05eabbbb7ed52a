//! Lemmas about two calls, for all values of some of their variables.
//!
//! A lemma may be used inside its own proof. Its proof starts inside the two calls and a use is at
//! a call, so that is induction on the depth of the leader's calls.

use super::atom::Atom;
use super::facts::{Fact, Facts};
use super::moves::{Continuation, Parameter, Role, Statement};
use super::sort::Sort;
use super::{Race, Sequel, Simulator, Task};
use crate::kernel::chain::Chain;
use crate::kernel::expr::Expr;
use crate::kernel::link::Refusal;
use crate::kernel::machine::{Op, body};
use crate::kernel::value::{Env, Value};

/// The calls of one body that differ only at some places.
#[derive(Clone, Copy)]
pub(super) struct Pattern<'k> {
    body: &'k Expr<'k>,
    /// Each of its other free variables, and its value.
    fixed: &'k [(usize, Value<'k>)],
}

#[derive(Clone)]
pub(super) struct Lemma<'k> {
    statement: Statement,
    patterns: [Pattern<'k>; 2],
    kept: Facts<'k>,
    required: Vec<(Atom, Sort)>,
    /// The sequel that it keeps.
    sequel: Option<&'k Sequel<'k>>,
}

pub(super) fn variable<'k>(env: Env<'k>, place: usize) -> Result<Value<'k>, Refusal> {
    let position = env.len().checked_sub(place).and_then(|it| it.checked_sub(1));
    position.and_then(|it| env.get(it)).ok_or(Refusal::Inapplicable)
}

impl<'k> Simulator<'k> {
    pub fn lemmas(&self) -> usize {
        self.lemmas.len()
    }

    /// What a side's call would run.
    pub fn called(&self, race: &Race<'k>, role: Role) -> Result<(&'k Expr<'k>, Env<'k>), Refusal> {
        match race.waiting(role)? {
            (Op::Call(call), _) => body(self.kernel.bump, call).ok_or(Refusal::Inapplicable),
            _ => Err(Refusal::Inapplicable),
        }
    }

    /// What the two sides' calls would run.
    pub fn bodies(&self, race: &Race<'k>) -> Result<[(&'k Expr<'k>, Env<'k>); 2], Refusal> {
        Ok([self.called(race, Role::Leader)?, self.called(race, Role::Follower)?])
    }

    /// The environment of a body with atoms at some places, and the calls that it stands for.
    pub(super) fn generalise(
        &mut self,
        (body, env): (&'k Expr<'k>, Env<'k>),
        replaced: &[(usize, Atom)],
    ) -> Result<(Env<'k>, Pattern<'k>), Refusal> {
        let depth = replaced.iter().map(|it| it.0.saturating_add(1)).max().unwrap_or(0);
        let outer = env.len().checked_sub(depth).ok_or(Refusal::Inapplicable)?;
        let mut values: Vec<_> = env.iter().take(depth).map(|value| (value, false)).collect();
        for &(place, atom) in replaced {
            values[place] = (self.value(atom), true);
        }
        let (bump, free) = (self.kernel.bump, self.kernel.identities.free_in(body));
        self.kernel.steps += depth + free.len();
        let others = free.iter().filter(|&&it| !values.get(it).is_some_and(|it| it.1));
        let fixed: Result<Vec<_>, _> = others.map(|&it| Ok((it, variable(env, it)?))).collect();
        let env = values.iter().rev().fold(env.prefix(outer), |env, it| env.push(bump, it.0));
        let pattern = Pattern { body, fixed: bump.alloc_slice_copy(&fixed?) };
        Ok((env, pattern))
    }

    pub(super) fn check_pattern(
        &mut self,
        pattern: Pattern<'k>,
        (body, env): (&'k Expr<'k>, Env<'k>),
    ) -> Result<(), Refusal> {
        self.kernel.steps += pattern.fixed.len();
        if body.address() != pattern.body.address() {
            return Err(Refusal::DifferentOperations);
        }
        for &(place, value) in pattern.fixed {
            if !self.are_identical(variable(env, place)?, value) {
                return Err(Refusal::DifferentValues);
            }
        }
        Ok(())
    }

    /// Whether what holds with these sorts given and shown is enough for a goal.
    pub(super) fn suffices(&mut self, race: &Race<'k>, [given, shown]: [Option<Sort>; 2]) -> bool {
        let mut implies = |a: Option<Sort>, b: Option<Sort>| {
            b.is_none_or(|b| a.is_some_and(|a| self.sorts.is_within(a, b)))
        };
        implies(race.given, given) && implies(shown, race.result)
    }

    /// Files a lemma, and gives its goal.
    pub(super) fn state(
        &mut self,
        race: &Race<'k>,
        statement: &Statement,
    ) -> Result<Race<'k>, Refusal> {
        let (bump, bodies) = (self.kernel.bump, self.bodies(race)?);
        let kept = race.facts.prefix(statement.kept);
        let subject = |&(position, sort)| Some((race.facts.subject(position)?, sort));
        let required: Option<Vec<_>> = statement.required.iter().map(subject).collect();
        let required = required.ok_or(Refusal::NoSuchFact)?;
        let mut facts = required
            .iter()
            .fold(kept, |facts, &(atom, sort)| facts.with(bump, atom, Fact::Has(sort)));
        let mut replaced = [Vec::new(), Vec::new()];
        for parameter in &statement.parameters {
            let own = self.unknown();
            match *parameter {
                Parameter::Constant(sort, ref places) => {
                    facts = facts.with(bump, own, Fact::Has(sort));
                    for (replaced, places) in replaced.iter_mut().zip(places) {
                        replaced.extend(places.iter().map(|&place| (place, own)));
                    }
                }
                Parameter::Related([first, second]) | Parameter::Unrelated([first, second]) => {
                    let twin = self.unknown();
                    if let Parameter::Related(_) = parameter {
                        facts = facts.with(bump, twin, Fact::Follows(own));
                    }
                    replaced[0].push((first, own));
                    replaced[1].push((second, twin));
                }
            }
        }
        let [first, second] = [0, 1].map(|side| self.generalise(bodies[side], &replaced[side]));
        let (both, statement) = ([first?, second?], statement.clone());
        let calls = [0, 1].map(|side| (bodies[side].0, both[side].0));
        let sequel = match statement.continuation {
            Continuation::None => None,
            Continuation::Kept if statement.parameters.is_empty() => race.sequel,
            Continuation::Kept => return Err(Refusal::Inapplicable),
            Continuation::At(ref paths, checked) => {
                Some(&*bump.alloc(self.sequel(calls, (paths, checked), &statement)?))
            }
        };
        let sides = calls.map(|(body, env)| self.kernel.compute(body, env, Chain::EMPTY));
        let (given, result) = (statement.given, statement.result);
        let goal = Race { sequel, given, result, ..Race::new(facts, sides) };
        let sequel = sequel.filter(|_| statement.continuation == Continuation::Kept);
        self.lemmas.push(Lemma {
            statement,
            patterns: both.map(|it| it.1),
            kept,
            required,
            sequel,
        });
        Ok(goal)
    }

    /// Both sides end with calls that a lemma is about.
    pub(super) fn instance(
        &mut self,
        race: &Race<'k>,
        number: usize,
        out: &mut Vec<Task<'k>>,
    ) -> Result<(), Refusal> {
        let Lemma { statement, patterns, kept, required, sequel } =
            self.lemmas.get(number).ok_or(Refusal::NoSuchFact)?.clone();
        let entered = race.last().and_then(|_| self.bodies(race))?;
        self.kernel.steps += required.len() + statement.parameters.len();
        for (pattern, call) in patterns.into_iter().zip(entered) {
            self.check_pattern(pattern, call)?;
        }
        if !(self.suffices(race, [statement.given, statement.result])
            && race.facts.extends(kept)
            && sequel.is_none_or(|it| race.sequel.is_some_and(|own| std::ptr::eq(it, own)))
            && required.iter().all(|&(atom, sort)| self.holds(race.facts, atom, sort)))
        {
            return Err(Refusal::Unknown);
        }
        let envs = entered.map(|it| it.1);
        for parameter in &statement.parameters {
            match *parameter {
                Parameter::Constant(sort, ref places) => {
                    let mut atoms = Vec::new();
                    for (&env, places) in envs.iter().zip(places) {
                        for &place in places {
                            atoms.push(self.operand(race.facts, variable(env, place)?));
                        }
                    }
                    let first = atoms.first().copied().flatten();
                    let atom = first.filter(|_| atoms.iter().all(|&it| it == first));
                    if !self.holds(race.facts, atom.ok_or(Refusal::DifferentValues)?, sort) {
                        return Err(Refusal::Unknown);
                    }
                }
                Parameter::Related([first, second]) => {
                    out.push(race.values([variable(envs[0], first)?, variable(envs[1], second)?]));
                }
                Parameter::Unrelated([first, second]) => {
                    variable(envs[0], first).and(variable(envs[1], second))?;
                }
            }
        }
        if let Continuation::At(ref paths, checked) = statement.continuation {
            let sequel = self.sequel(entered, (paths, checked), &statement)?;
            out.push(Task::Race(self.go_on(race, &sequel)));
        }
        Ok(())
    }
}

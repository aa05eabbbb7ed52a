//! Lemmas about two calls, for all values of some of their variables.
//!
//! A lemma may be used inside its own proof. Its proof starts inside the two calls and a use is at
//! a call, so that is induction on the depth of the leader's calls.

use super::atom::Atom;
use super::facts::{Fact, Facts};
use super::moves::{Parameter, Role, Statement};
use super::sort::Sort;
use super::{Race, Simulator, Task};
use crate::kernel::chain::Chain;
use crate::kernel::expr::Expr;
use crate::kernel::link::Refusal;
use crate::kernel::machine::{Op, body};
use crate::kernel::value::{Env, Value};

#[derive(Clone)]
pub(super) struct Lemma<'k> {
    statement: Statement,
    bodies: [&'k Expr<'k>; 2],
    /// Each free variable of a body that is no parameter, and its value.
    fixed: [Vec<(usize, Value<'k>)>; 2],
    kept: Facts<'k>,
    required: Vec<(Atom, Sort)>,
}

fn variable<'k>(env: Env<'k>, place: usize) -> Result<Value<'k>, Refusal> {
    let position = env.len().checked_sub(place).and_then(|it| it.checked_sub(1));
    position.and_then(|it| env.get(it)).ok_or(Refusal::Inapplicable)
}

impl<'k> Simulator<'k> {
    pub fn lemmas(&self) -> usize {
        self.lemmas.len()
    }

    /// What the two sides' calls would run.
    pub fn bodies(&self, race: &Race<'k>) -> Result<[(&'k Expr<'k>, Env<'k>); 2], Refusal> {
        let entered = |role| match race.waiting(role)? {
            (Op::Call(call), _) => body(self.kernel.bump, call).ok_or(Refusal::Inapplicable),
            _ => Err(Refusal::Inapplicable),
        };
        Ok([entered(Role::Leader)?, entered(Role::Follower)?])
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
                Parameter::Related([first, second]) => {
                    let twin = self.unknown();
                    facts = facts.with(bump, twin, Fact::Follows(own));
                    replaced[0].push((first, own));
                    replaced[1].push((second, twin));
                }
            }
        }
        let (mut sides, mut fixed) = (race.sides, [Vec::new(), Vec::new()]);
        for (side, (code, env)) in bodies.into_iter().enumerate() {
            let depth = replaced[side].iter().map(|it| it.0.saturating_add(1)).max().unwrap_or(0);
            let outer = env.len().checked_sub(depth).ok_or(Refusal::Inapplicable)?;
            let mut values: Vec<_> = env.iter().take(depth).map(|value| (value, false)).collect();
            for &(place, atom) in &replaced[side] {
                values[place] = (self.value(atom), true);
            }
            let free = self.kernel.identities.free_in(code);
            self.kernel.steps += depth + free.len();
            for &place in free.iter().filter(|&&it| !values.get(it).is_some_and(|it| it.1)) {
                fixed[side].push((place, variable(env, place)?));
            }
            let env = values.iter().rev().fold(env.prefix(outer), |env, it| env.push(bump, it.0));
            sides[side] = self.kernel.compute(code, env, Chain::EMPTY);
        }
        let (statement, bodies) = (statement.clone(), bodies.map(|it| it.0));
        let goal =
            Race { given: statement.given, result: statement.result, ..Race::new(facts, sides) };
        self.lemmas.push(Lemma { statement, bodies, fixed, kept, required });
        Ok(goal)
    }

    /// Both sides end with calls that a lemma is about.
    pub(super) fn instance(
        &mut self,
        race: &Race<'k>,
        number: usize,
        out: &mut Vec<Task<'k>>,
    ) -> Result<(), Refusal> {
        let Lemma { statement, bodies, fixed, kept, required } =
            self.lemmas.get(number).ok_or(Refusal::NoSuchFact)?.clone();
        let entered = race.last().and_then(|_| self.bodies(race))?;
        for (side, (code, env)) in entered.into_iter().enumerate() {
            self.kernel.steps += fixed[side].len() + required.len() + statement.parameters.len();
            if code.address() != bodies[side].address() {
                return Err(Refusal::DifferentOperations);
            }
            for &(place, value) in &fixed[side] {
                if !self.are_identical(variable(env, place)?, value) {
                    return Err(Refusal::DifferentValues);
                }
            }
        }
        let mut implies = |a: Option<Sort>, b: Option<Sort>| {
            b.is_none_or(|b| a.is_some_and(|a| self.sorts.is_within(a, b)))
        };
        if !(implies(race.given, statement.given)
            && implies(statement.result, race.result)
            && race.facts.extends(kept)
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
            }
        }
        Ok(())
    }
}

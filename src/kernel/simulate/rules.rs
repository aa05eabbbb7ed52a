//! The one function that takes a goal to its premises. `σ` is a fresh symbol.
//!
//! ```text
//! Γ, s ⇓ σ ⊢ E[σ] ≲ t         s ⇓ σ ∈ Γ    Γ ⊢ s ≲ t : S    Γ, σ : S ⊢ u ≲ F[σ]
//! ─────────────────── Skip    ──────────────────────────────────────────────── Cite
//!    Γ ⊢ E[s] ≲ t                              Γ ⊢ u ≲ F[t]
//! ```

use super::facts::{Fact, Facts};
use super::moves::{Move, Role};
use super::sort::{Head, Items, Node, Sort};
use super::{Race, Simulator, Skipped, Task};
use crate::kernel::chain::Chain;
use crate::kernel::expr::Expr;
use crate::kernel::link::Refusal;
use crate::kernel::machine::{Frame, Located, Op, Stack, State, body};
use crate::kernel::relate::{call_parts, takes_argument};
use crate::kernel::value::{Content, Value};

impl<'k> Race<'k> {
    /// With nothing skipped, and nothing said of the result.
    pub(super) fn new(facts: Facts<'k>, sides: [Located<'k>; 2]) -> Self {
        Race { sides, facts, skipped: Chain::EMPTY, sequel: None, given: None, result: None }
    }

    /// The two operations, if nothing follows them.
    pub(super) fn last(&self) -> Result<[Op<'k>; 2], Refusal> {
        let [(o, first), (p, second)] =
            [self.waiting(Role::Leader)?, self.waiting(Role::Follower)?];
        (first.is_empty() && second.is_empty()).then_some([o, p]).ok_or(Refusal::Inapplicable)
    }

    pub(super) fn values(&self, pair: [Value<'k>; 2]) -> Task<'k> {
        Task::Values(self.facts, pair, self.sites())
    }
}

impl<'k> Simulator<'k> {
    /// Appends the premises of a move, in order. What it appends before a refusal means nothing.
    pub fn premises(
        &mut self,
        task: &Task<'k>,
        chosen: &Move,
        out: &mut Vec<Task<'k>>,
    ) -> Result<(), Refusal> {
        self.kernel.steps += 1;
        let mut race = match (*task, chosen) {
            (Task::Values(facts, pair, sites), Move::Relate) => {
                return self.relate(facts, pair, sites, out);
            }
            (Task::Ends(race, descent), _) => return self.end(race, descent, chosen, out),
            (Task::Race(race), _) => race,
            _ => return Err(Refusal::Inapplicable),
        };
        match *chosen {
            Move::Run(role, count) => self.run(&mut race, role, count)?,
            Move::Given => {
                let (State::Returned(value), Some(sort)) = (race.sides[0].0, race.given.take())
                else {
                    return Err(Refusal::Inapplicable);
                };
                race = race
                    .knowing(self.atom(value).and_then(|it| self.suppose(race.facts, it, sort)));
            }
            Move::Skip(frames) => {
                let (state, rest) = self.cut(&race, Role::Leader, frames)?;
                let result = self.unknown();
                let result = self.value(result);
                race.skipped = race.skipped.push(self.kernel.bump, Skipped { state, result });
                race.sides[0] = self.kernel.resume(result, rest, state.1);
            }
            Move::Cite(role, position, frames, result) => {
                race = self.cite(race, role, (position, frames), result, out)?;
            }
            Move::Again(position) => {
                let earlier = race.skipped.get(position).ok_or(Refusal::NoSuchFact)?;
                let (State::Waiting(Op::Call(first), frames), (Op::Call(second), rest)) =
                    (earlier.state.0, race.waiting(Role::Leader)?)
                else {
                    return Err(Refusal::Inapplicable);
                };
                let mut parts = call_parts(first, second).ok_or(Refusal::DifferentOperations)?;
                if !frames.is_empty() || !parts.all(|[v, w]| self.are_identical(v, w)) {
                    return Err(Refusal::DifferentOperations);
                }
                race.sides[0] = self.kernel.resume(earlier.result, rest, race.sites()[0]);
            }
            Move::Lemma(ref statement) => out.push(Task::Race(self.state(&race, statement)?)),
            Move::Descend(ending) => race = self.descend(race, ending, out)?,
            Move::Split(role) => {
                out.extend(self.split(&race, role)?.into_iter().map(Task::Race));
                return Ok(());
            }
            Move::Leave => return self.leave(&race),
            Move::Use(number) => return self.instance(&race, number, out),
            Move::Both => return self.both(&race, out),
            Move::Finish => return self.finish(&race, out),
            Move::Relate | Move::Recur => return Err(Refusal::Inapplicable),
        }
        out.push(Task::Race(race));
        Ok(())
    }

    pub fn are_identical(&mut self, v: Value<'k>, w: Value<'k>) -> bool {
        v.is(w) || self.kernel.identities.of(v) == self.kernel.identities.of(w)
    }

    /// A side's operation with its innermost frames, and the other frames.
    fn cut(
        &mut self,
        race: &Race<'k>,
        role: Role,
        frames: usize,
    ) -> Result<(Located<'k>, Stack<'k>), Refusal> {
        let (op, stack) = race.waiting(role)?;
        let (inner, outer) = self.kernel.cut(stack, frames);
        Ok(((State::Waiting(op, inner), race.sites()[role as usize]), outer))
    }

    /// Gives the last premise. Only for a constant are related results equal, as the leader needs.
    fn cite(
        &mut self,
        mut race: Race<'k>,
        role: Role,
        (position, frames): (usize, usize),
        result: Option<Sort>,
        out: &mut Vec<Task<'k>>,
    ) -> Result<Race<'k>, Refusal> {
        let earlier = race.skipped.get(position).ok_or(Refusal::NoSuchFact)?;
        let (own, rest) = self.cut(&race, role, frames)?;
        let symbol = self.atom(earlier.result).ok_or(Refusal::Inapplicable)?;
        let given = self.sort(race.facts, symbol);
        out.push(Task::Race(Race {
            sides: [earlier.state, own],
            sequel: None,
            given,
            result,
            ..race
        }));
        let (atom, facts) = match (result, role) {
            (Some(sort), _) => (symbol, self.suppose(race.facts, symbol, sort)),
            (None, Role::Leader) => return Err(Refusal::Unknown),
            (None, Role::Follower) => {
                let twin = self.unknown();
                (twin, Some(race.facts.with(self.kernel.bump, twin, Fact::Follows(symbol))))
            }
        };
        race.sides[role as usize] = self.kernel.resume(self.value(atom), rest, own.1);
        Ok(race.knowing(facts))
    }

    /// Both sides end with a call, or with a `case`, of related parts.
    fn both(&mut self, race: &Race<'k>, out: &mut Vec<Task<'k>>) -> Result<(), Refusal> {
        match race.last()? {
            _ if race.result.is_some() => return Err(Refusal::Unknown),
            [Op::Call(first), Op::Call(second)] => {
                let parts = call_parts(first, second).ok_or(Refusal::DifferentOperations)?;
                out.extend(parts.map(|pair| race.values(pair)));
            }
            [Op::Case(v, &(s, first)), Op::Case(w, &(t, second))]
                if s.arms.len() == t.arms.len() =>
            {
                out.push(race.values([v, w]));
                for (s, t) in s.arms.iter().zip(t.arms) {
                    let arms = [(s, first), (t, second)];
                    let sides = arms.map(|(arm, env)| self.kernel.compute(arm, env, Chain::EMPTY));
                    out.push(Task::Race(Race { sides, sequel: None, given: None, ..*race }));
                }
            }
            _ => return Err(Refusal::DifferentOperations),
        }
        Ok(())
    }

    fn finish(&mut self, race: &Race<'k>, out: &mut Vec<Task<'k>>) -> Result<(), Refusal> {
        match race.sides.map(|(state, _)| state) {
            [State::Failed, _] => {}
            [State::Returned(v), State::Returned(w)] => {
                if let Some(sort) = race.result
                    && !self.atom(v).is_some_and(|atom| self.holds(race.facts, atom, sort))
                {
                    return Err(Refusal::Unknown);
                }
                out.push(race.values([v, w]));
            }
            _ => return Err(Refusal::DifferentOperations),
        }
        Ok(())
    }

    fn relate(
        &mut self,
        facts: Facts<'k>,
        pair: [Value<'k>; 2],
        sites: [&'k Expr<'k>; 2],
        out: &mut Vec<Task<'k>>,
    ) -> Result<(), Refusal> {
        if let (Some(v), Some(w)) = (self.atom(pair[0]), self.atom(pair[1])) {
            let (follows, w) = match facts.about(w) {
                Some(Fact::Follows(leader)) => (leader == v, leader),
                _ => (false, w),
            };
            let is_equal = self.sort(facts, v).is_some_and(|sort| {
                v == w || self.has_one_constant(sort) && self.holds(facts, w, sort)
            });
            return (follows || is_equal).then_some(()).ok_or(Refusal::DifferentValues);
        }
        match (pair.map(Value::content), pair.map(takes_argument)) {
            ([Content::Constr((i, v)), Content::Constr((j, w))], _)
                if i == j && v.len() == w.len() =>
            {
                out.extend(v.iter().zip(*w).map(|(&v, &w)| Task::Values(facts, [v, w], sites)));
            }
            (_, [Some(first), Some(second)]) if first == second => {
                let (own, twin) = (self.unknown(), self.unknown());
                let facts = facts.with(self.kernel.bump, twin, Fact::Follows(own));
                let sides = [(0, own), (1, twin)].map(|(side, atom)| {
                    let argument = first.then(|| self.value(atom));
                    self.enter(pair[side], argument, sites[side])
                });
                out.push(Task::Race(Race::new(facts, sides)));
            }
            _ => return Err(Refusal::DifferentValues),
        }
        Ok(())
    }

    fn has_one_constant(&self, sort: Sort) -> bool {
        use Head::*;
        matches!(
            self.sorts.node(sort),
            Node::Exactly(_)
                | Node::Form(Unit | True | False | Nil(Items::Data | Items::Entries), ..)
        )
    }

    /// The state just inside a call.
    fn enter(
        &mut self,
        function: Value<'k>,
        argument: Option<Value<'k>>,
        site: &'k Expr<'k>,
    ) -> Located<'k> {
        let bump = self.kernel.bump;
        if let Some((body, env)) = body(bump, (function, argument)) {
            return self.kernel.compute(body, env, Chain::EMPTY);
        }
        let frame = argument.map_or(Frame::Force, Frame::Field);
        self.kernel.resume(function, Chain::EMPTY.push(bump, (frame, site)), site)
    }
}

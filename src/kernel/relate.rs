//! The rules for values.
//!
//! ```text
//!                          v̄ ≈ w̄                   f ≈ g    v ≈ w
//! ───── Same      ───────────────────────      ─────────────────── Parts
//! v ≈ v           constr i v̄ ≈ constr i w̄           f v ≈ g w
//!
//! f ≈ g ⊢ f σ ≈ g σ, both calls entered, σ fresh
//! ────────────────────────────────────────────── Bodies
//!                     f ≈ g
//! ```

use super::chain::Chain;
use super::expr::Form;
use super::goal::{Goal, Kernel, Knowledge, Run, Values};
use super::link::{Refusal, Side};
use super::machine::{Frame, State, body};
use super::value::{Call, Content, Value};

impl<'k> Run<'k> {
    /// Both sides have failed, or both have returned and nothing is owed.
    pub(super) fn finish(&self, out: &mut Vec<Goal<'k>>) -> Result<(), Refusal> {
        match self.sides.map(|(state, _)| state) {
            [State::Failed, State::Failed] => {}
            [State::Returned(_), State::Returned(_)] if !self.debts.is_empty() => {
                return Err(Refusal::Owed);
            }
            [State::Returned(before), State::Returned(after)] => {
                out.push(self.values([before, after]))
            }
            _ => return Err(Refusal::DifferentOperations),
        }
        Ok(())
    }
}

/// The arguments of two calls, if they take one, and then the callees.
pub(super) fn call_parts<'k>(
    before: Call<'k>,
    after: Call<'k>,
) -> Option<impl Iterator<Item = [Value<'k>; 2]>> {
    let arguments = before.1.zip(after.1).map(<[_; 2]>::from);
    (before.1.is_some() == after.1.is_some())
        .then(|| arguments.into_iter().chain([[before.0, after.0]]))
}

impl<'k> Values<'k> {
    pub(super) fn same(&self) -> Result<(), Refusal> {
        self.pair[0].is(self.pair[1]).then_some(()).ok_or(Refusal::DifferentValues)
    }

    pub(super) fn parts(&self, out: &mut Vec<Goal<'k>>) -> Result<(), Refusal> {
        let goal = |pair| Goal::Values(Values { pair, ..*self });
        let (before, after): (&[_], &[_]) = match self.pair.map(Value::content) {
            [Content::Constr((i, v)), Content::Constr((j, w))] if i == j && v.len() == w.len() => {
                (v, w)
            }
            [Content::Partial(f, i, v), Content::Partial(g, j, w)]
                if (f, i, v.len()) == (g, j, w.len()) =>
            {
                (v, w)
            }
            [Content::Pair(v), Content::Pair(w)] => (v, w),
            [Content::Closure(f), Content::Closure(g)] => {
                let parts = f.made_by.zip(g.made_by).and_then(|(&f, &g)| call_parts(f, g));
                out.extend(parts.ok_or(Refusal::Inapplicable)?.map(goal));
                return Ok(());
            }
            _ => return Err(Refusal::DifferentValues),
        };
        out.extend(before.iter().zip(after).map(|(&v, &w)| goal([v, w])));
        Ok(())
    }
}

/// Whether a value that is known to be callable takes an argument, and not a force.
pub(super) fn takes_argument(value: Value<'_>) -> Option<bool> {
    match value.content() {
        Content::Closure(closure) => Some(matches!(closure.code.form, Form::Lam(_))),
        Content::Partial(builtin, forces, _) => Some(usize::from(forces) == builtin.forces()),
        _ => None,
    }
}

impl<'k> Kernel<'k> {
    /// The premise of `Bodies` can hold for a symbol only if the other side calls it too. If that
    /// side is well typed, the symbol is therefore callable.
    fn both_take_argument(&mut self, pair: [Value<'k>; 2]) -> Result<bool, Refusal> {
        match (pair.map(takes_argument), pair.map(Value::content)) {
            ([Some(before), Some(after)], _) if before == after => Ok(before),
            ([Some(takes), _], [_, Content::Symbol]) => {
                self.rely_on_types(Side::Before).map(|()| takes)
            }
            ([_, Some(takes)], [Content::Symbol, _]) => {
                self.rely_on_types(Side::After).map(|()| takes)
            }
            _ => Err(Refusal::DifferentValues),
        }
    }

    /// The checker may assume the goal inside its premise, so both calls are entered here: no use
    /// of the assumption can come before a step on each side. A closure that these calls make does
    /// not record them, or `Parts` would undo that step.
    pub(super) fn bodies(
        &mut self,
        values: &Values<'k>,
        facts: usize,
        out: &mut Vec<Goal<'k>>,
    ) -> Result<(), Refusal> {
        let calls = match values.pair.map(Value::content) {
            [Content::Call(&before), Content::Call(&after)] => [before, after],
            _ => {
                let argument = self.both_take_argument(values.pair)?.then(|| self.symbol());
                values.pair.map(|function| (function, argument))
            }
        };
        let sides = [0, 1].map(|side| {
            let (call, site) = (calls[side], values.sites[side]);
            if let Some((body, env)) = body(self.bump, call) {
                return self.compute(body, env, Chain::EMPTY);
            }
            let frame = call.1.map_or(Frame::Force, Frame::Field);
            self.resume(call.0, Chain::EMPTY.push(self.bump, (frame, site)), site)
        });
        let facts = values.known.facts.prefix(facts);
        out.push(Goal::Run(Run { sides, known: Knowledge::inheriting(facts), debts: &[] }));
        Ok(())
    }
}

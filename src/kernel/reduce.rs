//! The rules that rewrite one side, whatever the other is doing.
//!
//! ```text
//! o → t    Γ ⊢ E[t] ≈ u
//! ───────────────────── Reduce
//!     Γ ⊢ E[o] ≈ u
//!
//! Beta        (λx. t) v → t[v/x]             force (delay t) → t
//! Select      case (constr i v̄) t̄ → tᵢ v̄     ifThenElse True v w → v     and so on
//! Fold        b c̄ → its result or error      if every semantics variant agrees, and b ≠ trace
//! Commute     b v w → b w v
//! Negate      subtractInteger v c → addInteger v (−c)
//! Cancel      unIData (iData v) → v          and so on, if the side is well typed
//! DropTrace   trace m v → v                  if only the outcome is observed, and m is a string
//! ```

use super::chain::Chain;
use super::expr::Expr;
use super::goal::{Fact, Kernel, Knowledge, Run, Safety};
use super::link::{Reduction, Refusal, Side};
use super::machine::{Frame, Located, Op, Stack, State, body};
use super::shape::{Choice, Selected};
use super::value::{Content, Value};
use crate::ast::{Builtin, Constant, Integer};
use crate::eval::{Folded, fold};

impl Builtin {
    pub(crate) fn commutes(self) -> bool {
        use Builtin::*;
        matches!(
            self,
            AddInteger
                | MultiplyInteger
                | EqualsInteger
                | EqualsByteString
                | EqualsString
                | EqualsData
                | UnionValue
        )
    }
}

impl<'k> Kernel<'k> {
    /// Turns `run` into its one premise, or leaves it and refuses.
    #[inline(always)]
    pub fn reduce(
        &mut self,
        run: &mut Run<'k>,
        side: Side,
        reduction: Reduction,
    ) -> Result<(), Refusal> {
        let ((op, stack), site) = (run.waiting(side)?, run.sites()[side as usize]);
        let bump = self.bump;
        let waiting = |builtin, arguments: [Value<'k>; 2]| {
            (State::Waiting(Op::Builtin(builtin, bump.alloc(arguments)), stack), site)
        };
        let reduced = match (reduction, op) {
            (Reduction::Beta, Op::Call(call)) => {
                // The commonest case writes its result in place.
                let (body, env) = body(bump, call).ok_or(Refusal::Inapplicable)?;
                run.sides[side as usize] = if body.form.is_abstraction() {
                    let inner = self.close(body, env, None, Some(bump.alloc(call)));
                    self.resume(inner, stack, body)
                } else {
                    self.compute(body, env, stack)
                };
                return Ok(());
            }
            (Reduction::Select(fact), _) => self.select(run, side, fact),
            (Reduction::Fold, Op::Builtin(builtin, arguments)) => {
                self.fold(builtin, arguments, stack, site)
            }
            (Reduction::Commute, Op::Builtin(builtin, &[v, w])) if builtin.commutes() => {
                Some(waiting(builtin, [w, v]))
            }
            (Reduction::Negate, Op::Builtin(Builtin::SubtractInteger, &[v, w])) => {
                self.negated(w).map(|w| waiting(Builtin::AddInteger, [v, w]))
            }
            (Reduction::Cancel, Op::Builtin(builtin, arguments)) => {
                let (value, rest) =
                    self.cancel(builtin, arguments, stack).ok_or(Refusal::Inapplicable)?;
                self.rely_on_types(side)?;
                Some(self.resume(value, rest, site))
            }
            (Reduction::DropTrace, Op::Builtin(Builtin::Trace, &[message, value])) => {
                if !self.is_movable(op) {
                    return Err(Refusal::Observable);
                }
                if !matches!(message.constant(), Some(Constant::String(_))) {
                    self.rely_on_types(side)?;
                }
                Some(self.resume(value, stack, site))
            }
            _ => None,
        };
        run.sides[side as usize] = reduced.ok_or(Refusal::Inapplicable)?;
        Ok(())
    }

    /// A reduction of a side that has no other side, and no facts.
    pub fn reduce_alone(
        &mut self,
        side: Located<'k>,
        by: Reduction,
    ) -> Result<Located<'k>, Refusal> {
        let mut run =
            Run { sides: [side; 2], known: Knowledge::inheriting(Chain::EMPTY), debts: &[] };
        self.reduce(&mut run, Side::Before, by).map(|()| run.sides[0])
    }

    fn negated(&mut self, value: Value<'k>) -> Option<Value<'k>> {
        let &Constant::Integer(Integer::Small(amount)) = value.constant()? else { return None };
        Some(self.constant(Constant::Integer(Integer::new(self.arena, -i128::from(amount)))))
    }

    fn select(&mut self, run: &Run<'k>, side: Side, fact: Option<usize>) -> Option<Located<'k>> {
        let ((op, stack), site) = (run.waiting(side).ok()?, run.sites()[side as usize]);
        let (inspected, needed) = op.inspects()?;
        let shape = match fact.map(|position| run.fact(position)) {
            None => self.shape(inspected)?,
            Some(Ok(Fact::Is(symbol, shape))) if symbol.is(inspected) => shape,
            Some(_) => return None,
        };
        // A call that is done ahead may never return, and if it is repeated at another type, its
        // result has two types that no value has. The wrong number of fields would then be a cast.
        if let (Op::Case(_, (branches, _)), Some(_)) = (op, fact)
            && !shape.fits(branches, self.safety[side as usize] == Safety::Typed)
        {
            return None;
        }
        let bump = self.bump;
        let push = |stack: Stack<'k>, frame| stack.push(bump, (frame, site));
        Some(match op {
            Op::Case(_, &(branches, env)) => match shape.choice(branches)? {
                Choice::Reject => (State::Failed, site),
                Choice::Branch(arm, fields) => {
                    let stack = fields.iter().rev().copied().map(Frame::Field).fold(stack, push);
                    self.compute(&branches.arms[arm], env, stack)
                }
                Choice::BranchWithFields(arm, first) => {
                    let stack = push(push(stack, Frame::UnknownFields), Frame::Field(first));
                    self.compute(&branches.arms[arm], env, stack)
                }
            },
            Op::Builtin(builtin, arguments) => {
                match self.selected(builtin, arguments, needed?, shape)? {
                    Selected::Value(value) => self.resume(value, stack, site),
                    Selected::Failure => (State::Failed, site),
                    Selected::Again(arguments) => {
                        (State::Waiting(Op::Builtin(builtin, bump.alloc(arguments)), stack), site)
                    }
                }
            }
            Op::Call(_) => return None,
        })
    }

    fn fold(
        &mut self,
        builtin: Builtin,
        arguments: &[Value<'k>],
        stack: Stack<'k>,
        site: &'k Expr<'k>,
    ) -> Option<Located<'k>> {
        let constants: Vec<_> =
            arguments.iter().map(|argument| argument.constant()).collect::<Option<_>>()?;
        match fold(self.arena, builtin, &constants, &mut self.folding) {
            Folded::Value(constant) => {
                let value = self.constant(constant);
                Some(self.resume(value, stack, site))
            }
            Folded::Fails => Some((State::Failed, site)),
            Folded::Unknown => None,
        }
    }

    /// The value of taking apart the data that is being built, and the stack beyond that.
    fn cancel(
        &mut self,
        builder: Builtin,
        arguments: &[Value<'k>],
        stack: Stack<'k>,
    ) -> Option<(Value<'k>, Stack<'k>)> {
        use Builtin::*;
        let ((Frame::Function(next), _), rest) = stack.pop()? else { return None };
        let Content::Partial(destructor, ..) = next.content() else { return None };
        let value = match (destructor, builder, arguments) {
            (UnIData, IData, &[v])
            | (UnBData, BData, &[v])
            | (UnListData, ListData, &[v])
            | (UnMapData, MapData, &[v]) => v,
            // `constrData` may reject a tag that is not a machine word.
            (UnConstrData, ConstrData, &[tag, fields])
                if matches!(tag.constant(), Some(Constant::Integer(Integer::Small(0..)))) =>
            {
                self.value(Content::Pair(self.bump.alloc([tag, fields])))
            }
            _ => return None,
        };
        Some((value, rest))
    }
}

//! Proof by cases on an unknown value.
//!
//! ```text
//! for each shape S that σ can have:  Γ, σ is S ⊢ s ≈ t        Γ ⊢ E[τ] ≈ F[τ], τ fresh
//! ──────────────────────────────────────────────────────────────────────────────────── Split
//!                                  Γ ⊢ E[s] ≈ F[t]
//!
//! σ has fields for tᵢ ∈ Γ    tᵢ is no function    the side is well typed
//! ────────────────────────────────────────────────────────────────────── Absurd
//!                        Γ ⊢ E[case σ t̄] ≈ u
//! ```
//!
//! The link chooses `E` and `F`. The more that it leaves inside `s` and `t`, the more the rule
//! proves, and the more is proved once for each shape.

use super::chain::Chain;
use super::expr::{Branches, Expr, Form};
use super::goal::{Fact, Goal, Kernel, Run, Safety};
use super::link::{Refusal, Side};
use super::machine::{Frame, Op, Stack, State};
use super::shape::{Choice, Shape};
use super::value::{Content, look_up};
use crate::ast::TypeConstructor;
use crate::eval::Observe;
use crate::types::Scrutinee;

impl<'k> Kernel<'k> {
    pub(super) fn split(
        &mut self,
        run: &Run<'k>,
        side: Side,
        frames: [usize; 2],
        out: &mut Vec<Goal<'k>>,
    ) -> Result<(), Refusal> {
        let (op, stack) = run.waiting(side)?;
        let (symbol, needed) = op.inspects().ok_or(Refusal::Inapplicable)?;
        let Content::Symbol = symbol.content() else { return Err(Refusal::Inapplicable) };

        let (mut inner, mut outer) = (*run, [Chain::EMPTY; 2]);
        for (position, (state, _)) in inner.sides.iter_mut().enumerate() {
            if let State::Waiting(_, stack) = state {
                (*stack, outer[position]) = self.cut(*stack, frames[position]);
            }
        }
        let whole = outer.iter().all(|stack| stack.is_empty());
        if !whole {
            // What is owed is paid after the cases, which must then hold nothing observable.
            if !run.debts.is_empty() && self.observe != Observe::Outcome {
                return Err(Refusal::Owed);
            }
            inner.debts = &[];
        }

        let shapes = match (op, needed) {
            (Op::Case(_, (branches, _)), _) => {
                // A side that is ahead may already have failed, so the assumption is not used then.
                let assumed =
                    self.safety[side as usize] == Safety::Assumed && inner.debts.is_empty();
                let rejects_functions =
                    matches!(stack.top(), Some((Frame::Force | Frame::Case(..), _)));
                self.case_shapes(branches, assumed && rejects_functions)
            }
            (_, Some(ty)) => {
                let mut shapes = self.constant_shapes(ty).ok_or(Refusal::Inapplicable)?;
                shapes.extend(
                    (self.safety[side as usize] != Safety::Typed).then_some(Shape::Not(ty)),
                );
                shapes
            }
            _ => return Err(Refusal::Inapplicable),
        };
        for shape in shapes {
            out.push(Goal::Run(Run {
                known: self.learn(run.known, Fact::Is(symbol, shape)),
                ..inner
            }));
        }
        if !whole {
            let (result, sites) = (self.symbol(), run.sites());
            let sides = [0, 1].map(|side| self.resume(result, outer[side], sites[side]));
            out.push(Goal::Run(Run { sides, ..*run }));
        }
        Ok(())
    }

    /// Closes a case that a well-typed side cannot be in.
    pub(super) fn absurd(&mut self, run: &Run<'k>, side: Side, fact: usize) -> Result<(), Refusal> {
        let (
            (Op::Case(scrutinee, &(branches, env)), _),
            Fact::Is(symbol, Shape::Cased(count, Choice::BranchWithFields(arm, _))),
        ) = (run.waiting(side)?, run.fact(fact)?)
        else {
            return Err(Refusal::Inapplicable);
        };
        if !symbol.is(scrutinee) || count != branches.arms.len() {
            return Err(Refusal::NoSuchFact);
        }
        let takes_no_field = match branches.arms[arm].form {
            Form::Var(index) => match look_up(env, index).content() {
                Content::Closure(closure) => matches!(closure.code.form, Form::Delay(_)),
                content => matches!(content, Content::Constr(_) | Content::Constant(_)),
            },
            form => matches!(form, Form::Constr(_) | Form::Constant(_) | Form::Delay(_)),
        };
        takes_no_field.then_some(()).ok_or(Refusal::Inapplicable)?;
        self.rely_on_types(side)
    }

    /// The innermost `frames` frames, and the rest.
    pub(super) fn cut(&mut self, stack: Stack<'k>, frames: usize) -> (Stack<'k>, Stack<'k>) {
        if frames >= stack.len() {
            return (stack, Chain::EMPTY);
        }
        self.steps += frames;
        let inner: Vec<_> = stack.iter().take(frames).collect();
        let inner =
            inner.into_iter().rev().fold(Chain::EMPTY, |inner, frame| inner.push(self.bump, frame));
        (inner, stack.prefix(stack.len() - frames))
    }

    fn constant_shapes(&mut self, ty: TypeConstructor) -> Option<Vec<Shape<'k>>> {
        let mut two = || &*self.bump.alloc([self.symbol(), self.symbol()]);
        Some(match ty {
            TypeConstructor::Bool => vec![Shape::Bool(false), Shape::Bool(true)],
            TypeConstructor::Unit => vec![Shape::Unit],
            TypeConstructor::List => vec![Shape::Cons(two()), Shape::Nil],
            TypeConstructor::Pair => vec![Shape::Pair(two())],
            TypeConstructor::Data => (0..5).map(Shape::Data).collect(),
            _ => return None,
        })
    }

    /// Never empty: a value of an empty type is the result of something that did not return, and
    /// the other side must still be shown not to return.
    fn case_shapes(
        &mut self,
        branches: &Branches<'k>,
        result_is_no_function: bool,
    ) -> Vec<Shape<'k>> {
        let mut choices = vec![Choice::Reject];
        match branches.scrutinee {
            Some(Scrutinee::Sum(arities @ [_, ..])) => {
                return (0..)
                    .zip(arities)
                    .map(|(tag, &arity)| Shape::Constr(tag, self.symbols(arity)))
                    .collect();
            }
            Some(Scrutinee::Constant(ty)) => match self.constant_shapes(ty) {
                Some(shapes) => return shapes,
                None => {
                    choices.extend((0..branches.arms.len()).map(|arm| Choice::Branch(arm, &[])))
                }
            },
            _ => {
                for (arm, code) in branches.arms.iter().enumerate() {
                    if let Some(arity) = parameters(code).filter(|_| result_is_no_function) {
                        self.assumed = true;
                        choices.push(Choice::Branch(arm, self.symbols(arity)));
                    } else {
                        choices.extend([
                            Choice::Branch(arm, &[]),
                            Choice::BranchWithFields(arm, self.symbol()),
                        ]);
                    }
                }
            }
        }
        choices.into_iter().map(|choice| Shape::Cased(branches.arms.len(), choice)).collect()
    }
}

/// The `n` of `λx₁ … xₙ. v`, where `v` is a value that takes no argument. With fewer fields such a
/// branch gives a function, and with more it goes wrong.
fn parameters(mut branch: &Expr<'_>) -> Option<usize> {
    let mut count = 0;
    while let Form::Lam(body) = branch.form {
        (branch, count) = (body, count + 1);
    }
    let is_atom = |field: &Expr| {
        field.form.is_abstraction() || matches!(field.form, Form::Var(_) | Form::Constant(_))
    };
    match branch.form {
        Form::Delay(_) | Form::Constant(_) => Some(count),
        Form::Constr((_, fields)) => fields.iter().all(is_atom).then_some(count),
        _ => None,
    }
}

//! Runs one side until it waits for a link.
//!
//! These are the steps of the CEK machine that need no choice and have no effect. They are why
//! the name, place and order of a binding do not matter once its right side is a value, and why an
//! unused one leaves no trace.

use super::chain::Chain;
use super::expr::{Branches, Expr, Form};
use super::goal::Kernel;
use super::value::{Call, Content, Env, Value, look_up};
use crate::ast::Builtin;
use bumpalo::Bump;

/// What to do with the value being computed.
#[derive(Clone, Copy)]
pub(crate) enum Frame<'k> {
    /// `□ t`
    Argument(&'k Expr<'k>, Env<'k>),
    /// `v □`
    Function(Value<'k>),
    /// `□ v`
    Field(Value<'k>),
    /// `□ v̄`, for values of which even the number is unknown.
    UnknownFields,
    Force,
    /// `constr i v̄ □ t̄`
    Constr(u64, Chain<'k, Value<'k>>, &'k [&'k Expr<'k>], Env<'k>),
    Case(&'k Branches<'k>, Env<'k>),
    /// `let x = □ in t`
    Let(&'k Expr<'k>, Env<'k>),
}

/// Frames, each with the node that pushed it.
pub(crate) type Stack<'k> = Chain<'k, (Frame<'k>, &'k Expr<'k>)>;

/// Something that may fail, log or never end.
#[derive(Clone, Copy)]
pub(crate) enum Op<'k> {
    /// Of a symbol, or of a closure of the right kind.
    Call(Call<'k>),
    Builtin(Builtin, &'k [Value<'k>]),
    Case(Value<'k>, &'k Branches<'k>, Env<'k>),
}

#[derive(Clone, Copy)]
pub(crate) enum State<'k> {
    Waiting(Op<'k>, Stack<'k>),
    Returned(Value<'k>),
    Failed,
    /// At [`Frame::UnknownFields`], where no rule applies.
    Blocked,
}

/// A state, and the node that it is at.
pub(crate) type Located<'k> = (State<'k>, &'k Expr<'k>);

pub(super) enum Control<'k> {
    Compute(&'k Expr<'k>, Env<'k>),
    Return(Value<'k>),
}

impl Op<'_> {
    /// Whether it always ends and never logs, so that it can only fail or give a value.
    pub fn is_silent(self) -> bool {
        matches!(self, Op::Builtin(builtin, _) if builtin != Builtin::Trace)
    }

    /// Whether it can only take constants, and only give one.
    pub fn is_first_order(self) -> bool {
        use Builtin::*;
        matches!(self, Op::Builtin(builtin, _)
            if !matches!(builtin, IfThenElse | ChooseUnit | Trace | ChooseList | ChooseData))
    }
}

impl<'k> Kernel<'k> {
    pub(super) fn compute(
        &mut self,
        code: &'k Expr<'k>,
        env: Env<'k>,
        stack: Stack<'k>,
    ) -> Located<'k> {
        self.run(Control::Compute(code, env), stack, code)
    }

    pub(super) fn resume(
        &mut self,
        value: Value<'k>,
        stack: Stack<'k>,
        site: &'k Expr<'k>,
    ) -> Located<'k> {
        self.run(Control::Return(value), stack, site)
    }

    /// Ends within the size of the program, because it enters no function or delay.
    fn run(
        &mut self,
        mut control: Control<'k>,
        mut stack: Stack<'k>,
        mut site: &'k Expr<'k>,
    ) -> Located<'k> {
        loop {
            self.steps += 1;
            let next = match control {
                Control::Compute(code, env) => {
                    site = code;
                    self.enter(code, env, &mut stack)
                }
                Control::Return(value) => {
                    let Some(((frame, pusher), rest)) = stack.pop() else {
                        return (State::Returned(value), site);
                    };
                    (stack, site) = (rest, pusher);
                    self.leave(value, frame, site, &mut stack)
                }
            };
            match next {
                Ok(next) => control = next,
                Err(state) => return (state, site),
            }
        }
    }

    fn enter(
        &mut self,
        code: &'k Expr<'k>,
        env: Env<'k>,
        stack: &mut Stack<'k>,
    ) -> Result<Control<'k>, State<'k>> {
        let (first, frame) = match code.form {
            Form::Apply(function, argument) => (function, Frame::Argument(argument, env)),
            Form::Force(body) => (body, Frame::Force),
            Form::Constr(tag, [first, rest @ ..]) => {
                (*first, Frame::Constr(tag, Chain::EMPTY, rest, env))
            }
            Form::Case(scrutinee, branches) => (scrutinee, Frame::Case(branches, env)),
            Form::Let(right_side, body) => (right_side, Frame::Let(body, env)),
            Form::Rec(members, body) => return Ok(Control::Compute(body, self.tie(members, env))),
            Form::Var(index) => return Ok(Control::Return(look_up(env, index))),
            Form::Lam(_) | Form::Delay(_) => {
                return Ok(Control::Return(self.close(code, env, &[], None)));
            }
            Form::Constant(constant) => return Ok(self.give(Content::Constant(constant))),
            Form::Builtin(builtin) => return Ok(self.give(Content::Partial(builtin, 0, &[]))),
            Form::Constr(tag, []) => return Ok(self.give(Content::Constr(tag, &[]))),
            Form::Error => return Err(State::Failed),
        };
        *stack = stack.push(self.bump, (frame, code));
        Ok(Control::Compute(first, env))
    }

    fn give(&mut self, content: Content<'k>) -> Control<'k> {
        Control::Return(self.value(content))
    }

    fn tie(&mut self, members: &'k [&'k Expr<'k>], outer: Env<'k>) -> Env<'k> {
        let bump = self.bump;
        let env = members
            .iter()
            .fold(outer, |env, code| env.push(bump, self.close(code, outer, members, None)));
        env.iter()
            .take(members.len())
            .filter_map(Value::closure)
            .for_each(|closure| closure.env.set(env));
        env
    }

    fn leave(
        &mut self,
        value: Value<'k>,
        frame: Frame<'k>,
        site: &'k Expr<'k>,
        stack: &mut Stack<'k>,
    ) -> Result<Control<'k>, State<'k>> {
        let (next, env, frame) = match frame {
            Frame::Argument(argument, env) => (argument, env, Frame::Function(value)),
            Frame::Constr(tag, done, [next, rest @ ..], env) => {
                (*next, env, Frame::Constr(tag, done.push(self.bump, value), rest, env))
            }
            Frame::Constr(tag, done, [], _) => {
                let mut fields: Vec<_> = [value].into_iter().chain(done.iter()).collect();
                fields.reverse();
                return Ok(self.give(Content::Constr(tag, self.bump.alloc_slice_copy(&fields))));
            }
            Frame::Let(body, env) => return Ok(Control::Compute(body, env.push(self.bump, value))),
            Frame::Function(function) => return self.call((function, Some(value)), *stack),
            Frame::Field(field) => return self.call((value, Some(field)), *stack),
            Frame::Force => return self.call((value, None), *stack),
            Frame::Case(branches, env) => {
                return Err(State::Waiting(Op::Case(value, branches, env), *stack));
            }
            Frame::UnknownFields => return Err(State::Blocked),
        };
        *stack = stack.push(self.bump, (frame, site));
        Ok(Control::Compute(next, env))
    }

    fn call(&mut self, call: Call<'k>, stack: Stack<'k>) -> Result<Control<'k>, State<'k>> {
        let waiting = State::Waiting(Op::Call(call), stack);
        match (call.0.content(), call.1) {
            (Content::Symbol, _) => Err(waiting),
            (Content::Closure(closure), argument) => match (closure.code.form, argument) {
                (Form::Lam(_), Some(_)) | (Form::Delay(_), None) => Err(waiting),
                _ => Err(State::Failed),
            },
            (Content::Partial(builtin, forces, _), None) if forces < builtin.forces() => {
                Ok(self.give(Content::Partial(builtin, forces + 1, &[])))
            }
            (Content::Partial(builtin, forces, earlier), Some(argument))
                if forces == builtin.forces() =>
            {
                let all = self.bump.alloc_slice_fill_with(earlier.len() + 1, |i| {
                    *earlier.get(i).unwrap_or(&argument)
                });
                if all.len() == builtin.arity() {
                    return Err(State::Waiting(Op::Builtin(builtin, all), stack));
                }
                Ok(self.give(Content::Partial(builtin, forces, all)))
            }
            _ => Err(State::Failed),
        }
    }
}

/// The body that a call of a closure runs, and its environment. `None` for any other call.
pub(super) fn body<'k>(bump: &'k Bump, call: Call<'k>) -> Option<(&'k Expr<'k>, Env<'k>)> {
    let closure = call.0.closure()?;
    match (closure.code.form, call.1) {
        (Form::Lam(body), Some(argument)) => Some((body, closure.env.get().push(bump, argument))),
        (Form::Delay(body), None) => Some((body, closure.env.get())),
        _ => None,
    }
}

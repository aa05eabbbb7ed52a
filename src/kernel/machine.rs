//! Runs one side until it waits for a link.
//!
//! These are the steps of the CEK machine that need no choice and have no effect. They are why
//! the name, place and order of a binding do not matter once its right side is a value, and why an
//! unused one leaves no trace.

use super::chain::Chain;
use super::expr::{Branches, Expr, Form, Group};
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
    /// `constr i v̄ □ t̄`, with the values. The rest is in the node that pushed it.
    Constr(Chain<'k, Value<'k>>, Env<'k>),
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
    Case(Value<'k>, &'k (&'k Branches<'k>, Env<'k>)),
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
    pub fn compute(&mut self, code: &'k Expr<'k>, env: Env<'k>, stack: Stack<'k>) -> Located<'k> {
        self.run(Control::Compute(code, env), stack, code)
    }

    pub fn resume(
        &mut self,
        value: Value<'k>,
        stack: Stack<'k>,
        site: &'k Expr<'k>,
    ) -> Located<'k> {
        self.run(Control::Return(value), stack, site)
    }

    /// Ends within the size of the program, because it enters no function or delay. Most frames
    /// are popped before then, so they join `stack` only when the side waits.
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
                    self.enter(code, env)
                }
                Control::Return(value) => {
                    let older = || {
                        let (top, rest) = stack.pop()?;
                        stack = rest;
                        Some(top)
                    };
                    let Some((frame, pusher)) = self.pushed.pop().or_else(older) else {
                        return (State::Returned(value), site);
                    };
                    site = pusher;
                    self.leave(value, frame, site, stack)
                }
            };
            match next {
                Ok(next) => control = next,
                Err(state) => {
                    self.pushed.clear();
                    return (state, site);
                }
            }
        }
    }

    fn wait(&mut self, op: Op<'k>, stack: Stack<'k>) -> State<'k> {
        let push = |stack: Stack<'k>, &frame| stack.push(self.bump, frame);
        State::Waiting(op, self.pushed.iter().fold(stack, push))
    }

    fn enter(&mut self, code: &'k Expr<'k>, env: Env<'k>) -> Result<Control<'k>, State<'k>> {
        let (first, frame) = match code.form {
            Form::Apply([function, argument]) => (function, Frame::Argument(argument, env)),
            Form::Force(body) => (body, Frame::Force),
            Form::Constr((_, [first, ..])) => (first, Frame::Constr(Chain::EMPTY, env)),
            Form::Case((scrutinee, branches)) => (scrutinee, Frame::Case(branches, env)),
            Form::Let([right_side, body]) => (right_side, Frame::Let(body, env)),
            Form::Rec(group) => return Ok(Control::Compute(&group.body, self.tie(group, env))),
            Form::Var(index) => return Ok(Control::Return(look_up(env, index))),
            Form::Lam(_) | Form::Delay(_) => {
                return Ok(Control::Return(self.close(code, env, None, None)));
            }
            Form::Constant(constant) => return Ok(self.give(Content::Constant(constant))),
            Form::Builtin(builtin) => {
                return Ok(self.give(Content::Partial(builtin, 0, Value::NO_ARGUMENTS)));
            }
            Form::Constr(&(tag, [])) => {
                return Ok(self.give(Content::Constr(self.bump.alloc((tag, &[][..])))));
            }
            Form::Error => return Err(State::Failed),
        };
        self.pushed.push((frame, code));
        Ok(Control::Compute(first, env))
    }

    fn give(&mut self, content: Content<'k>) -> Control<'k> {
        Control::Return(self.value(content))
    }

    fn tie(&mut self, group: &'k Group<'k>, outer: Env<'k>) -> Env<'k> {
        let (bump, members) = (self.bump, group.members);
        let env = members
            .iter()
            .fold(outer, |env, code| env.push(bump, self.close(code, outer, Some(group), None)));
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
        stack: Stack<'k>,
    ) -> Result<Control<'k>, State<'k>> {
        let (next, env, frame) = match frame {
            Frame::Argument(argument, env) => (argument, env, Frame::Function(value)),
            Frame::Constr(done, env) => {
                let Form::Constr(&(tag, codes)) = site.form else {
                    unreachable!("it pushed the frame")
                };
                let Some(next) = codes.get(done.len() + 1) else {
                    let fields = self.bump.alloc_slice_fill_copy(codes.len(), value);
                    fields.iter_mut().rev().skip(1).zip(done.iter()).for_each(|(at, it)| *at = it);
                    return Ok(self.give(Content::Constr(self.bump.alloc((tag, &*fields)))));
                };
                (next, env, Frame::Constr(done.push(self.bump, value), env))
            }
            Frame::Let(body, env) => return Ok(Control::Compute(body, env.push(self.bump, value))),
            Frame::Function(function) => return self.call((function, Some(value)), stack),
            Frame::Field(field) => return self.call((value, Some(field)), stack),
            Frame::Force => return self.call((value, None), stack),
            Frame::Case(branches, env) => {
                return Err(self.wait(Op::Case(value, self.bump.alloc((branches, env))), stack));
            }
            Frame::UnknownFields => return Err(State::Blocked),
        };
        self.pushed.push((frame, site));
        Ok(Control::Compute(next, env))
    }

    #[inline(always)]
    fn call(&mut self, call: Call<'k>, stack: Stack<'k>) -> Result<Control<'k>, State<'k>> {
        match (call.0.content(), call.1) {
            (Content::Symbol, _) => Err(self.wait(Op::Call(call), stack)),
            (Content::Closure(closure), argument) => match (closure.code.form, argument) {
                (Form::Lam(_), Some(_)) | (Form::Delay(_), None) => {
                    Err(self.wait(Op::Call(call), stack))
                }
                _ => Err(State::Failed),
            },
            (Content::Partial(builtin, forces, _), None)
                if usize::from(forces) < builtin.forces() =>
            {
                Ok(self.give(Content::Partial(builtin, forces + 1, Value::NO_ARGUMENTS)))
            }
            (Content::Partial(builtin, forces, earlier), Some(argument))
                if usize::from(forces) == builtin.forces() =>
            {
                let all = self.bump.alloc_slice_fill_with(earlier.len() + 1, |i| {
                    *earlier.get(i).unwrap_or(&argument)
                });
                if all.len() == builtin.arity() {
                    return Err(self.wait(Op::Builtin(builtin, all), stack));
                }
                Ok(self.give(Content::Partial(builtin, forces, self.bump.alloc(&*all))))
            }
            _ => Err(State::Failed),
        }
    }
}

/// The body that a call of a closure runs, and its environment. `None` for any other call.
#[inline]
pub(crate) fn body<'k>(bump: &'k Bump, call: Call<'k>) -> Option<(&'k Expr<'k>, Env<'k>)> {
    let closure = call.0.closure()?;
    match (closure.code.form, call.1) {
        (Form::Lam(body), Some(argument)) => Some((body, closure.env.get().push(bump, argument))),
        (Form::Delay(body), None) => Some((body, closure.env.get())),
        _ => None,
    }
}

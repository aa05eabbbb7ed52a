//! Values that may be, or hold, unknowns.

use super::chain::Chain;
use super::expr::{Expr, Group};
use super::goal::Kernel;
use crate::ast::{Builtin, Constant};
use std::cell::Cell;

pub(crate) type Env<'k> = Chain<'k, Value<'k>>;

#[derive(Clone, Copy)]
pub(crate) struct Value<'k>(&'k (Content<'k>, usize));

/// Each has at most two words.
#[derive(Clone, Copy)]
pub(crate) enum Content<'k> {
    /// Any pair of related values, one on each side.
    Symbol,
    Constant(&'k Constant<'k>),
    Closure(&'k Closure<'k>),
    /// A builtin that has had this many forces, and these arguments, and wants more.
    Partial(Builtin, u8, &'k &'k [Value<'k>]),
    Constr(&'k (u64, &'k [Value<'k>])),
    /// A built-in pair with a part that is unknown.
    Pair(&'k [Value<'k>; 2]),
    /// A call that has not been made. It occurs only as one side of a goal.
    Call(&'k Call<'k>),
}

/// A function and its argument, or a delay and `None`.
pub(crate) type Call<'k> = (Value<'k>, Option<Value<'k>>);

pub(crate) struct Closure<'k> {
    /// A function or a delay.
    pub code: &'k Expr<'k>,
    /// Set a second time only to tie a recursive group.
    pub env: Cell<Env<'k>>,
    /// The recursive group that it belongs to.
    pub group: Option<&'k Group<'k>>,
    /// The call that made it in one step, as a curried function makes its inner functions.
    pub made_by: Option<&'k Call<'k>>,
}

impl<'k> Value<'k> {
    pub(super) const NO_ARGUMENTS: &'k &'k [Self] = &(&[] as &[Self]);

    pub fn content(self) -> Content<'k> {
        self.0.0
    }

    /// Values are numbered from 1 as they are made.
    pub fn serial(self) -> usize {
        self.0.1
    }

    pub fn closure(self) -> Option<&'k Closure<'k>> {
        match self.content() {
            Content::Closure(closure) => Some(closure),
            _ => None,
        }
    }

    pub fn constant(self) -> Option<&'k Constant<'k>> {
        match self.content() {
            Content::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The closure that it is, or that it calls.
    pub fn callee(self) -> Option<&'k Closure<'k>> {
        match self.content() {
            Content::Call((function, _)) => function.closure(),
            _ => self.closure(),
        }
    }

    /// Whether two values are one and the same, or are equal constants.
    pub fn is(self, other: Self) -> bool {
        self.serial() == other.serial()
            || self.constant().is_some_and(|c| Some(c) == other.constant())
    }
}

impl<'k> Kernel<'k> {
    #[inline]
    pub fn value(&mut self, content: Content<'k>) -> Value<'k> {
        self.clock += 1;
        Value(self.bump.alloc((content, self.clock)))
    }

    pub fn symbol(&mut self) -> Value<'k> {
        self.value(Content::Symbol)
    }

    pub fn symbols(&mut self, count: usize) -> &'k [Value<'k>] {
        self.bump.alloc_slice_fill_with(count, |_| self.symbol())
    }

    pub fn constant(&mut self, constant: Constant<'k>) -> Value<'k> {
        self.value(Content::Constant(self.arena.alloc(constant)))
    }

    #[inline]
    pub fn close(
        &mut self,
        code: &'k Expr<'k>,
        env: Env<'k>,
        group: Option<&'k Group<'k>>,
        made_by: Option<&'k Call<'k>>,
    ) -> Value<'k> {
        let closure = self.bump.alloc(Closure { code, env: Cell::new(env), group, made_by });
        self.value(Content::Closure(closure))
    }
}

/// The value of a de Bruijn index.
pub(super) fn look_up<'k>(env: Env<'k>, index: usize) -> Value<'k> {
    env.get(env.len() - 1 - index).expect("erasure makes only indices that are bound")
}

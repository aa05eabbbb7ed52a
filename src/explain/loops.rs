//! Notices that a call has come round again, however the compiler ties its knots, and starts it
//! afresh as a loop in whatever had changed.

use super::tree::Head;
use super::unfold::{Env, Outcome, Stop, Unfolder, Value};
use crate::ast::Builtin;
use crate::kernel::{Expr, Form};
use hashbrown::HashMap;
use std::rc::Rc;

/// How far into functions one looks to tell a recursive call from another use of the same code,
/// and to tell whether a value has changed.
const LIKENESS: usize = 3;
const SAMENESS: usize = 8;
/// How many uses of one body as a loop are remembered.
const MOST_KNOWN: usize = 8;
/// How many rounds are simply run, while every test in them is of what is known.
const MOST_ROUNDS: usize = 40;

/// Of some variables of a body, the outermost first.
type Indices = Rc<[usize]>;

/// A call that has not returned.
#[derive(Clone)]
struct Active<'k> {
    env: Env<'k>,
    /// If it is a loop, its level and the indices of its variables.
    looping: Option<(usize, Indices)>,
    depth: usize,
    /// [`Unfolder::undecided`] when it was made.
    undecided: usize,
}

/// Each table is by the address of a body.
#[derive(Default)]
pub(super) struct Recursion<'k> {
    active: HashMap<usize, Vec<Active<'k>>>,
    /// Earlier calls that turned out to be loops, so that their like need not start twice.
    known: HashMap<usize, Vec<(Env<'k>, Indices)>>,
    free: HashMap<usize, Indices>,
    free_in_parts: HashMap<usize, Vec<usize>>,
    depth: usize,
}

fn at<'k>(env: Env<'k>, index: usize) -> Value<'k> {
    env.get(env.len() - 1 - index).expect("a free variable is bound")
}

impl<'k> Unfolder<'_, 'k> {
    fn free_in(&mut self, code: &Expr<'k>) -> Indices {
        let Recursion { free, free_in_parts, .. } = &mut self.recursion;
        let entry = free.entry(code.address()).or_insert_with(|| {
            let mut found = Vec::new();
            code.free_variables(0, &mut found, free_in_parts);
            found.sort_unstable_by(|a, b| b.cmp(a));
            found.dedup();
            found.into()
        });
        self.trees.spend(1 + entry.len() / 4);
        entry.clone()
    }

    /// Whether two values are the same; or, unless `is_strict`, have the same functions in them.
    fn agree(&mut self, pair: [Value<'k>; 2], is_strict: bool, depth: usize) -> bool {
        let Some(inner) = depth.checked_sub(1).filter(|_| self.trees.spend(1).is_some()) else {
            return !is_strict;
        };
        let mut all = |a: &[Value<'k>], b: &[Value<'k>]| {
            a.len() == b.len()
                && a.iter().zip(b).all(|(&a, &b)| self.agree([a, b], is_strict, inner))
        };
        match pair {
            [Value::Closure(a), Value::Closure(b)] if std::ptr::eq(a, b) => true,
            [Value::Closure(a), Value::Closure(b)] if std::ptr::eq(a.code, b.code) => {
                // A continuation holds the last one, and so is never the same twice.
                !is_strict && matches!(a.code.form, Form::Delay(_))
                    || self.free_in(a.code).iter().all(|&index| {
                        self.agree([a, b].map(|it| at(it.env.get(), index)), is_strict, inner)
                    })
            }
            [Value::Closure(_), _] | [_, Value::Closure(_)] => false,
            [Value::Partial(f, _, a), Value::Partial(g, _, b)] => f == g && all(a, b),
            _ if !is_strict => true,
            [Value::Tree(a), Value::Tree(b)] => a.key == b.key,
            [Value::Constr(i, a), Value::Constr(j, b)] => {
                i == j && (std::ptr::eq(a, b) || all(a, b))
            }
            [Value::Choice(_, a), Value::Choice(_, b)] => std::ptr::eq(a, b),
            _ => false,
        }
    }

    /// Whether two calls of a body have the same functions around them, but at `varying`.
    fn are_alike(&mut self, body: &Expr<'k>, envs: [Env<'k>; 2], varying: &[usize]) -> bool {
        let free = self.free_in(body);
        let mut fixed = free.iter().filter(|it| !varying.contains(it));
        fixed.all(|&index| self.agree(envs.map(|it| at(it, index)), false, LIKENESS))
    }

    /// Runs the body of a function or delay.
    pub fn enter(
        &mut self,
        body: &'k Expr<'k>,
        env: Env<'k>,
        site: &'k Expr<'k>,
    ) -> Outcome<Value<'k>> {
        if body.form.is_abstraction() {
            return self.eval(body, env);
        }
        let outer = self.recursion.active.get(&body.address()).cloned().unwrap_or_default();
        let is_decided = |it: &Active<'k>| it.looping.is_none() && it.undecided == self.undecided;
        let is_run = outer.len() < MOST_ROUNDS && outer.last().is_some_and(is_decided);
        for active in outer.iter().rev().filter(|_| !is_run) {
            let varying = active.looping.as_ref().map_or(&[][..], |it| &it.1);
            if self.are_alike(body, [active.env, env], varying) {
                return self.again(active, &outer, (body, env), site);
            }
        }
        let known = self.recursion.known.get(&body.address()).cloned().unwrap_or_default();
        let may_be_run = |&index: &usize| {
            matches!(at(env, index), Value::Tree(it) if it.constant().is_some() || it.call_of(Builtin::MkCons).is_some())
                || matches!(at(env, index), Value::Constr(..))
        };
        let mut known = known.into_iter().filter(|it| !is_run && !it.1.iter().any(may_be_run));
        let like = known.rfind(|it| self.are_alike(body, [it.0, env], &it.1));
        let (mut varying, depth) = (like.map(|it| it.1), self.recursion.depth);
        loop {
            let outcome = match varying {
                None => self.block(body, |it| it.activate(body, env, None)),
                Some(varying) => self.as_loop(body, env, varying, site),
            };
            match outcome {
                Err(Stop::Recurs(own, changed)) if own == depth => {
                    let changed: Indices = changed.into();
                    let known = self.recursion.known.entry(body.address()).or_default();
                    known.push((env, changed.clone()));
                    known.drain(..known.len().saturating_sub(MOST_KNOWN));
                    varying = Some(changed);
                }
                outcome => return self.settle(outcome?),
            }
        }
    }

    fn activate(
        &mut self,
        body: &'k Expr<'k>,
        env: Env<'k>,
        looping: Option<(usize, Indices)>,
    ) -> Outcome<Value<'k>> {
        let (depth, is_loop) = (self.recursion.depth, looping.is_some());
        let active = Active { env, looping, depth, undecided: self.undecided };
        self.recursion.active.entry(body.address()).or_default().push(active);
        self.recursion.depth += 1;
        let mut outcome = self.eval(body, env);
        // A function that a loop returns may call it again.
        if is_loop {
            outcome = outcome.and_then(|it| self.tree(it, body)).map(Value::Tree);
        }
        self.recursion.depth = depth;
        self.recursion.active.get_mut(&body.address()).and_then(Vec::pop);
        outcome
    }

    /// `all` are the active calls of the body, outermost first.
    fn again(
        &mut self,
        active: &Active<'k>,
        all: &[Active<'k>],
        (body, env): (&'k Expr<'k>, Env<'k>),
        site: &'k Expr<'k>,
    ) -> Outcome<Value<'k>> {
        let (varying, free) =
            (active.looping.as_ref().map_or(&[][..], |it| &it.1), self.free_in(body));
        let changes = |index: &usize| {
            varying.contains(index)
                || !self.agree([active.env, env].map(|it| at(it, *index)), true, SAMENESS)
        };
        let changed: Vec<_> = free.iter().copied().filter(changes).collect();
        match active.looping {
            Some((level, _)) if changed == varying => {
                let values: Vec<_> = varying.iter().map(|&index| at(env, index)).collect();
                let parts = self.all(&values, site)?;
                Ok(Value::Tree(self.trees.node(Head::Again(level), &parts, site)))
            }
            _ => {
                // A continuation that changes makes the first rounds look unlike the rest.
                let first = all.iter().find(|it| self.are_alike(body, [it.env, env], &changed));
                let first = first.unwrap_or(active);
                let earlier = first.looping.as_ref().map_or(&[][..], |it| &it.1);
                let varies = |it: &usize| changed.contains(it) || earlier.contains(it);
                let varying: Vec<_> = free.iter().copied().filter(varies).collect();
                Err(match first.looping.is_some() && varying == earlier {
                    true => Stop::Recurs(active.depth, changed),
                    false => Stop::Recurs(first.depth, varying),
                })
            }
        }
    }

    fn as_loop(
        &mut self,
        body: &'k Expr<'k>,
        env: Env<'k>,
        varying: Indices,
        site: &'k Expr<'k>,
    ) -> Outcome<Value<'k>> {
        let firsts: Vec<_> = varying.iter().map(|&index| at(env, index)).collect();
        let firsts = self.all(&firsts, site)?;
        let (level, rest) = self.under(varying.len(), site, |it, level, variables| {
            variables.iter().zip(&firsts).for_each(|(it, first)| it.sort.set(first.sort.get()));
            let replaced = varying.first().map_or(0, |outermost| outermost + 1);
            it.trees.spend(replaced);
            let env = (0..replaced).rfold(env.prefix(env.len() - replaced), |inner, index| {
                let variable = varying.iter().position(|&it| it == index);
                let value =
                    variable.map_or_else(|| at(env, index), |it| Value::Tree(variables[it]));
                inner.push(it.trees.bump, value)
            });
            it.activate(body, env, Some((level, varying.clone())))
        })?;
        Ok(Value::Tree(self.trees.node(Head::Loop(level), &[firsts, rest].concat(), site)))
    }
}

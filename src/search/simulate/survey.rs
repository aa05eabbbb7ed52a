//! Finds the functions that recur, however the compiler ties its knots, by running each program
//! down every branch with nothing known of any constant.

use crate::kernel::{
    Chain, Content, Env, Expr, Form, Frame, Kernel, Located, Op, Reduction, Stack, State, Value,
    body,
};
use crate::search::nodes::NodeSet;
use crate::search::one_shot;
use hashbrown::HashSet;

const BASE_STEPS: usize = 100_000;
const STEPS_PER_NODE: usize = 100;
const MOST_STEPS: usize = 3_000_000;
/// A function this small only passes a call on, as a fixed-point combinator does.
const WRAPPER: u32 = 8;
/// How many signs of recursion make it certain.
const SAME: usize = 3;

/// A call that has not returned.
#[derive(Clone, Copy)]
struct Active<'k> {
    code: &'k Expr<'k>,
    env: Env<'k>,
    stack: Stack<'k>,
    /// A digest of where it and the calls around it were made.
    context: usize,
}

struct Survey<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    bindings: NodeSet,
    loops: NodeSet,
    seen: HashSet<usize>,
    pending: Vec<(Located<'k>, Chain<'k, Active<'k>>)>,
}

pub(super) fn loops<'k>(kernel: &mut Kernel<'k>, programs: &[[&'k Expr<'k>; 2]]) -> NodeSet {
    let mut loops = NodeSet::default();
    for &pair in programs {
        let (bindings, seen, pending) = (one_shot::find(pair, false), HashSet::new(), Vec::new());
        let mut survey = Survey { kernel, bindings, loops, seen, pending };
        pair.into_iter().for_each(|code| survey.explore(code));
        loops = survey.loops;
    }
    loops
}

fn mix(digest: usize, more: usize) -> usize {
    (digest.rotate_left(23) ^ more).wrapping_mul(0x9e37_79b1)
}

impl<'k> Survey<'_, 'k> {
    fn explore(&mut self, code: &'k Expr<'k>) {
        let allowed = (BASE_STEPS + STEPS_PER_NODE * code.size as usize).min(MOST_STEPS);
        let limit = self.kernel.steps + allowed;
        self.pending = vec![(self.kernel.compute(code, Chain::EMPTY, Chain::EMPTY), Chain::EMPTY)];
        while let Some(((state, site), mut active)) = self.pending.pop()
            && self.kernel.steps < limit
        {
            let next = match state {
                State::Waiting(op, stack) => {
                    while let Some((_, rest)) = active.pop().filter(|it| !stack.extends(it.0.stack))
                    {
                        active = rest;
                    }
                    self.successors(op, stack, site, &mut active)
                }
                State::Returned(value) => Vec::from_iter(self.called(value, Chain::EMPTY, site)),
                State::Failed | State::Blocked => Vec::new(),
            };
            self.pending.extend(next.into_iter().map(|it| (it, active)));
        }
    }

    fn unknown(&mut self, stack: Stack<'k>, site: &'k Expr<'k>) -> Located<'k> {
        let symbol = self.kernel.symbol();
        self.kernel.resume(symbol, stack, site)
    }

    /// The frames that give code an unknown value for each of its parameters.
    fn saturating(&mut self, mut code: &'k Expr<'k>, stack: Stack<'k>) -> Stack<'k> {
        let mut frames = Vec::new();
        while let Form::Lam(inner) | Form::Delay(inner) = code.form {
            let is_function = matches!(code.form, Form::Lam(_));
            frames.push((
                if is_function { Frame::Field(self.kernel.symbol()) } else { Frame::Force },
                code,
            ));
            code = inner;
        }
        frames.into_iter().rev().fold(stack, |stack, frame| stack.push(self.kernel.bump, frame))
    }

    fn called(
        &mut self,
        value: Value<'k>,
        stack: Stack<'k>,
        site: &'k Expr<'k>,
    ) -> Option<Located<'k>> {
        let stack = self.saturating(value.closure()?.code, stack);
        Some(self.kernel.resume(value, stack, site))
    }

    fn successors(
        &mut self,
        op: Op<'k>,
        stack: Stack<'k>,
        site: &'k Expr<'k>,
        active: &mut Chain<'k, Active<'k>>,
    ) -> Vec<Located<'k>> {
        let context = active.top().map_or(0, |it| it.context);
        match op {
            Op::Call(call) if call.0.closure().is_some() => {
                return Vec::from_iter(self.enter(call, stack, site, active));
            }
            Op::Case(value, _) if matches!(value.content(), Content::Constr(_)) => {
                return Vec::from_iter(
                    self.kernel
                        .reduce_alone((State::Waiting(op, stack), site), Reduction::Select(None)),
                );
            }
            _ if op.is_first_order() => return vec![self.unknown(stack, site)],
            _ => {}
        }
        let frames = stack.iter().take(32).map(|(_, site)| site.number());
        if !self.seen.insert(frames.fold(mix(context, site.number()), mix)) {
            return Vec::new();
        }
        match op {
            Op::Builtin(_, values) => {
                values[1..].iter().map(|&it| self.kernel.resume(it, stack, site)).collect()
            }
            Op::Case(_, &(branches, env)) => Vec::from_iter(branches.arms.iter().map(|arm| {
                let is_function = matches!(arm.form, Form::Lam(_));
                let stack = if is_function { self.saturating(arm, stack) } else { stack };
                self.kernel.compute(arm, env, stack)
            })),
            Op::Call((_, argument)) => {
                let inside = argument.and_then(|it| self.called(it, stack, site));
                inside.into_iter().chain([self.unknown(stack, site)]).collect()
            }
        }
    }

    fn enter(
        &mut self,
        call: (Value<'k>, Option<Value<'k>>),
        stack: Stack<'k>,
        site: &'k Expr<'k>,
        active: &mut Chain<'k, Active<'k>>,
    ) -> Option<Located<'k>> {
        let (code, (inner, env)) = (call.0.closure()?.code, body(self.kernel.bump, call)?);
        if !inner.form.is_abstraction() && !self.bindings.contains(code) {
            self.kernel.steps += active.len() / 8;
            let is_own = |it: &Active<'k>| it.code.address() == code.address();
            let outer: Vec<_> = active.iter().filter(is_own).collect();
            let likeness =
                outer.iter().map(|it| self.likeness(inner, [it.env, env])).sum::<usize>();
            let recurs = outer.len() > 32 || code.size > WRAPPER && likeness >= SAME;
            if recurs {
                self.loops.insert(code);
                return Some(self.unknown(stack, site));
            }
            let context = active.top().map_or(0, |it| it.context);
            let context = if call.1.is_some() { mix(context, site.number()) } else { context };
            *active = active.push(self.kernel.bump, Active { code, env, stack, context });
        }
        Some(self.kernel.compute(inner, env, stack))
    }

    /// A function that is used inside itself with other functions, as in a fold of folds, need not
    /// recur. If only what they capture differs, it is a sign that it does.
    fn likeness(&mut self, code: &Expr<'_>, envs: [Env<'k>; 2]) -> usize {
        let identities = &mut self.kernel.identities;
        let free = identities.free_in(code);
        let each = free.iter().map(|place| {
            let functions =
                envs.map(|env| env.get(env.len() - 1 - place).filter(|it| it.closure().is_some()));
            match (functions, functions.map(|it| Some(it?.closure()?.code.address()))) {
                ([Some(first), Some(second)], [a, b])
                    if identities.of(first) != identities.of(second) =>
                {
                    usize::from(a == b)
                }
                _ => SAME,
            }
        });
        each.min().unwrap_or(SAME)
    }
}

//! Finds the functions that recur, however the compiler ties its knots, by running each program
//! down every branch with nothing known of any constant.

use super::values::{WRAPPER, function_code, is_continuation, is_knot, mix};
use crate::kernel::{
    Chain, Content, Env, Expr, Form, Frame, Kernel, Located, Op, Reduction, Stack, State, Value,
    body,
};
use crate::search::nodes::NodeSet;
use crate::search::one_shot;
use hashbrown::{HashMap, HashSet};

const BASE_STEPS: usize = 100_000;
const STEPS_PER_NODE: usize = 100;
const MOST_STEPS: usize = 3_000_000;
/// How many signs of recursion make it certain.
const SAME: usize = 3;
/// How many calls inside one another make it certain, whatever they were given.
const DEEPEST: usize = 32;
/// How many of the youngest variables around a function are taken for its parameters.
const PARAMETERS: usize = 4;
/// How many make it a loop of its own, although another lies between them.
const HEADLESS: usize = 6;
/// How often a function is entered with the same code around it.
const MOST_ENTRIES: usize = 12;

/// The functions whose bodies come round again.
#[derive(Default)]
pub(super) struct Loops {
    found: NodeSet,
    /// Those that have been looked at for the means to call themselves.
    inspected: NodeSet,
}

impl Loops {
    /// Whether this is a call of a loop. The survey may not have reached it.
    pub fn is_called<'k>(
        &mut self,
        kernel: &mut Kernel<'k>,
        call: (Value<'k>, Option<Value<'k>>),
    ) -> bool {
        let Some(code) = call.0.closure().map(|it| it.code) else { return false };
        if !self.inspected.contains(code)
            && has_operand(call)
            && self.inspected.insert(code)
            && is_tied(kernel, call)
        {
            self.found.insert(code);
        }
        self.found.contains(code)
    }
}

/// Whether a call has something to recur on. What ties the knots of a group has only functions.
fn has_operand((callee, last): (Value<'_>, Option<Value<'_>>)) -> bool {
    let mut earlier =
        callee.closure().into_iter().flat_map(|it| it.env.get().iter().take(PARAMETERS));
    last.is_some_and(|it| {
        it.closure().is_none() || earlier.any(|it| matches!(it.content(), Content::Symbol))
    })
}

/// Whether the body that a call runs has the means to call itself.
fn is_tied<'k>(kernel: &mut Kernel<'k>, call: (Value<'k>, Option<Value<'k>>)) -> bool {
    body(kernel.bump, call).is_some_and(|(code, env)| {
        code.size >= WRAPPER && !code.form.is_abstraction() && {
            let free = kernel.identities.free_in(code);
            let mut values = free.iter().filter_map(|place| env.get(env.len() - 1 - place));
            values.any(|value| is_knot(kernel, value, code))
        }
    })
}

/// A call that has not returned.
#[derive(Clone, Copy)]
struct Active<'k> {
    code: &'k Expr<'k>,
    env: Env<'k>,
    stack: Stack<'k>,
    /// A digest of where it and the calls around it were made.
    context: usize,
    /// The serial of a value that was made then.
    time: usize,
}

struct Survey<'a, 'k> {
    kernel: &'a mut Kernel<'k>,
    bindings: NodeSet,
    loops: Loops,
    seen: HashSet<usize>,
    entries: HashMap<usize, usize>,
    pending: Vec<(Located<'k>, Chain<'k, Active<'k>>)>,
}

pub(super) fn loops<'k>(kernel: &mut Kernel<'k>, programs: &[[&'k Expr<'k>; 2]]) -> Loops {
    let mut loops = Loops::default();
    for &pair in programs {
        let (bindings, (seen, entries, pending)) =
            (one_shot::find(pair, false), Default::default());
        let mut survey = Survey { kernel, bindings, loops, seen, entries, pending };
        pair.into_iter().for_each(|code| survey.explore(code));
        loops = survey.loops;
    }
    loops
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
                let code = match arm.form {
                    Form::Var(index) => env
                        .get(env.len() - 1 - index)
                        .and_then(Value::closure)
                        .map_or(arm, |it| it.code),
                    _ => arm,
                };
                let is_function = matches!(code.form, Form::Lam(_));
                let stack = if is_function { self.saturating(code, stack) } else { stack };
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
        let (code, (inner, mut env)) = (call.0.closure()?.code, body(self.kernel.bump, call)?);
        if !inner.form.is_abstraction() && !self.bindings.contains(code) {
            self.kernel.steps += active.len() / 8;
            let is_own = |it: &Active<'k>| it.code.address() == code.address();
            let outer: Vec<_> = active.iter().filter(is_own).collect();
            let is_loop = self.loops.is_called(self.kernel, call);
            // One head is enough for a cycle, unless each round makes it anew.
            let mut between = active.iter().take_while(|it| !is_own(it));
            let has_head = !is_loop
                && outer.len() < HEADLESS
                && between.any(|it| self.loops.found.contains(it.code));
            let likeness =
                outer.iter().map(|it| self.likeness(inner, [it.env, env], is_loop)).sum::<usize>();
            let recurs =
                outer.len() > DEEPEST || code.size > WRAPPER && likeness >= SAME && !has_head;
            if recurs {
                self.loops.found.insert(code);
                // The first round may have taken only the branch for the value that it was given.
                match self.forgetting_constructors(inner, [outer[0].env, env]) {
                    Some(general) if outer.len() <= DEEPEST => {
                        let since = active.iter().take_while(|it| !is_own(it)).count();
                        (env, *active) = (general, active.prefix(active.len() - since));
                    }
                    _ => return Some(self.pass_over(call.1, stack, site)),
                }
            }
            if call.1.is_some() && self.is_well_trodden(inner, env) {
                return Some(self.pass_over(call.1, stack, site));
            }
            // A call that ends by forcing an older delay has returned to its continuation.
            let is_over =
                |it: &Active<'k>| it.stack.len() == stack.len() && it.time > call.0.serial();
            while let Some((_, rest)) = active.pop().filter(|it| call.1.is_none() && is_over(&it.0))
            {
                *active = rest;
            }
            let time = self.kernel.symbol().serial();
            let context = active.top().map_or(0, |it| it.context);
            let context = if call.1.is_some() { mix(context, site.number()) } else { context };
            *active = active.push(self.kernel.bump, Active { code, env, stack, context, time });
        }
        Some(self.kernel.compute(inner, env, stack))
    }

    /// Goes on after a call that is not entered, by way of any continuation that it is given.
    fn pass_over(
        &mut self,
        last: Option<Value<'k>>,
        stack: Stack<'k>,
        site: &'k Expr<'k>,
    ) -> Located<'k> {
        let Some(delay) = last.filter(|&it| is_continuation(it)) else {
            return self.unknown(stack, site);
        };
        self.kernel.resume(delay, stack.push(self.kernel.bump, (Frame::Force, site)), site)
    }

    /// The later environment with a symbol for each `constr` that has changed, if one has.
    fn forgetting_constructors(&mut self, code: &Expr<'_>, envs: [Env<'k>; 2]) -> Option<Env<'k>> {
        let (free, [_, env]) = (self.kernel.identities.free_in(code), envs);
        let has_changed = |place: &usize| match envs.map(|env| env.get(env.len() - 1 - place)) {
            [Some(old), Some(new)] => matches!(new.content(), Content::Constr(_)) && !old.is(new),
            _ => false,
        };
        let changed: Vec<_> = free.iter().copied().filter(has_changed).collect();
        let depth = changed.last()? + 1;
        let mut values: Vec<_> = env.iter().take(depth).collect();
        changed.into_iter().for_each(|place| values[place] = self.kernel.symbol());
        let outer = env.prefix(env.len() - depth);
        Some(values.into_iter().rev().fold(outer, |env, it| env.push(self.kernel.bump, it)))
    }

    /// Counts a call, and tells whether enough like it have been followed.
    fn is_well_trodden(&mut self, code: &Expr<'_>, env: Env<'k>) -> bool {
        let free = self.kernel.identities.free_in(code);
        self.kernel.steps += free.len() / 8;
        let values = free.iter().filter_map(|place| env.get(env.len() - 1 - place));
        let codes = values.filter_map(function_code);
        let entries = self.entries.entry(codes.fold(code.number(), mix)).or_default();
        *entries += 1;
        *entries > MOST_ENTRIES && code.size > WRAPPER
    }

    /// A function that is used inside itself with other functions, as in a fold of folds, need not
    /// recur. If only what they capture differs, it is a sign that it does.
    fn likeness(&mut self, code: &Expr<'_>, envs: [Env<'k>; 2], is_loop: bool) -> usize {
        let identities = &mut self.kernel.identities;
        let free = identities.free_in(code);
        let each = free.iter().map(|place| {
            let functions = envs.map(|env| {
                env.get(env.len() - 1 - place).filter(|&it| function_code(it).is_some())
            });
            match (functions, functions.map(|it| function_code(it?))) {
                ([_, Some(second)], _) if is_loop && is_continuation(second) => SAME,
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

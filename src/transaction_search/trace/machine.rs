//! A plain CEK machine whose constants carry their [`Origin`].

use super::code::{Code, Op};
use super::{End, Origin, Recorder, Trace, Traced};
use crate::ast::{Builtin, Constant, Data};
use bumpalo::Bump;

/// Calls nested deeper than this share the place of the one around them.
const DEEPEST_CALL: u32 = 40;

#[derive(Clone, Copy)]
enum Val<'r> {
    Constant(Traced<'r>),
    /// Each with its body.
    Lambda(u32, Env<'r>),
    Delay(u32, Env<'r>),
    /// With the forces and the arguments that it still needs, and those that it has.
    Builtin(Builtin, u8, u8, Env<'r>),
    Constr(u64, &'r [Val<'r>], Origin),
}

type Env<'r> = Option<&'r Binding<'r>>;

/// A list with a second link that skips ahead, so that a look-up takes logarithmic time.
#[derive(Clone, Copy)]
struct Binding<'r> {
    value: Val<'r>,
    level: u32,
    outer: Env<'r>,
    skip: Env<'r>,
}

/// The calls that led here, with each function in it once, so that all rounds of a loop are alike.
#[derive(Clone, Copy)]
struct Callers<'r> {
    hash: u32,
    function: u32,
    depth: u32,
    outer: Option<&'r Callers<'r>>,
}

enum Frame<'r> {
    Argument(u32, Env<'r>),
    Function(Val<'r>),
    Given(Val<'r>),
    Let(u32, Env<'r>),
    Force,
    /// With the position of the next field.
    Fields(u32, Env<'r>),
    Case(Env<'r>),
}

enum State<'r> {
    Compute(u32, Env<'r>),
    Return(Val<'r>),
}

struct Machine<'m, 'r> {
    code: &'r Code<'r>,
    bump: &'r Bump,
    recorder: &'m mut Recorder<'r>,
    /// Each with its site, and the way by which that was reached.
    frames: Vec<(Frame<'r>, u32, Way<'r>)>,
    fields: Vec<Val<'r>>,
    way: Way<'r>,
}

#[derive(Clone, Copy)]
struct Way<'r> {
    callers: &'r Callers<'r>,
    /// The test that chose the innermost branch.
    guard: Origin,
}

/// Runs a script on the recorder's arguments for at most `limit` steps. Places depend on `seed`.
pub(in crate::transaction_search) fn run<'r>(
    code: &'r Code<'r>,
    bump: &'r Bump,
    recorder: &mut Recorder<'r>,
    arguments: &'r [Data<'r>],
    seed: u32,
    limit: u64,
) -> Trace<'r> {
    recorder.begin(limit);
    let callers = &*bump.alloc(Callers { hash: seed, function: u32::MAX, depth: 0, outer: None });
    let way = Way { callers, guard: Origin::Constant };
    let given = arguments.iter().enumerate().rev().map(|(at, data)| {
        let value = recorder.primitives.constant(&Constant::Data(data));
        let argument = Val::Constant(Traced { value, origin: Origin::Cell(at as u32) });
        (Frame::Given(argument), code.root, way)
    });
    let frames = given.collect();
    let mut machine = Machine { code, bump, recorder, frames, fields: Vec::new(), way };
    let (mut state, mut taken, mut steps) = (State::Compute(code.root, None), 0, 0);
    let end = loop {
        let next = match state {
            State::Compute(..) if steps == limit => break End::Exhausted,
            State::Compute(op, env) => {
                steps += 1;
                machine.compute(op, env)
            }
            State::Return(value) => match (machine.frames.pop(), value) {
                (Some((frame, site, way)), _) => {
                    // The arguments wait at the bottom of the stack.
                    let is_argument = machine.frames.len() + taken + 1 == arguments.len();
                    taken += usize::from(
                        is_argument && matches!(value, Val::Lambda(..) | Val::Builtin(..)),
                    );
                    machine.way = way;
                    machine.resume(frame, site, value)
                }
                (_, Val::Constant(it)) if it.value.is_unit() => break End::Unit,
                (_, Val::Lambda(..)) => break End::Function,
                _ => break End::Other,
            },
        };
        let Some(next) = next else { break End::Failed };
        state = next;
    };
    recorder.finish(end, taken, steps)
}

fn look_up(mut env: Env<'_>, level: u32) -> Option<Val<'_>> {
    loop {
        let binding = env?;
        if binding.level == level {
            return Some(binding.value);
        }
        env = binding.skip.filter(|far| far.level >= level).or(binding.outer);
    }
}

impl<'r> Machine<'_, 'r> {
    fn bind(&self, outer: Env<'r>, value: Val<'r>) -> Env<'r> {
        let far = outer.and_then(|near| {
            let (middle, far) = (near.skip?, near.skip?.skip?);
            (near.level - middle.level == middle.level - far.level).then_some(far)
        });
        let level = outer.map_or(0, |it| it.level + 1);
        Some(self.bump.alloc(Binding { value, level, outer, skip: far.or(outer) }))
    }

    fn then(&mut self, frame: Frame<'r>, site: u32, op: u32, env: Env<'r>) -> Option<State<'r>> {
        self.frames.push((frame, site, self.way));
        Some(State::Compute(op, env))
    }

    /// The value of an op that has no work to do.
    #[inline]
    fn at_once(&self, op: u32, env: Env<'r>) -> Option<Val<'r>> {
        Some(match self.code.ops[op as usize] {
            Op::Var(level) => look_up(env, level)?,
            Op::Lambda(body) => Val::Lambda(body, env),
            Op::Delay(body) => Val::Delay(body, env),
            Op::Constant(constant) => {
                let value = self.recorder.primitives.constant(constant);
                Val::Constant(Traced { value, origin: Origin::Constant })
            }
            Op::Builtin(it) => Val::Builtin(it, it.forces() as u8, it.arity() as u8, None),
            Op::Constr(tag, ref fields) if fields.is_empty() => {
                Val::Constr(tag, &[], Origin::Constant)
            }
            _ => return None,
        })
    }

    fn compute(&mut self, site: u32, env: Env<'r>) -> Option<State<'r>> {
        match self.code.ops[site as usize] {
            Op::Apply(function, argument) => match self.at_once(function, env) {
                Some(function) => self.pass(function, argument, env, site),
                None => self.then(Frame::Argument(argument, env), site, function, env),
            },
            Op::Let(argument, body) => match self.at_once(argument, env) {
                Some(value) => Some(State::Compute(body, self.bind(env, value))),
                None => self.then(Frame::Let(body, env), site, argument, env),
            },
            Op::Force(inner) => self.then(Frame::Force, site, inner, env),
            Op::Case(scrutinee, _) => self.then(Frame::Case(env), site, scrutinee, env),
            Op::Constr(_, ref fields) if !fields.is_empty() => self.field(site, fields.start, env),
            _ => self.at_once(site, env).map(State::Return),
        }
    }

    fn pass(
        &mut self,
        function: Val<'r>,
        argument: u32,
        env: Env<'r>,
        site: u32,
    ) -> Option<State<'r>> {
        match self.at_once(argument, env) {
            Some(argument) => self.apply(function, argument, site),
            None => self.then(Frame::Function(function), site, argument, env),
        }
    }

    /// Evaluates the next field of a `constr`, or builds it.
    fn field(&mut self, site: u32, next: u32, env: Env<'r>) -> Option<State<'r>> {
        let Op::Constr(tag, ref fields) = self.code.ops[site as usize] else { return None };
        if next < fields.end {
            return self.then(
                Frame::Fields(next + 1, env),
                site,
                self.code.lists[next as usize],
                env,
            );
        }
        let values = self.fields.drain(self.fields.len() - fields.len()..);
        Some(State::Return(Val::Constr(
            tag,
            self.bump.alloc_slice_fill_iter(values),
            self.way.guard,
        )))
    }

    fn resume(&mut self, frame: Frame<'r>, site: u32, value: Val<'r>) -> Option<State<'r>> {
        match (frame, value) {
            (Frame::Argument(argument, env), _) => self.pass(value, argument, env, site),
            (Frame::Function(function), argument) | (Frame::Given(argument), function) => {
                self.apply(function, argument, site)
            }
            (Frame::Let(body, env), _) => Some(State::Compute(body, self.bind(env, value))),
            (Frame::Force, Val::Delay(body, env)) => self.branch(body, env),
            (Frame::Force, Val::Builtin(builtin, forces @ 1.., missing, given)) => {
                Some(State::Return(Val::Builtin(builtin, forces - 1, missing, given)))
            }
            (Frame::Force, _) => None,
            (Frame::Fields(next, env), _) => {
                self.fields.push(value);
                self.field(site, next, env)
            }
            (Frame::Case(env), _) => self.case(site, value, env),
        }
    }

    /// Enters a branch. If it just gives a constant, the last test is what chose that.
    fn branch(&mut self, body: u32, env: Env<'r>) -> Option<State<'r>> {
        self.way.guard = self.recorder.take_guard().unwrap_or(self.way.guard);
        Some(
            self.at_once(body, env)
                .map_or(State::Compute(body, env), |it| State::Return(self.chosen(it))),
        )
    }

    fn chosen(&self, value: Val<'r>) -> Val<'r> {
        let origin = self.recorder.after();
        match value {
            Val::Constant(it) if it.origin == Origin::Constant => {
                Val::Constant(Traced { origin, ..it })
            }
            Val::Constr(tag, fields, Origin::Constant) => Val::Constr(tag, fields, origin),
            _ => value,
        }
    }

    fn place(&self, site: u32) -> (u32, u32) {
        ((self.way.callers.hash.rotate_left(11) ^ site).wrapping_mul(0x9e37_79b1), site)
    }

    fn apply(&mut self, function: Val<'r>, argument: Val<'r>, site: u32) -> Option<State<'r>> {
        match function {
            Val::Lambda(body, env) => {
                if !matches!(self.code.ops[body as usize], Op::Lambda(_)) {
                    self.enter(body, site);
                }
                Some(State::Compute(body, self.bind(env, argument)))
            }
            Val::Builtin(builtin, 0, 1, given) => self.call(builtin, given, argument, site),
            Val::Builtin(builtin, 0, missing, outer) => {
                let given =
                    self.bump.alloc(Binding { value: argument, level: 0, outer, skip: None });
                Some(State::Return(Val::Builtin(builtin, 0, missing - 1, Some(given))))
            }
            _ => None,
        }
    }

    fn enter(&mut self, function: u32, site: u32) {
        let mut all = std::iter::successors(Some(self.way.callers), |it| it.outer);
        self.way.callers = match all.find(|it| it.function == function) {
            Some(earlier) => earlier,
            None if self.way.callers.depth == DEEPEST_CALL => self.way.callers,
            None => {
                let (hash, depth) = (self.place(site).0, self.way.callers.depth + 1);
                self.bump.alloc(Callers { hash, function, depth, outer: Some(self.way.callers) })
            }
        };
    }

    fn call(
        &mut self,
        builtin: Builtin,
        mut given: Env<'r>,
        last: Val<'r>,
        site: u32,
    ) -> Option<State<'r>> {
        let (mut values, count) = ([last; 6], builtin.arity());
        for value in values[..count - 1].iter_mut().rev() {
            (*value, given) = (given?.value, given?.outer);
        }
        let constant = |value: Val<'r>| if let Val::Constant(it) = value { Some(it) } else { None };
        let (place, first) = (self.place(site), constant(values[0])?);
        let result = match builtin {
            Builtin::Trace => first.value.as_string().map(|_| last)?,
            Builtin::ChooseUnit => first.value.is_unit().then_some(last)?,
            Builtin::IfThenElse | Builtin::ChooseList | Builtin::ChooseData => {
                let fails = |at: usize| matches!(values[1 + at], Val::Delay(body, _) if self.code.fails[body as usize]);
                let fatal = (0..count - 1).map(|at| u64::from(fails(at)) << at).sum();
                let at = self.recorder.choose(builtin, first, fatal, place)?;
                self.chosen(values[1 + at])
            }
            _ => {
                let mut operands = [first; 6];
                for (operand, &value) in operands.iter_mut().zip(&values[..count]) {
                    *operand = constant(value)?;
                }
                Val::Constant(self.recorder.call(builtin, &operands[..count], place)?)
            }
        };
        Some(State::Return(result))
    }

    fn case(&mut self, site: u32, scrutinee: Val<'r>, env: Env<'r>) -> Option<State<'r>> {
        let Op::Case(_, ref branches) = self.code.ops[site as usize] else { return None };
        let branches = &self.code.lists[branches.start as usize..branches.end as usize];
        let place = self.place(site);
        let (chosen, fields, parts): (_, &[_], _) = match scrutinee {
            Val::Constr(tag, fields, origin) => {
                if branches.len() > 1 {
                    self.recorder.settled(origin, tag as u32, place);
                }
                (tag, fields, None)
            }
            Val::Constant(constant) => {
                let fails = branches.iter().take(64).map(|&it| self.code.fails[it as usize]);
                let fatal = fails.enumerate().map(|(at, fails)| u64::from(fails) << at).sum();
                let (chosen, parts) = self.recorder.case(constant, branches.len(), fatal, place)?;
                (chosen, &[], parts)
            }
            _ => return None,
        };
        self.way.guard = self.recorder.take_guard().unwrap_or(self.way.guard);
        let given = fields.iter().copied().chain(parts.into_iter().flatten().map(Val::Constant));
        self.frames.extend(given.rev().map(|it| (Frame::Given(it), site, self.way)));
        self.branch(*branches.get(usize::try_from(chosen).ok()?)?, env)
    }
}

//! The machine, and one run of a program on it.

use super::builtin::Context;
use super::code::{Instruction, Pc, stub};
use super::constant::{Allowance, RESULT_NODES};
use super::cost::StepKind;
use super::heap::Heap;
use super::memory::{Frame, Stack};
use super::translate::{self, Mode, Origins};
use super::{Budget, Limits, Prepared, Step, Stop, Value};
use crate::ast::{AnyTerm, Builtin, Constant};
use std::ptr::null_mut;

/// Sees a run from the inside. `()` sees nothing, and costs nothing.
#[allow(unused_variables)]
pub(crate) trait Observer<'r> {
    /// The run entered the body with this position in [`Prepared::branches`].
    #[inline(always)]
    fn branch(&mut self, id: u32) {}

    /// A builtin returned `result`, or failed. `site` is less than [`Prepared::sites`], or is
    /// `u32::MAX` outside the program.
    #[inline(always)]
    fn builtin(
        &mut self,
        site: u32,
        builtin: Builtin,
        arguments: &[Value<'r>],
        result: Option<Value<'r>>,
    ) {
    }

    /// A `case` or a matcher is about to choose a branch.
    #[inline(always)]
    fn case(&mut self, site: u32, scrutinee: Value<'r>, branches: usize) {}
}

impl Observer<'_> for () {}

impl<'r, O: Observer<'r>> Observer<'r> for &mut O {
    #[inline(always)]
    fn branch(&mut self, id: u32) {
        (**self).branch(id);
    }

    #[inline(always)]
    fn builtin(&mut self, site: u32, builtin: Builtin, of: &[Value<'r>], to: Option<Value<'r>>) {
        (**self).builtin(site, builtin, of, to);
    }

    #[inline(always)]
    fn case(&mut self, site: u32, scrutinee: Value<'r>, branches: usize) {
        (**self).case(site, scrutinee, branches);
    }
}

/// The memory that evaluation needs. Reusing one machine makes repeated runs allocate nothing.
#[derive(Default)]
pub struct Machine {
    heap: Heap,
    stack: Stack,
}

impl Machine {
    /// A machine that holds no memory yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Frees the values of the previous run.
    pub(super) fn empty_heap(&mut self) -> &Heap {
        self.heap.reset();
        &self.heap
    }

    /// Frees the values of the previous run, and starts another.
    pub(crate) fn start<'r, O: Observer<'r>>(
        &'r mut self,
        prepared: &'r Prepared<'r>,
        limits: Limits,
        observer: O,
    ) -> Run<'r, O> {
        self.heap.reset();
        self.stack.reset();
        Run {
            prepared,
            context: Context::new(&self.heap, prepared.model(), limits),
            stack_limit: self.stack.limit(),
            stack: &mut self.stack,
            free: null_mut(),
            free_end: null_mut(),
            globals: Frame::NONE,
            program: None,
            arguments: Vec::new(),
            stop: None,
            stopped_at: Pc::start(&stub::HALT),
            observer,
        }
    }
}

/// Evaluations that share a heap, a log and limits. A run stays usable after a [`Stop`].
///
/// A function or delay must be given only to the run that made it: its code reads that run's
/// outermost frame without a check.
pub(crate) struct Run<'r, O = ()> {
    pub(super) prepared: &'r Prepared<'r>,
    pub(super) context: Context<'r>,
    pub(super) stack: &'r mut Stack,
    pub(super) stack_limit: *mut Value<'r>,
    /// The unused part of the piece of heap that frames are carved from.
    pub(super) free: *mut Value<'r>,
    pub(super) free_end: *mut Value<'r>,
    pub(super) globals: Frame<'r>,
    program: Option<Step<'r>>,
    /// The code of the terms given to [`Run::term`].
    pub(super) arguments: Vec<(&'r [Instruction], Origins<'r>)>,
    pub(super) stop: Option<Stop<'r>>,
    pub(super) stopped_at: Pc<'r>,
    pub(super) observer: O,
}

impl<'r, O: Observer<'r>> Run<'r, O> {
    /// Evaluates the prepared term. Asking again gives the same answer at no cost.
    pub fn program(&mut self) -> Step<'r> {
        if let Some(result) = self.program {
            return result;
        }
        let header = Pc::start(self.prepared.code());
        let room = self.context.heap.room(header.get().b as usize);
        // SAFETY: a program starts with the header of its outermost frame.
        let result = unsafe {
            self.globals = Frame::new(room, Frame::NONE);
            self.execute(header.next(), self.globals, Value::UNIT, None)
        };
        *self.program.insert(result)
    }

    /// Evaluates a closed term.
    pub fn term(&mut self, term: AnyTerm<'r>) -> Step<'r> {
        let heap = self.context.heap;
        let translation = translate::term(heap, term, Mode::argument(self.context.model));
        let code = &*heap.slice(&translation.code);
        self.arguments.push((code, translation.origins));
        // SAFETY: the code of an argument starts with a header, and needs no frame.
        unsafe { self.execute(Pc::start(code).next(), Frame::NONE, Value::UNIT, None) }
    }

    /// A constant as a value, at no cost. Data is not copied.
    pub fn constant(&self, constant: &Constant<'r>) -> Value<'r> {
        Value::from_constant(self.context.heap, constant)
    }

    pub fn apply(&mut self, function: Value<'r>, argument: Value<'r>) -> Step<'r> {
        self.count(StepKind::Apply)?;
        // SAFETY: the stub pops a function and applies it to the accumulator.
        unsafe { self.execute(Pc::start(&stub::APPLY), Frame::NONE, argument, Some(function)) }
    }

    /// Forces a delay, or instantiates a type abstraction.
    pub fn force(&mut self, value: Value<'r>) -> Step<'r> {
        self.count(StepKind::Force)?;
        // SAFETY: the stub needs only the accumulator.
        unsafe { self.execute(Pc::start(&stub::FORCE), Frame::NONE, value, None) }
    }

    /// Charges a step that no instruction carries.
    pub(super) fn count(&mut self, kind: StepKind) -> Result<(), Stop<'r>> {
        let Context { meter, model, .. } = &mut self.context;
        if model.uniform_step().is_none() {
            meter.charge_idle(model.steps[kind as usize]).map_err(Stop::Exhausted)?;
        }
        let fuel = meter.grant();
        meter.settle(fuel - 1).map_err(Stop::Exhausted)
    }

    /// `None` for any other value, or for lists of more than ten million items in all.
    pub fn to_constant(&self, value: Value<'r>) -> Option<Constant<'r>> {
        value.to_constant(self.context.heap, &mut Allowance(RESULT_NODES))
    }

    pub fn logs(&self) -> &[&'r str] {
        &self.context.logs
    }

    pub fn cost(&self) -> Budget {
        self.context.meter.cost()
    }

    pub fn steps(&self) -> u64 {
        self.context.meter.steps()
    }

    /// Replaces what is left of the limits.
    pub fn renew(&mut self, limits: Limits) {
        self.context.meter.renew(limits, self.context.memory());
    }

    pub fn observer(&mut self) -> &mut O {
        &mut self.observer
    }
}

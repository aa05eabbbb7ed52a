//! The machine's loop.
//!
//! Every `unsafe` block here rests on the invariant of [`code`](super::code): operands exist,
//! slots are written before they are read, and the stack holds what the instruction expects.

mod calls;
mod sums;

use super::builtin::Abort;
use super::code::{Action, Op, Operand, Pc, stub};
use super::memory::Frame;
use super::value::Tag;
use super::{Fault, Observer, Resource, Run, Step, Stop, Value};
use crate::ast::Builtin;

/// Frames are carved out of pieces of the heap of this many words.
const PIECE: usize = 1024;

/// The loop has ended, and the run holds the reason.
pub(super) struct Ended;

type Flow<T = ()> = Result<T, Ended>;

/// The state that stays in processor registers. Its methods are all inlined, and nothing takes
/// its address.
struct Registers<'m, 'r, O> {
    run: &'m mut Run<'r, O>,
    pc: Pc<'r>,
    frame: Frame<'r>,
    acc: Value<'r>,
    top: *mut Value<'r>,
    /// Unused words of the current piece of heap start here.
    free: *mut Value<'r>,
    /// Steps left in the current batch.
    fuel: i64,
}

/// A `match` on an operation, with an arm for each action on each operand.
macro_rules! dispatch {
    ($this:ident, $op:expr, [$($name:ident = $action:ident $operand:ident),*], $($rest:tt)*) => {{
        $(const $name: Op = Op::of(Action::$action, Operand::$operand);)*
        match $op {
            $($name => $this.act(Action::$action, Operand::$operand),)*
            $($rest)*
        }
    }};
}

impl<'r, O: Observer<'r>> Run<'r, O> {
    /// Runs from `pc` until it returns, with `below` on the stack.
    ///
    /// # Safety
    /// The code at `pc` expects this frame, accumulator and stack.
    pub(super) unsafe fn execute(
        &mut self,
        pc: Pc<'r>,
        frame: Frame<'r>,
        acc: Value<'r>,
        below: Option<Value<'r>>,
    ) -> Step<'r> {
        let (top, free, fuel) = (self.stack.bottom(), self.free, self.context.meter.grant());
        let mut registers = Registers { run: self, pc, frame, acc, top, free, fuel };
        // SAFETY: an empty stack has room, and the rest is the caller's promise.
        unsafe {
            registers.push_unchecked(Value::closure(Tag::Unit, Pc::start(&stub::HALT), frame));
            if let Some(value) = below {
                registers.push_unchecked(value);
            }
            while registers.step().is_ok() {}
        }
        let Registers { pc, acc, free, fuel, .. } = registers;
        (self.free, self.stopped_at) = (free, pc);
        match (self.context.meter.settle(fuel), self.stop.take()) {
            (_, Some(Stop::Exhausted(resource))) | (Err(resource), _) => {
                Err(Stop::Exhausted(resource))
            }
            (Ok(()), stop) => stop.map_or(Ok(acc), Err),
        }
    }

    #[cold]
    #[inline(never)]
    fn fail(&mut self, fault: Fault<'r>) -> Ended {
        self.stop = Some(Stop::Failed(fault));
        Ended
    }

    #[cold]
    #[inline(never)]
    fn exhaust(&mut self, resource: Resource) -> Ended {
        self.stop = Some(Stop::Exhausted(resource));
        Ended
    }

    #[cold]
    #[inline(never)]
    fn abort(&mut self, builtin: Builtin, arguments: &[Value<'r>], abort: Abort) -> Ended {
        match abort {
            Abort::Exhausted(resource) => self.exhaust(resource),
            Abort::Refused(why) => {
                self.fail(Fault::Builtin(builtin, self.context.heap.slice(arguments), why))
            }
        }
    }

    /// Settles a batch of steps, checks every limit, and starts the next batch.
    #[cold]
    #[inline(never)]
    fn refuel(&mut self, fuel: i64, top: *mut Value<'r>) -> Flow<i64> {
        let memory = self.context.memory() + self.stack.bytes_below(top);
        let meter = &mut self.context.meter;
        match meter.settle(fuel).and(meter.check_memory(memory)) {
            Ok(()) => Ok(meter.grant()),
            Err(resource) => Err(self.exhaust(resource)),
        }
    }

    /// Takes a new piece of heap with room for `words`.
    #[cold]
    #[inline(never)]
    fn next_piece(&mut self, words: usize) -> Flow<*mut Value<'r>> {
        if let Err(resource) = self.context.meter.check_memory(self.context.memory()) {
            return Err(self.exhaust(resource));
        }
        let piece = self.context.heap.room::<Value>(words.max(PIECE));
        self.free_end = piece.wrapping_add(words.max(PIECE));
        Ok(piece)
    }

    #[cold]
    #[inline(never)]
    unsafe fn grow_stack(&mut self, top: *mut Value<'r>) -> *mut Value<'r> {
        // SAFETY: see the module.
        let top = unsafe { self.stack.grow(top) };
        self.stack_limit = self.stack.limit();
        top
    }

    #[inline(always)]
    fn site(&self, pc: Pc<'r>) -> u32 {
        pc.index_in(self.prepared.code()).unwrap_or(u32::MAX)
    }
}

#[allow(unsafe_op_in_unsafe_fn, reason = "every method rests on the module's one invariant")]
impl<'r, O: Observer<'r>> Registers<'_, 'r, O> {
    #[inline(always)]
    unsafe fn step(&mut self) -> Flow {
        let instruction = self.pc.get();
        self.fuel -= i64::from(instruction.steps);
        dispatch!(self, instruction.op, [
            L0 = Load Local, L1 = Load Parent, L2 = Load Up, L3 = Load Global,
            L4 = Load Constant, L5 = Load Lambda, L6 = Load Delay, L7 = Load Acc,
            A0 = Apply Local, A1 = Apply Parent, A2 = Apply Up, A3 = Apply Global,
            A4 = Apply Constant, A5 = Apply Lambda, A6 = Apply Delay, A7 = Apply Acc,
            P0 = Push Local, P1 = Push Parent, P2 = Push Up, P3 = Push Global,
            P4 = Push Constant, P5 = Push Lambda, P6 = Push Delay, P7 = Push Acc,
            B0 = Bind Local, B1 = Bind Parent, B2 = Bind Up, B3 = Bind Global,
            B4 = Bind Constant, B5 = Bind Lambda, B6 = Bind Delay, B7 = Bind Acc,
            F0 = Force Local, F1 = Force Parent, F2 = Force Up, F3 = Force Global,
            F4 = Force Constant, F5 = Force Lambda, F6 = Force Delay, F7 = Force Acc,
            R0 = Return Local, R1 = Return Parent, R2 = Return Up, R3 = Return Global,
            R4 = Return Constant, R5 = Return Lambda, R6 = Return Delay, R7 = Return Acc
        ],
            Op::FAR => {
                let depths = self.pc.skip(1).get();
                self.proceed(self.frame.ancestor(depths.a, depths.b).get(instruction.b))
            }
            Op::OPEN => {
                self.frame = Frame::new(self.allocate(instruction.b as usize)?, self.frame);
                self.proceed(self.acc)
            }
            Op::CALL => {
                let builtin = std::mem::transmute::<u8, Builtin>(instruction.hops);
                self.top.write(self.acc);
                self.top = self.top.sub(instruction.b as usize - 1);
                self.call(builtin, instruction.b as usize)
            }
            Op::CONSTR => self.construct(),
            Op::CASE => self.case(),
            Op::APPLY_FIELDS => self.apply_fields(),
            Op::ERROR => Err(self.run.fail(Fault::Error)),
            Op::FREE_VARIABLE => Err(self.run.fail(Fault::FreeVariable)),
            Op::TOO_LARGE => Err(self.run.exhaust(Resource::Memory)),
            Op::HALT => Err(Ended),
            Op::ENTER => {
                self.run.observer.branch(instruction.a);
                self.proceed(self.acc)
            }
            Op::CHARGE => {
                let context = &mut self.run.context;
                let charged = context.meter.charge_idle(context.model.steps[instruction.a as usize]);
                charged.map_err(|resource| self.run.exhaust(resource))?;
                self.proceed(self.acc)
            }
            Op::TYPE_ABS => self.proceed(Value::closure(Tag::TypeAbs, self.pc.skip(1), self.frame)),
            Op::INSTANTIATE => self.instantiate(),
            Op::MATCH => self.match_datatype(),
            _ => std::hint::unreachable_unchecked(),
        )
    }

    #[inline(always)]
    unsafe fn act(&mut self, action: Action, operand: Operand) -> Flow {
        let instruction = self.pc.get();
        let value = match operand {
            Operand::Local => self.frame.get(instruction.b),
            Operand::Parent => self.frame.parent().get(instruction.b),
            Operand::Up => {
                let mut frame = self.frame.parent().parent();
                let mut hops = instruction.hops;
                while hops > 2 {
                    (frame, hops) = (frame.parent(), hops - 1);
                }
                frame.get(instruction.b)
            }
            Operand::Global => self.run.globals.get(instruction.b),
            Operand::Constant => self.pc.constant(),
            Operand::Lambda => Value::closure(Tag::Lambda, self.pc.skip(1), self.frame),
            Operand::Delay => Value::closure(Tag::Delay, self.pc.skip(1), self.frame),
            Operand::Acc => self.acc,
        };
        match action {
            Action::Load => self.proceed(value),
            Action::Apply if operand == Operand::Acc => {
                let function = self.pop();
                self.apply(function, value)
            }
            Action::Apply => self.apply(self.acc, value),
            Action::Push => {
                self.push(value);
                self.proceed(self.acc)
            }
            Action::Bind => {
                self.frame.set(instruction.a, value);
                self.proceed(self.acc)
            }
            Action::Force => self.force(value),
            Action::Return => self.give_back(value),
        }
    }

    #[inline(always)]
    fn proceed(&mut self, value: Value<'r>) -> Flow {
        (self.acc, self.pc) = (value, self.pc.next());
        Ok(())
    }

    #[inline(always)]
    unsafe fn give_back(&mut self, value: Value<'r>) -> Flow {
        self.acc = value;
        (self.pc, self.frame) = self.pop().open(Tag::Unit);
        Ok(())
    }

    #[inline(always)]
    unsafe fn push_unchecked(&mut self, value: Value<'r>) {
        self.top.write(value);
        self.top = self.top.add(1);
    }

    /// Leaves room for the arguments of a builtin above the top.
    #[inline(always)]
    unsafe fn push(&mut self, value: Value<'r>) {
        self.push_unchecked(value);
        if self.top >= self.run.stack_limit {
            self.top = self.run.grow_stack(self.top);
        }
    }

    #[inline(always)]
    unsafe fn pop(&mut self) -> Value<'r> {
        self.top = self.top.sub(1);
        self.top.read()
    }

    #[inline(always)]
    unsafe fn allocate(&mut self, words: usize) -> Flow<*mut Value<'r>> {
        if self.free.wrapping_add(words) > self.run.free_end {
            self.free = self.run.next_piece(words)?;
        }
        let room = self.free;
        self.free = room.add(words);
        Ok(room)
    }
}

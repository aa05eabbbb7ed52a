//! Writing code: links between instructions, frames, and the count of steps.

use super::{Mode, Place};
use crate::ast::Builtin;
use crate::eval::Value;
use crate::eval::code::{Action, Instruction, Op, Operand, WORD};
use crate::eval::cost::StepKind;
use crate::eval::signature::signature;
use crate::eval::value::Tag;

/// A variable more frames away than this is found through skip pointers.
const NEAR: u32 = 32;
const MANY_STEPS: u16 = 60_000;
/// The word after the first header is a return that every tail call can go on to.
const SHARED_RETURN: u32 = 1;

/// The frame that the current body stores its variables in.
#[derive(Clone, Copy, Default)]
struct FrameLayout {
    /// The first of the words that must learn the size.
    first: u32,
    /// How many such words there are: one for each parameter. None if the body has no frame yet.
    headers: u32,
    size: u32,
}

/// What to go back to after a closure or a branch.
pub(super) struct Outer {
    at: u32,
    depth: u32,
    frame: FrameLayout,
}

pub(super) struct Emitter {
    code: Vec<Instruction>,
    pub mode: Mode,
    /// The instruction that runs just before whatever is written next.
    pub last: u32,
    /// Steps that the next instruction will carry.
    pub steps: u32,
    /// The number of frames above the current one. The program's outermost frame is at 0.
    pub depth: u32,
    frame: FrameLayout,
}

impl Emitter {
    /// Starts with the header of the whole term.
    pub fn new(mode: Mode, capacity: usize) -> Self {
        let mut code = Vec::with_capacity(capacity);
        code.push(Instruction { next: 2 * WORD, ..Instruction::new(Op::HEADER, 0, 0) });
        code.push(Instruction::new(Op::of(Action::Return, Operand::Acc), 0, 0));
        let frame = FrameLayout { first: 0, headers: mode.is_program.into(), size: 1 };
        Emitter { code, mode, last: 0, steps: 0, depth: 0, frame }
    }

    pub fn finish(mut self) -> Vec<Instruction> {
        self.end_body();
        self.code
    }

    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.code.len() as u32
    }

    #[inline(always)]
    fn at(&mut self, index: u32) -> &mut Instruction {
        debug_assert!(index < self.len());
        // SAFETY: every index is that of a word already written, and none is ever removed.
        unsafe { self.code.get_unchecked_mut(index as usize) }
    }

    #[inline(always)]
    pub fn link(&mut self, from: u32, to: u32) {
        self.at(from).next = (to as i32 - from as i32) * WORD;
    }

    #[inline(always)]
    pub fn successor(&mut self, of: u32) -> u32 {
        (of as i32 + self.at(of).next / WORD) as u32
    }

    /// Makes what is written next run after the instruction `last`.
    #[inline(always)]
    pub fn resume(&mut self, last: u32) {
        self.last = last;
        self.link(last, self.len());
    }

    #[inline(always)]
    pub fn step(&mut self, kind: StepKind) {
        self.steps += 1;
        self.spill_steps();
        if self.mode.itemised {
            self.emit(Op::CHARGE, kind as u32, 0);
        }
    }

    #[inline(always)]
    pub fn write(&mut self, instruction: Instruction) -> u32 {
        debug_assert!(self.steps <= u16::MAX.into());
        let steps = std::mem::take(&mut self.steps) as u16;
        self.append(Instruction { steps, ..instruction })
    }

    /// Writes an instruction where no steps are waiting.
    #[inline(always)]
    fn append(&mut self, instruction: Instruction) -> u32 {
        let at = self.len();
        self.code.push(instruction);
        self.last = at;
        at
    }

    /// Leaves the next instruction room for a few more steps.
    #[inline(always)]
    pub fn spill_steps(&mut self) {
        if self.steps > MANY_STEPS.into() {
            self.spill();
        }
    }

    #[cold]
    fn spill(&mut self) {
        while self.steps > MANY_STEPS.into() {
            self.last = self.len();
            self.code.push(Instruction { steps: MANY_STEPS, ..Instruction::new(Op::PASS, 0, 0) });
            self.steps -= u32::from(MANY_STEPS);
        }
    }

    #[inline(always)]
    pub fn emit(&mut self, op: Op, a: u32, b: u32) -> u32 {
        self.write(Instruction::new(op, a, b))
    }

    /// Writes an instruction with a word of data after it.
    #[inline(always)]
    pub fn emit_with(&mut self, instruction: Instruction, data: Instruction) -> u32 {
        let at = self.write(Instruction { next: 2 * WORD, ..instruction });
        self.code.push(data);
        at
    }

    #[inline(always)]
    pub fn constant(&mut self, value: Value<'_>) {
        let load = Instruction::new(Op::of(Action::Load, Operand::Constant), 0, 0);
        self.emit_with(load, Instruction::holding(value));
    }

    /// Whether loading this variable can be fused with an action.
    #[inline(always)]
    pub fn is_near(&self, place: Place) -> bool {
        self.depth - place.depth <= NEAR || place.depth == 0
    }

    #[inline(always)]
    pub fn variable(&mut self, place: Place) {
        if self.is_near(place) {
            self.near_variable(place, Action::Load)
        } else {
            self.far_variable(place)
        }
    }

    #[inline(always)]
    pub fn near_variable(&mut self, place: Place, action: Action) {
        let hops = self.depth - place.depth;
        // `Local`, `Parent` and `Up` are numbered by their hops.
        let operand = if place.depth == 0 { Operand::Global as u32 } else { hops.min(2) };
        let instruction = Instruction::new(Op(operand as u8).with(action), 0, place.slot);
        self.write(Instruction { hops: hops as u8, ..instruction });
    }

    #[cold]
    fn far_variable(&mut self, place: Place) {
        let depths = Instruction::new(Op::PASS, self.depth, place.depth);
        self.emit_with(Instruction::new(Op::FAR, 0, place.slot), depths);
    }

    /// Calls a builtin on arguments that are pushed, but for the last.
    pub fn call(&mut self, builtin: Builtin) {
        let call = Instruction::new(Op::CALL, 0, signature(builtin).1.into());
        self.write(Instruction { hops: builtin as u8, ..call });
    }

    /// Acts on the value of the term just written, in the same instruction if that only loads it.
    #[inline(always)]
    pub fn act(&mut self, action: Action, a: u32) {
        let last = self.at(self.last);
        if last.op.is_load() {
            (last.op, last.a) = (last.op.with(action), a);
        } else {
            self.append(Instruction::new(Op::of(action, Operand::Acc), a, 0));
        }
    }

    /// Applies the function on the stack to the term just written.
    #[inline(always)]
    pub fn apply_pushed(&mut self) {
        self.append(Instruction::new(Op::of(Action::Apply, Operand::Acc), 0, 0));
    }

    /// Builds a `constr` from fields on the stack.
    pub fn constr(&mut self, tag: u64, fields: u32, has_origin: bool) -> u32 {
        let build =
            Instruction { hops: has_origin.into(), ..Instruction::new(Op::CONSTR, 0, fields) };
        self.emit_with(build, Instruction::holding(Value::small(tag as i64)))
    }

    /// A slot for a `let`. A body without parameters gets its frame at its first `let`.
    #[inline(always)]
    pub fn slot(&mut self) -> Place {
        if self.frame.headers == 0 {
            self.spill_steps();
            self.frame = FrameLayout { first: self.emit(Op::OPEN, 0, 0), headers: 1, size: 1 };
            self.depth += 1;
        }
        self.frame.size += 1;
        Place { depth: self.depth, slot: self.frame.size - 1 }
    }

    #[inline(always)]
    fn leave(&mut self, at: u32) -> Outer {
        Outer { at, depth: self.depth, frame: std::mem::take(&mut self.frame) }
    }

    /// Loads a closure. Its headers and its body follow, and then [`Emitter::end_closure`].
    #[inline(always)]
    pub fn begin_closure(&mut self, tag: Tag, b: u32) -> Outer {
        let op = match tag {
            Tag::Lambda => Op::of(Action::Load, Operand::Lambda),
            Tag::Delay => Op::of(Action::Load, Operand::Delay),
            _ => Op::TYPE_ABS,
        };
        let at = self.emit(op, 0, b);
        self.leave(at)
    }

    /// Writes the header of a parameter, which shares a frame with those just before it.
    #[inline(always)]
    pub fn parameter(&mut self) -> Place {
        if self.frame.headers == 0 {
            self.frame = FrameLayout { first: self.len(), headers: 0, size: 1 };
            self.depth += 1;
        }
        let slot = self.frame.size;
        self.frame.headers += 1;
        self.frame.size += 1;
        self.append(Instruction::new(Op::HEADER, slot, 0));
        Place { depth: self.depth, slot }
    }

    /// Writes the header of a body that has no parameter.
    #[inline(always)]
    pub fn delay(&mut self) -> u32 {
        self.close_frame();
        self.append(Instruction::new(Op::HEADER, 0, 0))
    }

    /// Says that the body of the last header is a closure with this tag, whose header comes next.
    #[inline(always)]
    pub fn yields(&mut self, tag: Tag) {
        self.at(self.last).hops = tag as u8;
    }

    #[inline(always)]
    fn close_frame(&mut self) {
        let FrameLayout { first, headers, size } = std::mem::take(&mut self.frame);
        let mut header = first + headers;
        while header != first {
            header -= 1;
            self.at(header).b = size;
        }
    }

    #[inline(always)]
    fn end_body(&mut self) {
        let last = self.at(self.last);
        if last.op.may_be_tail() {
            last.a = 1;
            self.link(self.last, SHARED_RETURN);
        } else {
            self.act(Action::Return, 0);
        }
        self.close_frame();
    }

    #[inline(always)]
    pub fn end_closure(&mut self, outer: Outer) {
        self.end_body();
        (self.depth, self.frame) = (outer.depth, outer.frame);
        self.resume(outer.at);
    }

    /// Starts a branch of the `case` just written. It ends like a closure.
    pub fn begin_branch(&mut self) -> (Outer, u32) {
        let outer = self.leave(self.last);
        (outer, self.delay())
    }

    /// Writes the table of the `case` just written, from the headers of its branches.
    pub fn end_case(&mut self, headers: &[u32]) {
        let (case, table) = (self.last, self.len());
        self.at(case).b = table - case;
        self.code.push(Instruction::new(Op::PASS, headers.len() as u32, 0));
        for &header in headers {
            let (entry, body) = (self.len(), self.successor(header));
            self.code.push(Instruction::new(Op::HEADER, 0, 0));
            self.link(entry, body);
        }
        self.resume(case);
    }
}

//! The machine's code.
//!
//! The machine has an accumulator, a stack, and a chain of frames. A frame holds the parameters of
//! one curried function and the `let`s of its body, so a variable is a number of hops and a slot.
//! Most instructions pair an [`Action`] with an [`Operand`]. Each also carries the number of steps
//! that the specification's machine takes between the previous instruction and this one.
//!
//! Invariant: code comes only from `translate`, which links every instruction to a successor,
//! reads a slot only after it is written, and leaves the stack as it found it.

use super::Value;
use super::value::Tag;
use std::marker::PhantomData;

/// What an instruction does with its operand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// Puts it in the accumulator.
    Load,
    /// Applies the accumulator to it; for `Operand::Acc`, applies the top of the stack to it.
    Apply,
    Push,
    /// Stores it in slot `a` of the frame.
    Bind,
    Force,
    Return,
}

/// Where an instruction finds its operand. Slots are in `b`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Local,
    Parent,
    /// A slot of the frame `hops` up the chain.
    Up,
    /// A slot of the program's outermost frame.
    Global,
    /// The value in the next word.
    Constant,
    /// A closure of the header in the next word.
    Lambda,
    Delay,
    Acc,
}

/// An operation: an action with an operand, or one of the constants below.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Op(pub u8);

impl Op {
    pub const fn of(action: Action, operand: Operand) -> Op {
        Op(action as u8 * 8 + operand as u8)
    }

    /// Whether this loads an operand, so that another action can be put in its place.
    pub const fn is_load(self) -> bool {
        self.0 < Operand::Acc as u8
    }

    /// The operation with this action on the same operand.
    pub const fn with(self, action: Action) -> Op {
        Op(self.0 % 8 + action as u8 * 8)
    }

    /// Whether `a` says if this is the last instruction of a body, so that no return is saved.
    pub fn may_be_tail(self) -> bool {
        let action = self.0 / 8;
        action == Action::Apply as u8
            || action == Action::Force as u8
            || matches!(self, Op::INSTANTIATE | Op::CASE)
    }

    /// Only counts steps.
    pub const PASS: Op = Op::of(Action::Load, Operand::Acc);
    /// Loads slot `b` of a distant frame. The next word has this frame's depth and that one's.
    pub const FAR: Op = Op(48);
    /// Starts a frame of `b` slots, for the `let`s of a body that has no parameters.
    pub const OPEN: Op = Op(49);
    /// Calls builtin `hops` on `b` arguments: the stack's top and then the accumulator.
    pub const CALL: Op = Op(50);
    /// Builds a `constr` of `b` fields from the stack, with the tag in the next word. If `hops`
    /// is 1, the value remembers this instruction and frame.
    pub const CONSTR: Op = Op(51);
    /// Chooses a branch. The word `b` words on holds their number, and their headers follow it.
    pub const CASE: Op = Op(52);
    /// Applies the accumulator to the fields on top of the stack, and returns.
    pub const APPLY_FIELDS: Op = Op(53);
    pub const ERROR: Op = Op(54);
    pub const FREE_VARIABLE: Op = Op(55);
    /// Stands for a program too large to translate.
    pub const TOO_LARGE: Op = Op(56);
    pub const HALT: Op = Op(57);
    /// Reports branch `a` to the observer.
    pub const ENTER: Op = Op(58);
    /// Charges for a step of kind `a`, when kinds differ in cost.
    pub const CHARGE: Op = Op(59);
    /// Loads a type abstraction whose header is in the next word.
    pub const TYPE_ABS: Op = Op(60);
    /// Instantiates the accumulator at the type whose header is in the next word.
    pub const INSTANTIATE: Op = Op(61);
    /// A matcher's body: picks among the `a` branches from slot `b` on, and returns.
    pub const MATCH: Op = Op(62);
    /// Not run: the header of a closure. For a parameter, `a` is its slot and `b` the size of the
    /// frame. If the body is at once another closure, `hops` is its tag and `next` its header.
    pub const HEADER: Op = Op(63);
    /// Not run: the header of a type, which is held as a delay that is never forced.
    pub const TYPE: Op = Op(64);
}

/// One word of code. The alignment leaves room for a tag in its address.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub(super) struct Instruction {
    pub op: Op,
    pub hops: u8,
    pub steps: u16,
    /// The distance in bytes to the instruction that runs next.
    pub next: i32,
    pub a: u32,
    pub b: u32,
}

pub(super) const WORD: i32 = size_of::<Instruction>() as i32;

impl Instruction {
    /// An instruction that falls through to the next word.
    #[inline(always)]
    pub const fn new(op: Op, a: u32, b: u32) -> Self {
        Instruction { op, hops: 0, steps: 0, next: WORD, a, b }
    }

    /// A word that holds a value. The code must not outlive the value.
    #[inline(always)]
    pub fn holding(value: Value<'_>) -> Self {
        // SAFETY: both are sixteen bytes of integers, without padding.
        unsafe { std::mem::transmute(value) }
    }

    /// For a header, the tag of the closure that its body is.
    #[inline(always)]
    pub fn yields(&self) -> Option<Tag> {
        // SAFETY: `Tag` has all sixteen discriminants.
        (self.hops != 0).then(|| unsafe { std::mem::transmute::<u8, Tag>(self.hops & 15) })
    }
}

/// A place in code that lives for `'r`.
#[derive(Clone, Copy)]
pub(super) struct Pc<'r>(*const Instruction, PhantomData<&'r Instruction>);

impl<'r> Pc<'r> {
    /// The first word of `code`.
    pub fn start(code: &'r [Instruction]) -> Self {
        assert!(!code.is_empty());
        Pc(code.as_ptr(), PhantomData)
    }

    #[inline(always)]
    pub fn address(self) -> u64 {
        self.0.expose_provenance() as u64
    }

    /// # Safety
    /// `address` came from [`Pc::address`].
    #[inline(always)]
    pub unsafe fn from_address(address: u64) -> Self {
        Pc(std::ptr::with_exposed_provenance(address as usize), PhantomData)
    }

    #[inline(always)]
    pub fn get(self) -> &'r Instruction {
        // SAFETY: a `Pc` points into its code.
        unsafe { &*self.0 }
    }

    #[inline(always)]
    pub fn next(self) -> Self {
        // SAFETY: the module's invariant.
        Pc(unsafe { self.0.byte_offset(self.get().next as isize) }, PhantomData)
    }

    /// # Safety
    /// The code has that many more words.
    #[inline(always)]
    pub unsafe fn skip(self, words: usize) -> Self {
        // SAFETY: the caller's promise.
        Pc(unsafe { self.0.add(words) }, PhantomData)
    }

    /// # Safety
    /// The next word was made by [`Instruction::holding`].
    #[inline(always)]
    pub unsafe fn constant(self) -> Value<'r> {
        // SAFETY: the caller's promise.
        unsafe { *self.0.add(1).cast() }
    }

    /// The position of this word, if it is in `code`.
    #[inline(always)]
    pub fn index_in(self, code: &[Instruction]) -> Option<u32> {
        let index = self.0.addr().wrapping_sub(code.as_ptr().addr()) / WORD as usize;
        (index < code.len()).then_some(index as u32)
    }
}

/// Code that belongs to no program.
pub(super) mod stub {
    use super::{Action, Instruction, Op, Operand, WORD};

    const RETURN: Instruction = Instruction::new(Op::of(Action::Return, Operand::Acc), 0, 0);

    const fn tail(op: Op) -> Instruction {
        Instruction::new(op, 1, 0)
    }

    pub static HALT: [Instruction; 1] = [Instruction { next: 0, ..tail(Op::HALT) }];
    pub static APPLY: [Instruction; 2] = [tail(Op::of(Action::Apply, Operand::Acc)), RETURN];
    pub static APPLY_FIELDS: [Instruction; 2] = [tail(Op::APPLY_FIELDS), RETURN];
    pub static FORCE: [Instruction; 2] = [tail(Op::of(Action::Force, Operand::Acc)), RETURN];
    pub static INSTANTIATE: [Instruction; 3] =
        [Instruction { next: 2 * WORD, ..tail(Op::INSTANTIATE) }, tail(Op::TYPE), RETURN];
}

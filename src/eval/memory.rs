//! Frames and the stack.

use super::Value;
use super::heap::RETAINED_BYTES;
use std::ptr::{null_mut, with_exposed_provenance_mut};

/// The variables of one call: a header in slot 0, then values. Each slot is written once.
#[derive(Clone, Copy)]
pub(super) struct Frame<'r>(*mut Value<'r>);

#[repr(C)]
struct Header {
    parent: u64,
    /// Odd: twice the first unwritten parameter's slot, plus one. Even, once all are written:
    /// the address of the ancestor that [`Frame::ancestor`] skips to.
    state: u64,
}

impl<'r> Frame<'r> {
    /// The frame of code that has no variables.
    pub const NONE: Self = Frame(null_mut());

    /// # Safety
    /// `room` is fresh, and large enough for every slot that will be used.
    #[inline(always)]
    pub unsafe fn new(room: *mut Value<'r>, parent: Self) -> Self {
        // SAFETY: the caller's promise.
        unsafe { room.cast::<Header>().write(Header { parent: parent.address(), state: 1 }) };
        Frame(room)
    }

    #[inline(always)]
    pub fn address(self) -> u64 {
        self.0.expose_provenance() as u64
    }

    /// # Safety
    /// `address` came from [`Frame::address`].
    #[inline(always)]
    pub unsafe fn from_address(address: u64) -> Self {
        Frame(with_exposed_provenance_mut(address as usize))
    }

    #[inline(always)]
    fn header(self) -> *mut Header {
        self.0.cast()
    }

    /// # Safety
    /// This is not [`Frame::NONE`].
    #[inline(always)]
    pub unsafe fn parent(self) -> Self {
        // SAFETY: `new` wrote the header.
        unsafe { Self::from_address((*self.header()).parent) }
    }

    /// # Safety
    /// The slot has been written.
    #[inline(always)]
    pub unsafe fn get(self, slot: u32) -> Value<'r> {
        // SAFETY: the caller's promise.
        unsafe { *self.0.add(slot as usize) }
    }

    /// # Safety
    /// The frame has this slot.
    #[inline(always)]
    pub unsafe fn set(self, slot: u32, value: Value<'r>) {
        // SAFETY: the caller's promise.
        unsafe { self.0.add(slot as usize).write(value) }
    }

    /// Whether `slot` is the first parameter that is not written yet. A partial application is
    /// extended in place the first time that it is applied, and copied after that.
    ///
    /// # Safety
    /// This is not [`Frame::NONE`].
    #[inline(always)]
    pub unsafe fn awaits(self, slot: u32) -> bool {
        // SAFETY: `new` wrote the header.
        unsafe { (*self.header()).state == u64::from(slot) * 2 + 1 }
    }

    /// # Safety
    /// The frame has this slot, and those before it are written.
    #[inline(always)]
    pub unsafe fn set_parameter(self, slot: u32, value: Value<'r>) {
        // SAFETY: the caller's promise.
        unsafe {
            self.set(slot, value);
            (*self.header()).state = u64::from(slot) * 2 + 3;
        }
    }

    /// The frame at depth `target`, from this one at `depth`. Each frame remembers its ancestor at
    /// the depth with the lowest set bit cleared, so that a long chain takes logarithmic time.
    ///
    /// # Safety
    /// The chain is that long, and this frame's parameters are all written.
    pub unsafe fn ancestor(mut self, mut depth: u32, target: u32) -> Self {
        while depth > target {
            let skip = depth & (depth - 1);
            // SAFETY: the caller's promise, which holds for parents too.
            unsafe {
                if skip < target {
                    (self, depth) = (self.parent(), depth - 1);
                    continue;
                }
                if (*self.header()).state & 1 == 1 {
                    (*self.header()).state = self.parent().ancestor(depth - 1, skip).address();
                }
                (self, depth) = (Self::from_address((*self.header()).state), skip);
            }
        }
        self
    }
}

/// Room for the stack. The machine keeps its top in a register.
#[derive(Default)]
pub(super) struct Stack(Vec<Value<'static>>);

/// Words that can be pushed after one check for room.
pub(super) const STACK_SLACK: usize = 8;

impl Stack {
    pub fn reset(&mut self) {
        if !(1..=RETAINED_BYTES / size_of::<Value>()).contains(&self.0.capacity()) {
            self.0 = Vec::with_capacity(1024);
        }
    }

    pub fn bottom<'r>(&mut self) -> *mut Value<'r> {
        self.0.as_mut_ptr().cast()
    }

    /// Once the top is here or beyond, the stack must grow.
    pub fn limit<'r>(&mut self) -> *mut Value<'r> {
        self.bottom().wrapping_add(self.0.capacity() - STACK_SLACK)
    }

    pub fn bytes_below(&self, top: *mut Value<'_>) -> usize {
        top.addr() - self.0.as_ptr().addr()
    }

    /// Doubles the room, and returns where `top` has moved.
    ///
    /// # Safety
    /// Every word below `top` is written.
    pub unsafe fn grow<'r>(&mut self, top: *mut Value<'r>) -> *mut Value<'r> {
        let len = self.bytes_below(top) / size_of::<Value>();
        // SAFETY: the caller's promise.
        unsafe { self.0.set_len(len) };
        self.0.reserve(self.0.capacity());
        self.0.clear();
        self.bottom().wrapping_add(len)
    }
}

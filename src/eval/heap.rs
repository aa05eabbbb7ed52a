//! The storage for the values of one run.

use crate::ast::{Arena, Integer};
use bumpalo::Bump;
use num_bigint::BigInt;
use std::alloc::Layout;
use std::cell::{Cell, OnceCell};

/// A heap that has grown beyond this is given back rather than reused.
pub(super) const RETAINED_BYTES: usize = 64 << 20;

#[derive(Default)]
pub(super) struct Heap {
    bump: Bump,
    integers: OnceCell<typed_arena::Arena<BigInt>>,
    syntax: OnceCell<Arena>,
    /// Bytes asked for. Unlike the capacity, this does not depend on earlier runs.
    used: Cell<usize>,
}

impl Heap {
    pub fn reset(&mut self) {
        if self.bump.allocated_bytes() > RETAINED_BYTES {
            self.bump = Bump::new();
        }
        self.bump.reset();
        self.integers.take();
        self.syntax.take();
        self.used.set(0);
    }

    #[inline]
    pub fn used(&self) -> usize {
        self.used.get()
    }

    #[inline]
    fn count(&self, bytes: usize) {
        self.used.set(self.used.get() + bytes);
    }

    #[inline]
    pub fn alloc<T: Copy>(&self, value: T) -> &T {
        self.count(size_of::<T>());
        self.bump.alloc(value)
    }

    #[inline]
    #[allow(clippy::mut_from_ref, reason = "the memory is fresh")]
    pub fn slice<T: Copy>(&self, items: &[T]) -> &mut [T] {
        self.count(size_of_val(items));
        self.bump.alloc_slice_copy(items)
    }

    #[inline]
    #[allow(clippy::mut_from_ref, reason = "the memory is fresh")]
    pub fn fill<T: Copy>(&self, len: usize, item: impl FnMut(usize) -> T) -> &mut [T] {
        self.count(len * size_of::<T>());
        self.bump.alloc_slice_fill_with(len, item)
    }

    pub fn concat<T: Copy + Default>(&self, first: &[T], second: &[T]) -> &[T] {
        let joined = self.fill(first.len() + second.len(), |_| T::default());
        joined[..first.len()].copy_from_slice(first);
        joined[first.len()..].copy_from_slice(second);
        joined
    }

    pub fn text(&self, text: &str) -> &str {
        self.count(text.len());
        self.bump.alloc_str(text)
    }

    pub fn integer(&self, value: BigInt) -> Integer<'_> {
        if let Ok(small) = i64::try_from(&value) {
            return Integer::Small(small);
        }
        self.count(size_of::<BigInt>() + value.bits() as usize / 8);
        Integer::Big(self.integers.get_or_init(typed_arena::Arena::new).alloc(value))
    }

    /// For the terms that translation makes.
    pub fn arena(&self) -> &Arena {
        self.syntax.get_or_init(Arena::new)
    }

    /// Uninitialised room for `len` values.
    pub fn room<T>(&self, len: usize) -> *mut T {
        let layout = Layout::array::<T>(len).and_then(|layout| layout.align_to(16));
        let layout = layout.expect("frames are far smaller than the address space");
        self.count(layout.size());
        self.bump.alloc_layout(layout).as_ptr().cast()
    }
}

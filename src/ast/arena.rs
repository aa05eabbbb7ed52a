//! The storage behind every tree.

use bumpalo::Bump;
use num_bigint::BigInt;

/// Owns syntax trees and constants, and frees them together.
#[derive(Default)]
pub struct Arena {
    nodes: Bump,
    // `Bump` runs no destructors, so it takes only `Copy` values; big integers own heap memory.
    integers: typed_arena::Arena<BigInt>,
}

impl Arena {
    /// An empty arena.
    pub fn new() -> Self {
        Self::default()
    }

    /// Moves one value into the arena.
    #[inline]
    pub fn alloc<T: Copy>(&self, value: T) -> &T {
        self.nodes.alloc(value)
    }

    /// Copies a slice into the arena.
    #[inline]
    pub fn slice<T: Copy>(&self, items: &[T]) -> &[T] {
        self.nodes.alloc_slice_copy(items)
    }

    /// Gathers an iterator into a slice of the arena.
    pub fn collect<T: Copy>(&self, items: impl IntoIterator<Item = T>) -> &[T] {
        bumpalo::collections::Vec::from_iter_in(items, &self.nodes).into_bump_slice()
    }

    /// [`collect`](Self::collect), for items whose number is known. They may allocate here too.
    pub(crate) fn fill<T: Copy>(&self, items: impl ExactSizeIterator<Item = T>) -> &[T] {
        self.nodes.alloc_slice_fill_iter(items)
    }

    /// Copies a string into the arena.
    pub fn text(&self, text: &str) -> &str {
        self.nodes.alloc_str(text)
    }

    /// Big integers are not counted.
    pub(crate) fn allocated_bytes(&self) -> usize {
        self.nodes.allocated_bytes()
    }

    pub(crate) fn big_integer(&self, value: BigInt) -> &BigInt {
        self.integers.alloc(value)
    }
}

//! A program that is translated once and run many times.

use super::code::Instruction;
use super::heap::Heap;
use super::translate::{self, Mode, Origins, Translation};
use super::{CostModel, Usage};
use crate::ast::{AnyTerm, Arena};
use crate::format;
use std::ptr::NonNull;

/// A program in the machine's code. Threads can share it, each with its own
/// [`Machine`](super::Machine).
pub struct Prepared<'a> {
    translation: Translation<'a>,
    model: &'a CostModel,
    is_typed: bool,
    _storage: Storage,
}

/// Owns what a translation points into, at an address that moving it does not change.
struct Storage(NonNull<(Arena, Heap)>);

// SAFETY: it owns its contents, which are `Send`.
unsafe impl Send for Storage {}
// SAFETY: nothing can be done with a shared `Storage`.
unsafe impl Sync for Storage {}

impl Storage {
    /// # Safety
    /// The references are not used after the storage is dropped, nor to allocate once it is shared.
    unsafe fn new<'s>() -> (Storage, &'s Arena, &'s Heap) {
        let contents = NonNull::from(Box::leak(Box::<(Arena, Heap)>::default()));
        // SAFETY: the caller's promise.
        let (arena, heap) = unsafe { contents.as_ref() };
        (Storage(contents), arena, heap)
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        // SAFETY: `new` leaked this box.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

impl<'a> Prepared<'a> {
    /// Prepares a term of any language. A free variable fails when it is reached.
    pub fn new(term: impl Into<AnyTerm<'a>>, model: &'a CostModel) -> Self {
        Self::from_term(term.into(), model, Mode::program(model))
    }

    /// Prepares a term that reports the branches it enters.
    pub(crate) fn observed(term: impl Into<AnyTerm<'a>>, model: &'a CostModel) -> Self {
        Self::from_term(term.into(), model, Mode { observed: true, ..Mode::program(model) })
    }

    /// Prepares an untyped script from bare flat, faster than by way of its syntax tree.
    pub fn from_flat(bytes: &'a [u8], model: &'a CostModel) -> Result<Self, format::Error> {
        // SAFETY: the translation is lent for no longer than `self` lives.
        let (_storage, arena, heap) = unsafe { Storage::new() };
        let translation = translate::script(arena, heap, bytes, Mode::program(model))?;
        Ok(Prepared { translation, model, is_typed: false, _storage })
    }

    fn from_term(term: AnyTerm<'a>, model: &'a CostModel, mode: Mode) -> Self {
        // SAFETY: as in `from_flat`. Its branches are parts of `term`, not of the storage.
        let (_storage, _, heap) = unsafe { Storage::new() };
        let translation = translate::term(heap, term, mode);
        Prepared { translation, model, is_typed: matches!(term, AnyTerm::Typed(_)), _storage }
    }

    /// What a script from flat uses, if that was recorded. If so, it has no free variable.
    pub(crate) fn usage(&self) -> Option<&Usage> {
        self.translation.usage.as_ref()
    }

    /// The body that each number given to the observer stands for.
    pub(crate) fn branches(&self) -> &[AnyTerm<'a>] {
        &self.translation.branches
    }

    /// A bound on the sites given to the observer.
    pub(crate) fn sites(&self) -> usize {
        self.code().len()
    }

    #[inline(always)]
    pub(super) fn code(&self) -> &[Instruction] {
        &self.translation.code
    }

    pub(super) fn origins(&self) -> &Origins<'_> {
        &self.translation.origins
    }

    pub(super) fn script(&self) -> Option<&'a [u8]> {
        self.translation.script
    }

    pub(super) fn model(&self) -> &'a CostModel {
        self.model
    }

    pub(super) fn is_typed(&self) -> bool {
        self.is_typed
    }
}

//! A program that is translated once and run many times.

use super::CostModel;
use super::code::Instruction;
use super::heap::Heap;
use super::translate::{self, Mode, Origins, Translation};
use crate::ast::AnyTerm;

/// A program in the machine's code. Threads can share it, each with its own
/// [`Machine`](super::Machine).
pub struct Prepared<'a> {
    code: Vec<Instruction>,
    origins: Origins<'a>,
    branches: Vec<AnyTerm<'a>>,
    model: &'a CostModel,
    is_typed: bool,
    _constants: Frozen,
}

/// A heap that is only kept alive.
struct Frozen(#[allow(dead_code, reason = "the code points into it")] Box<Heap>);

// SAFETY: nothing can be done with a shared `Frozen`.
unsafe impl Sync for Frozen {}

impl<'a> Prepared<'a> {
    /// Prepares a term of any language. Free variables fail when they are reached.
    pub fn new(term: impl Into<AnyTerm<'a>>, model: &'a CostModel) -> Self {
        Self::translate(term.into(), model, Mode::program(model))
    }

    /// Prepares a term that reports the branches it enters.
    pub(crate) fn observed(term: impl Into<AnyTerm<'a>>, model: &'a CostModel) -> Self {
        Self::translate(term.into(), model, Mode { observed: true, ..Mode::program(model) })
    }

    fn translate(term: AnyTerm<'a>, model: &'a CostModel, mode: Mode) -> Self {
        let heap = Box::<Heap>::default();
        // SAFETY: what is allocated there lives as long as `self`, and is lent for no longer.
        let lent = unsafe { &*std::ptr::from_ref(&*heap) };
        let Translation { code, origins, branches } = translate::term(lent, term, mode);
        let is_typed = matches!(term, AnyTerm::Typed(_));
        Prepared { code, origins, branches, model, is_typed, _constants: Frozen(heap) }
    }

    /// The body that each number given to the observer stands for.
    pub(crate) fn branches(&self) -> &[AnyTerm<'a>] {
        &self.branches
    }

    /// A bound on the sites given to the observer.
    pub(crate) fn sites(&self) -> usize {
        self.code.len()
    }

    #[inline(always)]
    pub(super) fn code(&self) -> &[Instruction] {
        &self.code
    }

    pub(super) fn origins(&self) -> &Origins<'a> {
        &self.origins
    }

    pub(super) fn model(&self) -> &'a CostModel {
        self.model
    }

    pub(super) fn is_typed(&self) -> bool {
        self.is_typed
    }
}

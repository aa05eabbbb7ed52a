//! Syntax trees of PIR, typed Plutus Core and untyped Plutus Core.
//!
//! Every node lives in an [`Arena`] and is handled through a `Copy` pointer, so trees share
//! subtrees freely and are freed all at once, however deep they are. PIR contains typed Plutus
//! Core, so both are a [`pir::Term`].

mod alpha;
mod arena;
mod builtin;
mod constant;
mod debug;
pub(crate) mod groups;
mod name;
mod pass;
pub mod pir;
mod program;
mod scope;
mod source;
mod ty;
pub mod uplc;

pub use arena::Arena;
pub use builtin::Builtin;
pub(crate) use builtin::Sort;
pub use constant::{Constant, ConstantType, Currency, Data, Integer, Token};
pub use name::Name;
pub use pass::{Pass, UnknownPass};
pub use program::{AnyTerm, DatatypeStyle, Language, Program, Version};
pub(crate) use scope::Scope;
pub(crate) use source::{Gap, Lost};
pub use source::{Place, Source, Span};
pub use ty::{Kind, Type, TypeConstructor, TypeNode};

/// Runs one level of a recursion over a tree, moving to a new stack segment when little is left.
#[inline]
pub(crate) fn descend<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 4 * 1024 * 1024, level)
}

/// A key that tells a node from every other that is alive.
pub(crate) fn address<T>(node: &T) -> usize {
    std::ptr::from_ref(node).addr()
}

/// The nodes of a tree, parents first and left to right, without recursion.
pub(crate) fn preorder<T: Copy>(
    root: T,
    push_children: impl Fn(T, &mut Vec<T>),
) -> impl Iterator<Item = T> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        let older = pending.len();
        push_children(node, &mut pending);
        pending[older..].reverse();
        Some(node)
    })
}

//! The flat encoding.

mod apply;
mod bits;
mod constant;
mod named;
mod typed;
mod untyped;

pub(super) use apply::apply;
pub(crate) use bits::{BUILTIN_BITS, BitReader};
pub(super) use named::{from_named_flat, to_named_flat};
pub(super) use typed::{from_typed_flat, to_typed_flat};
pub use untyped::from_flat;
pub(crate) use untyped::tag;
pub(super) use untyped::to_flat;

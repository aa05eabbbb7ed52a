//! The flat encoding.

mod bits;
mod constant;
mod untyped;

pub(crate) use bits::BitReader;
pub use untyped::from_flat;
pub(crate) use untyped::tag;
pub(super) use untyped::to_flat;

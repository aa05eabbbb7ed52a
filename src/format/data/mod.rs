//! The encodings of [`Data`](crate::ast::Data): CBOR, and the JSON of `cardano-cli`.

mod cbor;
mod json;

pub(super) use cbor::from_cbor_prefix;
pub use cbor::{from_cbor, to_cbor};
pub use json::{from_json, to_json};

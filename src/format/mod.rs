//! Reading and writing programs: the classic and readable syntaxes, flat, CBOR, hex, text
//! envelopes and blueprints.
//!
//! A reader gives each binder a [`Name`](crate::ast::Name) of its own, and accepts free variables:
//! a pass that loses a binder is at fault, not its file.

pub(crate) mod agda;
mod argument;
mod blueprint;
pub mod data;
mod empty_list;
mod error;
pub(crate) mod extent;
mod file;
pub(crate) mod flat;
mod load;
mod names;
mod resolve;
#[cfg(test)]
mod round_trip;
mod save;
mod script;
#[cfg(test)]
mod tests;
mod text;
mod validity;
mod write;

pub use argument::parse_argument;
#[cfg(feature = "transactions")]
pub(crate) use blueprint::json as parse_json;
pub use blueprint::{Blueprint, Misfit, Schema, Titles, Validator};
pub use error::Error;
pub(crate) use error::Fault;
pub(crate) use file::read_bytes;
pub(crate) use file::{MAX_FILE_BYTES, read_at_most};
pub use file::{decode_hex, decode_text, read_text};
pub use flat::from_flat;
pub use load::{LoadOptions, Loaded, decode, language_of, load, load_with, split_title};
pub(crate) use load::{has_key, is_other_json, note_path, older_dump};
pub use save::save;
pub use script::{PlutusVersion, Script, ScriptHash};
pub(crate) use text::{Layout, Reading, annotated, reread};
pub use text::{
    classic, classic_type, excerpt, parse, parse_as, parse_type, readable, type_excerpt,
};
pub use write::{Encoding, write};

//! Reading and writing programs.

pub mod data;
mod error;
mod file;
pub(crate) mod flat;
mod names;
mod resolve;
mod text;
mod validity;

pub use error::Error;
pub(crate) use error::Fault;
pub use file::{decode_text, read_text, save};
pub use flat::from_flat;
pub use text::{
    classic, classic_type, excerpt, parse, parse_as, parse_type, readable, type_excerpt,
};

use crate::ast::{AnyTerm, Arena, Language, Program};
use std::path::Path;

/// Reads a program.
pub fn load<'a>(arena: &'a Arena, path: impl AsRef<Path>) -> Result<Program<'a>, Error> {
    let path = path.as_ref();
    let language = match path.extension().and_then(|extension| extension.to_str()) {
        Some("pir") => Some(Language::Pir),
        Some("plc") => Some(Language::Plc),
        Some("uplc") => Some(Language::Uplc),
        Some("flat") => return from_flat(arena, &file::read_bytes(path)?),
        _ => None,
    };
    text::read(arena, &path.display().to_string(), &read_text(path)?, language)
}

/// How a program is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// The classic syntax.
    Classic,
    /// The readable syntax.
    Readable,
    /// Flat.
    Flat,
}

/// Encodes a program.
pub fn write(program: &Program, encoding: Encoding) -> Result<Vec<u8>, Error> {
    Ok(match (encoding, program.term) {
        (Encoding::Classic, term) => (text::classic_program(program.version, term) + "\n").into(),
        (Encoding::Readable, term) => (text::readable_program(program.version, term) + "\n").into(),
        (Encoding::Flat, AnyTerm::Untyped(term)) => flat::to_flat(program.version, term)?,
        _ => return Err(Error::Unencodable("only UPLC has a flat encoding".into())),
    })
}

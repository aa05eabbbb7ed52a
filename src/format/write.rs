//! Encodes programs.

use super::load::extension;
use super::{Error, Script, flat, text, validity};
use crate::ast::{AnyTerm, Language, Program, Version, pir, uplc};
use std::path::Path;

/// How a program is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// The classic syntax.
    Classic,
    /// The readable syntax.
    Readable,
    /// Bare flat: a script's for UPLC, and a `.pir-flat` dump for typed code.
    Flat,
    /// A script's flat inside one CBOR byte string.
    Cbor,
    /// That CBOR as hex, which is what a blueprint holds.
    Hex,
    /// Flat with names, as the Plinth plugin dumps this language.
    Dump(Language),
}

impl Encoding {
    /// The encoding that a file's extension suggests; classic text if it suggests none.
    pub fn of(path: impl AsRef<Path>) -> Self {
        match extension(path.as_ref()).as_str() {
            "flat" => Encoding::Flat,
            "cbor" => Encoding::Cbor,
            "hex" => Encoding::Hex,
            "pir-flat" => Encoding::Dump(Language::Pir),
            "plc-flat" | "tplc-flat" => Encoding::Dump(Language::Plc),
            "uplc-flat" => Encoding::Dump(Language::Uplc),
            _ => Encoding::Classic,
        }
    }
}

/// Encodes a program. Text ends with a new line.
pub fn write(program: &Program, encoding: Encoding) -> Result<Vec<u8>, Error> {
    let Program { version, term, .. } = *program;
    check_version(version, term)?;
    let line = |text: String| Ok((text + "\n").into_bytes());
    match (encoding, term) {
        (Encoding::Classic, _) => line(text::classic_program(version, term)),
        (Encoding::Readable, _) => line(text::readable_program(version, term)),
        (Encoding::Cbor, _) => Ok(Script::of(program)?.cbor().to_vec()),
        (Encoding::Hex, _) => line(hex::encode(Script::of(program)?.cbor())),
        (Encoding::Flat, AnyTerm::Untyped(term)) => flat::to_flat(version, term),
        (Encoding::Flat, AnyTerm::Typed(term)) => flat::to_typed_flat(version, term, Language::Pir),
        (Encoding::Dump(Language::Uplc), AnyTerm::Untyped(term)) => {
            flat::to_named_flat(version, term)
        }
        (Encoding::Dump(language @ (Language::Pir | Language::Plc)), AnyTerm::Typed(term)) => {
            flat::to_typed_flat(version, term, language)
        }
        (Encoding::Dump(_), _) => {
            Err(Error::Unencodable("the program is in another language than the dump".into()))
        }
    }
}

/// Refuses to write what no reader would accept.
fn check_version(version: Version, term: AnyTerm) -> Result<(), Error> {
    if version >= Version::V1_1_0 {
        return Ok(());
    }
    let keyword = match term {
        AnyTerm::Typed(term) => term.subterms().find_map(|term| match term.node() {
            pir::Node::Constr(..) => Some("constr"),
            pir::Node::Case(..) => Some("case"),
            _ => None,
        }),
        AnyTerm::Untyped(term) => term.subterms().find_map(|term| match term.node() {
            uplc::Node::Constr(..) => Some("constr"),
            uplc::Node::Case(..) => Some("case"),
            _ => None,
        }),
    };
    keyword.map_or(Ok(()), |word| {
        validity::sums_of_products(word, version).map_err(Error::Unencodable)
    })
}

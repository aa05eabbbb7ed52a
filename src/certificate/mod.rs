//! Certificates: a trace with its derivations, which anyone can re-check without search.
//!
//! `docs/certificates.md` describes the file.

mod coverage;
pub(crate) mod ends;
pub(crate) mod file;
#[cfg(test)]
mod forgeries;
pub(crate) mod links;
#[cfg(test)]
mod tests;
pub(crate) mod verify;

pub use ends::Ends;
pub use file::Unreadable;
pub use verify::{Established, Invalid};

use crate::ast::{AnyTerm, Program};
use crate::format::{self, Encoding};
use file::{Contents, Stored, StoredLanguage};

/// A claim that a script means what its source does, with the evidence. Reading one checks nothing;
/// [`Certificate::verify`] does.
#[derive(Clone, Debug)]
pub struct Certificate(pub(crate) Contents);

pub(crate) fn store(program: &Program<'_>) -> Result<Stored, format::Error> {
    let language = match program.term {
        AnyTerm::Typed(_) => StoredLanguage::Pir,
        AnyTerm::Untyped(_) => StoredLanguage::Uplc,
    };
    let text = String::from_utf8_lossy(&format::write(program, Encoding::Classic)?).into_owned();
    Ok(Stored { language, text })
}

//! Why a pass did not run.

use crate::ast::{Language, Pass, Place, Program, Span};
use crate::types;

/// Why a program was not compiled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program is ill scoped or ill typed.
    #[error(transparent)]
    Invalid(#[from] types::Error),
    /// There is no such reference pass for the program's language.
    #[error("there is no reference pass `{pass}` for {}; there are: {}", label(*.language), listed(*.language))]
    NoSuchPass {
        /// The pass that was asked for.
        pass: Pass,
        /// The program's language.
        language: Language,
    },
    /// The program is valid, but has something that the pass cannot translate.
    #[error("{}`{pass}` cannot compile {what}", .place.as_ref().map_or_else(String::new, |place| format!("{place}: ")))]
    Unsupported {
        /// The pass that refused.
        pass: Pass,
        /// The construct.
        what: String,
        /// Where it is, if the program was read from text.
        place: Option<Place>,
    },
    /// A typed target was asked of an untyped program.
    #[error("untyped Plutus Core cannot be compiled to a typed language")]
    TypedTarget,
}

impl Error {
    /// Whether the program is valid, but outside what the pass translates.
    pub fn is_unsupported(&self) -> bool {
        matches!(self, Error::Unsupported { .. })
    }
}

fn label(language: Language) -> &'static str {
    if language == Language::Uplc { "untyped programs" } else { "typed programs" }
}

fn listed(language: Language) -> String {
    let language = if language == Language::Pir { Language::Plc } else { language };
    super::passes(language).iter().map(|pass| pass.name()).collect::<Vec<_>>().join(", ")
}

/// An [`Error`] from inside a pass, which knows neither its own name nor the file.
#[derive(Debug)]
pub(crate) enum Refusal {
    NoSuchPass(Language),
    Unsupported(String, Span),
}

impl Refusal {
    pub(super) fn locate(self, pass: Pass, source: &Program<'_>) -> Error {
        match self {
            Refusal::NoSuchPass(language) => Error::NoSuchPass { pass, language },
            Refusal::Unsupported(what, span) => {
                Error::Unsupported { pass, what, place: source.place(span) }
            }
        }
    }
}

//! Why a program has no type, and where.

use super::store::{BASE_STEPS, STEPS_PER_NODE};
use crate::ast::groups::Survey;
use crate::ast::{AnyTerm, Place, Program, Span};
use crate::format;

/// An ill-scoped or ill-typed program, a changed type, or a refusal at the checker's limit.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "{}{}{}",
    .place.as_ref().map_or_else(String::new, |place| format!("{place}: ")),
    .cause,
    .excerpt.as_ref().map_or_else(String::new, |term| format!("\n        in: {term}")),
)]
pub struct Error {
    place: Option<Place>,
    cause: Box<Cause>,
    excerpt: Option<String>,
}

impl Error {
    /// Whether the checker gave up, so that the program may yet be well typed.
    pub fn is_limit(&self) -> bool {
        matches!(*self.cause, Cause::Limit | Cause::TooWide)
    }

    /// For a program whose [`Survey`] is too wide.
    pub(crate) fn too_wide() -> Self {
        Cause::TooWide.into()
    }

    /// Where the fault is, if the program was read from text.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Cause {
    #[error("the program is untyped Plutus Core, which has no types")]
    Untyped,
    #[error("the variable `{0}` is not in scope")]
    FreeVariable(String),
    #[error("the type variable `{0}` is not in scope")]
    FreeTypeVariable(String),
    #[error("type mismatch\n  expected: {expected}\n     found: {found}")]
    Type { expected: String, found: String },
    #[error("kind mismatch in `{ty}`\n  expected: {expected}\n     found: {found}")]
    Kind { ty: String, expected: String, found: String },
    #[error("the constructor `{constructor}` must return exactly `{expected}`, not `{found}`")]
    ConstructorResult { constructor: String, expected: String, found: String },
    #[error(
        "the datatype `{0}` is not in scope in its own fields, since its `let` is not recursive"
    )]
    NotRecursive(String),
    #[error("the variable `{0}` is declared twice in one place")]
    Duplicate(String),
    #[error(
        "the type `{name}` escapes its `let` within the right side of a binding\n     found: {found}"
    )]
    Escape { name: String, found: String },
    #[error("the program's type has changed\n    before: {before}\n     after: {after}{detail}")]
    Changed { before: String, after: String, detail: String },
    #[error(
        "the types are too large: normalising them takes more than the limit of {BASE_STEPS} steps \
         and {STEPS_PER_NODE} for each node of the program"
    )]
    Limit,
    #[error(
        "the recursive groups are too wide: their members, times their functions that are not \
         lambdas, pass the limit of {}; split the groups, or write those functions as lambdas",
        Survey::MAX_RERUNS
    )]
    TooWide,
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Error { place: None, cause: Box::new(cause), excerpt: None }
    }
}

/// An error on its way out of a walk, which gives it the innermost place that is known.
pub(super) struct Fault<'a>(Box<(Cause, Span, Option<AnyTerm<'a>>)>);

pub(super) type Checked<'a, T> = Result<T, Fault<'a>>;

impl From<Cause> for Fault<'_> {
    fn from(cause: Cause) -> Self {
        Fault(Box::new((cause, Span::default(), None)))
    }
}

impl<'a> Fault<'a> {
    pub fn at(mut self, span: Span) -> Self {
        if self.0.1 == Span::default() {
            self.0.1 = span;
        }
        self
    }

    pub fn within(mut self, term: impl Into<AnyTerm<'a>>) -> Self {
        let term = term.into();
        self.0.2.get_or_insert(term);
        self.at(term.span())
    }

    pub fn locate(self, program: &Program<'_>) -> Error {
        let (cause, span, term) = *self.0;
        let excerpt = term.map(|term| format::excerpt(term, 12));
        Error { place: program.place(span), cause: Box::new(cause), excerpt }
    }
}

impl From<Fault<'_>> for Error {
    fn from(fault: Fault<'_>) -> Self {
        fault.0.0.into()
    }
}

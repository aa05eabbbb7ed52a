//! Where a printer has put each term and name.

use crate::ast::{AnyTerm, Name};
use std::ops::Range;

/// A term in the readable syntax. Ranges are of bytes in `text`.
#[derive(Default)]
pub(crate) struct Annotated<'a> {
    pub text: String,
    /// Each with its parentheses. `f a b` and `\x y -> b` are printed as one term, so the
    /// applications and functions inside them are left out.
    pub terms: Vec<(AnyTerm<'a>, Range<usize>)>,
    /// The names of terms and of types, from left to right.
    pub names: Vec<Occurrence<'a>>,
}

pub(crate) struct Occurrence<'a> {
    pub name: Name<'a>,
    pub range: Range<usize>,
    pub binds: bool,
}

//! Whole programs, in any of the three languages.

use super::{Gap, Place, Source, Span, address, pir, uplc};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A language of the Plutus compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Language {
    /// The intermediate representation: typed Plutus Core with `let` and datatypes.
    Pir,
    /// Typed Plutus Core.
    Plc,
    /// Untyped Plutus Core, which runs on chain.
    Uplc,
}

/// How PIR datatypes are represented in Plutus Core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DatatypeStyle {
    /// A value is the function that matches on it.
    Scott,
    /// A value is a `constr`, matched by `case`.
    #[default]
    SumsOfProducts,
}

/// The version of Plutus Core that a program declares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version {
    /// The first number.
    pub major: u64,
    /// The second number.
    pub minor: u64,
    /// The third number.
    pub patch: u64,
}

impl Version {
    /// The original language.
    pub const V1_0_0: Version = Version { major: 1, minor: 0, patch: 0 };
    /// Adds `constr` and `case`.
    pub const V1_1_0: Version = Version { major: 1, minor: 1, patch: 0 };
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}.{}", self.major, self.minor, self.patch)
    }
}

/// A term with or without types.
#[derive(Clone, Copy, Debug)]
pub enum AnyTerm<'a> {
    /// PIR or typed Plutus Core.
    Typed(pir::Term<'a>),
    /// Untyped Plutus Core.
    Untyped(uplc::Term<'a>),
}

impl AnyTerm<'_> {
    /// Where the term was read.
    pub fn span(self) -> Span {
        match self {
            AnyTerm::Typed(term) => term.span(),
            AnyTerm::Untyped(term) => term.span(),
        }
    }

    /// Tells this node from every other, for as long as its arena lives.
    pub(crate) fn address(self) -> usize {
        match self {
            AnyTerm::Typed(term) => address(term.node()),
            AnyTerm::Untyped(term) => address(term.node()),
        }
    }

    /// The number of term nodes.
    pub fn size(self) -> usize {
        match self {
            AnyTerm::Typed(term) => term.size(),
            AnyTerm::Untyped(term) => term.size(),
        }
    }
}

impl<'a> From<pir::Term<'a>> for AnyTerm<'a> {
    fn from(term: pir::Term<'a>) -> Self {
        AnyTerm::Typed(term)
    }
}

impl<'a> From<uplc::Term<'a>> for AnyTerm<'a> {
    fn from(term: uplc::Term<'a>) -> Self {
        AnyTerm::Untyped(term)
    }
}

/// A term, its language version and its origin.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Program<'a> {
    /// The declared version; 1.1.0 for a bare term.
    pub version: Version,
    /// The body.
    pub term: AnyTerm<'a>,
    /// The file that the spans in `term` point into.
    pub source: Option<Source<'a>>,
}

impl<'a> Program<'a> {
    /// A program of version 1.1.0 that came from no file.
    pub fn new(term: impl Into<AnyTerm<'a>>) -> Self {
        Program { version: Version::V1_1_0, term: term.into(), source: None }
    }

    /// The path that this program was loaded from, unless its term has been replaced since.
    pub(crate) fn path(&self) -> Option<&'a str> {
        let (path, root) = self.source?.stored?;
        (root == self.term.address()).then_some(path)
    }

    pub(crate) fn set_path(&mut self, path: &'a str) {
        self.source.get_or_insert(Source::new(path, "")).stored = Some((path, self.term.address()));
    }

    /// What its text leaves open, unless its term has been replaced since it was read.
    pub(crate) fn gaps(&self) -> &'a [Gap] {
        let gaps = self.source.map(|source| source.gaps);
        gaps.filter(|&(_, root)| root == self.term.address()).map_or(&[], |(gaps, _)| gaps)
    }

    pub(crate) fn set_gaps(&mut self, gaps: &'a [Gap]) {
        if let Some(source) = &mut self.source {
            source.gaps = (gaps, self.term.address());
        }
    }

    /// The line and column of a span of this program.
    pub fn place(&self, span: Span) -> Option<Place> {
        self.source?.place(span)
    }
}

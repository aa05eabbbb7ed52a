//! Where a node came from.

use serde::Serialize;
use std::fmt;

/// A range of bytes in a [`Source`]. It is empty for a node that was not read from text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

/// The text that a program was read from.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Source<'a> {
    /// The file's name, for messages.
    pub name: &'a str,
    /// The decoded text; empty for a binary file.
    pub text: &'a str,
    /// The first name without a unique that hides another of the same text. A printer that drops
    /// uniques may have lost the difference between the two.
    pub shadowed: Option<Span>,
    /// A path that loads the program again, and the address of the term that it gave.
    pub(super) stored: Option<(&'a str, usize)>,
    /// The number of the ledger language, if it is known.
    pub(crate) plutus: Option<u8>,
    /// What the text leaves open, and the address of the term that it was read as.
    pub(super) gaps: (&'a [Gap], usize),
}

/// A place where a text does not say what its printer meant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    pub span: Span,
    pub lost: Lost,
}

/// What a printer left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lost {
    /// Which of several binders, or the builtin of that name, a variable means.
    Variable {
        meanings: usize,
    },
    TypeVariable {
        meanings: usize,
    },
    /// The type of a `[]`.
    ListType,
}

/// A line and column in a named file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The file's name.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

impl<'a> Source<'a> {
    /// A source in which no name is known to be shadowed.
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Source { name, text, shadowed: None, stored: None, plutus: None, gaps: (&[], 0) }
    }

    pub(crate) fn with_shadowed(self, shadowed: Option<Span>) -> Self {
        Source { shadowed, ..self }
    }

    /// Where a span starts, unless it is empty or lies outside the text.
    pub fn place(&self, span: Span) -> Option<Place> {
        let start = span.start as usize;
        (span.end > span.start && self.text.is_char_boundary(start)).then(|| self.place_of(start))
    }

    /// The byte at which a place is.
    pub(crate) fn offset_of(&self, place: &Place) -> usize {
        let mut lines = self.text.split_inclusive('\n');
        let earlier: usize = lines.by_ref().take(place.line - 1).map(str::len).sum();
        let line = lines.next().unwrap_or_default().chars().take(place.column - 1);
        earlier + line.map(char::len_utf8).sum::<usize>()
    }

    /// The place of the character that starts at this byte.
    pub(crate) fn place_of(&self, offset: usize) -> Place {
        let earlier = &self.text[..offset];
        let line_start = earlier.rfind('\n').map_or(0, |newline| newline + 1);
        Place {
            file: self.name.to_owned(),
            line: earlier.matches('\n').count() + 1,
            column: earlier[line_start..].chars().count() + 1,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

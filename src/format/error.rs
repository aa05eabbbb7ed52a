//! Why a file could not be read or written.

use crate::ast::{Place, Source, Span};
use std::io;
use std::path::PathBuf;

/// Input that cannot be read, or a program that cannot be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Text that does not parse.
    #[error("{place}: {message}\n{snippet}")]
    #[non_exhaustive]
    Syntax {
        /// Where reading stopped.
        place: Place,
        /// The cause.
        message: String,
        /// The source line, with a caret under the place.
        snippet: String,
    },
    /// Flat or CBOR that does not decode.
    #[error("at byte {offset}: {message}")]
    #[non_exhaustive]
    Binary {
        /// Where decoding stopped, counted from 0.
        offset: usize,
        /// The cause.
        message: String,
    },
    /// A wrapper, such as JSON or hex, that does not hold what it should.
    #[error("{0}")]
    Content(String),
    /// A program that the chosen encoding cannot express.
    #[error("{0}")]
    Unencodable(String),
    /// An error inside a larger whole.
    #[error("{context}: {cause}")]
    #[non_exhaustive]
    Within {
        /// The file, or the part of one.
        context: String,
        /// What is wrong there.
        cause: Box<Error>,
    },
    /// A file that cannot be read.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file.
        path: PathBuf,
        /// The operating system's reason.
        cause: io::Error,
    },
    /// A file that cannot be written.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// The operating system's reason.
        cause: io::Error,
    },
}

impl Error {
    /// Says where the error arose, unless it names its file already.
    pub(crate) fn within(self, context: impl ToString) -> Self {
        match self {
            Error::Syntax { .. } | Error::Read { .. } | Error::Write { .. } => self,
            cause => Error::Within { context: context.to_string(), cause: Box::new(cause) },
        }
    }
}

/// A cause and a byte offset, before it is known what the offset points into.
#[derive(Debug)]
pub(crate) struct Fault(Box<(usize, String)>);

/// How many characters of a long line are shown on each side of the caret.
const CONTEXT: usize = 50;

impl Fault {
    #[cold]
    pub(crate) fn new(offset: usize, message: impl Into<String>) -> Self {
        Fault(Box::new((offset, message.into())))
    }

    pub(super) fn offset(&self) -> usize {
        self.0.0
    }

    pub(super) fn in_text(self, name: &str, text: &str) -> Error {
        let (offset, message) = *self.0;
        let start = offset as u32;
        let place = Source::new(name, text).place(Span { start, end: start.saturating_add(1) });
        let place = place.unwrap_or(Place { file: name.to_owned(), line: 1, column: 1 });
        let (before, after) = text.split_at_checked(offset).unwrap_or((text, ""));
        let mut left = clip(before.chars().rev());
        left.reverse();
        let line: String = left.iter().copied().chain(clip(after.chars())).collect();
        let number = place.line.to_string();
        let (gutter, lead) = (" ".repeat(number.len()), " ".repeat(left.len()));
        let snippet = format!(" {number} | {}\n {gutter} | {lead}^", line.trim_end());
        Error::Syntax { place, message, snippet }
    }
}

/// The characters up to the end of the line, cut short and made safe for a terminal.
fn clip(characters: impl Iterator<Item = char>) -> Vec<char> {
    let line = characters.take_while(|&c| c != '\n').take(CONTEXT + 1);
    let mut shown: Vec<char> = line.map(|c| if c.is_control() { ' ' } else { c }).collect();
    if let Some(last) = shown.get_mut(CONTEXT) {
        *last = '…';
    }
    shown
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let (offset, message) = *fault.0;
        Error::Binary { offset, message }
    }
}

/// The start of a word of the input, short enough to quote in a message.
pub(super) fn abridge(word: &str) -> String {
    clip(word.chars()).into_iter().collect()
}

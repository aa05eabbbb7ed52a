//! Reads a term from a module that the official certifier wrote.

mod constant;
mod term;

use super::Error;
use super::extent::{Bounded, Excess, Extent};
use crate::ast::{Arena, Place, Program, Source, Span};

/// Why a module cannot be read.
pub(crate) enum Misread {
    /// Something else should stand at this place.
    Expected(Place, &'static str),
    Other(Error),
}

impl From<Misread> for Error {
    fn from(misread: Misread) -> Self {
        match misread {
            Misread::Expected(Place { line, column, .. }, what) => {
                Error::Content(format!("line {line}, column {column}: expected {what}"))
            }
            Misread::Other(error) => error,
        }
    }
}

/// The term of a module, which calls it `raw`, or `ast` and a number.
pub(crate) fn program<'a>(arena: &'a Arena, source: Source<'a>) -> Result<Program<'a>, Misread> {
    let is_term = |name: &str| {
        name == "raw" || name.strip_prefix("ast").is_some_and(|it| it.parse::<usize>().is_ok())
    };
    let mut tokens = Tokens::after(arena, source, is_term, "=")
        .ok_or_else(|| Misread::Expected(source.place_of(0), "a line `raw = …` or `ast0 = …`"))?;
    tokens.hex_bytes = source.text[..tokens.last.0].contains("import Builtin.ByteString.Base");
    let mut program = Program::new(tokens.term(&mut Vec::new())?);
    program.source = Some(source);
    Ok(program)
}

/// Parentheses, string and character literals, and the words between them.
pub(crate) struct Tokens<'a> {
    arena: &'a Arena,
    source: Source<'a>,
    /// Where the last token starts and ends.
    last: (usize, usize),
    extent: Extent,
    /// Whether a byte string has two hex digits for each byte, and not one character.
    hex_bytes: bool,
}

impl Bounded<Misread> for Tokens<'_> {
    fn extent(&mut self) -> &mut Extent {
        &mut self.extent
    }

    fn refusal(&self, excess: Excess) -> Misread {
        Misread::Other(Error::Content(excess.to_string()))
    }
}

impl<'a> Tokens<'a> {
    /// The tokens after the first line that starts with a fitting name and then `sign`.
    pub fn after(
        arena: &'a Arena,
        source: Source<'a>,
        fits: impl Fn(&str) -> bool,
        sign: &str,
    ) -> Option<Self> {
        let mut start = 0;
        let end = source.text.split_inclusive('\n').find_map(|line| {
            start += line.len();
            let (_, rest) = line.split_once(' ').filter(|(name, _)| fits(name))?;
            Some(start - rest.strip_prefix(sign)?.len())
        })?;
        let last = (end - sign.len(), end);
        Some(Tokens { arena, source, last, extent: Extent::default(), hex_bytes: false })
    }

    /// Empty at the end of the text.
    pub fn next(&mut self) -> &'a str {
        let rest = self.source.text[self.last.1..].trim_start();
        let length = match rest.chars().next() {
            Some('(' | ')') => Some(1),
            Some(quote @ ('"' | '\'')) => {
                let mut escaped = true;
                let closes = |c| {
                    let closes = c == quote && !escaped;
                    escaped = c == '\\' && !escaped;
                    closes
                };
                rest.find(closes).map(|at| at + 1)
            }
            _ => rest.find(|c: char| c.is_whitespace() || c == '(' || c == ')'),
        };
        let (start, token) =
            (self.source.text.len() - rest.len(), &rest[..length.unwrap_or(rest.len())]);
        self.last = (start, start + token.len());
        token
    }

    /// The next two tokens, which stay to be read.
    fn peek(&mut self) -> [&'a str; 2] {
        let position = self.last;
        let tokens = [self.next(), self.next()];
        self.last = position;
        tokens
    }

    fn span(&self) -> Span {
        let start = u32::try_from(self.last.0).unwrap_or(0);
        Span { start, end: start.saturating_add(1) }
    }

    pub fn expected(&self, what: &'static str) -> Misread {
        Misread::Expected(self.source.place_of(self.last.0), what)
    }

    pub fn take(&mut self, token: &'static str) -> Result<(), Misread> {
        if self.next() == token { Ok(()) } else { Err(self.expected(token)) }
    }

    fn number<T: std::str::FromStr>(&mut self) -> Result<T, Misread> {
        self.next().parse().map_err(|_| self.expected("a number"))
    }

    /// `(a ∷ b ∷ [])`
    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Misread>,
    ) -> Result<Vec<T>, Misread> {
        let mut items = Vec::new();
        self.take("(")?;
        loop {
            let position = self.last;
            if self.next() == "[]" {
                return self.take(")").map(|()| items);
            }
            self.last = position;
            items.push(item(self)?);
            self.take("∷")?;
        }
    }
}

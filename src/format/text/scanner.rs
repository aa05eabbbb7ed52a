//! The tokens that the classic and the readable syntax share.

use crate::ast::{Arena, Integer, Language, Name, Span, Version};
use crate::format::error::{Fault, abridge};
use crate::format::extent::{Bounded, Excess, Extent, MAX_INTEGER_BITS};
use crate::format::names::{Names, Suffix, Written};
use crate::format::validity;
use num_bigint::{BigInt, BigUint};
use std::f64::consts::LOG2_10;

pub(in crate::format) type Parsed<T> = Result<T, Fault>;

/// A position in the text: the start of the next token, and the end of the one before it.
#[derive(Clone, Copy)]
pub(in crate::format) struct Cursor {
    pub next: usize,
    previous_end: usize,
}

/// Reads tokens. Each method also skips the spaces and comments after what it reads.
pub(in crate::format) struct Scanner<'a, 't> {
    pub arena: &'a Arena,
    pub names: Names<'a, 't>,
    pub version: Version,
    pub at: Cursor,
    pub text: &'t str,
    pub extent: Extent,
    /// Whether a name may have a de Bruijn index, as it may in untyped code.
    pub allows_indices: bool,
    /// Whether indices are spelled `x_i2`, as up to Plutus 1.30. Every binder then ends in `_i0`.
    pub older_indices: bool,
    /// Whether a `[]` without a type may have been read.
    pub has_empty_list: bool,
}

impl Bounded for Scanner<'_, '_> {
    fn extent(&mut self) -> &mut Extent {
        &mut self.extent
    }

    fn refusal(&self, excess: Excess) -> Fault {
        Fault::new(self.at.next, excess.to_string())
    }
}

pub(super) fn starts_word(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

pub(super) fn continues_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

pub(super) fn is_quotable(byte: u8) -> bool {
    byte.is_ascii_graphic() && byte != b'`'
}

/// The longest prefix of ASCII characters that pass a test.
pub(super) fn prefix(text: &str, test: impl Fn(u8) -> bool) -> &str {
    &text[..text.bytes().position(|byte| !test(byte)).unwrap_or(text.len())]
}

impl<'a, 't> Scanner<'a, 't> {
    pub fn new(arena: &'a Arena, text: &'t str) -> Self {
        let (names, at) = (Names::new(arena), Cursor { next: 0, previous_end: 0 });
        let (version, extent) = (Version::V1_1_0, Extent::default());
        let mut scanner = Scanner {
            arena,
            names,
            version,
            at,
            text,
            extent,
            allows_indices: false,
            older_indices: false,
            has_empty_list: false,
        };
        scanner.advance(0);
        scanner
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at.next..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at.next).copied()
    }

    /// Passes a token of this many bytes. An unclosed comment is left, to fail as a token.
    pub fn advance(&mut self, bytes: usize) {
        self.at.next += bytes;
        self.at.previous_end = self.at.next;
        let mut rest = self.rest();
        loop {
            rest = rest.trim_start();
            if rest.starts_with("--") {
                rest = rest.split_once('\n').map_or("", |(_, after)| after);
            } else if let Some(after) = after_block_comment(rest) {
                rest = after;
            } else {
                break;
            }
        }
        self.at.next = self.text.len() - rest.len();
    }

    /// From `start` to the end of the last token read.
    pub fn span(&self, start: usize) -> Span {
        Span { start: start as u32, end: self.at.previous_end as u32 }
    }

    /// Runs `test`, then goes back.
    pub fn ahead(&mut self, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let start = self.at;
        let passed = test(self);
        self.at = start;
        passed
    }

    pub fn expected(&self, what: &str) -> Fault {
        let rest = self.rest();
        let found = match (rest.chars().next(), prefix(rest, continues_word)) {
            (None, _) => {
                let message = format!("expected {what}, but the text ends here");
                return Fault::new(self.at.previous_end, message);
            }
            _ if rest.starts_with("{-") => "a comment that is never closed".to_owned(),
            (Some(c), "") if c.is_ascii_graphic() || c.is_alphanumeric() => format!("`{c}`"),
            (Some(c), "") => format!("the character U+{:04X}", c as u32),
            (_, word) => format!("`{}`", abridge(word)),
        };
        Fault::new(self.at.next, format!("expected {what}, found {found}"))
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let present = self.rest().starts_with(symbol);
        if present {
            self.advance(symbol.len());
        }
        present
    }

    pub fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn end(&self) -> Parsed<()> {
        if self.peek().is_none() { Ok(()) } else { Err(self.expected("the end of the text")) }
    }

    /// The next word, which is not passed; empty if there is none.
    pub fn word(&self) -> &'t str {
        if self.peek().is_some_and(starts_word) { prefix(self.rest(), continues_word) } else { "" }
    }

    /// The next word, unless a suffix makes it a name.
    pub fn bare_word(&self) -> &'t str {
        let word = self.word();
        if suffix_mark(&self.rest()[word.len()..]).is_none() { word } else { "" }
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.bare_word() == word && self.eat(word)
    }

    pub fn expect_word(&mut self, word: &str) -> Parsed<()> {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// Items up to a closing symbol, which is not passed.
    pub fn until<T: Copy>(
        &mut self,
        close: u8,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let mut items = Vec::new();
        while self.peek().is_some_and(|next| next != close) {
            items.push(item(self)?);
        }
        Ok(self.arena.slice(&items))
    }

    /// Items between square brackets, with commas between them.
    pub fn list<T: Copy>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        self.expect("[")?;
        let mut items = Vec::new();
        while !self.eat("]") {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected("`,` or `]`"));
            }
            items.push(item(self)?);
        }
        Ok(self.arena.slice(&items))
    }

    pub fn at_name(&self) -> bool {
        self.peek().is_some_and(|next| starts_word(next) || next == b'`')
    }

    pub fn written_name(&mut self) -> Parsed<Written<'t>> {
        let rest = self.rest();
        let (text, length) = match rest.strip_prefix('`') {
            Some(quoted) => {
                let text = prefix(quoted, is_quotable);
                if text.is_empty() || !quoted[text.len()..].starts_with('`') {
                    let message =
                        "a quoted name is printable ASCII without spaces, between backticks";
                    return Err(Fault::new(self.at.next + 1 + text.len(), message));
                }
                (text, text.len() + 2)
            }
            None if self.at_name() => (self.word(), self.word().len()),
            None => return Err(self.expected("a name")),
        };
        if let Some(end) = hyphenated_end(rest, length) {
            let name = abridge(&rest[..end]);
            let message = format!(
                "`{name}` is not a name: only the digits of a unique may follow a hyphen; \
                 write it between backticks"
            );
            return Err(Fault::new(self.at.next, message));
        }
        let (suffix, what): (fn(u64) -> Suffix, _) = match suffix_mark(&rest[length..]) {
            None => {
                self.advance(length);
                let indexed = text.rsplit_once("_i").filter(|_| self.older_indices);
                return Ok(match indexed.map(|(text, index)| (text, index.parse())) {
                    Some((text, Ok(index))) if !text.is_empty() => {
                        Written { text, suffix: Some(Suffix::Index(index)) }
                    }
                    _ => Written { text, suffix: None },
                });
            }
            Some(b'-') => (Suffix::Unique, "a unique"),
            Some(_) if self.allows_indices => (Suffix::Index, "an index"),
            Some(_) => {
                let message = "a de Bruijn index is read only in untyped Plutus Core";
                return Err(Fault::new(self.at.next + length, message));
            }
        };
        self.at.next += length + 1;
        Ok(Written { text, suffix: Some(suffix(self.natural(what)?)) })
    }

    /// With older indices, binders have the index 0 and nothing else does. Otherwise `_i0` is just
    /// the end of a name.
    fn indexed_name(&mut self, is_binder: bool) -> Parsed<Written<'t>> {
        let (start, written) = (self.at.next, self.written_name()?);
        if self.older_indices && is_binder != (written.suffix == Some(Suffix::Index(0))) {
            return Err(Fault::new(start, "the names do not end in de Bruijn indices"));
        }
        Ok(written)
    }

    pub fn binder(&mut self) -> Parsed<Name<'a>> {
        let start = self.at.next;
        let written = self.indexed_name(true)?;
        Ok(self.names.binder(written, self.span(start)))
    }

    pub fn term_binder(&mut self) -> Parsed<Name<'a>> {
        let start = self.at.next;
        let written = self.indexed_name(true)?;
        Ok(self.names.term_binder(written, self.span(start)))
    }

    pub fn mention(&mut self) -> Parsed<Name<'a>> {
        let written = self.indexed_name(false)?;
        Ok(self.names.mention(written))
    }

    pub fn natural(&mut self, what: &str) -> Parsed<u64> {
        let digits = prefix(self.rest(), |byte| byte.is_ascii_digit());
        if digits.is_empty() {
            return Err(self.expected(what));
        }
        let too_large = |_| Fault::new(self.at.next, format!("{what} must be less than 2^64"));
        let number = digits.parse().map_err(too_large)?;
        self.advance(digits.len());
        Ok(number)
    }

    pub fn integer(&mut self) -> Parsed<Integer<'a>> {
        let negative = !self.eat("+") && self.eat("-");
        let digits = prefix(self.rest(), |byte| byte.is_ascii_digit());
        if digits.is_empty() {
            return Err(self.expected("an integer"));
        }
        let value = match digits.parse::<i64>() {
            Ok(small) => Integer::Small(if negative { -small } else { small }),
            Err(_) if (digits.len() - 1) as f64 * LOG2_10 > MAX_INTEGER_BITS as f64 => {
                return Err(self.refuse(Excess::Integer));
            }
            Err(_) => {
                let magnitude = BigInt::from(decimal(digits.as_bytes()));
                Integer::new(self.arena, if negative { -magnitude } else { magnitude })
            }
        };
        self.advance(digits.len());
        Ok(value)
    }

    /// Reads the version that the rest of the text is checked against.
    pub fn declare_version(&mut self) -> Parsed<()> {
        let what = "a version such as 1.1.0";
        let major = self.natural(what)?;
        let mut part = || if self.eat(".") { self.natural(what) } else { Err(self.expected(what)) };
        self.version = Version { major, minor: part()?, patch: part()? };
        Ok(())
    }

    /// Passes `constr` or `case`, if the version has it.
    pub fn sums_keyword(&mut self, keyword: &str) -> Parsed<()> {
        let start = self.at.next;
        self.advance(keyword.len());
        validity::sums_of_products(keyword, self.version).map_err(|why| Fault::new(start, why))
    }

    /// Passes `let` or `letrec`, if the language has it.
    pub fn let_keyword(&mut self, keyword: &str, language: Language) -> Parsed<()> {
        if language != Language::Pir {
            let message = format!("only PIR has `{keyword}`, and a PIR file's name ends in .pir");
            return Err(Fault::new(self.at.next, message));
        }
        self.advance(keyword.len());
        Ok(())
    }
}

/// The `-` of a unique or the `!` of an index, if either follows a name.
fn suffix_mark(after_name: &str) -> Option<u8> {
    match *after_name.as_bytes() {
        [mark @ (b'-' | b'!'), b'0'..=b'9', ..] => Some(mark),
        _ => None,
    }
}

/// The end of a name like `owner-4417r9` or `is-valid`, whose first word ends at `word_end`. Upstream
/// reads the former as two names, which silently makes another program.
fn hyphenated_end(text: &str, word_end: usize) -> Option<usize> {
    let mut end = word_end;
    while let [b'-', next, ..] = text.as_bytes()[end..]
        && continues_word(next)
    {
        end += 1 + prefix(&text[end + 1..], continues_word).len();
    }
    text[word_end..end].bytes().skip(1).any(|byte| !byte.is_ascii_digit()).then_some(end)
}

fn after_block_comment(text: &str) -> Option<&str> {
    let bytes = text.strip_prefix("{-")?.as_bytes();
    let (mut depth, mut at) = (1usize, 0);
    while depth > 0 {
        match bytes.get(at..at + 2)? {
            b"{-" => (depth, at) = (depth + 1, at + 2),
            b"-}" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(&text[2 + at..])
}

/// Converts by halves, because digit by digit takes quadratic time.
fn decimal(digits: &[u8]) -> BigUint {
    if digits.len() <= 2000 {
        return BigUint::parse_bytes(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    decimal(high) * BigUint::from(10u8).pow(low.len() as u32) + decimal(low)
}

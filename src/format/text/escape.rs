//! String literals, whose escapes are Haskell's.

use super::scanner::{Parsed, Scanner, prefix};
use crate::format::error::Fault;
use std::fmt::Write;

/// The names of the characters 0 to 32.
const CONTROL_NAMES: [&str; 33] = [
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS", "HT", "LF", "VT", "FF", "CR",
    "SO", "SI", "DLE", "DC1", "DC2", "DC3", "DC4", "NAK", "SYN", "ETB", "CAN", "EM", "SUB", "ESC",
    "FS", "GS", "RS", "US", "SP",
];

impl<'a> Scanner<'a, '_> {
    pub fn string(&mut self) -> Parsed<&'a str> {
        let whole = self.rest();
        let mut rest = whole.strip_prefix('"').ok_or_else(|| self.expected("a string"))?;
        let mut value = String::new();
        loop {
            let unclosed = || Fault::new(self.at.next, "this string is never closed");
            let (plain, special) = rest.split_at(rest.find(['"', '\\']).ok_or_else(unclosed)?);
            value.push_str(plain);
            rest = &special[1..];
            if special.starts_with('"') {
                self.advance(whole.len() - rest.len());
                return Ok(self.arena.text(&value));
            }
            if let Some(after) = rest.strip_prefix('&') {
                rest = after;
                continue;
            }
            let offset = self.at.next + whole.len() - special.len();
            let (character, length) = escape(rest).map_err(|why| Fault::new(offset, why))?;
            value.push(character);
            rest = &rest[length..];
        }
    }
}

/// The character that the text after a backslash stands for, and the length of the escape.
fn escape(text: &str) -> Result<(char, usize), &'static str> {
    let number = |skipped: usize, radix: u32| {
        let digits = prefix(&text[skipped..], |byte| char::from(byte).is_digit(radix));
        if digits.is_empty() {
            return Err("this escape has no digits");
        }
        match u32::from_str_radix(digits, radix) {
            // Surrogates are replaced, as upstream's text type does.
            Ok(code @ ..=0x10FFFF) => {
                let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
                Ok((character, skipped + digits.len()))
            }
            _ => Err("this escape is beyond the last character of Unicode"),
        }
    };
    match *text.as_bytes() {
        [b'a', ..] => Ok(('\x07', 1)),
        [b'b', ..] => Ok(('\x08', 1)),
        [b'f', ..] => Ok(('\x0c', 1)),
        [b'n', ..] => Ok(('\n', 1)),
        [b'r', ..] => Ok(('\r', 1)),
        [b't', ..] => Ok(('\t', 1)),
        [b'v', ..] => Ok(('\x0b', 1)),
        [byte @ (b'\\' | b'"' | b'\''), ..] => Ok((byte.into(), 1)),
        [b'^', byte @ b'@'..=b'_', ..] => Ok(((byte - b'@').into(), 2)),
        [b'x' | b'X', ..] => number(1, 16),
        [b'o' | b'O', ..] => number(1, 8),
        [b'0'..=b'9', ..] => number(0, 10),
        [b'D', b'E', b'L', ..] => Ok(('\x7f', 3)),
        // `SOH` comes before its prefix `SO` in the table.
        _ => (CONTROL_NAMES.iter().zip(0u8..))
            .find_map(|(name, code)| text.starts_with(name).then_some((code.into(), name.len())))
            .ok_or("unknown escape; write a character by number as `\\233` or `\\xe9`"),
    }
}

/// Appends a string literal that reads back as `text`.
pub(super) fn quote(text: &str, out: &mut String) {
    out.push('"');
    let mut after_number = false;
    for character in text.chars() {
        if std::mem::take(&mut after_number) && character.is_ascii_digit() {
            out.push_str("\\&");
        }
        match character {
            '"' => out.push_str("\\\""),
            '\\' => out.push_str("\\\\"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            ' '..='~' => out.push(character),
            _ if character.escape_debug().len() == 1 => out.push(character),
            _ => {
                let _ = write!(out, "\\{}", character as u32);
                after_number = true;
            }
        }
    }
    out.push('"');
}

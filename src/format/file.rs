//! Reading whole files, and the text, hex and JSON in them.

use super::Error;
use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The largest file that is read, far above any real program.
pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    read_at_most(path, MAX_FILE_BYTES)
}

/// The content of a file, a pipe or a device, which may be endless.
pub(crate) fn read_at_most(path: &Path, limit: u64) -> Result<Vec<u8>, Error> {
    let too_long = || io::Error::other(format!("it is over the limit of {} MiB", limit >> 20));
    let read = || {
        let (file, mut bytes) = (File::open(path)?, Vec::new());
        if file.metadata()?.len() > limit {
            return Err(too_long());
        }
        (&file).take(limit).read_to_end(&mut bytes)?;
        if bytes.len() as u64 == limit && (&file).read(&mut [0])? > 0 {
            return Err(too_long());
        }
        Ok(bytes)
    };
    read().map_err(|cause| Error::Read { path: path.to_owned(), cause })
}

/// Reads a text file as [`decode_text`] does.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, Error> {
    let path = path.as_ref();
    decode_text(&read_bytes(path)?).map_err(|error| error.within(path.display()))
}

/// Decodes UTF-8, UTF-16 or UTF-32, drops a byte-order mark, and ends every line with `\n`.
pub fn decode_text(bytes: &[u8]) -> Result<String, Error> {
    // Without a mark, the zero bytes of the first characters give a wide encoding away.
    let text: Cow<str> = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [b'\t'..=b'~', 0, 0, 0, _, 0, 0, 0, ..] => {
            utf32(bytes, u32::from_le_bytes)?.into()
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, b'\t'..=b'~', ..] => {
            utf32(bytes, u32::from_be_bytes)?.into()
        }
        [0xff, 0xfe, ..] | [b'\t'..=b'~', 0, ..] => utf16(bytes, u16::from_le_bytes)?.into(),
        [0xfe, 0xff, ..] | [0, b'\t'..=b'~', ..] => utf16(bytes, u16::from_be_bytes)?.into(),
        _ => str::from_utf8(bytes).map_err(|error| not_utf8(bytes, error.valid_up_to()))?.into(),
    };
    // Some DOS tools end a file with control-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    })
}

fn not_utf8(bytes: &[u8], offset: usize) -> Error {
    let line = bytes[..offset].iter().filter(|&&byte| byte == b'\n').count() + 1;
    let byte = bytes[offset];
    Error::Content(format!(
        "line {line} has the byte {byte:#04x}, which is not UTF-8; save the file as UTF-8"
    ))
}

fn units<const N: usize, T>(bytes: &[u8], unit: fn([u8; N]) -> T) -> Option<Vec<T>> {
    let (whole, rest) = bytes.as_chunks();
    rest.is_empty().then(|| whole.iter().copied().map(unit).collect())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let text = units(bytes, unit).and_then(|units| String::from_utf16(&units).ok());
    text.ok_or_else(|| Error::Content("the text starts as UTF-16, but is not".into()))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Error> {
    let text = units(bytes, unit).and_then(|units| units.into_iter().map(char::from_u32).collect());
    text.ok_or_else(|| Error::Content("the text starts as UTF-32, but is not".into()))
}

/// Text without its spaces and line breaks, and without `0x` in front.
pub(super) fn hex_digits(text: &str) -> String {
    let text = text.trim_start();
    let text = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")).unwrap_or(text);
    text.split_whitespace().collect()
}

/// Decodes hex in either case. It may start with `0x`, and have spaces and line breaks anywhere.
pub fn decode_hex(text: &str) -> Result<Vec<u8>, Error> {
    let digits = hex_digits(text);
    hex::decode(&digits).map_err(|_| {
        Error::Content(match digits.chars().zip(1..).find(|(c, _)| !c.is_ascii_hexdigit()) {
            Some((bad, number)) => format!("hex digit {number} is {bad:?}"),
            None => format!("the hex has an odd number of digits, {}", digits.len()),
        })
    })
}

/// Whether text starts as a JSON object does, and so is in neither syntax.
pub(super) fn is_json_object(text: &str) -> bool {
    text.trim_start()
        .strip_prefix('{')
        .is_some_and(|rest| rest.trim_start().starts_with(['"', '}']))
}

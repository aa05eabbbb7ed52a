//! The arguments that a program is applied to.

use super::file::{decode_hex, hex_digits, is_json_object};
use super::{Error, data, text};
use crate::ast::{AnyTerm, Arena, Constant, Language, pir, uplc};

/// Reads an argument for a program: a term in either syntax, or data as CBOR hex or the JSON of
/// `cardano-cli`. Digits alone are always CBOR, so the integer ten is `(10)` or `(con integer 10)`.
pub fn parse_argument<'a>(
    arena: &'a Arena,
    text: &str,
    language: Language,
) -> Result<AnyTerm<'a>, Error> {
    let text = text.trim_start_matches('\u{feff}').trim();
    let digits = hex_digits(text);
    let data = if is_json_object(text) {
        data::from_json(arena, text)?
    } else if !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        let context = match text.parse::<u128>() {
            Ok(number) => {
                format!("digits alone are CBOR (the integer is `(con integer {number})`)")
            }
            Err(_) => "not the CBOR of data".to_owned(),
        };
        let data = decode_hex(text).and_then(|bytes| data::from_cbor(arena, &bytes));
        data.map_err(|error| error.within(context))?
    } else {
        return text::read(arena, "<argument>", text, Some(language)).map(|program| program.term);
    };
    let constant = arena.alloc(Constant::Data(arena.alloc(data)));
    Ok(match language {
        Language::Uplc => arena.uplc(uplc::Node::Constant(constant)).into(),
        _ => arena.pir(pir::Node::Constant(constant)).into(),
    })
}

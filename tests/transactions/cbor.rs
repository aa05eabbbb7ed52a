//! CBOR from a short notation.
//!
//! | text | item |
//! | --- | --- |
//! | `-5`, `"text"`, `true`, `null` | itself |
//! | `#60.aa*28` | bytes: `60`, and then `aa` 28 times |
//! | `[1, 2]`, `{1: 2}`, `258([])` | a list, a map, a tagged item |
//! | `<1>` | the bytes of an item, as a byte string |
//! | `C1[2]` | constructor 1 of `Data`, with its fields |
//! | `!8101` | these bytes as they are |

pub fn cbor(text: &str) -> Vec<u8> {
    let mut rest = text;
    let bytes = item(&mut rest);
    assert_eq!(rest.trim(), "", "in {text}");
    bytes
}

fn head(major: u8, number: u64) -> Vec<u8> {
    let (code, width) = match number {
        ..24 => (number as u8, 0),
        24..0x100 => (24, 1),
        0x100..0x1_0000 => (25, 2),
        0x1_0000..0x1_0000_0000 => (26, 4),
        _ => (27, 8),
    };
    [&[major << 5 | code], &number.to_be_bytes()[8 - width..]].concat()
}

fn string(major: u8, content: &[u8]) -> Vec<u8> {
    [&head(major, content.len() as u64), content].concat()
}

fn eat(rest: &mut &str, start: char) -> bool {
    *rest = rest.trim_start_matches([' ', '\n', ',', ':']);
    rest.strip_prefix(start).map(|after| *rest = after).is_some()
}

fn word<'t>(rest: &mut &'t str) -> &'t str {
    let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && !"-.*".contains(c));
    let word;
    (word, *rest) = rest.split_at(end.unwrap_or(rest.len()));
    word
}

fn bytes(rest: &mut &str) -> Vec<u8> {
    let part = |part: &str| {
        let (hex, times) = part.split_once('*').unwrap_or((part, "1"));
        hex::decode(hex).unwrap().repeat(times.parse().unwrap())
    };
    word(rest).split('.').flat_map(part).collect()
}

/// The items up to `end`, and how many they are.
fn items(rest: &mut &str, end: char) -> (Vec<u8>, u64) {
    let all: Vec<_> = std::iter::from_fn(|| (!eat(rest, end)).then(|| item(rest))).collect();
    (all.concat(), all.len() as u64)
}

fn item(rest: &mut &str) -> Vec<u8> {
    match "[{<#!\"C".chars().find(|&start| eat(rest, start)) {
        Some('[') => {
            let (content, count) = items(rest, ']');
            [head(4, count), content].concat()
        }
        Some('{') => {
            let (content, count) = items(rest, '}');
            [head(5, count / 2), content].concat()
        }
        Some('<') => string(2, &items(rest, '>').0),
        Some('#') => string(2, &bytes(rest)),
        Some('!') => bytes(rest),
        Some('"') => {
            let text;
            (text, *rest) = rest.split_once('"').unwrap();
            string(3, text.as_bytes())
        }
        Some(_) => {
            let number: u64 = word(rest).parse().unwrap();
            [head(6, if number < 7 { 121 + number } else { 1273 + number }), item(rest)].concat()
        }
        None => match word(rest) {
            "true" => vec![0xf5],
            "null" => vec![0xf6],
            number => match number.parse::<i128>().unwrap_or_else(|_| panic!("at {rest}")) {
                tag if eat(rest, '(') => [head(6, tag as u64), items(rest, ')').0].concat(),
                negative @ ..0 => head(1, (-1 - negative) as u64),
                natural => head(0, natural as u64),
            },
        },
    }
}

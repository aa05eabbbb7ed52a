//! Data in the detailed JSON schema of `cardano-cli`.
//!
//! A general JSON library would round large integers and limit the depth.

use crate::ast::{Arena, Data, descend};
use crate::format::error::{Error, Fault, abridge};
use crate::format::extent::Bounded;
use crate::format::text::{Parsed, Scanner, read_whole};
use std::fmt::{self, Write};

/// Reads data such as `{"constructor": 0, "fields": [{"int": 1}, {"bytes": "ff"}]}`.
pub fn from_json<'a>(arena: &'a Arena, text: &str) -> Result<Data<'a>, Error> {
    read_whole(arena, text, data)
}

/// Reads an object, giving `member` each key and its offset.
fn object<'a, 't>(
    s: &mut Scanner<'a, 't>,
    mut member: impl FnMut(&mut Scanner<'a, 't>, &str, usize) -> Parsed<()>,
) -> Parsed<()> {
    s.expect("{")?;
    loop {
        let start = s.at.next;
        let key = s.string()?;
        s.expect(":")?;
        member(s, key, start)?;
        if !s.eat(",") {
            return s.expect("}");
        }
    }
}

fn once<T>(slot: &mut Option<T>, value: T, offset: usize) -> Parsed<()> {
    match slot.replace(value) {
        None => Ok(()),
        Some(_) => Err(Fault::new(offset, "this key conflicts with an earlier one")),
    }
}

fn unknown(key: &str, offset: usize, known: &str) -> Fault {
    Fault::new(offset, format!("unknown key `{}`; expected {known}", abridge(key)))
}

fn data<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Data<'a>> {
    s.nested(node)
}

fn node<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Data<'a>> {
    let start = s.at.next;
    let (mut tag, mut fields, mut other) = (None, None, None);
    object(s, |s, key, offset| match key {
        "constructor" => once(&mut tag, s.integer()?, offset),
        "fields" => once(&mut fields, s.list(data)?, offset),
        "int" => once(&mut other, Data::Integer(s.integer()?), offset),
        "bytes" => once(&mut other, Data::Bytes(bytes(s)?), offset),
        "list" => once(&mut other, Data::List(s.list(data)?), offset),
        "map" => once(&mut other, Data::Map(s.list(entry)?), offset),
        _ => Err(unknown(key, offset, "`constructor`, `fields`, `int`, `bytes`, `list` or `map`")),
    })?;
    match (tag, fields, other) {
        (Some(tag), Some(fields), None) => Ok(Data::Constr(tag, fields)),
        (None, None, Some(other)) => Ok(other),
        _ => {
            Err(Fault::new(start, "`constructor` and `fields` go together, and with no other key"))
        }
    }
}

fn bytes<'a>(s: &mut Scanner<'a, '_>) -> Parsed<&'a [u8]> {
    let start = s.at.next;
    let bytes = crate::format::decode_hex(s.string()?);
    Ok(s.arena.slice(&bytes.map_err(|why| Fault::new(start, why.to_string()))?))
}

fn entry<'a>(s: &mut Scanner<'a, '_>) -> Parsed<(Data<'a>, Data<'a>)> {
    let start = s.at.next;
    let (mut key, mut value) = (None, None);
    object(s, |s, name, offset| match name {
        "k" => once(&mut key, data(s)?, offset),
        "v" => once(&mut value, data(s)?, offset),
        _ => Err(unknown(name, offset, "`k` or `v`")),
    })?;
    key.zip(value).ok_or_else(|| Fault::new(start, "an entry of a map needs both `k` and `v`"))
}

/// Writes what [`from_json`] reads, on one line.
pub fn to_json(data: &Data) -> String {
    let mut out = String::new();
    write(&mut out, data).expect("writing to a string cannot fail");
    out
}

fn write(out: &mut String, data: &Data) -> fmt::Result {
    out.push('{');
    match *data {
        Data::Constr(tag, fields) => {
            write!(out, r#""constructor":{tag},"#)?;
            write_list(out, "fields", fields, write)?;
        }
        Data::Map(entries) => write_list(out, "map", entries, |out, (key, value)| {
            out.push_str(r#"{"k":"#);
            write(out, key)?;
            out.push_str(r#","v":"#);
            write(out, value)?;
            out.write_char('}')
        })?,
        Data::List(items) => write_list(out, "list", items, write)?,
        Data::Integer(value) => write!(out, r#""int":{value}"#)?,
        Data::Bytes(bytes) => write!(out, r#""bytes":"{}""#, hex::encode(bytes))?,
    }
    out.write_char('}')
}

fn write_list<T>(
    out: &mut String,
    key: &str,
    items: &[T],
    item: impl Fn(&mut String, &T) -> fmt::Result,
) -> fmt::Result {
    write!(out, r#""{key}":["#)?;
    for (index, next) in items.iter().enumerate() {
        out.push_str(if index > 0 { "," } else { "" });
        descend(|| item(out, next))?;
    }
    out.write_char(']')
}

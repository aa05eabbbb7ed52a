//! Data as CBOR.

use crate::ast::{Arena, Data, Integer, descend};
use crate::format::error::{Error, Fault};
use crate::format::extent::{Bounded, Excess, Extent, MAX_INTEGER_BITS};
use minicbor::data::{Int, Tag, Type};
use minicbor::{Decoder, Encoder, encode};
use num_bigint::{BigInt, Sign};
use std::convert::Infallible;

/// The ledger refuses a longer byte string, unless it comes in chunks of at most this size.
const CHUNK: usize = 64;
const POSITIVE_BIG: u64 = 2;
const NEGATIVE_BIG: u64 = 3;
/// Tags a pair of any constructor number and its fields.
const GENERAL_CONSTR: u64 = 102;
/// The tag of constructor 0; those up to 6 follow.
const FIRST_CONSTR: u64 = 121;
/// The tag of constructor 7; those up to 127 follow.
const EIGHTH_CONSTR: u64 = 1280;

/// The encoding that `serialiseData` gives.
pub fn to_cbor(data: &Data) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new());
    write(&mut encoder, data).expect("writing to a vector cannot fail");
    encoder.into_writer()
}

type Written = Result<(), encode::Error<Infallible>>;

fn write(out: &mut Encoder<Vec<u8>>, data: &Data) -> Written {
    match *data {
        Data::Constr(tag, fields) => {
            match tag {
                Integer::Small(tag @ 0..7) => out.tag(Tag::new(FIRST_CONSTR + tag as u64))?.ok(),
                Integer::Small(tag @ 7..128) => {
                    out.tag(Tag::new(EIGHTH_CONSTR + tag as u64 - 7))?.ok()
                }
                // Unlike a number in the data, this one is never cut into chunks.
                _ => write_integer(out.tag(Tag::new(GENERAL_CONSTR))?.array(2)?, tag, usize::MAX),
            }?;
            write_list(out, fields)
        }
        Data::Map(entries) => descend(|| {
            out.map(entries.len() as u64)?;
            entries.iter().try_for_each(|(key, value)| write(out, key).and(write(out, value)))
        }),
        Data::List(items) => write_list(out, items),
        Data::Integer(value) => write_integer(out, value, CHUNK),
        Data::Bytes(bytes) => write_bytes(out, bytes, CHUNK),
    }
}

fn write_list(out: &mut Encoder<Vec<u8>>, items: &[Data]) -> Written {
    if items.is_empty() {
        return out.array(0)?.ok();
    }
    out.begin_array()?;
    descend(|| items.iter().try_for_each(|item| write(out, item)))?;
    out.end()?.ok()
}

fn write_integer(out: &mut Encoder<Vec<u8>>, value: Integer, chunk: usize) -> Written {
    let value = match value {
        Integer::Small(value) => return out.i64(value)?.ok(),
        Integer::Big(value) => value,
    };
    if let Some(value) = i128::try_from(value).ok().and_then(|value| Int::try_from(value).ok()) {
        return out.int(value)?.ok();
    }
    let (tag, magnitude) = match value.sign() {
        Sign::Minus => (NEGATIVE_BIG, (value.magnitude() - 1u8).to_bytes_be()),
        _ => (POSITIVE_BIG, value.magnitude().to_bytes_be()),
    };
    write_bytes(out.tag(Tag::new(tag))?, &magnitude, chunk)
}

fn write_bytes(out: &mut Encoder<Vec<u8>>, bytes: &[u8], chunk: usize) -> Written {
    if bytes.len() <= chunk {
        return out.bytes(bytes)?.ok();
    }
    out.begin_bytes()?;
    bytes.chunks(chunk).try_for_each(|chunk| out.bytes(chunk)?.ok())?;
    out.end()?.ok()
}

/// Decodes data by the ledger's rules. No bytes may follow it.
pub fn from_cbor<'a>(arena: &'a Arena, bytes: &[u8]) -> Result<Data<'a>, Error> {
    match from_cbor_prefix(arena, bytes, &mut Extent::default())? {
        (data, length) if length == bytes.len() => Ok(data),
        (_, length) => Err(Fault::new(length, "more bytes follow the end of the data").into()),
    }
}

/// Decodes the data that `bytes` starts with, and says how long it is. It adds to the `extent` of
/// what holds it.
pub(in crate::format) fn from_cbor_prefix<'a>(
    arena: &'a Arena,
    bytes: &[u8],
    extent: &mut Extent,
) -> Result<(Data<'a>, usize), Fault> {
    let mut reader = Reader { arena, input: Decoder::new(bytes), pending: Vec::new(), extent };
    Ok((reader.data()?, reader.input.position()))
}

/// The number of one of the first seven constructors, from its tag.
fn first_constr<'a>(tag: u8) -> Integer<'a> {
    Integer::Small(i64::from(tag) - FIRST_CONSTR as i64)
}

struct Reader<'a, 'b> {
    arena: &'a Arena,
    input: Decoder<'b>,
    /// The items read so far of every unfinished list and map. Lengths in the input reserve nothing.
    pending: Vec<Data<'a>>,
    extent: &'b mut Extent,
}

impl Bounded for Reader<'_, '_> {
    fn extent(&mut self) -> &mut Extent {
        self.extent
    }

    fn refusal(&self, excess: Excess) -> Fault {
        Fault::new(self.input.position(), excess.to_string())
    }
}

impl<'a, 'b> Reader<'a, 'b> {
    fn take<T>(
        &mut self,
        what: &str,
        read: impl FnOnce(&mut Decoder<'b>) -> Result<T, minicbor::decode::Error>,
    ) -> Result<T, Fault> {
        let start = self.input.position();
        read(&mut self.input).map_err(|error| match error.is_end_of_input() {
            true => Fault::new(start, format!("expected {what}, but the CBOR ends too soon")),
            false => Fault::new(start, format!("expected {what}")),
        })
    }

    /// The bytes that are left.
    #[inline(always)]
    fn rest(&self) -> &'b [u8] {
        self.input.input().get(self.input.position()..).unwrap_or_default()
    }

    /// Most items are small numbers, hashes or constructors with no fields, and are read here.
    #[inline(always)]
    fn short_leaf(&mut self) -> Option<Data<'a>> {
        let bytes = |bytes: &[u8], length: u8| Some(self.arena.slice(bytes.get(..length.into())?));
        let (leaf, length) = match *self.rest() {
            [small @ ..0x18, ..] => (Data::Integer(Integer::Small(small.into())), 1),
            [head @ 0x40..0x58, ref rest @ ..] => {
                (Data::Bytes(bytes(rest, head - 0x40)?), 1 + head - 0x40)
            }
            [0x58, length, ref rest @ ..] if usize::from(length) <= CHUNK => {
                (Data::Bytes(bytes(rest, length)?), 2 + length)
            }
            [0xd8, tag @ 121..128, 0x80, ..] => (Data::Constr(first_constr(tag), &[]), 3),
            _ => return None,
        };
        self.input.set_position(self.input.position() + usize::from(length));
        Some(leaf)
    }

    #[inline(always)]
    fn data(&mut self) -> Result<Data<'a>, Fault> {
        let [0xd8, tag @ 121..128, 0x9f, ..] = *self.rest() else { return self.any_data() };
        self.input.set_position(self.input.position() + 3);
        Ok(Data::Constr(first_constr(tag), self.list_of(None)?))
    }

    fn any_data(&mut self) -> Result<Data<'a>, Fault> {
        let start = self.input.position();
        Ok(match self.take("data", |input| input.datatype())? {
            Type::Bytes | Type::BytesIndef => Data::Bytes(self.bytes()?),
            Type::Array | Type::ArrayIndef => Data::List(self.list()?),
            Type::Map | Type::MapIndef => {
                let length = self.take("a map", Decoder::map)?;
                let first = self.items(length, 2)?;
                let entries = self.pending[first..].chunks_exact(2);
                let entries = self.arena.collect(entries.map(|entry| (entry[0], entry[1])));
                self.pending.truncate(first);
                Data::Map(entries)
            }
            Type::Tag => match self.take("a tag", Decoder::tag)?.as_u64() {
                tag @ (POSITIVE_BIG | NEGATIVE_BIG) => {
                    let magnitude = BigInt::from_bytes_be(Sign::Plus, self.bytes()?);
                    if magnitude.bits() > MAX_INTEGER_BITS {
                        return Err(self.refuse(Excess::Integer));
                    }
                    let value = if tag == NEGATIVE_BIG { -1 - magnitude } else { magnitude };
                    Data::Integer(Integer::new(self.arena, value))
                }
                GENERAL_CONSTR => {
                    let length = self.take("a constructor's number and fields", Decoder::array)?;
                    let tag = self.take("a constructor's number", Decoder::u64)?;
                    let fields = self.list()?;
                    if !length.map_or_else(|| self.eat_break(), |length| length == 2) {
                        return Err(Fault::new(start, "tag 102 takes exactly two items"));
                    }
                    Data::Constr(self.integer(tag.into()), fields)
                }
                tag @ FIRST_CONSTR..128 => {
                    Data::Constr(self.integer((tag - FIRST_CONSTR).into()), self.list()?)
                }
                tag @ EIGHTH_CONSTR..1401 => {
                    Data::Constr(self.integer((tag - EIGHTH_CONSTR + 7).into()), self.list()?)
                }
                tag => return Err(Fault::new(start, format!("data has no CBOR tag {tag}"))),
            },
            _ => {
                let value =
                    self.take("data: an integer, bytes, a list, a map or a tag", Decoder::int)?;
                Data::Integer(self.integer(value.into()))
            }
        })
    }

    fn integer(&self, value: i128) -> Integer<'a> {
        i64::try_from(value).map_or_else(|_| Integer::new(self.arena, value), Integer::Small)
    }

    fn eat_break(&mut self) -> bool {
        let position = self.input.position();
        let present = self.input.input().get(position) == Some(&0xff);
        self.input.set_position(position + usize::from(present));
        present
    }

    /// Reads entries of `width` items each on to `pending`, and says where they start.
    fn items(&mut self, length: Option<u64>, width: usize) -> Result<usize, Fault> {
        let first = self.pending.len();
        let mut read = 0;
        while length.map_or_else(|| !self.eat_break(), |length| read < length) {
            for _ in 0..width {
                let item = match self.short_leaf() {
                    Some(leaf) => self.count().map(|()| leaf)?,
                    None => self.nested(Self::data)?,
                };
                self.pending.push(item);
            }
            read += 1;
        }
        Ok(first)
    }

    fn list(&mut self) -> Result<&'a [Data<'a>], Fault> {
        let length = self.take("a list", Decoder::array)?;
        self.list_of(length)
    }

    #[inline(always)]
    fn list_of(&mut self, length: Option<u64>) -> Result<&'a [Data<'a>], Fault> {
        let first = self.items(length, 1)?;
        let items = self.arena.slice(&self.pending[first..]);
        self.pending.truncate(first);
        Ok(items)
    }

    fn bytes(&mut self) -> Result<&'a [u8], Fault> {
        if self.take("bytes", |input| input.datatype())? != Type::BytesIndef {
            return Ok(self.arena.slice(self.chunk()?));
        }
        self.input.set_position(self.input.position() + 1);
        let mut bytes = Vec::new();
        while !self.eat_break() {
            bytes.extend(self.chunk()?);
        }
        Ok(self.arena.slice(&bytes))
    }

    fn chunk(&mut self) -> Result<&'b [u8], Fault> {
        let start = self.input.position();
        match self.take("bytes", Decoder::bytes)? {
            chunk if chunk.len() <= CHUNK => Ok(chunk),
            _ => Err(Fault::new(start, "a byte string of over 64 bytes must come in chunks")),
        }
    }
}

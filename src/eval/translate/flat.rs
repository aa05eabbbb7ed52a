//! The nodes of a script in the flat encoding, with no syntax tree in between.
//!
//! Tags and short indices, which are nearly all of a script, are read here without a check for
//! the end: beyond it are zeros, which are variables, so translation soon stops. [`BitReader`]
//! reads the rest.

use super::Place;
use super::nodes::Nodes;
use super::spine::Spine;
use super::token::Token;
use crate::ast::{Arena, Builtin};
use crate::eval::heap::Heap;
use crate::eval::{Usage, Value};
use crate::format::Fault;
use crate::format::flat::{BUILTIN_BITS, BitReader, tag};

pub(super) struct Flat<'a> {
    bytes: &'a [u8],
    /// In bits. It passes the end once the script is found to be malformed.
    position: usize,
    /// At least 57 bits from the tag just read on, highest first.
    window: u64,
    /// The variables in scope, outermost first.
    places: Vec<Place>,
    reader: BitReader<'a>,
    /// The highest tag that the script's version has.
    last_tag: u8,
    usage: Usage,
    is_closed: bool,
    arena: &'a Arena,
    heap: &'a Heap,
}

impl<'a> Flat<'a> {
    pub fn new(arena: &'a Arena, heap: &'a Heap, bytes: &'a [u8]) -> Result<Self, Fault> {
        let mut reader = BitReader::new(bytes);
        let (version, position) = (reader.version()?, reader.position());
        let last_tag = reader.allow_sums("case", version).map_or(tag::BUILTIN, |()| tag::CASE);
        let places = Vec::with_capacity(256);
        let (usage, is_closed) = (Usage::new(version), true);
        Ok(Flat {
            bytes,
            position,
            window: 0,
            places,
            reader,
            last_tag,
            usage,
            is_closed,
            arena,
            heap,
        })
    }

    /// What has been read uses this, unless it has a free variable.
    pub fn usage(&self) -> Option<Usage> {
        self.is_closed.then_some(self.usage)
    }

    /// Whether all that was read is a whole script.
    pub fn is_complete(&mut self) -> bool {
        self.read(BitReader::finish).is_some()
    }

    #[inline]
    fn read<T>(&mut self, read: impl FnOnce(&mut BitReader<'a>) -> Result<T, Fault>) -> Option<T> {
        let end = self.bytes.len() * 8;
        let mut value = None;
        if self.position < end {
            self.reader.seek(self.position);
            value = read(&mut self.reader).ok();
        }
        self.position = if value.is_some() { self.reader.position() } else { end };
        value
    }

    /// At least the next 57 bits, highest first.
    #[inline(always)]
    fn peek(&self) -> u64 {
        let index = self.position / 8;
        let bytes = match self.bytes.get(index..index + 8).and_then(<[u8]>::first_chunk) {
            Some(bytes) => u64::from_be_bytes(*bytes),
            None => self.last_bytes(index),
        };
        bytes << (self.position % 8)
    }

    /// The bits that follow the tag just read.
    #[inline(always)]
    fn operand(&self, bits: u32) -> u64 {
        self.window << tag::BITS >> (64 - bits)
    }

    /// The commonest constants: small integers, unit and booleans.
    #[inline(always)]
    fn short_constant(&mut self) -> Option<Value<'a>> {
        // A type with no arguments is a one, its tag and a zero.
        let (value, bits) = match (self.operand(6), self.operand(14) & 0xff) {
            (0b10_0000, zigzag @ ..0x80) => {
                (Value::small((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)), 14)
            }
            (0b10_0110, _) => (Value::UNIT, 6),
            (0b10_1000, bits) => (Value::bool(bits >= 0x80), 7),
            _ => return None,
        };
        self.position += bits;
        Some(value)
    }

    #[inline(never)]
    fn any_constant(&mut self) -> Value<'a> {
        let arena = self.arena;
        let constant = self.read(|reader| reader.constant(arena));
        constant.map_or(Value::UNIT, |constant| {
            self.usage.constant(&constant);
            Value::from_constant(self.heap, &constant)
        })
    }

    /// The number that follows the tag just read.
    #[inline(always)]
    fn word(&mut self) -> u64 {
        match self.operand(8) {
            short @ ..0x80 => {
                self.position += 8;
                short
            }
            _ => self.long_word(),
        }
    }

    /// Eight bytes from one of the last seven on.
    #[cold]
    #[inline(never)]
    fn last_bytes(&self, index: usize) -> u64 {
        u64::from_be_bytes(std::array::from_fn(|at| *self.bytes.get(index + at).unwrap_or(&0)))
    }

    #[inline(never)]
    fn long_word(&mut self) -> u64 {
        self.read(BitReader::word).unwrap_or(0)
    }

    #[cold]
    fn bad_tag(&mut self) -> Token {
        self.position = self.bytes.len() * 8;
        Token::Error
    }
}

impl<'a> Nodes<'a> for Flat<'a> {
    const IS_PLAIN: bool = true;

    #[inline(always)]
    fn next(&mut self) -> Token {
        let window = self.peek();
        self.window = window;
        self.position += tag::BITS as usize;
        match (window >> (64 - tag::BITS)) as u8 {
            // SAFETY: each tag up to that of `case` is the discriminant of a token.
            tag if tag <= self.last_tag => unsafe { std::mem::transmute::<u8, Token>(tag) },
            _ => self.bad_tag(),
        }
    }

    #[inline(always)]
    fn more(&mut self) -> bool {
        let more = self.peek() >> 63 == 1;
        self.position += 1;
        more
    }

    #[inline(always)]
    fn variable(&mut self) -> Option<Place> {
        let index = usize::try_from(self.word()).ok()?;
        self.places.get(self.places.len().wrapping_sub(index)).copied()
    }

    #[inline(always)]
    fn constant(&mut self) -> Value<'a> {
        self.short_constant().unwrap_or_else(|| self.any_constant())
    }

    #[inline(always)]
    fn short_spine(&mut self) -> Option<(Spine, Token)> {
        // The window must hold the head and its number too.
        let spine = Spine::starting(self.window & !(u64::MAX >> 44));
        let bits = spine.len() * tag::BITS;
        let head = match (self.window << bits >> (64 - tag::BITS)) as u8 {
            tag::VAR => Token::Var,
            tag::BUILTIN => Token::Builtin,
            _ => return None,
        };
        self.position += bits as usize;
        self.window <<= bits;
        Some((spine, head))
    }

    #[inline]
    fn builtin(&mut self) -> Builtin {
        match Builtin::ALL.get(self.operand(BUILTIN_BITS) as usize) {
            Some(&builtin) => {
                self.position += BUILTIN_BITS as usize;
                self.usage.builtin(builtin);
                builtin
            }
            None => self.read(BitReader::builtin).unwrap_or(Builtin::AddInteger),
        }
    }

    #[inline(always)]
    fn constr_tag(&mut self) -> u64 {
        self.word()
    }

    #[inline(always)]
    fn bind(&mut self, place: Place) {
        self.places.push(place);
    }

    #[inline(always)]
    fn fields(&mut self, count: usize) {
        self.usage.constr(count);
    }

    fn unbound(&mut self) {
        self.is_closed = false;
    }

    #[inline(always)]
    fn scope(&self) -> u32 {
        self.places.len() as u32
    }

    #[inline(always)]
    fn close_scope(&mut self, scope: u32) {
        self.places.truncate(scope as usize);
    }

    #[inline(always)]
    fn position(&self) -> u32 {
        self.position as u32 - tag::BITS
    }

    #[inline(always)]
    fn mark(&mut self, _: u32, _: u32) {}

    fn branch(&mut self) -> u32 {
        unreachable!("only a syntax tree is observed")
    }
}

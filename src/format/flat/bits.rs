//! The primitives of the flat encoding.

use crate::ast::{Arena, Builtin, Integer, Version};
use crate::format::error::Fault;
use crate::format::extent::{Bounded, Excess, Extent, MAX_INTEGER_BITS};
use num_bigint::{BigInt, BigUint, Sign};
use std::borrow::Cow;

pub(crate) const BUILTIN_BITS: u32 = 7;

/// Reads bits, the most significant of each byte first.
pub(crate) struct BitReader<'b> {
    bytes: &'b [u8],
    /// In bits.
    position: usize,
    /// How many more pairs may be decoded. A pair takes no bits, so a short input could hold any
    /// number of them.
    pub(super) pairs_left: usize,
    extent: Extent,
}

impl Bounded for BitReader<'_> {
    fn extent(&mut self) -> &mut Extent {
        &mut self.extent
    }

    fn refusal(&self, excess: Excess) -> Fault {
        self.fault(excess.to_string())
    }
}

impl<'b> BitReader<'b> {
    pub fn new(bytes: &'b [u8]) -> Self {
        let pairs_left = 1_000_000 + 8 * bytes.len();
        BitReader { bytes, position: 0, pairs_left, extent: Extent::default() }
    }

    /// How many bits have been read.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Goes to a position in bits. Beyond the end, every read fails.
    pub fn seek(&mut self, position: usize) {
        self.position = position;
    }

    /// A fault at the byte that was last read from.
    #[cold]
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.position.saturating_sub(1) / 8, message)
    }

    #[cold]
    fn truncated(&self) -> Fault {
        Fault::new(self.bytes.len(), "the flat encoding ends too soon")
    }

    /// From 1 to 8 bits.
    #[inline(always)]
    pub fn bits(&mut self, count: u32) -> Result<u8, Fault> {
        let (index, used) = (self.position / 8, self.position as u32 % 8);
        let window = match self.bytes.get(index..index + 2) {
            Some(&[high, low]) => u16::from_be_bytes([high, low]),
            _ if index < self.bytes.len() && used + count <= 8 => u16::from(self.bytes[index]) << 8,
            _ => return Err(self.truncated()),
        };
        self.position += count as usize;
        Ok(((window << used) >> (16 - count)) as u8)
    }

    /// One bit. Before each item of a list it is set, and after the last it is clear.
    #[inline(always)]
    pub fn bit(&mut self) -> Result<bool, Fault> {
        Ok(self.bits(1)? == 1)
    }

    /// A natural number of at most 64 bits.
    #[inline(always)]
    pub fn word(&mut self) -> Result<u64, Fault> {
        match self.bits(8)? {
            small @ ..0x80 => Ok(small.into()),
            first => self.long_word(first),
        }
    }

    fn long_word(&mut self, first: u8) -> Result<u64, Fault> {
        let mut value = u128::from(first & 0x7f);
        for shift in (7..64).step_by(7) {
            let group = self.bits(8)?;
            value |= u128::from(group & 0x7f) << shift;
            if let (..0x80, Ok(value)) = (group, u64::try_from(value)) {
                return Ok(value);
            }
        }
        Err(self.fault("a number does not fit 64 bits"))
    }

    /// A signed integer of any size.
    #[inline]
    pub fn integer<'a>(&mut self, arena: &'a Arena) -> Result<Integer<'a>, Fault> {
        let start = self.position;
        let mut zigzag = 0u64;
        for shift in (0..63).step_by(7) {
            let group = self.bits(8)?;
            zigzag |= u64::from(group & 0x7f) << shift;
            if group < 0x80 {
                return Ok(Integer::Small((zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)));
            }
        }
        self.position = start;
        self.big_integer(arena)
    }

    #[cold]
    fn big_integer<'a>(&mut self, arena: &'a Arena) -> Result<Integer<'a>, Fault> {
        let mut digits = Vec::new();
        loop {
            if digits.len() as u64 * 7 > MAX_INTEGER_BITS {
                return Err(self.refuse(Excess::Integer));
            }
            let group = self.bits(8)?;
            digits.push(group & 0x7f);
            if group < 0x80 {
                let half =
                    BigInt::from(BigUint::from_radix_le(&digits, 128).unwrap_or_default() >> 1);
                return Ok(Integer::new(arena, if digits[0] & 1 == 1 { -1 - half } else { half }));
            }
        }
    }

    /// Zeros and then a one, which end at the end of a byte.
    fn padding(&mut self) -> Result<(), Fault> {
        let mut padding = self.bits(8 - self.position as u32 % 8)?;
        while padding == 0 {
            padding = self.bits(8)?;
        }
        if padding == 1 { Ok(()) } else { Err(self.fault("the padding is malformed")) }
    }

    /// Padding, and then a byte string in chunks.
    pub fn bytes(&mut self) -> Result<Cow<'b, [u8]>, Fault> {
        self.padding()?;
        let mut whole = Cow::Borrowed(&[][..]);
        loop {
            let length = usize::from(self.bits(8)?);
            if length == 0 {
                return Ok(whole);
            }
            let chunk = self.bytes[self.position / 8..].get(..length);
            let chunk = chunk.ok_or_else(|| self.truncated())?;
            self.position += 8 * length;
            if whole.is_empty() {
                whole = Cow::Borrowed(chunk);
            } else {
                whole.to_mut().extend(chunk);
            }
        }
    }

    pub fn text<'a>(&mut self, arena: &'a Arena) -> Result<&'a str, Fault> {
        let bytes = self.bytes()?;
        Ok(arena.text(str::from_utf8(&bytes).map_err(|_| self.fault("a string is not UTF-8"))?))
    }

    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = Vec::new();
        while self.bit()? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    #[inline]
    pub fn builtin(&mut self) -> Result<Builtin, Fault> {
        let tag = self.bits(BUILTIN_BITS)?;
        let builtin = Builtin::ALL.get(usize::from(tag)).copied();
        builtin.ok_or_else(|| self.fault(format!("there is no builtin number {tag}")))
    }

    pub fn version(&mut self) -> Result<Version, Fault> {
        Ok(Version { major: self.word()?, minor: self.word()?, patch: self.word()? })
    }

    /// The padding that ends a program. No bytes may follow it.
    pub fn finish(&mut self) -> Result<(), Fault> {
        self.padding()?;
        match self.position / 8 {
            end if end == self.bytes.len() => Ok(()),
            end => Err(Fault::new(end, "more bytes follow the end of the program")),
        }
    }
}

/// Writes what [`BitReader`] reads.
#[derive(Default)]
pub(super) struct BitWriter {
    bytes: Vec<u8>,
    /// The unused bits of the last byte.
    spare: u32,
}

impl BitWriter {
    pub fn bits(&mut self, count: u32, value: u8) {
        for shift in (0..count).rev() {
            if self.spare == 0 {
                self.bytes.push(0);
                self.spare = 8;
            }
            self.spare -= 1;
            let last = self.bytes.len() - 1;
            self.bytes[last] |= (value >> shift & 1) << self.spare;
        }
    }

    pub fn bit(&mut self, value: bool) {
        self.bits(1, value.into());
    }

    pub fn word(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.bits(8, value as u8 | 0x80);
            value >>= 7;
        }
        self.bits(8, value as u8);
    }

    pub fn integer(&mut self, value: &BigInt) {
        let zigzag = (value.magnitude() << 1u8) - u8::from(value.sign() == Sign::Minus);
        let digits = zigzag.to_radix_le(128);
        for (index, digit) in digits.iter().enumerate() {
            self.bits(8, if index + 1 < digits.len() { digit | 0x80 } else { *digit });
        }
    }

    fn padding(&mut self) {
        self.bits(if self.spare == 0 { 8 } else { self.spare }, 1);
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.padding();
        for chunk in bytes.chunks(255) {
            self.bytes.push(chunk.len() as u8);
            self.bytes.extend(chunk);
        }
        self.bytes.push(0);
    }

    pub fn builtin(&mut self, builtin: Builtin) {
        self.bits(BUILTIN_BITS, builtin as u8);
    }

    pub fn version(&mut self, version: Version) {
        [version.major, version.minor, version.patch].into_iter().for_each(|part| self.word(part));
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.padding();
        self.bytes
    }
}

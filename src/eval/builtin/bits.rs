//! Byte strings as strings of bits. Bit 0 is the lowest bit of the last byte.

use super::{Abort, Called, Context, boolean, byte, bytes, bytes_size, clamp, integer};
use super::{integer_size, list_of, require, undefined, word};
use crate::ast::Builtin;
use crate::eval::Value;
use crate::eval::list::INTEGER;
use num_bigint::{BigInt, Sign};
use num_integer::Integer as _;
use num_traits::ToPrimitive;

const LONGEST_OUTPUT: i64 = 8192;
const LONGEST_WRITTEN: usize = 4096;
/// More than any of these builtins can work within those limits, in CPU units.
const MOST_WORK: i64 = 100_000_000;

/// A number of bytes as a number of words.
fn in_words(length: i64) -> i64 {
    length.unsigned_abs().div_ceil(8) as i64
}

fn output_length(length: i64) -> Result<usize, Abort> {
    require((0..=LONGEST_OUTPUT).contains(&length), "the length is not from 0 to 8,192")?;
    Ok(length as usize)
}

/// The position of the byte that holds a bit, and the bit's mask.
fn locate(bytes: &[u8], index: i64) -> Result<(usize, u8), Abort> {
    require((0..bytes.len() as i64 * 8).contains(&index), "the index is out of bounds")?;
    Ok((bytes.len() - 1 - index as usize / 8, 1 << (index % 8)))
}

impl<'r> Context<'r> {
    pub(super) fn integer_to_bytes(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (big_endian, width, number) = (boolean(a[0])?, clamp(integer(a[1])?), integer(a[2])?);
        let sizes = [1, in_words(width), integer_size(number)];
        self.charge_dear(Builtin::IntegerToByteString, sizes, MOST_WORK)?;
        let (width, number) = (output_length(width)?, number.to_big());
        require(number.sign() != Sign::Minus, "the integer is negative")?;
        let needed = number.bits().div_ceil(8) as usize;
        let room = if width == 0 { LONGEST_OUTPUT as usize } else { width };
        require(needed <= room, "the integer does not fit")?;
        let digits = number.magnitude().to_bytes_le();
        let result = self.heap.fill(width.max(needed), |at| digits.get(at).copied().unwrap_or(0));
        if big_endian {
            result.reverse();
        }
        Ok(Value::bytes(result))
    }

    pub(super) fn bytes_to_integer(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (big_endian, bytes) = (boolean(a[0])?, self.bounded_bytes(a[1])?);
        self.charge(Builtin::ByteStringToInteger, [1, bytes_size(bytes)])?;
        let read = if big_endian { BigInt::from_bytes_be } else { BigInt::from_bytes_le };
        Ok(self.big(read(Sign::Plus, bytes)))
    }

    pub(super) fn combine_bits(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let (pad, x, y) = (boolean(a[0])?, self.bounded_bytes(a[1])?, self.bounded_bytes(a[2])?);
        self.charge(builtin, [1, bytes_size(x), bytes_size(y)])?;
        let (short, long) = if x.len() < y.len() { (x, y) } else { (y, x) };
        let result = self.heap.slice(if pad { long } else { &long[..short.len()] });
        let pairs = result.iter_mut().zip(short);
        match builtin {
            Builtin::AndByteString => pairs.for_each(|(x, y)| *x &= y),
            Builtin::OrByteString => pairs.for_each(|(x, y)| *x |= y),
            _ => pairs.for_each(|(x, y)| *x ^= y),
        }
        Ok(Value::bytes(result))
    }

    pub(super) fn scan_bits(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let bytes = self.bounded_bytes(a[0])?;
        self.charge(builtin, [bytes_size(bytes)])?;
        Ok(match builtin {
            Builtin::ComplementByteString => {
                Value::bytes(self.heap.fill(bytes.len(), |at| !bytes[at]))
            }
            Builtin::CountSetBits => {
                Value::small(bytes.iter().map(|byte| i64::from(byte.count_ones())).sum())
            }
            _ => {
                let first = bytes.iter().rev().zip(0..).find(|(byte, _)| **byte != 0);
                Value::small(
                    first.map_or(-1, |(byte, at)| at * 8 + i64::from(byte.trailing_zeros())),
                )
            }
        })
    }

    pub(super) fn read_bit(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (bytes, index) = (self.bounded_bytes(a[0])?, word(a[1])?);
        self.charge_unit(Builtin::ReadBit)?;
        let (at, mask) = locate(bytes, index)?;
        Ok(Value::bool(bytes[at] & mask != 0))
    }

    pub(super) fn write_bits(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (bytes, count, set) = (bytes(a[0])?, list_of(a[1], INTEGER)?, boolean(a[2])?);
        self.charge(Builtin::WriteBits, [bytes_size(bytes), count as i64, 1])?;
        let fits = bytes.len() <= LONGEST_WRITTEN || !self.model.variant.is_bounded();
        require(fits, "the byte string is longer than 4,096 bytes")?;
        let result = self.heap.slice(bytes);
        for index in a[1].iter() {
            let (at, mask) = locate(bytes, clamp(integer(index)?))?;
            result[at] = if set { result[at] | mask } else { result[at] & !mask };
        }
        Ok(Value::bytes(result))
    }

    pub(super) fn replicate_byte(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (length, byte) = (clamp(integer(a[0])?), byte(a[1])?);
        self.charge_dear(Builtin::ReplicateByte, [in_words(length), 1], MOST_WORK)?;
        Ok(Value::bytes(self.heap.fill(output_length(length)?, |_| byte)))
    }

    /// Shifts or rotates towards the high bits.
    pub(super) fn move_bits(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let (bytes, distance) = (bytes(a[0])?, integer(a[1])?);
        if self.model.variant.is_bounded() {
            word(a[1])?;
        }
        self.charge(builtin, [bytes_size(bytes)])?;
        let (len, rotates) = (bytes.len() as i64, builtin == Builtin::RotateByteString);
        if len == 0 {
            return Ok(a[0]);
        }
        let distance = match a[1].as_small() {
            _ if !rotates => clamp(distance).clamp(-8 * len, 8 * len),
            Some(small) => small.rem_euclid(8 * len),
            None => {
                let reduced = distance.to_big().mod_floor(&(8 * len).into());
                reduced.to_i64().ok_or(undefined("the byte string is too long"))?
            }
        };
        let source = |at: i64| {
            let at = if rotates && at >= len { at - len } else { at };
            usize::try_from(at).ok().and_then(|at| bytes.get(at)).copied().unwrap_or(0)
        };
        let (whole, bits) = (distance.div_euclid(8), distance.rem_euclid(8));
        Ok(Value::bytes(self.heap.fill(bytes.len(), |at| {
            let from = at as i64 + whole;
            (u16::from_be_bytes([source(from), source(from + 1)]) >> (8 - bits)) as u8
        })))
    }
}

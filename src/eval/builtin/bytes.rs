//! Byte strings and text.

use super::{Called, Context, ILL_TYPED, byte, bytes_size, integer, integer_size, undefined, word};
use crate::ast::{Builtin, Integer};
use crate::eval::Value;

impl<'r> Context<'r> {
    #[inline]
    pub(super) fn compare_bytes(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let (x, y) = (self.bounded_bytes(a[0])?, self.bounded_bytes(a[1])?);
        self.charge(builtin, [bytes_size(x), bytes_size(y)])?;
        Ok(Value::bool(match builtin {
            Builtin::EqualsByteString => x == y,
            Builtin::LessThanByteString => x < y,
            _ => x <= y,
        }))
    }

    pub(super) fn append_bytes(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (x, y) = (self.bounded_bytes(a[0])?, self.bounded_bytes(a[1])?);
        self.charge(Builtin::AppendByteString, [bytes_size(x), bytes_size(y)])?;
        Ok(Value::bytes(self.heap.concat(x, y)))
    }

    pub(super) fn cons_byte(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (number, tail) = (integer(a[0])?, self.bounded_bytes(a[1])?);
        let head = match number {
            _ if !self.model.variant.wraps_bytes() => byte(a[0])?,
            Integer::Small(number) => number as u8,
            Integer::Big(big) => {
                self.check_bound(number)?;
                let low = big.iter_u32_digits().next().unwrap_or(0) as u8;
                if big.sign() == num_bigint::Sign::Minus { low.wrapping_neg() } else { low }
            }
        };
        self.charge(Builtin::ConsByteString, [integer_size(number), bytes_size(tail)])?;
        Ok(Value::bytes(self.heap.concat(&[head], tail)))
    }

    pub(super) fn slice_bytes(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (start, len, bytes) = (word(a[0])?, word(a[1])?, self.bounded_bytes(a[2])?);
        self.charge(Builtin::SliceByteString, [1, 1, bytes_size(bytes)])?;
        let rest = &bytes[start.clamp(0, bytes.len() as i64) as usize..];
        Ok(Value::bytes(&rest[..len.clamp(0, rest.len() as i64) as usize]))
    }

    pub(super) fn index_bytes(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (bytes, index) = (self.bounded_bytes(a[0])?, word(a[1])?);
        self.charge_unit(Builtin::IndexByteString)?;
        let byte = usize::try_from(index).ok().and_then(|index| bytes.get(index));
        Ok(Value::small((*byte.ok_or(undefined("the index is out of bounds"))?).into()))
    }

    pub(super) fn text(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        if builtin == Builtin::DecodeUtf8 {
            let bytes = self.bounded_bytes(a[0])?;
            self.charge(builtin, [bytes_size(bytes)])?;
            let text = str::from_utf8(bytes).map_err(|_| undefined("the bytes are not UTF-8"));
            return text.map(Value::string);
        }
        let by_bytes = self.model.variant.is_bounded();
        let size = |text: &str| if by_bytes { text.len() / 4 } else { text.chars().count() } as i64;
        let x = a[0].as_string().ok_or(ILL_TYPED)?;
        match builtin {
            Builtin::Trace => {
                self.charge_unit(builtin)?;
                self.logs.push(x);
                self.logged_bytes += size_of::<&str>() + x.len();
                Ok(a[1])
            }
            Builtin::EncodeUtf8 => {
                self.charge(builtin, [size(x)])?;
                Ok(Value::bytes(x.as_bytes()))
            }
            _ => {
                let y = a[1].as_string().ok_or(ILL_TYPED)?;
                self.charge(builtin, [size(x), size(y)])?;
                if builtin == Builtin::EqualsString {
                    return Ok(Value::bool(x == y));
                }
                self.meter.check_memory(self.memory() + x.len() + y.len())?;
                Ok(Value::string(self.heap.text(&[x, y].concat())))
            }
        }
    }
}

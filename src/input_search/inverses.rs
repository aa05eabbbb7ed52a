//! Runs a builtin backwards: what one operand would have to be, for the call to give another result.
//!
//! An answer may be wrong, as when no operand gives that result. That only wastes a sample.

use super::places::SIZE;
use crate::ast::Builtin::{self, *};
use crate::eval::Value;
use crate::input_search::input::Form;
use crate::random::Rng;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// The positions of the operands that [`inverse`] can solve for.
pub(crate) fn unknowns(builtin: Builtin) -> &'static [usize] {
    match builtin {
        AddInteger | SubtractInteger | MultiplyInteger => &[0, 1],
        AppendByteString | AppendString | ConsByteString => &[0, 1],
        DivideInteger | QuotientInteger | ModInteger | RemainderInteger => &[0],
        LengthOfByteString | IndexByteString | EncodeUtf8 | DecodeUtf8 => &[0],
        ComplementByteString => &[0],
        ByteStringToInteger => &[1],
        AndByteString | OrByteString | XorByteString => &[1, 2],
        SliceByteString | IntegerToByteString => &[2],
        _ => &[],
    }
}

/// A call that returned, with one operand that may change.
#[derive(Clone, Copy)]
pub(crate) struct Call<'r> {
    pub builtin: Builtin,
    pub operands: [Value<'r>; 3],
    pub result: Value<'r>,
    pub unknown: usize,
}

/// The unknown operand with which the call would give `target`. It stays as near as it can to what
/// it was, since earlier tests may depend on the rest of it.
pub(crate) fn inverse(call: &Call<'_>, target: &Form, rng: &mut Rng) -> Option<Form> {
    match target {
        Form::Integer(target) => for_integer(call, target, rng),
        Form::Bytes(target) => for_bytes(call, target),
        Form::Text(target) => for_bytes(call, target.as_bytes()),
        _ => None,
    }
}

fn for_integer(call: &Call<'_>, target: &BigInt, rng: &mut Rng) -> Option<Form> {
    let &Call { builtin, operands, result, unknown } = call;
    if let Some(old) = operands[unknown].as_bytes() {
        return match builtin {
            LengthOfByteString => resized(old, target.to_usize()?),
            IndexByteString => spliced(old, position(operands[1])?, 1, &[target.to_u8()?]),
            ByteStringToInteger => {
                let mut bytes = target.to_biguint()?.to_bytes_le();
                bytes.resize(bytes.len().max(old.len()), 0);
                if operands[0].as_bool()? {
                    bytes.reverse();
                }
                Some(Form::Bytes(bytes.into()))
            }
            _ => None,
        };
    }
    let (old, other) = (integer(operands[unknown])?, integer(operands[1 - unknown])?);
    let gap = target - integer(result)?;
    Some(Form::integer(match builtin {
        SubtractInteger if unknown == 1 => old - gap,
        AddInteger | SubtractInteger => old + gap,
        MultiplyInteger => old + gap.checked_div(&other)?,
        // The middle of the range survives the rounding of an earlier product.
        DivideInteger | QuotientInteger if rng.one_in(2) => target * &other + other / 2,
        DivideInteger | QuotientInteger => old + gap * other,
        ModInteger | RemainderInteger => old + gap + other * rng.among([0, 0, 1, -1]),
        _ => return None,
    }))
}

/// A string stands here as its UTF-8.
fn for_bytes(call: &Call<'_>, target: &[u8]) -> Option<Form> {
    let &Call { builtin, operands, result, unknown } = call;
    let new = match (builtin, unknown) {
        (SliceByteString, _) => {
            let (old, start) = (operands[2].as_bytes()?, position(operands[0])?);
            return spliced(old, start, bytes(result)?.len(), target);
        }
        (ConsByteString, 0) => return Some(Form::integer(*target.first()?)),
        (IntegerToByteString, _) => {
            let read =
                if operands[0].as_bool()? { BigInt::from_bytes_be } else { BigInt::from_bytes_le };
            return Some(Form::integer(read(num_bigint::Sign::Plus, target)));
        }
        (ConsByteString, _) => target.get(1..)?.to_vec(),
        (AppendByteString | AppendString, 0) => {
            target[..target.len().checked_sub(bytes(operands[1])?.len())?].to_vec()
        }
        (AppendByteString | AppendString, _) => target.get(bytes(operands[0])?.len()..)?.to_vec(),
        (EncodeUtf8 | DecodeUtf8, _) => target.to_vec(),
        (AndByteString | OrByteString | XorByteString | ComplementByteString, _) => {
            let (old, result) = (operands[unknown].as_bytes()?, bytes(result)?);
            let byte = |of: &[u8], at| of.get(at).copied().unwrap_or(0);
            let flipped = |at| byte(old, at) ^ byte(result, at) ^ byte(target, at);
            (0..old.len().max(target.len())).map(flipped).collect()
        }
        _ => return None,
    };
    Some(match operands[unknown].as_string() {
        Some(_) => Form::Text(String::from_utf8(new).ok()?.into()),
        None => Form::Bytes(new.into()),
    })
}

/// Bytes cut or padded to a length.
pub(crate) fn resized(old: &[u8], length: usize) -> Option<Form> {
    (length <= SIZE).then(|| Form::Bytes(padded(old).take(length).collect()))
}

/// Bytes with `new` in place of the `length` that begin at `start`.
pub(super) fn spliced(old: &[u8], start: usize, length: usize, new: &[u8]) -> Option<Form> {
    let after = old.iter().skip(start.saturating_add(length));
    let bytes = padded(old).take(start).chain(new.iter().chain(after).copied());
    (start <= SIZE).then(|| Form::Bytes(bytes.collect()))
}

fn padded(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.iter().copied().chain(std::iter::repeat(1))
}

pub(super) fn position(value: Value<'_>) -> Option<usize> {
    value.as_integer()?.to_big().to_usize()
}

fn integer(value: Value<'_>) -> Option<BigInt> {
    Some(value.as_integer()?.to_big().into_owned())
}

fn bytes(value: Value<'_>) -> Option<&[u8]> {
    value.as_bytes().or(value.as_string().map(str::as_bytes))
}

//! The conditions on constants and versions that every reader enforces.

use crate::ast::{Arena, Constant, ConstantType, Currency, Integer, TypeConstructor, Version};
use blst::{BLST_ERROR, min_pk, min_sig};
use num_traits::ToPrimitive;

/// The longest currency identifier or token name.
const MAX_KEY_BYTES: usize = 32;

/// `constr` and `case` need version 1.1.0.
pub(super) fn sums_of_products(keyword: &str, version: Version) -> Result<(), String> {
    if version < Version::V1_1_0 {
        return Err(format!("`{keyword}` needs version 1.1.0, but the program is {version}"));
    }
    Ok(())
}

/// A built-in type constructor applied to all of its arguments.
pub(super) fn constant_type<'a>(
    arena: &'a Arena,
    head: TypeConstructor,
    arguments: &[ConstantType<'a>],
) -> Result<ConstantType<'a>, String> {
    match (head, arguments) {
        (TypeConstructor::List, &[item]) => Ok(ConstantType::List(arena.alloc(item))),
        (TypeConstructor::Array, &[item]) => Ok(ConstantType::Array(arena.alloc(item))),
        (TypeConstructor::Pair, &[a, b]) => Ok(ConstantType::Pair(arena.alloc(a), arena.alloc(b))),
        (_, []) if head.arity() == 0 => Ok(ConstantType::Atom(head)),
        _ => Err(wrong_arity(head, arguments.len())),
    }
}

pub(super) fn wrong_arity(head: TypeConstructor, given: usize) -> String {
    let wanted = ["no arguments", "one argument", "two arguments"][head.arity()];
    format!("the type `{}` takes {wanted}, but has {given}", head.name())
}

pub(super) fn quantity(amount: Integer) -> Result<i128, String> {
    match amount.to_big().to_i128() {
        Some(0) => Err("a token's quantity may not be zero".into()),
        Some(quantity) => Ok(quantity),
        None => Err("a token's quantity must fit 128 signed bits".into()),
    }
}

/// A value, if the currencies are in canonical form.
pub(super) fn value<'a>(currencies: &'a [Currency<'a>]) -> Result<Constant<'a>, String> {
    ascending("currency", currencies.iter().map(|currency| currency.id))?;
    for currency in currencies {
        if currency.tokens.is_empty() {
            return Err(format!("currency #{} has no tokens", hex::encode(currency.id)));
        }
        ascending("token", currency.tokens.iter().map(|token| token.name))?;
    }
    Ok(Constant::Value(currencies))
}

fn ascending<'k>(what: &str, keys: impl Iterator<Item = &'k [u8]>) -> Result<(), String> {
    let mut previous = None;
    for key in keys {
        if key.len() > MAX_KEY_BYTES {
            return Err(format!("a {what} has {} bytes; the most is {MAX_KEY_BYTES}", key.len()));
        }
        if previous.replace(key) >= Some(key) {
            return Err(format!("{what} #{} is not in strictly ascending order", hex::encode(key)));
        }
    }
    Ok(())
}

pub(super) fn g1<'a>(bytes: &'a [u8]) -> Result<Constant<'a>, String> {
    let point = sized("G1", bytes)?;
    in_group("G1", min_sig::Signature::uncompress(bytes).and_then(|p| p.validate(false)))?;
    Ok(Constant::G1(point))
}

pub(super) fn g2<'a>(bytes: &'a [u8]) -> Result<Constant<'a>, String> {
    let point = sized("G2", bytes)?;
    in_group("G2", min_pk::Signature::uncompress(bytes).and_then(|p| p.validate(false)))?;
    Ok(Constant::G2(point))
}

fn sized<'a, const N: usize>(group: &str, bytes: &'a [u8]) -> Result<&'a [u8; N], String> {
    bytes.try_into().map_err(|_| format!("a point of {group} has {N} bytes, not {}", bytes.len()))
}

fn in_group(group: &str, check: Result<(), BLST_ERROR>) -> Result<(), String> {
    check.map_err(|error| match error {
        BLST_ERROR::BLST_POINT_NOT_ON_CURVE => "the point is not on the curve".into(),
        BLST_ERROR::BLST_POINT_NOT_IN_GROUP => format!("the point is not in the group {group}"),
        _ => format!("this is not a compressed point of {group}"),
    })
}

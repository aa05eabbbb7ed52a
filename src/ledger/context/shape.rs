//! Descriptions of `Data`.

use crate::ast::{Data, Integer};
use std::cmp::Ordering;
use std::ops::RangeInclusive;

/// A set of `Data` values. Its outline (constructors, fields, which leaves are integers or bytes)
/// is a type; [`Number`], [`Text`] and [`Order`] narrow that to what the ledger builds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<'s> {
    /// Anything.
    Any(Role),
    Integer(Number),
    Bytes(Text),
    List(&'s Shape<'s>, Order),
    Map(&'s Shape<'s>, &'s Shape<'s>, Order),
    Sum(&'s [Constructor<'s>]),
    /// A list with one item for each shape. Only a blueprint has this form and the next two.
    Tuple(&'s [Shape<'s>]),
    /// One of several.
    Choice(&'s [Shape<'s>]),
    /// The definition with this number, which may be recursive.
    Defined(usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Constructor<'s> {
    pub tag: u64,
    pub name: &'s str,
    pub fields: &'s [(&'s str, Shape<'s>)],
}

/// What a piece of arbitrary data is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Datum,
    Redeemer,
    /// The protocol parameters that a proposal changes.
    Changes,
    Other,
}

/// What an integer counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Number {
    /// A fee, a deposit or a reward.
    Lovelace,
    /// How much of an asset an output holds.
    Held,
    /// How much of an asset is minted, or burnt if it is negative.
    Minted,
    /// A position in a transaction.
    Index,
    /// Milliseconds since 1970.
    Time,
    /// An epoch, a slot, a version or a term of a fraction.
    Natural,
    /// Whatever a blueprint says.
    Any,
}

impl Number {
    pub fn range(self) -> RangeInclusive<i128> {
        match self {
            Number::Lovelace | Number::Natural => 0..=u64::MAX.into(),
            Number::Held => 1..=u64::MAX.into(),
            Number::Minted => i64::MIN.into()..=i64::MAX.into(),
            Number::Index => 0..=u16::MAX.into(),
            Number::Time => 0..=1000 * i128::from(u64::MAX),
            Number::Any => i128::MIN..=i128::MAX,
        }
    }
}

/// What a byte string names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Text {
    KeyHash,
    ScriptHash,
    /// A script hash, or nothing for ada.
    Currency,
    AssetName,
    TransactionId,
    DatumHash,
    VrfHash,
    /// Whatever a blueprint says.
    Any,
}

impl Text {
    pub fn admits(self, length: usize) -> bool {
        match self {
            Text::KeyHash | Text::ScriptHash => length == 28,
            Text::Currency => length == 28 || length == 0,
            Text::Any => true,
            Text::AssetName => length <= 32,
            Text::TransactionId | Text::DatumHash | Text::VrfHash => length == 32,
        }
    }
}

/// How the items of a list, or the keys of a map, follow one another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    /// As the transaction's author put them.
    Given,
    /// Ascending, with no repeats.
    Ascending,
    /// The same, by the first field of each item.
    ByFirstField,
    /// Credentials or voters, as the ledger itself sorts them: a script before a key.
    ScriptsFirst,
}

impl Order {
    /// How two items or keys of the right shape compare, unless they may come in any order.
    pub fn compare(self, a: &Data<'_>, b: &Data<'_>) -> Option<Ordering> {
        Some(match (self, a, b) {
            (Order::Given, ..) => return None,
            (Order::ByFirstField, Data::Constr(_, [a, ..]), Data::Constr(_, [b, ..])) => {
                ascending(a, b)
            }
            (Order::ScriptsFirst, ..) => scripts_first(a).cmp(&scripts_first(b)),
            _ => ascending(a, b),
        })
    }
}

/// By constructor and then by field. The keys of a context are only a few levels deep.
fn ascending(a: &Data<'_>, b: &Data<'_>) -> Ordering {
    let by_value = |a: &Integer<'_>, b: &Integer<'_>| match (a, b) {
        (Integer::Small(a), Integer::Small(b)) => a.cmp(b),
        _ => a.to_big().cmp(&b.to_big()),
    };
    match (a, b) {
        (Data::Integer(a), Data::Integer(b)) => by_value(a, b),
        (Data::Bytes(a), Data::Bytes(b)) => a.cmp(b),
        (Data::Constr(i, a), Data::Constr(j, b)) => {
            a.iter().zip(*b).fold(by_value(i, j), |order, (a, b)| order.then(ascending(a, b)))
        }
        _ => Ordering::Equal,
    }
}

/// The kind of voter, whether the credential is a key, and its hash.
fn scripts_first<'a>(key: &Data<'a>) -> (i64, bool, &'a [u8]) {
    match *key {
        Data::Constr(Integer::Small(kind), [credential @ Data::Constr(..)]) => {
            let (_, is_key, hash) = scripts_first(credential);
            (kind, is_key, hash)
        }
        Data::Constr(Integer::Small(tag @ (0 | 1)), [Data::Bytes(hash)]) => (0, tag == 0, hash),
        Data::Constr(Integer::Small(pool), [Data::Bytes(hash)]) => (pool, true, hash),
        _ => (0, false, &[]),
    }
}

impl<'s> Shape<'s> {
    /// The constructor with this tag, if this is a sum that has one.
    pub fn constructor(&self, tag: u64) -> Option<&'s Constructor<'s>> {
        match self {
            Shape::Sum(constructors) => constructors.iter().find(|it| it.tag == tag),
            _ => None,
        }
    }
}

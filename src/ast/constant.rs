//! Values of the built-in types.

use super::{Arena, TypeConstructor, address, descend};
use hashbrown::HashSet;
use num_bigint::BigInt;
use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::discriminant;

/// An integer of any size.
///
/// `Big` holds only what `Small` cannot, so that equal numbers have equal representations. Build
/// one with [`Integer::new`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Integer<'a> {
    /// One that fits a machine word.
    Small(i64),
    /// Any other.
    #[non_exhaustive]
    Big(&'a BigInt),
}

impl<'a> Integer<'a> {
    /// The integer `value`, in its one representation.
    pub fn new(arena: &'a Arena, value: impl Into<BigInt>) -> Self {
        let value = value.into();
        i64::try_from(&value)
            .map_or_else(|_| Integer::Big(arena.big_integer(value)), Integer::Small)
    }

    /// The same number as a [`BigInt`].
    pub fn to_big(self) -> Cow<'a, BigInt> {
        match self {
            Integer::Small(value) => Cow::Owned(value.into()),
            Integer::Big(value) => Cow::Borrowed(value),
        }
    }
}

impl fmt::Display for Integer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Integer::Small(value) => value.fmt(f),
            Integer::Big(value) => value.fmt(f),
        }
    }
}

/// The ledger's structured data.
#[derive(Clone, Copy)]
pub enum Data<'a> {
    /// A tag and fields.
    Constr(Integer<'a>, &'a [Data<'a>]),
    /// Key and value pairs. Their order matters, and a key may repeat.
    Map(&'a [(Data<'a>, Data<'a>)]),
    /// A list.
    List(&'a [Data<'a>]),
    /// An integer.
    Integer(Integer<'a>),
    /// A byte string.
    Bytes(&'a [u8]),
}

impl PartialEq for Data<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Data::Constr(i, a), Data::Constr(j, b)) => i == j && descend(|| a == b),
            (Data::Map(a), Data::Map(b)) => descend(|| a == b),
            (Data::List(a), Data::List(b)) => descend(|| a == b),
            (Data::Integer(a), Data::Integer(b)) => a == b,
            (Data::Bytes(a), Data::Bytes(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Data<'_> {}

impl Hash for Data<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        discriminant(self).hash(state);
        match self {
            Data::Constr(tag, fields) => descend(|| (tag, fields).hash(state)),
            Data::Map(entries) => descend(|| entries.hash(state)),
            Data::List(items) => descend(|| items.hash(state)),
            Data::Integer(value) => value.hash(state),
            Data::Bytes(bytes) => bytes.hash(state),
        }
    }
}

/// The tokens of one currency in a [`Constant::Value`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Currency<'a> {
    /// The policy's identifier, of at most 32 bytes.
    pub id: &'a [u8],
    /// At least one token, in strictly ascending order of name.
    pub tokens: &'a [Token<'a>],
}

/// An amount of one token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Token<'a> {
    /// At most 32 bytes.
    pub name: &'a [u8],
    /// Never zero.
    pub quantity: i128,
}

/// The type of a [`Constant`].
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum ConstantType<'a> {
    /// A built-in type that takes no arguments.
    Atom(TypeConstructor),
    /// A list.
    List(&'a ConstantType<'a>),
    /// An array.
    Array(&'a ConstantType<'a>),
    /// A pair.
    Pair(&'a ConstantType<'a>, &'a ConstantType<'a>),
}

impl<'a> ConstantType<'a> {
    /// The built-in type constructor, and the types that it is applied to.
    pub(crate) fn spine(&self) -> (TypeConstructor, impl Iterator<Item = &'a Self> + Clone) {
        let (head, arguments) = match *self {
            Self::Atom(head) => (head, [None, None]),
            Self::List(item) => (TypeConstructor::List, [Some(item), None]),
            Self::Array(item) => (TypeConstructor::Array, [Some(item), None]),
            Self::Pair(first, second) => (TypeConstructor::Pair, [Some(first), Some(second)]),
        };
        (head, arguments.into_iter().flatten())
    }
}

impl PartialEq for ConstantType<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Atom(a), Self::Atom(b)) => a == b,
            (Self::List(a), Self::List(b)) | (Self::Array(a), Self::Array(b)) => descend(|| a == b),
            (Self::Pair(a, b), Self::Pair(c, d)) => descend(|| a == c && b == d),
            _ => false,
        }
    }
}

impl Eq for ConstantType<'_> {}

impl Hash for ConstantType<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        discriminant(self).hash(state);
        match self {
            Self::Atom(constructor) => constructor.hash(state),
            Self::List(item) | Self::Array(item) => descend(|| item.hash(state)),
            Self::Pair(first, second) => descend(|| (first, second).hash(state)),
        }
    }
}

/// A value of a built-in type.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// An integer.
    Integer(Integer<'a>),
    /// A byte string.
    ByteString(&'a [u8]),
    /// Text.
    String(&'a str),
    /// The unit value.
    Unit,
    /// A truth value.
    Bool(bool),
    /// Structured data.
    Data(&'a Data<'a>),
    /// The type of the items, and the items.
    List(&'a ConstantType<'a>, &'a [Constant<'a>]),
    /// The type of the items, and the items.
    Array(&'a ConstantType<'a>, &'a [Constant<'a>]),
    /// A pair.
    Pair(&'a Constant<'a>, &'a Constant<'a>),
    /// A compressed point of G1.
    G1(&'a [u8; 48]),
    /// A compressed point of G2.
    G2(&'a [u8; 96]),
    /// A result of the Miller loop, as the limbs of an element of Fp12. It has no syntax.
    MlResult(&'a [u64; 72]),
    /// Amounts of tokens, in strictly ascending order of currency.
    Value(&'a [Currency<'a>]),
}

impl<'a> Constant<'a> {
    /// The constant's type.
    pub fn ty(&self, arena: &'a Arena) -> ConstantType<'a> {
        ConstantType::Atom(match *self {
            Self::Integer(_) => TypeConstructor::Integer,
            Self::ByteString(_) => TypeConstructor::ByteString,
            Self::String(_) => TypeConstructor::String,
            Self::Unit => TypeConstructor::Unit,
            Self::Bool(_) => TypeConstructor::Bool,
            Self::Data(_) => TypeConstructor::Data,
            Self::G1(_) => TypeConstructor::G1,
            Self::G2(_) => TypeConstructor::G2,
            Self::MlResult(_) => TypeConstructor::MlResult,
            Self::Value(_) => TypeConstructor::Value,
            Self::List(item, _) => return ConstantType::List(item),
            Self::Array(item, _) => return ConstantType::Array(item),
            Self::Pair(first, second) => {
                let part = |part: &Self| arena.alloc(descend(|| part.ty(arena)));
                return ConstantType::Pair(part(first), part(second));
            }
        })
    }
}

/// The addresses of types that were found equal. The empty lists in a constant share parts of one
/// type, and to compare it again for each would take quadratic time.
#[derive(Default)]
struct EqualTypes(HashSet<(usize, usize)>);

impl EqualTypes {
    fn same(&mut self, s: &ConstantType<'_>, t: &ConstantType<'_>) -> bool {
        use ConstantType::*;
        let addresses = (address(s), address(t));
        // Noted in advance, since one difference ends the whole comparison.
        descend(|| match (s, t) {
            (Atom(a), Atom(b)) => a == b,
            _ if !self.0.insert(addresses) => true,
            (List(a), List(b)) | (Array(a), Array(b)) => self.same(a, b),
            (Pair(a, b), Pair(c, d)) => self.same(a, c) && self.same(b, d),
            _ => false,
        })
    }
}

impl PartialEq for Constant<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.equals(other, &mut EqualTypes::default())
    }
}

impl Constant<'_> {
    fn equals(&self, other: &Self, types: &mut EqualTypes) -> bool {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::ByteString(a), Self::ByteString(b)) => a == b,
            (Self::String(a), Self::String(b)) => a == b,
            (Self::Unit, Self::Unit) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Data(a), Self::Data(b)) => a == b,
            (Self::List(s, a), Self::List(t, b)) | (Self::Array(s, a), Self::Array(t, b)) => {
                // Equal items have equal types.
                a.len() == b.len()
                    && (!a.is_empty() || types.same(s, t))
                    && descend(|| a.iter().zip(*b).all(|(a, b)| a.equals(b, types)))
            }
            (Self::Pair(a, b), Self::Pair(c, d)) => {
                descend(|| a.equals(c, types) && b.equals(d, types))
            }
            (Self::G1(a), Self::G1(b)) => a == b,
            (Self::G2(a), Self::G2(b)) => a == b,
            (Self::MlResult(a), Self::MlResult(b)) => a == b,
            (Self::Value(a), Self::Value(b)) => a == b,
            _ => false,
        }
    }
}

impl Eq for Constant<'_> {}

impl Hash for Constant<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        discriminant(self).hash(state);
        match self {
            Self::Integer(value) => value.hash(state),
            Self::ByteString(bytes) => bytes.hash(state),
            Self::String(text) => text.hash(state),
            Self::Unit => {}
            Self::Bool(value) => value.hash(state),
            Self::Data(data) => data.hash(state),
            Self::List(_, items) | Self::Array(_, items) => descend(|| items.hash(state)),
            Self::Pair(first, second) => descend(|| (first, second).hash(state)),
            Self::G1(point) => point.hash(state),
            Self::G2(point) => point.hash(state),
            Self::MlResult(limbs) => limbs.hash(state),
            Self::Value(currencies) => currencies.hash(state),
        }
    }
}

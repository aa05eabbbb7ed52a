//! Lists and pairs, whichever way they are stored.

use super::Value;
use super::heap::Heap;
use super::value::Boxed;
use crate::ast::{ConstantType, Data, TypeConstructor};

pub(super) const INTEGER: &ConstantType = &ConstantType::Atom(TypeConstructor::Integer);
pub(super) const BYTES: &ConstantType = &ConstantType::Atom(TypeConstructor::ByteString);
pub(super) const DATA: &ConstantType = &ConstantType::Atom(TypeConstructor::Data);
pub(super) const ENTRY: &ConstantType = &ConstantType::Pair(DATA, DATA);

impl<'r> Value<'r> {
    /// A list of values that all have type `item`.
    pub(super) fn list(
        heap: &'r Heap,
        item: &'r ConstantType<'r>,
        values: impl DoubleEndedIterator<Item = Self>,
    ) -> Self {
        let nil = match item {
            _ if item == DATA => Self::items(&[]),
            _ if item == ENTRY => Self::entries(&[]),
            _ => Self::boxed(heap, Boxed::Nil(item)),
        };
        values
            .rev()
            .zip(1..)
            .fold(nil, |tail, (head, len)| Self::boxed(heap, Boxed::Cons { item, len, head, tail }))
    }

    /// The type of a list's items, and how many there are.
    #[inline(always)]
    pub(super) fn as_list(self) -> Option<(&'r ConstantType<'r>, usize)> {
        if let Some(items) = self.as_data_list() {
            return Some((DATA, items.len()));
        }
        if let Some(entries) = self.as_data_map() {
            return Some((ENTRY, entries.len()));
        }
        match *self.as_boxed()? {
            Boxed::Nil(item) => Some((item, 0)),
            Boxed::Cons { item, len, .. } => Some((item, len)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn list_len(self) -> Option<usize> {
        self.as_list().map(|(_, len)| len)
    }

    /// The head and tail of a list that is not empty.
    #[inline(always)]
    pub(super) fn uncons(self) -> Option<(Self, Self)> {
        if let Some(items) = self.as_data_list() {
            return items.split_first().map(|(head, tail)| (Self::data(head), Self::items(tail)));
        }
        if let Some(entries) = self.as_data_map() {
            let (head, tail) = entries.split_first()?;
            return Some((Self::entry(head), Self::entries(tail)));
        }
        match *self.as_boxed()? {
            Boxed::Cons { head, tail, .. } => Some((head, tail)),
            _ => None,
        }
    }

    /// The items of a list.
    pub(super) fn iter(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let head;
            (head, self) = self.uncons()?;
            Some(head)
        })
    }

    #[inline(always)]
    pub(super) fn as_pair(self, heap: &'r Heap) -> Option<(Self, Self)> {
        if let Some(&Data::Constr(tag, fields)) = self.as_unpacked() {
            return Some((Self::integer(heap, tag), Self::items(fields)));
        }
        if let Some((key, value)) = self.as_entry() {
            return Some((Self::data(key), Self::data(value)));
        }
        match *self.as_boxed()? {
            Boxed::Pair(first, second) => Some((first, second)),
            _ => None,
        }
    }

    /// Whether this is a constant of type `ty`.
    pub(super) fn has_type(self, heap: &'r Heap, ty: &ConstantType<'r>) -> bool {
        match *ty {
            ConstantType::List(item) => self.as_list().is_some_and(|(own, _)| own == item),
            ConstantType::Array(item) => {
                matches!(self.as_boxed(), Some(&Boxed::Array(own, _)) if own == item)
            }
            ConstantType::Pair(a, b) => self.as_pair(heap).is_some_and(|(first, second)| {
                crate::ast::descend(|| first.has_type(heap, a) && second.has_type(heap, b))
            }),
            ConstantType::Atom(atom) => self.atom() == Some(atom),
        }
    }

    fn atom(self) -> Option<TypeConstructor> {
        use super::value::Tag;
        Some(match (self.tag(), self.as_boxed()) {
            (Tag::Unit, _) => TypeConstructor::Unit,
            (Tag::Bool, _) => TypeConstructor::Bool,
            (Tag::Bytes, _) => TypeConstructor::ByteString,
            (Tag::String, _) => TypeConstructor::String,
            (Tag::Data, _) => TypeConstructor::Data,
            (Tag::Small, _) | (_, Some(Boxed::Big(_))) => TypeConstructor::Integer,
            (_, Some(Boxed::G1(_) | Boxed::CompressedG1(_))) => TypeConstructor::G1,
            (_, Some(Boxed::G2(_) | Boxed::CompressedG2(_))) => TypeConstructor::G2,
            (_, Some(Boxed::MlResult(_))) => TypeConstructor::MlResult,
            (_, Some(Boxed::Assets(_))) => TypeConstructor::Value,
            _ => return None,
        })
    }
}

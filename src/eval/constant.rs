//! Constants of the syntax to values of the machine, and back.

use super::Value;
use super::builtin::bls::{self, Group};
use super::heap::Heap;
use super::value::{Assets, Boxed, Tag};
use crate::ast::{
    Arena, Constant, ConstantType, Currency, Data, Integer, Name, Token, address, descend,
};
use hashbrown::HashMap;

/// The most nodes that a result may have. Sharing lets a short run build an immense one.
pub(super) const RESULT_NODES: usize = 10_000_000;

/// How many more nodes a result may have.
pub(super) struct Allowance(pub usize);

impl Allowance {
    pub fn take(&mut self, nodes: usize) -> Option<()> {
        self.0 = self.0.checked_sub(nodes)?;
        Some(())
    }

    /// Pays for writing a long name once more. Having too little shows at the next node.
    pub fn mention<'n>(&mut self, name: Name<'n>) -> Name<'n> {
        self.0 = self.0.saturating_sub(name.text().len() / 64);
        name
    }
}

impl<'r> Value<'r> {
    pub(super) fn from_constant(heap: &'r Heap, constant: &Constant<'r>) -> Self {
        let part = |part: &Constant<'r>| descend(|| Self::from_constant(heap, part));
        let boxed = match *constant {
            Constant::Integer(value) => return Self::integer(heap, value),
            Constant::ByteString(bytes) => return Self::bytes(bytes),
            Constant::String(text) => return Self::string(text),
            Constant::Unit => return Self::UNIT,
            Constant::Bool(value) => return Self::bool(value),
            Constant::Data(data) => return Self::data(data),
            Constant::List(item, items) => return Self::list(heap, item, items.iter().map(part)),
            Constant::Array(item, items) => {
                Boxed::Array(item, heap.fill(items.len(), |at| part(&items[at])))
            }
            Constant::Pair(first, second) => Boxed::Pair(part(first), part(second)),
            Constant::G1(point) => Boxed::CompressedG1(point),
            Constant::G2(point) => Boxed::CompressedG2(point),
            Constant::MlResult(limbs) => Boxed::MlResult(heap.alloc(bls::from_limbs(limbs))),
            Constant::Value(currencies) => Boxed::Assets(Assets::new(currencies)),
        };
        Self::boxed(heap, boxed)
    }

    /// The constant that this is, if it is one and fits the allowance. Data is not copied.
    pub(super) fn to_constant(self, heap: &'r Heap, left: &mut Allowance) -> Option<Constant<'r>> {
        left.take(1)?;
        let mut part = |part: Self| descend(|| part.to_constant(heap, left));
        if let Some((item, _)) = self.as_list() {
            let items: Vec<_> = self.iter().map(part).collect::<Option<_>>()?;
            return Some(Constant::List(item, heap.slice(&items)));
        }
        if let Some((first, second)) = self.as_pair(heap) {
            return Some(Constant::Pair(heap.alloc(part(first)?), heap.alloc(part(second)?)));
        }
        Some(match self.tag() {
            Tag::Unit => Constant::Unit,
            Tag::Bool => Constant::Bool(self.as_bool()?),
            Tag::Small => Constant::Integer(self.as_integer()?),
            Tag::Bytes => Constant::ByteString(self.as_bytes()?),
            Tag::String => Constant::String(self.as_string()?),
            Tag::Data => Constant::Data(self.as_data()?),
            _ => match *self.as_boxed()? {
                Boxed::Big(value) => Constant::Integer(Integer::Big(value)),
                Boxed::Array(item, items) => {
                    let items: Vec<_> = items.iter().copied().map(part).collect::<Option<_>>()?;
                    Constant::Array(item, heap.slice(&items))
                }
                Boxed::G1(point) => Constant::G1(heap.alloc(point.compress())),
                Boxed::G2(point) => Constant::G2(heap.alloc(point.compress())),
                Boxed::CompressedG1(point) => Constant::G1(point),
                Boxed::CompressedG2(point) => Constant::G2(point),
                Boxed::MlResult(value) => Constant::MlResult(heap.alloc(bls::to_limbs(value))),
                Boxed::Assets(assets) => Constant::Value(assets.currencies),
                Boxed::Nil(_) | Boxed::Cons { .. } | Boxed::Pair(..) => return None,
            },
        })
    }
}

/// Copies constants out of a run's heap, so that they outlive it.
pub(super) struct Export<'a, 'l> {
    arena: &'a Arena,
    left: &'l mut Allowance,
    /// Copies by address: every level of a nested list points to the same inner types.
    types: HashMap<usize, &'a ConstantType<'a>>,
}

impl<'a, 'l> Export<'a, 'l> {
    pub fn new(arena: &'a Arena, left: &'l mut Allowance) -> Self {
        Export { arena, left, types: HashMap::new() }
    }

    pub fn constant(&mut self, constant: &Constant<'_>) -> Option<Constant<'a>> {
        let arena = self.arena;
        Some(match *constant {
            Constant::Integer(value) => Constant::Integer(self.integer(value)?),
            Constant::ByteString(bytes) => Constant::ByteString(self.bytes(bytes)?),
            Constant::String(text) => {
                self.left.take(text.len() / 16)?;
                Constant::String(arena.text(text))
            }
            Constant::Unit => Constant::Unit,
            Constant::Bool(value) => Constant::Bool(value),
            Constant::Data(data) => Constant::Data(arena.alloc(self.data(data)?)),
            Constant::List(item, items) => {
                Constant::List(self.ty(item)?, self.each(items, Self::constant)?)
            }
            Constant::Array(item, items) => {
                Constant::Array(self.ty(item)?, self.each(items, Self::constant)?)
            }
            Constant::Pair(first, second) => {
                let parts = self.each(&[*first, *second], Self::constant)?;
                Constant::Pair(&parts[0], &parts[1])
            }
            Constant::G1(point) => Constant::G1(arena.alloc(*point)),
            Constant::G2(point) => Constant::G2(arena.alloc(*point)),
            Constant::MlResult(limbs) => Constant::MlResult(arena.alloc(*limbs)),
            Constant::Value(currencies) => Constant::Value(self.each(currencies, Self::currency)?),
        })
    }

    fn each<T, U: Copy>(
        &mut self,
        items: &[T],
        copy: impl Fn(&mut Self, &T) -> Option<U>,
    ) -> Option<&'a [U]> {
        self.left.take(items.len())?;
        let copies = descend(|| items.iter().map(|item| copy(self, item)).collect());
        Option::<Vec<U>>::map(copies, |copies| self.arena.slice(&copies))
    }

    fn currency(&mut self, currency: &Currency<'_>) -> Option<Currency<'a>> {
        let tokens = self.each(currency.tokens, |this, token| {
            Some(Token { name: this.bytes(token.name)?, quantity: token.quantity })
        })?;
        Some(Currency { id: self.bytes(currency.id)?, tokens })
    }

    fn bytes(&mut self, bytes: &[u8]) -> Option<&'a [u8]> {
        self.left.take(bytes.len() / 16)?;
        Some(self.arena.slice(bytes))
    }

    fn integer(&mut self, value: Integer<'_>) -> Option<Integer<'a>> {
        Some(match value {
            Integer::Small(value) => Integer::Small(value),
            Integer::Big(value) => {
                // Printing it in decimal takes more than linear time.
                let bits = usize::try_from(value.bits()).ok()?;
                self.left.take((bits >> 13).checked_pow(2)? + bits / 128)?;
                Integer::new(self.arena, value.clone())
            }
        })
    }

    fn data(&mut self, data: &Data<'_>) -> Option<Data<'a>> {
        Some(match *data {
            Data::Constr(tag, fields) => {
                Data::Constr(self.integer(tag)?, self.each(fields, Self::data)?)
            }
            Data::Map(entries) => {
                Data::Map(self.each(entries, |this, (key, value)| {
                    Some((this.data(key)?, this.data(value)?))
                })?)
            }
            Data::List(items) => Data::List(self.each(items, Self::data)?),
            Data::Integer(value) => Data::Integer(self.integer(value)?),
            Data::Bytes(bytes) => Data::Bytes(self.bytes(bytes)?),
        })
    }

    fn ty(&mut self, ty: &ConstantType<'_>) -> Option<&'a ConstantType<'a>> {
        if let Some(copy) = self.types.get(&address(ty)) {
            return Some(copy);
        }
        self.left.take(1)?;
        let copy = descend(|| {
            Some(match *ty {
                ConstantType::Atom(atom) => ConstantType::Atom(atom),
                ConstantType::List(item) => ConstantType::List(self.ty(item)?),
                ConstantType::Array(item) => ConstantType::Array(self.ty(item)?),
                ConstantType::Pair(a, b) => ConstantType::Pair(self.ty(a)?, self.ty(b)?),
            })
        });
        Some(self.types.entry(address(ty)).or_insert(self.arena.alloc(copy?)))
    }
}

//! Constants and their types in the flat encoding.

use super::bits::{BitReader, BitWriter};
use crate::ast::{Arena, Constant, ConstantType, Currency, Token, TypeConstructor, descend};
use crate::format::error::{Error, Fault};
use crate::format::extent::{Bounded, Extent};
use crate::format::{data, validity};

const TAG_BITS: u32 = 4;

/// The built-in type constructors by tag. The gap is the tag of an application.
static TAGS: [Option<TypeConstructor>; 14] = {
    use TypeConstructor::*;
    [
        Some(Integer),
        Some(ByteString),
        Some(String),
        Some(Unit),
        Some(Bool),
        Some(List),
        Some(Pair),
        None,
        Some(Data),
        Some(G1),
        Some(G2),
        Some(MlResult),
        Some(Array),
        Some(Value),
    ]
};

impl BitReader<'_> {
    /// A constant's type and then its value.
    #[inline]
    pub fn constant<'a>(&mut self, arena: &'a Arena) -> Result<Constant<'a>, Fault> {
        let ty = self.constant_type(arena)?;
        self.end_of_type()?;
        self.value(arena, ty)
    }

    #[inline]
    pub(super) fn end_of_type(&mut self) -> Result<(), Fault> {
        if self.bit()? { Err(self.fault("a built-in type has too many tags")) } else { Ok(()) }
    }

    #[inline]
    fn constant_type<'a>(&mut self, arena: &'a Arena) -> Result<ConstantType<'a>, Fault> {
        let (head, arguments) = self.builtin_type(arena)?;
        validity::constant_type(arena, head, &arguments).map_err(|why| self.fault(why))
    }

    /// A built-in type constructor and the arguments that it has, which may be too few.
    pub(super) fn builtin_type<'a>(
        &mut self,
        arena: &'a Arena,
    ) -> Result<(TypeConstructor, Vec<ConstantType<'a>>), Fault> {
        let mut applications = 0;
        let head = loop {
            if !self.bit()? {
                return Err(self.fault("a built-in type has too few tags"));
            }
            let tag = self.bits(TAG_BITS)?;
            match TAGS.get(usize::from(tag)) {
                Some(&Some(head)) => break head,
                Some(None) => applications += 1,
                None => return Err(self.fault(format!("there is no built-in type number {tag}"))),
            }
        };
        if applications > head.arity() {
            return Err(self.fault(validity::wrong_arity(head, applications)));
        }
        let mut arguments = Vec::new();
        for _ in 0..applications {
            arguments.push(self.nested(|r| r.constant_type(arena))?);
        }
        Ok((head, arguments))
    }

    fn value<'a>(&mut self, arena: &'a Arena, ty: ConstantType<'a>) -> Result<Constant<'a>, Fault> {
        let part = |r: &mut Self, ty| r.nested(|r| r.value(arena, ty));
        let mut items = |item| Ok(arena.slice(&self.list(|r| part(r, item))?));
        match ty {
            ConstantType::Atom(constructor) => self.atom(arena, constructor),
            ConstantType::List(item) => Ok(Constant::List(item, items(*item)?)),
            ConstantType::Array(item) => Ok(Constant::Array(item, items(*item)?)),
            ConstantType::Pair(first, second) => {
                let too_many = || self.fault("the constants hold too many pairs for their size");
                self.pairs_left = self.pairs_left.checked_sub(1).ok_or_else(too_many)?;
                let (first, second) = (part(self, *first)?, part(self, *second)?);
                Ok(Constant::Pair(arena.alloc(first), arena.alloc(second)))
            }
        }
    }

    fn atom<'a>(&mut self, arena: &'a Arena, ty: TypeConstructor) -> Result<Constant<'a>, Fault> {
        Ok(match ty {
            TypeConstructor::Integer => Constant::Integer(self.integer(arena)?),
            TypeConstructor::ByteString => Constant::ByteString(arena.slice(&self.bytes()?)),
            TypeConstructor::String => Constant::String(self.text(arena)?),
            TypeConstructor::Unit => Constant::Unit,
            TypeConstructor::Bool => Constant::Bool(self.bit()?),
            // Upstream ignores bytes after the data.
            TypeConstructor::Data => {
                match data::from_cbor_prefix(arena, &self.bytes()?, self.extent()) {
                    Ok((data, _)) => Constant::Data(arena.alloc(data)),
                    Err(why) => return Err(self.fault(format!("bad data, {}", Error::from(why)))),
                }
            }
            TypeConstructor::Value => {
                let currencies = arena.slice(&self.list(|r| r.currency(arena))?);
                validity::value(currencies).map_err(|why| self.fault(why))?
            }
            _ => return Err(self.fault(no_encoding(ty))),
        })
    }

    fn currency<'a>(&mut self, arena: &'a Arena) -> Result<Currency<'a>, Fault> {
        let id = arena.slice(&self.bytes()?);
        let tokens = self.list(|r| {
            let name = arena.slice(&r.bytes()?);
            let quantity = validity::quantity(r.integer(arena)?).map_err(|why| r.fault(why))?;
            Ok(Token { name, quantity })
        })?;
        Ok(Currency { id, tokens: arena.slice(&tokens) })
    }
}

fn no_encoding(ty: TypeConstructor) -> String {
    format!("flat cannot hold a constant of type `{}`", ty.name())
}

impl BitWriter {
    pub fn list<T>(
        &mut self,
        items: &[T],
        mut item: impl FnMut(&mut Self, &T) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for next in items {
            self.bit(true);
            descend(|| item(self, next))?;
        }
        self.bit(false);
        Ok(())
    }

    pub fn constant(&mut self, constant: &Constant) -> Result<(), Error> {
        self.constant_type(&constant.ty(&Arena::new()));
        self.bit(false);
        self.value(constant)
    }

    /// A constant of type `data`, from its CBOR.
    pub fn encoded_data(&mut self, cbor: &[u8]) {
        self.type_tag(Some(TypeConstructor::Data));
        self.bit(false);
        self.bytes(cbor);
    }

    /// Copies a constant, and keeps the CBOR of any data in it.
    pub fn copy_constant(&mut self, from: &mut BitReader, arena: &Arena) -> Result<(), Error> {
        let ty = from.constant_type(arena)?;
        from.end_of_type()?;
        self.constant_type(&ty);
        self.bit(false);
        self.copy_value(from, arena, &ty)
    }

    pub fn copy_list(
        &mut self,
        from: &mut BitReader,
        item: impl Fn(&mut BitReader, &mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        while from.bit()? {
            self.bit(true);
            item(from, self)?;
        }
        self.bit(false);
        Ok(())
    }

    fn copy_value(
        &mut self,
        from: &mut BitReader,
        arena: &Arena,
        ty: &ConstantType,
    ) -> Result<(), Error> {
        descend(|| match *ty {
            ConstantType::Atom(TypeConstructor::Data) => {
                self.bytes(&from.bytes()?);
                Ok(())
            }
            ConstantType::Atom(atom) => self.value(&from.atom(arena, atom)?),
            ConstantType::List(item) | ConstantType::Array(item) => {
                self.copy_list(from, |from, to| to.copy_value(from, arena, item))
            }
            ConstantType::Pair(first, second) => {
                self.copy_value(from, arena, first)?;
                self.copy_value(from, arena, second)
            }
        })
    }

    /// One tag in the list that makes up a built-in type; `None` is an application.
    pub fn type_tag(&mut self, constructor: Option<TypeConstructor>) {
        self.bit(true);
        self.bits(TAG_BITS, TAGS.iter().take_while(|&&other| other != constructor).count() as u8);
    }

    fn constant_type(&mut self, ty: &ConstantType) {
        let (head, arguments) = ty.spine();
        arguments.clone().for_each(|_| self.type_tag(None));
        self.type_tag(Some(head));
        arguments.for_each(|argument| descend(|| self.constant_type(argument)));
    }

    fn value(&mut self, constant: &Constant) -> Result<(), Error> {
        let refuse = |ty| Err(Error::Unencodable(no_encoding(ty)));
        match *constant {
            Constant::Integer(value) => self.integer(&value.to_big()),
            Constant::ByteString(bytes) => self.bytes(bytes),
            Constant::String(text) => self.bytes(text.as_bytes()),
            Constant::Unit => {}
            Constant::Bool(value) => self.bit(value),
            Constant::Data(data) => {
                let (bytes, mut extent) = (data::to_cbor(data), Extent::default());
                if data::from_cbor_prefix(&Arena::new(), &bytes, &mut extent).is_err() {
                    if let Some(excess) = extent.excess() {
                        return Err(Error::Unencodable(excess.to_string()));
                    }
                    let why =
                        "flat cannot hold data with a constructor number outside 0 to 2^64 - 1";
                    return Err(Error::Unencodable(why.into()));
                }
                self.bytes(&bytes);
            }
            Constant::List(_, items) | Constant::Array(_, items) => {
                self.list(items, Self::value)?
            }
            Constant::Pair(first, second) => {
                descend(|| self.value(first).and_then(|()| self.value(second)))?;
            }
            Constant::Value(currencies) => self.list(currencies, |w, currency| {
                w.bytes(currency.id);
                w.list(currency.tokens, |w, token| {
                    w.bytes(token.name);
                    w.integer(&token.quantity.into());
                    Ok(())
                })
            })?,
            Constant::G1(_) => return refuse(TypeConstructor::G1),
            Constant::G2(_) => return refuse(TypeConstructor::G2),
            Constant::MlResult(_) => return refuse(TypeConstructor::MlResult),
        }
        Ok(())
    }
}

//! Reads built-in types, and constants of a known type.

use super::scanner::{Parsed, Scanner, prefix};
use crate::ast::{Constant, ConstantType, Currency, Data, Token, TypeConstructor};
use crate::format::error::Fault;
use crate::format::extent::Bounded;
use crate::format::resolve::type_constructor;
use crate::format::{data, validity};

impl<'a> Scanner<'a, '_> {
    /// A built-in type constructor and the arguments that it has, which may be too few.
    pub fn builtin_type(&mut self) -> Parsed<(TypeConstructor, Vec<ConstantType<'a>>)> {
        let start = self.at.next;
        let (head, mut arguments);
        if self.eat("(") {
            (head, arguments) = self.nested(Self::builtin_type)?;
            arguments.extend(self.until(b')', Self::constant_type)?);
            self.expect(")")?;
        } else {
            let word = self.word();
            head = type_constructor(word).ok_or_else(|| self.expected("a built-in type"))?;
            self.advance(word.len());
            arguments = Vec::new();
            // Aiken once wrote `pair<integer, bool>`, and OpShin still can.
            if self.eat("<") {
                arguments.push(self.constant_type()?);
                while self.eat(",") {
                    arguments.push(self.constant_type()?);
                }
                self.expect(">")?;
            }
        }
        if arguments.len() > head.arity() {
            return Err(Fault::new(start, validity::wrong_arity(head, arguments.len())));
        }
        Ok((head, arguments))
    }

    pub fn constant_type(&mut self) -> Parsed<ConstantType<'a>> {
        let start = self.at.next;
        let (head, arguments) = self.nested(Self::builtin_type)?;
        validity::constant_type(self.arena, head, &arguments).map_err(|why| Fault::new(start, why))
    }

    pub fn constant(&mut self, ty: ConstantType<'a>) -> Parsed<Constant<'a>> {
        let arena = self.arena;
        self.nested(|s| match ty {
            ConstantType::Atom(constructor) => s.atom(constructor),
            ConstantType::List(item) => Ok(Constant::List(item, s.list(|s| s.constant(*item))?)),
            ConstantType::Array(item) => Ok(Constant::Array(item, s.list(|s| s.constant(*item))?)),
            ConstantType::Pair(first, second) => {
                let (first, second) = s.pair(|s| s.constant(*first), |s| s.constant(*second))?;
                Ok(Constant::Pair(arena.alloc(first), arena.alloc(second)))
            }
        })
    }

    fn atom(&mut self, ty: TypeConstructor) -> Parsed<Constant<'a>> {
        let start = self.at.next;
        let here = |why| Fault::new(start, why);
        match ty {
            TypeConstructor::Integer => self.integer().map(Constant::Integer),
            TypeConstructor::ByteString => self.bytes("#").map(Constant::ByteString),
            TypeConstructor::String => self.string().map(Constant::String),
            TypeConstructor::Unit if self.eat("(") => self.expect(")").map(|()| Constant::Unit),
            TypeConstructor::Unit => Err(self.expected("`()`")),
            TypeConstructor::Bool if self.eat_word("True") => Ok(Constant::Bool(true)),
            TypeConstructor::Bool if self.eat_word("False") => Ok(Constant::Bool(false)),
            TypeConstructor::Bool => Err(self.expected("`True` or `False`")),
            TypeConstructor::Data => Ok(Constant::Data(self.arena.alloc(self.data()?))),
            TypeConstructor::G1 => validity::g1(self.bytes("0x")?).map_err(here),
            TypeConstructor::G2 => validity::g2(self.bytes("0x")?).map_err(here),
            TypeConstructor::Value => validity::value(self.list(Self::currency)?).map_err(here),
            _ => Err(here(format!("a constant of type `{}` cannot be written", ty.name()))),
        }
    }

    /// Two items in parentheses or, in the old Aiken dialect, in square brackets.
    fn pair<A, B>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Parsed<A>,
        second: impl FnOnce(&mut Self) -> Parsed<B>,
    ) -> Parsed<(A, B)> {
        let close = if self.eat("[") { "]" } else { self.expect("(").map(|()| ")")? };
        let first = first(self)?;
        self.expect(",")?;
        let second = second(self)?;
        self.expect(close)?;
        Ok((first, second))
    }

    pub fn bytes(&mut self, lead: &str) -> Parsed<&'a [u8]> {
        let Some(rest) = self.rest().strip_prefix(lead) else {
            return Err(self.expected(&format!("`{lead}` and hex digits")));
        };
        let digits = prefix(rest, |byte| byte.is_ascii_hexdigit());
        let odd = |_| Fault::new(self.at.next, "bytes need an even number of hex digits");
        let bytes = hex::decode(digits).map_err(odd)?;
        self.advance(lead.len() + digits.len());
        Ok(self.arena.slice(&bytes))
    }

    pub fn data(&mut self) -> Parsed<Data<'a>> {
        let start = self.at.next;
        self.nested(|s| {
            if s.eat("(") {
                let data = s.data()?;
                s.expect(")").map(|()| data)
            } else if s.eat("Constr") {
                Ok(Data::Constr(s.integer()?, s.list(Self::data)?))
            } else if s.eat("Map") {
                s.list(|s| s.pair(Self::data, Self::data)).map(Data::Map)
            } else if s.eat("List") {
                s.list(Self::data).map(Data::List)
            } else if s.eat("I") {
                s.integer().map(Data::Integer)
            } else if s.eat("B") {
                s.bytes("#").map(Data::Bytes)
            } else if s.peek() == Some(b'#') {
                // The old Aiken dialect writes data as its CBOR.
                data::from_cbor(s.arena, s.bytes("#")?)
                    .map_err(|why| Fault::new(start, format!("not the CBOR of data: {why}")))
            } else {
                Err(s.expected("data: `Constr`, `Map`, `List`, `I` or `B`"))
            }
        })
    }

    fn currency(&mut self) -> Parsed<Currency<'a>> {
        let (id, tokens) = self.pair(|s| s.bytes("#"), |s| s.list(Self::token))?;
        Ok(Currency { id, tokens })
    }

    fn token(&mut self) -> Parsed<Token<'a>> {
        let quantity = |s: &mut Self| {
            let start = s.at.next;
            validity::quantity(s.integer()?).map_err(|why| Fault::new(start, why))
        };
        let (name, quantity) = self.pair(|s| s.bytes("#"), quantity)?;
        Ok(Token { name, quantity })
    }
}

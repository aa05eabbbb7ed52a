//! Constants as the official certifier prints them.
//!
//! Each is respelt in the classic syntax, whose parser knows the string escapes and checks curve
//! points and values.

use super::{Misread, Tokens};
use crate::ast::{AnyTerm, Constant, ConstantType, Language, Source, TypeConstructor, uplc};
use crate::format::{self, extent::Bounded};
use num_bigint::BigInt;

type Read<T = ()> = Result<T, Misread>;

const INTEGER: ConstantType = ConstantType::Atom(TypeConstructor::Integer);
const BYTES: ConstantType = ConstantType::Atom(TypeConstructor::ByteString);
const DATA: ConstantType = ConstantType::Atom(TypeConstructor::Data);
const DATA_LIST: ConstantType = ConstantType::List(&DATA);
const DATA_MAP: ConstantType = ConstantType::List(&ConstantType::Pair(&DATA, &DATA));
const TOKENS: ConstantType = ConstantType::List(&ConstantType::Pair(&BYTES, &INTEGER));
const CURRENCIES: ConstantType = ConstantType::List(&ConstantType::Pair(&BYTES, &TOKENS));

impl<'a> Tokens<'a> {
    /// `(tagCon TYPE VALUE)`
    pub(super) fn constant(&mut self) -> Read<&'a Constant<'a>> {
        self.take("(")?;
        self.take("tagCon")?;
        let mut text = String::new();
        let ty = self.ty(&mut text)?;
        text += if ty == DATA { " (" } else { " " };
        self.value(&ty, &mut text)?;
        text += if ty == DATA { ")" } else { "" };
        let constant = self.classic(&text)?;
        self.take(")").map(|()| constant)
    }

    fn classic(&self, text: &str) -> Read<&'a Constant<'a>> {
        match format::parse_as(self.arena, &format!("(con {text})"), Language::Uplc)
            .map(|program| program.term)
        {
            Ok(AnyTerm::Untyped(term)) if let uplc::Node::Constant(constant) = *term.node() => {
                Ok(constant)
            }
            _ => Err(self.expected("a valid constant")),
        }
    }

    fn ty(&mut self, out: &mut String) -> Read<ConstantType<'a>> {
        let applied = self.next() == "(";
        let word = if applied { self.next() } else { &self.source.text[self.last.0..self.last.1] };
        let word = word.replace('-', "_").replace("pdata", "data");
        let named = TypeConstructor::ALL
            .iter()
            .find(|ty| ty.name().eq_ignore_ascii_case(&word) && applied == (ty.arity() > 0));
        let &constructor = named.ok_or_else(|| self.expected("a type"))?;
        *out += if applied { " (" } else { " " };
        *out += constructor.name();
        let arena = self.arena;
        let mut argument = || self.nested(|tokens| tokens.ty(out)).map(|ty| arena.alloc(ty));
        let ty = match constructor {
            TypeConstructor::List => ConstantType::List(argument()?),
            TypeConstructor::Array => ConstantType::Array(argument()?),
            TypeConstructor::Pair => ConstantType::Pair(argument()?, argument()?),
            _ => return Ok(ConstantType::Atom(constructor)),
        };
        *out += ")";
        self.take(")").map(|()| ty)
    }

    fn value(&mut self, ty: &ConstantType<'_>, out: &mut String) -> Read {
        self.nested(|tokens| tokens.value_node(ty, out))
    }

    fn value_node(&mut self, ty: &ConstantType<'_>, out: &mut String) -> Read {
        match *ty {
            ConstantType::Atom(constructor) => self.atom(constructor, out),
            ConstantType::List(item) => {
                let mut separator = "";
                *out += "[";
                self.list(|tokens| {
                    *out += std::mem::replace(&mut separator, ", ");
                    tokens.part(item, out)
                })?;
                *out += "]";
                Ok(())
            }
            ConstantType::Array(item) => {
                self.between(&["(", "mkArray", "("], &ConstantType::List(item), 2, out)
            }
            ConstantType::Pair(first, second) => {
                *out += "(";
                self.take("(")?;
                self.part(first, out)?;
                *out += ", ";
                self.take(",")?;
                self.part(second, out)?;
                *out += ")";
                self.take(")")
            }
        }
    }

    /// A part of a list or a pair. Up to Plutus 1.49 it is printed as a constant with its type, and
    /// that text is then printed as a list of characters.
    fn part(&mut self, ty: &ConstantType<'_>, out: &mut String) -> Read {
        if !self.peek()[1].starts_with('\'') {
            return self.value(ty, out);
        }
        let characters = self.list(|tokens| {
            let inner = tokens.next().strip_prefix('\'').and_then(|it| it.strip_suffix('\''));
            let inner = inner.ok_or_else(|| tokens.expected("a character"))?;
            tokens.string(&format!("\"{}\"", if inner == "\"" { "\\\"" } else { inner }))
        })?;
        let source = Source::new("", self.arena.text(&characters.concat()));
        let mut inner = Tokens { source, last: (0, 0), ..*self };
        let mut read = || {
            inner.take("(")?;
            inner.take("tagCon")?;
            inner.ty(&mut String::new())?;
            inner.between(&[], ty, 1, out)
        };
        read().map_err(|_| self.expected("the characters of a constant"))
    }

    /// Some fixed tokens, a value, and some closing parentheses.
    fn between(
        &mut self,
        opening: &[&'static str],
        ty: &ConstantType<'_>,
        closing: usize,
        out: &mut String,
    ) -> Read {
        opening.iter().try_for_each(|token| self.take(token))?;
        self.value(ty, out)?;
        (0..closing).try_for_each(|_| self.take(")"))
    }

    fn atom(&mut self, constructor: TypeConstructor, out: &mut String) -> Read {
        match constructor {
            TypeConstructor::Value => {
                return self.between(&["valueFromList", "("], &CURRENCIES, 1, out);
            }
            TypeConstructor::Integer | TypeConstructor::ByteString | TypeConstructor::Data => {}
            _ => {
                *out += match self.next() {
                    "tt" => "()",
                    "true" => "True",
                    "false" => "False",
                    literal => literal,
                };
                return Ok(());
            }
        }
        self.take("(")?;
        let (spelling, parts): (_, &[_]) = match (constructor, self.next()) {
            (TypeConstructor::Integer, "ℤ.pos") => (self.integer()?.to_string(), &[]),
            (TypeConstructor::Integer, "ℤ.negsuc") => {
                // Up to Plutus 1.61, -5 is printed as `negsuc -6`, and not as `negsuc 4`.
                let number = self.integer()?;
                let value = if number < BigInt::ZERO { number + 1_u8 } else { -number - 1_u8 };
                (value.to_string(), &[])
            }
            (TypeConstructor::ByteString, "mkByteString") => {
                (format!("#{}", hex::encode(self.bytes()?)), &[])
            }
            (TypeConstructor::Data, "ConstrDATA") => ("Constr".into(), &[INTEGER, DATA_LIST]),
            (TypeConstructor::Data, "MapDATA") => ("Map".into(), &[DATA_MAP]),
            (TypeConstructor::Data, "ListDATA") => ("List".into(), &[DATA_LIST]),
            (TypeConstructor::Data, "iDATA") => ("I".into(), &[INTEGER]),
            (TypeConstructor::Data, "bDATA") => ("B".into(), &[BYTES]),
            _ => return Err(self.expected("a constant of the stated type")),
        };
        *out += &spelling;
        for part in parts {
            *out += " ";
            self.value(part, out)?;
        }
        self.take(")")
    }

    /// A number of any size. `BigInt`'s own parser takes quadratic time.
    fn integer(&mut self) -> Read<BigInt> {
        let digits = self.next();
        match self.classic(&format!("integer {digits}")) {
            Ok(Constant::Integer(value)) => Ok(value.to_big().into_owned()),
            _ => Err(self.expected("a number")),
        }
    }

    fn string(&self, literal: &str) -> Read<&'a str> {
        match *self.classic(&format!("string {literal}"))? {
            Constant::String(text) => Ok(text),
            _ => Err(self.expected("a string")),
        }
    }

    fn bytes(&mut self) -> Read<Vec<u8>> {
        let literal = self.next();
        let text = self.string(literal)?;
        if self.hex_bytes {
            let what = "bytes in hex, as the module imports `Builtin.ByteString.Base`";
            return hex::decode(text).map_err(|_| self.expected(what));
        }
        let bytes: Option<_> = text.chars().map(|c| u8::try_from(c).ok()).collect();
        bytes.ok_or_else(|| self.expected("a string of bytes"))
    }
}

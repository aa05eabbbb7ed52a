//! Constants of the readable syntax, which are written without their types.
//!
//! A literal is read twice: once to find its type, and once as a constant of that type.

use super::DATA_WORDS;
use crate::ast::{Arena, Constant, ConstantType, TypeConstructor, descend};
use crate::format::empty_list;
use crate::format::extent::Bounded;
use crate::format::text::scanner::{Parsed, Scanner};
use hashbrown::HashSet;

/// A type as far as a literal shows it.
#[derive(Clone, Copy)]
enum Shape<'s> {
    /// The items of an empty list.
    Unknown,
    Atom(TypeConstructor),
    List(&'s Shape<'s>),
    Pair(&'s Shape<'s>, &'s Shape<'s>),
}

impl<'a> Shape<'a> {
    /// Fills what `self` leaves unknown from `other`. Reading the constant finds any conflict.
    fn merge(self, other: Self, arena: &'a Arena) -> Self {
        let merge = |a: &Self, b: &Self| arena.alloc(descend(|| a.merge(*b, arena)));
        match (self, other) {
            (Shape::Unknown, _) => other,
            (Shape::List(a), Shape::List(b)) => Shape::List(merge(a, b)),
            (Shape::Pair(a, b), Shape::Pair(c, d)) => Shape::Pair(merge(a, c), merge(b, d)),
            _ => self,
        }
    }

    /// The type, with a mark for whatever is unknown.
    fn ty(self, arena: &'a Arena) -> ConstantType<'a> {
        let part = |part: &Self| match part {
            Shape::Unknown => &empty_list::UNKNOWN,
            _ => arena.alloc(descend(|| part.ty(arena))),
        };
        match self {
            Shape::Unknown => empty_list::UNKNOWN,
            Shape::Atom(constructor) => ConstantType::Atom(constructor),
            Shape::List(item) => ConstantType::List(part(item)),
            Shape::Pair(first, second) => ConstantType::Pair(part(first), part(second)),
        }
    }
}

/// Whether a constant reads back at its own type with no annotation.
pub(super) fn shows_its_type(constant: &Constant) -> bool {
    descend(|| match *constant {
        Constant::List(_, [first, ..]) => shows_its_type(first),
        Constant::Pair(first, second) => shows_its_type(first) && shows_its_type(second),
        Constant::List(_, []) | Constant::Array(..) | Constant::Value(_) => false,
        _ => true,
    })
}

#[derive(Default)]
pub(super) struct Literals {
    /// Opening parentheses that start no pair. Without it, a run of them takes quadratic time.
    not_pairs: HashSet<usize>,
}

impl Literals {
    /// The constant that starts here, if one does. `True` and `False` alone are left to be names.
    pub fn read<'a>(&mut self, s: &mut Scanner<'a, '_>) -> Parsed<Option<&'a Constant<'a>>> {
        let start = s.at;
        let word = s.bare_word();
        let shape = match s.peek() {
            Some(b'0'..=b'9' | b'#' | b'"' | b'[') => Some(self.shape(s)?),
            Some(b'-') if !s.rest().starts_with("->") => Some(self.shape(s)?),
            Some(b'(') => {
                s.eat("(");
                let inner = s.at;
                if self.shape(s).is_ok() && s.eat("::") {
                    let ty = s.constant_type()?;
                    s.expect(")")?;
                    let end = std::mem::replace(&mut s.at, inner);
                    let constant = s.constant(ty)?;
                    s.at = end;
                    return Ok(Some(s.arena.alloc(constant)));
                }
                s.at = start;
                self.shape(s).ok()
            }
            _ if DATA_WORDS.contains(&word) && !s.names.is_term(word) => self.shape(s).ok(),
            _ => None,
        };
        s.at = start;
        shape.map(|shape| Ok(s.arena.alloc(s.constant(shape.ty(s.arena))?))).transpose()
    }

    fn shape<'a>(&mut self, s: &mut Scanner<'a, '_>) -> Parsed<Shape<'a>> {
        let (arena, start) = (s.arena, s.at.next);
        let atom = match s.peek() {
            Some(b'0') if s.rest().starts_with("0x") => match s.bytes("0x")?.len() {
                96 => TypeConstructor::G2,
                _ => TypeConstructor::G1,
            },
            Some(b'0'..=b'9' | b'-') => s.integer().map(|_| TypeConstructor::Integer)?,
            Some(b'#') => s.bytes("#").map(|_| TypeConstructor::ByteString)?,
            Some(b'"') => s.string().map(|_| TypeConstructor::String)?,
            Some(b'[') => {
                let items = s.list(|s| s.nested(|s| self.shape(s)))?.iter();
                s.has_empty_list |= items.len() == 0;
                let item = items.fold(Shape::Unknown, |known, &item| known.merge(item, arena));
                return Ok(Shape::List(arena.alloc(item)));
            }
            Some(b'(') if !self.not_pairs.contains(&start) => {
                return s.nested(|s| self.unit_or_pair(s)).inspect_err(|_| {
                    self.not_pairs.insert(start);
                });
            }
            _ if s.eat_word("True") || s.eat_word("False") => TypeConstructor::Bool,
            _ if DATA_WORDS.contains(&s.bare_word()) => s.data().map(|_| TypeConstructor::Data)?,
            _ => return Err(s.expected("a constant")),
        };
        Ok(Shape::Atom(atom))
    }

    fn unit_or_pair<'a>(&mut self, s: &mut Scanner<'a, '_>) -> Parsed<Shape<'a>> {
        s.expect("(")?;
        if s.eat(")") {
            return Ok(Shape::Atom(TypeConstructor::Unit));
        }
        let first = self.shape(s)?;
        s.expect(",")?;
        let second = self.shape(s)?;
        s.expect(")")?;
        Ok(Shape::Pair(s.arena.alloc(first), s.arena.alloc(second)))
    }
}

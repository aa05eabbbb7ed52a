//! The types that the generator aims at: a first-order fragment of System Fω.

use crate::ast::{Arena, ConstantType, Kind, Name, Sort, Type, TypeConstructor, TypeNode};
use crate::types::encoding::applied;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape<'a> {
    Builtin(TypeConstructor, &'a [Shape<'a>]),
    /// A type variable, or a datatype with its arguments.
    Named(Name<'a>, &'a [Shape<'a>]),
    Fun(&'a Shape<'a>, &'a Shape<'a>),
    /// `all dead. shape`.
    Delayed(&'a Shape<'a>),
    Sop(&'a [&'a [Shape<'a>]]),
}

pub(super) const INTEGER: Shape = Shape::Builtin(TypeConstructor::Integer, &[]);
pub(super) const BOOL: Shape = Shape::Builtin(TypeConstructor::Bool, &[]);
pub(super) const BYTES: Shape = Shape::Builtin(TypeConstructor::ByteString, &[]);
pub(super) const STRING: Shape = Shape::Builtin(TypeConstructor::String, &[]);
pub(super) const UNIT: Shape = Shape::Builtin(TypeConstructor::Unit, &[]);
pub(super) const DATA: Shape = Shape::Builtin(TypeConstructor::Data, &[]);

/// Type parameters, with what is known of each.
pub(super) type Solution<'a> = Vec<(Name<'a>, Option<Shape<'a>>)>;

impl<'a> Shape<'a> {
    pub fn arrows(arena: &'a Arena, arguments: &[Self], result: Self) -> Self {
        arguments.iter().rfold(result, |to, &from| Shape::Fun(arena.alloc(from), arena.alloc(to)))
    }

    pub fn of_sort(arena: &'a Arena, sort: Sort, parameters: &[Name<'a>]) -> Self {
        let of = |constructor, parts: &[&Sort]| {
            let parts = parts.iter().map(|&&part| Self::of_sort(arena, part, parameters));
            Shape::Builtin(constructor, arena.collect(parts))
        };
        match sort {
            Sort::Atom(constructor) => of(constructor, &[]),
            Sort::List(item) => of(TypeConstructor::List, &[item]),
            Sort::Array(item) => of(TypeConstructor::Array, &[item]),
            Sort::Pair(first, second) => of(TypeConstructor::Pair, &[first, second]),
            Sort::Parameter(position) => Shape::Named(parameters[position], &[]),
        }
    }

    pub fn ty(self, arena: &'a Arena) -> Type<'a> {
        let all = |shapes: &'a [Self]| shapes.iter().map(|shape| shape.ty(arena));
        arena.ty(match self {
            Shape::Builtin(head, parts) => {
                return applied(arena, arena.ty(TypeNode::Builtin(head)), all(parts));
            }
            Shape::Named(head, parts) => {
                return applied(arena, arena.ty(TypeNode::Var(head)), all(parts));
            }
            Shape::Fun(from, to) => TypeNode::Fun(from.ty(arena), to.ty(arena)),
            Shape::Delayed(body) => {
                TypeNode::Forall(arena.name("dead"), Kind::Star, body.ty(arena))
            }
            Shape::Sop(sum) => {
                TypeNode::Sop(arena.collect(sum.iter().map(|product| arena.collect(all(product)))))
            }
        })
    }

    /// The type of its constants, if the generator can write one.
    pub fn constant_type(self, arena: &'a Arena) -> Option<ConstantType<'a>> {
        use TypeConstructor::*;
        let part = |shape: &Self| Some(arena.alloc(shape.constant_type(arena)?));
        Some(match self {
            Shape::Builtin(atom @ (Integer | ByteString | String | Unit | Bool | Data), _) => {
                ConstantType::Atom(atom)
            }
            Shape::Builtin(List, [item]) => ConstantType::List(part(item)?),
            Shape::Builtin(Array, [item]) => ConstantType::Array(part(item)?),
            Shape::Builtin(Pair, [first, second]) => {
                ConstantType::Pair(part(first)?, part(second)?)
            }
            _ => return None,
        })
    }

    pub fn substitute(self, arena: &'a Arena, solution: &Solution<'a>) -> Self {
        let one = |shape: &Self| shape.substitute(arena, solution);
        let all = |shapes: &[Self]| arena.collect(shapes.iter().map(one));
        match self {
            Shape::Builtin(head, parts) => Shape::Builtin(head, all(parts)),
            Shape::Named(head, parts) => {
                let known = solution.iter().find(|(name, _)| *name == head).and_then(|it| it.1);
                known.unwrap_or_else(|| Shape::Named(head, all(parts)))
            }
            Shape::Fun(from, to) => Shape::arrows(arena, &[one(from)], one(to)),
            Shape::Delayed(body) => Shape::Delayed(arena.alloc(one(body))),
            Shape::Sop(sum) => Shape::Sop(arena.collect(sum.iter().map(|product| all(product)))),
        }
    }

    /// Solves parameters so that this is `target`.
    pub fn matches(self, target: Self, solution: &mut Solution<'a>) -> bool {
        let mut all = |these: &[Self], those: &[Self]| {
            these.len() == those.len()
                && these.iter().zip(those).all(|(a, b)| a.matches(*b, solution))
        };
        match (self, target) {
            (Shape::Named(head, []), _) => {
                match solution.iter_mut().find(|(name, _)| *name == head) {
                    Some((_, known)) => *known.get_or_insert(target) == target,
                    None => self == target,
                }
            }
            (Shape::Named(x, these), Shape::Named(y, those)) => x == y && all(these, those),
            (Shape::Builtin(x, these), Shape::Builtin(y, those)) => x == y && all(these, those),
            (Shape::Fun(a, s), Shape::Fun(b, t)) => all(&[*a, *s], &[*b, *t]),
            (Shape::Delayed(s), Shape::Delayed(t)) => all(&[*s], &[*t]),
            (Shape::Sop(s), Shape::Sop(t)) => {
                s.len() == t.len() && s.iter().zip(t).all(|(s, t)| all(s, t))
            }
            _ => false,
        }
    }
}

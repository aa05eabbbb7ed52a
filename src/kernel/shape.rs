//! What is known of a value's outermost form, and what that selects.

use super::expr::Branches;
use super::goal::Kernel;
use super::machine::Op;
use super::value::{Content, Value};
use crate::ast::{Builtin, Constant, Data, Integer, TypeConstructor};
use crate::types::Scrutinee;

#[derive(Clone, Copy)]
pub(crate) enum Shape<'k> {
    Constr(u64, &'k [Value<'k>]),
    Bool(bool),
    Unit,
    Integer(Integer<'k>),
    Nil,
    Cons(&'k [Value<'k>; 2]),
    Pair(&'k [Value<'k>; 2]),
    /// Data of the form that `chooseData` puts at this position.
    Data(usize),
    /// None of the above.
    Other,
    /// Anything but a constant of this type.
    Not(TypeConstructor),
    /// Whatever a `case` with this many branches treats in this way.
    Cased(usize, Choice<'k>),
}

/// What a `case` does with a value.
#[derive(Clone, Copy)]
pub(crate) enum Choice<'k> {
    Reject,
    /// A branch, and what it is applied to.
    Branch(usize, &'k [Value<'k>]),
    /// A branch, and the first of any number of fields.
    BranchWithFields(usize, Value<'k>),
}

/// What a builtin does with a value.
pub(super) enum Selected<'k> {
    Value(Value<'k>),
    Failure,
    /// It goes on with these arguments.
    Again([Value<'k>; 2]),
}

impl<'k> Op<'k> {
    /// The value whose shape decides what happens, and the type that a builtin needs it to have.
    pub fn inspects(self) -> Option<(Value<'k>, Option<TypeConstructor>)> {
        use Builtin::*;
        let (builtin, arguments) = match self {
            Op::Case(scrutinee, ..) => return Some((scrutinee, None)),
            Op::Builtin(builtin, arguments) => (builtin, arguments),
            Op::Call(_) => return None,
        };
        let (position, ty) = match builtin {
            IfThenElse => (0, TypeConstructor::Bool),
            ChooseUnit => (0, TypeConstructor::Unit),
            ChooseData => (0, TypeConstructor::Data),
            ChooseList | HeadList | TailList | NullList => (0, TypeConstructor::List),
            DropList => (1, TypeConstructor::List),
            FstPair | SndPair => (0, TypeConstructor::Pair),
            _ => return None,
        };
        Some((arguments[position], Some(ty)))
    }
}

impl<'k> Shape<'k> {
    /// Whether it gives its branch as many fields as the branch's type takes. [`Shape::Cased`] need
    /// not: its split has a case that fails, which stands for a value that never came to be.
    pub(super) fn fits(self, branches: &Branches<'k>, typed: bool) -> bool {
        let Some(Choice::Branch(arm, fields)) = self.choice(branches) else { return true };
        match (self, branches.scrutinee) {
            (Shape::Cased(..), _) => true,
            (_, None) => !typed,
            (_, Some(Scrutinee::Sum(arities))) => arities.get(arm) == Some(&fields.len()),
            (_, Some(Scrutinee::Constant(TypeConstructor::List | TypeConstructor::Pair))) => {
                fields.len() == if arm == 0 { 2 } else { 0 }
            }
            (_, Some(Scrutinee::Constant(_))) => fields.is_empty(),
        }
    }

    pub(super) fn choice(self, branches: &Branches<'k>) -> Option<Choice<'k>> {
        let count = branches.arms.len();
        let numbered = |tag: Option<usize>, fields| {
            tag.filter(|&tag| tag < count).map_or(Choice::Reject, |tag| Choice::Branch(tag, fields))
        };
        Some(match (self, count) {
            (Shape::Not(_), _) => return None,
            (Shape::Cased(of, choice), _) => return (of == count).then_some(choice),
            (Shape::Constr(tag, fields), _) => numbered(tag.try_into().ok(), fields),
            (Shape::Integer(Integer::Small(tag)), _) => numbered(tag.try_into().ok(), &[]),
            (Shape::Unit, 1) | (Shape::Bool(false), 1 | 2) => Choice::Branch(0, &[]),
            (Shape::Bool(true) | Shape::Nil, 2) => Choice::Branch(1, &[]),
            (Shape::Cons(parts), 1 | 2) | (Shape::Pair(parts), 1) => Choice::Branch(0, parts),
            _ => Choice::Reject,
        })
    }
}

impl<'k> Kernel<'k> {
    /// The shape of anything but a symbol.
    pub(super) fn shape(&mut self, value: Value<'k>) -> Option<Shape<'k>> {
        let bump = self.bump;
        let mut parts =
            |parts: [Constant<'k>; 2]| &*bump.alloc(parts.map(|part| self.constant(part)));
        Some(match value.content() {
            Content::Symbol | Content::Call(_) => return None,
            Content::Constr(&(tag, fields)) => Shape::Constr(tag, fields),
            Content::Pair(parts) => Shape::Pair(parts),
            Content::Closure(_) | Content::Partial(..) => Shape::Other,
            Content::Constant(constant) => match *constant {
                Constant::Bool(truth) => Shape::Bool(truth),
                Constant::Unit => Shape::Unit,
                Constant::Integer(integer) => Shape::Integer(integer),
                Constant::List(_, []) => Shape::Nil,
                Constant::List(ty, [head, tail @ ..]) => {
                    Shape::Cons(parts([*head, Constant::List(ty, tail)]))
                }
                Constant::Pair(first, second) => Shape::Pair(parts([*first, *second])),
                Constant::Data(Data::Constr(..)) => Shape::Data(0),
                Constant::Data(Data::Map(_)) => Shape::Data(1),
                Constant::Data(Data::List(_)) => Shape::Data(2),
                Constant::Data(Data::Integer(_)) => Shape::Data(3),
                Constant::Data(Data::Bytes(_)) => Shape::Data(4),
                _ => Shape::Other,
            },
        })
    }

    /// Runs a builtin whose inspected argument, which must be of type `needed`, has this shape.
    pub(super) fn selected(
        &mut self,
        builtin: Builtin,
        arguments: &[Value<'k>],
        needed: TypeConstructor,
        shape: Shape<'k>,
    ) -> Option<Selected<'k>> {
        use Builtin::*;
        Some(Selected::Value(match (builtin, shape) {
            (IfThenElse, Shape::Bool(true))
            | (ChooseUnit, Shape::Unit)
            | (ChooseList, Shape::Nil) => arguments[1],
            (IfThenElse, Shape::Bool(false)) | (ChooseList, Shape::Cons(_)) => arguments[2],
            (ChooseData, Shape::Data(form)) => arguments[1 + form],
            (HeadList, Shape::Cons(parts)) | (FstPair, Shape::Pair(parts)) => parts[0],
            (TailList, Shape::Cons(parts)) | (SndPair, Shape::Pair(parts)) => parts[1],
            (NullList, Shape::Nil | Shape::Cons(_)) => {
                self.constant(Constant::Bool(matches!(shape, Shape::Nil)))
            }
            (DropList, Shape::Nil | Shape::Cons(_)) => match (arguments[0].constant()?, shape) {
                (&Constant::Integer(Integer::Small(count @ 1..)), Shape::Cons(&[_, tail])) => {
                    let rest = self.constant(Constant::Integer(Integer::Small(count - 1)));
                    return Some(if count == 1 {
                        Selected::Value(tail)
                    } else {
                        Selected::Again([rest, tail])
                    });
                }
                (Constant::Integer(Integer::Small(_)), _) => arguments[1],
                _ => return None,
            },
            (_, Shape::Cased(..)) => return None,
            (_, Shape::Not(ty)) if ty != needed => return None,
            _ => return Some(Selected::Failure),
        }))
    }
}

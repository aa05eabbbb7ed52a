//! Upstream's readable syntax prints every empty list as `[]`. Its type is taken from where it
//! stands, when that shows it, and is otherwise a list of data.

use crate::ast::{
    Arena, Builtin, Constant, ConstantType, Sort, Type, TypeConstructor, TypeNode, descend, pir,
    uplc,
};

/// What a reader gives for a bare `[]`. It is known by its address.
pub(super) static UNTYPED: Constant =
    Constant::List(&ConstantType::Atom(TypeConstructor::Data), &[]);

/// `term`, or if it is a bare `[]`, the empty list of the `expected` type.
pub(super) fn at_type<'a>(
    arena: &'a Arena,
    term: pir::Term<'a>,
    expected: impl FnOnce() -> Option<ConstantType<'a>>,
) -> pir::Term<'a> {
    let pir::Node::Constant(constant) = *term.node() else { return term };
    let retyped = retype(arena, constant, expected);
    retyped.map_or(term, |constant| arena.pir_at(pir::Node::Constant(constant), term.span()))
}

fn retype<'a>(
    arena: &'a Arena,
    constant: &'a Constant<'a>,
    expected: impl FnOnce() -> Option<ConstantType<'a>>,
) -> Option<&'a Constant<'a>> {
    match std::ptr::eq(constant, &UNTYPED).then(expected)?? {
        ConstantType::List(item) => Some(arena.alloc(Constant::List(item, &[]))),
        ConstantType::Array(item) => Some(arena.alloc(Constant::Array(item, &[]))),
        ConstantType::Atom(TypeConstructor::Value) => Some(&Constant::Value(&[])),
        _ => None,
    }
}

/// The built-in type that `ty` is, as written.
pub(super) fn builtin_type<'a>(arena: &'a Arena, ty: Type<'a>) -> Option<ConstantType<'a>> {
    let part = |ty| descend(|| builtin_type(arena, ty)).map(|part| arena.alloc(part));
    match *ty.node() {
        TypeNode::Builtin(atom) if atom.arity() == 0 => Some(ConstantType::Atom(atom)),
        TypeNode::App(function, last) => match *function.node() {
            TypeNode::Builtin(TypeConstructor::List) => part(last).map(ConstantType::List),
            TypeNode::Builtin(TypeConstructor::Array) => part(last).map(ConstantType::Array),
            TypeNode::App(head, first)
                if matches!(head.node(), TypeNode::Builtin(TypeConstructor::Pair)) =>
            {
                Some(ConstantType::Pair(part(first)?, part(last)?))
            }
            _ => None,
        },
        _ => None,
    }
}

fn instantiate<'a>(
    arena: &'a Arena,
    sort: &Sort,
    parameter: &dyn Fn(usize) -> Option<ConstantType<'a>>,
) -> Option<ConstantType<'a>> {
    let part = |sort| instantiate(arena, sort, parameter).map(|part| arena.alloc(part));
    match *sort {
        Sort::Atom(atom) => Some(ConstantType::Atom(atom)),
        Sort::List(item) => part(item).map(ConstantType::List),
        Sort::Array(item) => part(item).map(ConstantType::Array),
        Sort::Pair(first, second) => Some(ConstantType::Pair(part(first)?, part(second)?)),
        Sort::Parameter(index) => parameter(index),
    }
}

/// No builtin takes more types and terms than this.
const LONGEST_CALL: usize = 8;

/// The type of the next argument of a lambda, or of a partly applied builtin.
pub(super) fn next_argument<'a>(
    arena: &'a Arena,
    mut function: pir::Term<'a>,
) -> Option<ConstantType<'a>> {
    if let pir::Node::Lam(_, ty, _) = *function.node() {
        return builtin_type(arena, ty);
    }
    let (mut types, mut given) = (Vec::new(), 0);
    for _ in 0..LONGEST_CALL {
        match *function.node() {
            pir::Node::Apply(inner, _) => (function, given) = (inner, given + 1),
            pir::Node::TyInst(inner, ty) => {
                function = inner;
                types.insert(0, ty);
            }
            pir::Node::Builtin(builtin) => {
                let parameter = |index| builtin_type(arena, *types.get(index)?);
                return instantiate(arena, builtin.arguments().get(given)?, &parameter);
            }
            _ => break,
        }
    }
    None
}

/// The builtin that a term calls, and the arguments that it has, last first.
fn call(mut term: uplc::Term) -> Option<(Builtin, Vec<uplc::Term>)> {
    let mut arguments = Vec::new();
    for _ in 0..LONGEST_CALL {
        match *term.node() {
            uplc::Node::Apply(function, argument) => {
                term = function;
                arguments.push(argument);
            }
            uplc::Node::Force(inner) => term = inner,
            uplc::Node::Builtin(builtin) => return Some((builtin, arguments)),
            _ => break,
        }
    }
    None
}

/// `term`, with a bare `[]` that it passes to a builtin at the type that the builtin needs.
pub(super) fn in_call<'a>(arena: &'a Arena, term: uplc::Term<'a>) -> uplc::Term<'a> {
    let uplc::Node::Apply(function, argument) = *term.node() else { return term };
    let uplc::Node::Constant(constant) = *argument.node() else { return term };
    let expected = || {
        let (builtin, given) = call(function)?;
        // Only `mkCons` ties its type parameter to an earlier argument.
        let item = |_| match given.first().filter(|_| builtin == Builtin::MkCons)?.node() {
            uplc::Node::Constant(head) => Some(head.ty(arena)),
            _ => instantiate(arena, &call(given[0])?.0.result(), &|_| None),
        };
        instantiate(arena, builtin.arguments().get(given.len())?, &item)
    };
    retype(arena, constant, expected).map_or(term, |constant| {
        let argument = arena.uplc_at(uplc::Node::Constant(constant), argument.span());
        arena.uplc_at(uplc::Node::Apply(function, argument), term.span())
    })
}

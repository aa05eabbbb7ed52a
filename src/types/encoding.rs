//! The types that a datatype declares, and those that represent it in Plutus Core.

use crate::ast::pir::{Datatype, Recursivity, TyVarDecl};
use crate::ast::{Arena, DatatypeStyle, Kind, Name, Type, TypeNode, preorder};

/// `arguments[0] -> … -> result`.
pub(crate) fn arrows<'a>(arena: &'a Arena, arguments: &[Type<'a>], result: Type<'a>) -> Type<'a> {
    arguments.iter().rfold(result, |result, &argument| arena.ty(TypeNode::Fun(argument, result)))
}

/// `function` applied to each argument in turn.
pub(crate) fn applied<'a>(
    arena: &'a Arena,
    function: Type<'a>,
    arguments: impl IntoIterator<Item = Type<'a>>,
) -> Type<'a> {
    arguments.into_iter().fold(function, |f, argument| arena.ty(TypeNode::App(f, argument)))
}

pub(crate) fn foralls<'a>(arena: &'a Arena, over: &[TyVarDecl<'a>], body: Type<'a>) -> Type<'a> {
    over.iter().rfold(body, |body, decl| arena.ty(TypeNode::Forall(decl.name, decl.kind, body)))
}

pub(crate) fn lambdas<'a>(arena: &'a Arena, over: &[TyVarDecl<'a>], body: Type<'a>) -> Type<'a> {
    over.iter().rfold(body, |body, decl| arena.ty(TypeNode::Lam(decl.name, decl.kind, body)))
}

/// A new type variable, and a mention of it.
pub(crate) fn variable<'a>(
    arena: &'a Arena,
    text: &str,
    kind: Kind<'a>,
) -> (TyVarDecl<'a>, Type<'a>) {
    let name = arena.name(text);
    (TyVarDecl { name, kind }, arena.ty(TypeNode::Var(name)))
}

/// The parameters of a datatype, as types.
pub(crate) fn parameters<'a>(arena: &'a Arena, datatype: &Datatype<'a>) -> Vec<Type<'a>> {
    datatype.parameters.iter().map(|decl| arena.ty(TypeNode::Var(decl.name))).collect()
}

/// The datatype applied to its parameters.
pub(crate) fn value_type<'a>(arena: &'a Arena, datatype: &Datatype<'a>) -> Type<'a> {
    applied(arena, arena.ty(TypeNode::Var(datatype.decl.name)), parameters(arena, datatype))
}

pub(crate) fn matcher_type<'a>(arena: &'a Arena, datatype: &Datatype<'a>) -> Type<'a> {
    let eliminator = layer(arena, datatype, DatatypeStyle::Scott);
    foralls(arena, datatype.parameters, arrows(arena, &[value_type(arena, datatype)], eliminator))
}

/// The type of one layer of a value, in which the datatype's name and parameters are free.
pub(crate) fn layer<'a>(
    arena: &'a Arena,
    datatype: &Datatype<'a>,
    style: DatatypeStyle,
) -> Type<'a> {
    let products = datatype.constructors.iter().map(|constructor| constructor.ty.uncurry().0);
    match style {
        DatatypeStyle::SumsOfProducts => {
            arena.ty(TypeNode::Sop(arena.collect(products.map(|fields| arena.slice(&fields)))))
        }
        DatatypeStyle::Scott => {
            let text = format!("out_{}", datatype.decl.name.text());
            let (out, result) = variable(arena, &text, Kind::Star);
            let branches: Vec<_> = products.map(|fields| arrows(arena, &fields, result)).collect();
            foralls(arena, &[out], arrows(arena, &branches, result))
        }
    }
}

/// The pattern functor and index whose fixed point is a recursive datatype at its parameters.
/// `ifix` takes exactly one index, so there are three schemes.
pub(crate) fn fixed_point<'a>(
    arena: &'a Arena,
    datatype: &Datatype<'a>,
    style: DatatypeStyle,
) -> (Type<'a>, Type<'a>) {
    let to_star = |kind| Kind::arrow(arena, kind, Kind::Star);
    let of_parameters = |body| lambdas(arena, datatype.parameters, body);
    let pattern = lambdas(arena, &[datatype.decl], of_parameters(layer(arena, datatype, style)));
    match parameters(arena, datatype)[..] {
        // The pattern is itself the index: `\rec f. f (rec f)`.
        [] => {
            let (f_decl, f) = variable(arena, "f", to_star(Kind::Star));
            let (rec_decl, rec) = variable(arena, "rec", to_star(f_decl.kind));
            let body = applied(arena, f, [applied(arena, rec, [f])]);
            (lambdas(arena, &[rec_decl, f_decl], body), pattern)
        }
        [index] => (pattern, index),
        // The index is the tuple `\dat. dat a b …`.
        ref several => {
            let (dat_decl, dat) = variable(arena, "dat", datatype.decl.kind);
            let tuple = lambdas(arena, &[dat_decl], applied(arena, dat, several.iter().copied()));
            let (spine_decl, spine) = variable(arena, "spine", to_star(dat_decl.kind));
            let (rec_decl, rec) = variable(arena, "rec", to_star(spine_decl.kind));
            let itself = of_parameters(applied(arena, rec, [tuple]));
            let body = applied(arena, spine, [applied(arena, pattern, [itself])]);
            (lambdas(arena, &[rec_decl, spine_decl], body), tuple)
        }
    }
}

/// The type that stands for a datatype in Plutus Core, as a function of its parameters. It is
/// not normalised, and other datatypes stay as they are.
pub(crate) fn encoded<'a>(
    arena: &'a Arena,
    datatype: &Datatype<'a>,
    recursivity: Recursivity,
    style: DatatypeStyle,
) -> Type<'a> {
    let body = match recursivity {
        Recursivity::NonRec => layer(arena, datatype, style),
        Recursivity::Rec => {
            let (functor, index) = fixed_point(arena, datatype, style);
            arena.ty(TypeNode::Fix(functor, index))
        }
    };
    lambdas(arena, datatype.parameters, body)
}

/// Whether a type variable is free in a type.
pub(crate) fn is_free<'a>(name: Name<'a>, ty: Type<'a>) -> bool {
    let mut parts = preorder(ty, |ty, pending| match *ty.node() {
        TypeNode::Forall(bound, ..) | TypeNode::Lam(bound, ..) if bound == name => {}
        _ => ty.for_each_child(|child| pending.push(child)),
    });
    parts.any(|part| matches!(*part.node(), TypeNode::Var(found) if found == name))
}

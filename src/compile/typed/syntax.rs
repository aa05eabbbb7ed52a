//! Building and walking typed terms.

use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term, TyVarDecl, VarDecl};
use crate::ast::{Arena, Name, Type, TypeNode, descend, preorder};

/// A new term variable, and a mention of it.
pub(crate) fn variable<'a>(arena: &'a Arena, text: &str, ty: Type<'a>) -> (VarDecl<'a>, Term<'a>) {
    let name = arena.name(text);
    (VarDecl { name, ty }, arena.pir(Node::Var(name)))
}

/// A [`variable`] of each type, named `text_0`, `text_1` and so on.
pub(super) fn numbered<'a>(
    arena: &'a Arena,
    text: &str,
    types: &[Type<'a>],
) -> (Vec<VarDecl<'a>>, Vec<Term<'a>>) {
    types.iter().enumerate().map(|(i, &ty)| variable(arena, &format!("{text}_{i}"), ty)).unzip()
}

pub(crate) fn lams<'a>(arena: &'a Arena, over: &[VarDecl<'a>], body: Term<'a>) -> Term<'a> {
    over.iter().rfold(body, |body, decl| arena.pir(Node::Lam(decl.name, decl.ty, body)))
}

pub(crate) fn abstractions<'a>(
    arena: &'a Arena,
    over: &[TyVarDecl<'a>],
    body: Term<'a>,
) -> Term<'a> {
    over.iter().rfold(body, |body, decl| arena.pir(Node::TyAbs(decl.name, decl.kind, body)))
}

/// `function {types…} arguments…`.
pub(crate) fn call<'a>(
    arena: &'a Arena,
    function: Term<'a>,
    types: &[Type<'a>],
    arguments: &[Term<'a>],
) -> Term<'a> {
    let function = types.iter().fold(function, |f, &ty| arena.pir(Node::TyInst(f, ty)));
    arguments.iter().fold(function, |f, &argument| arena.pir(Node::Apply(f, argument)))
}

/// A `let`, or only its body if there are no bindings.
pub(crate) fn bind<'a>(
    arena: &'a Arena,
    recursivity: Recursivity,
    bindings: &[Binding<'a>],
    body: Term<'a>,
) -> Term<'a> {
    match bindings {
        [] => body,
        _ => arena.pir(Node::Let(recursivity, arena.slice(bindings), body)),
    }
}

/// The bindings of one `let`.
pub(super) type Group<'a> = (Recursivity, Vec<Binding<'a>>);

/// A `let` for each group, the first outermost.
pub(super) fn nest<'a>(arena: &'a Arena, groups: &[Group<'a>], body: Term<'a>) -> Term<'a> {
    groups.iter().rfold(body, |body, (recursivity, group)| bind(arena, *recursivity, group, body))
}

/// The same binding with a new right side, if it binds a term.
pub(super) fn map_right_side<'a>(
    binding: Binding<'a>,
    change: impl FnOnce(Term<'a>) -> Term<'a>,
) -> Binding<'a> {
    match binding {
        Binding::Term(strictness, decl, term) => Binding::Term(strictness, decl, change(term)),
        other => other,
    }
}

pub(crate) fn strict<'a>(decl: VarDecl<'a>, right_side: Term<'a>) -> Binding<'a> {
    Binding::Term(Strictness::Strict, decl, right_side)
}

/// The term and type variables that a binding binds.
pub(crate) fn bound_names<'a>(binding: &Binding<'a>) -> impl Iterator<Item = Name<'a>> + use<'a> {
    binding.term_names().chain(binding.type_decl().map(|decl| decl.name))
}

/// The types written in a node itself; those of a `let` are in its bindings.
pub(crate) fn annotations<'a>(term: Term<'a>) -> impl Iterator<Item = Type<'a>> {
    let types = match *term.node() {
        Node::Lam(_, ty, _)
        | Node::TyInst(_, ty)
        | Node::Error(ty)
        | Node::Constr(ty, ..)
        | Node::Case(ty, ..) => [Some(ty), None],
        Node::Wrap(functor, index, _) => [Some(functor), Some(index)],
        _ => [None, None],
    };
    types.into_iter().flatten()
}

/// The types written in a binding, outside the right side of a term.
pub(crate) fn declared_types<'a>(
    binding: &Binding<'a>,
) -> impl Iterator<Item = Type<'a>> + use<'a> {
    let (constructors, own) = match *binding {
        Binding::Term(_, VarDecl { ty, .. }, _) | Binding::Type(_, ty) => (&[][..], Some(ty)),
        Binding::Datatype(datatype) => (datatype.constructors, None),
    };
    constructors.iter().map(|constructor| constructor.ty).chain(own)
}

/// Every occurrence of a variable in a type, bound or not.
pub(crate) fn type_variables(ty: Type<'_>) -> impl Iterator<Item = Name<'_>> {
    let parts = preorder(ty, |ty, pending| ty.for_each_child(|child| pending.push(child)));
    parts.filter_map(|part| match *part.node() {
        TypeNode::Var(name) => Some(name),
        _ => None,
    })
}

/// The same type node over new parts.
pub(crate) fn map_parts<'a>(
    arena: &'a Arena,
    ty: Type<'a>,
    mut change: impl FnMut(Type<'a>) -> Type<'a>,
) -> Type<'a> {
    let mut part = |ty| descend(|| change(ty));
    let node = match *ty.node() {
        TypeNode::Var(_) | TypeNode::Builtin(_) => return ty,
        TypeNode::Fun(a, b) => TypeNode::Fun(part(a), part(b)),
        TypeNode::App(a, b) => TypeNode::App(part(a), part(b)),
        TypeNode::Fix(a, b) => TypeNode::Fix(part(a), part(b)),
        TypeNode::Forall(name, kind, body) => TypeNode::Forall(name, kind, part(body)),
        TypeNode::Lam(name, kind, body) => TypeNode::Lam(name, kind, part(body)),
        TypeNode::Sop(sum) => TypeNode::Sop(arena.collect(
            sum.iter().map(|product| arena.collect(product.iter().map(|&field| part(field)))),
        )),
    };
    arena.ty_at(node, ty.span())
}

/// Puts `replacement` for a variable. No binder in `ty` may be free in `replacement`.
pub(crate) fn substitute<'a>(
    arena: &'a Arena,
    ty: Type<'a>,
    name: Name<'a>,
    replacement: Type<'a>,
) -> Type<'a> {
    match *ty.node() {
        TypeNode::Var(found) if found == name => replacement,
        TypeNode::Forall(bound, ..) | TypeNode::Lam(bound, ..) if bound == name => ty,
        _ => map_parts(arena, ty, |part| substitute(arena, part, name, replacement)),
    }
}

/// Rewrites every node, children first. `rule` is given the node as it was, and with its new
/// children.
pub(crate) fn bottom_up<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    rule: &mut impl FnMut(Term<'a>, Term<'a>) -> Term<'a>,
) -> Term<'a> {
    let rebuilt = term.map_children(arena, |child| bottom_up(arena, child, rule));
    rule(term, rebuilt)
}

/// Rewrites every node, children first, unless `rule` refuses one.
pub(crate) fn try_bottom_up<'a, E>(
    arena: &'a Arena,
    term: Term<'a>,
    mut rule: impl FnMut(Term<'a>) -> Result<Term<'a>, E>,
) -> Result<Term<'a>, E> {
    let mut refusal = None;
    let rewritten = bottom_up(arena, term, &mut |_, term| {
        rule(term).unwrap_or_else(|error| {
            refusal = Some(error);
            term
        })
    });
    refusal.map_or(Ok(rewritten), Err)
}

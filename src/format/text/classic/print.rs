//! Prints the classic syntax.

use crate::ast::pir::{self, Binding, Recursivity, Strictness};
use crate::ast::{AnyTerm, Arena, Constant, Kind, Type, TypeNode, Version, uplc};
use crate::format::text::printer::{Declared, Printer, spine};
use crate::format::text::spelling::Spelling;
use std::fmt::Display;

pub fn program<'a>(p: &mut Printer<'a>, version: Version, body: AnyTerm<'a>) {
    form(p, format_args!("program {version}"), |p| p.each([body], term));
}

pub fn term<'a>(p: &mut Printer<'a>, term: AnyTerm<'a>) {
    match term {
        AnyTerm::Typed(term) => typed(p, term),
        AnyTerm::Untyped(term) => untyped(p, term),
    }
}

fn form<'a>(p: &mut Printer<'a>, head: impl Display, rest: impl FnOnce(&mut Printer<'a>)) {
    bracket(p, ["(", ")"], |p| {
        p.show(head);
        rest(p);
    });
}

fn bracket<'a>(p: &mut Printer<'a>, ends: [&str; 2], inside: impl FnOnce(&mut Printer<'a>)) {
    p.group(2, |p| {
        p.text(ends[0]);
        inside(p);
        p.text(ends[1]);
    });
}

fn constant(p: &mut Printer, constant: &Constant) {
    form(p, "con ", |p| {
        p.constant_type(&constant.ty(&Arena::new()));
        p.text(" ");
        p.enclosed_constant(constant);
    });
}

fn untyped<'a>(p: &mut Printer<'a>, term: uplc::Term<'a>) {
    use uplc::Node::*;
    p.node(|p| match *term.node() {
        Var(name) => {
            let name = p.terms.mention(name);
            p.show(name);
        }
        Lam(name, body) => {
            let name = p.terms.rebind(name);
            form(p, format_args!("lam {name}"), |p| p.each([body], untyped));
        }
        Apply(..) => bracket(p, ["[", "]"], |p| {
            let (head, arguments) = spine(term, |term| match *term.node() {
                Apply(function, argument) => Some((function, argument)),
                _ => None,
            });
            untyped(p, head);
            p.each(arguments, untyped);
        }),
        Delay(body) => form(p, "delay", |p| p.each([body], untyped)),
        Force(body) => form(p, "force", |p| p.each([body], untyped)),
        Constant(value) => constant(p, value),
        Builtin(builtin) => p.show(format_args!("(builtin {})", builtin.name())),
        Error => p.text("(error)"),
        Constr(tag, fields) => {
            form(p, format_args!("constr {tag}"), |p| p.each(fields.iter().copied(), untyped));
        }
        Case(scrutinee, branches) => {
            form(p, "case", |p| p.each([scrutinee].iter().chain(branches).copied(), untyped));
        }
    });
}

fn kind(p: &mut Printer, of: Kind) {
    p.node(|p| match of {
        Kind::Star => p.text("(type)"),
        Kind::Arrow(from, to) => form(p, "fun", |p| p.each([*from, *to], kind)),
    });
}

/// A form that starts with a type variable and its kind.
fn kinded<'a>(
    p: &mut Printer<'a>,
    keyword: &str,
    (name, of): (Spelling<'a>, Kind),
    rest: impl FnOnce(&mut Printer<'a>),
) {
    form(p, format_args!("{keyword} {name} "), |p| {
        kind(p, of);
        rest(p);
    });
}

pub fn ty<'a>(p: &mut Printer<'a>, of: Type<'a>) {
    use TypeNode::*;
    p.node(|p| match *of.node() {
        Var(name) => {
            let name = p.types.mention(name);
            p.show(name);
        }
        Builtin(constructor) => p.show(format_args!("(con {})", constructor.name())),
        Fun(from, to) => form(p, "fun", |p| p.each([from, to], ty)),
        Fix(functor, index) => form(p, "ifix", |p| p.each([functor, index], ty)),
        Forall(name, kind, body) | Lam(name, kind, body) => {
            let keyword = if matches!(of.node(), Forall(..)) { "all" } else { "lam" };
            let name = p.types.bind(name);
            kinded(p, keyword, (name, kind), |p| p.each([body], ty));
        }
        App(..) => bracket(p, ["[", "]"], |p| {
            let (head, arguments) = spine(of, |ty| match *ty.node() {
                App(function, argument) => Some((function, argument)),
                _ => None,
            });
            ty(p, head);
            p.each(arguments, ty);
        }),
        Sop(sum) => form(p, "sop", |p| {
            p.each(sum, |p, fields| {
                bracket(p, ["[", "]"], |p| {
                    if let [first, rest @ ..] = fields {
                        ty(p, *first);
                        p.each(rest.iter().copied(), ty);
                    }
                });
            });
        }),
    });
}

fn typed<'a>(p: &mut Printer<'a>, term: pir::Term<'a>) {
    use pir::Node::*;
    p.node(|p| match *term.node() {
        Var(name) => {
            let name = p.terms.mention(name);
            p.show(name);
        }
        Lam(name, parameter, body) => {
            let name = p.terms.bind(name);
            form(p, format_args!("lam {name} "), |p| {
                ty(p, parameter);
                p.each([body], typed);
            });
        }
        TyAbs(name, kind, body) => {
            let name = p.types.bind(name);
            kinded(p, "abs", (name, kind), |p| p.each([body], typed));
        }
        Apply(..) => bracket(p, ["[", "]"], |p| {
            let (head, arguments) = spine(term, |term| match *term.node() {
                Apply(function, argument) => Some((function, argument)),
                _ => None,
            });
            typed(p, head);
            p.each(arguments, typed);
        }),
        TyInst(..) => bracket(p, ["{", "}"], |p| {
            let (head, arguments) = spine(term, |term| match *term.node() {
                TyInst(function, argument) => Some((function, argument)),
                _ => None,
            });
            typed(p, head);
            p.each(arguments, ty);
        }),
        Wrap(functor, index, body) => form(p, "iwrap", |p| {
            p.each([functor, index], ty);
            p.each([body], typed);
        }),
        Unwrap(body) => form(p, "unwrap", |p| p.each([body], typed)),
        Constant(value) => constant(p, value),
        Builtin(builtin) => p.show(format_args!("(builtin {})", builtin.name())),
        Error(result) => form(p, "error", |p| p.each([result], ty)),
        Constr(sum, tag, fields) => form(p, "constr ", |p| {
            ty(p, sum);
            p.show(format_args!(" {tag}"));
            p.each(fields.iter().copied(), typed);
        }),
        Case(result, scrutinee, branches) => form(p, "case ", |p| {
            ty(p, result);
            p.each([scrutinee].iter().chain(branches).copied(), typed);
        }),
        Let(recursivity, bindings, body) => {
            let head = if recursivity == Recursivity::Rec { "let (rec)" } else { "let (nonrec)" };
            form(p, head, |p| {
                p.bindings(recursivity, bindings, binding);
                p.each([body], typed);
            });
        }
    });
}

fn var_decl<'a>(p: &mut Printer<'a>, (name, of): (Spelling<'a>, Type<'a>)) {
    form(p, format_args!("vardecl {name}"), |p| p.each([of], ty));
}

fn ty_var_decl<'a>(p: &mut Printer<'a>, decl: (Spelling<'a>, Kind)) {
    kinded(p, "tyvardecl", decl, |_| {});
}

fn binding<'a>(p: &mut Printer<'a>, binding: &Binding<'a>, names: &Declared<'a>) {
    let type_decl = names.ty.zip(binding.type_decl().map(|decl| decl.kind));
    match *binding {
        Binding::Term(strictness, decl, right_side) => {
            let strictness = if strictness == Strictness::Strict { "strict" } else { "nonstrict" };
            form(p, format_args!("termbind ({strictness})"), |p| {
                p.each([(names.terms[0], decl.ty)], var_decl);
                p.each([right_side], typed);
            });
        }
        Binding::Type(_, right_side) => form(p, "typebind", |p| {
            p.each(type_decl, ty_var_decl);
            p.each([right_side], ty);
        }),
        Binding::Datatype(datatype) => bracket(p, ["(datatypebind (datatype", "))"], |p| {
            p.each(type_decl, ty_var_decl);
            p.each(datatype.parameters, |p, decl| {
                let name = p.types.bind(decl.name);
                ty_var_decl(p, (name, decl.kind));
            });
            p.each(names.terms.last(), Printer::show);
            let types = datatype.constructors.iter().map(|decl| decl.ty);
            p.each(names.terms.iter().copied().zip(types), var_decl);
        }),
    }
}

//! Prints the readable syntax.

use super::literal::shows_its_type;
use crate::ast::pir::{self, Binding, Recursivity, Strictness};
use crate::ast::{AnyTerm, Arena, Constant, Kind, Name, Type, TypeNode, Version, uplc};
use crate::format::text::printer::{Declared, Printer, spine};
use crate::format::text::spelling::Spelling;

/// Where something stands, and how loose a form may stand there without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Position {
    Anywhere,
    /// The head of an application, or the left of an arrow.
    Function,
    Argument,
}
use Position::*;

pub fn program<'a>(p: &mut Printer<'a>, version: Version, body: AnyTerm<'a>) {
    p.group(2, |p| {
        p.show(format_args!("program {version}"));
        p.each([body], |p, body| term(p, body, Argument));
    });
}

pub fn term<'a>(p: &mut Printer<'a>, term: AnyTerm<'a>, at: Position) {
    match term {
        AnyTerm::Typed(term) => typed(p, term, at),
        AnyTerm::Untyped(term) => untyped(p, term, at),
    }
}

/// A group, in parentheses if it may not stand `at` without them.
fn form<'a>(
    p: &mut Printer<'a>,
    (loosest, at): (Position, Position),
    indent: u8,
    inside: impl FnOnce(&mut Printer<'a>),
) {
    let enclose = at > loosest;
    p.group(indent + u8::from(enclose), |p| {
        p.text(if enclose { "(" } else { "" });
        inside(p);
        p.text(if enclose { ")" } else { "" });
    });
}

fn application<'a>(p: &mut Printer<'a>, at: Position, inside: impl FnOnce(&mut Printer<'a>)) {
    form(p, (Function, at), 2, inside);
}

/// Prints a run of binders, each of which `split` takes off the front of `node`, and the body.
fn abstraction<'a, T: Copy, B>(
    p: &mut Printer<'a>,
    at: Position,
    [lead, end]: [&str; 2],
    mut node: T,
    split: impl Fn(T) -> Option<(B, T)>,
    binder: impl Fn(&mut Printer<'a>, B),
    body: fn(&mut Printer<'a>, T, Position),
) {
    form(p, (Anywhere, at), 2, |p| {
        p.group(2, |p| {
            p.text(lead);
            let mut first = true;
            while let Some((declared, inner)) = split(node).filter(|_| first || p.budget > 0) {
                if !std::mem::take(&mut first) {
                    p.budget -= 1;
                    p.out.space();
                }
                binder(p, declared);
                node = inner;
            }
            p.text(end);
        });
        p.each([node], |p, node| body(p, node, Anywhere));
    });
}

fn constant(p: &mut Printer, constant: &Constant, at: Position) {
    if !shows_its_type(constant) {
        p.text("(");
        p.constant(constant);
        p.text(" :: ");
        p.constant_type(&constant.ty(&Arena::new()));
        p.text(")");
    } else if at == Anywhere {
        p.constant(constant);
    } else {
        p.enclosed_constant(constant);
    }
}

fn variable<'a>(p: &mut Printer<'a>, name: Name<'a>) {
    let name = p.terms.mention(name);
    p.mention(name);
}

fn untyped<'a>(p: &mut Printer<'a>, term: uplc::Term<'a>, at: Position) {
    use uplc::Node::*;
    let argument = |p: &mut Printer<'a>, term| untyped(p, term, Argument);
    let list = |p: &mut Printer<'a>, terms| p.list(terms, |p, &term| untyped(p, term, Anywhere));
    p.term(term.into(), |p| match *term.node() {
        Var(name) => variable(p, name),
        Lam(..) => {
            let split = |term: uplc::Term<'a>| match *term.node() {
                Lam(name, body) => Some((name, body)),
                _ => None,
            };
            let binder = |p: &mut Printer<'a>, name| {
                let name = p.terms.bind(name);
                p.binder(name);
            };
            abstraction(p, at, ["\\", " ->"], term, split, binder, untyped);
        }
        Apply(..) => application(p, at, |p| {
            let (head, arguments) = spine(term, |term| match *term.node() {
                Apply(function, argument) => Some((function, argument)),
                _ => None,
            });
            untyped(p, head, Function);
            p.each(arguments, argument);
        }),
        Delay(body) | Force(body) => application(p, at, |p| {
            p.text(if matches!(term.node(), Delay(_)) { "delay" } else { "force" });
            p.each([body], argument);
        }),
        Constant(value) => constant(p, value, at),
        Builtin(builtin) => p.text(builtin.name()),
        Error => p.text("error"),
        Constr(tag, fields) => application(p, at, |p| {
            p.show(format_args!("constr {tag}"));
            p.each([fields], list);
        }),
        Case(scrutinee, branches) => application(p, at, |p| {
            p.text("case");
            p.each([scrutinee], argument);
            p.each([branches], list);
        }),
    });
}

pub fn kind(p: &mut Printer, of: Kind, at: Position) {
    p.node(|p| match of {
        Kind::Star => p.text("*"),
        Kind::Arrow(from, to) => form(p, (Anywhere, at), 0, |p| {
            kind(p, *from, Function);
            p.text(" -> ");
            kind(p, *to, Anywhere);
        }),
    });
}

fn kinded<'a>(p: &mut Printer<'a>, name: Spelling<'a>, of: Kind, at: Position) {
    match of {
        Kind::Star => p.binder(name),
        Kind::Arrow(..) => form(p, (Anywhere, at), 0, |p| {
            p.binder(name);
            p.text(" :: ");
            kind(p, of, Anywhere);
        }),
    }
}

fn type_binder<'a>(p: &mut Printer<'a>, (name, kind): (Name<'a>, Kind)) {
    let name = p.types.bind(name);
    kinded(p, name, kind, Argument);
}

pub fn ty<'a>(p: &mut Printer<'a>, of: Type<'a>, at: Position) {
    use TypeNode::*;
    let argument = |p: &mut Printer<'a>, of| ty(p, of, Argument);
    p.node(|p| match *of.node() {
        Var(name) => {
            let name = p.types.mention(name);
            p.mention(name);
        }
        Builtin(constructor) => p.text(constructor.name()),
        Fun(..) => form(p, (Anywhere, at), 0, |p| {
            let mut rest = of;
            while let (Fun(argument, result), 1..) = (*rest.node(), p.budget) {
                ty(p, argument, Function);
                p.text(" ->");
                p.out.space();
                rest = result;
            }
            ty(p, rest, Anywhere);
        }),
        Forall(..) => {
            let split = |ty: Type<'a>| match *ty.node() {
                Forall(name, kind, body) => Some(((name, kind), body)),
                _ => None,
            };
            abstraction(p, at, ["all ", "."], of, split, type_binder, ty);
        }
        Lam(..) => {
            let split = |ty: Type<'a>| match *ty.node() {
                Lam(name, kind, body) => Some(((name, kind), body)),
                _ => None,
            };
            abstraction(p, at, ["\\", " ->"], of, split, type_binder, ty);
        }
        App(..) => application(p, at, |p| {
            let (head, arguments) = spine(of, |ty| match *ty.node() {
                App(function, argument) => Some((function, argument)),
                _ => None,
            });
            ty(p, head, Function);
            p.each(arguments, argument);
        }),
        Fix(functor, index) => application(p, at, |p| {
            p.text("ifix");
            p.each([functor, index], argument);
        }),
        Sop(sum) => application(p, at, |p| {
            p.text("sop");
            p.each(sum, |p, fields| p.list(fields, |p, &field| ty(p, field, Anywhere)));
        }),
    });
}

fn braced<'a>(p: &mut Printer<'a>, of: Type<'a>) {
    p.text("{");
    ty(p, of, Anywhere);
    p.text("}");
}

enum Operand<'a> {
    Term(pir::Term<'a>),
    Type(Type<'a>),
}

fn typed<'a>(p: &mut Printer<'a>, term: pir::Term<'a>, at: Position) {
    use pir::Node::*;
    let argument = |p: &mut Printer<'a>, term| typed(p, term, Argument);
    let type_argument = |p: &mut Printer<'a>, of| ty(p, of, Argument);
    let list = |p: &mut Printer<'a>, terms| p.list(terms, |p, &term| typed(p, term, Anywhere));
    p.term(term.into(), |p| match *term.node() {
        Var(name) => variable(p, name),
        Lam(..) => {
            let split = |term: pir::Term<'a>| match *term.node() {
                Lam(name, ty, body) => Some(((name, ty), body)),
                _ => None,
            };
            let binder = |p: &mut Printer<'a>, (name, of)| {
                let name = p.terms.bind(name);
                p.text("(");
                var_decl(p, name, of);
                p.text(")");
            };
            abstraction(p, at, ["\\", " ->"], term, split, binder, typed);
        }
        TyAbs(..) => {
            let split = |term: pir::Term<'a>| match *term.node() {
                TyAbs(name, kind, body) => Some(((name, kind), body)),
                _ => None,
            };
            abstraction(p, at, ["/\\", " ->"], term, split, type_binder, typed);
        }
        Apply(..) | TyInst(..) => application(p, at, |p| {
            let (head, operands) = spine(term, |term| match *term.node() {
                Apply(function, term) => Some((function, Operand::Term(term))),
                TyInst(function, ty) => Some((function, Operand::Type(ty))),
                _ => None,
            });
            typed(p, head, Function);
            p.each(operands, |p, operand| match operand {
                Operand::Term(term) => argument(p, term),
                Operand::Type(of) => braced(p, of),
            });
        }),
        Wrap(functor, index, body) => application(p, at, |p| {
            p.text("iwrap");
            p.each([functor, index], type_argument);
            p.each([body], argument);
        }),
        Unwrap(body) => application(p, at, |p| {
            p.text("unwrap");
            p.each([body], argument);
        }),
        Constant(value) => constant(p, value, at),
        Builtin(builtin) => p.text(builtin.name()),
        Error(result) => application(p, at, |p| {
            p.text("error");
            p.each([result], braced);
        }),
        Constr(sum, tag, fields) => application(p, at, |p| {
            p.text("constr");
            p.each([sum], type_argument);
            p.each([tag], Printer::show);
            p.each([fields], list);
        }),
        Case(result, scrutinee, branches) => application(p, at, |p| {
            p.text("case");
            p.each([result], type_argument);
            p.each([scrutinee], argument);
            p.each([branches], list);
        }),
        Let(recursivity, bindings, body) => form(p, (Anywhere, at), 0, |p| {
            p.group(2, |p| {
                p.text(if recursivity == Recursivity::Rec { "letrec" } else { "let" });
                p.bindings(recursivity, bindings, binding);
            });
            p.out.space();
            p.text("in");
            p.each([body], |p, body| typed(p, body, Anywhere));
        }),
    });
}

fn var_decl<'a>(p: &mut Printer<'a>, name: Spelling<'a>, of: Type<'a>) {
    p.group(2, |p| {
        p.binder(name);
        p.text(" :");
        p.each([of], |p, of| ty(p, of, Anywhere));
    });
}

fn binding<'a>(p: &mut Printer<'a>, binding: &Binding<'a>, names: &Declared<'a>) {
    let type_decl = |p: &mut Printer<'a>, at| {
        if let Some((name, decl)) = names.ty.zip(binding.type_decl()) {
            kinded(p, name, decl.kind, at);
        }
    };
    p.group(2, |p| match *binding {
        Binding::Term(strictness, decl, right_side) => {
            p.text(if strictness == Strictness::Strict { "!" } else { "~" });
            var_decl(p, names.terms[0], decl.ty);
            p.text(" =");
            p.each([right_side], |p, term| typed(p, term, Anywhere));
        }
        Binding::Type(_, right_side) => {
            type_decl(p, Anywhere);
            p.text(" =");
            p.each([right_side], |p, of| ty(p, of, Anywhere));
        }
        Binding::Datatype(datatype) => {
            p.text("data ");
            type_decl(p, Argument);
            for parameter in datatype.parameters {
                p.text(" ");
                type_binder(p, (parameter.name, parameter.kind));
            }
            p.text(" | ");
            p.binder(names.terms[datatype.constructors.len()]);
            p.text(" where");
            for (&name, decl) in names.terms.iter().zip(datatype.constructors) {
                p.out.newline();
                if p.budget == 0 {
                    return p.text("…");
                }
                var_decl(p, name, decl.ty);
            }
        }
    });
}

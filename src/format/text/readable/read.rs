//! Reads the readable syntax.
//!
//! Upstream separates bindings by layout alone. Looking ahead for the start of the next one gives
//! the same reading without depending on indentation.

use super::is_keyword;
use super::literal::Literals;
use crate::ast::pir::{self, Binding, Datatype, Recursivity, Strictness, TyVarDecl, VarDecl};
use crate::ast::{AnyTerm, Kind, Language, Type, TypeNode, uplc};
use crate::format::extent::Bounded;
use crate::format::text::scanner::{Parsed, Scanner};

/// A program or a bare term.
pub fn program<'a>(s: &mut Scanner<'a, '_>, language: Language) -> Parsed<AnyTerm<'a>> {
    let enclosed = s.ahead(|s| s.eat("(") && s.eat_word("program")) && s.eat("(");
    if s.eat_word("program") {
        s.declare_version()?;
    }
    let mut reader = Reader { literals: Literals::default(), language };
    let term = match language {
        Language::Uplc => reader.untyped(s)?.into(),
        _ => reader.typed(s)?.into(),
    };
    if enclosed {
        s.expect(")")?;
    }
    Ok(term)
}

fn at_variable(s: &Scanner) -> bool {
    s.at_name() && !is_keyword(s.bare_word())
}

/// `constr` is also a likely name for a variable.
fn at_constr(s: &Scanner) -> bool {
    s.bare_word() == "constr" && !s.names.is_term("constr")
}

/// Whether a constructor, a type binding or a datatype starts here.
fn at_declaration(s: &mut Scanner) -> bool {
    at_datatype(s)
        || s.ahead(|s| {
            let kinded = s.eat("(");
            s.at_name()
                && s.written_name().is_ok()
                && (s.eat("::") || !kinded && (s.eat("=") || s.eat(":")))
        })
}

fn at_datatype(s: &mut Scanner) -> bool {
    s.ahead(|s| {
        if !s.eat_word("data") {
            return false;
        }
        // `data` is also a type, so the header counts only if it goes on to the bar.
        let mut binders = 0;
        while s.bare_word() != "data" && !is_keyword(s.bare_word()) && skip_type_binder(s) {
            binders += 1;
        }
        binders > 0 && s.eat("|")
    })
}

fn skip_type_binder(s: &mut Scanner) -> bool {
    let kinded = s.eat("(");
    s.at_name()
        && s.written_name().is_ok()
        && (!kinded || s.eat("::") && kind(s).is_ok() && s.eat(")"))
}

fn enclosed<'a, 't, T>(
    s: &mut Scanner<'a, 't>,
    close: &str,
    inside: impl FnOnce(&mut Scanner<'a, 't>) -> Parsed<T>,
) -> Parsed<T> {
    let value = inside(s)?;
    s.expect(close).map(|()| value)
}

/// Counts an application and the argument that comes next.
fn applied(s: &mut Scanner) -> Parsed<()> {
    s.extent.wrap(1);
    s.count()
}

/// One or more binders, and the symbol after them.
fn binders<'a, 't, T>(
    s: &mut Scanner<'a, 't>,
    end: &str,
    binder: impl Fn(&mut Scanner<'a, 't>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut binders = vec![binder(s)?];
    while s.at_name() || s.peek() == Some(b'(') {
        s.count()?;
        binders.push(binder(s)?);
    }
    s.expect(end).map(|()| binders)
}

fn kind<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Kind<'a>> {
    let from = match () {
        () if s.eat("*") => Kind::Star,
        () if s.eat("(") => enclosed(s, ")", |s| s.nested(kind))?,
        () => return Err(s.expected("a kind")),
    };
    Ok(if s.eat("->") { Kind::arrow(s.arena, from, s.nested(kind)?) } else { from })
}

fn type_binder<'a>(s: &mut Scanner<'a, '_>) -> Parsed<TyVarDecl<'a>> {
    if s.eat("(") {
        return enclosed(s, ")", |s| s.nested(type_binder));
    }
    Ok(TyVarDecl { name: s.binder()?, kind: if s.eat("::") { kind(s)? } else { Kind::Star } })
}

fn term_binder<'a>(s: &mut Scanner<'a, '_>, end: End) -> Parsed<VarDecl<'a>> {
    let name = s.term_binder()?;
    s.expect(":")?;
    Ok(VarDecl { name, ty: type_until(s, end)? })
}

/// What follows a type.
#[derive(Clone, Copy, PartialEq)]
enum End {
    Symbol,
    /// Perhaps the next declaration, whose first name is then no argument.
    Declaration,
}

pub fn ty<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Type<'a>> {
    type_until(s, End::Symbol)
}

fn type_until<'a>(s: &mut Scanner<'a, '_>, end: End) -> Parsed<Type<'a>> {
    use TypeNode::*;
    let start = s.at.next;
    let make = |s: &Scanner<'a, '_>, node| s.arena.ty_at(node, s.span(start));
    let at_argument = |s: &mut Scanner| {
        (at_variable(s) || s.peek() == Some(b'(')) && (end == End::Symbol || !at_declaration(s))
    };
    s.nested(|s| {
        let universal = s.eat_word("all");
        if universal || s.eat("\\") {
            let binders = binders(s, if universal { "." } else { "->" }, type_binder)?;
            let bind = if universal { Forall } else { Lam };
            let body = type_until(s, end)?;
            s.extent.wrap(binders.len() - 1);
            return Ok(binders.iter().rfold(body, |body, x| make(s, bind(x.name, x.kind, body))));
        }
        let mut head = if s.eat_word("ifix") {
            let node = Fix(type_atom(s)?, type_atom(s)?);
            make(s, node)
        } else if s.eat_word("sop") {
            let mut sum = Vec::new();
            while s.peek() == Some(b'[') {
                s.count()?;
                sum.push(s.list(ty)?);
            }
            make(s, Sop(s.arena.slice(&sum)))
        } else {
            type_atom(s)?
        };
        while at_argument(s) {
            applied(s)?;
            let node = App(head, type_atom(s)?);
            head = make(s, node);
        }
        if s.eat("->") {
            let node = Fun(head, type_until(s, end)?);
            head = make(s, node);
        }
        Ok(head)
    })
}

fn type_atom<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Type<'a>> {
    let start = s.at.next;
    let node = match () {
        () if s.eat("(") => return enclosed(s, ")", ty),
        () if s.eat_word("sop") => TypeNode::Sop(&[]),
        () if at_variable(s) => TypeNode::Var(s.mention()?),
        () => return Err(s.expected("a type")),
    };
    Ok(s.arena.ty_at(node, s.span(start)))
}

fn at_term_argument(s: &mut Scanner) -> bool {
    match s.peek() {
        Some(b'0'..=b'9' | b'#' | b'"' | b'[') => true,
        Some(b'-') => !s.rest().starts_with("->"),
        next => (next == Some(b'(') || at_variable(s)) && !at_declaration(s),
    }
}

struct Reader {
    literals: Literals,
    language: Language,
}

impl Reader {
    fn untyped<'a>(&mut self, s: &mut Scanner<'a, '_>) -> Parsed<uplc::Term<'a>> {
        use uplc::Node::*;
        let start = s.at.next;
        let make = |s: &Scanner<'a, '_>, node| s.arena.uplc_at(node, s.span(start));
        s.nested(|s| {
            if s.eat("\\") {
                let binders = binders(s, "->", Scanner::term_binder)?;
                let body = self.untyped(s)?;
                s.extent.wrap(binders.len() - 1);
                return Ok(binders.iter().rfold(body, |body, &name| make(s, Lam(name, body))));
            }
            let mut head = if at_constr(s) {
                s.sums_keyword("constr")?;
                let node = Constr(s.natural("a constructor's tag")?, s.list(|s| self.untyped(s))?);
                make(s, node)
            } else if s.bare_word() == "case" {
                s.sums_keyword("case")?;
                let node = Case(self.untyped_atom(s)?, s.list(|s| self.untyped(s))?);
                make(s, node)
            } else {
                self.untyped_atom(s)?
            };
            while at_term_argument(s) {
                applied(s)?;
                let node = Apply(head, self.untyped_atom(s)?);
                head = make(s, node);
            }
            Ok(head)
        })
    }

    fn untyped_atom<'a>(&mut self, s: &mut Scanner<'a, '_>) -> Parsed<uplc::Term<'a>> {
        let start = s.at.next;
        let node = match self.literals.read(s)? {
            Some(constant) => uplc::Node::Constant(constant),
            None if s.eat("(") => return enclosed(s, ")", |s| self.untyped(s)),
            None if at_variable(s) => uplc::Node::Var(s.mention()?),
            None => return Err(s.expected("a term")),
        };
        Ok(s.arena.uplc_at(node, s.span(start)))
    }

    fn typed<'a>(&mut self, s: &mut Scanner<'a, '_>) -> Parsed<pir::Term<'a>> {
        use pir::Node::*;
        let start = s.at.next;
        let make = |s: &Scanner<'a, '_>, node| s.arena.pir_at(node, s.span(start));
        s.nested(|s| {
            if s.eat("\\") {
                let binders = binders(s, "->", |s| {
                    s.expect("(")?;
                    enclosed(s, ")", |s| term_binder(s, End::Symbol))
                })?;
                let body = self.typed(s)?;
                s.extent.wrap(binders.len() - 1);
                return Ok(binders.iter().rfold(body, |body, x| make(s, Lam(x.name, x.ty, body))));
            }
            if s.eat("/\\") {
                let binders = binders(s, "->", type_binder)?;
                let body = self.typed(s)?;
                s.extent.wrap(binders.len() - 1);
                return Ok(binders.iter().rfold(body, |t, x| make(s, TyAbs(x.name, x.kind, t))));
            }
            let node = match s.bare_word() {
                keyword @ ("let" | "letrec") => {
                    s.let_keyword(keyword, self.language)?;
                    let recursivity =
                        if keyword == "let" { Recursivity::NonRec } else { Recursivity::Rec };
                    let node = Let(recursivity, self.bindings(s)?, self.typed(s)?);
                    return Ok(make(s, node));
                }
                "iwrap" if s.eat("iwrap") => {
                    Wrap(type_atom(s)?, type_atom(s)?, self.typed_atom(s)?)
                }
                "constr" if at_constr(s) => {
                    s.sums_keyword("constr")?;
                    let (sum, tag) = (type_atom(s)?, s.natural("a constructor's tag")?);
                    Constr(sum, tag, s.list(|s| self.typed(s))?)
                }
                "case" => {
                    s.sums_keyword("case")?;
                    Case(type_atom(s)?, self.typed_atom(s)?, s.list(|s| self.typed(s))?)
                }
                _ => {
                    let head = self.typed_atom(s)?;
                    return self.arguments(s, head, start);
                }
            };
            let head = make(s, node);
            self.arguments(s, head, start)
        })
    }

    fn arguments<'a>(
        &mut self,
        s: &mut Scanner<'a, '_>,
        mut head: pir::Term<'a>,
        start: usize,
    ) -> Parsed<pir::Term<'a>> {
        loop {
            let node = if !s.rest().starts_with("{-") && s.eat("{") {
                applied(s)?;
                pir::Node::TyInst(head, enclosed(s, "}", ty)?)
            } else if at_term_argument(s) {
                applied(s)?;
                pir::Node::Apply(head, self.typed_atom(s)?)
            } else {
                return Ok(head);
            };
            head = s.arena.pir_at(node, s.span(start));
        }
    }

    fn typed_atom<'a>(&mut self, s: &mut Scanner<'a, '_>) -> Parsed<pir::Term<'a>> {
        let start = s.at.next;
        let node = match self.literals.read(s)? {
            Some(constant) => pir::Node::Constant(constant),
            None if s.eat("(") => return enclosed(s, ")", |s| self.typed(s)),
            None if at_variable(s) => pir::Node::Var(s.mention()?),
            None => return Err(s.expected("a term")),
        };
        Ok(s.arena.pir_at(node, s.span(start)))
    }

    /// The bindings of a `let`, and the `in` after them.
    fn bindings<'a>(&mut self, s: &mut Scanner<'a, '_>) -> Parsed<&'a [Binding<'a>]> {
        let mut bindings = Vec::new();
        while bindings.is_empty() || !s.eat_word("in") {
            let strict = s.eat("!");
            bindings.push(if strict || s.eat("~") {
                let strictness = if strict { Strictness::Strict } else { Strictness::NonStrict };
                let decl = term_binder(s, End::Symbol)?;
                s.expect("=")?;
                Binding::Term(strictness, decl, self.typed(s)?)
            } else if s.eat_word("data") {
                Binding::Datatype(s.arena.alloc(datatype(s)?))
            } else if at_declaration(s) {
                let decl = type_binder(s)?;
                if !s.eat("=") {
                    return Err(s.expected("`=`; a term binding starts with `!` or `~`"));
                }
                Binding::Type(decl, type_until(s, End::Declaration)?)
            } else {
                return Err(s.expected(if bindings.is_empty() { "a binding" } else { "`in`" }));
            });
        }
        Ok(s.arena.slice(&bindings))
    }
}

fn datatype<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Datatype<'a>> {
    let header = binders(s, "|", type_binder)?;
    let matcher = s.term_binder()?;
    s.expect_word("where")?;
    let mut constructors = Vec::new();
    while s.ahead(|s| at_variable(s) && s.written_name().is_ok() && !s.eat("::") && s.eat(":")) {
        constructors.push(term_binder(s, End::Declaration)?);
    }
    let (parameters, constructors) = (s.arena.slice(&header[1..]), s.arena.slice(&constructors));
    Ok(Datatype { decl: header[0], parameters, matcher, constructors })
}

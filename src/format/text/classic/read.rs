//! Reads the classic syntax.

use crate::ast::pir::{self, Binding, Datatype, Recursivity, Strictness, TyVarDecl, VarDecl};
use crate::ast::{AnyTerm, Builtin, Constant, Kind, Language, Type, TypeNode, Version, uplc};
use crate::format::error::{Fault, abridge};
use crate::format::extent::Bounded;
use crate::format::text::scanner::{Parsed, Scanner};

/// A program or a bare term.
pub fn program<'a>(s: &mut Scanner<'a, '_>, language: Language) -> Parsed<AnyTerm<'a>> {
    let wrapped = opens(s, "program");
    if wrapped {
        open(s, "program")?;
        if language == Language::Pir && matches!(s.peek(), Some(b'(' | b'[' | b'{')) {
            // PIR had no version before Plutus 1.4.
            s.version = Version::V1_0_0;
        } else {
            s.declare_version()?;
        }
    }
    let term = match language {
        Language::Uplc => untyped(s)?.into(),
        _ => typed(s, language)?.into(),
    };
    if wrapped {
        s.expect(")")?;
    } else {
        // Upstream ignores whatever follows a bare term, and some of its files close too much.
        while s.eat(")") {}
    }
    Ok(term)
}

fn opens(s: &mut Scanner, keyword: &str) -> bool {
    s.ahead(|s| s.eat("(") && s.word() == keyword)
}

fn open(s: &mut Scanner, keyword: &str) -> Parsed<()> {
    if !s.eat("(") {
        return Err(s.expected(&format!("`({keyword}`")));
    }
    s.expect_word(keyword)
}

fn close<T>(s: &mut Scanner, value: T) -> Parsed<T> {
    s.expect(")").map(|()| value)
}

/// Applies `head` to one or more arguments, up to and including a closing bracket.
fn spine<'a, 't, T, A>(
    s: &mut Scanner<'a, 't>,
    mut head: T,
    closing: &str,
    mut argument: impl FnMut(&mut Scanner<'a, 't>) -> Parsed<A>,
    apply: impl Fn(&Scanner<'a, 't>, T, A) -> T,
) -> Parsed<T> {
    loop {
        let argument = argument(s)?;
        let closed = s.eat(closing);
        head = apply(s, head, argument);
        if closed {
            return Ok(head);
        }
        if matches!(s.peek(), None | Some(b')' | b']' | b'}')) {
            return Err(s.expected(&format!("`{closing}`")));
        }
        s.extent.wrap(1);
    }
}

fn constant<'a>(s: &mut Scanner<'a, '_>) -> Parsed<&'a Constant<'a>> {
    let ty = s.constant_type()?;
    Ok(s.arena.alloc(s.constant(ty)?))
}

fn builtin(s: &mut Scanner) -> Parsed<Builtin> {
    let word = s.word();
    if let Some(builtin) = Builtin::from_name(word) {
        s.advance(word.len());
        return Ok(builtin);
    }
    let word = abridge(word);
    let names = Builtin::ALL.iter().map(|builtin| builtin.name());
    Err(match names.min_by_key(|name| strsim::damerau_levenshtein(name, &word)) {
        Some(nearest) if !word.is_empty() => Fault::new(
            s.at.next,
            format!("there is no builtin `{word}`; the nearest is `{nearest}`"),
        ),
        _ => s.expected("the name of a builtin"),
    })
}

fn untyped<'a>(s: &mut Scanner<'a, '_>) -> Parsed<uplc::Term<'a>> {
    use uplc::Node::*;
    let start = s.at.next;
    let make = |s: &Scanner<'a, '_>, node| s.arena.uplc_at(node, s.span(start));
    s.nested(|s| {
        if s.eat("[") {
            let head = untyped(s)?;
            return spine(s, head, "]", untyped, |s, f, x| make(s, Apply(f, x)));
        }
        let node = if s.at_name() {
            Var(s.mention()?)
        } else if s.eat("(") {
            let node = match s.word() {
                "lam" if s.eat("lam") => Lam(s.binder()?, untyped(s)?),
                "con" if s.eat("con") => Constant(constant(s)?),
                "builtin" if s.eat("builtin") => Builtin(builtin(s)?),
                "delay" if s.eat("delay") => Delay(untyped(s)?),
                "force" if s.eat("force") => Force(untyped(s)?),
                "error" if s.eat("error") => Error,
                "constr" => {
                    s.sums_keyword("constr")?;
                    Constr(s.natural("a constructor's tag")?, s.until(b')', untyped)?)
                }
                "case" => {
                    s.sums_keyword("case")?;
                    Case(untyped(s)?, s.until(b')', untyped)?)
                }
                _ => {
                    return Err(s.expected(
                        "`lam`, `con`, `builtin`, `delay`, `force`, `error`, `constr` or `case`",
                    ));
                }
            };
            close(s, node)?
        } else {
            return Err(s.expected("a term"));
        };
        Ok(make(s, node))
    })
}

fn kind<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Kind<'a>> {
    let opened = s.eat("(");
    let kind = if opened && s.eat_word("type") {
        Kind::Star
    } else if opened && s.eat_word("fun") {
        s.nested(|s| Ok(Kind::arrow(s.arena, kind(s)?, kind(s)?)))?
    } else {
        return Err(s.expected("a kind, `(type)` or `(fun …)`"));
    };
    close(s, kind)
}

pub fn ty<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Type<'a>> {
    use TypeNode::*;
    let (arena, start) = (s.arena, s.at.next);
    let make = |s: &Scanner<'a, '_>, node| arena.ty_at(node, s.span(start));
    s.nested(|s| {
        if s.eat("[") {
            let head = ty(s)?;
            return spine(s, head, "]", ty, |s, f, x| make(s, App(f, x)));
        }
        let node = if s.at_name() {
            Var(s.mention()?)
        } else if s.eat("(") {
            let node = match s.word() {
                "fun" if s.eat("fun") => Fun(ty(s)?, ty(s)?),
                "all" if s.eat("all") => Forall(s.binder()?, kind(s)?, ty(s)?),
                "lam" if s.eat("lam") => Lam(s.binder()?, kind(s)?, ty(s)?),
                "ifix" if s.eat("ifix") => Fix(ty(s)?, ty(s)?),
                "sop" if s.eat("sop") => Sop(s.until(b')', |s| {
                    s.count()?;
                    s.expect("[")?;
                    let fields = s.until(b']', ty)?;
                    s.expect("]").map(|()| fields)
                })?),
                "con" if s.eat("con") => {
                    let (head, arguments) = s.builtin_type()?;
                    arguments.iter().fold(Builtin(head), |function, argument| {
                        App(make(s, function), Type::constant(arena, argument))
                    })
                }
                _ => return Err(s.expected("a type: `fun`, `all`, `lam`, `ifix`, `sop` or `con`")),
            };
            close(s, node)?
        } else {
            return Err(s.expected("a type"));
        };
        Ok(make(s, node))
    })
}

fn typed<'a>(s: &mut Scanner<'a, '_>, language: Language) -> Parsed<pir::Term<'a>> {
    use pir::Node::*;
    let start = s.at.next;
    let make = |s: &Scanner<'a, '_>, node| s.arena.pir_at(node, s.span(start));
    let term = |s: &mut Scanner<'a, '_>| typed(s, language);
    s.nested(|s| {
        if s.eat("[") {
            let head = term(s)?;
            return spine(s, head, "]", term, |s, f, x| make(s, Apply(f, x)));
        }
        if !s.rest().starts_with("{-") && s.eat("{") {
            let head = term(s)?;
            if s.eat("}") {
                return Ok(head);
            }
            return spine(s, head, "}", ty, |s, f, x| make(s, TyInst(f, x)));
        }
        let node = if s.at_name() {
            Var(s.mention()?)
        } else if s.eat("(") {
            let node = match s.word() {
                "lam" if s.eat("lam") => Lam(s.binder()?, ty(s)?, term(s)?),
                "abs" if s.eat("abs") => TyAbs(s.binder()?, kind(s)?, term(s)?),
                "con" if s.eat("con") => Constant(constant(s)?),
                "builtin" if s.eat("builtin") => Builtin(builtin(s)?),
                "iwrap" if s.eat("iwrap") => Wrap(ty(s)?, ty(s)?, term(s)?),
                "unwrap" if s.eat("unwrap") => Unwrap(term(s)?),
                "error" if s.eat("error") => Error(ty(s)?),
                "constr" => {
                    s.sums_keyword("constr")?;
                    Constr(ty(s)?, s.natural("a constructor's tag")?, s.until(b')', term)?)
                }
                "case" => {
                    s.sums_keyword("case")?;
                    Case(ty(s)?, term(s)?, s.until(b')', term)?)
                }
                "let" => {
                    s.let_keyword("let", language)?;
                    Let(recursivity(s)?, bindings(s)?, term(s)?)
                }
                _ => {
                    return Err(s.expected(
                        "`lam`, `abs`, `let`, `con`, `builtin`, `iwrap`, `unwrap`, `error`, \
                         `constr` or `case`",
                    ));
                }
            };
            close(s, node)?
        } else {
            return Err(s.expected("a term"));
        };
        Ok(make(s, node))
    })
}

/// One of two words in parentheses.
fn choice<T: Copy>(s: &mut Scanner, options: [(&str, T); 2]) -> Parsed<T> {
    let Some(&(word, value)) = options.iter().find(|(word, _)| opens(s, word)) else {
        s.eat("(");
        return Err(s.expected(&format!("`({})` or `({})`", options[0].0, options[1].0)));
    };
    open(s, word)?;
    close(s, value)
}

fn recursivity(s: &mut Scanner) -> Parsed<Recursivity> {
    choice(s, [("rec", Recursivity::Rec), ("nonrec", Recursivity::NonRec)])
}

fn bindings<'a>(s: &mut Scanner<'a, '_>) -> Parsed<&'a [Binding<'a>]> {
    let mut bindings = Vec::new();
    loop {
        let start = s.at;
        let opened = s.eat("(");
        let binding = if opened && s.eat_word("termbind") {
            let options = [("strict", Strictness::Strict), ("nonstrict", Strictness::NonStrict)];
            Binding::Term(choice(s, options)?, var_decl(s)?, typed(s, Language::Pir)?)
        } else if opened && s.eat_word("typebind") {
            Binding::Type(ty_var_decl(s)?, ty(s)?)
        } else if opened && s.eat_word("datatypebind") {
            Binding::Datatype(s.arena.alloc(datatype(s)?))
        } else if bindings.is_empty() {
            return Err(s.expected("a `termbind`, `typebind` or `datatypebind`"));
        } else {
            s.at = start;
            return Ok(s.arena.slice(&bindings));
        };
        bindings.push(close(s, binding)?);
    }
}

fn var_decl<'a>(s: &mut Scanner<'a, '_>) -> Parsed<VarDecl<'a>> {
    open(s, "vardecl")?;
    let decl = VarDecl { name: s.binder()?, ty: ty(s)? };
    close(s, decl)
}

fn ty_var_decl<'a>(s: &mut Scanner<'a, '_>) -> Parsed<TyVarDecl<'a>> {
    open(s, "tyvardecl")?;
    let decl = TyVarDecl { name: s.binder()?, kind: kind(s)? };
    close(s, decl)
}

fn datatype<'a>(s: &mut Scanner<'a, '_>) -> Parsed<Datatype<'a>> {
    open(s, "datatype")?;
    let decl = ty_var_decl(s)?;
    let mut parameters = Vec::new();
    while s.peek() == Some(b'(') {
        parameters.push(ty_var_decl(s)?);
    }
    let parameters = s.arena.slice(&parameters);
    let (matcher, constructors) = (s.binder()?, s.until(b')', var_decl)?);
    close(s, Datatype { decl, parameters, matcher, constructors })
}

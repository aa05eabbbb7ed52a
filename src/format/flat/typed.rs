//! Typed code in the dumps of the Plinth plugin: `.pir-flat` and `.tplc-flat`.
//!
//! The two share kinds, types and the fields of terms, and differ in how they tag a term.

use super::bits::{BitReader, BitWriter};
use super::named::Uniques;
use crate::ast::pir::{Binding, Datatype, Node, Recursivity, Strictness, Term, TyVarDecl, VarDecl};
use crate::ast::{Arena, Kind, Language, Name, Program, Type, TypeNode, Version, descend};
use crate::format::error::{Error, Fault};
use crate::format::extent::Bounded;
use crate::format::names::Names;
use crate::format::resolve::{Resolver, Unbound};

const TYPE_TAG_BITS: u32 = 3;
const PLC_TAG_BITS: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Let,
    Var,
    TyAbs,
    Lam,
    Apply,
    Constant,
    Builtin,
    TyInst,
    Error,
    Wrap,
    Unwrap,
    Constr,
    Case,
}

/// The forms of typed Plutus Core, by tag.
const PLC_FORMS: [Form; 12] = {
    use Form::*;
    [Var, TyAbs, Lam, Apply, Constant, TyInst, Unwrap, Wrap, Error, Builtin, Constr, Case]
};

/// The forms of PIR, in the order that upstream declares them. Its encoder is derived, so each bit
/// of a tag chooses a half of those that remain; of unequal halves the first is the smaller.
const PIR_FORMS: [Form; 13] = {
    use Form::*;
    [Let, Var, TyAbs, Lam, Apply, Constant, Builtin, TyInst, Error, Wrap, Unwrap, Constr, Case]
};

pub(in crate::format) fn from_typed_flat<'a>(
    arena: &'a Arena,
    bytes: &[u8],
    language: Language,
) -> Result<Program<'a>, Error> {
    let mut bits = BitReader::new(bytes);
    let version = bits.version()?;
    let mut reader = Reader { arena, names: Names::new(arena), language, version };
    let term = reader.term(&mut bits)?;
    bits.finish()?;
    let term = Resolver::new(arena, &reader.names, Unbound::Free).term(term.into());
    Ok(Program { version, term, source: None })
}

struct Reader<'a> {
    arena: &'a Arena,
    names: Names<'a, 'a>,
    language: Language,
    version: Version,
}

impl<'a> Reader<'a> {
    fn list<T: Copy>(
        &mut self,
        b: &mut BitReader,
        item: impl Fn(&mut Self, &mut BitReader) -> Result<T, Fault>,
    ) -> Result<&'a [T], Fault> {
        Ok(self.arena.slice(&b.list(|b| item(self, b))?))
    }

    fn kind(&mut self, b: &mut BitReader) -> Result<Kind<'a>, Fault> {
        match b.bit()? {
            false => Ok(Kind::Star),
            true => b.nested(|b| Ok(Kind::arrow(self.arena, self.kind(b)?, self.kind(b)?))),
        }
    }

    fn ty(&mut self, b: &mut BitReader) -> Result<Type<'a>, Fault> {
        use TypeNode::*;
        let arena = self.arena;
        b.nested(|b| {
            Ok(arena.ty(match b.bits(TYPE_TAG_BITS)? {
                0 => Var(b.mention(&mut self.names)?),
                1 => Fun(self.ty(b)?, self.ty(b)?),
                2 => Fix(self.ty(b)?, self.ty(b)?),
                3 => Forall(b.binder(&mut self.names)?, self.kind(b)?, self.ty(b)?),
                4 => {
                    let (head, arguments) = b.builtin_type(arena)?;
                    b.end_of_type()?;
                    arguments.iter().fold(Builtin(head), |function, argument| {
                        App(arena.ty(function), Type::constant(arena, argument))
                    })
                }
                5 => Lam(b.binder(&mut self.names)?, self.kind(b)?, self.ty(b)?),
                6 => App(self.ty(b)?, self.ty(b)?),
                _ => Sop(self.list(b, |r, b| b.count().and_then(|()| r.list(b, Self::ty)))?),
            }))
        })
    }

    fn form(&self, b: &mut BitReader) -> Result<Form, Fault> {
        if self.language == Language::Plc {
            let tag = b.bits(PLC_TAG_BITS)?;
            let unknown = || b.fault(format!("there is no term with the tag {tag}"));
            return PLC_FORMS.get(usize::from(tag)).copied().ok_or_else(unknown);
        }
        let mut forms = &PIR_FORMS[..];
        while forms.len() > 1 {
            let (first, second) = forms.split_at(forms.len() / 2);
            forms = if b.bit()? { second } else { first };
        }
        Ok(forms[0])
    }

    fn term(&mut self, b: &mut BitReader) -> Result<Term<'a>, Fault> {
        b.nested(|b| self.node(b)).map(|node| self.arena.pir(node))
    }

    fn node(&mut self, b: &mut BitReader) -> Result<Node<'a>, Fault> {
        Ok(match self.form(b)? {
            Form::Let => {
                let recursivity = if b.bit()? { Recursivity::Rec } else { Recursivity::NonRec };
                let (first, rest) = (self.binding(b)?, b.list(|b| self.binding(b))?);
                let bindings = self.arena.collect([first].into_iter().chain(rest));
                Node::Let(recursivity, bindings, self.term(b)?)
            }
            Form::Var => Node::Var(b.mention(&mut self.names)?),
            Form::TyAbs => Node::TyAbs(b.binder(&mut self.names)?, self.kind(b)?, self.term(b)?),
            Form::Lam => Node::Lam(b.binder(&mut self.names)?, self.ty(b)?, self.term(b)?),
            Form::Apply => Node::Apply(self.term(b)?, self.term(b)?),
            Form::Constant => Node::Constant(self.arena.alloc(b.constant(self.arena)?)),
            Form::Builtin => Node::Builtin(b.builtin()?),
            Form::TyInst => Node::TyInst(self.term(b)?, self.ty(b)?),
            Form::Error => Node::Error(self.ty(b)?),
            Form::Wrap => Node::Wrap(self.ty(b)?, self.ty(b)?, self.term(b)?),
            Form::Unwrap => Node::Unwrap(self.term(b)?),
            Form::Constr => {
                b.allow_sums("constr", self.version)?;
                Node::Constr(self.ty(b)?, b.word()?, self.list(b, Self::term)?)
            }
            Form::Case => {
                b.allow_sums("case", self.version)?;
                Node::Case(self.ty(b)?, self.term(b)?, self.list(b, Self::term)?)
            }
        })
    }

    fn var_decl(&mut self, b: &mut BitReader) -> Result<VarDecl<'a>, Fault> {
        Ok(VarDecl { name: b.binder(&mut self.names)?, ty: self.ty(b)? })
    }

    fn ty_var_decl(&mut self, b: &mut BitReader) -> Result<TyVarDecl<'a>, Fault> {
        Ok(TyVarDecl { name: b.binder(&mut self.names)?, kind: self.kind(b)? })
    }

    fn binding(&mut self, b: &mut BitReader) -> Result<Binding<'a>, Fault> {
        Ok(if !b.bit()? {
            let strictness = if b.bit()? { Strictness::Strict } else { Strictness::NonStrict };
            Binding::Term(strictness, self.var_decl(b)?, self.term(b)?)
        } else if !b.bit()? {
            Binding::Type(self.ty_var_decl(b)?, self.ty(b)?)
        } else {
            Binding::Datatype(self.arena.alloc(Datatype {
                decl: self.ty_var_decl(b)?,
                parameters: self.list(b, Self::ty_var_decl)?,
                matcher: b.binder(&mut self.names)?,
                constructors: self.list(b, Self::var_decl)?,
            }))
        })
    }
}

pub(in crate::format) fn to_typed_flat(
    version: Version,
    term: Term,
    language: Language,
) -> Result<Vec<u8>, Error> {
    let mut bits = BitWriter::default();
    bits.version(version);
    Writer { uniques: Uniques::default(), language }.term(&mut bits, term)?;
    Ok(bits.finish())
}

struct Writer<'a> {
    uniques: Uniques<'a>,
    language: Language,
}

fn write_kind(b: &mut BitWriter, kind: Kind) {
    b.bit(matches!(kind, Kind::Arrow(..)));
    if let Kind::Arrow(from, to) = kind {
        descend(|| [from, to].into_iter().for_each(|&kind| write_kind(b, kind)));
    }
}

impl<'a> Writer<'a> {
    fn kinded(&mut self, b: &mut BitWriter, name: Name<'a>, kind: Kind) {
        self.uniques.write(b, name);
        write_kind(b, kind);
    }

    fn annotated(&mut self, b: &mut BitWriter, name: Name<'a>, ty: Type<'a>) -> Result<(), Error> {
        self.uniques.write(b, name);
        self.ty(b, ty)
    }

    fn ty(&mut self, b: &mut BitWriter, ty: Type<'a>) -> Result<(), Error> {
        use TypeNode::*;
        let tag = match ty.node() {
            Var(_) => 0,
            Fun(..) => 1,
            Fix(..) => 2,
            Forall(..) => 3,
            Builtin(_) => 4,
            Lam(..) => 5,
            App(..) => 6,
            Sop(_) => 7,
        };
        b.bits(TYPE_TAG_BITS, tag);
        match *ty.node() {
            Var(name) => self.uniques.write(b, name),
            Fun(first, second) | Fix(first, second) | App(first, second) => {
                descend(|| self.ty(b, first).and_then(|()| self.ty(b, second)))?;
            }
            Forall(name, kind, body) | Lam(name, kind, body) => {
                let outer = self.uniques.depth();
                self.uniques.renumber(name);
                self.kinded(b, name, kind);
                descend(|| self.ty(b, body))?;
                self.uniques.leave(outer);
            }
            Builtin(constructor) => {
                b.type_tag(Some(constructor));
                b.bit(false);
            }
            Sop(sum) => b.list(sum, |b, fields| b.list(fields, |b, &field| self.ty(b, field)))?,
        }
        Ok(())
    }

    fn form(&self, b: &mut BitWriter, form: Form) -> Result<(), Error> {
        if self.language == Language::Plc {
            let tag = PLC_FORMS.iter().position(|&other| other == form);
            let no_let = || Error::Unencodable("typed Plutus Core has no `let`".into());
            b.bits(PLC_TAG_BITS, tag.ok_or_else(no_let)? as u8);
            return Ok(());
        }
        let mut forms = &PIR_FORMS[..];
        while forms.len() > 1 {
            let (first, second) = forms.split_at(forms.len() / 2);
            b.bit(second.contains(&form));
            forms = if second.contains(&form) { second } else { first };
        }
        Ok(())
    }

    fn term(&mut self, b: &mut BitWriter, term: Term<'a>) -> Result<(), Error> {
        descend(|| match *term.node() {
            Node::Let(recursivity, bindings, body) => {
                let [first, rest @ ..] = bindings else { return self.term(b, body) };
                self.form(b, Form::Let)?;
                b.bit(recursivity == Recursivity::Rec);
                let outer = self.uniques.depth();
                self.binding(b, first, recursivity)?;
                b.list(rest, |b, binding| self.binding(b, binding, recursivity))?;
                self.term(b, body).map(|()| self.uniques.leave(outer))
            }
            Node::Var(name) => self.form(b, Form::Var).map(|()| self.uniques.write(b, name)),
            Node::TyAbs(name, kind, body) => {
                self.form(b, Form::TyAbs)?;
                self.kinded(b, name, kind);
                self.term(b, body)
            }
            Node::Lam(name, ty, body) => {
                self.form(b, Form::Lam)?;
                self.annotated(b, name, ty)?;
                self.term(b, body)
            }
            Node::Apply(function, argument) => {
                self.form(b, Form::Apply)?;
                self.term(b, function)?;
                self.term(b, argument)
            }
            Node::Constant(value) => self.form(b, Form::Constant).and_then(|()| b.constant(value)),
            Node::Builtin(builtin) => self.form(b, Form::Builtin).map(|()| b.builtin(builtin)),
            Node::TyInst(body, ty) => {
                self.form(b, Form::TyInst)?;
                self.term(b, body)?;
                self.ty(b, ty)
            }
            Node::Error(ty) => self.form(b, Form::Error).and_then(|()| self.ty(b, ty)),
            Node::Wrap(functor, index, body) => {
                self.form(b, Form::Wrap)?;
                self.ty(b, functor)?;
                self.ty(b, index)?;
                self.term(b, body)
            }
            Node::Unwrap(body) => self.form(b, Form::Unwrap).and_then(|()| self.term(b, body)),
            Node::Constr(ty, tag, fields) => {
                self.form(b, Form::Constr)?;
                self.ty(b, ty)?;
                b.word(tag);
                b.list(fields, |b, &field| self.term(b, field))
            }
            Node::Case(ty, scrutinee, branches) => {
                self.form(b, Form::Case)?;
                self.ty(b, ty)?;
                self.term(b, scrutinee)?;
                b.list(branches, |b, &branch| self.term(b, branch))
            }
        })
    }

    fn binding(
        &mut self,
        b: &mut BitWriter,
        binding: &Binding<'a>,
        recursivity: Recursivity,
    ) -> Result<(), Error> {
        match *binding {
            Binding::Term(strictness, decl, right_side) => {
                b.bit(false);
                b.bit(strictness == Strictness::Strict);
                self.annotated(b, decl.name, decl.ty)?;
                self.term(b, right_side)
            }
            Binding::Type(decl, right_side) => {
                b.bits(2, 0b10);
                self.kinded(b, decl.name, decl.kind);
                self.ty(b, right_side)
            }
            Binding::Datatype(datatype) => {
                b.bits(2, 0b11);
                if recursivity == Recursivity::NonRec {
                    self.uniques.renumber(datatype.decl.name);
                }
                self.kinded(b, datatype.decl.name, datatype.decl.kind);
                let outer = self.uniques.depth();
                b.list(datatype.parameters, |b, decl| {
                    self.uniques.renumber(decl.name);
                    self.kinded(b, decl.name, decl.kind);
                    Ok(())
                })?;
                self.uniques.write(b, datatype.matcher);
                b.list(datatype.constructors, |b, decl| self.annotated(b, decl.name, decl.ty))?;
                self.uniques.leave(outer);
                Ok(())
            }
        }
    }
}

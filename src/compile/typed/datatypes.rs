//! `datatypes`: binds a datatype's encoding, constructors and matcher with plain abstractions.
//!
//! ```text
//! let data D = C1 … Cn with match in body
//!   ▷  (/\D. \C1 … Cn match. body) {encoding} constructor1 … constructorn matcher
//! ```

use super::lets::{listed, lower_types};
use super::syntax::{abstractions, call, lams, substitute, variable};
use crate::ast::pir::{Binding, Datatype, Node, Recursivity, Term, VarDecl};
use crate::ast::{Arena, DatatypeStyle, Kind, Type};
use crate::compile::error::Refusal;
use crate::types::encoding::{self, applied, arrows, foralls};

pub(crate) fn datatypes<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    style: DatatypeStyle,
) -> Result<Term<'a>, Refusal> {
    let is_datatype = |binding: &Binding<'a>| matches!(binding, Binding::Datatype(_));
    lower_types(arena, term, is_datatype, |recursivity, group, body| match *group {
        [Binding::Datatype(datatype)] => {
            let encoded = encoding::encoded(arena, datatype, recursivity, style);
            Ok(Encoder { arena, datatype, recursivity, style, encoded }.around(body))
        }
        _ => Err(format!("mutually recursive datatypes ({})", listed(group))),
    })
}

struct Encoder<'a> {
    arena: &'a Arena,
    datatype: &'a Datatype<'a>,
    recursivity: Recursivity,
    style: DatatypeStyle,
    encoded: Type<'a>,
}

impl<'a> Encoder<'a> {
    fn around(&self, body: Term<'a>) -> Term<'a> {
        let (arena, datatype) = (self.arena, self.datatype);
        let general =
            |c: &VarDecl<'a>| VarDecl { ty: foralls(arena, datatype.parameters, c.ty), ..*c };
        let matcher =
            VarDecl { name: datatype.matcher, ty: encoding::matcher_type(arena, datatype) };
        let declared: Vec<_> = datatype.constructors.iter().map(general).chain([matcher]).collect();
        let constructors = (0..datatype.constructors.len()).map(|tag| self.constructor(tag));
        let defined: Vec<_> = constructors
            .chain([self.matcher()])
            .map(|term| abstractions(arena, datatype.parameters, term))
            .collect();
        let user = abstractions(arena, &[datatype.decl], lams(arena, &declared, body));
        call(arena, user, &[self.encoded], &defined)
    }

    /// A type as it reads outside the abstraction, where the datatype has no name.
    fn unveil(&self, ty: Type<'a>) -> Type<'a> {
        substitute(self.arena, ty, self.datatype.decl.name, self.encoded)
    }

    /// `/\out. \case_C1 … case_Cn. choose out [case_C1 … case_Cn]`.
    fn over_branches(&self, choose: impl FnOnce(Type<'a>, &[Term<'a>]) -> Term<'a>) -> Term<'a> {
        let arena = self.arena;
        let text = format!("out_{}", self.datatype.decl.name.text());
        let (out, result) = encoding::variable(arena, &text, Kind::Star);
        let branches = self.datatype.constructors.iter().map(|constructor| {
            let ty = self.unveil(arrows(arena, &constructor.ty.uncurry().0, result));
            variable(arena, &format!("case_{}", constructor.name.text()), ty)
        });
        let (decls, branches): (Vec<_>, Vec<_>) = branches.unzip();
        abstractions(arena, &[out], lams(arena, &decls, choose(result, &branches)))
    }

    fn constructor(&self, tag: usize) -> Term<'a> {
        let (arena, datatype) = (self.arena, self.datatype);
        let types = datatype.constructors[tag].ty.uncurry().0.into_iter().enumerate();
        let fields = types.map(|(i, ty)| variable(arena, &format!("arg_{i}"), self.unveil(ty)));
        let (decls, fields): (Vec<_>, Vec<_>) = fields.unzip();
        let mut value = match self.style {
            DatatypeStyle::Scott => {
                self.over_branches(|_, cases| call(arena, cases[tag], &[], &fields))
            }
            DatatypeStyle::SumsOfProducts => {
                let ty = self.unveil(encoding::layer(arena, datatype, self.style));
                arena.pir(Node::Constr(ty, tag as u64, arena.slice(&fields)))
            }
        };
        if self.recursivity == Recursivity::Rec {
            let (functor, index) = encoding::fixed_point(arena, datatype, self.style);
            value = arena.pir(Node::Wrap(functor, index, value));
        }
        lams(arena, &decls, value)
    }

    fn matcher(&self) -> Term<'a> {
        let arena = self.arena;
        let ty = applied(arena, self.encoded, encoding::parameters(arena, self.datatype));
        let (decl, mut value) = variable(arena, "x", ty);
        if self.recursivity == Recursivity::Rec {
            value = arena.pir(Node::Unwrap(value));
        }
        let body = match self.style {
            DatatypeStyle::Scott => value,
            DatatypeStyle::SumsOfProducts => self.over_branches(|result, branches| {
                arena.pir(Node::Case(result, value, arena.slice(branches)))
            }),
        };
        lams(arena, &[decl], body)
    }
}

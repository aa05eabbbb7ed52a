//! The kinds of written types.

use super::error::{Cause, Checked, Fault};
use super::quote::{abridged, show_kind};
use super::store::{Former, Meaning, STAR, Shape, Store, Ty};
use crate::ast::{Kind, Name, Type, TypeNode, descend};

impl<'a> Store<'a> {
    pub fn kind(&mut self, kind: Kind<'_>) -> Ty {
        let Kind::Arrow(from, to) = kind else { return STAR };
        let (from, to) = descend(|| (self.kind(*from), self.kind(*to)));
        self.node(Former::Fun, from, to)
    }

    /// The normal form of a type, which must have the given kind.
    pub fn read(&mut self, ty: Type<'a>, kind: Ty) -> Checked<'a, Ty> {
        self.check_kind(ty, kind)?;
        self.normal(ty, 0)
    }

    /// The kind of the pattern functors over an index: `(k -> *) -> k -> *`.
    pub fn functor_kind(&mut self, index: Type<'a>) -> Checked<'a, Ty> {
        let index = self.infer_kind(index)?;
        let family = self.node(Former::Fun, index, STAR);
        Ok(self.node(Former::Fun, family, family))
    }

    pub fn check_kind(&mut self, ty: Type<'a>, expected: Ty) -> Checked<'a, ()> {
        match self.infer_kind(ty)? {
            found if found == expected => Ok(()),
            found => Err(self.kind_mismatch(ty, show_kind(self, expected), found)),
        }
    }

    fn kind_mismatch(&self, ty: Type<'a>, expected: String, found: Ty) -> Fault<'a> {
        let cause = Cause::Kind { ty: abridged(ty), expected, found: show_kind(self, found) };
        Fault::from(cause).at(ty.span())
    }

    fn infer_kind(&mut self, ty: Type<'a>) -> Checked<'a, Ty> {
        descend(|| match *ty.node() {
            TypeNode::Var(name) => match self.scope.get(name) {
                Some(Meaning::Free(variable)) => Ok(self.declaration(variable).kind),
                Some(Meaning::Local(_, kind)) => Ok(kind),
                None => Err(Fault::from(Cause::FreeTypeVariable(name.text().into())).at(ty.span())),
            },
            TypeNode::Builtin(constructor) => {
                Ok(self.chain(Former::Fun, &[STAR; 2][..constructor.arity()], STAR))
            }
            TypeNode::Fun(from, to) => {
                self.check_kind(from, STAR)?;
                self.check_kind(to, STAR).map(|()| STAR)
            }
            TypeNode::Forall(name, kind, body) => {
                self.under(name, kind, 0, |store, _| store.check_kind(body, STAR)).map(|()| STAR)
            }
            TypeNode::Lam(name, kind, body) => self.under(name, kind, 0, |store, from| {
                store.infer_kind(body).map(|to| store.node(Former::Fun, from, to))
            }),
            TypeNode::App(function, argument) => {
                let kind = self.infer_kind(function)?;
                let Shape::Node(Former::Fun, from, to) = self.shape(kind) else {
                    return Err(self.kind_mismatch(function, "a type function".into(), kind));
                };
                self.check_kind(argument, from).map(|()| to)
            }
            TypeNode::Fix(functor, index) => {
                let kind = self.functor_kind(index)?;
                self.check_kind(functor, kind).map(|()| STAR)
            }
            TypeNode::Sop(sum) => {
                let mut fields = sum.iter().copied().flatten();
                fields.try_for_each(|&field| self.check_kind(field, STAR)).map(|()| STAR)
            }
        })
    }

    /// Runs `inside`, which is given the kind, under a binder of the type being read.
    pub fn under<R>(
        &mut self,
        name: Name<'a>,
        kind: Kind<'a>,
        depth: u32,
        inside: impl FnOnce(&mut Self, Ty) -> R,
    ) -> R {
        let (outer, kind) = (self.scope.depth(), self.kind(kind));
        self.scope.bind(name, Meaning::Local(depth, kind));
        let result = inside(self, kind);
        self.scope.close(outer);
        result
    }
}

//! Equality up to the names of bound variables.

use super::pir::{self, Binding, Datatype, Recursivity, TyVarDecl};
use super::{AnyTerm, Name, Scope, Type, TypeNode, descend, uplc};

impl<'a> AnyTerm<'a> {
    /// Whether two terms differ at most in the names of bound variables.
    pub fn alpha_eq(self, other: Self) -> bool {
        self.first_difference(other).is_none()
    }

    /// The first pair of subterms that differ in their own node or its types.
    pub(crate) fn first_difference(self, other: Self) -> Option<(Self, Self)> {
        let mut walk = Walk::default();
        match (self, other) {
            (AnyTerm::Typed(a), AnyTerm::Typed(b)) => walk.typed(a, b),
            (AnyTerm::Untyped(a), AnyTerm::Untyped(b)) => walk.untyped(a, b),
            _ => return Some((self, other)),
        };
        walk.difference
    }
}

impl Type<'_> {
    /// Whether two types, as written, differ at most in the names of bound variables.
    pub fn alpha_eq(self, other: Self) -> bool {
        Walk::default().types(self, other)
    }
}

/// For each side, the depth of the binder that a name refers to.
#[derive(Default)]
struct Binders<'a>([Scope<'a, usize>; 2]);

impl<'a> Binders<'a> {
    fn bind(&mut self, a: Name<'a>, b: Name<'a>) -> bool {
        for (scope, name) in self.0.iter_mut().zip([a, b]) {
            scope.bind(name, scope.depth());
        }
        true
    }

    fn depth(&self) -> usize {
        self.0[0].depth()
    }

    fn close(&mut self, depth: usize) {
        self.0.iter_mut().for_each(|scope| scope.close(depth));
    }

    fn same(&self, a: Name<'a>, b: Name<'a>) -> bool {
        match (self.0[0].get(a), self.0[1].get(b)) {
            (None, None) => a.text() == b.text(),
            (left, right) => left == right,
        }
    }
}

/// One name may be bound as a term and as a type, and neither hides the other.
#[derive(Default)]
struct Walk<'a> {
    terms: Binders<'a>,
    types: Binders<'a>,
    difference: Option<(AnyTerm<'a>, AnyTerm<'a>)>,
}

fn pairwise<T>(a: &[T], b: &[T], mut same: impl FnMut(&T, &T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
}

impl<'a> Walk<'a> {
    /// Runs `inside`, then closes the binders that it opened.
    fn scope(&mut self, inside: impl FnOnce(&mut Self) -> bool) -> bool {
        let outer = (self.terms.depth(), self.types.depth());
        let same = descend(|| inside(self));
        self.terms.close(outer.0);
        self.types.close(outer.1);
        same
    }

    fn note(&mut self, same: bool, a: impl Into<AnyTerm<'a>>, b: impl Into<AnyTerm<'a>>) -> bool {
        if !same {
            self.difference.get_or_insert((a.into(), b.into()));
        }
        same
    }

    fn untyped(&mut self, a: uplc::Term<'a>, b: uplc::Term<'a>) -> bool {
        use uplc::Node::*;
        let same = self.scope(|w| match (*a.node(), *b.node()) {
            (Var(x), Var(y)) => w.terms.same(x, y),
            (Lam(x, s), Lam(y, t)) => w.terms.bind(x, y) && w.untyped(s, t),
            (Apply(f, s), Apply(g, t)) => w.untyped(f, g) && w.untyped(s, t),
            (Delay(s), Delay(t)) | (Force(s), Force(t)) => w.untyped(s, t),
            (Constant(c), Constant(d)) => c == d,
            (Builtin(f), Builtin(g)) => f == g,
            (Error, Error) => true,
            (Constr(i, s), Constr(j, t)) => i == j && pairwise(s, t, |s, t| w.untyped(*s, *t)),
            (Case(x, s), Case(y, t)) => w.untyped(x, y) && pairwise(s, t, |s, t| w.untyped(*s, *t)),
            _ => false,
        });
        self.note(same, a, b)
    }

    fn types(&mut self, a: Type<'a>, b: Type<'a>) -> bool {
        use TypeNode::*;
        self.scope(|w| match (*a.node(), *b.node()) {
            (Var(x), Var(y)) => w.types.same(x, y),
            (Builtin(c), Builtin(d)) => c == d,
            (Forall(x, j, s), Forall(y, k, t)) | (Lam(x, j, s), Lam(y, k, t)) => {
                j == k && w.types.bind(x, y) && w.types(s, t)
            }
            (Fun(a, s), Fun(b, t)) | (App(a, s), App(b, t)) | (Fix(a, s), Fix(b, t)) => {
                w.types(a, b) && w.types(s, t)
            }
            (Sop(s), Sop(t)) => pairwise(s, t, |s, t| pairwise(s, t, |s, t| w.types(*s, *t))),
            _ => false,
        })
    }

    fn typed(&mut self, a: pir::Term<'a>, b: pir::Term<'a>) -> bool {
        use pir::Node::*;
        let same = self.scope(|w| match (*a.node(), *b.node()) {
            (Var(x), Var(y)) => w.terms.same(x, y),
            (Lam(x, p, s), Lam(y, q, t)) => w.types(p, q) && w.terms.bind(x, y) && w.typed(s, t),
            (Apply(f, s), Apply(g, t)) => w.typed(f, g) && w.typed(s, t),
            (TyAbs(x, j, s), TyAbs(y, k, t)) => j == k && w.types.bind(x, y) && w.typed(s, t),
            (TyInst(s, p), TyInst(t, q)) => w.typed(s, t) && w.types(p, q),
            (Wrap(f, p, s), Wrap(g, q, t)) => w.types(f, g) && w.types(p, q) && w.typed(s, t),
            (Unwrap(s), Unwrap(t)) => w.typed(s, t),
            (Constant(c), Constant(d)) => c == d,
            (Builtin(f), Builtin(g)) => f == g,
            (Error(p), Error(q)) => w.types(p, q),
            (Constr(p, i, s), Constr(q, j, t)) => {
                i == j && w.types(p, q) && pairwise(s, t, |s, t| w.typed(*s, *t))
            }
            (Case(p, x, s), Case(q, y, t)) => {
                w.types(p, q) && w.typed(x, y) && pairwise(s, t, |s, t| w.typed(*s, *t))
            }
            (Let(Recursivity::NonRec, x, s), Let(Recursivity::NonRec, y, t)) => {
                pairwise(x, y, |x, y| w.definitions(x, y) && w.declare(x, y)) && w.typed(s, t)
            }
            (Let(Recursivity::Rec, x, s), Let(Recursivity::Rec, y, t)) => {
                pairwise(x, y, |x, y| w.declare(x, y))
                    && pairwise(x, y, |x, y| w.definitions(x, y))
                    && w.typed(s, t)
            }
            _ => false,
        });
        self.note(same, a, b)
    }

    fn type_binders(&mut self, a: &TyVarDecl<'a>, b: &TyVarDecl<'a>) -> bool {
        a.kind == b.kind && self.types.bind(a.name, b.name)
    }

    fn declare(&mut self, a: &Binding<'a>, b: &Binding<'a>) -> bool {
        a.term_names().zip(b.term_names()).all(|(x, y)| self.terms.bind(x, y))
            && pairwise(a.type_decl().as_slice(), b.type_decl().as_slice(), |x, y| {
                self.type_binders(x, y)
            })
    }

    fn definitions(&mut self, a: &Binding<'a>, b: &Binding<'a>) -> bool {
        match (*a, *b) {
            (Binding::Term(i, x, s), Binding::Term(j, y, t)) => {
                i == j && self.types(x.ty, y.ty) && self.typed(s, t)
            }
            (Binding::Type(_, s), Binding::Type(_, t)) => self.types(s, t),
            (Binding::Datatype(s), Binding::Datatype(t)) => self.scope(|w| w.datatypes(s, t)),
            _ => false,
        }
    }

    fn datatypes(&mut self, a: &Datatype<'a>, b: &Datatype<'a>) -> bool {
        self.type_binders(&a.decl, &b.decl)
            && pairwise(a.parameters, b.parameters, |x, y| self.type_binders(x, y))
            && pairwise(a.constructors, b.constructors, |x, y| self.types(x.ty, y.ty))
    }
}

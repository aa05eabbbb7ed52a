//! The typing rules of Plutus Core.

use super::error::{Cause, Checked, Fault};
use super::quote::show;
use super::store::{Declaration, Former, Rewrite, STAR, Shape, Store, Ty};
use super::{Scrutinee, Scrutinees, address};
use crate::ast::pir::{Node, Term};
use crate::ast::{Arena, Scope, Type, TypeConstructor, descend};

pub(super) struct Checker<'a> {
    pub arena: &'a Arena,
    pub store: Store<'a>,
    pub variables: Scope<'a, Ty>,
    /// False within the right side of a term binding.
    pub may_escape: bool,
    pub scrutinees: Scrutinees<'a>,
}

impl<'a> Checker<'a> {
    pub fn new(arena: &'a Arena) -> Self {
        let (variables, scrutinees) = Default::default();
        Checker { arena, store: Store::new(), variables, may_escape: true, scrutinees }
    }

    pub fn infer(&mut self, term: Term<'a>) -> Checked<'a, Ty> {
        self.store.earn();
        let outer = (self.variables.depth(), self.store.scope.depth());
        let ty = descend(|| self.rule(term)).map_err(|fault| fault.within(term))?;
        self.variables.close(outer.0);
        self.store.scope.close(outer.1);
        Ok(ty)
    }

    pub fn check(&mut self, term: Term<'a>, expected: Ty) -> Checked<'a, ()> {
        match self.infer(term)? {
            found if found == expected => Ok(()),
            found => Err(self.mismatch(term, &show(&self.store, expected), found)),
        }
    }

    fn mismatch(&self, term: Term<'a>, expected: &str, found: Ty) -> Fault<'a> {
        let found = show(&self.store, found);
        Fault::from(Cause::Type { expected: expected.into(), found }).within(term)
    }

    /// The two parts of a term's type, which must have the given form.
    fn parts(&mut self, term: Term<'a>, former: Former, expected: &str) -> Checked<'a, (Ty, Ty)> {
        let ty = self.infer(term)?;
        match self.store.shape(ty) {
            Shape::Node(found, a, b) if found == former => Ok((a, b)),
            _ => Err(self.mismatch(term, expected, ty)),
        }
    }

    fn rule(&mut self, term: Term<'a>) -> Checked<'a, Ty> {
        match *term.node() {
            Node::Var(name) => self
                .variables
                .get(name)
                .ok_or_else(|| Cause::FreeVariable(name.text().into()).into()),
            Node::Lam(name, from, body) => {
                let from = self.store.read(from, STAR)?;
                self.variables.bind(name, from);
                let to = self.infer(body)?;
                Ok(self.store.node(Former::Fun, from, to))
            }
            Node::Apply(function, argument) => {
                let (from, to) = self.parts(function, Former::Fun, "a function")?;
                self.check(argument, from).map(|()| to)
            }
            Node::TyAbs(..) => self.abstractions(term),
            Node::TyInst(..) => self.instantiations(term),
            Node::Wrap(functor, index, wrapped) => {
                let kind = self.store.functor_kind(index)?;
                let (functor, index) =
                    (self.store.read(functor, kind)?, self.store.normal(index, 0)?);
                let unfolded = self.store.unfold(functor, index)?;
                self.check(wrapped, unfolded)?;
                Ok(self.store.node(Former::Fix, functor, index))
            }
            Node::Unwrap(wrapped) => {
                let (functor, index) = self.parts(wrapped, Former::Fix, "a fixed point")?;
                self.store.unfold(functor, index)
            }
            Node::Constant(constant) => {
                self.store.normal(Type::constant(self.arena, &constant.ty(self.arena)), 0)
            }
            Node::Builtin(builtin) => Ok(self.store.builtin(builtin)),
            Node::Error(ty) => self.store.read(ty, STAR),
            Node::Constr(ty, tag, fields) => self.constr(term, ty, tag, fields),
            Node::Case(ty, scrutinee, branches) => self.case(term, ty, scrutinee, branches),
            Node::Let(_, bindings, body) if !self.joins_run(term) => self.let_rec(bindings, body),
            Node::Let(..) => self.lets(term),
        }
    }

    /// A run of type abstractions is closed at once. One at a time, each would walk the whole type.
    fn abstractions(&mut self, mut term: Term<'a>) -> Checked<'a, Ty> {
        let (mut first, mut kinds) = (None, Vec::new());
        while let Node::TyAbs(name, kind, body) = *term.node() {
            self.store.earn();
            let kind = self.store.kind(kind);
            first.get_or_insert(self.store.declare(Declaration { name, kind, datatype: None }));
            kinds.push(kind);
            term = body;
        }
        let mut body = self.infer(term)?;
        if let Some(first) = first {
            body = self.store.rewrite(body, Rewrite::Close(first, kinds.len() as u32))?;
        }
        Ok(self.store.chain(Former::Forall, &kinds, body))
    }

    /// Likewise a run of instantiations, as far as the type's `all`s are in view.
    fn instantiations(&mut self, mut general: Term<'a>) -> Checked<'a, Ty> {
        let mut run = Vec::new();
        while let Node::TyInst(inner, argument) = *general.node() {
            self.store.earn();
            run.push((general, argument));
            general = inner;
        }
        let (mut ty, mut arguments) = (self.infer(general)?, Vec::new());
        for (instance, argument) in run.into_iter().rev() {
            if !matches!(self.store.shape(ty), Shape::Node(Former::Forall, ..)) {
                ty = self.store.instantiate(ty, &std::mem::take(&mut arguments))?;
            }
            let Shape::Node(Former::Forall, kind, body) = self.store.shape(ty) else {
                return Err(self.mismatch(general, "a universal type", ty));
            };
            arguments.push(self.store.read(argument, kind).map_err(|it| it.within(instance))?);
            (ty, general) = (body, instance);
        }
        self.store.instantiate(ty, &arguments)
    }

    fn constr(
        &mut self,
        term: Term<'a>,
        ty: Type<'a>,
        tag: u64,
        fields: &[Term<'a>],
    ) -> Checked<'a, Ty> {
        let ty = self.store.read(ty, STAR)?;
        let product = match (self.store.shape(ty), usize::try_from(tag)) {
            (Shape::Node(Former::Sop, sum, _), Ok(tag)) => self.store.items(sum).get(tag).copied(),
            _ => None,
        };
        let types = product.map(|product| self.store.items(product));
        let Some(types) = types.filter(|types| types.len() == fields.len()) else {
            let expected = format!("a sum whose product {tag} has length {}", fields.len());
            return Err(self.mismatch(term, &expected, ty));
        };
        fields.iter().zip(types).try_for_each(|(&field, ty)| self.check(field, ty)).map(|()| ty)
    }

    fn case(
        &mut self,
        term: Term<'a>,
        result: Type<'a>,
        scrutinee: Term<'a>,
        branches: &[Term<'a>],
    ) -> Checked<'a, Ty> {
        let (result, ty) = (self.store.read(result, STAR)?, self.infer(scrutinee)?);
        let Some((found, alternatives)) = self.alternatives(ty, branches.len()) else {
            let plural = if branches.len() == 1 { "" } else { "es" };
            let expected =
                format!("a type that `case` splits into {} branch{plural}", branches.len());
            return Err(self.mismatch(scrutinee, &expected, ty));
        };
        let known = self.scrutinees.entry(address(term.node())).or_insert(Some(found));
        *known = known.filter(|&known| known == found);
        for (&branch, fields) in branches.iter().zip(alternatives) {
            let expected = self.store.chain(Former::Fun, &fields, result);
            self.check(branch, expected)?;
        }
        Ok(result)
    }

    /// The arguments of each branch of a `case` on `ty`, if it may have so many branches.
    fn alternatives(&self, ty: Ty, branches: usize) -> Option<(Scrutinee<'a>, Vec<Vec<Ty>>)> {
        use TypeConstructor::{Bool, Integer, List, Pair, Unit};
        let store = &self.store;
        if let Shape::Node(Former::Sop, sum, _) = store.shape(ty) {
            let sum: Vec<_> = store.items(sum).into_iter().map(|ty| store.items(ty)).collect();
            let lengths = self.arena.collect(sum.iter().map(Vec::len));
            return (sum.len() == branches).then_some((Scrutinee::Sum(lengths), sum));
        }
        let (mut head, mut arguments) = (ty, Vec::new());
        while let Shape::Node(Former::App, function, argument) = store.shape(head) {
            arguments.push(argument);
            head = function;
        }
        let Shape::Builtin(constructor) = store.shape(head) else { return None };
        let alternatives = match (constructor, &arguments[..], branches) {
            (Unit, [], 1) | (Bool, [], 1 | 2) | (Integer, [], _) => vec![Vec::new(); branches],
            (List, &[item], 1 | 2) => vec![vec![item, ty], Vec::new()],
            (Pair, &[second, first], 1) => vec![vec![first, second]],
            _ => return None,
        };
        Some((Scrutinee::Constant(constructor), alternatives))
    }
}

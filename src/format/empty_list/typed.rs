//! The equations that the typing rules give.

use super::solver::{Former, Id, Solver, Ty};
use crate::ast::pir::{Binding, Datatype, Node, Term};
use crate::ast::{Type, TypeNode, descend};

impl<'a> Solver<'a> {
    pub fn typed(&mut self, term: Term<'a>) -> Id {
        descend(|| self.rule(term))
    }

    fn check(&mut self, term: Term<'a>, expected: Id) {
        let found = self.typed(term);
        self.unify(found, expected);
    }

    fn rule(&mut self, term: Term<'a>) -> Id {
        match *term.node() {
            Node::Var(name) => self.variable(name),
            Node::Constant(constant) => self.constant(term.into(), constant),
            Node::Error(ty) => self.written(ty),
            Node::Builtin(builtin) => {
                let names: Vec<_> = (0..builtin.forces()).map(|_| self.arena.name("")).collect();
                let parameters: Vec<_> = names.iter().map(|&it| self.make(Ty::Var(it))).collect();
                let body = self.builtin(builtin, &parameters);
                names.iter().rfold(body, |body, &name| self.make(Ty::All(name, body)))
            }
            Node::Lam(name, from, body) => {
                let from = self.written(from);
                self.variables.insert(name, from);
                let to = self.typed(body);
                self.node(Former::Fun, from, to)
            }
            Node::Apply(function, argument) => {
                let (function, argument) = (self.typed(function), self.typed(argument));
                self.call(function, argument)
            }
            Node::TyAbs(name, _, body) => {
                let body = self.typed(body);
                self.make(Ty::All(name, body))
            }
            Node::TyInst(general, argument) => {
                let (general, argument) = (self.typed(general), self.written(argument));
                match self.head(general).1 {
                    Ty::All(name, body) => self.substitute(body, name, argument),
                    _ => self.make(Ty::Nil),
                }
            }
            Node::Wrap(functor, index, wrapped) => {
                let (functor, index) = (self.written(functor), self.written(index));
                let unfolded = self.unfold(functor, index);
                self.check(wrapped, unfolded);
                self.node(Former::Fix, functor, index)
            }
            Node::Unwrap(wrapped) => {
                let wrapped = self.typed(wrapped);
                match self.head(wrapped).1 {
                    Ty::Node(Former::Fix, functor, index) => self.unfold(functor, index),
                    _ => self.make(Ty::Nil),
                }
            }
            Node::Constr(sum, tag, fields) => {
                let sum = self.written(sum);
                let products = self.items(sum);
                let product = usize::try_from(tag).ok().and_then(|tag| products.get(tag));
                let mut types = product.map(|&it| self.items(it)).unwrap_or_default().into_iter();
                for &field in fields {
                    let expected = types.next().unwrap_or_else(|| self.make(Ty::Unknown));
                    self.check(field, expected);
                }
                sum
            }
            Node::Case(result, scrutinee, branches) => self.case(result, scrutinee, branches),
            Node::Let(_, bindings, body) => self.bindings(bindings, body),
        }
    }

    fn case(&mut self, result: Type<'a>, scrutinee: Term<'a>, branches: &[Term<'a>]) -> Id {
        let (result, scrutinee) = (self.written(result), self.typed(scrutinee));
        let products = self.items(scrutinee);
        for (position, &branch) in branches.iter().enumerate() {
            let fields = match products.get(position) {
                Some(&product) => self.items(product),
                // Only a `[]` has an unknown type, so this is a list.
                None if position == 0 && matches!(self.head(scrutinee).1, Ty::Unknown) => {
                    vec![self.make(Ty::Unknown), scrutinee]
                }
                None => self.fields(scrutinee, position).unwrap_or_default(),
            };
            let expected = self.chain(Former::Fun, &fields, result);
            self.check(branch, expected);
        }
        result
    }

    fn bindings(&mut self, bindings: &[Binding<'a>], body: Term<'a>) -> Id {
        for binding in bindings {
            match *binding {
                Binding::Term(_, decl, _) => {
                    let ty = self.written(decl.ty);
                    self.variables.insert(decl.name, ty);
                }
                Binding::Datatype(datatype) => self.datatype(datatype),
                Binding::Type(..) => {}
            }
        }
        for binding in bindings {
            if let Binding::Term(_, decl, right_side) = *binding {
                let declared = self.variable(decl.name);
                self.check(right_side, declared);
            }
        }
        let body = self.typed(body);
        bindings.iter().rfold(body, |body, binding| match *binding {
            Binding::Type(decl, ty) => {
                let ty = self.written(ty);
                self.substitute(body, decl.name, ty)
            }
            _ => body,
        })
    }

    fn datatype(&mut self, datatype: &Datatype<'a>) {
        let general = |solver: &mut Self, ty| {
            datatype.parameters.iter().rfold(ty, |ty, decl| solver.make(Ty::All(decl.name, ty)))
        };
        let answer = self.arena.name("");
        let (result, mut cases) = (self.make(Ty::Var(answer)), Vec::new());
        for constructor in datatype.constructors {
            let own = self.written(constructor.ty);
            let own = general(self, own);
            self.variables.insert(constructor.name, own);
            let fields = constructor.ty.uncurry().0.into_iter().map(|field| self.written(field));
            let fields: Vec<_> = fields.collect();
            cases.push(self.chain(Former::Fun, &fields, result));
        }
        let matched = self.chain(Former::Fun, &cases, result);
        let (matched, value) = (self.make(Ty::All(answer, matched)), self.make(Ty::Nil));
        let matcher = self.node(Former::Fun, value, matched);
        let matcher = general(self, matcher);
        self.variables.insert(datatype.matcher, matcher);
    }

    /// `functor (\x -> ifix functor x) index`
    fn unfold(&mut self, functor: Id, index: Id) -> Id {
        let name = self.arena.name("");
        let variable = self.make(Ty::Var(name));
        let fixed = self.node(Former::Fix, functor, variable);
        let recursive = self.make(Ty::Lam(name, fixed));
        let applied = self.node(Former::App, functor, recursive);
        self.node(Former::App, applied, index)
    }

    fn items(&mut self, mut list: Id) -> Vec<Id> {
        let mut items = Vec::new();
        while let (_, Ty::Node(Former::Cons, item, rest)) = self.head(list) {
            items.push(item);
            list = rest;
        }
        items
    }

    fn written(&mut self, ty: Type<'a>) -> Id {
        let mut part = |part| descend(|| self.written(part));
        let ty = match *ty.node() {
            TypeNode::Var(name) => Ty::Var(name),
            TypeNode::Builtin(constructor) => Ty::Atom(constructor),
            TypeNode::Fun(a, b) => Ty::Node(Former::Fun, part(a), part(b)),
            TypeNode::App(a, b) => Ty::Node(Former::App, part(a), part(b)),
            TypeNode::Fix(a, b) => Ty::Node(Former::Fix, part(a), part(b)),
            TypeNode::Forall(name, _, body) => Ty::All(name, part(body)),
            TypeNode::Lam(name, _, body) => Ty::Lam(name, part(body)),
            TypeNode::Sop(sum) => {
                let sum: Vec<Vec<_>> =
                    sum.iter().map(|fields| fields.iter().map(|&it| part(it)).collect()).collect();
                let nil = self.make(Ty::Nil);
                let sum: Vec<_> = sum.iter().map(|it| self.chain(Former::Cons, it, nil)).collect();
                return self.chain(Former::Cons, &sum, nil);
            }
        };
        self.make(ty)
    }
}

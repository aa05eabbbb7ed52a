//! Programs, as `Syntax.v` defines them.

use super::shared::{Id, Shared};
use crate::ast::pir::{self, Binding, Recursivity, Strictness};
use crate::ast::{AnyTerm, Kind, Name, Scope, Type, TypeNode, descend, uplc};
use crate::kernel::Subject;
use crate::types::{Scrutinee, Typing};
use hashbrown::HashMap;

pub(super) fn program(shared: &mut Shared, subject: &Subject<'_>) -> Id {
    let typing = subject.reliable_typing();
    let mut writer = Writer {
        shared,
        typing,
        scope: Scope::default(),
        open: Vec::new(),
        hiding: HashMap::new(),
    };
    let (language, term) = match subject.program().term {
        AnyTerm::Typed(term) => ("Typed", writer.typed(term)),
        AnyTerm::Untyped(term) => ("Untyped", writer.untyped(term)),
    };
    shared.apply(language, [term])
}

/// A binder's unique depends only on its text and on how many open binders have that text. So a
/// subterm keeps its names from step to step, whatever happens elsewhere, and can be shared.
struct Writer<'w, 'a> {
    shared: &'w mut Shared,
    typing: Option<&'w Typing<'a>>,
    scope: Scope<'a, Id>,
    open: Vec<&'a str>,
    hiding: HashMap<&'a str, usize>,
}

impl<'a> Writer<'_, 'a> {
    fn apply<const N: usize>(&mut self, head: &'static str, arguments: [Id; N]) -> Id {
        self.shared.apply(head, arguments)
    }

    fn list<T>(
        &mut self,
        ty: &'static str,
        items: impl IntoIterator<Item = T>,
        mut item: impl FnMut(&mut Self, T) -> Id,
    ) -> Id {
        let items = items.into_iter().map(|each| item(self, each)).collect();
        self.shared.list_of(ty, items)
    }

    fn bind(&mut self, name: Name<'a>) -> Id {
        let hidden = self.hiding.entry(name.text()).or_default();
        let id = self.shared.name(name.text(), *hidden);
        *hidden += 1;
        self.open.push(name.text());
        self.scope.bind(name, id);
        id
    }

    fn name(&self, name: Name<'a>) -> Id {
        self.scope.get(name).expect("a subject is well scoped")
    }

    /// Runs `inside`, then closes the binders that it opened.
    fn scoped(&mut self, inside: impl FnOnce(&mut Self) -> Id) -> Id {
        let depth = self.open.len();
        let id = descend(|| inside(self));
        self.scope.close(depth);
        self.open.drain(depth..).for_each(|text| *self.hiding.entry(text).or_default() -= 1);
        id
    }

    fn untyped(&mut self, term: uplc::Term<'a>) -> Id {
        use uplc::Node;
        let terms =
            |w: &mut Self, terms: &[_]| w.list("Uplc.term", terms.iter().copied(), Self::untyped);
        self.scoped(|w| match *term.node() {
            Node::Var(name) => apply!(w, "Uplc.Var", w.name(name)),
            Node::Lam(name, body) => apply!(w, "Uplc.Lam", w.bind(name), w.untyped(body)),
            Node::Apply(f, argument) => apply!(w, "Uplc.Apply", w.untyped(f), w.untyped(argument)),
            Node::Delay(body) => apply!(w, "Uplc.Delay", w.untyped(body)),
            Node::Force(body) => apply!(w, "Uplc.Force", w.untyped(body)),
            Node::Constant(constant) => apply!(w, "Uplc.Constant", w.shared.constant(constant)),
            Node::Builtin(builtin) => apply!(w, "Uplc.Builtin", w.shared.word(builtin.name())),
            Node::Error => w.shared.word("Uplc.Error"),
            Node::Constr(tag, fields) => {
                apply!(w, "Uplc.Constr", w.shared.number(tag, "N"), terms(w, fields))
            }
            Node::Case(value, arms) => apply!(w, "Uplc.Case", w.untyped(value), terms(w, arms)),
        })
    }

    fn kind(&mut self, kind: Kind<'a>) -> Id {
        match kind {
            Kind::Star => self.shared.word("Star"),
            Kind::Arrow(&from, &to) => {
                descend(|| apply!(self, "Arrow", self.kind(from), self.kind(to)))
            }
        }
    }

    fn ty(&mut self, ty: Type<'a>) -> Id {
        self.scoped(|w| match *ty.node() {
            TypeNode::Var(name) => apply!(w, "Ty.Var", w.name(name)),
            TypeNode::Builtin(builtin) => {
                apply!(w, "Ty.Builtin", w.shared.type_constructor(builtin))
            }
            TypeNode::Fun(from, to) => apply!(w, "Ty.Fun", w.ty(from), w.ty(to)),
            TypeNode::Forall(name, kind, body) => {
                apply!(w, "Ty.Forall", w.bind(name), w.kind(kind), w.ty(body))
            }
            TypeNode::Lam(name, kind, body) => {
                apply!(w, "Ty.Lam", w.bind(name), w.kind(kind), w.ty(body))
            }
            TypeNode::App(f, argument) => apply!(w, "Ty.App", w.ty(f), w.ty(argument)),
            TypeNode::Fix(pattern, index) => apply!(w, "Ty.Fix", w.ty(pattern), w.ty(index)),
            TypeNode::Sop(sum) => {
                let product = |w: &mut Self, fields: &&[_]| {
                    w.list("Ty.type", fields.iter().copied(), Self::ty)
                };
                apply!(w, "Ty.Sop", w.list("(list Ty.type)", sum, product))
            }
        })
    }

    fn scrutinee(&mut self, case: pir::Term<'a>) -> Id {
        let shared = &mut *self.shared;
        match self.typing.and_then(|typing| typing.scrutinee(case)) {
            None => shared.word("Unchecked"),
            Some(Scrutinee::Constant(ty)) => apply!(shared, "OfType", shared.type_constructor(ty)),
            Some(Scrutinee::Sum(arities)) => {
                apply!(
                    shared,
                    "Sum",
                    shared.list("nat", arities, |it, &n| it.number(n as u64, "nat"))
                )
            }
        }
    }

    fn typed(&mut self, term: pir::Term<'a>) -> Id {
        use pir::Node;
        let terms =
            |w: &mut Self, terms: &[_]| w.list("Pir.term", terms.iter().copied(), Self::typed);
        self.scoped(|w| match *term.node() {
            Node::Var(name) => apply!(w, "Pir.Var", w.name(name)),
            Node::Lam(name, ty, body) => {
                apply!(w, "Pir.Lam", w.bind(name), w.ty(ty), w.typed(body))
            }
            Node::Apply(f, argument) => apply!(w, "Pir.Apply", w.typed(f), w.typed(argument)),
            Node::TyAbs(name, kind, body) => {
                apply!(w, "Pir.TyAbs", w.bind(name), w.kind(kind), w.typed(body))
            }
            Node::TyInst(body, ty) => apply!(w, "Pir.TyInst", w.typed(body), w.ty(ty)),
            Node::Wrap(pattern, index, body) => {
                apply!(w, "Pir.Wrap", w.ty(pattern), w.ty(index), w.typed(body))
            }
            Node::Unwrap(body) => apply!(w, "Pir.Unwrap", w.typed(body)),
            Node::Constant(constant) => apply!(w, "Pir.Constant", w.shared.constant(constant)),
            Node::Builtin(builtin) => apply!(w, "Pir.Builtin", w.shared.word(builtin.name())),
            Node::Error(ty) => apply!(w, "Pir.Error", w.ty(ty)),
            Node::Constr(ty, tag, fields) => {
                apply!(w, "Pir.Constr", w.ty(ty), w.shared.number(tag, "N"), terms(w, fields))
            }
            Node::Case(ty, value, arms) => {
                apply!(w, "Pir.Case", w.ty(ty), w.scrutinee(term), w.typed(value), terms(w, arms))
            }
            Node::Let(Recursivity::NonRec, group, body) => {
                let group =
                    w.list("Pir.binding", group, |w, binding| w.binding(binding, Self::bind));
                apply!(w, "Pir.Let Pir.NonRec", group, w.typed(body))
            }
            Node::Let(Recursivity::Rec, group, body) => {
                for binding in group {
                    let type_name = binding.type_decl().map(|decl| decl.name);
                    type_name.into_iter().chain(binding.term_names()).for_each(|it| _ = w.bind(it));
                }
                let group = w.list("Pir.binding", group, |w, binding| {
                    w.binding(binding, |w, it| w.name(it))
                });
                apply!(w, "Pir.Let Pir.Rec", group, w.typed(body))
            }
        })
    }

    /// `declare` is called on each name where its scope would start in a group that is not recursive.
    fn binding(&mut self, binding: &Binding<'a>, declare: fn(&mut Self, Name<'a>) -> Id) -> Id {
        match *binding {
            Binding::Term(strictness, decl, right_side) => {
                let head = match strictness {
                    Strictness::Strict => "Pir.TermBind Pir.Strict",
                    Strictness::NonStrict => "Pir.TermBind Pir.NonStrict",
                };
                let (ty, right_side) = (self.ty(decl.ty), self.typed(right_side));
                apply!(self, head, declare(self, decl.name), ty, right_side)
            }
            Binding::Type(decl, ty) => {
                let ty = self.ty(ty);
                apply!(self, "Pir.TypeBind", declare(self, decl.name), self.kind(decl.kind), ty)
            }
            Binding::Datatype(&pir::Datatype { decl, parameters, matcher, constructors }) => {
                let (name, kind) = (declare(self, decl.name), self.kind(decl.kind));
                let mut types = Vec::new();
                let parameters = self.scoped(|w| {
                    let parameter = |w: &mut Self, it: &pir::TyVarDecl<'a>| {
                        apply!(w, "pair", w.bind(it.name), w.kind(it.kind))
                    };
                    let parameters = w.list("(prod name kind)", parameters, parameter);
                    types.extend(constructors.iter().map(|constructor| w.ty(constructor.ty)));
                    parameters
                });
                let constructors = self.list(
                    "(prod name Ty.type)",
                    constructors.iter().zip(types),
                    |w, (it, ty)| apply!(w, "pair", declare(w, it.name), ty),
                );
                apply!(
                    self,
                    "Pir.DatatypeBind",
                    name,
                    kind,
                    parameters,
                    declare(self, matcher),
                    constructors
                )
            }
        }
    }
}

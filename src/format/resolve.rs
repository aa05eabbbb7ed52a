//! Points each mention of a name at its binder.

use super::empty_list;
use super::names::{Names, Suffix};
use crate::ast::pir::{self, Binding, Datatype, Recursivity, VarDecl};
use crate::ast::{
    AnyTerm, Arena, Builtin, Constant, Name, Span, Type, TypeConstructor, TypeNode, descend, uplc,
};

/// What a word means where no binder gives it a meaning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unbound {
    /// It is a free variable.
    Free,
    /// As in the readable syntax, it may be a builtin, a truth value or a keyword.
    Predefined,
}

#[derive(Clone, Copy)]
enum Space {
    Term,
    Type,
}

pub(super) struct Resolver<'a, 'n> {
    arena: &'a Arena,
    names: &'n Names<'a, 'n>,
    unbound: Unbound,
    /// The innermost binder of each identity, in each space.
    binders: Vec<[Option<Name<'a>>; 2]>,
    hidden: Vec<(usize, Space, Option<Name<'a>>)>,
    /// The binders of the untyped lambdas that are open, outermost first.
    lambdas: Vec<Name<'a>>,
    /// The first binder without a suffix that hides something.
    pub shadowed: Option<Span>,
}

impl<'a, 'n> Resolver<'a, 'n> {
    pub fn new(arena: &'a Arena, names: &'n Names<'a, 'n>, unbound: Unbound) -> Self {
        let binders = vec![[None; 2]; names.identities()];
        let (hidden, lambdas) = Default::default();
        Resolver { arena, names, unbound, binders, hidden, lambdas, shadowed: None }
    }

    pub fn term(&mut self, term: AnyTerm<'a>) -> AnyTerm<'a> {
        match term {
            AnyTerm::Typed(term) => self.typed(term).into(),
            AnyTerm::Untyped(term) => self.untyped(term).into(),
        }
    }

    fn bind(&mut self, space: Space, name: Name<'a>) {
        let entry = self.names.entry(name);
        let hidden = self.binders[entry.identity][space as usize].replace(name);
        self.hidden.push((entry.identity, space, hidden));
        let predefined = || match space {
            Space::Term => is_predefined_term(name.text()),
            Space::Type => type_constructor(name.text()).is_some(),
        };
        if entry.suffix.is_none()
            && self.shadowed.is_none_or(|first| entry.span.start < first.start)
            && (hidden.is_some() || self.unbound == Unbound::Predefined && predefined())
        {
            self.shadowed = Some(entry.span);
        }
    }

    /// Runs `inside`, then closes the binders that it opened.
    fn scope<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.hidden.len();
        let result = descend(|| inside(self));
        for (identity, space, hidden) in self.hidden.drain(outer..).rev() {
            self.binders[identity][space as usize] = hidden;
        }
        result
    }

    fn binder(&self, space: Space, name: Name<'a>) -> Option<Name<'a>> {
        let entry = self.names.entry(name);
        let Some(Suffix::Index(index)) = entry.suffix else {
            return self.binders[entry.identity][space as usize];
        };
        self.lambdas.get(self.lambdas.len().checked_sub(index.try_into().ok()?)?).copied()
    }

    /// The text of a mention that has its predefined meaning, if it has any; otherwise nothing.
    fn word(&self, space: Space, name: Name<'a>) -> &'a str {
        if self.may_be_predefined(name) && self.binder(space, name).is_none() {
            name.text()
        } else {
            ""
        }
    }

    fn may_be_predefined(&self, name: Name<'a>) -> bool {
        self.unbound == Unbound::Predefined && self.names.entry(name).suffix.is_none()
    }

    fn untyped(&mut self, term: uplc::Term<'a>) -> uplc::Term<'a> {
        use uplc::Node::*;
        let head = |r: &Self, function: uplc::Term<'a>| match *function.node() {
            Var(name) => r.word(Space::Term, name),
            _ => "",
        };
        let node = match *term.node() {
            Var(name) => match self.word(Space::Term, name) {
                "error" => Error,
                word => (truth(word).map(Constant))
                    .or_else(|| crate::ast::Builtin::from_name(word).map(Builtin))
                    .unwrap_or_else(|| Var(self.binder(Space::Term, name).unwrap_or(name))),
            },
            Lam(name, body) => self.scope(|r| {
                r.bind(Space::Term, name);
                r.lambdas.push(name);
                let body = r.untyped(body);
                r.lambdas.pop();
                Lam(name, body)
            }),
            Apply(f, body) if head(self, f) == "force" => Force(descend(|| self.untyped(body))),
            Apply(f, body) if head(self, f) == "delay" => Delay(descend(|| self.untyped(body))),
            _ => {
                let term = term.map_children(self.arena, |child| self.untyped(child));
                return empty_list::in_call(self.arena, term);
            }
        };
        self.arena.uplc_at(node, term.span())
    }

    pub fn ty(&mut self, ty: Type<'a>) -> Type<'a> {
        use TypeNode::*;
        let arena = self.arena;
        let node = self.scope(|r| match *ty.node() {
            Var(name) => match type_constructor(r.word(Space::Type, name)) {
                Some(constructor) => Builtin(constructor),
                None => Var(r.binder(Space::Type, name).unwrap_or(name)),
            },
            Builtin(constructor) => Builtin(constructor),
            Fun(a, b) => Fun(r.ty(a), r.ty(b)),
            App(a, b) => App(r.ty(a), r.ty(b)),
            Fix(a, b) => Fix(r.ty(a), r.ty(b)),
            Forall(name, kind, body) => {
                r.bind(Space::Type, name);
                Forall(name, kind, r.ty(body))
            }
            Lam(name, kind, body) => {
                r.bind(Space::Type, name);
                Lam(name, kind, r.ty(body))
            }
            Sop(sum) => Sop(arena
                .collect(sum.iter().map(|fields| arena.collect(fields.iter().map(|&f| r.ty(f)))))),
        });
        arena.ty_at(node, ty.span())
    }

    fn typed(&mut self, term: pir::Term<'a>) -> pir::Term<'a> {
        let node = self.scope(|r| r.typed_node(*term.node()));
        self.arena.pir_at(node, term.span())
    }

    fn typed_node(&mut self, node: pir::Node<'a>) -> pir::Node<'a> {
        use pir::Node::*;
        let arena = self.arena;
        let variable = |term: pir::Term<'a>| match *term.node() {
            Var(name) => Some(name),
            _ => None,
        };
        let is_error = |r: &Self, term| {
            variable(term).is_some_and(|name| name.text() == "error" && r.may_be_predefined(name))
        };
        match node {
            Var(name) => {
                let word = self.word(Space::Term, name);
                (truth(word).map(Constant))
                    .or_else(|| crate::ast::Builtin::from_name(word).map(Builtin))
                    .unwrap_or_else(|| Var(self.binder(Space::Term, name).unwrap_or(name)))
            }
            Lam(name, ty, body) => {
                let ty = self.ty(ty);
                self.bind(Space::Term, name);
                Lam(name, ty, self.typed(body))
            }
            TyAbs(name, kind, body) => {
                self.bind(Space::Type, name);
                TyAbs(name, kind, self.typed(body))
            }
            Apply(f, body)
                if variable(f).is_some_and(|f| self.word(Space::Term, f) == "unwrap") =>
            {
                Unwrap(self.typed(body))
            }
            // Plinth binds a function `error` and also uses the keyword in its scope. Only the
            // function is given an argument.
            Apply(function, argument) => match *function.node() {
                TyInst(f, ty)
                    if is_error(self, f)
                        && variable(f).is_some_and(|f| self.binder(Space::Term, f).is_some()) =>
                {
                    let instance = TyInst(self.typed(f), self.ty(ty));
                    Apply(arena.pir_at(instance, function.span()), self.typed(argument))
                }
                _ => {
                    let function = self.typed(function);
                    let expected = || empty_list::next_argument(arena, function);
                    Apply(function, empty_list::at_type(arena, self.typed(argument), expected))
                }
            },
            TyInst(term, ty) if is_error(self, term) => Error(self.ty(ty)),
            TyInst(term, ty) => TyInst(self.typed(term), self.ty(ty)),
            Wrap(functor, index, term) => Wrap(self.ty(functor), self.ty(index), self.typed(term)),
            Unwrap(term) => Unwrap(self.typed(term)),
            Constant(_) | Builtin(_) => node,
            Error(ty) => Error(self.ty(ty)),
            Constr(ty, tag, fields) => Constr(self.ty(ty), tag, self.terms(fields)),
            Case(ty, scrutinee, branches) => {
                Case(self.ty(ty), self.typed(scrutinee), self.terms(branches))
            }
            Let(recursivity, bindings, body) => {
                if recursivity == Recursivity::Rec {
                    bindings.iter().for_each(|binding| self.declare(binding));
                }
                let bindings = arena.collect(bindings.iter().map(|binding| {
                    let resolved = self.definition(binding, recursivity);
                    if recursivity == Recursivity::NonRec {
                        self.declare(binding);
                    }
                    resolved
                }));
                Let(recursivity, bindings, self.typed(body))
            }
        }
    }

    /// A constructor's type. The head of its result is the datatype, whatever else has that name.
    fn constructor(&mut self, datatype: Name<'a>, ty: Type<'a>) -> Type<'a> {
        use TypeNode::*;
        let identity = |name| self.names.entry(name).identity;
        let is_head = matches!(*ty.node(), Var(name) if identity(name) == identity(datatype));
        let node = self.scope(|r| match *ty.node() {
            Var(_) if is_head => Var(datatype),
            Fun(field, rest) => Fun(r.ty(field), r.constructor(datatype, rest)),
            App(head, argument) => App(r.constructor(datatype, head), r.ty(argument)),
            Forall(name, kind, body) => {
                r.bind(Space::Type, name);
                Forall(name, kind, r.constructor(datatype, body))
            }
            _ => *r.ty(ty).node(),
        });
        self.arena.ty_at(node, ty.span())
    }

    fn terms(&mut self, terms: &[pir::Term<'a>]) -> &'a [pir::Term<'a>] {
        self.arena.collect(terms.iter().map(|&term| self.typed(term)))
    }

    fn declare(&mut self, binding: &Binding<'a>) {
        binding.term_names().for_each(|name| self.bind(Space::Term, name));
        if let Some(decl) = binding.type_decl() {
            self.bind(Space::Type, decl.name);
        }
    }

    fn definition(&mut self, binding: &Binding<'a>, recursivity: Recursivity) -> Binding<'a> {
        let arena = self.arena;
        match *binding {
            Binding::Term(strictness, decl, term) => {
                let ty = self.ty(decl.ty);
                let expected = || empty_list::builtin_type(arena, ty);
                let term = empty_list::at_type(arena, self.typed(term), expected);
                Binding::Term(strictness, VarDecl { ty, ..decl }, term)
            }
            Binding::Type(decl, ty) => Binding::Type(decl, self.ty(ty)),
            Binding::Datatype(datatype) => self.scope(|r| {
                // The fields of a non-recursive datatype see an outer type of its name. If there
                // is none they are given the datatype, for the type checker to refuse.
                let own = datatype.decl.name;
                if recursivity == Recursivity::NonRec && r.binder(Space::Type, own).is_none() {
                    r.bind(Space::Type, own);
                }
                datatype.parameters.iter().for_each(|decl| r.bind(Space::Type, decl.name));
                let constructors = datatype.constructors.iter();
                let constructors = arena.collect(
                    constructors.map(|&decl| VarDecl { ty: r.constructor(own, decl.ty), ..decl }),
                );
                Binding::Datatype(arena.alloc(Datatype { constructors, ..*datatype }))
            }),
        }
    }
}

fn truth(word: &str) -> Option<&'static Constant<'static>> {
    match word {
        "True" => Some(&Constant::Bool(true)),
        "False" => Some(&Constant::Bool(false)),
        _ => None,
    }
}

/// Whether the readable syntax gives this word a meaning as a term, where nothing binds it.
pub(super) fn is_predefined_term(word: &str) -> bool {
    matches!(word, "True" | "False" | "error" | "force" | "delay" | "unwrap")
        || Builtin::from_name(word).is_some()
}

pub(super) fn type_constructor(word: &str) -> Option<TypeConstructor> {
    TypeConstructor::ALL.iter().copied().find(|constructor| constructor.name() == word)
}

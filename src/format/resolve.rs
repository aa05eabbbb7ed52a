//! Points each mention of a name at its binder.

use super::names::{Names, Suffix};
use crate::ast::pir::{self, Binding, Datatype, Recursivity, VarDecl};
use crate::ast::{
    AnyTerm, Arena, Builtin, Constant, Gap, Lost, Name, Span, Type, TypeConstructor, TypeNode,
    descend, uplc,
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

/// A binder whose scope has not ended.
#[derive(Clone, Copy)]
struct Open<'a> {
    name: Name<'a>,
    identity: usize,
    space: Space,
    /// The position of the next binder outwards with its identity.
    hides: Option<usize>,
    /// How many open binders have its identity, itself included.
    namesakes: usize,
}

pub(super) struct Resolver<'a, 'n> {
    arena: &'a Arena,
    names: &'n Names<'a, 'n>,
    unbound: Unbound,
    /// The position in `open` of the innermost binder of each identity, in each space.
    binders: Vec<[Option<usize>; 2]>,
    open: Vec<Open<'a>>,
    /// The binders of the untyped lambdas that are open, outermost first.
    lambdas: Vec<Name<'a>>,
    /// The first binder without a suffix that hides something.
    pub shadowed: Option<Span>,
    /// Given if the text may have lost its uniques: for each gap, how many binders to pass over.
    pub choices: Option<&'n [usize]>,
    /// The mentions that have several meanings, if there are `choices`.
    pub gaps: Vec<Gap>,
}

impl<'a, 'n> Resolver<'a, 'n> {
    pub fn new(arena: &'a Arena, names: &'n Names<'a, 'n>, unbound: Unbound) -> Self {
        let binders = vec![[None; 2]; names.identities()];
        let (open, lambdas, gaps) = Default::default();
        Resolver {
            arena,
            names,
            unbound,
            binders,
            open,
            lambdas,
            shadowed: None,
            choices: None,
            gaps,
        }
    }

    pub fn term(&mut self, term: AnyTerm<'a>) -> AnyTerm<'a> {
        match term {
            AnyTerm::Typed(term) => self.typed(term).into(),
            AnyTerm::Untyped(term) => self.untyped(term).into(),
        }
    }

    fn bind(&mut self, space: Space, name: Name<'a>) {
        let entry = self.names.entry(name);
        let hides = self.binders[entry.identity][space as usize].replace(self.open.len());
        let namesakes = 1 + hides.map_or(0, |hidden| self.open[hidden].namesakes);
        self.open.push(Open { name, identity: entry.identity, space, hides, namesakes });
        let predefined = || match space {
            Space::Term => is_predefined_term(name.text()),
            Space::Type => type_constructor(name.text()).is_some(),
        };
        if entry.suffix.is_none()
            && self.shadowed.is_none_or(|first| entry.span.start < first.start)
            && (hides.is_some() || self.unbound == Unbound::Predefined && predefined())
        {
            self.shadowed = Some(entry.span);
        }
    }

    /// Runs `inside`, then closes the binders that it opened.
    fn scope<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.open.len();
        let result = descend(|| inside(self));
        for Open { identity, space, hides, .. } in self.open.drain(outer..).rev() {
            self.binders[identity][space as usize] = hides;
        }
        result
    }

    fn binder(&self, space: Space, name: Name<'a>) -> Option<Name<'a>> {
        let entry = self.names.entry(name);
        let Some(Suffix::Index(index)) = entry.suffix else {
            return self.binders[entry.identity][space as usize].map(|at| self.open[at].name);
        };
        self.lambdas.get(self.lambdas.len().checked_sub(index.try_into().ok()?)?).copied()
    }

    /// The binder that a mention means, unless it is free or has its predefined meaning.
    fn meant(
        &mut self,
        space: Space,
        name: Name<'a>,
        span: Span,
        is_predefined: bool,
    ) -> Option<Name<'a>> {
        let Some(choices) = self.choices else { return self.binder(space, name) };
        let mut open = self.open[self.binders[self.names.entry(name).identity][space as usize]?];
        let meanings = open.namesakes + usize::from(is_predefined);
        if meanings > 1 {
            let passed = choices.get(self.gaps.len()).copied().unwrap_or(0);
            let lost = match space {
                Space::Term => Lost::Variable { meanings },
                Space::Type => Lost::TypeVariable { meanings },
            };
            self.gaps.push(Gap { span, lost });
            for _ in 0..passed {
                open = self.open[open.hides?];
            }
        }
        Some(open.name)
    }

    /// The text of a mention, if it may have a predefined meaning; otherwise nothing.
    fn word(&self, name: Name<'a>) -> &'a str {
        if self.may_be_predefined(name) { name.text() } else { "" }
    }

    /// The same, if no binder gives it another meaning.
    fn keyword(&self, name: Name<'a>) -> &'a str {
        if self.binder(Space::Term, name).is_none() { self.word(name) } else { "" }
    }

    fn may_be_predefined(&self, name: Name<'a>) -> bool {
        self.unbound == Unbound::Predefined && self.names.entry(name).suffix.is_none()
    }

    fn untyped(&mut self, term: uplc::Term<'a>) -> uplc::Term<'a> {
        use uplc::Node::*;
        let head = |r: &Self, function: uplc::Term<'a>| match *function.node() {
            Var(name) => r.keyword(name),
            _ => "",
        };
        let node = match *term.node() {
            Var(name) => {
                let word = self.word(name);
                let predefined = (truth(word).map(Constant))
                    .or_else(|| crate::ast::Builtin::from_name(word).map(Builtin))
                    .or((word == "error").then_some(Error));
                let binder = self.meant(Space::Term, name, term.span(), predefined.is_some());
                binder.map(Var).or(predefined).unwrap_or(Var(name))
            }
            Lam(name, body) => self.scope(|r| {
                r.bind(Space::Term, name);
                r.lambdas.push(name);
                let body = r.untyped(body);
                r.lambdas.pop();
                Lam(name, body)
            }),
            Apply(f, body) if head(self, f) == "force" => Force(descend(|| self.untyped(body))),
            Apply(f, body) if head(self, f) == "delay" => Delay(descend(|| self.untyped(body))),
            _ => return term.map_children(self.arena, |child| self.untyped(child)),
        };
        self.arena.uplc_at(node, term.span())
    }

    pub fn ty(&mut self, ty: Type<'a>) -> Type<'a> {
        use TypeNode::*;
        let arena = self.arena;
        let node = self.scope(|r| match *ty.node() {
            Var(name) => {
                let predefined = type_constructor(r.word(name)).map(Builtin);
                let binder = r.meant(Space::Type, name, ty.span(), predefined.is_some());
                binder.map(Var).or(predefined).unwrap_or(Var(name))
            }
            Builtin(constructor) => Builtin(constructor),
            Fun(a, b) => Fun(r.ty(a), r.ty(b)),
            App(a, b) => App(r.ty(a), r.ty(b)),
            Fix(a, b) => Fix(r.ty(a), r.ty(b)),
            Forall(name, kind, body) => {
                r.bind(Space::Type, name);
                let is_own = |it| r.names.entry(it).identity == r.names.entry(name).identity;
                match *body.node() {
                    // Plinth forces every delayed branch with `all dead. dead`, which is no gap.
                    Var(it) if is_own(it) => {
                        Forall(name, kind, arena.ty_at(Var(name), body.span()))
                    }
                    _ => Forall(name, kind, r.ty(body)),
                }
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
        let node = self.scope(|r| r.typed_node(term));
        self.arena.pir_at(node, term.span())
    }

    fn typed_node(&mut self, term: pir::Term<'a>) -> pir::Node<'a> {
        use pir::Node::*;
        let (arena, node) = (self.arena, *term.node());
        let variable = |term: pir::Term<'a>| match *term.node() {
            Var(name) => Some(name),
            _ => None,
        };
        let is_error = |r: &Self, term| {
            variable(term).is_some_and(|name| name.text() == "error" && r.may_be_predefined(name))
        };
        match node {
            Var(name) => {
                let word = self.word(name);
                let predefined = (truth(word).map(Constant))
                    .or_else(|| crate::ast::Builtin::from_name(word).map(Builtin));
                let binder = self.meant(Space::Term, name, term.span(), predefined.is_some());
                binder.map(Var).or(predefined).unwrap_or(Var(name))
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
            Apply(f, body) if variable(f).is_some_and(|f| self.keyword(f) == "unwrap") => {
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
                _ => Apply(self.typed(function), self.typed(argument)),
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
                Binding::Term(strictness, VarDecl { ty, ..decl }, self.typed(term))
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

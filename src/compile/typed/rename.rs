//! `rename`: gives every binder a name of its own.

use super::syntax::map_parts;
use crate::ast::pir::{Binding, Datatype, Node, Recursivity, Term, TyVarDecl, VarDecl};
use crate::ast::{Arena, Name, Scope, Type, TypeNode, descend};

/// A copy in which no name is bound twice and no term is shared.
pub(crate) fn rename<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    rename_with(arena, term, &[])
}

/// The same, with some free variables replaced by terms that bind nothing. Their subterms are
/// shared.
pub(super) fn rename_with<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    replaced: &[(Name<'a>, Term<'a>)],
) -> Term<'a> {
    let mut renamer = Renamer { arena, terms: Scope::default(), types: Scope::default() };
    replaced.iter().for_each(|&(name, atom)| renamer.terms.bind(name, *atom.node()));
    renamer.term(term)
}

struct Renamer<'a> {
    arena: &'a Arena,
    terms: Scope<'a, Node<'a>>,
    types: Scope<'a, Name<'a>>,
}

impl<'a> Renamer<'a> {
    fn bind_term(&mut self, name: Name<'a>) -> Name<'a> {
        let fresh = name.fresh(self.arena);
        self.terms.bind(name, Node::Var(fresh));
        fresh
    }

    fn bind_type(&mut self, name: Name<'a>) -> Name<'a> {
        let fresh = name.fresh(self.arena);
        self.types.bind(name, fresh);
        fresh
    }

    fn scoped<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let outer = (self.terms.depth(), self.types.depth());
        let result = descend(|| inside(self));
        self.terms.close(outer.0);
        self.types.close(outer.1);
        result
    }

    fn ty(&mut self, ty: Type<'a>) -> Type<'a> {
        let arena = self.arena;
        self.scoped(|r| {
            let node = match *ty.node() {
                TypeNode::Var(name) => TypeNode::Var(r.types.get(name).unwrap_or(name)),
                TypeNode::Forall(a, kind, body) => {
                    TypeNode::Forall(r.bind_type(a), kind, r.ty(body))
                }
                TypeNode::Lam(a, kind, body) => TypeNode::Lam(r.bind_type(a), kind, r.ty(body)),
                _ => return map_parts(arena, ty, |part| r.ty(part)),
            };
            arena.ty_at(node, ty.span())
        })
    }

    fn all(&mut self, terms: &[Term<'a>]) -> &'a [Term<'a>] {
        self.arena.collect(terms.iter().map(|&term| self.term(term)))
    }

    fn term(&mut self, term: Term<'a>) -> Term<'a> {
        let node = self.scoped(|r| match *term.node() {
            Node::Var(name) => r.terms.get(name).unwrap_or(Node::Var(name)),
            Node::Lam(name, ty, body) => Node::Lam(r.bind_term(name), r.ty(ty), r.term(body)),
            Node::Apply(function, argument) => Node::Apply(r.term(function), r.term(argument)),
            Node::TyAbs(name, kind, body) => Node::TyAbs(r.bind_type(name), kind, r.term(body)),
            Node::TyInst(general, ty) => Node::TyInst(r.term(general), r.ty(ty)),
            Node::Wrap(f, index, inner) => Node::Wrap(r.ty(f), r.ty(index), r.term(inner)),
            Node::Unwrap(inner) => Node::Unwrap(r.term(inner)),
            node @ (Node::Constant(_) | Node::Builtin(_)) => node,
            Node::Error(ty) => Node::Error(r.ty(ty)),
            Node::Constr(ty, tag, fields) => Node::Constr(r.ty(ty), tag, r.all(fields)),
            Node::Case(ty, on, branches) => Node::Case(r.ty(ty), r.term(on), r.all(branches)),
            Node::Let(recursivity, bindings, body) => {
                Node::Let(recursivity, r.bindings(recursivity, bindings), r.term(body))
            }
        });
        self.arena.pir_at(node, term.span())
    }

    fn bindings(&mut self, recursivity: Recursivity, group: &[Binding<'a>]) -> &'a [Binding<'a>] {
        let arena = self.arena;
        if recursivity == Recursivity::Rec {
            let declared: Vec<_> = group.iter().map(|binding| self.declare(*binding)).collect();
            return arena.collect(declared.into_iter().map(|binding| self.define(binding)));
        }
        arena.collect(group.iter().map(|&binding| {
            // A datatype is in scope in the types of its own constructors.
            if let Binding::Datatype(_) = binding {
                let declared = self.declare(binding);
                return self.define(declared);
            }
            let defined = self.define(binding);
            self.declare(defined)
        }))
    }

    /// Renames what a binding binds, and brings it into scope.
    fn declare(&mut self, mut binding: Binding<'a>) -> Binding<'a> {
        match &mut binding {
            Binding::Term(_, decl, _) => decl.name = self.bind_term(decl.name),
            Binding::Type(decl, _) => decl.name = self.bind_type(decl.name),
            Binding::Datatype(datatype) => {
                let (arena, mut renamed) = (self.arena, **datatype);
                renamed.decl.name = self.bind_type(renamed.decl.name);
                let constructors = renamed.constructors.iter();
                renamed.constructors = arena
                    .collect(constructors.map(|c| VarDecl { name: self.bind_term(c.name), ..*c }));
                renamed.matcher = self.bind_term(renamed.matcher);
                *datatype = arena.alloc(renamed);
            }
        }
        binding
    }

    /// Renames within what a binding is defined as.
    fn define(&mut self, binding: Binding<'a>) -> Binding<'a> {
        let arena = self.arena;
        match binding {
            Binding::Term(strictness, decl, term) => {
                Binding::Term(strictness, VarDecl { ty: self.ty(decl.ty), ..decl }, self.term(term))
            }
            Binding::Type(decl, ty) => Binding::Type(decl, self.ty(ty)),
            Binding::Datatype(datatype) => self.scoped(|r| {
                let parameters = datatype.parameters.iter();
                let parameters = arena
                    .collect(parameters.map(|p| TyVarDecl { name: r.bind_type(p.name), ..*p }));
                let constructors = datatype.constructors.iter();
                let constructors =
                    arena.collect(constructors.map(|c| VarDecl { ty: r.ty(c.ty), ..*c }));
                Binding::Datatype(arena.alloc(Datatype { parameters, constructors, ..*datatype }))
            }),
        }
    }
}

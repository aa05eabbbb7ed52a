//! Checks that a program of any language is closed.

use super::error::{Cause, Checked, Error, Fault};
use crate::ast::pir::{self, Binding, Recursivity};
use crate::ast::{AnyTerm, Name, Program, Scope, Type, TypeNode, descend, uplc};

/// Succeeds if every term variable and type variable of the program is bound.
pub fn check_scope(program: &Program<'_>) -> Result<(), Error> {
    let mut walk = Walk::default();
    let checked = match program.term {
        AnyTerm::Typed(term) => walk.typed(term),
        AnyTerm::Untyped(term) => walk.untyped(term),
    };
    checked.map_err(|fault| fault.locate(program))
}

#[derive(Default)]
struct Walk<'a> {
    terms: Scope<'a, ()>,
    types: Scope<'a, ()>,
}

impl<'a> Walk<'a> {
    /// Runs `inside`, then closes the binders that it opened.
    fn scoped(&mut self, inside: impl FnOnce(&mut Self) -> Checked<'a, ()>) -> Checked<'a, ()> {
        let outer = (self.terms.depth(), self.types.depth());
        descend(|| inside(self))?;
        self.terms.close(outer.0);
        self.types.close(outer.1);
        Ok(())
    }

    fn variable(&self, name: Name<'a>) -> Checked<'a, ()> {
        self.terms.get(name).ok_or_else(|| Cause::FreeVariable(name.text().into()).into())
    }

    /// It does so little at a node that fresh stack would be most of a recursion's cost.
    fn untyped(&mut self, program: uplc::Term<'a>) -> Checked<'a, ()> {
        let mut pending = vec![(program, 0)];
        while let Some((term, depth)) = pending.pop() {
            self.terms.close(depth);
            match *term.node() {
                uplc::Node::Var(name) => self.variable(name).map_err(|it| it.at(term.span()))?,
                uplc::Node::Lam(name, _) => self.terms.bind(name, ()),
                _ => {}
            }
            let older = pending.len();
            term.for_each_child(|child| pending.push((child, self.terms.depth())));
            pending[older..].reverse();
        }
        Ok(())
    }

    fn ty(&mut self, ty: Type<'a>) -> Checked<'a, ()> {
        self.scoped(|walk| {
            match *ty.node() {
                TypeNode::Var(name) if walk.types.get(name).is_none() => {
                    let cause = Cause::FreeTypeVariable(name.text().into());
                    return Err(Fault::from(cause).at(ty.span()));
                }
                TypeNode::Forall(name, ..) | TypeNode::Lam(name, ..) => walk.types.bind(name, ()),
                _ => {}
            }
            until_failure(|visit| ty.for_each_child(visit), |child| walk.ty(child))
        })
    }

    fn typed(&mut self, term: pir::Term<'a>) -> Checked<'a, ()> {
        use pir::Node::*;
        let checked = self.scoped(|walk| {
            match *term.node() {
                Var(name) => walk.variable(name)?,
                Lam(name, ty, _) => walk.ty(ty).map(|()| walk.terms.bind(name, ()))?,
                TyAbs(name, ..) => walk.types.bind(name, ()),
                TyInst(_, ty) | Error(ty) | Constr(ty, ..) | Case(ty, ..) => walk.ty(ty)?,
                Wrap(functor, index, _) => walk.ty(functor).and_then(|()| walk.ty(index))?,
                Let(Recursivity::NonRec, bindings, body) => {
                    for binding in bindings {
                        walk.definition(binding)?;
                        walk.declare(binding);
                    }
                    return walk.typed(body);
                }
                Let(Recursivity::Rec, bindings, body) => {
                    bindings.iter().for_each(|binding| walk.declare(binding));
                    bindings.iter().try_for_each(|binding| walk.definition(binding))?;
                    return walk.typed(body);
                }
                Apply(..) | Unwrap(_) | Constant(_) | Builtin(_) => {}
            }
            until_failure(|visit| term.for_each_child(visit), |child| walk.typed(child))
        });
        checked.map_err(|fault| fault.at(term.span()))
    }

    fn declare(&mut self, binding: &Binding<'a>) {
        binding.term_names().for_each(|name| self.terms.bind(name, ()));
        binding.type_decl().into_iter().for_each(|decl| self.types.bind(decl.name, ()));
    }

    fn definition(&mut self, binding: &Binding<'a>) -> Checked<'a, ()> {
        match *binding {
            Binding::Term(_, decl, term) => self.ty(decl.ty).and_then(|()| self.typed(term)),
            Binding::Type(_, ty) => self.ty(ty),
            Binding::Datatype(datatype) => self.scoped(|walk| {
                for decl in [&datatype.decl].into_iter().chain(datatype.parameters) {
                    walk.types.bind(decl.name, ());
                }
                datatype.constructors.iter().try_for_each(|constructor| walk.ty(constructor.ty))
            }),
        }
    }
}

fn until_failure<'a, T>(
    for_each: impl FnOnce(&mut dyn FnMut(T)),
    mut check: impl FnMut(T) -> Checked<'a, ()>,
) -> Checked<'a, ()> {
    let mut checked = Ok(());
    for_each(&mut |item| {
        if checked.is_ok() {
            checked = check(item);
        }
    });
    checked
}

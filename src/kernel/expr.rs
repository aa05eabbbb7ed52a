//! The one language that the rules speak: untyped Plutus Core with `let`, in de Bruijn indices.

use crate::ast::{AnyTerm, Builtin, Constant, descend};
use crate::types::Scrutinee;

pub(crate) struct Expr<'k> {
    pub form: Form<'k>,
    /// The term that this stands for. Only messages use it.
    pub origin: AnyTerm<'k>,
    /// The number of nodes. Only search uses it.
    pub size: usize,
    /// Whether it is part of a constructor or matcher, with a whole `let` for its origin. Only
    /// search uses it.
    pub generated: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'k> {
    Var(usize),
    Lam(&'k Expr<'k>),
    Apply(&'k Expr<'k>, &'k Expr<'k>),
    Delay(&'k Expr<'k>),
    Force(&'k Expr<'k>),
    Constant(&'k Constant<'k>),
    Builtin(Builtin),
    Error,
    Constr(u64, &'k [&'k Expr<'k>]),
    Case(&'k Expr<'k>, &'k Branches<'k>),
    /// A strict binding and its body.
    Let(&'k Expr<'k>, &'k Expr<'k>),
    /// Functions and delays that see one another, the last at index 0, and a body.
    Rec(&'k [&'k Expr<'k>], &'k Expr<'k>),
}

pub(crate) struct Branches<'k> {
    pub arms: &'k [&'k Expr<'k>],
    /// What the type checker knows of the scrutinee.
    pub scrutinee: Option<Scrutinee<'k>>,
}

impl<'k> Form<'k> {
    /// Visits the immediate parts, each with the number of binders that it is under.
    pub fn for_each_child(self, mut visit: impl FnMut(&'k Expr<'k>, usize)) {
        match self {
            Form::Var(_) | Form::Constant(_) | Form::Builtin(_) | Form::Error => {}
            Form::Lam(body) => visit(body, 1),
            Form::Delay(body) | Form::Force(body) => visit(body, 0),
            Form::Apply(function, argument) => {
                visit(function, 0);
                visit(argument, 0);
            }
            Form::Constr(_, fields) => fields.iter().for_each(|field| visit(field, 0)),
            Form::Case(scrutinee, branches) => {
                visit(scrutinee, 0);
                branches.arms.iter().for_each(|arm| visit(arm, 0));
            }
            Form::Let(right_side, body) => {
                visit(right_side, 0);
                visit(body, 1);
            }
            Form::Rec(members, body) => {
                members.iter().chain([&body]).for_each(|part| visit(part, members.len()));
            }
        }
    }

    /// Whether evaluating it only makes a closure.
    pub fn is_abstraction(self) -> bool {
        matches!(self, Form::Lam(_) | Form::Delay(_))
    }
}

impl Expr<'_> {
    pub fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// Adds the indices that point past the nearest `bound` binders, as seen from outside them.
    pub fn free_variables(&self, bound: usize, found: &mut Vec<usize>) {
        match self.form {
            Form::Var(index) => found.extend(index.checked_sub(bound)),
            form => descend(|| {
                form.for_each_child(|child, under| child.free_variables(bound + under, found));
            }),
        }
    }
}

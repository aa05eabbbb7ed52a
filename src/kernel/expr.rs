//! The one language that the rules speak: untyped Plutus Core with `let`, in de Bruijn indices.

use crate::ast::{Builtin, Constant, descend};
use crate::types::Scrutinee;
use hashbrown::HashMap;

/// How many nodes lie between the parts whose free variables are remembered. A smaller part needs
/// no check of the stack either.
const STRIDE: u32 = 64;

/// A node, which holds its parts side by side. It has three words, since writing to fresh memory is
/// half of the kernel's time.
#[derive(Clone, Copy)]
pub(crate) struct Expr<'k> {
    pub form: Form<'k>,
    /// The number of nodes. No rule depends on it.
    pub size: u32,
    /// Twice its number, plus one if it is generated.
    label: u32,
}

#[derive(Clone, Copy)]
pub(crate) enum Form<'k> {
    Var(usize),
    Lam(&'k Expr<'k>),
    /// A function and its argument.
    Apply(&'k [Expr<'k>; 2]),
    Delay(&'k Expr<'k>),
    Force(&'k Expr<'k>),
    Constant(&'k Constant<'k>),
    Builtin(Builtin),
    Error,
    Constr(&'k (u64, &'k [Expr<'k>])),
    Case(&'k (Expr<'k>, Branches<'k>)),
    /// A strict binding and its body.
    Let(&'k [Expr<'k>; 2]),
    Rec(&'k Group<'k>),
}

pub(crate) struct Branches<'k> {
    pub arms: &'k [Expr<'k>],
    /// What the type checker knows of the scrutinee.
    pub scrutinee: Option<Scrutinee<'k>>,
}

/// Functions and delays that see one another, the last at index 0, and a body.
pub(crate) struct Group<'k> {
    pub members: &'k [Expr<'k>],
    pub body: Expr<'k>,
}

impl<'k> Form<'k> {
    /// Visits the immediate parts, each with the number of binders that it is under.
    #[inline(always)]
    pub fn for_each_child(self, mut visit: impl FnMut(&'k Expr<'k>, usize)) {
        match self {
            Form::Var(_) | Form::Constant(_) | Form::Builtin(_) | Form::Error => {}
            Form::Lam(body) => visit(body, 1),
            Form::Delay(body) | Form::Force(body) => visit(body, 0),
            Form::Apply([function, argument]) => {
                visit(function, 0);
                visit(argument, 0);
            }
            Form::Constr((_, fields)) => fields.iter().for_each(|field| visit(field, 0)),
            Form::Case((scrutinee, branches)) => {
                visit(scrutinee, 0);
                branches.arms.iter().for_each(|arm| visit(arm, 0));
            }
            Form::Let([right_side, body]) => {
                visit(right_side, 0);
                visit(body, 1);
            }
            Form::Rec(Group { members, body }) => {
                members.iter().chain([body]).for_each(|part| visit(part, members.len()));
            }
        }
    }

    /// Whether evaluating it only makes a closure.
    pub fn is_abstraction(self) -> bool {
        matches!(self, Form::Lam(_) | Form::Delay(_))
    }
}

impl<'k> Expr<'k> {
    #[inline(always)]
    pub(super) fn new(form: Form<'k>, number: u32, generated: bool) -> Self {
        let mut size = 1_u32;
        form.for_each_child(|child, _| size = size.saturating_add(child.size));
        Expr { form, size, label: number << 1 | u32::from(generated) }
    }

    /// Its place among the nodes of both programs, for tables. No rule depends on it.
    pub fn number(&self) -> usize {
        (self.label >> 1) as usize
    }

    /// Whether it is part of a constructor or matcher, with a whole `let` for its origin. No rule
    /// depends on it.
    pub fn is_generated(&self) -> bool {
        self.label & 1 == 1
    }

    pub fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// Adds the indices that point past the nearest `bound` binders, as seen from outside them.
    /// `known` keeps those of some large parts, or nested functions would take quadratic time.
    pub fn free_variables(
        &self,
        bound: usize,
        found: &mut Vec<usize>,
        known: &mut HashMap<usize, Vec<usize>>,
    ) {
        if self.size < STRIDE {
            return self.few_free_variables(bound, found);
        }
        self.form.for_each_child(|child, under| {
            if child.size < STRIDE {
                return child.few_free_variables(bound + under, found);
            }
            if child.size / STRIDE == self.size / STRIDE {
                return descend(|| child.free_variables(bound + under, found, known));
            }
            if !known.contains_key(&child.address()) {
                let mut own = Vec::new();
                descend(|| child.free_variables(0, &mut own, known));
                own.sort_unstable();
                own.dedup();
                known.insert(child.address(), own);
            }
            let own = known[&child.address()].iter();
            found.extend(own.filter_map(|index| index.checked_sub(bound + under)));
        });
    }

    fn few_free_variables(&self, mut bound: usize, found: &mut Vec<usize>) {
        let mut code = self;
        loop {
            code = match code.form {
                Form::Var(index) if index >= bound => return found.push(index - bound),
                Form::Delay(body) | Form::Force(body) => body,
                Form::Lam(body) => {
                    bound += 1;
                    body
                }
                Form::Apply([function, argument]) => {
                    argument.few_free_variables(bound, found);
                    function
                }
                form => {
                    return form.for_each_child(|part, under| {
                        part.few_free_variables(bound + under, found)
                    });
                }
            };
        }
    }
}

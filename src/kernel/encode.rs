//! What constructors and matchers mean, in each style.
//!
//! A well-typed program cannot tell a datatype from either encoding of it. A derivation picks one
//! style for both sides, so a compiler's encoding is checked by running it against this one.

use super::erase::Maker;
use super::expr::{Branches, Expr, Form};
use super::subject::Inputs;
use crate::ast::DatatypeStyle;
use crate::ast::pir::Datatype;
use crate::types::Scrutinee;

impl<'k> Maker<'k, '_> {
    /// The closed code of each constructor, then of the matcher.
    pub(super) fn datatype(
        self,
        datatype: &Datatype<'_>,
        style: DatatypeStyle,
        inputs: Inputs,
    ) -> Vec<Expr<'k>> {
        let arities =
            datatype.constructors.iter().map(|constructor| constructor.ty.uncurry().0.len());
        let arities: &[usize] = self.bump.alloc_slice_fill_iter(arities);
        let constructors = (0..arities.len()).map(|tag| self.constructor(tag, arities, style));
        let codes = constructors.chain([self.matcher(arities, style, inputs)]);
        codes.map(|code| self.repeat(datatype.parameters.len(), Form::Delay, code)).collect()
    }

    /// `λx̄. constr i x̄`, or `λx̄. delay (λb̄. bᵢ x̄)`.
    fn constructor(self, tag: usize, arities: &[usize], style: DatatypeStyle) -> Expr<'k> {
        let (fields, arms) = (arities[tag], arities.len());
        let value = match style {
            DatatypeStyle::SumsOfProducts => {
                self.node(Form::Constr(self.bump.alloc((tag as u64, self.variables(fields, 0)))))
            }
            DatatypeStyle::Scott => {
                let arm = self.node(Form::Var(arms - 1 - tag));
                let apply =
                    |function, &field| self.node(Form::Apply(self.bump.alloc([function, field])));
                let call = self.variables(fields, arms).iter().fold(arm, apply);
                self.repeat(1, Form::Delay, self.repeat(arms, Form::Lam, call))
            }
        };
        self.repeat(fields, Form::Lam, value)
    }

    /// `λx. delay (λb̄. case x b̄)`, or `λx. x`.
    fn matcher(self, arities: &'k [usize], style: DatatypeStyle, inputs: Inputs) -> Expr<'k> {
        let count = arities.len();
        let body = match style {
            DatatypeStyle::SumsOfProducts => {
                let branches = Branches {
                    arms: self.variables(count, 0),
                    scrutinee: (inputs == Inputs::Typed).then_some(Scrutinee::Sum(arities)),
                };
                let case =
                    self.node(Form::Case(self.bump.alloc((self.node(Form::Var(count)), branches))));
                self.repeat(1, Form::Delay, self.repeat(count, Form::Lam, case))
            }
            DatatypeStyle::Scott => self.node(Form::Var(0)),
        };
        self.repeat(1, Form::Lam, body)
    }

    /// The `count` variables that were bound just outside the nearest `skipped`, outermost first.
    fn variables(self, count: usize, skipped: usize) -> &'k [Expr<'k>] {
        self.bump.alloc_slice_fill_iter(
            (0..count).rev().map(|index| self.node(Form::Var(skipped + index))),
        )
    }

    fn repeat(self, count: usize, wrap: fn(&'k Expr<'k>) -> Form<'k>, body: Expr<'k>) -> Expr<'k> {
        (0..count).fold(body, |body, _| self.node(wrap(self.bump.alloc(body))))
    }
}

//! Two delays that a lemma's calls may end by forcing.
//!
//! The lemma takes it for granted that forcing the one simulates forcing the other, and each use
//! proves that. So what follows a loop is proved outside it, with what the loop has checked.

use super::atom::Atom;
use super::lemma::variable;
use super::moves::Statement;
use super::sort::Sort;
use super::{Race, Simulator};
use crate::ast::Constant;
use crate::kernel::chain::Chain;
use crate::kernel::expr::{Expr, Form};
use crate::kernel::link::Refusal;
use crate::kernel::machine::{Frame, Op};
use crate::kernel::value::{Env, Value};

/// Forcing the second simulates forcing the first, if `checked` holds.
pub(crate) struct Sequel<'k> {
    pub delays: [Value<'k>; 2],
    pub checked: Option<(Atom, Sort)>,
    given: Option<Sort>,
    result: Option<Sort>,
}

impl<'k> Simulator<'k> {
    /// The value of a variable or a delay inside a call's body. The binders above it stand for `()`,
    /// so it depends only on the body's free variables.
    fn written(
        &mut self,
        (mut code, mut env): (&'k Expr<'k>, Env<'k>),
        path: &[usize],
    ) -> Option<Value<'k>> {
        let unit = self.kernel.constant(Constant::Unit);
        for &position in path {
            let mut children = Vec::new();
            code.form.for_each_child(|child, under| children.push((child, under)));
            self.kernel.steps += children.len();
            let &(child, under) = children.get(position)?;
            (code, env) = (child, (0..under).fold(env, |env, _| env.push(self.kernel.bump, unit)));
        }
        match code.form {
            Form::Var(index) => variable(env, index).ok(),
            Form::Delay(_) => Some(self.kernel.close(code, env, None, None)),
            _ => None,
        }
    }

    /// The sequel of two calls.
    pub(super) fn sequel(
        &mut self,
        calls: [(&'k Expr<'k>, Env<'k>); 2],
        (paths, checked): (&[Vec<usize>; 2], Option<(usize, Sort)>),
        &Statement { given, result, .. }: &Statement,
    ) -> Result<Sequel<'k>, Refusal> {
        let [first, second] = [0, 1].map(|side| self.written(calls[side], &paths[side]));
        let delays = first.zip(second).ok_or(Refusal::Inapplicable)?.into();
        let checked = match checked {
            Some((place, sort)) => {
                // A use says nothing of a variable that the body does not have.
                let is_free = self.kernel.identities.free_in(calls[0].0).contains(&place);
                let atom = self.atom(variable(calls[0].1, place)?).filter(|_| is_free);
                Some((atom.ok_or(Refusal::Inapplicable)?, sort))
            }
            None => None,
        };
        Ok(Sequel { delays, checked, given, result })
    }

    /// The goal that proves a sequel where a lemma is used.
    pub(super) fn go_on(&mut self, race: &Race<'k>, sequel: &Sequel<'k>) -> Race<'k> {
        let mut rest = Race { given: sequel.given, result: sequel.result, ..*race };
        for (side, delay) in rest.sides.iter_mut().zip(sequel.delays) {
            let force = Chain::EMPTY.push(self.kernel.bump, (Frame::Force, side.1));
            *side = self.kernel.resume(delay, force, side.1);
        }
        match sequel.checked {
            Some((atom, sort)) => rest.knowing(self.suppose(race.facts, atom, sort)),
            None => rest,
        }
    }

    /// Both sides end by forcing the delays of the goal's sequel.
    pub(super) fn leave(&mut self, race: &Race<'k>) -> Result<(), Refusal> {
        let (Some(sequel), [Op::Call((first, None)), Op::Call((second, None))]) =
            (race.sequel, race.last()?)
        else {
            return Err(Refusal::Inapplicable);
        };
        if !self.are_identical(first, sequel.delays[0])
            || !self.are_identical(second, sequel.delays[1])
        {
            return Err(Refusal::DifferentValues);
        }
        let fits = self.suffices(race, [sequel.given, sequel.result])
            && sequel.checked.is_none_or(|(atom, sort)| self.holds(race.facts, atom, sort));
        fits.then_some(()).ok_or(Refusal::Unknown)
    }
}

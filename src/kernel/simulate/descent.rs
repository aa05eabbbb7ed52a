//! That a call of the follower's returns, although the leader makes none like it.
//!
//! The call is run on an unknown constant. Inside, it may call itself only on what is left of that
//! constant once a list has been taken apart, so this is induction on the number of items in it.

use super::atom::{Atom, Term};
use super::facts::Fact;
use super::lemma::{Pattern, variable};
use super::moves::{Ending, Move, Role};
use super::sort::{Head, Sort};
use super::{Race, Simulator, Task};
use crate::kernel::chain::Chain;
use crate::kernel::link::Refusal;
use crate::kernel::machine::State;
use crate::kernel::value::Env;

/// The hypothesis of an induction.
pub(crate) struct Descent<'k> {
    ending: Ending,
    pattern: Pattern<'k>,
    /// It holds for constants that are smaller than this.
    measure: Atom,
}

impl<'k> Simulator<'k> {
    /// The premises of a move in a goal that the follower ends.
    pub(super) fn end(
        &mut self,
        mut race: Race<'k>,
        descent: &'k Descent<'k>,
        chosen: &Move,
        out: &mut Vec<Task<'k>>,
    ) -> Result<(), Refusal> {
        let rest = match (chosen, race.sides[1].0) {
            (&Move::Run(Role::Follower, count), _) => {
                self.run(&mut race, Role::Follower, count)?;
                vec![race]
            }
            (Move::Split(Role::Follower), _) => self.split(&race, Role::Follower)?,
            (&Move::Descend(ending), _) => vec![self.descend(race, ending, out)?],
            (Move::Recur, _) => vec![self.recur(race, descent)?],
            (Move::Finish, State::Returned(value)) => {
                let atom = self.operand(race.facts, value);
                let fits = atom.is_some_and(|it| self.holds(race.facts, it, descent.ending.result));
                return fits.then_some(()).ok_or(Refusal::Unknown);
            }
            _ => return Err(Refusal::Inapplicable),
        };
        out.extend(rest.into_iter().map(|race| Task::Ends(race, descent)));
        Ok(())
    }

    /// Appends the goal of the induction, and gives what follows the call.
    pub(super) fn descend(
        &mut self,
        race: Race<'k>,
        ending: Ending,
        out: &mut Vec<Task<'k>>,
    ) -> Result<Race<'k>, Refusal> {
        let (bump, call) = (self.kernel.bump, self.called(&race, Role::Follower)?);
        self.measured(&race, call.1, ending)?;
        let (mut inner, measure) = (race, self.unknown());
        let (env, pattern) = self.generalise(call, &[(ending.place, measure)])?;
        let start = self.kernel.compute(call.0, env, Chain::EMPTY);
        (inner.sides[1], inner.facts) =
            (start, race.facts.with(bump, measure, Fact::Has(ending.sort)));
        out.push(Task::Ends(inner, bump.alloc(Descent { ending, pattern, measure })));
        self.after_call(race, ending.result)
    }

    fn recur(&mut self, race: Race<'k>, descent: &Descent<'k>) -> Result<Race<'k>, Refusal> {
        let call = self.called(&race, Role::Follower)?;
        self.check_pattern(descent.pattern, call)?;
        let (mut atom, mut is_smaller) = (self.measured(&race, call.1, descent.ending)?, false);
        while let Term::Part(head, _, whole) = self.term(atom) {
            self.kernel.steps += 1;
            (atom, is_smaller) = (whole, is_smaller || head == Head::Cons);
        }
        if !is_smaller || atom != descent.measure {
            return Err(Refusal::DifferentValues);
        }
        self.after_call(race, descent.ending.result)
    }

    /// The atom at the place, which must have the sort.
    fn measured(&mut self, race: &Race<'k>, env: Env<'k>, ending: Ending) -> Result<Atom, Refusal> {
        let atom = self.operand(race.facts, variable(env, ending.place)?);
        atom.filter(|&it| self.holds(race.facts, it, ending.sort)).ok_or(Refusal::Unknown)
    }

    /// The follower goes on with an unknown constant of this sort.
    fn after_call(&mut self, mut race: Race<'k>, sort: Sort) -> Result<Race<'k>, Refusal> {
        let ((_, stack), result) = (race.waiting(Role::Follower)?, self.unknown());
        race.facts = race.facts.with(self.kernel.bump, result, Fact::Has(sort));
        race.sides[1] = self.kernel.resume(self.value(result), stack, race.sites()[1]);
        Ok(race)
    }
}

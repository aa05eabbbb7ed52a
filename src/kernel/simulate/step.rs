//! One side's next operation.
//!
//! The leader is supposed to return, so what its operation needs becomes a fact. For the follower
//! it must be one already.

use super::atom::{Atom, Term};
use super::builtins::Lowered;
use super::facts::Facts;
use super::moves::Role;
use super::sort::{Head, Node, Sort};
use super::{Race, Simulator};
use crate::ast::{Builtin, Constant, Integer};
use crate::kernel::expr::Expr;
use crate::kernel::link::{Reduction, Refusal};
use crate::kernel::machine::{Frame, Located, Op, Stack, State};
use crate::kernel::value::{Content, Value};

/// What an operation that chooses does next.
#[derive(Clone, Copy)]
enum Next<'k> {
    Give(Value<'k>),
    /// A branch of the `case`, on the parts of a constant with this head.
    Arm(usize, Option<Head>),
    /// `dropList` with this count, on the tail.
    Drop(i64),
}

/// The atom that an operation inspects, and what it does for each sort. For any other it fails.
pub(crate) struct Choice<'k> {
    pub atom: Atom,
    cases: Vec<(Sort, Next<'k>)>,
}

impl<'k> Race<'k> {
    pub fn waiting(&self, role: Role) -> Result<(Op<'k>, Stack<'k>), Refusal> {
        match self.sides[role as usize].0 {
            State::Waiting(op, stack) => Ok((op, stack)),
            _ => Err(Refusal::Inapplicable),
        }
    }

    pub fn sites(&self) -> [&'k Expr<'k>; 2] {
        self.sides.map(|(_, site)| site)
    }

    /// With these facts; or with a leader that has failed, if they are contradictory.
    pub(super) fn knowing(mut self, facts: Option<Facts<'k>>) -> Self {
        match facts {
            Some(facts) => self.facts = facts,
            None => self.sides[0].0 = State::Failed,
        }
        self
    }
}

impl<'k> Simulator<'k> {
    pub(super) fn run(
        &mut self,
        race: &mut Race<'k>,
        role: Role,
        count: usize,
    ) -> Result<(), Refusal> {
        (0..count).try_for_each(|_| self.check_limits().and_then(|()| self.step(race, role)))
    }

    /// Runs one operation, or leaves `race` and refuses.
    pub fn step(&mut self, race: &mut Race<'k>, role: Role) -> Result<(), Refusal> {
        let ((op, stack), site) = (race.waiting(role)?, race.sites()[role as usize]);
        self.kernel.steps += 1;
        let failed = (State::Failed, site);
        race.sides[role as usize] = match (op, self.choice(race.facts, op)) {
            (_, Some(Choice { atom, cases })) => {
                let taken = cases.into_iter().find(|&(sort, _)| self.holds(race.facts, atom, sort));
                self.take_case((op, stack), site, atom, taken.ok_or(Refusal::Unknown)?.1)
            }
            (Op::Call(_), _) => {
                self.kernel.reduce_alone(race.sides[role as usize], Reduction::Beta)?
            }
            (Op::Case(..), _) => {
                self.kernel.reduce_alone(race.sides[role as usize], Reduction::Select(None))?
            }
            (Op::Builtin(..), _) if !op.is_first_order() => failed,
            (Op::Builtin(builtin, values), _) => {
                let atoms: Option<Vec<_>> =
                    values.iter().map(|&value| self.operand(race.facts, value)).collect();
                match atoms.and_then(|atoms| self.lower(race.facts, builtin, &atoms)) {
                    Some(lowered) => match self.establish(race.facts, role, &lowered)? {
                        Some(facts) => {
                            race.facts = facts;
                            self.kernel.resume(self.value(lowered.result), stack, site)
                        }
                        None if role == Role::Leader => failed,
                        None => return Err(Refusal::Unknown),
                    },
                    None => failed,
                }
            }
        };
        Ok(())
    }

    /// The facts once a builtin has succeeded, or `None` if it cannot.
    fn establish(
        &mut self,
        mut facts: Facts<'k>,
        role: Role,
        lowered: &Lowered,
    ) -> Result<Option<Facts<'k>>, Refusal> {
        let may_suppose =
            |is_certain| (role == Role::Leader || is_certain).then_some(()).ok_or(Refusal::Unknown);
        for &(atom, sort) in lowered.needs.iter().chain([&(lowered.result, Sort::ANY)]) {
            // More may be known of the parts of something than when it was first made.
            let is_known = self.sort(facts, atom).is_some();
            if !is_known || matches!(self.term(atom), Term::Make(..)) {
                let (expected, is_certain) = self.expected(facts, atom);
                may_suppose(is_known || is_certain)?;
                let Some(more) = self.suppose(facts, atom, expected) else { return Ok(None) };
                facts = more;
            }
            if !self.holds(facts, atom, sort) {
                may_suppose(false)?;
                let Some(more) = self.suppose(facts, atom, sort) else { return Ok(None) };
                facts = more;
            }
        }
        Ok(Some(facts))
    }

    /// One premise for each case that the facts allow. The follower must be known to have one.
    pub(super) fn split(&mut self, race: &Race<'k>, role: Role) -> Result<Vec<Race<'k>>, Refusal> {
        let (waiting, site) = (race.waiting(role)?, race.sites()[role as usize]);
        let Choice { atom, cases } =
            self.choice(race.facts, waiting.0).ok_or(Refusal::Inapplicable)?;
        let covered = self.sorts.any_of(&cases.iter().map(|it| it.0).collect::<Vec<_>>());
        if role == Role::Follower && !self.holds(race.facts, atom, covered) {
            return Err(Refusal::Unknown);
        }
        let mut out = Vec::new();
        for (sort, next) in cases {
            if let Some(facts) = self.suppose(race.facts, atom, sort) {
                let mut case = Race { facts, ..*race };
                case.sides[role as usize] = self.take_case(waiting, site, atom, next);
                out.push(case);
            }
        }
        Ok(out)
    }

    /// `None` unless the operation chooses by an atom. A `case` also takes a `constr`, so its atom
    /// must be known to be a constant.
    pub fn choice(&mut self, facts: Facts<'k>, op: Op<'k>) -> Option<Choice<'k>> {
        use Builtin::*;
        let (builtin, values) = match op {
            Op::Call(_) => return None,
            Op::Case(value, (branches, _)) => {
                let atom = self.operand(facts, value)?;
                self.sort(facts, atom)?;
                return Some(Choice { atom, cases: self.arms(branches.arms.len()) });
            }
            Op::Builtin(builtin, values) => (builtin, values),
        };
        let sorts = &mut self.sorts;
        let passed = match builtin {
            IfThenElse => vec![sorts.headed(Head::True), sorts.headed(Head::False)],
            ChooseUnit => vec![sorts.headed(Head::Unit)],
            Trace => vec![sorts.headed(Head::Text)],
            ChooseList => vec![sorts.nil(), sorts.headed(Head::Cons)],
            ChooseData => sorts.data_forms().to_vec(),
            DropList => {
                let Content::Constant(&Constant::Integer(Integer::Small(count @ 0..))) =
                    values[0].content()
                else {
                    return None;
                };
                let (nil, cons) = (sorts.nil(), sorts.headed(Head::Cons));
                let atom = self.operand(facts, values[1])?;
                let list = Next::Give(self.value(atom));
                let cases = match count {
                    0 => vec![(self.sorts.any_of(&[nil, cons]), list)],
                    _ => vec![(nil, list), (cons, Next::Drop(count - 1))],
                };
                return Some(Choice { atom, cases });
            }
            _ => return None,
        };
        let cases = passed.into_iter().zip(values[1..].iter().map(|&it| Next::Give(it))).collect();
        Some(Choice { atom: self.operand(facts, values[0])?, cases })
    }

    fn arms(&mut self, count: usize) -> Vec<(Sort, Next<'k>)> {
        self.kernel.steps += count;
        let sorts = &mut self.sorts;
        let mut arm = |arm, head| (sorts.headed(head), Next::Arm(arm, Some(head)));
        let mut cases = match count {
            1 => [Head::Unit, Head::False, Head::Cons, Head::Pair].map(|it| arm(0, it)).to_vec(),
            2 => vec![arm(0, Head::False), arm(1, Head::True), arm(0, Head::Cons)],
            _ => Vec::new(),
        };
        if count == 2 {
            cases.insert(0, (sorts.nil(), Next::Arm(1, None)));
        }
        let tags = (0..count).zip(0..);
        cases.extend(tags.map(|(arm, tag)| (sorts.add(Node::Exactly(tag)), Next::Arm(arm, None))));
        cases
    }

    fn take_case(
        &mut self,
        (op, mut stack): (Op<'k>, Stack<'k>),
        site: &'k Expr<'k>,
        atom: Atom,
        next: Next<'k>,
    ) -> Located<'k> {
        match (next, op) {
            (Next::Give(value), _) => self.kernel.resume(value, stack, site),
            (Next::Arm(arm, head), Op::Case(_, &(branches, env))) => {
                for (head, at) in
                    head.iter().flat_map(|&it| (0..it.parts()).rev().map(move |at| (it, at)))
                {
                    let field = self.part(head, at, atom);
                    stack = stack.push(self.kernel.bump, (Frame::Field(self.value(field)), site));
                }
                self.kernel.compute(&branches.arms[arm], env, stack)
            }
            (Next::Drop(count), _) => {
                let count = self.literal(Constant::Integer(Integer::Small(count)));
                let arguments = [count, self.part(Head::Cons, 1, atom)].map(|it| self.value(it));
                let op = Op::Builtin(Builtin::DropList, self.kernel.bump.alloc(arguments));
                (State::Waiting(op, stack), site)
            }
            (Next::Arm(..), _) => unreachable!("only a `case` has arms"),
        }
    }
}

//! What to try when the two sides are at operations that do not pair.

use super::prover::{Next, Prover, Stuck, is_symbol};
use super::recipe::Moves;
use crate::ast::Builtin;
use crate::kernel::{
    Content, Fact, Frame, Goal, Link, Op, Reduction, Rule, Run, Side, Stack, Value,
};

/// How many operations the sides may be out of step by.
const MAX_DEBTS: usize = 256;

/// How far into a stack to look for the frames that a pass moved into the branches.
const MAX_MOVED_FRAMES: usize = 64;

impl<'k> Prover<'k> {
    /// Tries the moves in order of how little they give up. `compared` says that the operations
    /// are of one kind, and their operands did not relate.
    pub fn rearrange(&mut self, run: &Run<'k>, compared: bool) -> Option<Next<'k>> {
        let inspected = Side::BOTH.map(|side| Some(run.waiting(side).ok()?.0.inspects()?.0));
        let same_choice = matches!(inspected, [Some(v), Some(w)] if v.is(w));
        // With the same frames around them, a split would only meet the same difference again.
        let hopeless = same_choice && compared && has_same_frames(run);
        (self.commute(run, compared))
            .or_else(|| {
                self.either_side(|p, side| p.reduce(run, side, Reduction::Cancel).map(Some))
            })
            .or_else(|| {
                self.either_side(|p, side| p.reduce(run, side, Reduction::DropTrace).map(Some))
            })
            .or_else(|| self.either_side(|p, side| p.reuse_related(run, side).map(Some)))
            .or_else(|| self.either_side(|p, side| p.reuse_commuted(run, side).map(Some)))
            .or_else(|| {
                (same_choice && !hopeless)
                    .then(|| self.split_somewhere(run, Side::Before, compared))?
            })
            .or_else(|| self.run_argument_ahead(run))
            .or_else(|| match self.effort.moves_early {
                Moves::Nothing => None,
                Moves::Builtins => self.go_ahead(run, is_first_order_builtin),
                Moves::Everything => {
                    self.unfold_pure(run).map(Some).or_else(|| self.go_ahead(run, |_| true))
                }
            })
            .or_else(|| self.unfold(run).map(Some))
            .or_else(|| {
                (!same_choice)
                    .then(|| self.either_side(|p, side| p.split_somewhere(run, side, false)))?
            })
            .or_else(|| self.go_ahead(run, |_| true))
    }

    fn either_side(
        &mut self,
        mut tactic: impl FnMut(&mut Self, Side) -> Option<Next<'k>>,
    ) -> Option<Next<'k>> {
        Side::BOTH.into_iter().find_map(|side| tactic(self, side))
    }

    fn commute(&mut self, run: &Run<'k>, compared: bool) -> Option<Next<'k>> {
        let mark = self.lemmas.mark();
        let swapped = compared.then(|| self.reduce(run, Side::Before, Reduction::Commute))??;
        self.attempt(Goal::Run(swapped), Link::Step, true)
            .inspect_err(|_| self.lemmas.abandon(mark))
            .ok()
    }

    /// Repeats or repays an operation on the very same first-order values. Both sides always do,
    /// so that equal results have one symbol however the pass shared them.
    pub fn reuse_identical(&mut self, run: &Run<'k>, side: Side, op: Op<'k>) -> Option<Run<'k>> {
        if !self.effort.remembers || !self.kernel.is_movable(op) || !is_first_order(op) {
            return None;
        }
        self.reuse(run, side, self.facts.like(op, run.known.facts))
    }

    fn reuse_related(&mut self, run: &Run<'k>, side: Side) -> Option<Run<'k>> {
        let (op, _) = run
            .waiting(side)
            .ok()
            .filter(|&(op, _)| self.effort.remembers && self.kernel.is_movable(op))?;
        let mut facts: Vec<_> =
            run.debts.iter().filter(|debt| debt.debtor == side).map(|debt| debt.fact).collect();
        facts.extend(self.facts.like(op, run.known.facts));
        if self.effort.hoists && side == Side::Before {
            facts.extend(self.facts.hoisted(run.known.facts, run.known.inherited));
        }
        self.reuse(run, side, facts)
    }

    pub fn may_hoist(&self, before: Op<'k>, after: Op<'k>) -> bool {
        let logs = matches!(after, Op::Builtin(Builtin::Trace, _));
        !logs && self.kernel.is_movable(after) && may_relate(before, after)
    }

    /// Pairs the two operations as a debt that is paid at once.
    pub fn hoist(&mut self, run: &Run<'k>, before: Op<'k>) -> Result<Next<'k>, Option<Stuck<'k>>> {
        let (mark, fact) = (self.lemmas.mark(), run.known.facts.len());
        let ahead = self.attempt(Goal::Run(*run), Link::Ahead(Side::After), true)?.ok_or(None)?;
        let paid = self.attempt(Goal::Run(ahead), Link::Reuse(Side::Before, fact), true);
        match paid {
            Ok(_) => self.facts.note_operation(before, ahead.known.facts),
            Err(_) => self.lemmas.abandon(mark),
        }
        paid
    }

    fn reuse_commuted(&mut self, run: &Run<'k>, side: Side) -> Option<Run<'k>> {
        let mark = self.lemmas.mark();
        let swapped = self.reduce(run, side, Reduction::Commute)?;
        let reused = self.reuse_related(&swapped, side);
        if reused.is_none() {
            self.lemmas.abandon(mark);
        }
        reused
    }

    fn reuse(&mut self, run: &Run<'k>, side: Side, facts: Vec<usize>) -> Option<Run<'k>> {
        let repeats = self.may(Rule::Share);
        let owed = |fact| run.debts.iter().any(|debt| (debt.debtor, debt.fact) == (side, fact));
        let (op, _) = run.waiting(side).ok()?;
        let may_fit = |fact| match run.known.facts.get(fact) {
            Some((Fact::Done(ops, _), _)) => {
                ops.into_iter().flatten().any(|done| may_relate(done, op))
            }
            _ => false,
        };
        let mut allowed =
            facts.into_iter().filter(|&fact| may_fit(fact) && (repeats || owed(fact)));
        allowed
            .find_map(|fact| self.attempt(Goal::Run(*run), Link::Reuse(side, fact), true).ok()?)
    }

    /// `case (constr 0 [a, b]) [f]` runs its arguments before any call of `f`, where `f a b` would not.
    fn run_argument_ahead(&mut self, run: &Run<'k>) -> Option<Next<'k>> {
        if !self.effort.hoists || run.debts.len() >= MAX_DEBTS {
            return None;
        }
        let [_, stack] = stacks(run);
        let mut pairs = stack.iter().take(MAX_MOVED_FRAMES).zip(stack.iter().skip(1));
        let is_argument = pairs.any(|((inner, _), (outer, _))| {
            matches!((inner, outer), (Frame::Constr(..), Frame::Case(it, _)) if it.arms.len() == 1)
        });
        is_argument.then(|| self.attempt(Goal::Run(*run), Link::Ahead(Side::After), true).ok())?
    }

    /// The side that owes more goes first: it is the one held up by something that the other has
    /// not reached.
    fn go_ahead(&mut self, run: &Run<'k>, wanted: fn(Op<'k>) -> bool) -> Option<Next<'k>> {
        self.met_debt_limit |= run.debts.len() >= MAX_DEBTS;
        if !(self.effort.remembers && self.may(Rule::Reorder)) || run.debts.len() >= MAX_DEBTS {
            return None;
        }
        let owed_by_after = run.debts.iter().filter(|debt| debt.debtor == Side::After).count();
        let first = if self.effort.hoists || 2 * owed_by_after >= run.debts.len() {
            Side::After
        } else {
            Side::Before
        };
        let mut sides = [first, first.other()]
            .into_iter()
            .filter(|&side| run.waiting(side).is_ok_and(|(op, _)| wanted(op)));
        let next =
            sides.find_map(|side| self.attempt(Goal::Run(*run), Link::Ahead(side), true).ok())?;
        self.facts.note_hoisted(next.filter(|_| self.effort.hoists).map(|next| next.known.facts));
        Some(next)
    }

    pub fn split(
        &mut self,
        run: &Run<'k>,
        side: Side,
        frames: [usize; 2],
    ) -> Result<Next<'k>, Option<Stuck<'k>>> {
        let depths = stacks(run).map(Stack::len);
        let frames = if self.effort.joins { frames } else { depths };
        self.attempt(
            Goal::Run(*run),
            Link::Split(side, frames),
            frames[0] < depths[0] || frames[1] < depths[1],
        )
    }

    /// Guesses where the branches of the two sides join again, and last of all that they never do.
    fn split_somewhere(&mut self, run: &Run<'k>, side: Side, skip_empty: bool) -> Option<Next<'k>> {
        let (inspected, _) = run.waiting(side).ok()?.0.inspects()?;
        if !self.may(Rule::Split) || !is_symbol(inspected) {
            return None;
        }
        let depths = stacks(run).map(Stack::len);
        let consumers = stacks(run).map(|stack| {
            stack.iter().take(MAX_MOVED_FRAMES).take_while(|(frame, _)| consumes(frame)).count()
        });
        let excess = |[m, n]: [usize; 2]| [m.saturating_sub(n), n.saturating_sub(m)];
        let guesses = [
            excess(consumers),
            consumers,
            excess(depths),
            excess(depths).map(|frames| frames + 1),
            depths,
        ];
        let mut tried = if skip_empty && depths != [0, 0] { vec![[0, 0]] } else { Vec::new() };
        guesses.into_iter().find_map(|guess| {
            let frames = [guess[0].min(depths[0]), guess[1].min(depths[1])];
            if tried.contains(&frames) || self.spent() || !self.effort.joins && frames != depths {
                return None;
            }
            tried.push(frames);
            self.split(run, side, frames).ok()
        })
    }
}

fn stacks<'k>(run: &Run<'k>) -> [Stack<'k>; 2] {
    Side::BOTH.map(|side| run.waiting(side).map_or(Stack::EMPTY, |(_, stack)| stack))
}

/// Whether the frame calls or inspects the value, and does not merely keep it.
fn consumes(frame: &Frame<'_>) -> bool {
    matches!(frame, Frame::Force | Frame::Argument(..) | Frame::Field(_) | Frame::Case(..))
}

fn has_same_frames(run: &Run<'_>) -> bool {
    let [before, after] = stacks(run);
    let kind = |(frame, _): (Frame, _)| {
        (consumes(&frame), matches!(frame, Frame::Force), matches!(frame, Frame::Case(..)))
    };
    before.len() == after.len()
        && before
            .iter()
            .take(MAX_MOVED_FRAMES)
            .map(kind)
            .eq(after.iter().take(MAX_MOVED_FRAMES).map(kind))
}

fn is_plain(value: &Value<'_>) -> bool {
    matches!(value.content(), Content::Symbol | Content::Constant(_))
}

/// False if two operations differ at a glance. That spares the kernel a copy of the debts.
fn may_relate<'k>(a: Op<'k>, b: Op<'k>) -> bool {
    let fit = |(v, w): (&Value<'k>, &Value<'k>)| !(is_plain(v) && is_plain(w)) || v.is(*w);
    match (a, b) {
        (Op::Call((f, v)), Op::Call((g, w))) => {
            v.is_some() == w.is_some() && fit((&f, &g)) && v.iter().zip(&w).all(fit)
        }
        (Op::Builtin(f, v), Op::Builtin(g, w)) => f == g && v.iter().zip(w).all(fit),
        (Op::Case(v, ..), Op::Case(w, ..)) => fit((&v, &w)),
        _ => false,
    }
}

fn is_first_order(op: Op<'_>) -> bool {
    match op {
        Op::Call((function, argument)) => is_plain(&function) && argument.iter().all(is_plain),
        Op::Builtin(_, arguments) => arguments.iter().all(is_plain),
        Op::Case(..) => false,
    }
}

/// A builtin that chooses among its arguments may have been a `case`, or a choice of delays.
fn is_first_order_builtin(op: Op<'_>) -> bool {
    matches!(op, Op::Builtin(builtin, arguments) if builtin.forces() == 0 || arguments.len() <= 2)
        && is_first_order(op)
}

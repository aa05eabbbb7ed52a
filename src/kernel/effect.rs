//! The rules that pair the two sides' operations. `σ` is a fresh symbol.
//!
//! ```text
//! o ≈ p    Γ, σ = (o, p) ⊢ E[σ] ≈ F[σ]          Γ, σ = (o, –), the other side owes σ ⊢ E[σ] ≈ t
//! ──────────────────────────────────── Step     ─────────────────────────────────────────────── Ahead
//!           Γ ⊢ E[o] ≈ F[p]                                    Γ ⊢ E[o] ≈ t
//!
//! σ = (o, _) ∈ Γ    o ≈ p    Γ, σ is paid ⊢ s ≈ F[σ]
//! ────────────────────────────────────────────────── Reuse
//!                   Γ ⊢ s ≈ F[p]
//! ```

use super::chain::Chain;
use super::goal::{Debt, Fact, Goal, Kernel, Knowledge, Run, Safety};
use super::link::{Refusal, Side};
use super::machine::{Op, Stack};
use super::relate::call_parts;
use super::value::{Content, Value};
use crate::ast::Builtin;

impl<'k> Op<'k> {
    /// Whether it is the same call or builtin, on the same values.
    pub fn is(self, other: Self) -> bool {
        match (self, other) {
            (Op::Call(a), Op::Call(b)) => {
                call_parts(a, b).is_some_and(|mut parts| parts.all(|[v, w]| v.is(w)))
            }
            (Op::Builtin(f, v), Op::Builtin(g, w)) => {
                f == g && v.iter().zip(w).all(|(v, w)| v.is(*w))
            }
            _ => false,
        }
    }
}

impl<'k> Kernel<'k> {
    pub(super) fn step(&mut self, run: &Run<'k>, out: &mut Vec<Goal<'k>>) -> Result<(), Refusal> {
        let [(before, _), (after, _)] = self.both_waiting(run)?;
        let mut next = *run;
        let results = match (before, after) {
            (Op::Builtin(Builtin::Trace, &[m, v]), Op::Builtin(Builtin::Trace, &[n, w])) => {
                out.push(run.values([m, n]));
                [v, w]
            }
            _ => {
                self.operands(run, [before, after], out)?;
                let result = self.symbol();
                next.known = self.learn(run.known, Fact::Done([Some(before), Some(after)], result));
                [result; 2]
            }
        };
        self.go_on(next, results, out)
    }

    /// Two calls of closures give related results if the calls themselves are related.
    pub(super) fn thunks(&mut self, run: &Run<'k>, out: &mut Vec<Goal<'k>>) -> Result<(), Refusal> {
        let [(Op::Call(before), _), (Op::Call(after), _)] = self.both_waiting(run)? else {
            return Err(Refusal::Inapplicable);
        };
        before.0.closure().and(after.0.closure()).ok_or(Refusal::Inapplicable)?;
        let calls = [before, after].map(|call| self.value(Content::Call(self.bump.alloc(call))));
        out.push(run.values(calls));
        let result = self.symbol();
        self.go_on(*run, [result; 2], out)
    }

    pub(super) fn ahead(
        &mut self,
        run: &Run<'k>,
        side: Side,
        out: &mut Vec<Goal<'k>>,
    ) -> Result<(), Refusal> {
        let (op, stack) = self.movable(run, side)?;
        let (result, site) = (self.symbol(), run.sites()[side as usize]);
        let debt = Debt { debtor: side.other(), fact: run.known.facts.len(), site };
        self.steps += run.debts.len();
        let mut next = *run;
        next.debts = self.bump.alloc_slice_copy(&[run.debts, &[debt]].concat());
        next.known = self
            .learn(run.known, Fact::Done(Side::BOTH.map(|s| (s == side).then_some(op)), result));
        next.sides[side as usize] = self.resume(result, stack, site);
        out.push(Goal::Run(next));
        Ok(())
    }

    pub(super) fn reuse(
        &mut self,
        run: &Run<'k>,
        side: Side,
        fact: usize,
        out: &mut Vec<Goal<'k>>,
    ) -> Result<(), Refusal> {
        let (op, stack) = self.movable(run, side)?;
        let Fact::Done(ops, result) = run.fact(fact)? else { return Err(Refusal::NoSuchFact) };
        let (own, others) = (ops[side as usize], ops[side.other() as usize]);
        let repeats = |earlier: Option<Op<'k>>| earlier.is_some_and(|earlier| earlier.is(op));
        let mut next = *run;
        // An untyped Split has a case that fails, which can stand for a result that never comes. A
        // typed one has none, so out of turn the facts since the debt must not be used.
        let suspect = (run.older_debt(self.observe, side, op, fact))
            .filter(|_| self.safety[side.other() as usize] == Safety::Typed);
        if own.is_some() && !repeats(own) && !op.is_first_order() {
            if suspect.is_some() {
                return Err(Refusal::Owed);
            }
            next.known = self.copy(run.known, side, fact)?;
        }
        if !(repeats(own) || op.is_silent() && repeats(others)) {
            let others = others.ok_or(Refusal::NoSuchFact)?;
            // Relating the operands may not use this fact or a later one: until it is paid for, the
            // operation that the other side did ahead is not known to return. That also hides what
            // is being assumed about any function entered since, for its proof has kept this fact.
            let facts = run.known.facts.prefix(suspect.unwrap_or(fact));
            let known = Knowledge { facts, ..run.known };
            let ops = if side == Side::Before { [op, others] } else { [others, op] };
            self.operands(&Run { known, ..*run }, ops, out)?;
        }
        if let Some(paid) =
            run.debts.iter().position(|debt| (debt.debtor, debt.fact) == (side, fact))
        {
            next.debts =
                self.bump.alloc_slice_copy(&[&run.debts[..paid], &run.debts[paid + 1..]].concat());
        }
        next.sides[side as usize] = self.resume(result, stack, run.sites()[side as usize]);
        out.push(Goal::Run(next));
        Ok(())
    }

    /// Lets `side` take a symbol for a second result of its own. If both sides did, their second
    /// results would be related only through their first ones; and for functions that chain may
    /// pass through the very goal that is being proved.
    fn copy(
        &mut self,
        known: Knowledge<'k>,
        side: Side,
        fact: usize,
    ) -> Result<Knowledge<'k>, Refusal> {
        self.steps += known.copied.len();
        if fact < known.inherited || known.copied.iter().any(|copy| copy == (side.other(), fact)) {
            return Err(Refusal::NoSuchFact);
        }
        Ok(Knowledge { copied: known.copied.push(self.bump, (side, fact)), ..known })
    }

    fn movable(&self, run: &Run<'k>, side: Side) -> Result<(Op<'k>, Stack<'k>), Refusal> {
        Some(run.waiting(side)?).filter(|&(op, _)| self.is_movable(op)).ok_or(Refusal::Observable)
    }

    /// A side that owes something may fail later than the other, so until it has paid neither may
    /// do what could be observed.
    fn both_waiting(&self, run: &Run<'k>) -> Result<[(Op<'k>, Stack<'k>); 2], Refusal> {
        let both = [run.waiting(Side::Before)?, run.waiting(Side::After)?];
        let unobserved = both.iter().all(|&(op, _)| self.is_movable(op));
        (run.debts.is_empty() || unobserved).then_some(both).ok_or(Refusal::Owed)
    }

    /// The premises of `o ≈ p`.
    fn operands(
        &mut self,
        run: &Run<'k>,
        ops: [Op<'k>; 2],
        out: &mut Vec<Goal<'k>>,
    ) -> Result<(), Refusal> {
        match ops {
            [Op::Call(before), Op::Call(after)] => {
                let parts = call_parts(before, after).ok_or(Refusal::DifferentOperations)?;
                out.extend(parts.map(|pair| run.values(pair)));
            }
            [Op::Builtin(f, v), Op::Builtin(g, w)] if f == g => {
                out.extend(v.iter().zip(w).map(|(&v, &w)| run.values([v, w])));
            }
            [Op::Case(v, &(s, before)), Op::Case(w, &(t, after))]
                if s.arms.len() == t.arms.len() =>
            {
                out.push(run.values([v, w]));
                for (s, t) in s.arms.iter().zip(t.arms) {
                    let sides = [
                        self.compute(s, before, Chain::EMPTY),
                        self.compute(t, after, Chain::EMPTY),
                    ];
                    out.push(Goal::Run(Run { sides, known: run.known, debts: &[] }));
                }
            }
            _ => return Err(Refusal::DifferentOperations),
        }
        Ok(())
    }

    fn go_on(
        &mut self,
        mut run: Run<'k>,
        results: [Value<'k>; 2],
        out: &mut Vec<Goal<'k>>,
    ) -> Result<(), Refusal> {
        for (side, result) in Side::BOTH.into_iter().zip(results) {
            run.sides[side as usize] =
                self.resume(result, run.waiting(side)?.1, run.sites()[side as usize]);
        }
        out.push(Goal::Run(run));
        Ok(())
    }
}

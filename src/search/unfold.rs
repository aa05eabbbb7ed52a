//! Decides which calls to enter.
//!
//! Pairing two calls compares the functions once for all their uses. Entering a call compares the
//! body again, so it is done only where a pass may have done the same.

use super::prover::Prover;
use super::tally::Tally;
use crate::kernel::{Closure, Expr, Form, Op, Reduction, Run, Side, Stack, State};

/// The enclosing lemma, and the addresses of a call and of the code that it enters.
type CallKey = (Side, usize, usize, usize);

/// The calls that were entered and have not returned.
#[derive(Default)]
pub(super) struct Activations<'k> {
    entered: [Vec<(CallKey, Stack<'k>)>; 2],
    /// How many of them belong to enclosing goals, whose stacks are other ones.
    outer: [usize; 2],
    counts: Tally<CallKey>,
}

impl<'k> Activations<'k> {
    /// Starts a goal. Gives what [`Self::close`] needs.
    pub fn open(&mut self) -> [usize; 2] {
        std::mem::replace(&mut self.outer, self.entered.each_ref().map(Vec::len))
    }

    pub fn close(&mut self, outer: [usize; 2]) {
        Side::BOTH.into_iter().for_each(|side| self.leave(side, |_| true));
        self.outer = outer;
    }

    fn leave(&mut self, side: Side, has_returned: impl Fn(Stack<'k>) -> bool) {
        let entered = &mut self.entered[side as usize];
        while entered.len() > self.outer[side as usize]
            && let Some((key, _)) = entered.pop_if(|(_, stack)| has_returned(*stack))
        {
            self.counts.remove(key);
        }
    }
}

/// A call of a closure that one side is waiting at.
struct KnownCall<'k> {
    side: Side,
    callee: &'k Closure<'k>,
    key: CallKey,
    stack: Stack<'k>,
    /// How often it has been entered inside itself.
    repeats: usize,
}

impl<'k> Prover<'k> {
    fn known_call(&mut self, run: &Run<'k>, side: Side) -> Option<KnownCall<'k>> {
        let (callee, (_, stack)) = (callee(run, side)?, run.waiting(side).ok()?);
        self.activations.leave(side, |entered_at| !stack.extends(entered_at));
        let key = (
            side,
            self.lemmas.innermost(),
            run.sites()[side as usize].address(),
            callee.code.address(),
        );
        Some(KnownCall { side, callee, key, stack, repeats: self.activations.counts.of(key) })
    }

    fn enter(&mut self, run: &Run<'k>, call: &KnownCall<'k>) -> Option<Run<'k>> {
        self.activations.entered[call.side as usize].push((call.key, call.stack));
        self.activations.counts.add(call.key);
        self.reduce(run, call.side, Reduction::Beta)
    }

    /// Whether entering it gives up no sharing.
    fn is_trivial(&self, code: &Expr<'_>) -> bool {
        let is_curried =
            matches!(code.form, Form::Lam(body) | Form::Delay(body) if body.form.is_abstraction());
        is_curried || code.is_generated() || self.one_shot.contains(code)
    }

    /// Enters a function that is called in one place, only makes another, or is small.
    pub fn enter_eagerly(&mut self, run: &Run<'k>, side: Side) -> Option<Run<'k>> {
        let code = callee(run, side)?.code;
        if self.is_trivial(code) {
            return self.reduce(run, side, Reduction::Beta);
        }
        let small = code.size <= self.effort.small;
        let call = small.then(|| self.known_call(run, side))??;
        (call.repeats == 0 && call.callee.group.is_none()).then(|| self.enter(run, &call))?
    }

    /// Enters the call of one side. A wrong choice costs a second comparison of the callee, and can
    /// put two recursions out of step. So a call that only builds a value goes first, as one
    /// unrolling of a fixed point does; then the smaller; and a recursive one last.
    pub fn unfold(&mut self, run: &Run<'k>) -> Option<Run<'k>> {
        let limit = self.effort.repeats;
        let calls =
            Side::BOTH.map(|side| self.known_call(run, side).filter(|call| call.repeats < limit));
        let call = match calls {
            [Some(before), Some(after)] => std::cmp::min_by_key(before, after, |call| {
                let works = !self.returns_at_once(run, call);
                (call.repeats, works, call.callee.group.is_some(), call.callee.code.size)
            }),
            [before, after] => before.or(after)?,
        };
        self.enter(run, &call)
    }

    /// Enters a call that only builds a value.
    pub fn unfold_pure(&mut self, run: &Run<'k>) -> Option<Run<'k>> {
        Side::BOTH.into_iter().find_map(|side| {
            let call =
                self.known_call(run, side).filter(|call| call.repeats < self.effort.repeats)?;
            self.returns_at_once(run, &call).then(|| self.enter(run, &call))?
        })
    }

    /// Looks ahead, recording no link.
    fn returns_at_once(&mut self, run: &Run<'k>, call: &KnownCall<'k>) -> bool {
        let mut run = *run;
        if let (State::Waiting(_, stack), _) = &mut run.sides[call.side as usize] {
            *stack = Stack::EMPTY;
        }
        for _ in 0..LOOKAHEAD {
            if self.kernel.reduce(&mut run, call.side, Reduction::Beta).is_err() {
                break;
            }
            if !callee(&run, call.side).is_some_and(|callee| {
                self.is_trivial(callee.code) || callee.code.size <= self.effort.small
            }) {
                break;
            }
        }
        matches!(run.state(call.side), State::Returned(_))
    }
}

/// How many calls deep to look for a value.
const LOOKAHEAD: usize = 16;

fn callee<'k>(run: &Run<'k>, side: Side) -> Option<&'k Closure<'k>> {
    let State::Waiting(Op::Call((function, _)), _) = run.state(side) else { return None };
    function.closure()
}

//! Runs drafts: on the evaluator for a verdict, and on the tracer for what to change.

use crate::ast::{AnyTerm, Arena, Constant, Data, uplc};
use crate::calls::Interface;
use crate::eval::{CostModel, Limits, Machine, Observer, Prepared, Stop};
use crate::sampling::Cost;
use crate::transaction_search::align::Changed;
use crate::transaction_search::cells::Cells;
use crate::transaction_search::draft::Draft;
use crate::transaction_search::trace::{self, Code, Recorder, Trace};
use bumpalo::Bump;

/// About twice what the ledger's budget for a transaction pays for.
pub(super) const USUAL_STEPS: u64 = 300_000;
/// What a side gets when the other has accepted.
pub(in crate::transaction_search) const MOST_STEPS: u64 = 30_000_000;

/// The two scripts, ready to run.
pub(in crate::transaction_search) struct Scripts<'s> {
    pub prepared: [Prepared<'s>; 2],
    pub codes: [Code<'s>; 2],
    pub model: &'s CostModel,
}

/// A program, and the script that the tracer runs for it.
pub(in crate::transaction_search) type Terms<'s> = (AnyTerm<'s>, uplc::Term<'s>);

impl<'s> Scripts<'s> {
    pub fn new(
        terms: [Terms<'s>; 2],
        changed: Option<&[Changed; 2]>,
        model: &'s CostModel,
    ) -> Self {
        let none = Changed::default();
        let codes =
            [0, 1].map(|side| Code::new(terms[side].1, &changed.map_or(&none, |it| &it[side]).all));
        Scripts { prepared: terms.map(|(term, _)| Prepared::observed(term, model)), codes, model }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::transaction_search) enum Ending {
    Accepted,
    Rejected,
    Exhausted,
}

/// What the two scripts made of a call.
#[derive(Clone, Copy)]
pub(in crate::transaction_search) struct Judged {
    pub endings: [Ending; 2],
    pub cost: [Cost; 2],
    pub steps: u64,
}

impl Judged {
    /// The side that accepts, if only one does.
    pub fn only_accepting(&self) -> Option<usize> {
        let [before, after] = self.endings.map(|it| it == Ending::Accepted);
        (before != after).then_some(after.into())
    }
}

/// For each branch of a script, whether any run has entered it, and whether an accepting one has.
#[derive(Clone)]
pub(in crate::transaction_search) struct Reached {
    pub by_any: Vec<bool>,
    pub by_accepting: Vec<bool>,
}

impl Reached {
    pub(super) fn nothing(prepared: &Prepared<'_>) -> Self {
        let none = vec![false; prepared.branches().len()];
        Reached { by_any: none.clone(), by_accepting: none }
    }

    pub(super) fn add(&mut self, other: &Reached) {
        for (ours, theirs) in
            [(&mut self.by_any, &other.by_any), (&mut self.by_accepting, &other.by_accepting)]
        {
            ours.iter_mut().zip(theirs).for_each(|(ours, theirs)| *ours |= theirs);
        }
    }
}

struct Entered<'e> {
    reached: &'e mut Reached,
    /// Those of this run that no accepting run has entered.
    new: &'e mut Vec<u32>,
}

impl Observer<'_> for Entered<'_> {
    #[inline]
    fn branch(&mut self, id: u32) {
        if !std::mem::replace(&mut self.reached.by_accepting[id as usize], true) {
            self.reached.by_any[id as usize] = true;
            self.new.push(id);
        }
    }
}

pub(in crate::transaction_search) struct Runner<'s> {
    pub scripts: &'s Scripts<'s>,
    pub interface: &'s Interface<'s>,
    pub reached: [Reached; 2],
    machine: Machine,
    bump: Bump,
}

impl<'s> Runner<'s> {
    pub fn new(scripts: &'s Scripts<'s>, interface: &'s Interface<'s>) -> Self {
        let reached = scripts.prepared.each_ref().map(Reached::nothing);
        Runner { scripts, interface, reached, machine: Machine::new(), bump: Bump::new() }
    }

    pub fn judge(&mut self, draft: &Draft) -> Judged {
        let arena = Arena::new();
        let arguments = draft.data(&arena);
        #[cfg(test)]
        crate::transaction_search::tests::audit(draft.language, arguments);
        let mut runs = [0, 1].map(|side| self.run(side, arguments, USUAL_STEPS));
        for side in 0..2 {
            if (runs[side].0, runs[1 - side].0) == (Ending::Exhausted, Ending::Accepted) {
                runs[side] = self.run(side, arguments, MOST_STEPS);
            }
        }
        Judged {
            endings: runs.map(|it| it.0),
            cost: runs.map(|it| it.1),
            steps: runs[0].2 + runs[1].2,
        }
    }

    fn run(&mut self, side: usize, arguments: &[Data<'_>], steps: u64) -> (Ending, Cost, u64) {
        let mut new = Vec::new();
        let entered = Entered { reached: &mut self.reached[side], new: &mut new };
        let mut run =
            self.machine.start(&self.scripts.prepared[side], Limits::steps(steps), entered);
        let result = arguments.iter().fold(run.program(), |function, argument| {
            let argument = run.constant(&Constant::Data(argument));
            run.apply(function?, argument)
        });
        let ending = match result {
            Ok(value) if value.is_unit() || !self.interface.language.must_return_unit() => {
                Ending::Accepted
            }
            Ok(_) | Err(Stop::Failed(_)) => Ending::Rejected,
            Err(Stop::Exhausted(_)) => Ending::Exhausted,
        };
        let cost = Cost { cpu: run.cost().cpu.unsigned_abs(), mem: run.cost().mem.unsigned_abs() };
        // The time that builtins take counts too, at the price of a step.
        let work = run.steps().max(cost.cpu / 100_000).min(2 * steps);
        if ending != Ending::Accepted {
            new.into_iter().for_each(|id| self.reached[side].by_accepting[id as usize] = false);
        }
        (ending, cost, work)
    }

    /// Traces some sides on a draft, and gives their runs to `read`.
    pub fn inspect<const N: usize, R>(
        &mut self,
        draft: &Draft,
        sides: [usize; N],
        read: impl for<'r> FnOnce(&Cells<'r>, &[Trace<'r>; N]) -> R,
    ) -> R {
        self.bump.reset();
        let (arena, cells) = (Arena::new(), Cells::new(draft, self.interface));
        let arguments = draft.data(&arena);
        let mut recorder = Recorder::new(self.machine.primitives(self.scripts.model), &cells);
        let traces = sides.map(|side| {
            let seed = (1 + 2 * draft.handler + side) as u32;
            let code = &self.scripts.codes[side];
            trace::run(
                code,
                &self.bump,
                &mut recorder,
                arguments,
                seed.wrapping_mul(0xc2b2_ae35),
                USUAL_STEPS,
            )
        });
        read(&cells, &traces)
    }
}

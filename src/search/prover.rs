//! Drives the two sides towards each other.
//!
//! Each side first takes the reductions that lose nothing. Then the two operations are paired if
//! they can be, and otherwise one side is moved on. Once the operands of a pair are related the
//! choice stands, so a long program is walked once.

use super::facts::FactIndex;
use super::lemmas::Lemmas;
use super::nodes::NodeSet;
use super::one_shot;
use super::recipe::Effort;
use super::unfold::Activations;
use crate::ast::{Constant, descend};
use crate::kernel::{
    Content, Expr, Fact, Goal, Kernel, Link, Op, Reduction, Rule, Run, Side, State, Value,
};

/// An attempt may take this many steps of the kernel's machine, and more for each node.
const BASE_STEPS: usize = 40_000;
const STEPS_PER_NODE: usize = 40;
/// A very large program has fewer for each node, unless the attempt keeps pairing new nodes.
const LARGE_STEPS: usize = 3_000_000;
const STEPS_PER_LARGE_NODE: usize = 8;
/// The memory of an attempt. A step usually takes under half as much.
const BASE_BYTES: usize = 512 << 20;
const BYTES_PER_STEP: usize = 64;
/// All attempts together may fold builtins for this many processor units, and more for each node.
/// A step does not bound that work: one fold may take milliseconds, or megabytes.
const BASE_FOLDING: u64 = 2_500_000_000_000;
const FOLDING_PER_NODE: u64 = 1_000_000;

/// A goal that search gave up on.
#[derive(Clone, Copy)]
pub(super) struct Stuck<'k> {
    pub goal: &'k Goal<'k>,
    /// Whether it was for lack of steps, and not of rules.
    pub at_bound: bool,
}

/// What is left to prove after a link whose other premises are proved.
pub(super) type Next<'k> = Option<Run<'k>>;

pub(super) struct Prover<'k> {
    pub kernel: Kernel<'k>,
    pub effort: Effort,
    pub lemmas: Lemmas<'k>,
    pub facts: FactIndex<'k>,
    pub activations: Activations<'k>,
    /// The functions and delays that have a single call.
    pub one_shot: NodeSet,
    /// The nodes of `before` whose operations were ever paired.
    pub matched: NodeSet,
    /// Whether the sides have been as far out of step as search lets them be.
    pub met_debt_limit: bool,
    /// The premises of the links whose proofs are under way.
    premises: Vec<Goal<'k>>,
    budget: usize,
    /// What `budget` may rise to.
    ceiling: usize,
    folding_budget: u64,
}

impl<'k> Prover<'k> {
    pub fn new(kernel: Kernel<'k>, programs: [&Expr<'_>; 2], effort: Effort) -> Self {
        let nodes = kernel.nodes();
        Prover {
            one_shot: one_shot::find(programs, effort.enters_single_uses),
            kernel,
            effort,
            lemmas: Lemmas::default(),
            facts: FactIndex::default(),
            activations: Activations::default(),
            matched: NodeSet::default(),
            met_debt_limit: false,
            premises: Vec::new(),
            folding_budget: BASE_FOLDING + FOLDING_PER_NODE * nodes as u64,
            ceiling: BASE_STEPS + STEPS_PER_NODE * nodes,
            budget: BASE_STEPS
                + (STEPS_PER_NODE * nodes).min(LARGE_STEPS + STEPS_PER_LARGE_NODE * nodes),
        }
    }

    pub fn may(&self, rule: Rule) -> bool {
        self.effort.rules.has(rule) && (rule != Rule::Fold || !self.has_folded_enough())
    }

    pub fn has_folded_enough(&self) -> bool {
        self.kernel.folding > self.folding_budget
    }

    pub fn spent(&self) -> bool {
        self.kernel.steps > self.budget
            || self.kernel.bump.allocated_bytes() > BASE_BYTES + BYTES_PER_STEP * self.budget
    }

    pub fn stuck(&self, goal: Goal<'k>) -> Stuck<'k> {
        Stuck { goal: self.kernel.bump.alloc(goal), at_bound: self.spent() }
    }

    pub fn goal(&mut self, goal: Goal<'k>) -> Result<(), Stuck<'k>> {
        descend(|| match goal {
            Goal::Run(run) => self.run(run),
            Goal::Values(values) => self.values(values),
        })
    }

    pub fn run(&mut self, mut run: Run<'k>) -> Result<(), Stuck<'k>> {
        let outer = self.activations.open();
        // Why the sides last fell out of step. If they never recover, that is the thing to report.
        let mut cause = None;
        let result = loop {
            self.facts.note(run.known.facts, self.effort.remembers);
            if self.is_absurd(&run) {
                break Ok(());
            }
            for side in Side::BOTH {
                self.simplify(&mut run, side);
            }
            if self.spent() {
                break Err(cause.unwrap_or_else(|| self.stuck(Goal::Run(run))));
            }
            let paired = self.pair(&run);
            let next = match paired {
                Ok(next) => {
                    cause = cause.filter(|_| !run.debts.is_empty());
                    if self.matched.insert(run.sites()[0]) {
                        self.budget =
                            (self.kernel.steps + BASE_STEPS).clamp(self.budget, self.ceiling);
                    }
                    Some(next)
                }
                Err(failure) => {
                    cause = cause.or(failure);
                    self.rearrange(&run, failure.is_some())
                }
            };
            match next {
                Some(Some(next)) => run = next,
                Some(None) => break Ok(()),
                None => {
                    break Err(cause.unwrap_or_else(|| self.stuck(Goal::Run(run))));
                }
            }
        };
        self.activations.close(outer);
        result
    }

    /// Applies `link` and proves its premises, but for the last if that is the rest of the run. A
    /// failure leaves no trace, and is `None` if the rule refused.
    pub fn attempt(
        &mut self,
        goal: Goal<'k>,
        link: Link,
        has_rest: bool,
    ) -> Result<Next<'k>, Option<Stuck<'k>>> {
        let first = self.open_premises(&goal, link).ok_or(None)?;
        for premise in &mut self.premises[first..] {
            if let (Goal::Run(premise), Goal::Run(run)) = (premise, &goal) {
                premise.prefer_written_sites(run);
            }
        }
        let rest = match self.premises.pop_if(|_| has_rest) {
            Some(Goal::Run(rest)) => Some(rest),
            _ => None,
        };
        let mark = self.lemmas.mark();
        self.lemmas.record(link);
        self.prove_premises(first).map(|()| rest).map_err(|stuck| {
            self.lemmas.abandon(mark);
            Some(stuck)
        })
    }

    /// Gives where the premises of `link` start, unless the rule refuses.
    pub fn open_premises(&mut self, goal: &Goal<'k>, link: Link) -> Option<usize> {
        let first = self.premises.len();
        let applied = self.kernel.premises(goal, link, &mut self.premises);
        applied.inspect_err(|_| self.premises.truncate(first)).ok().map(|()| first)
    }

    pub fn prove_premises(&mut self, first: usize) -> Result<(), Stuck<'k>> {
        let proved = (first..self.premises.len()).try_for_each(|at| self.goal(self.premises[at]));
        self.premises.truncate(first);
        proved
    }

    pub fn reduce(&mut self, run: &Run<'k>, side: Side, reduction: Reduction) -> Option<Run<'k>> {
        let link = Link::Reduce(side, reduction);
        let allowed = reduction == Reduction::Beta || self.may(link.rule());
        let mut next = allowed.then_some(*run)?;
        self.kernel.reduce(&mut next, side, reduction).ok()?;
        self.lemmas.record(link);
        Some(next)
    }

    /// Closes a case of a split that gives fields to a branch which takes none.
    fn is_absurd(&mut self, run: &Run<'k>) -> bool {
        let facts = run.known.facts;
        matches!(facts.top(), Some((Fact::Is(..), _)))
            && Side::BOTH.into_iter().any(|side| {
                self.attempt(Goal::Run(*run), Link::Absurd(side, facts.len() - 1), false).is_ok()
            })
    }

    /// Takes the reductions that both sides would take, were they at the same operation.
    fn simplify(&mut self, run: &mut Run<'k>, side: Side) {
        while let (false, State::Waiting(op, _)) = (self.spent(), run.state(side)) {
            let next = (self.enter_eagerly(run, side))
                .or_else(|| self.reduce(run, side, Reduction::Negate))
                .or_else(|| self.reuse_identical(run, side, op))
                .or_else(|| self.select(run, side, op))
                .or_else(|| self.reduce(run, side, Reduction::Fold));
            let Some(mut next) = next else { return };
            next.prefer_written_sites(run);
            *run = next;
        }
    }

    fn select(&mut self, run: &Run<'k>, side: Side, op: Op<'k>) -> Option<Run<'k>> {
        let (inspected, _) = op.inspects()?;
        if !is_symbol(inspected) {
            return self.reduce(run, side, Reduction::Select(None));
        }
        let shapes = self.facts.shapes(inspected, run.known.facts);
        shapes.into_iter().find_map(|fact| self.reduce(run, side, Reduction::Select(Some(fact))))
    }

    /// Has both sides do the same thing.
    fn pair(&mut self, run: &Run<'k>) -> Result<Next<'k>, Option<Stuck<'k>>> {
        let goal = Goal::Run(*run);
        let (State::Waiting(before, _), State::Waiting(after, _)) =
            (run.state(Side::Before), run.state(Side::After))
        else {
            return self.attempt(goal, Link::Finish, false);
        };
        match (before, after) {
            // A split tells the branches which of them was taken.
            (Op::Case(v, (branches, _)), Op::Case(w, ..))
                if self.effort.remembers
                    && self.may(Rule::Split)
                    && branches.scrutinee.is_some()
                    && is_symbol(v)
                    && v.is(w) =>
            {
                self.split(run, Side::Before, [0, 0])
            }
            (Op::Call((_, Some(unit))), Op::Call((_, None)))
            | (Op::Call((_, None)), Op::Call((_, Some(unit))))
                if self.may(Rule::Thunk) && is_unit(unit) =>
            {
                self.attempt(goal, Link::Thunks, true)
            }
            _ if self.effort.hoists && self.may_hoist(before, after) => self.hoist(run, before),
            _ => self.attempt(goal, Link::Step, true),
        }
    }
}

pub(super) fn is_symbol(value: Value<'_>) -> bool {
    matches!(value.content(), Content::Symbol)
}

/// Whether a compiler might pass it to a thunk: `()`, an empty `constr`, or an identity function.
fn is_unit(value: Value<'_>) -> bool {
    match value.content() {
        Content::Constant(constant) => *constant == Constant::Unit,
        Content::Constr((_, fields)) => fields.is_empty(),
        Content::Closure(closure) => closure.code.size <= 3,
        _ => false,
    }
}

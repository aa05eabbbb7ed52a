//! Goals, and the one function that takes a goal to its premises.

use super::chain::Chain;
use super::check::Claim;
use super::erase::erase;
use super::expr::Expr;
use super::identity::Identities;
use super::link::{Link, Refusal, Side};
use super::machine::{Frame, Located, Op, Stack, State};
use super::shape::Shape;
use super::value::Value;
use crate::ast::{Arena, DatatypeStyle};
use crate::eval::Observe;
use bumpalo::Bump;

#[derive(Clone, Copy)]
pub(crate) enum Fact<'k> {
    /// What each side did, if it has, to get this symbol.
    Done([Option<Op<'k>>; 2], Value<'k>),
    /// What this symbol is, in one case of a split.
    Is(Value<'k>, Shape<'k>),
}

/// Facts, each with the serial of the newest value when it was learnt.
pub(crate) type Facts<'k> = Chain<'k, (Fact<'k>, usize)>;

#[derive(Clone, Copy)]
pub(crate) struct Knowledge<'k> {
    pub facts: Facts<'k>,
    /// How many of the facts come from outside the function or delay being compared.
    pub inherited: usize,
    /// The facts whose symbol a side has taken for the result of a second, different operation.
    pub copied: Chain<'k, (Side, usize)>,
}

impl<'k> Knowledge<'k> {
    /// On entering a program, function or delay.
    pub(super) fn inheriting(facts: Facts<'k>) -> Self {
        Knowledge { facts, inherited: facts.len(), copied: Chain::EMPTY }
    }
}

/// Something that one side did ahead of the other.
#[derive(Clone, Copy)]
pub(crate) struct Debt<'k> {
    pub debtor: Side,
    pub fact: usize,
    pub site: &'k Expr<'k>,
}

/// `Γ ⊢ s ≈ t`.
#[derive(Clone, Copy)]
pub(crate) struct Run<'k> {
    pub sides: [Located<'k>; 2],
    pub known: Knowledge<'k>,
    pub debts: &'k [Debt<'k>],
}

/// `Γ ⊢ v ≈ w`.
#[derive(Clone, Copy)]
pub(crate) struct Values<'k> {
    pub pair: [Value<'k>; 2],
    pub sites: [&'k Expr<'k>; 2],
    pub known: Knowledge<'k>,
}

#[derive(Clone, Copy)]
pub(crate) enum Goal<'k> {
    Run(Run<'k>),
    Values(Values<'k>),
}

impl<'k> Goal<'k> {
    pub fn sites(&self) -> [&'k Expr<'k>; 2] {
        match self {
            Goal::Run(run) => run.sites(),
            Goal::Values(values) => values.sites,
        }
    }
}

impl<'k> Run<'k> {
    pub fn state(&self, side: Side) -> State<'k> {
        self.sides[side as usize].0
    }

    pub fn sites(&self) -> [&'k Expr<'k>; 2] {
        self.sides.map(|(_, site)| site)
    }

    pub fn waiting(&self, side: Side) -> Result<(Op<'k>, Stack<'k>), Refusal> {
        match self.state(side) {
            State::Waiting(op, stack) => Ok((op, stack)),
            _ => Err(Refusal::Inapplicable),
        }
    }

    pub(super) fn fact(&self, position: usize) -> Result<Fact<'k>, Refusal> {
        self.known.facts.get(position).map(|(fact, _)| fact).ok_or(Refusal::NoSuchFact)
    }

    pub(super) fn values(&self, pair: [Value<'k>; 2]) -> Goal<'k> {
        Goal::Values(Values { pair, sites: self.sites(), known: self.known })
    }
}

/// Why one side cannot go wrong by a type error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Safety {
    Typed,
    Assumed,
    Unknown,
}

/// The rules, with the storage and settings of one derivation.
pub(crate) struct Kernel<'k> {
    pub bump: &'k Bump,
    pub(super) arena: &'k Arena,
    /// The two programs, under each lowering of recursive groups that matters.
    pub programs: Vec<[&'k Expr<'k>; 2]>,
    pub(super) observe: Observe,
    pub(super) safety: [Safety; 2],
    /// Whether a rule has relied on [`Safety::Assumed`].
    pub(super) assumed: bool,
    pub(super) clock: usize,
    /// The work done so far, by which search bounds itself.
    pub steps: usize,
    /// The same for folding builtins, in the cost model's processor units.
    pub folding: u64,
    /// The newest frames of the side that is running.
    pub(super) pushed: Vec<(Frame<'k>, &'k Expr<'k>)>,
    pub identities: Identities<'k>,
}

impl<'k> Kernel<'k> {
    /// A kernel, and the goals that together establish `claim`.
    pub fn start(
        bump: &'k Bump,
        arena: &'k Arena,
        claim: &Claim<'_, 'k>,
        style: DatatypeStyle,
    ) -> (Self, Vec<Run<'k>>) {
        let safety = Side::BOTH.map(|side| {
            let subject = claim.subjects[side as usize];
            match (subject.reliable_typing(), subject.typing()) {
                _ if claim.only_proved => Safety::Unknown,
                (Some(_), _) => Safety::Typed,
                (_, None) if side == Side::Before && claim.assume_well_typed => Safety::Assumed,
                _ => Safety::Unknown,
            }
        });
        let programs = erase(bump, claim, style);
        // A root is made last, and `before` comes first.
        let nodes_before = programs.last().map_or(0, |[before, _]| before.number() + 1);
        let (observe, identities) =
            (claim.observe.for_derivations(), Identities::new(nodes_before));
        let mut kernel = Kernel {
            bump,
            arena,
            programs: programs.clone(),
            observe,
            safety,
            assumed: false,
            clock: 0,
            steps: 0,
            folding: 0,
            pushed: Vec::new(),
            identities,
        };
        let goals = programs.into_iter().map(|pair| {
            let sides = pair.map(|code| kernel.compute(code, Chain::EMPTY, Chain::EMPTY));
            Run { sides, known: Knowledge::inheriting(Chain::EMPTY), debts: &[] }
        });
        let goals = goals.collect();
        (kernel, goals)
    }

    /// The size of all the programs.
    pub fn nodes(&self) -> usize {
        self.programs.iter().flatten().map(|code| code.size as usize).sum()
    }

    /// Appends the premises of `link` for `goal`, in order. What it appends before a refusal means
    /// nothing. [`Link::Known`] depends on the whole derivation, so the checker handles it.
    pub fn premises(
        &mut self,
        goal: &Goal<'k>,
        link: Link,
        out: &mut Vec<Goal<'k>>,
    ) -> Result<(), Refusal> {
        self.steps += 1;
        match (goal, link) {
            (Goal::Run(run), Link::Reduce(side, reduction)) => {
                let mut next = *run;
                self.reduce(&mut next, side, reduction).map(|()| out.push(Goal::Run(next)))
            }
            (Goal::Run(run), Link::Step) => self.step(run, out),
            (Goal::Run(run), Link::Thunks) => self.thunks(run, out),
            (Goal::Run(run), Link::Ahead(side)) => self.ahead(run, side, out),
            (Goal::Run(run), Link::Reuse(side, fact)) => self.reuse(run, side, fact, out),
            (Goal::Run(run), Link::Split(side, frames)) => self.split(run, side, frames, out),
            (Goal::Run(run), Link::Absurd(side, fact)) => self.absurd(run, side, fact),
            (Goal::Run(run), Link::Finish) => run.finish(out),
            (Goal::Values(values), Link::Same) => values.same(),
            (Goal::Values(values), Link::Parts) => values.parts(out),
            (Goal::Values(values), Link::Bodies(facts)) => self.bodies(values, facts, out),
            _ => Err(Refusal::Inapplicable),
        }
    }

    pub(super) fn learn(&self, known: Knowledge<'k>, fact: Fact<'k>) -> Knowledge<'k> {
        Knowledge { facts: known.facts.push(self.bump, (fact, self.clock)), ..known }
    }

    /// Requires that `side` passes no builtin an argument of the wrong type, and so on.
    pub(super) fn rely_on_types(&mut self, side: Side) -> Result<(), Refusal> {
        match self.safety[side as usize] {
            Safety::Typed => {}
            Safety::Assumed => self.assumed = true,
            Safety::Unknown => return Err(Refusal::Untyped),
        }
        Ok(())
    }

    /// Whether nothing that is observed depends on when, or how often, `op` runs.
    pub fn is_movable(&self, op: Op<'k>) -> bool {
        op.is_silent() || self.observe == Observe::Outcome
    }
}

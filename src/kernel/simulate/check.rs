//! Follows a simulation from the goals that establish a claim.

use super::domain::Domain;
use super::facts::{Fact, Facts};
use super::moves::{Move, Simulation};
use super::sort::{Head, Sort, Sorts};
use super::{Race, Simulator, Task};
use crate::ast::{Arena, Constant, DatatypeStyle};
use crate::eval::Observe;
use crate::format::PlutusVersion;
use crate::kernel::chain::Chain;
use crate::kernel::check::{BYTES_PER_STEP, Claim, FOLDING_PER_STEP};
use crate::kernel::expr::{Expr, Form};
use crate::kernel::goal::Kernel;
use crate::kernel::link::Refusal;
use crate::kernel::machine::Frame;
use bumpalo::Bump;

/// A simulation may take this many steps, and as much work on sorts.
const MOST_STEPS: usize = 20_000_000;

impl<'k> Simulator<'k> {
    /// A simulator, and the goals that together establish `claim`: for each lowering of recursive
    /// groups and each kind of call, that `after` simulates `before` and then the reverse.
    pub fn start(
        memory: (&'k Bump, &'k Arena),
        claim: &Claim<'_, 'k>,
        style: DatatypeStyle,
        domain: Option<&Domain>,
        small_values: bool,
    ) -> Result<(Self, Vec<Race<'k>>), Refusal> {
        Self::start_judged_by(
            domain.map(|it| it.plutus),
            memory,
            claim,
            style,
            domain,
            small_values,
        )
    }

    /// The same, with acceptance as `language` has it. With none, the results must be related.
    pub fn start_judged_by(
        language: Option<PlutusVersion>,
        (bump, arena): (&'k Bump, &'k Arena),
        claim: &Claim<'_, 'k>,
        style: DatatypeStyle,
        domain: Option<&Domain>,
        small_values: bool,
    ) -> Result<(Self, Vec<Race<'k>>), Refusal> {
        if claim.observe == Observe::Exact || domain.is_some() && claim.observe != Observe::Chain {
            return Err(Refusal::Observable);
        }
        let (kernel, _) = Kernel::start(bump, arena, claim, style);
        let (sorts, atoms) = (Sorts::new(MOST_STEPS), Default::default());
        let mut it = Simulator { kernel, sorts, atoms, lemmas: Vec::new(), small_values };
        let calls = match domain {
            Some(domain) => domain.calls(&mut it.sorts).ok_or(Refusal::NoCalls)?,
            None => vec![Vec::new()],
        };
        let mut goals = Vec::new();
        for [before, after] in it.kernel.programs.clone() {
            for arguments in &calls {
                goals.extend(
                    [[before, after], [after, before]].map(|p| it.call(p, arguments, language)),
                );
            }
        }
        Ok((it, goals))
    }

    /// A V3 script accepts if it returns `()`, and an older one whatever it returns.
    fn call(
        &mut self,
        programs: [&'k Expr<'k>; 2],
        arguments: &[Sort],
        language: Option<PlutusVersion>,
    ) -> Race<'k> {
        let (bump, mut facts, mut frames) = (self.kernel.bump, Facts::NONE, Vec::new());
        for &sort in arguments {
            let atom = self.unknown();
            facts = facts.with(bump, atom, Fact::Has(sort));
            frames.push(Frame::Field(self.value(atom)));
        }
        let mut given = None;
        match language {
            Some(PlutusVersion::V1 | PlutusVersion::V2) => {
                let unit = bump.alloc(Expr::new(Form::Constant(&Constant::Unit), 0, true));
                frames.push(Frame::Let(unit, Chain::EMPTY));
            }
            Some(_) => given = Some(self.sorts.headed(Head::Unit)),
            None => {}
        }
        let sides = programs.map(|code| {
            let stack =
                frames.iter().rev().fold(Chain::EMPTY, |it, &frame| it.push(bump, (frame, code)));
            self.kernel.compute(code, Chain::EMPTY, stack)
        });
        Race { given, ..Race::new(facts, sides) }
    }

    pub fn work(&self) -> usize {
        self.kernel.steps + self.sorts.work
    }

    pub fn check_limits(&self) -> Result<(), Refusal> {
        let Kernel { bump, arena, folding, .. } = self.kernel;
        let is_over = self.work() > MOST_STEPS
            || folding > FOLDING_PER_STEP / 8 * MOST_STEPS as u64
            || bump.allocated_bytes() + arena.allocated_bytes() > BYTES_PER_STEP / 4 * MOST_STEPS;
        if is_over { Err(Refusal::TooLong) } else { Ok(()) }
    }
}

/// Follows the moves once, with no search. `visit` sees each goal with its move.
pub(crate) fn follow(
    claim: &Claim<'_, '_>,
    simulation: &Simulation,
    mut visit: impl FnMut(&Task<'_>, &Move),
) -> Result<(), Refusal> {
    let (bump, arena) = (Bump::new(), Arena::new());
    let Simulation { style, domain, small_values, .. } = simulation;
    let (mut simulator, goals) =
        Simulator::start((&bump, &arena), claim, *style, domain.as_ref(), *small_values)?;
    let mut sorts: Vec<Sort> = Vec::new();
    for node in &simulation.sorts {
        let node = node.map(|part| sorts.get(part.0).copied()).ok_or(Refusal::NoSuchFact)?;
        sorts.push(simulator.sorts.add(node));
    }
    let mut open: Vec<_> = goals.into_iter().rev().map(Task::Race).collect();
    for written in &simulation.moves {
        simulator.check_limits()?;
        let chosen = written.map(|sort| sorts.get(sort.0).copied()).ok_or(Refusal::NoSuchFact)?;
        let task = open.pop().ok_or(Refusal::WrongLength)?;
        visit(&task, written);
        let older = open.len();
        simulator.premises(&task, &chosen, &mut open)?;
        open[older..].reverse();
    }
    if open.is_empty() { Ok(()) } else { Err(Refusal::WrongLength) }
}

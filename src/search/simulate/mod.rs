//! Finds simulations. The leader runs ahead, and the follower catches up whenever it can.
//!
//! [`survey`] finds the loops beforehand. [`running`] takes each side to its next stop, and [`race`]
//! decides there. [`pairing`] matches what the leader skipped, and [`merges`] proves once what several
//! branches go on to. [`loops`] guesses the lemmas for recursion, with [`sequels`] for what follows
//! them, and [`library`] keeps them for other calls. [`ending`] passes a loop that only one side has.

mod attempt;
mod ending;
mod library;
mod loops;
mod merges;
mod pairing;
mod race;
mod running;
mod script;
mod sequels;
mod survey;
mod values;
mod widen;

use super::mismatch::{Impasse, Mismatch};
use super::nodes::NodeSet;
use super::one_shot;
use super::tally::Tally;
use crate::ast::{Arena, DatatypeStyle};
use crate::kernel::simulate::{Domain, Race, Simulation, Simulator, Sort};
use crate::kernel::{self, Claim, Proof, Subject};
use crate::ledger::Purpose;
use attempt::{Failure, Path};
use bumpalo::Bump;
use script::{Results, Script};

/// An attempt may do this much work, and more for each node, without reaching new code.
const BASE_PATIENCE: usize = 300_000;
const PATIENCE_PER_NODE: usize = 300;
/// And this much in all.
const MOST_WORK: usize = 18_000_000;

const NEVER_ACCEPTS: &str =
    "neither script accepts any of these calls; check the language, parameters and purposes";

const RESULTS_DIFFER: &str = "the scripts accept the same calls, but what they return may differ, \
     as it does if they wait for more arguments; check the parameters and purposes";

/// What a simulation may take for granted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Grounds<'d> {
    pub domain: Option<&'d Domain>,
    pub small_values: bool,
}

/// What is asked of the two results.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Judge {
    /// What the claim asks.
    Ledger,
    /// That they are related.
    Results,
    /// The same, with no function or delay in them.
    Data,
}

pub(crate) struct Found {
    pub simulation: Simulation,
    /// Whether a whole program was seen to return, and not only a part of it.
    returns: bool,
}

/// The work that was done, and a place or only a reason.
type Lost = (usize, Result<Box<Mismatch>, String>);

struct Finder<'k> {
    judge: Judge,
    simulator: Simulator<'k>,
    script: Script,
    /// Whether a goal was given up for the number of its guesses, or for its depth.
    met_limit: bool,
    loops: survey::Loops,
    /// The functions and delays that have a single call.
    one_shot: NodeSet,
    results: Results,
    library: library::Library,
    inductions: loops::Inductions<'k>,
    merges: merges::Merges<'k>,
    memory: pairing::Memory,
    joins: widen::Joins,
    /// The code of the closures whose bodies are being compared.
    compared: Tally<[Option<usize>; 2]>,
    /// Where the leader has stopped in this direction, and the work that was done when it last got further.
    reached: (NodeSet, usize),
    patience: usize,
    budget: usize,
}

/// Proves `claim` by a simulation each way, with datatypes in one of `styles`.
pub(crate) fn prove(
    claim: &Claim<'_, '_>,
    grounds: Grounds<'_>,
    styles: &[DatatypeStyle],
) -> Result<Proof, Box<Mismatch>> {
    let programs = claim.subjects.map(Subject::program);
    let whole = |reason| Mismatch::new(programs, programs.map(|program| program.term), reason);
    let mut furthest: Option<(usize, Box<Mismatch>)> = None;
    for &style in styles {
        match find(claim, grounds, style) {
            // That is true, but much more likely to come of a wrong count of parameters.
            Ok(Found { returns: false, .. })
                if grounds.domain.is_some() && !return_alike(claim, grounds, style) =>
            {
                return Err(whole(NEVER_ACCEPTS.into()));
            }
            Ok(_) if may_want_more_arguments(claim, grounds, style) => {
                return Err(whole(RESULTS_DIFFER.into()));
            }
            Ok(Found { simulation, .. }) => {
                return kernel::check_simulation(claim, simulation)
                    .map_err(|refusal| whole(format!("the kernel refused: {refusal}")));
            }
            Err((progress, mismatch)) if furthest.as_ref().is_none_or(|it| progress > it.0) => {
                furthest = Some((progress, mismatch.unwrap_or_else(&whole)));
            }
            Err(_) => {}
        }
    }
    Err(furthest.map_or_else(|| whole("no style of datatype fits".into()), |it| it.1))
}

/// Whether the scripts return related results on some of the calls, and on all where they return.
/// A function does not count, since it may only wait for an argument that would make it accept.
fn return_alike(claim: &Claim<'_, '_>, grounds: Grounds<'_>, style: DatatypeStyle) -> bool {
    find_judged_by(Judge::Data, claim, grounds, style).is_ok_and(|it| it.returns)
}

/// A V1 or V2 script that is given too few arguments returns a function, and so accepts. That two
/// such scripts accept alike says nothing, so the results of their longest calls must be related.
fn may_want_more_arguments(
    claim: &Claim<'_, '_>,
    grounds: Grounds<'_>,
    style: DatatypeStyle,
) -> bool {
    grounds.domain.filter(|it| !it.plutus.must_return_unit()).is_some_and(|domain| {
        let mut longest = domain.clone();
        if domain.purposes().any(|it| it == Purpose::Spend) {
            longest.handlers.retain(|it| it.purpose == Purpose::Spend);
        }
        find_judged_by(Judge::Results, claim, Grounds { domain: Some(&longest), ..grounds }, style)
            .is_err()
    })
}

pub(crate) fn find(
    claim: &Claim<'_, '_>,
    grounds: Grounds<'_>,
    style: DatatypeStyle,
) -> Result<Found, Lost> {
    find_judged_by(Judge::Ledger, claim, grounds, style)
}

fn find_judged_by(
    judge: Judge,
    claim: &Claim<'_, '_>,
    Grounds { domain, small_values }: Grounds<'_>,
    style: DatatypeStyle,
) -> Result<Found, Lost> {
    let language = domain.filter(|_| judge == Judge::Ledger).map(Domain::plutus);
    let (bump, arena) = (Bump::new(), Arena::new());
    let (mut simulator, goals) =
        Simulator::start_judged_by(language, (&bump, &arena), claim, style, domain, small_values)
            .map_err(|refusal| (0, Err(refusal.to_string())))?;
    let (nodes, programs) = (simulator.kernel.nodes(), simulator.kernel.programs.clone());
    let loops = survey::loops(&mut simulator.kernel, &programs);
    simulator.kernel.steps = 0;
    let mut finder = Finder {
        judge,
        simulator,
        script: Script::default(),
        met_limit: false,
        loops,
        one_shot: one_shot::find(programs[0], true),
        results: Results::default(),
        library: Default::default(),
        inductions: Default::default(),
        merges: merges::Merges::new(&programs),
        memory: Default::default(),
        joins: Default::default(),
        compared: Tally::default(),
        reached: Default::default(),
        patience: BASE_PATIENCE + PATIENCE_PER_NODE * nodes,
        budget: MOST_WORK,
    };
    let mut returns = false;
    for (number, goal) in goals.into_iter().enumerate() {
        finder.reached = (NodeSet::default(), finder.simulator.work());
        let path = finder.path(goal);
        if let Err(failure) = finder.prove(path) {
            let impasse = finder.impasse(failure, number % 2 == 1);
            return Err((finder.simulator.work(), Ok(impasse.locate(claim.subjects, style))));
        }
        returns |= finder.results[path.goal] != Some(Sort::NEVER);
    }
    let (sorts, moves) = finder.script.finish(&finder.results, &finder.simulator.sorts);
    let simulation = Simulation { style, domain: domain.cloned(), small_values, sorts, moves };
    Ok(Found { simulation, returns })
}

impl<'k> Finder<'k> {
    fn is_spent(&self) -> bool {
        self.simulator.work() > self.budget.min(self.reached.1 + self.patience)
            || self.simulator.check_limits().is_err()
    }

    fn note_progress(&mut self, race: &Race<'k>) {
        if self.reached.0.insert(race.sites()[0]) {
            self.reached.1 = self.simulator.work();
        }
    }

    /// Makes an attempt that is worth only so much work.
    fn within<T>(&mut self, work: usize, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let limit = (self.simulator.work() + work).min(self.budget);
        let budget = std::mem::replace(&mut self.budget, limit);
        let outcome = attempt(self);
        self.budget = budget;
        outcome
    }

    /// Starts a goal whose result is collected by itself.
    fn path(&mut self, race: Race<'k>) -> Path<'k> {
        Path::new(race, self.results.new_goal(), self.merges.depth())
    }

    fn impasse(&self, failure: Failure<'k>, is_reversed: bool) -> Impasse {
        Impasse::of_simulation(failure.task, is_reversed, self.is_spent())
            .or_at_bound(self.met_limit)
    }
}

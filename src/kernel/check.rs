//! Checks a derivation: the only way to a [`Proof`].

use super::basis::Basis;
use super::chain::Chain;
use super::goal::{Facts, Goal, Kernel};
use super::identity::{PairKey, PairMap};
use super::link::{Assumption, Derivation, Link, Refusal, Rule};
use super::motion::Motion;
use super::simulate::{self, Domain, Simulation};
use super::subject::Subject;
use crate::ast::{Arena, DatatypeStyle};
use crate::eval::Observe;
use bumpalo::Bump;
use serde::{Serialize, Serializer};
use std::collections::BTreeMap;

/// That two programs behave alike. The second must [follow](Subject::follow) the first.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'s, 'a> {
    pub subjects: [&'s Subject<'a>; 2],
    pub observe: Observe,
    pub assume_well_typed: bool,
    /// Whether the rules are only those that Coq's theorem covers, and so rely on no type.
    pub only_proved: bool,
}

/// The kernel's word that two programs are related. Nothing else can make one.
#[derive(Clone, Debug, Serialize)]
pub struct Proof {
    observe: Observe,
    assumptions: Vec<Assumption>,
    datatypes: DatatypeStyle,
    #[serde(flatten)]
    basis: Basis,
    #[serde(rename = "rules", serialize_with = "serialize_rules")]
    evidence: Evidence,
    #[serde(skip)]
    depends_on_style: bool,
    #[serde(skip)]
    involves_style: bool,
}

/// What the kernel checked.
#[derive(Clone, Debug)]
#[cfg_attr(test, derive(Serialize, serde::Deserialize))]
pub(crate) enum Evidence {
    Derivation(Derivation),
    Simulation(Simulation),
}

impl Evidence {
    fn rules(&self) -> BTreeMap<Rule, usize> {
        match self {
            Evidence::Derivation(derivation) => derivation.rules(),
            Evidence::Simulation(simulation) => simulation.rules(),
        }
    }
}

impl Proof {
    /// What the step preserves.
    pub fn observe(&self) -> Observe {
        self.observe
    }

    /// The assumptions that the derivation used.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.assumptions
    }

    /// How a datatype that only one side declares is represented on the other.
    pub fn datatypes(&self) -> DatatypeStyle {
        self.datatypes
    }

    /// Whether Coq's theorem covers the derivation.
    pub fn basis(&self) -> Basis {
        self.basis
    }

    /// The style of datatype that gives its programs their meaning, if they need one.
    pub(crate) fn involved_style(&self) -> Option<DatatypeStyle> {
        self.involves_style.then_some(self.datatypes)
    }

    /// The style that every such step of a trace must have, if this one holds in no other.
    pub(crate) fn required_style(&self) -> Option<DatatypeStyle> {
        self.depends_on_style.then_some(self.datatypes)
    }

    pub(crate) fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    /// The calls that it is about, if it holds only for those that the ledger makes.
    pub fn domain(&self) -> Option<&Domain> {
        match &self.evidence {
            Evidence::Derivation(_) => None,
            Evidence::Simulation(simulation) => simulation.domain.as_ref(),
        }
    }

    /// The rules that the derivation used, each with its number of links.
    pub fn rules(&self) -> impl Iterator<Item = (Rule, usize)> {
        self.evidence.rules().into_iter()
    }
}

fn serialize_rules<S: Serializer>(evidence: &Evidence, out: S) -> Result<S::Ok, S::Error> {
    evidence.rules().serialize(out)
}

/// Follows the links once, with no search.
pub(crate) fn check(claim: &Claim<'_, '_>, derivation: Derivation) -> Result<Proof, Refusal> {
    if claim.subjects[1].narrows_inputs() {
        return Err(Refusal::NarrowsInputs);
    }
    if derivation.links != [Link::Rename] && claim.subjects.iter().any(|it| it.is_unsettled()) {
        return Err(Refusal::Unsettled);
    }
    let (basis, assumed) = follow_strictly_first(claim, &derivation)?;
    let (is_renaming, [before, after]) = (derivation.links == [Link::Rename], claim.subjects);
    Ok(Proof {
        observe: claim.observe.for_derivations(),
        assumptions: assumed.then_some(Assumption::WellTyped).into_iter().collect(),
        datatypes: derivation.style,
        basis,
        depends_on_style: !is_renaming && after.depends_on_style(before),
        involves_style: !is_renaming && claim.subjects.iter().any(|it| it.declares_datatype()),
        evidence: Evidence::Derivation(derivation),
    })
}

/// A derivation is a theorem if it can be followed with no word of types, and moves only what Coq
/// allows. Also tells whether the assumption was used.
fn follow_strictly_first(
    claim: &Claim<'_, '_>,
    derivation: &Derivation,
) -> Result<(Basis, bool), Refusal> {
    let (mut motion, mut last) = (Motion::default(), Rule::Congruence);
    let strictly = follow(&Claim { only_proved: true, ..*claim }, derivation, |goal, link, _| {
        motion.note(claim.observe, goal, link);
        last = link.rule();
    });
    let rule = match strictly {
        Ok(_) if motion.is_proved() => return Ok((Basis::Theorem, false)),
        Ok(_) if claim.only_proved => return Err(Refusal::Argued),
        Err(refusal) if claim.only_proved => return Err(refusal),
        Ok(_) => Rule::Share,
        Err(Refusal::Untyped) => last,
        // Types leave a split fewer cases, so the links go astray only later.
        Err(_) => Rule::Split,
    };
    Ok((Basis::Argued(rule), follow(claim, derivation, |_, _, _| {})?))
}

/// The same for a simulation. The proof names whatever the simulation takes for granted.
pub(crate) fn check_simulation(
    claim: &Claim<'_, '_>,
    simulation: Simulation,
) -> Result<Proof, Refusal> {
    if claim.subjects[1].narrows_inputs() {
        return Err(Refusal::NarrowsInputs);
    }
    if claim.subjects.iter().any(|it| it.is_unsettled()) {
        return Err(Refusal::Unsettled);
    }
    simulate::follow(claim, &simulation, |_, _| {})?;
    let domain = simulation.domain.as_ref();
    let schemas = domain.is_some_and(Domain::assumes_schemas).then_some(Assumption::Schemas);
    let small = simulation.small_values.then_some(Assumption::SmallValues);
    Ok(Proof {
        observe: if domain.is_some() { Observe::Chain } else { Observe::Outcome },
        assumptions: schemas.into_iter().chain(small).collect(),
        datatypes: simulation.style,
        basis: Basis::Theorem,
        involves_style: claim.subjects.iter().any(|it| it.declares_datatype()),
        depends_on_style: claim.subjects[1].depends_on_style(claim.subjects[0]),
        evidence: Evidence::Simulation(simulation),
    })
}

/// A derivation may take this many machine steps, and more for each node: well above what search
/// allows itself, so only a forged one that runs a loop gets there.
const BASE_STEPS: usize = 2_000_000;
const STEPS_PER_NODE: usize = 100;
pub(super) const BYTES_PER_STEP: usize = 256;
/// In the cost model's processor units.
pub(super) const FOLDING_PER_STEP: u64 = 5_000_000;

/// Tells whether the assumption was used. `visit` sees each goal with its link, and the number of
/// other goals that are open. A renaming has no goals.
pub(crate) fn follow(
    claim: &Claim<'_, '_>,
    derivation: &Derivation,
    mut visit: impl FnMut(&Goal<'_>, Link, usize),
) -> Result<bool, Refusal> {
    if derivation.links == [Link::Rename] {
        let [before, after] = claim.subjects.map(|subject| subject.program().term);
        return before.alpha_eq(after).then_some(false).ok_or(Refusal::DifferentValues);
    }
    let (bump, arena) = (Bump::new(), Arena::new());
    let (mut kernel, start) = Kernel::start(&bump, &arena, claim, derivation.style);
    let mut open: Vec<_> = start.into_iter().rev().map(Goal::Run).collect();
    // A pair counts as related from the moment that its proof starts, under that proof's facts.
    let mut related = PairMap::<Chain<Facts>>::default();
    let limit = BASE_STEPS + STEPS_PER_NODE * kernel.nodes();
    for &link in &derivation.links {
        if kernel.steps > limit
            || kernel.folding > FOLDING_PER_STEP * limit as u64
            || bump.allocated_bytes() + arena.allocated_bytes() > BYTES_PER_STEP * limit
        {
            return Err(Refusal::TooLong);
        }
        let (first, others) = open.split_last_mut().ok_or(Refusal::WrongLength)?;
        visit(first, link, others.len());
        // The commonest link has one premise, which can take its goal's place without a copy.
        if let (Goal::Run(run), Link::Reduce(side, reduction)) = (first, link) {
            kernel.steps += 1;
            kernel.reduce(run, side, reduction)?;
            continue;
        }
        let goal = &open.pop().ok_or(Refusal::WrongLength)?;
        if let (Goal::Values(values), Link::Known) = (goal, link) {
            let holds = |key| {
                related
                    .get(key)
                    .is_some_and(|all| all.iter().any(|facts| values.known.facts.extends(facts)))
            };
            if holds(PairKey::exactly(values.pair)) || holds(kernel.identities.key(values.pair)) {
                continue;
            }
            return Err(Refusal::NoSuchFact);
        }
        let older = open.len();
        kernel.premises(goal, link, &mut open)?;
        open[older..].reverse();
        let (key, facts) = match (goal, link) {
            // Parts are older than the whole, so these very values cannot come up in their own proof.
            (Goal::Values(values), Link::Parts) => {
                (PairKey::exactly(values.pair), values.known.facts)
            }
            (Goal::Values(values), Link::Bodies(kept))
                if values.pair.iter().all(|value| value.callee().is_some()) =>
            {
                (kernel.identities.key(values.pair), values.known.facts.prefix(kept))
            }
            _ => continue,
        };
        related.insert(key, related.get(key).unwrap_or(Chain::EMPTY).push(&bump, facts));
    }
    if open.is_empty() { Ok(kernel.assumed) } else { Err(Refusal::WrongLength) }
}

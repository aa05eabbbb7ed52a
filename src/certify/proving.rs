//! Which searches a step gets, and in which order.

use super::{Assumption, Basis, Mismatch, Options, Proof};
use crate::ast::{DatatypeStyle, Pass, Program, TypeNode};
use crate::calls::data_arguments;
use crate::eval::Observe;
use crate::kernel::simulate::Domain;
use crate::kernel::{Claim, Subject};
use crate::search::simulate::Grounds;
use crate::search::{self, simulate};
use Assumption::{Schemas, SmallValues};
use std::sync::OnceLock;

const NOT_A_SCRIPT: &str = "its type is not that of a script, which takes only `data`; apply it to \
     its parameters, or use --observe outcome";

/// The ledger's calls of a trace. Every step must be about the same ones, so they are worked out
/// once, from its two ends.
pub(super) struct LedgerCalls<'p, 'a> {
    ends: [&'p Program<'a>; 2],
    domain: OnceLock<Option<Domain>>,
}

impl<'p, 'a> LedgerCalls<'p, 'a> {
    pub fn new(ends: [&'p Program<'a>; 2]) -> Self {
        LedgerCalls { ends, domain: OnceLock::new() }
    }

    /// With the schemas of any blueprint, whether or not they are assumed.
    pub fn domain(&self, options: &Options) -> Option<Domain> {
        // Learning them runs on all cores, where another step could wait for this one's lock.
        if self.domain.get().is_none() {
            _ = self.domain.set(options.sampling.domain(self.ends));
        }
        self.domain.get()?.clone()
    }
}

/// What is proved of a typed program holds only for arguments of its type, and the ledger gives `Data`.
fn takes_only_data(subject: &Subject<'_>) -> bool {
    let Some(typing) = subject.typing() else { return true };
    let (count, rest) = data_arguments(typing.ty);
    count > 0 && !matches!(rest.node(), TypeNode::Fun(..))
}

/// Tries a derivation and then a simulation, each with as few of `assumptions` as will do. A
/// theorem is better than an argument.
pub(super) fn prove(
    claim: &Claim<'_, '_>,
    (passes, styles): (&[Pass], &[DatatypeStyle]),
    assumptions: &[Assumption],
    domain: impl Fn() -> Option<Domain>,
) -> Result<Proof, Box<Mismatch>> {
    if claim.observe == Observe::Chain && !takes_only_data(claim.subjects[0]) {
        let programs = claim.subjects.map(Subject::program);
        return Err(Mismatch::new(programs, programs.map(|it| it.term), NOT_A_SCRIPT.into()));
    }
    let unassuming = Claim { assume_well_typed: false, ..*claim };
    let derived =
        search::prove(claim, passes, styles).or_else(|mismatch| match claim.assume_well_typed {
            true => search::prove(&unassuming, passes, styles).map_err(|_| mismatch),
            false => Err(mismatch),
        });
    let may_simulate = claim.observe != Observe::Exact && search::may_simulate(passes);
    let domain = || (claim.observe == Observe::Chain).then(&domain).flatten();
    let mut mismatch = match derived {
        Ok(argued) if argued.basis() != Basis::Theorem => {
            let strict = Claim { only_proved: true, ..*claim };
            let simulated = || simulated(claim, styles, &[], domain().as_ref()).ok();
            let proved = search::prove(&strict, passes, styles).ok();
            return Ok(proved.or_else(|| may_simulate.then(simulated)?).unwrap_or(argued));
        }
        Err(mismatch) if may_simulate => mismatch,
        derived => return derived,
    };
    let domain = domain();
    // A derivation knows nothing of the ledger's calls, so it may stop where all is well.
    simulated(claim, styles, assumptions, domain.as_ref()).map_err(|own| {
        mismatch.at_bound |= own.at_bound;
        if domain.is_some() { own } else { mismatch }
    })
}

/// The mismatch is that of the last attempt, which assumes the most.
fn simulated(
    claim: &Claim<'_, '_>,
    styles: &[DatatypeStyle],
    assumptions: &[Assumption],
    domain: Option<&Domain>,
) -> Result<Proof, Box<Mismatch>> {
    let may_assume = |it: &Assumption| {
        assumptions.contains(it) && (*it != Schemas || domain.is_some_and(Domain::assumes_schemas))
    };
    let further = [&[Schemas][..], &[SmallValues], &[Schemas, SmallValues]];
    let further = further.into_iter().filter(|it| it.iter().all(may_assume));
    let attempt = |made| simulate_assuming(claim, styles, made, domain);
    further.fold(attempt(&[]), |proved, made| proved.or_else(|_| attempt(made)))
}

/// One search, which takes all of `assumptions` for granted.
pub(super) fn simulate_assuming(
    claim: &Claim<'_, '_>,
    styles: &[DatatypeStyle],
    assumptions: &[Assumption],
    domain: Option<&Domain>,
) -> Result<Proof, Box<Mismatch>> {
    let open = domain.filter(|_| !assumptions.contains(&Schemas)).map(Domain::without_schemas);
    let small_values = assumptions.contains(&SmallValues);
    simulate::prove(claim, Grounds { domain: open.as_ref().or(domain), small_values }, styles)
}

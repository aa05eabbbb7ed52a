//! Which searches a step gets, and in which order.

use super::{Assumption, Mismatch, Options, Proof};
use crate::ast::{DatatypeStyle, Pass, Program, TypeConstructor, TypeNode};
use crate::eval::Observe;
use crate::kernel::simulate::Domain;
use crate::kernel::{Claim, Subject};
use crate::search::simulate::Grounds;
use crate::search::{self, simulate};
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
    let (mut rest, mut taken) = (typing.ty, 0);
    while let TypeNode::Fun(from, to) = *rest.node() {
        if !matches!(from.node(), TypeNode::Builtin(TypeConstructor::Data)) {
            return false;
        }
        (rest, taken) = (to, taken + 1);
    }
    taken > 0
}

/// Tries a derivation and then a simulation, each with as few of `assumptions` as will do.
pub(super) fn prove(
    claim: &Claim<'_, '_>,
    (passes, styles): (&[Pass], &[DatatypeStyle]),
    assumptions: &[Assumption],
    domain: impl FnOnce() -> Option<Domain>,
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
    let mismatch = match derived {
        Err(mismatch) if claim.observe != Observe::Exact && search::may_simulate(passes) => {
            mismatch
        }
        derived => return derived,
    };
    let domain = (claim.observe == Observe::Chain).then(domain).flatten();
    simulated(claim, styles, assumptions, domain.as_ref()).map_err(|mut own| {
        own.at_bound |= mismatch.at_bound;
        // A derivation knows nothing of the ledger's calls, so it may stop where all is well.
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
    let open = domain.map(Domain::without_schemas);
    let narrow =
        domain.filter(|it| it.assumes_schemas() && assumptions.contains(&Assumption::Schemas));
    let small_values = assumptions.contains(&Assumption::SmallValues);
    let plain = Grounds { domain: open.as_ref(), small_values: false };
    let further = [
        narrow.map(|_| Grounds { domain: narrow, ..plain }),
        small_values.then_some(Grounds { small_values, ..plain }),
        narrow.filter(|_| small_values).map(|_| Grounds { domain: narrow, small_values }),
    ];
    further.into_iter().flatten().fold(simulate::prove(claim, plain, styles), |proved, grounds| {
        proved.or_else(|_| simulate::prove(claim, grounds, styles))
    })
}

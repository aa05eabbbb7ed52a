//! Makes a counterexample of a draft.

use super::describe::describe;
use super::draft::Draft;
use super::explore::{Ending, MOST_STEPS, Runner, Scripts};
use crate::ast::{Arena, Program};
use crate::calls::Interface;
use crate::format;
use crate::ledger::{self, context::Role};
use crate::sampling::rerun::{Probe, rerun};
use crate::sampling::{Cost, Counterexample, Difference, DividingCall, Sampling};
use hashbrown::HashSet;

/// What the scripts of a transaction on mainnet have always been allowed.
const AFFORDABLE: Cost = Cost { cpu: 10_000_000_000, mem: 10_000_000 };

/// The error is that the ledger could not make the call, which would be a bug.
pub(super) fn counterexample(
    programs: [&Program<'_>; 2],
    scripts: &Scripts<'_>,
    interface: &Interface<'_>,
    sampling: &Sampling,
    (draft, endings): &(Draft, [Ending; 2]),
) -> Result<Counterexample, String> {
    let arena = Arena::new();
    let arguments = draft.data(&arena);
    ledger::check_context(interface.language, arguments).map_err(|why| {
        format!("the scripts differ on a call that the ledger cannot make, which is a bug in Assay: {why}")
    })?;
    let mut runner = Runner::new(scripts, interface);
    let fields = runner.inspect(draft, [0, 1], |cells, traces| {
        let mut tested = HashSet::new();
        traces.iter().for_each(|trace| trace.add_tested(&trace.tests, cells, &mut tested));
        describe(cells, &tested)
    });
    let malformed = interface.malformed(draft);
    let call = DividingCall {
        purpose: draft.purpose,
        accepted_after: endings[1] == Ending::Accepted,
        malformed_datum: malformed.contains(&Role::Datum),
        malformed_redeemer: malformed.contains(&Role::Redeemer),
        fields,
    };
    let mut options =
        vec![("--observe", "chain".to_owned()), ("--plutus", interface.language.to_string())];
    options.extend(sampling.protocol.map(|protocol| ("--protocol-version", protocol.to_string())));
    // Cost is not compared, so a replay is not held to the budget of a transaction.
    let is_dear = |cost: &Cost| cost.cpu > AFFORDABLE.cpu || cost.mem > AFFORDABLE.mem;
    if runner.judge(draft).cost.iter().any(is_dear) {
        options.push(("--budget", format!("{0},{0}", i64::MAX)));
    }
    let words = arguments.iter().map(|it| hex::encode(format::data::to_cbor(it)));
    let probe = Probe { arguments: words.collect(), then: None };
    let is_suspicion = endings.contains(&Ending::Exhausted);
    let difference =
        if is_suspicion { Difference::SuspectedNonTermination } else { Difference::Failure };
    let runs = rerun(
        difference,
        programs,
        &scripts.prepared,
        [probe.clone(), probe],
        [options.clone(), options],
        MOST_STEPS,
    );
    Ok(Counterexample { call: Some(call), ..runs })
}

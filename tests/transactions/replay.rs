//! Verdicts, costs and swaps.

use crate::build::{Draft, script, witness};
use plutus_assay::eval::Budget;
use plutus_assay::format::PlutusVersion::{V2, V3};
use plutus_assay::format::Script;
use plutus_assay::ledger::{
    Parameters, ReplayOptions, Replayed, Replayer, Swap, Transaction, Utxos,
};

/// That of `(lam c (con unit ()))` on one argument: the start, and four steps.
const COST: Budget = Budget { cpu: 100 + 4 * 16_000, mem: 100 + 4 * 100 };

fn replay(draft: &Draft, options: ReplayOptions) -> Replayed {
    let transaction = Transaction::parse(&draft.transaction()).unwrap();
    let utxos = Utxos::parse(&draft.utxos()).unwrap();
    Replayer::new(options).replay(&transaction, &utxos).unwrap().remove(0)
}

fn priced() -> ReplayOptions {
    let mut options = ReplayOptions::default();
    options.parameters =
        Some(Parameters::parse(r#"{"addInteger-cpu-arguments-slope": 420}"#).unwrap());
    options
}

fn swapping(draft: &Draft, new: Script) -> Replayed {
    let mut options = priced();
    options.swaps.push(Swap::new(draft.hash(), new));
    replay(draft, options)
}

fn declaring(cpu: i64, mem: i64) -> Draft {
    Draft::spending(V3).witness(witness::REDEEMERS, &format!("[[0, 0, 7, [{mem}, {cpu}]]]"))
}

#[test]
fn a_budget_is_enforced_to_the_unit_when_costs_are_exact() {
    let Budget { cpu, mem } = COST;
    for (cpu, mem, is_enough) in [(cpu, mem, true), (cpu - 1, mem, false), (cpu, mem - 1, false)] {
        let exact = replay(&declaring(cpu, mem), priced());
        assert_eq!((exact.run.cost, exact.declared), (COST, Budget { cpu, mem }));
        assert_eq!((exact.run.accepted, exact.within_budget), (is_enough, is_enough));
        let estimated = replay(&declaring(cpu, mem), ReplayOptions::default());
        assert_eq!((estimated.run.accepted, estimated.within_budget), (true, is_enough));
    }
}

#[test]
fn a_rejection_has_its_reason_and_its_logs() {
    let traced = r#"(lam c [(lam u (error)) [(force (builtin trace)) (con string "no") c]])"#;
    let run = replay(&Draft::of(script(V3, traced)), priced()).run;
    assert_eq!((run.accepted, &run.logs[..]), (false, &["no".to_owned()][..]));
    for (language, term, protocol, reason) in [
        (V3, "(lam c (error))", 11, "it fails"),
        (V3, "(lam c c)", 11, "does not return unit"),
        (V3, "[(lam f [f f]) (lam f [f f])]", 11, "it costs more than any budget"),
        (V2, "(lam a (lam b (lam c (builtin ripemd_160))))", 10, "does not admit the script"),
    ] {
        let mut options = ReplayOptions::default();
        options.protocol = Some(protocol);
        let run = replay(&Draft::of(script(language, term)), options).run;
        assert!(!run.accepted && run.error.as_ref().unwrap().contains(reason), "{run:?}");
    }
}

#[test]
fn a_swapped_script_runs_beside_the_original_and_may_cost_more() {
    let draft = declaring(COST.cpu, COST.mem);
    let dearer = swapping(&draft, script(V3, "(lam c (force (delay (con unit ()))))"));
    assert_eq!((dearer.run.accepted, dearer.within_budget), (true, false));
    assert_eq!(dearer.run.cost.cpu, COST.cpu + 2 * 16_000);
    assert_eq!((dearer.original.unwrap().cost, dearer.script_hash), (COST, draft.hash()));
    let broken = swapping(&draft, script(V3, "(lam c (error))"));
    assert_eq!((broken.run.accepted, broken.original.unwrap().accepted), (false, true));
}

#[test]
fn a_swapped_script_gets_the_arguments_of_its_own_language() {
    let takes_a_context = script(V3, "(lam c [(lam f (con unit ())) [(builtin unConstrData) c]])");
    assert!(swapping(&Draft::spending(V2), takes_a_context).run.accepted);
}

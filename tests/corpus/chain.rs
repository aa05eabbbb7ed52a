//! `--observe chain` on real contracts. `benches/contracts` runs the long searches in full.

use super::{cases, corpus};
use plutus_assay::ast::Arena;
use plutus_assay::format::{self, Blueprint, PlutusVersion};
use plutus_assay::ledger::Purpose;
use plutus_assay::testing::{Comparison, DiffOptions, Inputs, Sampling, Verdict, compare, diff};
use std::path::{Path, PathBuf};
use std::sync::Arc;

fn diffed(before: &Path, after: &Path, change: impl FnOnce(&mut DiffOptions)) -> Comparison {
    let mut options = DiffOptions::default();
    options.sampling = Sampling::on_chain();
    change(&mut options);
    let mut pairs = diff(before, after, &options).unwrap().pairs;
    assert_eq!(pairs.len(), 1, "each script is checked once");
    pairs.remove(0).comparison
}

fn builds() -> impl Iterator<Item = PathBuf> {
    cases("aiken-builds").into_iter().map(|case| corpus("aiken-builds").join(&case["name"]))
}

/// Each script of the transactions, with its calls.
fn real_scripts() -> Vec<(PathBuf, Inputs)> {
    let calls = super::files("transactions/scripts", ".args").into_iter();
    calls.map(|it| (it.with_extension("plutus"), Inputs::load(&it).unwrap())).collect()
}

/// Whether a call with a datum and a redeemer of their schemas tells the scripts apart.
fn differs_when_well_formed(comparison: &Comparison) -> bool {
    let call = comparison.counterexample.as_ref().and_then(|it| it.call.as_ref());
    call.is_some_and(|it| !it.malformed_datum && !it.malformed_redeemer)
}

#[test]
#[ignore = "needs the corpus"]
fn every_faulty_build_is_refuted() {
    for (folder, fault) in builds().flat_map(|it| [(it.clone(), "faulty-1"), (it, "faulty-2")]) {
        for seed in 0..5 {
            let faulty = folder.join(fault).join("plutus.json");
            let found = diffed(&folder.join("plutus.json"), &faulty, |it| it.sampling.seed = seed);
            assert!(differs_when_well_formed(&found), "{}, seed {seed}: {found}", faulty.display());
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_handler_of_the_builds_is_accepted() {
    let mut unaccepted = Vec::new();
    for folder in builds() {
        let blueprint = folder.join("plutus.json");
        let found = diffed(&blueprint, &blueprint, |it| {
            it.max_cost_growth = Some(0.0);
            it.sampling.samples = 4000;
        });
        let handlers = &found.chain.as_ref().unwrap().handlers;
        let open: Vec<_> = handlers.iter().filter(|it| !it.refused).collect();
        // Every title but `else`.
        let titles = Blueprint::load(&blueprint).unwrap().validators.len();
        assert_eq!(open.len(), titles - 1, "{found}");
        assert!(open.iter().all(|it| it.accepted > 0), "{found}");
        let constructors = open.iter().flat_map(|it| &it.constructors);
        unaccepted.extend(constructors.filter(|it| it.1 == 0).map(|it| it.0.clone()));
    }
    // A few of the largest validator's redeemers take a longer search.
    assert!(unaccepted.len() <= 4, "{unaccepted:?}");
}

#[test]
#[ignore = "needs the corpus"]
fn no_step_of_a_real_trace_is_refuted() {
    for folder in builds() {
        let mut sampling = Sampling::on_chain();
        sampling.samples = 1500;
        sampling
            .calls
            .describe(Arc::new(Blueprint::load(folder.join("plutus.json")).unwrap()), None)
            .unwrap();
        let (arena, name) = (Arena::new(), folder.file_name().unwrap().to_str().unwrap());
        let files = super::files(&format!("aiken-builds/{name}/trace"), ".flat");
        let programs: Vec<_> = files.iter().map(|it| format::load(&arena, it).unwrap()).collect();
        for (step, pair) in (1..).zip(programs.windows(2)) {
            let found = compare(&pair[0], &pair[1], &sampling);
            assert!(found.proof.is_some() || found.evidence.returned > 0, "{name} {step}: {found}");
            assert!(!differs_when_well_formed(&found), "{name} {step}: {found}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_reported_miscompilations_are_refuted_for_every_seed() {
    for (name, extension) in
        [("field-of-wrong-record", "plutus"), ("loop-accumulator-frozen", "flat")]
    {
        let [before, after] =
            ["before", "after"].map(|it| corpus(&format!("reports/{name}/{it}.{extension}")));
        for seed in 0..20 {
            let found = diffed(&before, &after, |it| {
                it.sampling.seed = seed;
                it.sampling.plutus = (extension == "flat").then_some(PlutusVersion::V3);
            });
            assert!(differs_when_well_formed(&found), "{name}, seed {seed}: {found}");
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_quicker_real_fixes_are_refuted() {
    let quick = [
        "61d4b99d", "c49d69ef", "6c3d1b03", "d51b0896", "652f31a9", "36595335", "eddd2367",
        "2042385e", "ee07a4fa", "fbc411be",
    ];
    let all = cases("fixes");
    for commit in quick {
        let case = all.iter().find(|case| case["name"].ends_with(commit)).unwrap();
        let [old, new] =
            ["old", "new"].map(|it| corpus(&format!("fixes/{}/{it}.json", case["name"])));
        let found = diffed(&old, &new, |it| it.validator = Some(case["title"].clone()));
        assert!(differs_when_well_formed(&found), "{}: {found}", case["name"]);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_calls_are_run_as_given_and_mutated() {
    for (script, inputs) in &real_scripts() {
        let found = diffed(script, script, |it| {
            it.max_cost_growth = Some(0.0);
            (it.sampling.samples, it.sampling.inputs) = (100, inputs.clone());
        });
        assert_eq!(found.verdict, Verdict::Agree, "{}: {found}", script.display());
        assert!(found.evidence.samples > inputs.len(), "{}: {found}", script.display());
        // One transaction of the corpus is not balanced; see `transactions::UNBALANCED`.
        let note = found.note.filter(|it| !it.ends_with("does not conserve value"));
        assert_eq!(note, None, "{}", script.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn how_real_scripts_are_called_is_learnt() {
    let mut wrong = Vec::new();
    for (script, inputs) in &real_scripts() {
        let [blind, told] = [Inputs::default(), inputs.clone()].map(|inputs| {
            let found = diffed(script, script, |it| {
                it.max_cost_growth = Some(0.0);
                (it.sampling.samples, it.sampling.inputs) = (1, inputs);
            });
            let chain = found.chain.unwrap();
            (chain.parameters, chain.handlers.iter().map(|it| it.purpose).collect::<Vec<_>>())
        });
        if blind != told || told.0 != 0 {
            wrong.push(format!("{}: {blind:?}, not {told:?}", script.display()));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[ignore = "needs the corpus"]
fn a_policy_with_a_parameter_is_told_from_a_spending_script() {
    for commit in ["3e288c3f", "526b12ad"] {
        for (name, parameters, purpose) in
            [("mHead", 1, Purpose::Mint), ("vHead", 0, Purpose::Spend)]
        {
            let script = corpus(&format!("upgrades/hydra-plinth-{commit}-{name}/old.plutus"));
            let found = diffed(&script, &script, |it| {
                (it.max_cost_growth, it.sampling.samples) = (Some(0.0), 1);
            });
            let chain = found.chain.unwrap();
            assert_eq!((chain.parameters, chain.handlers[0].purpose), (parameters, purpose));
        }
    }
}

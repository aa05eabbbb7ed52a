//! Simulations for real builds, and none for faulty ones.

use crate::{cases, corpus, files};
use plutus_assay::ast::{Arena, Program};
use plutus_assay::certify::{self, Assumption, Certificate, Ends, Options, Trace, Verdict, phases};
use plutus_assay::eval::Observe;
use plutus_assay::format::{self, Blueprint};
use plutus_assay::testing::programs::mutate;
use plutus_assay::testing::{self, Inputs};
use std::collections::HashMap;
use std::sync::Arc;

const EVERYTHING: &[Assumption] = &[Assumption::Schemas, Assumption::SmallValues];

fn relation_only(observe: Observe, assumptions: &[Assumption]) -> Options {
    let mut options = Options::default();
    (options.observe, options.assumptions, options.sampling.samples) =
        (observe, assumptions.to_vec(), 0);
    options.require_theorem = true;
    options
}

/// The trace of a validator that Aiken built, and options that have its blueprint.
pub fn aiken<'a>(arena: &'a Arena, case: &HashMap<String, String>) -> (Trace<'a>, Options) {
    let folder = corpus("aiken-builds").join(&case["name"]);
    let mut options = relation_only(Observe::Chain, EVERYTHING);
    let blueprint = Arc::new(Blueprint::load(folder.join("plutus.json")).unwrap());
    options.sampling.calls.describe(blueprint, Some(&case["title"])).unwrap();
    (Trace::load(arena, folder.join("trace")).unwrap(), options)
}

/// The script of `faulty-1` or `faulty-2`.
pub fn faulty<'a>(arena: &'a Arena, case: &HashMap<String, String>, number: usize) -> Program<'a> {
    let file = corpus("aiken-builds").join(format!("{}/faulty-{number}/plutus.json", case["name"]));
    let blueprint = Blueprint::load(file).unwrap();
    blueprint.validator(Some(&case["title"])).unwrap().script.program(arena).unwrap()
}

pub fn ends<'a>(trace: &Trace<'a>) -> [Program<'a>; 2] {
    [trace.programs().next(), trace.programs().last()].map(|it| *it.unwrap())
}

#[test]
#[ignore = "needs the corpus"]
fn aikens_builds_are_certified_step_by_step_and_from_their_ends() {
    for case in cases("aiken-builds") {
        let arena = Arena::new();
        let (trace, options) = aiken(&arena, &case);
        let report = certify::trace(&trace, &options).unwrap();
        assert_eq!(report.verdict, Verdict::Certified, "{}: {report}", case["name"]);
        let bytes = Certificate::new(&trace, &report).unwrap().to_bytes();
        let established =
            Certificate::from_bytes(&bytes).unwrap().verify(&Ends::default()).unwrap();
        assert_eq!(
            (established.assumptions, established.calls),
            (report.assumptions, report.calls)
        );
        let [source, script] = ends(&trace);
        let step = certify::step(&source, &script, &[], &options).unwrap();
        assert_eq!(step.verdict, Verdict::Certified, "{}: {step}", case["name"]);
    }
}

/// The optimiser drops or delays a check that only a malformed datum or redeemer can fail.
#[test]
#[ignore = "needs the corpus"]
fn a_build_needs_schemas_only_if_a_malformed_call_tells_its_ends_apart() {
    let mut needing = Vec::new();
    for case in cases("aiken-builds") {
        let arena = Arena::new();
        let (trace, mut options) = aiken(&arena, &case);
        let [source, script] = ends(&trace);
        options.assumptions.clear();
        if phases::prove(&source, &script, &options).is_none() {
            needing.push(case["name"].clone());
            // Its last test compares the unchecked field with a checked one, so no call shows it.
            if case["name"] == "oracle" {
                continue;
            }
            options.sampling.samples = Options::default().sampling.samples;
            let step = certify::step(&source, &script, &[], &options).unwrap();
            let call =
                step.evaluation.as_ref().and_then(|it| it.counterexample.as_ref()?.call.as_ref());
            assert!(call.is_some_and(|it| it.malformed_datum || it.malformed_redeemer), "{step}");
        }
    }
    assert_eq!(needing, ["vesting", "multisig", "oracle"]);
}

#[test]
#[ignore = "needs the corpus"]
fn the_real_guardrails_are_certified_from_their_ends() {
    for name in ["a", "b", "c"] {
        let arena = Arena::new();
        let [source, script] = [
            format!("large-pir/guardrail-{name}.pir"),
            format!("plinth-builds/guardrail-{name}.uplc"),
        ]
        .map(|path| format::load(&arena, corpus(&path)).unwrap());
        let step =
            certify::step(&source, &script, &[], &relation_only(Observe::Outcome, &[])).unwrap();
        assert_eq!(step.verdict, Verdict::Certified, "{name}: {step}");
    }
}

/// The two scripts of a row of `upgrades` or `fixes` that has a blueprint, under every assumption.
fn versions<'a>(
    arena: &'a Arena,
    folder: &str,
    case: &HashMap<String, String>,
) -> ([Program<'a>; 2], Options) {
    let (mut options, title) = (relation_only(Observe::Chain, EVERYTHING), Some(&*case["title"]));
    let programs = ["old", "new"].map(|side| {
        let blueprint =
            Blueprint::load(corpus(&format!("{folder}/{}/{side}.json", case["name"]))).unwrap();
        let program = blueprint.validator(title).unwrap().script.program(arena).unwrap();
        options.sampling.calls.describe(Arc::new(blueprint), title).unwrap();
        program
    });
    (programs, options)
}

/// `benches/contracts` has every row.
#[test]
#[ignore = "needs the corpus"]
fn real_upgrades_are_certified() {
    let is_chosen = |case: &&HashMap<String, String>| {
        ["aiken-design", "hydra-9c4a", "cardano-swaps"]
            .iter()
            .any(|it| case["name"].starts_with(it))
            || case["title"].contains("chan_close_init")
    };
    let all = cases("upgrades");
    assert_eq!(all.iter().filter(is_chosen).count(), 18);
    for case in all.iter().filter(is_chosen) {
        let arena = Arena::new();
        let ([before, after], options) = versions(&arena, "upgrades", case);
        assert!(phases::prove(&before, &after, &options).is_some(), "{case:?}");
    }
}

/// Sampling refutes each of these with a well-formed call. `benches/contracts` has every row.
#[test]
#[ignore = "needs the corpus"]
fn no_fix_is_certified() {
    let all = cases("fixes");
    let titles = ["tunav2.mine", "spacetime.spend", "pellet.spend"];
    let chosen: Vec<_> = all.iter().filter(|it| titles.contains(&&*it["title"])).collect();
    assert_eq!(chosen.len(), titles.len());
    for case in chosen {
        let arena = Arena::new();
        let ([before, after], options) = versions(&arena, "fixes", case);
        assert!(phases::prove(&before, &after, &options).is_none(), "{case:?}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn no_faulty_build_is_certified() {
    for case in cases("aiken-builds") {
        let arena = Arena::new();
        let (trace, options) = aiken(&arena, &case);
        for number in [1, 2] {
            let wrong = faulty(&arena, &case, number);
            for right in ends(&trace) {
                assert!(
                    phases::prove(&right, &wrong, &options).is_none(),
                    "{} {number}",
                    case["name"]
                );
            }
        }
    }
}

/// `ASSAY_MUTANTS` sets the number for each validator.
#[test]
#[ignore = "needs the corpus"]
fn no_mutant_that_is_certified_is_refuted() {
    let count = std::env::var("ASSAY_MUTANTS").map_or(10, |text| text.parse().unwrap());
    let (mut tried, mut certified) = (0, 0);
    for case in cases("aiken-builds") {
        let arena = Arena::new();
        let (trace, options) = aiken(&arena, &case);
        let [source, script] = ends(&trace);
        let mut sampling = options.sampling.clone();
        sampling.inputs =
            Inputs::load(corpus("aiken-builds").join(&case["name"]).join("accepted.args")).unwrap();
        (sampling.observe, sampling.samples, sampling.calls.assume_schemas) =
            (Observe::Chain, 1000, true);
        for (seed, mutant) in
            (0..count).filter_map(|seed| Some((seed, mutate(&arena, &script, seed)?)))
        {
            tried += 1;
            if phases::prove(&source, &mutant.program, &options).is_some() {
                certified += 1;
                let comparison = testing::compare(&source, &mutant.program, &sampling);
                assert_ne!(
                    comparison.verdict,
                    testing::Verdict::Refuted,
                    "{} {seed}: {comparison}",
                    case["name"]
                );
            }
        }
    }
    println!("{certified} of {tried} mutants are certified");
    assert!(0 < certified && certified < tried / 2, "{certified} of {tried}");
}

fn other_optimiser<'a>(arena: &'a Arena, name: &str) -> [Program<'a>; 2] {
    let [after, before] = &files(&format!("other-optimisers/{name}"), "")[..] else {
        panic!("{name}")
    };
    [before, after].map(|path| format::load(arena, path).unwrap())
}

/// It needs a law of `decodeUtf8`, which Coq does not define.
const UNPROVEN: &[&str] = &["small-utf8-round-trip"];

#[test]
#[ignore = "needs the corpus"]
fn other_optimisers_are_certified_unless_they_are_wrong() {
    for case in cases("other-optimisers").iter().filter(|case| case["expect"] != "on-chain") {
        let (arena, name) = (Arena::new(), case["name"].as_str());
        let [before, after] = other_optimiser(&arena, name);
        let assumptions = if case["expect"] == "certified" { &[] } else { EVERYTHING };
        let step =
            certify::step(&before, &after, &[], &relation_only(Observe::Outcome, assumptions))
                .unwrap();
        let is_right = case["expect"] != "refuted" && !UNPROVEN.contains(&name);
        assert_eq!(step.verdict == Verdict::Certified, is_right, "{name}: {step}");
    }
}

/// Two of the builds differ on a redeemer whose constructor their type lacks.
#[test]
#[ignore = "needs the corpus"]
fn builds_that_should_agree_on_chain_get_a_verdict() {
    for case in cases("other-optimisers").iter().filter(|case| case["expect"] == "on-chain") {
        let (arena, name) = (Arena::new(), case["name"].as_str());
        let [before, after] = other_optimiser(&arena, name);
        let mut options = relation_only(Observe::Chain, &[]);
        options.sampling.samples = Options::default().sampling.samples;
        let step = certify::step(&before, &after, &[], &options).unwrap();
        let is_right = name == "cape-two-party-escrow";
        let expected = if is_right { Verdict::Certified } else { Verdict::Refuted };
        assert_eq!(step.verdict, expected, "{name}: {step}");
    }
}

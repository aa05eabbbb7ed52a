//! Differential evaluation finds the known faults, and no others.

use super::{cases, corpus, files};
use plutus_assay::ast::Arena;
use plutus_assay::format;
use plutus_assay::testing::{
    Comparison, DiffOptions, Difference, Inputs, Sampling, Verdict, compare, diff,
};
use std::path::{Path, PathBuf};

fn named(folder: &Path, stem: &str) -> Option<PathBuf> {
    let mut paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.find(|path| path.file_stem().unwrap() == stem)
}

fn compare_files(before: &Path, after: &Path, sampling: &Sampling) -> Comparison {
    let arena = Arena::new();
    let [before, after] = [before, after].map(|path| format::load(&arena, path).unwrap());
    compare(&before, &after, sampling)
}

#[test]
#[ignore = "needs the corpus"]
fn every_miscompilation_is_refuted_and_no_correct_output_is() {
    for case in cases("miscompilations") {
        let folder = corpus("miscompilations").join(&case["name"]);
        let before = named(&folder, "before").unwrap();
        let against =
            |stem| Some(compare_files(&before, &named(&folder, stem)?, &Sampling::default()));
        let (found, kind) = (against("after").unwrap(), case["differs_in"].as_str());
        let expected = if kind == "none" { Verdict::Agree } else { Verdict::Refuted };
        assert_eq!(found.verdict, expected, "{}: {found}", case["name"]);
        assert_eq!(found.defect.is_some(), matches!(kind, "scope" | "type"), "{found}");
        let difference = found.counterexample.map(|counterexample| counterexample.difference);
        assert_eq!(difference == Some(Difference::SuspectedNonTermination), kind == "termination");
        if let Some(fixed) = against("fixed") {
            assert_eq!(fixed.verdict, Verdict::Agree, "{}: {fixed}", case["name"]);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn pir_agrees_with_what_the_real_compiler_made_of_it() {
    for before in files("whole-compiler", "before.pir") {
        let folder = before.parent().unwrap();
        let found = compare_files(&before, &named(folder, "after").unwrap(), &Sampling::default());
        let loops = folder.ends_with("mutuallyRecursiveValues");
        let expected = if loops { Verdict::Inconclusive } else { Verdict::Agree };
        assert_eq!(found.verdict, expected, "{}: {found}", folder.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_program_that_always_loops_gives_no_evidence() {
    let steps = files("traces/mutual-recursion", ".pir");
    let found = compare_files(&steps[0], steps.last().unwrap(), &Sampling::default());
    assert_eq!(found.verdict, Verdict::Inconclusive);
    assert!(found.evidence.samples > 0 && found.evidence.exhausted == found.evidence.samples);
}

#[test]
#[ignore = "needs the corpus"]
fn the_role_payout_validator_is_satisfied_without_inputs() {
    for name in ["marlowe-rolepayout", "marlowe-rolepayout-data"] {
        let path = corpus(&format!("validators/{name}.cbor"));
        let found = compare_files(&path, &path, &Sampling::default());
        assert!(found.evidence.returned > 0, "{name}: {found}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_inputs_are_all_run() {
    let path = corpus("validators/marlowe-semantics.cbor");
    let mut sampling = Sampling::default();
    sampling.inputs = Inputs::load(path.with_extension("args")).unwrap();
    (sampling.samples, sampling.guided) = (1, false);
    let evidence = compare_files(&path, &path, &sampling).evidence;
    assert_eq!((evidence.returned, evidence.exhausted), (38, 0));
}

#[test]
#[ignore = "needs the corpus"]
fn schemas_lead_to_an_accepting_run() {
    let path = corpus("blueprints/hello_world.json");
    let report = diff(&path, &path, &DiffOptions::default()).unwrap();
    assert_eq!(report.pairs[0].comparison.verdict, Verdict::Agree, "{report}");
}

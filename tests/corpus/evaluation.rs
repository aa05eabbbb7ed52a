//! The evaluator against the official conformance suite and real scripts.

use crate::{corpus, files};
use plutus_assay::ast::{Arena, Program};
use plutus_assay::eval::{self, Budget, CostModel, Evaluation, Options, Outcome, Variant};
use plutus_assay::{format, types};
use std::fs;
use std::path::{Path, PathBuf};

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    format!("{}{suffix}", path.display()).into()
}

/// The first two numbers of a text.
fn budget(text: &str) -> Budget {
    let text = text.replace('_', "");
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).filter_map(|it| it.parse().ok());
    Budget { cpu: numbers.next().unwrap(), mem: numbers.next().unwrap() }
}

fn has_value(evaluation: &Evaluation, expected: &Program) -> bool {
    matches!(evaluation.outcome, Outcome::Value(found) if found.alpha_eq(expected.term))
}

/// Whether one conformance case has its expected result and budget.
fn conforms(path: &Path, options: &Options) -> bool {
    let arena = Arena::new();
    let expected_path = with_suffix(path, ".expected");
    let expected = fs::read(&expected_path).unwrap();
    let program = format::load(&arena, path).ok().filter(|it| types::check_scope(it).is_ok());
    let Some(program) = program else { return expected.starts_with(b"parse/decode error") };
    let evaluation = eval::evaluate(&arena, &program, &[], options);
    if expected.starts_with(b"evaluation failure") {
        return matches!(evaluation.outcome, Outcome::Failed(_));
    }
    let cost = fs::read_to_string(path.with_extension("budget.expected")).unwrap();
    format::load(&arena, expected_path).is_ok_and(|expected| has_value(&evaluation, &expected))
        && evaluation.cost == budget(&cost)
}

fn assert_all_conform(suffix: &str, count: usize) {
    let cases = files("conformance", suffix);
    let wrong: Vec<_> = cases.iter().filter(|it| !conforms(it, &Options::default())).collect();
    assert!(wrong.is_empty(), "{} cases do not conform: {wrong:#?}", wrong.len());
    assert_eq!(cases.len(), count);
}

#[test]
#[ignore = "needs the corpus"]
fn every_text_case_conforms() {
    assert_all_conform(".uplc", 1004);
}

/// The other 103 cases have no flat file: flat cannot hold a point of BLS12-381 or bad syntax.
#[test]
#[ignore = "needs the corpus"]
fn every_flat_case_conforms() {
    assert_all_conform(".flat", 901);
}

#[test]
#[ignore = "needs the corpus"]
fn applied_scripts_have_their_results_and_exact_budgets() {
    let scripts = files("applied-scripts", ".flat");
    assert_eq!(scripts.len(), 89);
    for path in scripts {
        let arena = Arena::new();
        let expected = fs::read_to_string(with_suffix(&path, ".expected")).unwrap();
        let value = format::parse(&arena, expected.split_once("\n\n").unwrap().1).unwrap();
        let program = format::load(&arena, &path).unwrap();
        let evaluation = eval::evaluate(&arena, &program, &[], &Options::default());
        assert!(has_value(&evaluation, &value), "{}: {:?}", path.display(), evaluation.outcome);
        assert_eq!(evaluation.cost, budget(&expected), "{}", path.display());
    }
}

/// Loading checks the name of every parameter and the kind of every formula.
#[test]
#[ignore = "needs the corpus"]
fn the_standard_models_are_upstreams() {
    for &variant in Variant::ALL {
        for part in ["builtinCostModel", "cekMachineCosts"] {
            let json = fs::read_to_string(corpus(&format!("cost-models/{part}{variant}.json")));
            let standard = CostModel::standard(variant);
            assert!(standard.with_parameters(&json.unwrap()).unwrap() == *standard, "{variant}");
        }
    }
}

//! Derivations for real compiler output, and none for known miscompilations.

use crate::{cases, corpus, files};
use plutus_assay::ast::{Arena, DatatypeStyle, Pass};
use plutus_assay::certify::{self, Assumption, Options, Step, Trace, Verdict};
use plutus_assay::eval::Observe;
use plutus_assay::testing::programs::mutate;
use plutus_assay::{compile, format};
use std::path::Path;

fn relation_only() -> Options {
    let mut options = Options::default();
    options.sampling.samples = 0;
    options
}

fn with(mut options: Options, observe: Observe, assumptions: &[Assumption]) -> Options {
    (options.observe, options.assumptions) = (observe, assumptions.to_vec());
    options
}

fn passes(label: &str) -> Vec<Pass> {
    label.split(',').map(|name| name.parse().unwrap()).collect()
}

/// Checks `before.*` of a case's folder against the file with this stem, if there is one.
fn check_against(
    case: &Path,
    stem: &str,
    passes: &[Pass],
    options: &Options,
) -> Option<Result<Step, certify::IllFormed>> {
    let arena = Arena::new();
    let load = |stem| {
        let path = ["pir", "plc", "uplc"]
            .map(|ext| case.join(format!("{stem}.{ext}")))
            .into_iter()
            .find(|path| path.exists())?;
        Some(format::load(&arena, &path).unwrap())
    };
    Some(certify::step(&load("before").unwrap(), &load(stem)?, passes, options))
}

fn check(case: &Path, passes: &[Pass], options: &Options) -> Step {
    check_against(case, "after", passes, options).unwrap().unwrap()
}

#[test]
#[ignore = "needs the corpus"]
fn both_real_traces_are_certified() {
    for name in ["timelock", "mutual-recursion"] {
        let arena = Arena::new();
        let trace = Trace::load(&arena, corpus("traces").join(name)).unwrap();
        let report = certify::trace(&trace, &Options::default()).unwrap();
        assert_eq!((report.verdict, report.steps.len()), (Verdict::Certified, 12), "{report}");
        let pairs: Vec<_> = trace.pairs().collect();
        let ends =
            certify::step(pairs[0].0, pairs[11].2, &[Pass::Auto], &Options::default()).unwrap();
        assert_eq!(ends.verdict, Verdict::Certified, "{ends}");
    }
}

/// Why a real pair is not certified as it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Exception {
    /// Logs differ; it is certified under `--observe outcome`.
    DropsLogs,
    /// The printer dropped uniques, and read lexically a file is another program.
    LostName,
    /// The input is ill typed.
    IllFormed,
}

const EXCEPTIONS: &[(&str, Exception)] = &[
    ("constant-folding/traceNonConservative", Exception::DropsLogs),
    // Upstream's type checker rejects these too: a constructor's type starts with `all`.
    ("rename/allShadowedDataNonRec", Exception::IllFormed),
    ("rename/allShadowedDataRec", Exception::IllFormed),
    // Two bindings are both printed as `generated`, and the body means the first.
    ("rewrite/unConstrConstrDataFst", Exception::LostName),
];

fn check_pir_passes(folder: &str) {
    let mut found = Vec::new();
    for case in cases(folder) {
        let (name, passes) = (&case["name"], passes(&case["pass"]));
        let path = corpus(folder).join(name);
        let exception = match check_against(&path, "after", &passes, &Options::default()).unwrap() {
            Err(error) => {
                eprintln!("{name}: {error}");
                Exception::IllFormed
            }
            Ok(step) if step.verdict == Verdict::Certified => {
                let auto = check(&path, &[Pass::Auto], &relation_only());
                assert_eq!(auto.verdict, Verdict::Certified, "{name}: {auto}");
                continue;
            }
            Ok(step) => {
                eprintln!("{name}: {step}");
                let outcome =
                    check(&path, &passes, &with(Options::default(), Observe::Outcome, &[]));
                match (step.verdict, outcome.verdict) {
                    (Verdict::Refuted, Verdict::Certified) => Exception::DropsLogs,
                    _ if !step.shadowed.is_empty() => Exception::LostName,
                    _ => panic!("{name}: {step}"),
                }
            }
        };
        found.push((name.clone(), exception));
    }
    assert_eq!(
        found.iter().map(|(name, why)| (name.as_str(), *why)).collect::<Vec<_>>(),
        EXCEPTIONS
    );
}

#[test]
#[ignore = "needs the corpus"]
fn pir_passes_of_2024_are_certified_by_label_and_by_auto() {
    check_pir_passes("pir-passes-2024");
}

#[test]
#[ignore = "needs the corpus"]
fn pir_passes_of_today_are_certified_by_label_and_by_auto() {
    check_pir_passes("pir-passes");
}

#[test]
#[ignore = "needs the corpus"]
fn uplc_passes_have_their_expected_verdicts() {
    let mut need_assumption = Vec::new();
    for case in cases("uplc-passes") {
        let (name, path) = (&case["name"], corpus("uplc-passes").join(&case["name"]));
        let observe = if case["observe"] == "exact" { Observe::Exact } else { Observe::Outcome };
        for passes in [passes(&case["pass"]), vec![Pass::Auto]] {
            let [plain, assuming] = [&[][..], &[Assumption::WellTyped]]
                .map(|assumed| check(&path, &passes, &with(relation_only(), observe, assumed)));
            let certified = [&plain, &assuming].map(|step| step.verdict == Verdict::Certified);
            match (case["expect"].as_str(), certified) {
                ("certified", [true, true]) => {
                    let sampled = check(&path, &passes, &with(Options::default(), observe, &[]));
                    assert_eq!(sampled.verdict, Verdict::Certified, "{name}: {sampled}");
                }
                ("certified", [false, true]) => need_assumption.push(name.clone()),
                ("needs-assumption", [false, true]) => {
                    assert_eq!(plain.remedy.unwrap().assume, Some(Assumption::WellTyped))
                }
                ("not-certified", [false, false]) | ("either", _) => {}
                _ => panic!("{name}: {plain}{assuming}"),
            }
        }
    }
    assert_eq!(need_assumption, [""; 0]);
}

#[test]
#[ignore = "needs the corpus"]
fn no_miscompilation_has_a_derivation_and_the_fixes_do() {
    let mut unproven_fixes = Vec::new();
    for case in cases("miscompilations") {
        let (name, path) = (&case["name"], corpus("miscompilations").join(&case["name"]));
        for passes in [passes(&case["pass"]), vec![Pass::Auto]] {
            let step = check(&path, &passes, &relation_only());
            assert_eq!(
                step.verdict == Verdict::Certified,
                case["differs_in"] == "none",
                "{name}: {step}"
            );
            if let Some(fixed) =
                check_against(&path, "fixed", &passes, &relation_only()).map(Result::unwrap)
                && fixed.verdict != Verdict::Certified
            {
                eprintln!("{name}: {fixed}");
                unproven_fixes.push(name.clone());
            }
        }
    }
    unproven_fixes.dedup();
    // The first runs an `addInteger` that its input skips, and that fails on a huge integer. The
    // second needs a law of `equalsData`.
    assert_eq!(
        unproven_fixes,
        ["case-of-case-swaps-type-arguments", "aiken-cast-roundtrip-drops-check"]
    );
}

#[test]
#[ignore = "needs the corpus"]
fn the_whole_compiler_is_certified_from_its_two_ends() {
    let mut failures = String::new();
    for before in files("whole-compiler", "before.pir") {
        let step = check(before.parent().unwrap(), &[Pass::Auto], &Options::default());
        if step.verdict != Verdict::Certified {
            failures += &format!("{}: {step}", before.display());
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

/// Every step of the reference pipeline by its label, and its two ends by `auto`.
fn check_reference_traces(paths: &[std::path::PathBuf], styles: &[DatatypeStyle]) {
    let mut failures = String::new();
    for (path, &style) in
        paths.iter().flat_map(|path| styles.iter().map(move |style| (path, style)))
    {
        let (arena, mut options) = (Arena::new(), compile::Options::default());
        options.datatypes = Some(style);
        let source = format::load(&arena, path).unwrap();
        let steps = compile::pipeline(&arena, &source, &options).unwrap();
        let mut ends = Trace::new(source);
        ends.push(&[Pass::Auto], steps.last().unwrap().1);
        let mut whole = Trace::new(source);
        whole.extend(steps);
        for trace in [whole, ends] {
            let report = certify::trace(&trace, &relation_only()).unwrap();
            if report.verdict != Verdict::Certified {
                failures += &format!("{} ({style:?})\n{report}\n", path.display());
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
#[ignore = "needs the corpus"]
fn large_pir_is_certified_through_the_reference_pipeline() {
    check_reference_traces(
        &files("large-pir", ".pir"),
        &[DatatypeStyle::Scott, DatatypeStyle::SumsOfProducts],
    );
}

#[test]
#[ignore = "needs the corpus"]
fn validators_are_certified_through_the_reference_passes() {
    check_reference_traces(&files("validators", ".cbor"), &[DatatypeStyle::default()]);
}

#[test]
#[ignore = "needs the corpus"]
fn no_mutant_of_a_real_step_that_behaves_differently_has_a_derivation() {
    let (arena, mut unproven) = (Arena::new(), 0);
    for name in ["timelock", "mutual-recursion"] {
        let trace = Trace::load(&arena, corpus("traces").join(name)).unwrap();
        for (before, passes, after) in trace.pairs() {
            for mutant in (0..60).filter_map(|seed| mutate(&arena, after, seed)) {
                let verdict = certify::step(before, &mutant.program, passes, &relation_only())
                    .unwrap()
                    .verdict;
                if verdict == Verdict::Certified {
                    let step = certify::step(before, &mutant.program, passes, &Options::default())
                        .unwrap();
                    assert_eq!(
                        step.verdict,
                        Verdict::Certified,
                        "{step}{}",
                        format::readable(mutant.program.term)
                    );
                }
                unproven += usize::from(verdict == Verdict::Unproven);
            }
        }
    }
    assert!(unproven > 100, "only {unproven} mutants got past the type checker");
}

#[test]
#[ignore = "needs the corpus"]
fn the_guardrails_differ_in_their_constants_and_are_not_certified() {
    let arena = Arena::new();
    let programs: Vec<_> =
        files("large-pir", ".pir").iter().map(|path| format::load(&arena, path).unwrap()).collect();
    for pair in programs.windows(2) {
        let step = certify::step(&pair[0], &pair[1], &[Pass::Auto], &relation_only()).unwrap();
        assert!(
            step.verdict == Verdict::Unproven && step.to_string().contains("has the constant"),
            "{step}"
        );
    }
}

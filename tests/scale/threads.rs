//! The number of threads changes no report and no certificate.

use plutus_assay::ast::{Arena, Pass};
use plutus_assay::certify::{self, Certificate, Options, Trace, Verdict};
use plutus_assay::format;
use plutus_assay::testing::{self, Sampling};

fn same_on_1_2_and_8_threads<R: PartialEq + Send + std::fmt::Debug>(
    work: impl Fn() -> R + Sync,
) -> R {
    let [one, two, eight] = [1, 2, 8].map(|threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(&work)
    });
    assert_eq!(one, two);
    assert_eq!(one, eight);
    one
}

/// Enough work for each sample that rounds are shared among threads.
fn slowly(result: &str) -> String {
    format!(
        r"letrec data Tree | match where Leaf : Tree Node : Tree -> integer -> Tree -> Tree in
          letrec !spin : integer -> integer = \(n : integer) ->
            case integer (equalsInteger n 0) [spin (subtractInteger n 1), 0] in
          \(tree : Tree) (f : integer -> bool) (x : integer) ->
            let !zero : integer = spin 200 in
            match tree {{integer}} zero (\(l : Tree) (n : integer) (r : Tree) ->
              case integer (f n) [n, {result}])"
    )
}

#[test]
fn a_trace_has_one_report_and_one_certificate() {
    let arena = Arena::new();
    let source = format::parse(&arena, &slowly("x")).unwrap();
    let mut trace = Trace::new(source);
    trace.extend(plutus_assay::compile::pipeline(&arena, &source, &Default::default()).unwrap());
    let mut options = Options::default();
    options.sampling.samples = 200;
    same_on_1_2_and_8_threads(|| {
        let report = certify::trace(&trace, &options).unwrap();
        let certificate = Certificate::new(&trace, &report).unwrap().to_bytes();
        (serde_json::to_string(&report).unwrap(), certificate)
    });
}

#[test]
fn a_wrong_step_has_one_counterexample() {
    let arena = Arena::new();
    let rare = "case integer (equalsInteger (modInteger (multiplyInteger x x) 101) 22) [x, n]";
    let [before, after] = ["x", rare].map(|it| format::parse(&arena, &slowly(it)).unwrap());
    let mut latest = 0;
    for seed in 0..4 {
        let mut options = Options::default();
        options.sampling.seed = seed;
        let (verdict, samples, _) = same_on_1_2_and_8_threads(|| {
            let step = certify::step(&before, &after, &[Pass::Inline], &options).unwrap();
            let samples = step.evaluation.as_ref().unwrap().evidence.samples;
            (step.verdict, samples, serde_json::to_string(&step).unwrap())
        });
        assert_eq!(verdict, Verdict::Refuted);
        latest = latest.max(samples);
    }
    assert!(latest > 64, "each was found before any round was shared");
}

#[test]
fn an_untyped_pair_has_exactly_the_samples_asked_for() {
    let arena = Arena::new();
    let text = r"\d f -> (\spin -> spin spin 100)
        (\spin n -> case (equalsInteger n 0) [spin spin (subtractInteger n 1),
            f (unIData (force headList (force (force sndPair) (unConstrData d))))])";
    let program = format::parse(&arena, text).unwrap();
    let mut sampling = Sampling::default();
    sampling.samples = 1000;
    let (samples, _) = same_on_1_2_and_8_threads(|| {
        let found = testing::compare(&program, &program, &sampling);
        (found.evidence.samples, serde_json::to_string(&found).unwrap())
    });
    assert_eq!(samples, 1000);
}

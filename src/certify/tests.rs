//! The checks against the reference passes, which share no code with the kernel.

use super::{Options, Trace, Verdict};
use crate::ast::{Arena, DatatypeStyle, Language, Pass};
use crate::testing::programs::{Generator, mutate};
use crate::{compile, format};

fn relation_only() -> Options {
    let mut options = Options::default();
    options.sampling.samples = 0;
    options
}

/// `ASSAY_PROGRAMS` sets the number of programs.
#[test]
fn every_reference_step_on_generated_programs_is_certified() {
    let programs = std::env::var("ASSAY_PROGRAMS").map_or(300, |count| count.parse().unwrap());
    let mut failures = Vec::new();
    for seed in 0..programs {
        let arena = Arena::new();
        let source = Generator::new(if seed % 3 == 0 { Language::Uplc } else { Language::Pir })
            .from_seed(&arena, seed);
        let style =
            if seed % 2 == 0 { DatatypeStyle::Scott } else { DatatypeStyle::SumsOfProducts };
        let steps = compile::pipeline(
            &arena,
            &source,
            &compile::Options { datatypes: Some(style), target: None },
        )
        .unwrap();
        let (mut whole, mut ends) = (Trace::new(source), Trace::new(source));
        ends.push(&[Pass::Auto], steps[steps.len() - 1].1);
        whole.extend(steps);
        for (before, passes, after) in whole.pairs().chain(ends.pairs()) {
            let step = super::step(before, after, passes, &relation_only()).unwrap();
            if step.verdict != Verdict::Certified {
                failures.push(format!(
                    "seed {seed}: {step}{}\n{}",
                    format::readable(before.term),
                    format::readable(after.term)
                ));
            }
        }
    }
    failures.sort_by_key(String::len);
    assert!(
        failures.is_empty(),
        "{} steps, the shortest being {}",
        failures.len(),
        failures[..failures.len().min(3)].join("\n")
    );
}

const RECURSIVE: &str = r#"
letrec data (List :: * -> *) a | match where Nil : List a  Cons : a -> List a -> List a in
letrec
  !sum : List integer -> integer = \(xs : List integer) ->
    match {integer} xs {all t. integer} (/\t -> 0) (\(x : integer) (rest : List integer) -> /\t -> subtractInteger x (sum rest)) {unit}
in
letrec
  !even : integer -> bool = \(n : integer) ->
    ifThenElse {all t. bool} (lessThanEqualsInteger n 0) (/\t -> True) (/\t -> odd (subtractInteger n 1)) {unit}
  !odd : integer -> bool = \(n : integer) ->
    ifThenElse {all t. bool} (lessThanEqualsInteger n 0) (/\t -> False) (/\t -> even (subtractInteger n 1)) {unit}
in
\(n : integer) (xs : List integer) ->
  let ~late : integer = trace {integer} "late" (sum (Cons {integer} n xs)) !share : integer = divideInteger 7 n in
  ifThenElse {all t. integer} (even (modInteger n 5)) (/\t -> late) (/\t -> share) {unit}"#;

/// Mutants of untyped steps meet no type checker, so there the relation alone stands in their way.
#[test]
fn no_mutant_that_behaves_differently_has_a_derivation() {
    let arena = Arena::new();
    let source = format::parse(&arena, RECURSIVE).unwrap();
    let (mut changes, mut unproven, mut harmless) = (std::collections::HashSet::new(), 0, 0);
    let mut sampled = Options::default();
    sampled.sampling.samples = 100;
    for style in [DatatypeStyle::Scott, DatatypeStyle::SumsOfProducts] {
        let mut trace = Trace::new(source);
        trace.extend(
            compile::pipeline(
                &arena,
                &source,
                &compile::Options { datatypes: Some(style), target: None },
            )
            .unwrap(),
        );
        for (number, (before, passes, after)) in (0..).zip(trace.pairs()) {
            for mutant in (0..12).filter_map(|seed| mutate(&arena, after, 100 * number + seed)) {
                changes.insert(format!("{:?}", mutant.change));
                match super::step(before, &mutant.program, passes, &relation_only())
                    .unwrap()
                    .verdict
                {
                    Verdict::Certified => {
                        let step = super::step(before, &mutant.program, passes, &sampled).unwrap();
                        assert_eq!(
                            step.verdict,
                            Verdict::Certified,
                            "{step}{}",
                            format::readable(mutant.program.term)
                        );
                        harmless += 1;
                    }
                    verdict => unproven += usize::from(verdict == Verdict::Unproven),
                }
            }
        }
    }
    assert!(
        changes.len() >= 6 && unproven > 100 && harmless > 0,
        "{changes:?}, {unproven} unproven, {harmless} harmless"
    );
}

/// The first two are the combinators of today and of 2021. The rest have the same type.
#[test]
fn a_fixed_point_combinator_is_run_and_not_recognised() {
    let body = r"\(n : integer) -> ifThenElse {all t. integer} (equalsInteger n 0) (/\t -> 0) (/\t -> go (quotientInteger n 2)) {unit}";
    let recursive = format!("letrec !go : integer -> integer = {body} in go");
    let (functor, function) = (r"(\(self :: * -> *) a -> self a -> a)", "(integer -> integer)");
    for (unrolling, verdict) in [
        (r"f (\(x : integer) -> unwrap s s x)", Verdict::Certified),
        (r"\(x : integer) -> f (unwrap s s) x", Verdict::Certified),
        (r"f (\(x : integer) -> x)", Verdict::Unproven),
        (r"f (unwrap s s)", Verdict::Unproven),
        (r"\(x : integer) -> f (f (\(y : integer) -> y)) x", Verdict::Unproven),
    ] {
        let knot = format!("ifix {functor} {function}");
        let fix = format!(
            r"(\(s : {knot}) -> unwrap s s) (iwrap {functor} {function} (\(s : {knot}) -> {unrolling}))"
        );
        let encoded =
            format!(r"(\(f : {function} -> {function}) -> {fix}) (\(go : {function}) -> {body})");
        let arena = Arena::new();
        let [before, after] =
            [&recursive, &encoded].map(|text| format::parse(&arena, text).unwrap());
        assert_eq!(
            super::step(&before, &after, &[Pass::LetRec], &relation_only()).unwrap().verdict,
            verdict,
            "{unrolling}"
        );
    }
}

#[test]
fn swapped_constructors_are_well_typed_and_have_no_derivation() {
    let declared = r"let data B | match where T : B F : B in match T {integer} 1 0";
    let choice = |arm| format!(r"(/\r -> \(t : r) (f : r) -> {arm})");
    for (arms, verdict) in [(["t", "f"], Verdict::Certified), (["f", "t"], Verdict::Unproven)] {
        let [first, second] = arms.map(choice);
        let encoded = format!(
            r"(/\B -> \(T : B) (F : B) (match : B -> (all r. r -> r -> r)) -> match T {{integer}} 1 0)
              {{all r. r -> r -> r}} {first} {second} (\(x : all r. r -> r -> r) -> x)"
        );
        let arena = Arena::new();
        let [before, after] = [declared, &encoded].map(|text| format::parse(&arena, text).unwrap());
        assert_eq!(
            super::step(&before, &after, &[Pass::Datatypes], &relation_only()).unwrap().verdict,
            verdict
        );
    }
}

fn report(texts: &[&str], options: &Options) -> super::Report {
    let arena = Arena::new();
    let mut programs = texts.iter().map(|text| format::parse(&arena, text).unwrap());
    let mut trace = Trace::new(programs.next().unwrap());
    trace.extend(programs.map(|program| (Pass::Auto, program)));
    super::trace(&trace, options).unwrap()
}

fn verdicts(texts: &[&str]) -> Vec<Verdict> {
    report(texts, &relation_only()).steps.iter().map(|step| step.verdict).collect()
}

/// The encoded type also has values that are no constructor, such as one that always fails.
#[test]
fn a_type_does_not_become_a_datatype() {
    let encoded = r"\(x : all r. r -> r -> r) -> x {integer} 0 0";
    let declared = r"let data D | m where A : D B : D in \(x : D) -> m x {integer} 0 0";
    assert_eq!(verdicts(&[declared, encoded, declared]), [Verdict::Certified, Verdict::Unproven]);
}

#[test]
fn the_type_that_replaces_a_datatype_says_nothing_of_the_inputs() {
    let declared = r"let data D | m where A : D B : D in \(x : D) -> 0";
    let (replaced, inspecting) = (r"\(x : unit) -> 0", r"\(x : unit) -> case integer x [0]");
    assert_eq!(verdicts(&[replaced, inspecting]), [Verdict::Certified]);
    assert_eq!(verdicts(&[declared, inspecting]), [Verdict::Unproven]);
    assert_eq!(
        verdicts(&[declared, replaced, replaced, inspecting]),
        [Verdict::Certified, Verdict::Certified, Verdict::Unproven]
    );
}

#[test]
fn one_step_may_remove_the_uses_of_a_datatype_and_then_replace_it() {
    let arena = Arena::new();
    let check = |body: &str, replaced_body: &str| {
        let before = format!(r"let data D | m where A : D B : D in \(x : D) -> {body}");
        let after = format!(r"let D = unit in \(x : D) -> {replaced_body}");
        let [before, after] = [before, after].map(|text| format::parse(&arena, &text).unwrap());
        let passes = [Pass::KnownConstructor, Pass::DeadCode];
        super::step(&before, &after, &passes, &Options::default()).unwrap()
    };
    assert_eq!(check("m A {integer} 1 2", "1").verdict, Verdict::Certified);
    for (body, replaced_body) in [("m x {integer} 1 2", "1"), ("A", "x")] {
        let step = check(body, replaced_body);
        assert_eq!(step.verdict, Verdict::Refuted);
        assert!(step.evaluation.unwrap().counterexample.is_some());
    }
}

/// With `unit` for the box, `get` gives any type, so it can tell how `B` is represented.
#[test]
fn a_trace_keeps_to_one_style_once_an_input_can_tell_them_apart() {
    let declared = "let data B | m where T : B F : B in";
    let (matched, scott) = ("m (get {B} x) {integer}", "get {all r. r -> r -> r} x {integer}");
    let sum = |first: &str, second: &str| format!("addInteger ({first} 1 0) ({second})");
    let source = format!(
        r"{declared} let data (Box :: * -> *) a | n where MkBox : a -> Box a in
          \(get : all a. Box a -> a) (x : Box B) -> {}",
        sum(matched, &format!("{matched} 2 3"))
    );
    let cast = |first, second: &str| {
        format!(r"{declared} \(get : all a. unit -> a) (x : unit) -> {}", sum(first, second))
    };
    let [replaced, half] = [matched, scott].map(|first| cast(first, &format!("{matched} 2 3")));
    let whole = cast(scott, &format!("{scott} 2 3"));
    assert_eq!(verdicts(&[&source, &replaced, &half, &whole]), [Verdict::Certified; 3]);
    let mixed = cast(scott, "case integer (get {sop [] []} x) [2, 3]");
    assert!(verdicts(&[&source, &replaced, &half, &mixed]).contains(&Verdict::Unproven));

    // Both styles are tried, and still no step is sampled twice.
    let (progress, mut options) = (crate::testing::Progress::counting(), Options::default());
    (options.sampling.samples, options.sampling.progress) = (40, progress.clone());
    let steps = report(&[&source, &replaced, &half, &mixed], &options).steps;
    let reported: usize =
        steps.iter().flat_map(|it| &it.evaluation).map(|it| it.evidence.samples).sum();
    assert!(reported > 0);
    assert_eq!(
        (progress.samples(), progress.pairs(), progress.pairs_done()),
        (reported as u64, 3, 3)
    );
}

#[test]
fn an_input_may_cast_an_encoding_to_a_datatype_that_is_kept() {
    // With the identity for `c` the source fails, and `ignoring` returns.
    let (scott, junk) = ("all r. r -> r -> r", r"(/\r -> \(a : r) (b : r) -> error {r})");
    let program = |from: &str, body: &str| {
        format!(
            r"let data D | m where P : D Q : D in \(c : all (f :: * -> *). f ({from}) -> f D) -> {body}"
        )
    };
    let source = program("D", &format!(r"c {{\(t :: *) -> {scott}}} {junk} {{integer}} 1 1"));
    let cast = format!(r"c {{\(t :: *) -> t}} {junk}");
    let matching = program(scott, &format!("m ({cast}) {{integer}} 1 1"));
    let ignoring = program(scott, &format!("let !v : D = {cast} in 1"));
    assert_eq!(verdicts(&[&matching, &ignoring]), [Verdict::Certified]);
    assert_eq!(verdicts(&[&source, &matching, &ignoring]), [Verdict::Certified, Verdict::Unproven]);
}

#[test]
fn a_type_binder_does_not_hide_a_term_of_the_same_name() {
    use crate::ast::{Kind, Program, TypeConstructor, TypeNode, pir::Node};
    let arena = Arena::new();
    let integer = arena.ty(TypeNode::Builtin(TypeConstructor::Integer));
    let [x, y] = ["x", "y"].map(|text| arena.name(text));
    let [first, second] = [x, y].map(|result| {
        let body = arena.pir(Node::TyAbs(result, Kind::Star, arena.pir(Node::Var(result))));
        Program::new(arena.pir(Node::Lam(x, integer, arena.pir(Node::Lam(y, integer, body)))))
    });
    let step = super::step(&first, &second, &[Pass::Auto], &Options::default()).unwrap();
    assert!(step.proof().is_none() && step.verdict == Verdict::Refuted, "{step}");

    let seven = format::parse_as(&arena, "7", crate::ast::Language::Pir).unwrap().term;
    let options = crate::eval::Options::default();
    let outcome = crate::eval::evaluate(&arena, &first, &[seven], &options).outcome;
    let crate::eval::Outcome::Value(result) = outcome else { panic!("{outcome:?}") };
    let expected = format::parse(&arena, r"\(y : integer) -> /\a -> 7").unwrap();
    assert!(result.alpha_eq(expected.term), "{}", format::readable(result));
}

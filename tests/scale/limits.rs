//! Work that would not end is refused, and the refusal says so.

use crate::relation_only;
use plutus_assay::ast::{Arena, Pass};
use plutus_assay::certify::{self, Relation, Step, Types, Verdict};
use plutus_assay::format;

fn step(before: &str, after: &str, pass: Pass) -> Step {
    let arena = Arena::new();
    let [before, after] = [before, after].map(|text| format::parse(&arena, text).unwrap());
    certify::step(&before, &after, &[pass], &relation_only()).unwrap()
}

#[track_caller]
fn reaches_its_bound(step: &Step) {
    assert!(matches!(&step.relation, Relation::Unproven(mismatch) if mismatch.at_bound), "{step}");
}

/// Applies a function to 1, and again to the result, 2^`doublings` times.
fn repeated(function: &str, doublings: usize) -> String {
    let twice = |rest, _| format!(r"(\f -> {rest}) (\x -> f (f x))");
    format!(r"(\f -> {}) ({function})", (0..doublings).fold("f 1".to_owned(), twice))
}

#[test]
fn a_search_that_would_not_end_stops() {
    assert_eq!(step(&repeated(r"\x -> x", 4), "1", Pass::Auto).verdict, Verdict::Certified);
    reaches_its_bound(&step(&repeated(r"\x -> x", 60), "1", Pass::Auto));
}

/// A fold is one step of the machine, however large its operands are.
#[test]
fn folding_is_bounded_by_its_work() {
    let products = |squarings| {
        let square = |number, _| format!(r"(\n -> multiplyInteger n n) ({number})");
        let large = (0..squarings).fold("3".to_owned(), square);
        let products = repeated(r"\x -> (\unused -> x) (multiplyInteger large large)", 9);
        step(&format!(r"(\large -> {products}) ({large})"), "1", Pass::Auto)
    };
    assert_eq!(products(1).verdict, Verdict::Certified);
    reaches_its_bound(&products(16));
}

#[test]
fn a_type_with_an_exponential_normal_form_is_neither_kept_nor_broken() {
    let doubled = (0..60).fold("integer".to_owned(), |ty, _| format!(r"(\a -> a -> a) ({ty})"));
    let step = step("error {integer}", &format!("error {{{doubled}}}"), Pass::Auto);
    assert_eq!(step.verdict, Verdict::Unproven);
    assert!(
        matches!(&step.types, Types::Unchecked { message, .. } if message.contains("too large"))
    );
}

//! Tests on small validators, written with the helpers of [`PRELUDE`].

mod invariants;
mod reaching;
mod verdicts;

use crate::ast::{Arena, Data, Language};
use crate::compare::compare;
use crate::format::{self, Blueprint, PlutusVersion, Script};
use crate::ledger::{self, Purpose};
use crate::sampling::{Comparison, DividingCall, Sampling};
use std::cell::Cell;
use std::sync::Arc;

thread_local! {
    static AUDITED: Cell<usize> = const { Cell::new(0) };
}

/// Every call that a test's search runs, or tries while shrinking, must be one that the ledger
/// could make.
pub(super) fn audit(language: PlutusVersion, arguments: &[Data<'_>]) {
    AUDITED.set(AUDITED.get() + 1);
    if let Err(why) = ledger::check_context(language, arguments) {
        panic!("{why}, in Plutus {language}: {arguments:?}");
    }
}

/// Names and definitions. `if c yes no` takes delayed branches.
const PRELUDE: &[(&str, &str)] = &[
    ("if", r"\c yes no -> force (force ifThenElse c yes no)"),
    ("both", r"\a b -> if a b (delay False)"),
    ("fix", r"\f -> (\s -> s s) (\s -> f (\x -> s s x))"),
    ("tag", r"\d -> force (force fstPair) (unConstrData d)"),
    (
        "drop",
        r"fix (\drop n xs -> if (equalsInteger n 0) (delay xs) (delay (drop (subtractInteger n 1) (force tailList xs))))",
    ),
    ("nth", r"\n xs -> force headList (drop n xs)"),
    ("field", r"\n d -> nth n (force (force sndPair) (unConstrData d))"),
    ("int", r"\n d -> unIData (field n d)"),
    ("bytes", r"\n d -> unBData (field n d)"),
    (
        "fold",
        r"\f -> fix (\go sum xs -> if (force nullList xs) (delay sum) (delay (go (f sum (force headList xs)) (force tailList xs))))",
    ),
    (
        "any",
        r"\p -> fix (\go xs -> if (force nullList xs) (delay False) (delay (if (p (force headList xs)) (delay True) (delay (go (force tailList xs))))))",
    ),
    ("second", r"\pair -> force (force sndPair) pair"),
    (
        "lovelace",
        r"\output -> unIData (second (nth 0 (unMapData (second (nth 0 (unMapData (field 1 output)))))))",
    ),
];

fn with_prelude(body: &str) -> String {
    PRELUDE
        .iter()
        .rfold(body.to_owned(), |body, (name, value)| format!(r"(\{name} -> {body}) ({value})"))
}

/// A V3 validator that accepts if a condition on `tx`, `redeemer` and `purpose` holds.
fn validator(condition: &str) -> String {
    with_prelude(&format!(
        r"\context -> (\tx redeemer purpose -> if ({condition}) (delay ()) (delay error))
            (field 0 context) (field 1 context) (field 2 context)"
    ))
}

fn sampling(language: PlutusVersion, purpose: Purpose) -> Sampling {
    let mut sampling = Sampling { samples: 3000, plutus: Some(language), ..Sampling::on_chain() };
    (sampling.calls.parameters, sampling.calls.purposes) = (Some(0), vec![purpose]);
    sampling
}

fn compared(texts: [&str; 2], sampling: &Sampling) -> Comparison {
    let arena = Arena::new();
    let [before, after] = texts.map(|text| format::parse_as(&arena, text, Language::Uplc).unwrap());
    compare(&before, &after, sampling)
}

/// Compares two V3 minting policies by their conditions.
fn conditions(before: &str, after: &str) -> Comparison {
    compared([&validator(before), &validator(after)], &sampling(PlutusVersion::V3, Purpose::Mint))
}

fn call_of(comparison: &Comparison) -> &DividingCall {
    let counterexample =
        comparison.counterexample.as_ref().unwrap_or_else(|| panic!("{comparison}"));
    counterexample.call.as_ref().unwrap()
}

/// Settings with a blueprint of one V3 validator, whose entry has these further members.
fn described(text: &str, title: &str, members: &str) -> Sampling {
    let script = Script::of(&format::parse(&Arena::new(), text).unwrap()).unwrap();
    let json = format!(
        r#"{{"preamble": {{"plutusVersion": "v3"}},
            "validators": [{{"title": "{title}", "compiledCode": "{}", {members}}}]}}"#,
        hex::encode(script.cbor())
    );
    let mut sampling = Sampling { samples: 3000, ..Sampling::on_chain() };
    sampling.calls.describe(Arc::new(Blueprint::parse(&json).unwrap()), None).unwrap();
    sampling
}

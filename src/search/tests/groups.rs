//! Recursive groups mean what the Plutus compiler's combinators make of them.

use super::PIR;
use crate::ast::Pass;
use crate::kernel::{Derivation, Link, Refusal};

const F: &str = "integer -> integer";

/// A function that decodes `d` before it exists, and then is `body`.
fn checked(body: &str) -> String {
    format!(r"(\(n : integer) (x : integer) -> {body}) (unIData d)")
}

fn of_data(body: &str) -> String {
    format!(r"\(d : data) -> {body}")
}

/// `source` is `right`, and is not `wrong`.
#[track_caller]
fn means(source: &str, right: &str, wrong: &str) {
    let [source, right, wrong] = [source, right, wrong].map(of_data);
    PIR.refuses([&source, &wrong], &PIR.proves(Pass::Auto, [&source, &right]));
}

const CHECKS: &str = "let !n : integer = unIData d in ()";

#[test]
fn one_function_runs_on_entry_and_several_do_not() {
    means(&format!("letrec !f : {F} = {} in ()", checked("f x")), CHECKS, "()");
    let g = format!(r"!g : {F} = \(x : integer) -> f x");
    means(&format!("letrec !f : {F} = {} {g} in ()", checked("g x")), "()", CHECKS);
}

#[test]
fn a_call_of_one_function_runs_the_others() {
    let g = format!(r"!g : {F} = \(x : integer) -> let ~dead : {F} = f in x");
    let source = format!("letrec !f : {F} = {} {g} in g 1", checked("g x"));
    means(&source, "let !n : integer = unIData d in 1", "1");
}

#[test]
fn a_mention_of_a_function_runs_nothing_unless_its_type_is_hidden() {
    let source = |ty| format!(r"letrec !f : {ty} = (\(g : {F}) (x : integer) -> x) f in f 1");
    means(&source(F), "1", &source(r"(\a -> a) (integer -> integer)"));
}

#[test]
fn beside_a_thunk_a_function_with_an_effect_runs_on_entry() {
    for thunk in [
        format!(r"~g : {F} = \(x : integer) -> f x"),
        format!(r"!g : (\a -> a) ({F}) = \(x : integer) -> f x"),
    ] {
        means(&format!("letrec !f : {F} = {} {thunk} in ()", checked("g x")), CHECKS, "()");
    }
}

#[test]
fn beside_thunks_a_function_that_looks_pure_runs_whenever_one_does() {
    let source = |bindings: [&str; 2]| {
        format!(
            r"letrec !f : {F} = let {} in \(x : integer) -> g
                     !g : integer = let ~dead : unit = h in 1
                     !h : unit = let ~dead : {F} = f in () in ()",
            bindings.join(" ")
        )
    };
    let once = r#"trace {unit} "f" ()"#;
    let twice = format!("let !a : unit = {once} in {once}");
    let (pure, logged) = ("!a : unit = ()", &format!("!b : unit = {once}"));
    means(&source([logged, pure]), once, &twice);
    means(&source([pure, logged]), &twice, once);
}

#[test]
fn a_step_must_hold_whether_or_not_groups_are_split() {
    // Split, `f` runs on entry. Whole, it waits for a call.
    let source = of_data(&format!(
        r"letrec !f : {F} = {} !g : {F} = \(x : integer) -> x in ()",
        checked("x")
    ));
    for after in [CHECKS, "()"] {
        assert!(PIR.find(Pass::Auto, [&source, &of_data(after)]).is_err(), "{after}");
    }
    let mismatch = PIR.find(Pass::Auto, [&source, &of_data(CHECKS)]).unwrap_err();
    assert!(mismatch.reason.contains("not split"), "{}", mismatch.reason);

    // Whole, `b` decodes again, which makes no difference.
    let [source, split] = ["letrec", "let"].map(|keyword| {
        of_data(&format!("{keyword} !a : integer = unIData d !b : integer = addInteger a 1 in b"))
    });
    let Derivation { mut links, .. } = PIR.proves(Pass::RecSplit, [&source, &split]);
    let second = links.iter().rposition(|&link| link == Link::Bodies(0)).unwrap();
    links.truncate(second - 1);
    assert_eq!(PIR.follow([&source, &split], &links), Err(Refusal::WrongLength));
}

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

/// Whether `f` looks pure decides whether it runs once on entry, or each time that `g` does.
#[test]
fn how_a_variable_was_declared_decides_whether_it_looks_pure() {
    let source = |outside: &str, right_side: &str| {
        format!(
            r#"let data Box | open where Pack : integer -> integer -> Box in {outside}
               letrec !f : integer -> Box =
                        let !a : unit = () !b : unit = trace {{unit}} "f" () ~dead : unit = g in {right_side}
                      !g : unit = let ~dead : unit = h in ()
                      !h : unit = let ~dead : integer -> Box = f in () in ()"#
        )
    };
    let once = r#"trace {unit} "f" ()"#;
    let twice = format!("let !a : unit = {once} in {once}");
    let (strict, lazy) = ("let !v : integer = 1 in", "let ~v : integer = 1 in");
    means(&source(strict, "Pack v"), &twice, once);
    means(&source(lazy, "Pack v"), once, &twice);
    means(&source("let !pack : integer -> integer -> Box = Pack in", "pack 1"), once, &twice);
    means(&source(lazy, "let !v : integer = 2 in Pack v"), &twice, once);
    means(&source("", "Pack (case integer () [1])"), once, &twice);
    means(&source("", "Pack (addInteger 1 2)"), once, &twice);
    means(&source("", r"letrec !go : unit -> unit = \(u : unit) -> go u in Pack 1"), once, &twice);
}

#[test]
fn independent_members_run_in_either_order() {
    let logs = |keyword, [a, b]: [&str; 2]| {
        format!(
            r#"{keyword} !a : unit = trace {{unit}} "{a}" () !b : unit = trace {{unit}} "{b}" () in ()"#
        )
    };
    let source = logs("letrec", ["a", "b"]);
    for (order, lowering) in [(["a", "b"], "are split"), (["b", "a"], "are not split")] {
        let mismatch = PIR.find(Pass::RecSplit, [&source, &logs("let", order)]).unwrap_err();
        assert!(mismatch.reason.contains(lowering), "{}", mismatch.reason);
    }
}

#[test]
fn a_group_that_only_loops_needs_no_second_lowering() {
    let split = |first: &str, second: &str| {
        let texts = [
            format!("letrec {first} {second} in ()"),
            format!("letrec {first} in letrec {second} in ()"),
        ];
        let texts =
            texts.map(|text| format!(r#"let ~u : integer = trace {{integer}} "u" 1 in {text}"#));
        let texts = texts.each_ref().map(String::as_str);
        PIR.find(Pass::RecSplit, texts)
            .is_ok_and(|derivation| PIR.check(texts, &derivation).is_ok())
    };
    let (looping, user) = ("!a : integer = addInteger 1 a", "!b : integer = addInteger 2 a");
    assert!(split(looping, user));
    assert!(split(looping, "!b : integer = let ~c : integer = b in c"));
    // Split, `b` logs before `a` can loop.
    for logging in [
        "addInteger u b",
        "let ~b : integer = u in b",
        "let ~c : integer = b in u",
        "let !c : integer = u in b",
    ] {
        assert!(!split(looping, &format!("!b : integer = {logging}")));
    }
    // Split, `b` fails before `a` can loop.
    assert!(!split(looping, "!b : integer = divideInteger 1 0"));
    // Whole, `a` logs twice.
    assert!(!split(r#"!a : integer = trace {integer} "a" 1"#, user));
    assert!(!split("!a : integer = addInteger 1 u", user));
    // Whole, `a` waits for a call.
    let function = format!("!a : {F} = addInteger (divideInteger 1 0)");
    assert!(!split(&function, &format!(r"!b : {F} = \(x : integer) -> a x")));
    let function = format!(r#"!a : {F} = (\(g : {F}) -> trace {{{F}}} "a" g) a"#);
    assert!(!split(&function, &format!(r"!b : {F} = \(x : integer) -> a x")));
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

/// Split, the inner group is a `let`, so `f` looks pure and runs whenever `g` does.
#[test]
fn nothing_is_proved_if_an_inner_split_changes_a_wrong_guess_at_purity() {
    let verdict = |right_side: &str, other: &str| {
        let source = format!(
            r"let data Box | open where Pack : integer -> integer -> Box in
              letrec !f : integer -> Box = {right_side}
                     !e : integer -> Box = {other}
                     !g : (\a -> a) (integer -> Box) = \(x : integer) -> (\(b : Box) -> e x) (f x)
                     !n : integer = let ~dead : integer -> Box = g in 1 in 42"
        );
        PIR.proves(Pass::Auto, [&source, &source]);
        let after = format!("let !unused : unit = () in {source}");
        PIR.check([&source, &after], &PIR.find(Pass::Auto, [&source, &after]).unwrap())
    };
    let lambda = r"\(x : integer) -> g x";
    let unread = format!(r#"let !a : unit = () !b : unit = trace {{unit}} "b" () in {lambda}"#);
    let inner = |body: &str| format!("letrec !c : integer = 1 in {body}");
    for right_side in [
        inner("g"),
        inner("Pack n"),
        inner(&unread),
        "letrec data Unit | take where Only : Unit in g".into(),
        format!("let !d : integer = {} in g", inner("2")),
    ] {
        assert_eq!(verdict(&right_side, lambda), Err(Refusal::Unsettled), "{right_side}");
    }
    assert_eq!(verdict(&inner(lambda), &unread), Err(Refusal::Unsettled));
    for right_side in [
        inner(lambda),
        unread.clone(),
        "letrec !c : integer = addInteger 1 2 in g".into(),
        r"letrec !go : unit -> unit = \(u : unit) -> go u in g".into(),
    ] {
        assert_eq!(verdict(&right_side, lambda), Ok(()), "{right_side}");
    }
}

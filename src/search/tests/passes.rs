//! A typical step of each pass has a derivation under its label, and not under a wrong one.

use super::{ASSUMING, OUTCOME, PIR, Setting, UPLC};
use crate::ast::Pass::{self, *};
use crate::eval::Observe;

#[track_caller]
fn only(setting: Setting, pass: Pass, not: Pass, texts: [&str; 2]) {
    setting.proves(pass, texts);
    setting.proves(Auto, texts);
    assert!(setting.find(not, texts).is_err(), "{texts:?} passes as {not}");
}

#[test]
fn passes_on_bindings() {
    only(PIR, DeadCode, LetFloatOut, ["let !x : integer = 1 in 2", "2"]);
    only(PIR, Inline, DeadCode, ["let !x : integer = 1 in x", "1"]);
    only(PIR, Inline, NonStrict, ["let ~x : integer = 1 in x", "1"]);
    only(
        PIR,
        LetFloatOut,
        DeadCode,
        [r"\(u : unit) -> let !x : integer = 1 in x", r"let !x : integer = 1 in \(u : unit) -> x"],
    );
    only(
        PIR,
        LetFloatIn,
        Rename,
        [r"let !x : integer = 1 in \(u : unit) -> x", r"\(u : unit) -> let !x : integer = 1 in x"],
    );
    only(
        PIR,
        LetMerge,
        Identity,
        ["let !x : unit = () in let !y : unit = x in y", "let !x : unit = () !y : unit = x in y"],
    );
    only(PIR, Strictify, LetNonRec, ["let ~x : integer = 1 in x", "let !x : integer = 1 in x"]);
    only(PIR, LetNonRec, Beta, ["let !x : integer = 1 in x", r"(\(x : integer) -> x) 1"]);
    only(PIR, Beta, LetNonRec, [r"(\(x : integer) -> x) 1", "let !x : integer = 1 in x"]);
    only(
        PIR,
        LetTypes,
        Erase,
        [r"let t = integer in \(x : t) -> x", r"(/\t -> \(x : t) -> x) {integer}"],
    );
    assert!(PIR.find(DeadCode, ["2", "let !x : integer = 1 in 2"]).is_err());
}

#[test]
fn passes_on_recursion() {
    let logged = r#"!x : integer = trace {integer} "x" 1"#;
    let user = r"!y : integer = addInteger 1 1";
    only(
        PIR,
        RecSplit,
        Rename,
        [&format!("letrec {logged} {user} in y"), &format!("let {logged} in let {user} in y")],
    );
    let lazy = "letrec ~x : integer = addInteger 1 x in x";
    only(
        PIR,
        ThunkRecursions,
        Rename,
        [&lazy.replace('~', "!"), &lazy.replace("in x", "in let !x : integer = x in x")],
    );
    only(
        PIR,
        NonStrict,
        Strictify,
        [lazy, r"letrec !x : unit -> integer = \(u : unit) -> addInteger 1 (x ()) in x ()"],
    );
}

#[test]
fn passes_on_cases() {
    let wrapped = r"\(x : integer) -> unwrap (iwrap (\(r :: * -> *) a -> a) integer x)";
    only(PIR, UnwrapCancel, Rename, [wrapped, r"\(x : integer) -> x"]);
    only(PIR, CaseReduce, Inline, ["case integer True [1, 2]", "2"]);
    let uncons = |list: &str, head: &str, tail: &str| {
        format!(r"case data {list} [\({head} : data) ({tail} : list data) ->")
    };
    let walked = format!(
        r"\(xs : list data) -> {} {} {} h]]]",
        uncons("xs", "a", "s"),
        uncons("s", "b", "t"),
        uncons("t", "h", "u")
    );
    let dropped = |count| {
        format!(
            r"\(xs : list data) -> {} h]",
            uncons(&format!("(dropList {{data}} {count} xs)"), "h", "u")
        )
    };
    only(PIR, CollapseCase, CaseReduce, [&walked, &dropped(2)]);
    assert!(PIR.find(CollapseCase, [&walked, &dropped(3)]).is_err());
    let twice =
        format!(r"\(xs : list data) -> {} {} h]]", uncons("xs", "h", "s"), uncons("xs", "b", "t"));
    only(
        PIR,
        DeadCase,
        CaseReduce,
        [&twice, &format!(r"\(xs : list data) -> {} h]", uncons("xs", "h", "s"))],
    );
}

#[test]
fn passes_on_untyped_code() {
    only(
        UPLC,
        Cse,
        Inline,
        [r"\x -> addInteger (unIData x) (unIData x)", r"\x -> (\y -> addInteger y y) (unIData x)"],
    );
    only(UPLC, ConstantFolding, Cse, ["addInteger 1 2", "3"]);
    only(
        UPLC,
        ForceDelay,
        Inline,
        [r"\c -> force (force ifThenElse c (delay 1) (delay 2))", r"\c -> force ifThenElse c 1 2"],
    );
    only(UPLC, FloatDelay, Rename, [r"(\x -> force x) (delay 1)", r"(\x -> force (delay x)) 1"]);
    only(
        UPLC,
        PolyBuiltin,
        Rename,
        [r"\x -> force headList x", r"(\head x -> head x) (force headList)"],
    );
    only(UPLC, ApplyToCase, Inline, [r"\f -> f 1 2 3", r"\f -> case (constr 0 [1, 2, 3]) [f]"]);
    only(
        UPLC,
        LetFloatOut,
        Rename,
        [r"\f -> force ((\x -> x) (f 1))", r"\f -> (\x -> force x) (f 1)"],
    );
    let nested = r"\s f -> case (case s [constr 1 [], constr 0 []]) [f 1, f 2]";
    only(ASSUMING, CaseOfCase, CaseReduce, [nested, r"\s f -> case s [f 2, f 1]"]);
}

#[test]
fn case_of_case_takes_any_constructor() {
    for field in ["constr 0 [s]", "addInteger", "f s"] {
        let nested = format!(r"\s f -> case (case s [constr 1 [], constr 0 [{field}]]) [f, 2]");
        let texts = [&nested[..], &format!(r"\s f -> case s [2, f ({field})]")];
        only(ASSUMING, CaseOfCase, CaseReduce, texts);
        assert!(UPLC.find(Auto, texts).is_err());
    }
}

#[test]
fn what_is_shared_may_be_a_call_a_choice_or_a_log() {
    for term in ["f x", "force f", "force ifThenElse x (constr 0 []) 1", r#"force trace "a" x"#] {
        let repeated = format!(r"\f g x -> g (delay ({term})) ({term})");
        let shared = format!(r"\f g x -> (\c -> g (delay c) c) ({term})");
        only(OUTCOME, Cse, Inline, [&repeated, &shared]);
    }
    let strictified = |setting, term: &str| {
        let lazy =
            format!(r"\(b : bool) (x : integer) -> let ~p : integer = {term} in addInteger p p");
        only(setting, Strictify, Rename, [&lazy, &lazy.replace('~', "!")]);
    };
    strictified(PIR, "case integer b [addInteger x 1, 2]");
    strictified(Setting { observe: Observe::Outcome, ..PIR }, r#"trace {integer} "a" x"#);
}

#[test]
fn a_collapsed_case_may_fail_later() {
    let walked = r"\(x : integer) (xs : list integer) -> case integer xs [\(h : integer) (t : list integer) ->
        addInteger (addInteger x 1) (headList {integer} t)]";
    let dropped = r"\(x : integer) (xs : list integer) ->
        addInteger (addInteger x 1) (headList {integer} (dropList {integer} 1 xs))";
    only(PIR, CollapseCase, DeadCase, [walked, dropped]);
}

#[test]
fn a_debt_is_paid_with_its_arguments_swapped() {
    let before = r"\x y -> constr 0 [addInteger x 1, addInteger y 2]";
    only(
        UPLC,
        Auto,
        Inline,
        [before, r"\x y -> (\b -> constr 0 [addInteger 1 x, b]) (addInteger 2 y)"],
    );
}

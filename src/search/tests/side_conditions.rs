//! Each test has a right step, and a wrong one that differs only in a side condition.

use super::{ASSUMING, OUTCOME, PIR, Setting, UPLC};
use crate::ast::Pass;

/// Fills the `?` in both programs, first with `right` and then with `wrong`.
#[track_caller]
fn twins(setting: Setting, texts: [&str; 2], right: &str, wrong: &str) {
    let [right, wrong] = [right, wrong].map(|hole| texts.map(|text| text.replace('?', hole)));
    setting.refuses([&wrong[0], &wrong[1]], &setting.proves(Pass::Auto, [&right[0], &right[1]]));
}

/// Puts a redex in `before`, so that the rules are used and not mere renaming.
#[track_caller]
fn differ(before: &str, wrong: &str) {
    twins(UPLC, [&format!("force (delay ({before}))"), "?"], before, wrong);
}

#[track_caller]
fn needs(right: Setting, wrong: Setting, texts: [&str; 2]) {
    wrong.refuses(texts, &right.proves(Pass::Auto, texts));
}

#[test]
fn values_must_agree_in_every_part() {
    differ("1", "2");
    differ("#c0ffee", "#c0ffef");
    differ(r"\x y -> x", r"\x y -> y");
    differ("constr 0 [1]", "constr 1 [1]");
    differ("constr 0 [1]", "constr 0 [1, 2]");
    differ("addInteger 1", "subtractInteger 1");
    differ("addInteger", "addInteger 1");
    differ("force fstPair", "force (force fstPair)");
    differ(r"\x -> 1", "delay 1");
    differ(r"\x -> error", "delay error");
    differ("1", "error");
    twins(UPLC, [r"\x -> 1", "?"], r"\y -> 1", r"\y -> 2");
}

#[test]
fn operations_must_be_of_one_kind() {
    differ(r"\x -> addInteger x 1", r"\x -> subtractInteger x 1");
    differ(r"\f -> force f", r"\f -> f 1");
    differ(r"\x -> case x [1]", r"\x -> case x [1, 2]");
    differ(r"\x -> case x [1, 2]", r"\x -> case x [1, 3]");
    differ(r"\x y -> case x [1]", r"\x y -> case y [1]");
    differ(r#"force trace "a" 1"#, r#"force trace "b" 1"#);
    differ(r#"force trace "a" 1"#, r#"force trace "a" 2"#);
}

#[test]
fn only_a_pure_binding_is_dropped() {
    let dropped = [
        r"\(n : integer) -> let ~lazy : integer = divideInteger 1 n !x : integer = ? in 0",
        r"\(n : integer) -> 0",
    ];
    twins(PIR, dropped, "n", "lazy");
    twins(PIR, dropped, "n", "addInteger n n");
    twins(PIR, dropped, r"(/\a -> n) {unit}", r"(/\a -> lazy) {unit}");
    twins(UPLC, [r"(\x -> 0) (?)", "0"], r#"force trace "a""#, r#"trace "a""#);
    twins(UPLC, [r"(\x -> 0) (?)", "0"], "force trace", "force (force trace)");
    twins(UPLC, [r"(\x -> 0) (?)", "0"], r"(\y -> y) 1", r"(delay 1) 1");
}

#[test]
fn an_effect_stays_under_its_function() {
    let floated = [
        r"\(n : integer) (m : integer) -> let ?x : integer = divideInteger 1 n in x",
        r"\(n : integer) -> let ?x : integer = divideInteger 1 n in \(m : integer) -> x",
    ];
    twins(PIR, floated, "~", "!");
}

#[test]
fn an_effect_is_inlined_only_as_the_next_one() {
    let inlined = [r#"\f -> (\x -> constr 0 [?, x]) (f 1)"#, r#"\f -> constr 0 [?, f 1]"#];
    twins(UPLC, inlined, "2", "f 2");
}

#[test]
fn only_movable_operations_are_reordered_or_shared() {
    needs(OUTCOME, UPLC, [r"\f -> constr 0 [f 1, f 2]", r"\f -> (\b -> constr 0 [f 1, b]) (f 2)"]);
    needs(OUTCOME, UPLC, [r"\f -> constr 0 [f 1, f 1]", r"\f -> (\a -> constr 0 [a, a]) (f 1)"]);
    let shared = [r"\x -> constr 0 [? x x, ? x x]", r"\x -> (\a -> constr 0 [a, a]) (? x x)"];
    twins(UPLC, shared, "appendString", "force trace");
    let shared =
        [r"\x y -> constr 0 [unIData x, ?]", r"\x y -> (\a -> constr 0 [a, a]) (unIData x)"];
    twins(UPLC, shared, "unIData x", "unIData y");
    twins(UPLC, shared, "unIData x", "unBData x");
}

#[test]
fn a_failure_does_not_move_past_a_log() {
    let moved = [
        r"\x y -> constr 0 [unIData x, ? y y]",
        r"\x y -> (\b -> constr 0 [unIData x, b]) (? y y)",
    ];
    twins(UPLC, moved, "appendString", "force trace");
    needs(
        OUTCOME,
        UPLC,
        [r"\x f -> constr 0 [unIData x, f 1]", r"\x f -> (\b -> constr 0 [unIData x, b]) (f 1)"],
    );
}

#[test]
fn a_result_is_not_shared_with_a_branch_that_did_not_compute_it() {
    let hoisted = [
        r"\c x -> constr 0 [case c [unIData x, 0], ?]",
        r"\c x -> (\a -> constr 0 [case c [a, 0], ?]) (unIData x)",
    ];
    twins(OUTCOME, hoisted, "unIData x", "0");
}

#[test]
fn a_trace_is_dropped_only_unobserved_and_with_a_string() {
    needs(OUTCOME, UPLC, [r#"force trace "a" 1"#, "1"]);
    twins(OUTCOME, ["force trace ? 1", "1"], r#""a""#, "0");
    needs(
        Setting { assume_well_typed: true, ..OUTCOME },
        OUTCOME,
        [r"\m -> force trace m 1", r"\m -> 1"],
    );
}

#[test]
fn folding_keeps_failures_and_holds_in_every_variant() {
    twins(UPLC, ["divideInteger 0 ?", "0"], "1", "0");
    twins(UPLC, ["lengthOfByteString (consByteString ? #)", "1"], "255", "256");
    twins(UPLC, ["consByteString ? #", "error"], "()", "256");
}

#[test]
fn only_commutative_builtins_commute() {
    twins(UPLC, [r"\x -> ? x 1", r"\x -> ? 1 x"], "addInteger", "subtractInteger");
}

#[test]
fn data_cancels_only_from_the_inside_and_when_well_typed() {
    needs(ASSUMING, UPLC, [r"\x -> unIData (iData x)", r"\x -> x"]);
    twins(ASSUMING, [r"\x -> ?", r"\x -> x"], "unIData (iData x)", "iData (unIData x)");
    twins(ASSUMING, [r"\x -> ? (iData x)", r"\x -> x"], "unIData", "unBData");
    let tagged = [r"\x -> force (force sndPair) (unConstrData (constrData (?) x))", r"\x -> x"];
    twins(ASSUMING, tagged, "0", "-1");
}

#[test]
fn subtraction_adds_the_negation() {
    twins(UPLC, [r"\x -> subtractInteger x 2", r"\x -> addInteger (?) x"], "-2", "2");
}

#[test]
fn an_unknown_value_is_a_function_only_by_its_type() {
    needs(ASSUMING, UPLC, [r"\f x -> f x", r"\f -> f"]);
    needs(ASSUMING, UPLC, [r"\f -> delay (force f)", r"\f -> f"]);
    ASSUMING.refuses(
        [r"\f -> f", r"\f x -> f x"],
        &ASSUMING.proves(Pass::Auto, [r"\f x -> f x", r"\f -> f"]),
    );
}

#[test]
fn nothing_is_assumed_of_after() {
    let [built, plain] = [r"\x -> unIData (iData x)", r"\x -> x"];
    ASSUMING.proves(Pass::Auto, [built, plain]);
    assert!(ASSUMING.find(Pass::Auto, [plain, built]).is_err());
}

#[test]
fn a_case_selects_as_the_machine_does() {
    for (scrutinee, branches, result) in [
        ("constr 1 [7]", r"0, \x -> x", "7"),
        ("constr 2 []", "0, 1", "error"),
        ("False", "7", "7"),
        ("True", "7", "error"),
        ("True", "7, 8", "8"),
        ("False", "7, 8, 9", "error"),
        ("()", "7, 8", "error"),
        ("-1", "7", "error"),
        ("1", "7, 8", "8"),
        ("#00", "7", "error"),
        ("mkNilData ()", "7, 8", "8"),
        ("mkNilData ()", "7", "error"),
        ("force mkCons (iData 1) (mkNilData ())", r"\h t -> unIData h", "1"),
        ("mkPairData (iData 1) (iData 2)", r"\a b -> unIData b", "2"),
        ("mkPairData (iData 1) (iData 2)", r"\a b -> 1, 2", "error"),
    ] {
        twins(UPLC, [&format!("case ({scrutinee}) [{branches}]"), "?"], result, "0");
    }
}

#[test]
fn an_untyped_condition_may_be_no_boolean() {
    let typed = [r"\(c : bool) -> ifThenElse {integer} c 1 1", r"\(c : bool) -> 1"];
    UPLC.refuses([r"\c -> force ifThenElse c 1 1", r"\c -> 1"], &PIR.proves(Pass::Auto, typed));
    assert!(
        UPLC.find(Pass::Auto, [r"\c -> case c [1, 2]", r"\c -> force ifThenElse c 2 1"]).is_err()
    );
}

#[test]
fn the_fields_of_an_untyped_case_are_counted_only_by_assumption() {
    needs(ASSUMING, UPLC, [r"\s -> force (case s [\x -> delay x])", r"\s -> case s [\x -> x]"]);
    twins(UPLC, [r"\s -> force (case s [delay (?)])", r"\s -> case s [?]"], "1", r"\x -> x");
    let built =
        [r"\s f -> case (case s [\x -> constr 0 [?]]) [\y -> y]", r"\s f -> case s [\x -> ?]"];
    twins(ASSUMING, built, "x", "f x");
    // With nothing to reject a function, fewer fields are no type error.
    assert!(
        ASSUMING
            .find(Pass::Auto, [r"\s -> (\r -> 1) (case s [\x -> 0])", r"\s -> case s [\x -> 1]"])
            .is_err()
    );
    assert!(
        ASSUMING
            .find(Pass::Auto, [r"\s f -> force (case s [f])", r"\s f -> case s [force f]"])
            .is_err()
    );
}

#[test]
fn a_matcher_evaluates_every_branch() {
    let option =
        r"\(n : integer) -> let data Opt | match where Some : integer -> Opt None : Opt in ";
    let matched = format!(r"{option} match (Some n) {{integer}} (\(v : integer) -> v) (?)");
    twins(PIR, [&matched, &format!("{option} n")], "n", "divideInteger 1 n");
}

#[test]
fn a_case_on_a_list_is_dead_only_if_the_list_has_a_head() {
    let unused = |list: &str, body: &str| {
        format!(r"case integer {list} [\(h : integer) (t : list integer) -> {body}]")
    };
    let start = r"\(xs : list integer) (ys : list integer) ->";
    twins(
        PIR,
        [
            &format!("{start} {}", unused("xs", &unused("?", "1"))),
            &format!("{start} {}", unused("xs", "1")),
        ],
        "xs",
        "ys",
    );
}

#[test]
fn recursion_must_unfold_alike() {
    let looping =
        |body: &str| format!(r"letrec !f : integer -> integer = \(n : integer) -> {body} in f");
    twins(PIR, [&looping(r"(\(m : integer) -> f m) n"), &looping("?")], "f n", "n");
    twins(
        PIR,
        [&looping(r"(\(m : integer) -> f m) n"), &looping("?")],
        "f n",
        "f (divideInteger n n)",
    );
}

#[test]
fn closures_of_one_code_differ_by_what_they_capture() {
    let made = r"(\make -> constr 0 [make 1, make ?]) (\x -> (\y -> \z -> y) x)";
    twins(UPLC, [&format!("force (delay ({}))", made.replace('?', "1")), made], "1", "2");
}

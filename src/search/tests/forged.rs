//! Derivations that search would never write, each one side condition short of a false proof.

use super::{ASSUMING, OUTCOME, PIR, Setting, UPLC};
use crate::ast::{Arena, DatatypeStyle};
use crate::eval::Observe;
use crate::kernel::Link::{self, *};
use crate::kernel::Side::{After, Before};
use crate::kernel::{Goal, Kernel, Reduction, Refusal};
use bumpalo::Bump;

const BETA: Link = Reduce(Before, Reduction::Beta);
const BETA_AFTER: Link = Reduce(After, Reduction::Beta);
/// Into one function on each side, keeping every fact.
const ENTER: [Link; 2] = [Finish, Bodies(usize::MAX)];

fn select(side: crate::kernel::Side, fact: usize) -> Link {
    Reduce(side, Reduction::Select(Some(fact)))
}

#[track_caller]
fn refused(setting: Setting, texts: [&str; 2], links: &[&[Link]], refusal: Refusal) {
    assert_eq!(setting.follow(texts, &links.concat()), Err(refusal));
}

#[test]
fn a_derivation_closes_every_goal_and_no_more() {
    refused(UPLC, ["1", "2"], &[], Refusal::WrongLength);
    refused(UPLC, ["1", "2"], &[&[Finish]], Refusal::WrongLength);
    refused(UPLC, ["1", "1"], &[&[Finish, Same, Same]], Refusal::WrongLength);
    refused(UPLC, ["1", "2"], &[&[Rename]], Refusal::DifferentValues);
}

#[test]
fn a_derivation_cannot_run_a_loop_for_as_long_as_it_likes() {
    let looping = r"(\x -> x x) (\x -> x x)";
    refused(UPLC, [looping, "1"], &[&vec![BETA; 1_000_000]], Refusal::TooLong);
}

#[test]
fn only_a_pair_whose_proof_has_begun_is_known() {
    refused(UPLC, [r"\x -> 1", r"\x -> 2"], &[&[Finish, Known]], Refusal::NoSuchFact);
}

#[test]
fn entering_a_function_is_not_undone_by_parts() {
    refused(
        UPLC,
        [r"\x y -> x", r"\x y -> y"],
        &[&ENTER, &[Finish, Parts, Same, Known]],
        Refusal::Inapplicable,
    );
}

#[test]
fn a_debt_must_be_paid_by_its_debtor() {
    let texts = [r"\x -> (\y -> 0) (unIData x)", r"\x -> 0"];
    refused(UPLC, texts, &[&ENTER, &[Ahead(Before), BETA, Finish, Same]], Refusal::Owed);
    let texts = [r"\x -> (\y z -> 0) (unIData x) (unIData x)", r"\x -> 0"];
    refused(
        UPLC,
        texts,
        &[&ENTER, &[Ahead(Before), BETA, Reuse(Before, 0), BETA, Finish, Same]],
        Refusal::Owed,
    );
}

#[test]
fn nothing_is_logged_while_something_is_owed() {
    let texts = [
        r#"\x -> (\y -> force trace "a" y) (unIData x)"#,
        r#"\x -> (\y -> unIData x) (force trace "a" 0)"#,
    ];
    let links: &[&[Link]] =
        &[&ENTER, &[Ahead(Before), BETA, Step, Same, BETA_AFTER, Reuse(After, 0), Finish, Same]];
    assert_eq!(OUTCOME.follow(texts, &links.concat()), Ok(()));
    refused(UPLC, texts, links, Refusal::Owed);
}

#[test]
fn a_split_hides_no_log_from_a_debt() {
    let chosen = r#"case unit u [trace {unit} "a" u]"#;
    let start = r"\(p : pair unit data) -> let !u : unit = fstPair {unit} {data} p !x : data = sndPair {unit} {data} p";
    let before = format!("{start} !y : integer = unIData x !z : unit = {chosen} in y");
    let after = format!("{start} !z : unit = {chosen} in unIData x");
    let links: &[&[Link]] = &[
        &ENTER,
        &[Step, Same, Step, Same, Ahead(Before), Split(Before, [0, 0])],
        &[select(Before, 3), select(After, 3), Step, Same, Finish, Same],
        &[Reuse(After, 2), Finish, Same],
    ];
    assert_eq!(
        Setting { observe: Observe::Outcome, ..PIR }.follow([&before, &after], &links.concat()),
        Ok(())
    );
    refused(PIR, [&before, &after], links, Refusal::Owed);
}

#[test]
fn a_shape_belongs_to_one_symbol() {
    let texts = [
        r"\(a : bool) (b : bool) -> ifThenElse {integer} a 1 2",
        r"\(a : bool) (b : bool) -> ifThenElse {integer} b 1 2",
    ];
    let case = [select(Before, 0), select(After, 0), Finish, Same];
    refused(
        PIR,
        texts,
        &[&ENTER, &ENTER, &[Split(Before, [0, 0])], &case, &case],
        Refusal::Inapplicable,
    );
}

#[test]
fn what_one_case_does_says_nothing_of_a_longer_one() {
    let texts = [r"\s -> case s [1]", r"\s -> case s [1, 2]"];
    let both = [select(Before, 0), select(After, 0), Finish];
    refused(
        UPLC,
        texts,
        &[&ENTER, &[Split(Before, [0, 0])], &both, &both, &[Same], &both],
        Refusal::Inapplicable,
    );
}

#[test]
fn a_value_that_is_no_boolean_may_still_be_a_unit() {
    let texts = [r"\c -> (\r -> error) (force ifThenElse c 1 1)", r"\c -> force chooseUnit c 1"];
    let boolean = [select(Before, 0), BETA, select(After, 0), Finish];
    let other = [select(Before, 0), select(After, 0), Finish];
    refused(
        UPLC,
        texts,
        &[&ENTER, &[Split(Before, [1, 0])], &boolean, &boolean, &other],
        Refusal::Inapplicable,
    );
}

#[test]
fn an_empty_type_proves_nothing_of_the_other_side() {
    let texts = [r"\(f : unit -> sop) -> case integer (f ()) []", r"\(f : unit -> sop) -> 1"];
    let outcome = Setting { observe: Observe::Outcome, ..PIR };
    refused(
        outcome,
        texts,
        &[&ENTER, &[Ahead(Before), Split(Before, [0, 0])]],
        Refusal::WrongLength,
    );
}

#[test]
fn a_lemma_holds_only_under_its_facts() {
    // `f` may skip `unIData x` only in the branch that has already run it.
    let with = |f: &str| format!(r"\x -> (\f -> \c -> case c [(\y -> f) (unIData x), f]) ({f})");
    let [before, after] = [with(r"\u -> (\y -> 0) (unIData x)"), with(r"\u -> 0")];
    let first =
        [Step, Same, BETA, BETA_AFTER, Finish, Bodies(1), Reuse(Before, 0), BETA, Finish, Same];
    let links: &[&[Link]] = &[
        &ENTER,
        &[BETA, BETA_AFTER],
        &ENTER,
        &[Step, Same],
        &first,
        &[Finish, Known, Finish, Same],
    ];
    refused(UPLC, [&before, &after], links, Refusal::NoSuchFact);
}

#[test]
fn an_outer_call_is_not_reused_on_the_strength_of_what_is_being_proved() {
    // `after`'s `f` calls `g f`, which may call `f` for ever. That `g f` returned before says
    // nothing, for it was another `f`.
    let before = r"\(g : (unit -> unit) -> unit) -> letrec !f : unit -> unit = \(u : unit) -> u in let !r : unit = g f in f";
    let after = r"\(g : (unit -> unit) -> unit) ->
        letrec !f : unit -> unit = \(u : unit) -> let !r : unit = g f in u in let !r : unit = g (\(u : unit) -> u) in f";
    let links: &[&[Link]] = &[
        &ENTER,
        &[Step, Bodies(0), Finish, Same, Same],
        &ENTER,
        &[Reuse(After, 0), Known, Same, Finish, Same],
    ];
    refused(
        Setting { observe: Observe::Outcome, ..PIR },
        [before, after],
        links,
        Refusal::NoSuchFact,
    );
}

#[test]
fn inside_a_function_only_a_related_call_is_taken_from_the_other_side() {
    for (done, call, operands, allowed) in [
        ("unIData x", "unIData x", &[][..], Ok(())),
        ("x 1", "x 1", &[Same, Same], Ok(())),
        ("x (constr 0 [])", "x (constr 0 [])", &[Parts, Same], Ok(())),
        ("x 1", "x 2", &[Same, Same], Err(Refusal::DifferentValues)),
    ] {
        let before = format!(r"\x g -> (\y -> constr 0 [g (delay y), y]) ({done})");
        let after = format!(r"\x g -> constr 0 [g (delay ({call})), {done}]");
        let reuse = [&[Reuse(After, 0)], operands].concat();
        let links: &[&[Link]] = &[
            &ENTER,
            &ENTER,
            &[Ahead(Before), BETA, Step, Bodies(1)],
            &reuse,
            &[Finish, Same, Same],
            &reuse,
            &[Finish, Parts, Same, Same],
        ];
        assert_eq!(OUTCOME.follow([&before, &after], &links.concat()), allowed, "{call}");
    }
}

#[test]
fn a_case_is_absurd_only_if_it_gives_fields_to_this_very_branch() {
    // The shapes are: rejected, no fields, and some fields.
    let case = |fact| [select(Before, fact), select(After, fact), Finish];
    let enter = [&ENTER[..], &ENTER, &[Split(After, [9, 9])], &case(0)].concat();
    let after = r"\s t -> case s [0]";
    let last = [Same, Absurd(Before, 0)];
    let right = [&enter[..], &case(0), &last].concat();
    assert_eq!(ASSUMING.follow([after, after], &right), Ok(()));
    refused(UPLC, [after, after], &[&right], Refusal::Untyped);
    let of_after = [Same, Absurd(After, 0)];
    refused(ASSUMING, [after, after], &[&enter, &case(0), &of_after], Refusal::Untyped);
    refused(ASSUMING, [after, after], &[&enter, &last[1..]], Refusal::Inapplicable);

    for (before, refusal) in [
        (r"\s t -> case t [0]", Refusal::NoSuchFact),
        (r"\s t -> case s [0, 1]", Refusal::NoSuchFact),
        (r"\s t -> case s [t]", Refusal::Inapplicable),
        (r"\s t -> case s [\x -> 0]", Refusal::Inapplicable),
        (r"\s t -> case s [addInteger 1]", Refusal::Inapplicable),
    ] {
        assert_eq!(absurd_in_last_case([before, after], &[]), Err(refusal), "{before}");
    }
    let bound = |value| format!(r"\s t -> (\v -> case s [v]) ({value})");
    for (value, verdict) in [("delay 0", Ok(())), (r"\x -> 0", Err(Refusal::Inapplicable))] {
        assert_eq!(absurd_in_last_case([&bound(value), after], &[BETA]), verdict);
    }
}

/// Splits on what `after` inspects, and tries the rule on the last case alone.
fn absurd_in_last_case(texts: [&str; 2], prelude: &[Link]) -> Result<(), Refusal> {
    ASSUMING.claim(texts, |claim| {
        let (bump, arena) = (Bump::new(), Arena::new());
        let (mut kernel, start) = Kernel::start(&bump, &arena, claim, DatatypeStyle::default());
        let mut goals = vec![Goal::Run(start[0])];
        for link in [&ENTER[..], &ENTER, prelude, &[Split(After, [9, 9])]].concat() {
            kernel.premises(&goals.pop().unwrap(), link, &mut goals).unwrap();
        }
        let Some(last @ Goal::Run(run)) = goals.pop() else { panic!("there is no case") };
        kernel.premises(&last, Absurd(Before, run.known.facts.len() - 1), &mut goals)
    })
}

#[test]
fn a_debt_is_not_paid_by_assuming_that_it_or_a_later_one_is() {
    let outcome = Setting { observe: Observe::Outcome, ..PIR };
    let calling = |name, callee| {
        format!(r"!{name} : unit -> unit = \(u : unit) -> let !r : unit = {callee} () in ()")
    };
    let returning = r"(\(u : unit) -> ()) ()";
    let circular = |fact| [Same, Bodies(usize::MAX), Reuse(Before, fact), Finish, Same];
    let alone = format!("letrec {} in f ()", calling("f", "f"));
    let links: &[&[Link]] = &[&[Ahead(Before), Reuse(After, 0)], &circular(0), &[Finish, Same]];
    refused(outcome, [&alone, returning], links, Refusal::NoSuchFact);

    let mutual = format!(
        "letrec {} {} in let !a : unit = f () in g ()",
        calling("f", "g"),
        calling("g", "f")
    );
    let twice = format!("let !a : unit = {returning} in {returning}");
    let links: &[&[Link]] = &[
        &[Ahead(Before), Ahead(Before), Reuse(After, 0)],
        &circular(1),
        &[Reuse(After, 1)],
        &circular(0),
        &[Finish, Same],
    ];
    refused(outcome, [&mutual, &twice], links, Refusal::NoSuchFact);
}

#[test]
fn a_side_that_may_have_failed_lends_no_assumption() {
    // If `x` is no integer, `before` never meets `s`, which may then have no fields.
    let texts = [
        r"\x s -> (\y -> force (case s [\z -> delay y])) (unIData x)",
        r"\x s -> case s [\z -> unIData x]",
    ];
    let rejected = [select(Before, 1), select(After, 1), Finish];
    let taken = [
        select(Before, 1),
        BETA,
        BETA,
        select(After, 1),
        BETA_AFTER,
        Reuse(After, 0),
        Finish,
        Same,
    ];
    let links: &[&[Link]] =
        &[&ENTER, &ENTER, &[Ahead(Before), BETA, Split(Before, [1, 0])], &rejected, &taken];
    refused(ASSUMING, texts, links, Refusal::Inapplicable);
}

#[test]
fn a_result_that_never_comes_is_no_cast() {
    // `before` fails at once. If `b` had the field of `a`, its branch would take that for its first
    // argument, and `s` would pass for a value with one constructor. `after` returns on the other.
    let failing = r"!f : all a. a = /\a -> error {a}";
    let before = format!(
        r"\(s : sop [] []) -> let {failing} !a : sop [unit] = f {{sop [unit]}} !b : sop [] = f {{sop []}} in
          case integer a [\(y : unit) -> case integer
            (case ((sop [] -> sop [] []) -> sop [] -> sop []) b [\(x : sop [] -> sop [] []) (z : sop []) -> z]
              (\(c : sop []) -> s) (constr (sop []) 0 []))
            [f {{integer}}]]"
    );
    let after = format!(r"\(s : sop [] []) -> let {failing} in case integer s [f {{integer}}, 42]");
    let split = Split(Before, [9, 9]);
    let links: &[&[Link]] = &[
        &ENTER,
        &[Ahead(Before), Reuse(Before, 0), split, select(Before, 1), BETA],
        &[select(Before, 1), BETA, BETA, BETA, split, select(Before, 2), select(After, 2)],
        &[Reuse(Before, 0), Reuse(After, 0), Bodies(0), Finish, Finish, Same],
    ];
    let outcome = Setting { observe: Observe::Outcome, ..PIR };
    refused(outcome, [&before, &after], links, Refusal::Inapplicable);
}

#[test]
fn nor_when_one_of_its_types_is_built_in() {
    let outcome = Setting { observe: Observe::Outcome, ..PIR };
    for (ty, branches, fits) in [
        ("bool", "0, 0", true),
        ("sop [] [unit]", r"0, \(u : unit) -> 0", false),
        ("list unit", r"\(h : unit) (t : list unit) -> 0, 0", false),
    ] {
        let before = format!(
            r"\(f : all a. a) -> let !a : bool = f {{bool}} !b : {ty} = f {{{ty}}} in
              let !r : integer = ifThenElse {{integer}} a 0 0 !s : integer = case integer b [{branches}] in error {{unit}}"
        );
        // With `True` for `a`, only the sum's branch is short of a field; with `False`, the list's.
        let case = [select(Before, 1), select(Before, 1), Finish];
        let start = [Ahead(Before), Reuse(Before, 0), Split(Before, [9, 9])];
        let links = [&ENTER[..], &start, &case, &case].concat();
        let verdict = outcome.follow([&before, r"\(f : all a. a) -> error {unit}"], &links);
        assert_eq!(verdict, if fits { Ok(()) } else { Err(Refusal::Inapplicable) }, "{ty}");
    }
}

/// `λu. let p = first; q = second in q u`, where a builtin passes each of the two through.
fn calls_second(first: &str, second: &str) -> String {
    let through = |f| format!("unit -> unit = chooseUnit {{unit -> unit}} () {f}");
    format!(r"\(u : unit) -> let !p : {} !q : {} in q u", through(first), through(second))
}

#[test]
fn both_sides_do_not_replace_one_result() {
    // `before` returns and `after` loops. Each `q` is related to the other's `p`, and the two `p`
    // to each other; but to relate the two `q` through them assumes what is being proved.
    let returns = r"\(u : unit) -> u";
    let with = |first, second| {
        let f = calls_second(first, second);
        format!("let !a : unit -> unit = {returns} in letrec !f : unit -> unit = {f} in f")
    };
    let evident = Reduce(Before, Reduction::Select(None));
    let links: &[&[Link]] = &[
        &ENTER,
        &[Step, Same, Bodies(0), evident, evident, BETA, Finish, Same],
        &[Reuse(Before, 0), Same, Bodies(0), Finish, Same],
        &[Reuse(After, 0), Same, Known],
        &[Step, Same, Same, Finish, Same],
    ];
    refused(PIR, [&with("f", "a"), &with("a", "f")], links, Refusal::NoSuchFact);
}

#[test]
fn nor_does_one_of_them_by_repeating_the_other() {
    let with = |first, second| {
        let f = calls_second(first, second);
        format!(r"\(s : unit -> unit) -> letrec !f : unit -> unit = {f} in f")
    };
    let evident = Reduce(Before, Reduction::Select(None));
    let call = [Step, Same, Same, Finish, Same];
    let links: &[&[Link]] = &[
        &ENTER,
        &ENTER,
        &[Step, Same, Bodies(0), evident, evident],
        &call,
        &[Reuse(Before, 0), Reuse(After, 0), Same, Known],
        &call,
    ];
    refused(PIR, [&with("f", "s"), &with("s", "f")], links, Refusal::NoSuchFact);
}

#[test]
fn nor_inside_a_function_where_the_other_side_is_out_of_sight() {
    let through = |f| format!("chooseUnit {{unit -> unit}} () {f}");
    let with = |first, inside: &str| {
        let first = through(first);
        format!(
            r"\(s : unit -> unit) -> let !p : unit -> unit = {first} in \(u : unit) -> {inside}"
        )
    };
    let links: &[&[Link]] = &[
        &ENTER,
        &[Step, Same, Bodies(0), Step, Same, Same, Finish, Same],
        &ENTER,
        &[Reuse(Before, 0), Finish, Same],
    ];
    let texts = [with(r"(\(u : unit) -> s u)", &through("s")), with("s", "p")];
    refused(PIR, [&texts[0], &texts[1]], links, Refusal::NoSuchFact);
}

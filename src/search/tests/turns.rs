//! Results that are taken while something older is owed, and which derivations Coq's theorem covers.

use super::{OUTCOME, PIR, Setting, UPLC};
use crate::ast::{DatatypeStyle, Pass};
use crate::eval::Observe;
use crate::kernel::Link::{self, *};
use crate::kernel::Side::{self, After, Before};
use crate::kernel::{self, Derivation, Motion, Reduction, Refusal};

const TYPED: Setting = Setting { observe: Observe::Outcome, ..PIR };
const BETA: Link = Reduce(Before, Reduction::Beta);
/// Into two functions on each side, keeping every fact.
const ENTER: [Link; 4] = [Finish, Bodies(usize::MAX), Finish, Bodies(usize::MAX)];

fn select(side: Side, fact: usize) -> Link {
    Reduce(side, Reduction::Select(Some(fact)))
}

/// `before` loops, since `f u` is its own negation. `after` returns if `k` calls its argument.
fn liar() -> [String; 2] {
    let around = |body: &str| {
        format!(
            r"letrec !f : unit -> bool = \(u : unit) -> ifThenElse {{bool}} (f u) False True in
              \(k : (unit -> bool) -> bool) (u : unit) -> {body}"
        )
    };
    let pay = "let !r : bool = f u in 0";
    [
        around(
            r"let !s : bool = f u
                  !a : bool = k (\(v : unit) -> let !w : unit = ifThenElse {unit} s () () in f u) in 0",
        ),
        around(&format!(
            r"let !a : bool = k (\(v : unit) -> True) !b : bool = k (\(v : unit) -> False) in
              case integer a [case integer b [{pay}, 1], case integer b [1, {pay}]]"
        )),
    ]
}

/// The operands of `k`, where `before`'s function is shown to give `wanted`: whichever boolean
/// `f u` is said to be, unfolding it once or twice makes it the other or the same.
fn gives(wanted: bool) -> Vec<Link> {
    let mut links = vec![Bodies(usize::MAX), Split(Before, [9, 9])];
    for said in [false, true] {
        let turns = if said == wanted { 2 } else { 1 };
        links.push(select(Before, 1));
        links.extend(vec![BETA; turns]);
        links.push(Reuse(Before, 0));
        links.extend(
            [select(Before, 1), Reduce(Before, Reduction::Select(None))].iter().take(turns),
        );
        links.extend([Finish, Same]);
    }
    links.push(Same);
    links
}

/// With one symbol for `a` and `b`, every case of `after` pays for `f u`.
fn pays() -> Vec<Link> {
    let case = [select(After, 2), select(After, 2), Reuse(After, 0), Same];
    let f = [Bodies(0), Step, Same, Known, Step, Same, Same, Same, Finish, Same];
    let end = [Finish, Same];
    [&[Split(After, [9, 9])][..], &case, &f, &end, &case, &[Known], &end].concat()
}

#[test]
fn a_call_that_never_returns_does_not_make_two_results_one() {
    let [before, after] = liar();
    let second = [&[Reuse(After, 1)][..], &gives(false), &pays()].concat();
    for (first, refusal) in
        [(&[Step][..], Refusal::Owed), (&[Ahead(Before), Reuse(After, 1)], Refusal::Inapplicable)]
    {
        let links = [&ENTER[..], &[Ahead(Before)], first, &gives(true), &second].concat();
        assert_eq!(TYPED.follow([&before, &after], &links), Err(refusal), "{first:?}");
    }
}

#[test]
fn typed_calls_may_still_be_paid_for_in_any_order() {
    let calls = |order: [u8; 4]| {
        let bindings = order.map(|it| format!("!x{it} : integer = g {it}")).join(" ");
        format!(
            r"\(f : integer -> integer) ->
              letrec !g : integer -> integer = \(n : integer) -> g (f n) in let {bindings} in ()"
        )
    };
    TYPED.proves(Pass::Auto, [&calls([1, 2, 3, 4]), &calls([4, 3, 2, 1])]);
}

#[track_caller]
fn motion(setting: Setting, texts: [&str; 2], links: &[Link]) -> Motion {
    let links = [&ENTER, links].concat();
    assert_eq!(setting.follow(texts, &links), Ok(()));
    let derivation = Derivation { style: DatatypeStyle::default(), links };
    let mut motion = Motion::default();
    setting.claim(texts, |claim| {
        kernel::follow(claim, &derivation, |goal, link, _| motion.note(claim.observe, goal, link))
            .unwrap()
    });
    motion
}

#[test]
fn the_theorem_covers_calls_that_are_paid_for_in_turn() {
    let texts = [r"\f g -> constr 0 [f 1, g 2]", r"\f g -> (\b -> constr 0 [f 1, b]) (g 2)"];
    let end = [Finish, Parts, Same, Same];
    let ahead = [Ahead(After), Reduce(After, Reduction::Beta)];
    let pay = |fact| [Reuse(Before, fact), Same, Same];
    let in_turn = [&ahead[..], &[Step, Same, Same], &pay(0), &end].concat();
    let late = [&ahead[..], &[Ahead(After)], &pay(1), &pay(0), &end].concat();
    assert!(motion(OUTCOME, texts, &in_turn).is_proved());
    assert!(!motion(OUTCOME, texts, &late).is_proved());
}

#[test]
fn the_theorem_covers_copies_on_one_side_only() {
    let [a, b] = [1, 2].map(|n| format!(r"force chooseUnit u (\y -> {n})"));
    let program = |fields: &[&String]| {
        let calls: Vec<_> = fields.iter().map(|it| it.as_str()).collect();
        format!(r"\u v -> case (constr 0 [{}]) [error]", calls.join(", "))
    };
    let operands = [Same, Bodies(0), Finish, Same];
    let with = |link| [&[link][..], &operands].concat();
    let fail = Side::BOTH.map(|side| Reduce(side, Reduction::Select(None)));
    let end = [&fail[..], &[Finish]].concat();
    let first = [with(Step), with(Reuse(Before, 0)), with(Step)].concat();

    let before = program(&[&a, &a, &b]);
    let one = motion(UPLC, [&before, &program(&[&a, &b])], &[&first[..], &end].concat());
    assert_eq!((one.is_proved(), one.copies(Before), one.copies(After)), (true, true, false));
    let links = [first, with(Reuse(After, 1)), end].concat();
    assert!(!motion(UPLC, [&before, &program(&[&a, &b, &b])], &links).is_proved());
}

//! Loops that check data and go on, and the side conditions of their sequels.

use super::OUTCOME;
use super::forged_moves::{assert_refused, forge, restate, slip};
use super::simulations::{PLAIN, Refused};
use crate::kernel::Refusal::*;
use crate::kernel::simulate::{Continuation, Move, Node, Parameter, Sort, Sorts, Statement};

/// Checks each item of a list, and then forces `k`.
fn list_checked(check: &str, then: &str) -> String {
    let each =
        format!(r"FIX (\r l -> force (MATCH l k (delay ((\u -> r r (TAIL l)) ({check}))))) xs");
    format!(r"\d -> (\xs -> (\k j -> {each}) (delay ({then})) (delay 7)) (unListData d)")
}

const INTEGERS: &str = "unIData (HEAD l)";
const FIRST: &str = "HEAD xs";
const FIRST_READ: &str = r"(\x -> (\n -> x) (unIData x)) (HEAD xs)";

fn pair() -> [String; 2] {
    [FIRST, FIRST_READ].map(|then| list_checked(INTEGERS, then))
}

fn restate_pair(node: Node, change: impl Fn(&mut Statement, Sort)) -> Refused {
    restate(pair().each_ref().map(String::as_str), node, change)
}

#[test]
fn what_a_loop_has_checked_is_known_after_it() {
    let [before, after] = pair();
    assert_refused!(slip(&before, &after, ["unIData x", "unBData x"]), Move::Run(..), Unknown);
}

#[test]
fn the_sequel_may_be_written_in_the_loop() {
    let written =
        |then: &str| list_checked(INTEGERS, "0").replace("l k (", &format!("l (delay ({then})) ("));
    OUTCOME.tells(PLAIN, [&written(FIRST), &written(FIRST_READ)], ["unIData x", "unBData x"]);
}

/// A tree is an integer, or a constructor whose first field is a tree.
fn tree_checked(then: &str) -> String {
    let inner = "r r (HEAD (SND (unConstrData t))) (delay (force k))";
    let check = format!(
        r"FIX (\r t k -> force (force chooseData t (delay ({inner})) (delay error) (delay error) k (delay error)))"
    );
    format!(r"\d -> (\u -> {check} d (delay ({then}))) (equalsData d d)")
}

#[test]
fn a_loop_may_check_a_recursive_type() {
    let second = "HEAD (SND (unConstrData (HEAD (SND (unConstrData d)))))";
    let deep = r"(\u -> d) (unConstrData (HEAD (SND (unConstrData d))))";
    let texts = [deep, &deep.replace(r"\u -> d", &format!(r"\u -> (\v -> d) ({second})"))]
        .map(tree_checked);
    OUTCOME.tells(PLAIN, [&texts[0], &texts[1]], [second, &second.replacen("HEAD", "unIData", 1)]);
}

#[test]
fn a_recursive_sort_is_the_least_one() {
    let mut sorts = Sorts::new(usize::MAX);
    let itself = sorts.add(Node::Itself);
    let endless = sorts.add(Node::Recursive(itself));
    assert!(!sorts.is_within(Sort::INTEGER, endless) && !sorts.is_within(Sort::INTEGER, itself));
    // It need not be of data, and an inner one keeps its own meaning.
    let integers = sorts.add(Node::Recursive(Sort::INTEGER));
    assert!(!sorts.is_within(integers, Sort::DATA));
    assert_eq!(sorts.replace(endless, [itself, Sort::ANY]), endless);
}

#[test]
fn a_loop_leaves_only_once_it_has_checked_what_it_says() {
    let refused = restate_pair(Node::Exactly(0), |statement, sort| {
        if let Continuation::At(_, Some((_, checked))) = &mut statement.continuation {
            *checked = sort;
        }
    });
    assert_refused!(refused, Move::Leave, Unknown);
}

#[test]
fn a_loop_leaves_only_by_its_own_delays() {
    // Each mentions both delays, and ends by the first.
    let texts =
        pair().map(|it| it.replace(INTEGERS, &format!(r"(\u -> {INTEGERS}) (constr 0 [\v -> k])")));
    let swapped = texts[1].replace("l k (", "l j (");
    let mut found = OUTCOME.simulates(PLAIN, [&texts[0], &texts[1]]);
    let Some(Move::Lemma(statement)) =
        found.moves.iter_mut().find(|it| matches!(it, Move::Lemma(_)))
    else {
        panic!("it has no lemma")
    };
    let Continuation::At([_, path], _) = &mut statement.continuation else {
        panic!("it has no sequel")
    };
    // The branch for a longer list, which is never forced last.
    *path = vec![0, 1];
    assert_refused!(OUTCOME.refusal([&texts[0], &texts[1]], &found), Move::Leave, DifferentValues);
    assert!(OUTCOME.simulation(PLAIN, [&texts[0], &swapped]).is_none());
}

#[test]
fn a_sequel_is_proved_where_its_lemma_is_used() {
    let [before, _] = pair();
    assert_refused!(slip(&before, &before, ["(HEAD xs)", "((\\x -> d) (HEAD xs))"]), _, _);
    let mut lemmas = 0;
    let skips_its_proof = forge([&before; 2], Node::Any, |chosen, _| {
        lemmas += usize::from(matches!(chosen, Move::Use(_)));
        if lemmas == 2 && matches!(chosen, Move::Run(..)) {
            *chosen = Move::Leave;
        }
    });
    assert_refused!(skips_its_proof, Move::Leave, Inapplicable);
}

#[test]
fn a_sequel_is_a_variable_or_a_delay_and_checks_a_free_variable() {
    let change = |change: fn(&mut [Vec<usize>; 2], &mut usize)| {
        restate_pair(Node::Any, |statement, _| {
            if let Continuation::At(paths, Some((place, _))) = &mut statement.continuation {
                change(paths, place);
            }
        })
    };
    assert_refused!(change(|paths, _| paths[0].clear()), Move::Lemma(_), Inapplicable);
    assert_refused!(change(|paths, _| paths[1].push(9)), Move::Lemma(_), Inapplicable);
    // `xs`, which the loop does not mention.
    assert_refused!(change(|_, place| *place = 4), Move::Lemma(_), Inapplicable);
}

#[test]
fn a_lemma_that_keeps_a_sequel_has_no_parameter() {
    let refused =
        restate_pair(Node::Any, |statement, _| statement.continuation = Continuation::Kept);
    assert_refused!(refused, Move::Lemma(_), Inapplicable);
}

#[test]
fn unrelated_parameters_are_not_related() {
    let last = r"\x xs -> FIX (\r l z -> force (MATCH l (delay z) (delay (r r (TAIL l) (constr 0 [z]))))) (unListData xs) x";
    let refused = restate([last; 2], Node::Any, |statement, _| {
        for parameter in &mut statement.parameters {
            if let Parameter::Related(places) = *parameter {
                *parameter = Parameter::Unrelated(places);
            }
        }
    });
    assert_refused!(refused, Move::Relate, DifferentValues);
}

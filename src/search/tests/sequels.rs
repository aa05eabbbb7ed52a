//! Loops that check data and go on, and the side conditions of their sequels.

use super::forged_moves::{assert_refused, forge, restate, slip};
use super::simulations::{PLAIN, Refused};
use super::{OUTCOME, PIR, Setting};
use crate::eval::Observe;
use crate::kernel::Refusal::*;
use crate::kernel::simulate::{
    Continuation, Move, Node, Parameter, Simulation, Sort, Sorts, Statement,
};
use serde_json::{Value, json};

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

fn written(setting: Setting, texts: [&str; 2], moves: Value) -> Refused {
    let (style, moves) = (Default::default(), serde_json::from_value(moves).unwrap());
    let simulation =
        Simulation { style, domain: None, small_values: false, sorts: vec![Node::Any], moves };
    setting.refusal(texts, &simulation)
}

fn lemma(continuation: Value, result: Option<usize>) -> Value {
    json!({"lemma": {
        "kept": 0, "required": [], "parameters": [], "continuation": continuation, "given": null, "result": result,
    }})
}

/// Runs `bodies` in lemmas whose sequel is `k`, which is 1 on one side and 2 on the other.
fn under_sequel(bodies: [&str; 2], later: &[Value]) -> Refused {
    let texts = [(bodies[0], 1), (bodies[1], 2)].map(|(body, number)| {
        format!(
            r"(\k -> (\j -> force (delay ((\u -> {body}) k))) (delay (force k))) (delay {number})"
        )
    });
    let opening = [both(2), vec![lemma(json!({"at": [[[1], [1]], null]}), None)], both(1)].concat();
    written(OUTCOME, [&texts[0], &texts[1]], [&opening, later].concat().into())
}

fn both(count: usize) -> Vec<Value> {
    vec![json!({"run": ["leader", count]}), json!({"run": ["follower", count]})]
}

#[test]
fn a_lemma_that_keeps_a_sequel_is_used_only_under_it() {
    let inside = vec![lemma(json!("kept"), None), json!("leave"), json!({"use": 1})];
    let moves = [inside, both(2), vec![json!({"use": 1})]].concat();
    assert_refused!(under_sequel(["force j"; 2], &moves), Move::Use(1), Unknown);
}

#[test]
fn a_sequel_shows_no_more_than_its_lemma() {
    let moves = [lemma(json!("kept"), Some(0)), json!("leave")];
    assert_refused!(under_sequel(["force j"; 2], &moves), Move::Leave, Unknown);
}

#[test]
fn the_leader_leaves_by_its_own_delay_too() {
    assert_refused!(
        under_sequel(["force j", "force k"], &[json!("leave")]),
        Move::Leave,
        DifferentValues
    );
}

#[test]
fn a_sequel_is_not_for_the_inside_of_a_cited_call() {
    let moves = [json!({"skip": 0}), json!({"cite": ["follower", 0, 0, null]}), json!("leave")];
    assert_refused!(under_sequel(["constr 0 [force k]"; 2], &moves), Move::Leave, Inapplicable);
}

/// On the way to a member of a group, its siblings stand for `()`, which is what the group captures.
#[test]
fn a_member_of_a_group_is_not_the_delay_that_is_written_there() {
    let texts = [1, 2].map(|number| {
        format!(
            r"(\(u : unit) -> letrec ~d : integer = f 0
                !f : integer -> integer = \(n : integer) ->
                    (\(a : unit) (g : integer -> integer) -> {number}) u (\(m : integer) -> d)
             in d) ()"
        )
    });
    let moves = json!([lemma(json!({"at": [[[0], [0]], null]}), None), "leave"]);
    let setting = Setting { observe: Observe::Outcome, ..PIR };
    assert_refused!(written(setting, [&texts[0], &texts[1]], moves), Move::Leave, DifferentValues);
}

#[test]
fn comparing_long_sorts_is_counted_as_work() {
    let mut sorts = Sorts::new(1000);
    let [wide, narrow] = [1000, 2000].map(|count| sorts.add(Node::Integer((0..count).collect())));
    assert!(!sorts.is_within(narrow, wide) && sorts.work > 1000);
}

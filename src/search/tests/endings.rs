//! The side conditions of showing that a loop ends.

use super::OUTCOME;
use super::forged_moves::{assert_refused, forge, slip};
use super::simulations::{PLAIN, Refused};
use crate::kernel::Refusal::*;
use crate::kernel::simulate::Role::{Follower, Leader};
use crate::kernel::simulate::{Head, Items, Move, Node, Sort};

const BARE: &str = r"\d e -> (\xs ys -> xs) (unListData d) (unListData e)";

/// The same, with a loop whose result is unused.
fn with_loop(step: &str) -> String {
    let walk = format!(r"FIX (\r l z -> force (MATCH l (delay z) (delay ({step})))) xs True");
    format!(r"\d e -> (\xs ys -> (\u -> xs) ({walk})) (unListData d) (unListData e)")
}

const STEP: &str = "r r (TAIL l) z";

#[test]
fn a_loop_that_only_logs_may_be_dropped() {
    let found =
        OUTCOME.simulates(PLAIN, [&with_loop(r#"force trace "item" (r r (TAIL l) z)"#), BARE]);
    assert!(found.moves.contains(&Move::Recur));
}

#[test]
fn a_loop_inside_another_ends_too() {
    let inner = r"FIX (\s m -> force (MATCH m (delay ()) (delay (s s (TAIL m))))) ys";
    OUTCOME.simulates(PLAIN, [BARE, &with_loop(&format!(r"(\u -> {STEP}) ({inner})"))]);
}

#[test]
fn a_loop_recurs_only_on_a_smaller_part_of_its_own_list() {
    let both = r"(\t -> r r t z) (TAIL l)";
    assert_refused!(slip(BARE, &with_loop(both), ["r r t", "r r l"]), Move::Recur, DifferentValues);
    let other = r"\d e -> (\xs ys -> (\t -> xs) (TAIL ys)) (unListData d) (unListData e)";
    let walk = r"(\t -> (\u -> xs) (FIX (\r l -> force (MATCH l (delay ()) (delay ((\n -> r r n) (TAIL l))))) xs))";
    let after = other.replace(r"(\t -> xs)", walk);
    assert_refused!(slip(other, &after, ["r r n", "r r t"]), Move::Recur, DifferentValues);
}

#[test]
fn a_loop_recurs_with_its_other_variables_unchanged() {
    let found = OUTCOME.simulates(PLAIN, [BARE, &with_loop(STEP)]);
    let changed = with_loop("r r (TAIL l) False");
    assert_refused!(OUTCOME.refusal([BARE, &changed], &found), Move::Recur, DifferentValues);
}

#[test]
fn a_loop_must_not_fail() {
    let reads = format!(r"(\u -> {STEP}) (HEAD l)");
    let refused = slip(BARE, &with_loop(&reads), ["HEAD l", "unIData l"]);
    assert_refused!(refused, Move::Run(Follower, _), Unknown);
}

#[test]
fn the_sorts_of_an_ending_are_checked() {
    let after = with_loop(STEP);
    let restate = |node, change: fn(&mut Sort, &mut Sort, Sort)| {
        forge([BARE, &after], node, |chosen, sort| {
            if let Move::Descend(ending) = chosen {
                change(&mut ending.sort, &mut ending.result, sort);
            }
        })
    };
    let cons = Node::Form(Head::Cons, Sort(0), Sort(0));
    assert_refused!(restate(cons, |own, _, sort| *own = sort), Move::Descend(_), Unknown);
    assert_refused!(restate(Node::Data, |_, own, sort| *own = sort), Move::Finish, Unknown);
}

#[test]
fn a_loop_recurs_on_a_constant_of_its_sort() {
    let after = with_loop(STEP);
    let mut found = OUTCOME.simulates(PLAIN, [BARE, &after]);
    // A list whose tail may be anything.
    let [any, nil, cons, list] = [0, 1, 2, 3].map(|it| Sort(found.sorts.len() + it));
    let forms = [Head::Nil(Items::Data), Head::Cons].map(|head| Node::Form(head, any, any));
    found.sorts.extend([Node::Any].into_iter().chain(forms).chain([Node::Or(nil, cons)]));
    for chosen in &mut found.moves {
        if let Move::Descend(ending) = chosen {
            ending.sort = list;
        }
    }
    assert_refused!(OUTCOME.refusal([BARE, &after], &found), Move::Recur, Unknown);
}

/// The leader would suppose that its operations succeed.
#[test]
fn the_leader_has_no_part_in_an_ending() {
    let mut is_inside = false;
    let refused = forge([BARE, &with_loop(STEP)], Node::Any, |chosen, _| match chosen {
        Move::Descend(_) => is_inside = true,
        Move::Split(role) if is_inside => *role = Leader,
        _ => {}
    });
    assert_refused!(refused, Move::Split(Leader), Inapplicable);
}

#[test]
fn only_an_ending_may_recur() {
    let refused = forge([BARE, &with_loop(STEP)], Node::Any, |chosen, _| {
        if let Move::Descend(_) = chosen {
            *chosen = Move::Recur;
        }
    });
    assert_refused!(refused, Move::Recur, Inapplicable);
}

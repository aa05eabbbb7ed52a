//! The side conditions of a simulation. Each test has the kernel refuse at the very move whose
//! condition fails.

use super::OUTCOME;
use super::simulations::{LENGTH, PLAIN, Refused};
use crate::ast::{Arena, Language};
use crate::format::parse_as;
use crate::kernel::Refusal::*;
use crate::kernel::simulate::Role::{Follower, Leader};
use crate::kernel::simulate::{Head, Move, Node, Parameter, Simulation, Sort, Statement};
use crate::kernel::{self, Claim, Subject};

macro_rules! assert_refused {
    ($refused:expr, $chosen:pat, $refusal:pat) => {{
        let refused: Refused = $refused;
        assert!(matches!(refused, Some((Some($chosen), $refusal))), "{refused:?}");
    }};
}
pub(super) use assert_refused;

/// Changes the moves of a right pair. `change` is also given the sort that `node` stands for.
pub(super) fn forge(
    texts: [&str; 2],
    node: Node,
    mut change: impl FnMut(&mut Move, Sort),
) -> Refused {
    let mut simulation: Simulation = OUTCOME.simulates(PLAIN, texts);
    let any = Sort(simulation.sorts.len());
    simulation.sorts.extend([Node::Any, node.map(|_| Some(any)).unwrap()]);
    simulation.moves.iter_mut().for_each(|it| change(it, Sort(any.0 + 1)));
    OUTCOME.refusal(texts, &simulation)
}

pub(super) fn restate(
    texts: [&str; 2],
    node: Node,
    change: impl Fn(&mut Statement, Sort),
) -> Refused {
    forge(texts, node, |chosen, sort| {
        if let Move::Lemma(statement) = chosen {
            change(statement, sort);
        }
    })
}

pub(super) fn slip(before: &str, after: &str, slip: [&str; 2]) -> Refused {
    OUTCOME.tells(PLAIN, [before, after], slip)
}

#[test]
fn the_follower_runs_only_what_is_known_to_succeed() {
    let (plain, after) =
        (r"\d -> unIData d", r"\d -> (\n -> (\u -> n) (equalsInteger n n)) (unIData d)");
    for wrong in ["addInteger n n", "equalsInteger n d", "iData d", "unBData d", "force mkCons d n"]
    {
        assert_refused!(
            slip(plain, after, ["equalsInteger n n", wrong]),
            Move::Run(Follower, _),
            Unknown
        );
    }
}

#[test]
fn the_follower_splits_only_if_it_has_a_case() {
    let after = r"\d -> (\n -> IF (equalsInteger n 0) n n) (unIData d)";
    assert_refused!(
        slip(r"\d -> unIData d", after, ["equalsInteger n 0", "iData n"]),
        Move::Split(Follower),
        Unknown
    );
}

#[test]
fn a_case_on_an_unknown_value_is_no_choice_among_constants() {
    let texts = [r"\x -> case x [1, 2]"; 2];
    let split = |chosen: &mut Move, _| {
        if *chosen == Move::Both {
            *chosen = Move::Split(Leader);
        }
    };
    assert_refused!(forge(texts, Node::Any, split), Move::Split(Leader), Inapplicable);
}

#[test]
fn both_sides_end_with_the_same_kind_of_operation() {
    assert_refused!(
        slip(r"\x -> case x [1, 2]", r"\x -> case x [1, 2]", ["2", "2, 3"]),
        Move::Both,
        DifferentOperations
    );
    assert_refused!(
        slip(r"\f -> f 1", r"\f -> f 1", ["f 1", "force (f 1)"]),
        Move::Both,
        Inapplicable
    );
}

#[test]
fn values_are_related_only_if_they_must_be_alike() {
    let choose = r"\a b -> (\u -> a) (lessThanInteger a b)";
    assert_refused!(slip(choose, choose, ["u -> a", "u -> b"]), Move::Relate, DifferentValues);
    assert_refused!(
        slip(r"\a b -> a", r"\a b -> a", ["-> a", "-> b"]),
        Move::Relate,
        DifferentValues
    );
    assert_refused!(
        slip("constr 0 [1]", "constr 0 [1]", ["[1]", "[1, 1]"]),
        Move::Relate,
        DifferentValues
    );
    assert_refused!(
        slip(r"\a -> error", r"\a -> error", [r"\a ->", "delay"]),
        Move::Relate,
        DifferentValues
    );
    let nil = "(con (list integer) [])";
    assert_refused!(slip(nil, nil, ["integer", "bool"]), Move::Relate, DifferentValues);
}

const CHOICE: &str = r"\c -> iData (IF c 1 2)";

#[test]
fn a_cited_result_has_the_sort_that_is_stated() {
    let narrow = |chosen: &mut Move, sort| {
        if let Move::Cite(.., result) = chosen {
            *result = Some(sort);
        }
    };
    assert_refused!(forge([CHOICE; 2], Node::Exactly(1), narrow), Move::Finish, Unknown);
    assert_refused!(
        forge([r"\f -> constr 0 [force f]"; 2], Node::Any, narrow),
        Move::Both,
        Unknown
    );
}

#[test]
fn the_leader_shares_only_constants_or_the_same_call() {
    let texts =
        [r"\c -> addInteger (IF c 1 2) (IF c 1 2)", r"\c -> (\n -> addInteger n n) (IF c 1 2)"];
    let unsorted = |chosen: &mut Move, _| {
        if let Move::Cite(Leader, .., result) = chosen {
            *result = None;
        }
    };
    assert_refused!(forge(texts, Node::Any, unsorted), Move::Cite(Leader, ..), Unknown);
    let (twice, once) = (r"\f -> constr 0 [f 1, f 1]", r"\f -> (\x -> constr 0 [x, x]) (f 1)");
    let found = OUTCOME.simulates(PLAIN, [twice, once]);
    let other = OUTCOME.refusal([r"\f -> constr 0 [f 1, f 2]", once], &found);
    assert_refused!(other, Move::Again(_), DifferentOperations);
    // With its frame, the skipped computation is more than the call.
    let framed = [Move::Finish, Move::Relate, Move::Skip(1), Move::Again(0)].to_vec();
    let texts = [r"\f -> constr 0 [force (f 1), f 1]", once];
    assert_refused!(
        OUTCOME.refusal(texts, &Simulation { moves: framed, ..found }),
        Move::Again(_),
        DifferentOperations
    );
}

fn length() -> String {
    format!(r"\d -> {LENGTH} (unListData d)")
}

#[test]
fn a_use_has_the_lemmas_code_and_fixed_values() {
    let text = length();
    assert_refused!(
        restate([&text; 2], Node::Any, |it, _| it.parameters.clear()),
        Move::Use(_),
        DifferentValues
    );
    let other = r"(\s m -> error) r (TAIL l)";
    let found = OUTCOME.simulates(PLAIN, [&text; 2]);
    let wrong = text.replace("r r (TAIL l)", other);
    assert_refused!(OUTCOME.refusal([&text, &wrong], &found), Move::Use(_), DifferentOperations);
}

#[test]
fn a_use_is_the_last_thing_that_each_side_does() {
    let text = length();
    let wrapped = format!(r"\d -> iData ({LENGTH} (unListData d))");
    assert_refused!(slip(&text, &text, [&text, &wrapped]), Move::Use(_), Inapplicable);
}

#[test]
fn a_parameter_is_one_constant_of_its_sort() {
    let text = length();
    let pair = format!(r"\a b -> (\x y -> {LENGTH} x) (unListData a) (unListData b)");
    assert_refused!(slip(&pair, &pair, [")) x)", ")) y)"]), Move::Use(_), DifferentValues);
    let nowhere = |it: &mut Statement, sort| {
        it.parameters.push(Parameter::Constant(sort, Default::default()))
    };
    assert_refused!(restate([&text; 2], Node::Any, nowhere), Move::Use(_), DifferentValues);
    let count = r"\d -> FIX (\r l n -> force (MATCH l (delay n) (delay (r r (TAIL l) (addInteger n 1))))) (unListData d) 0";
    let nonzero = |it: &mut Statement, sort| {
        for parameter in &mut it.parameters {
            match parameter {
                Parameter::Constant(own, places) if places[0] == [0] => *own = sort,
                _ => {}
            }
        }
    };
    assert_refused!(restate([count; 2], Node::Integer(vec![7]), nonzero), Move::Use(_), Unknown);
}

#[test]
fn a_lemma_gives_no_more_and_asks_no_less_than_it_states() {
    let text = length();
    assert_refused!(
        restate([&text; 2], Node::Any, |it, _| it.result = None),
        Move::Use(_),
        Unknown
    );
    let all =
        r"\d -> FIX (\r l -> force (MATCH l (delay True) (delay (r r (TAIL l))))) (unListData d)";
    let truth = Node::Form(Head::True, Sort::ANY, Sort::ANY);
    assert_refused!(
        restate([all; 2], truth, |it, sort| it.given = Some(sort)),
        Move::Use(_),
        Unknown
    );
}

/// Two branches that each run a check, and go on to the same long code.
fn merging(checks: [&str; 2], first: &str) -> String {
    let rest = (0..12).fold("x".to_owned(), |rest, _| format!("addInteger 1 ({rest})"));
    let [a, b] = checks.map(|check| format!(r"(delay ((\u -> force next) ({check} d)))"));
    format!(r"\c d x -> (\next -> force (IF c {a} {b})) (delay ((\u -> {rest}) ({first})))")
}

#[test]
fn a_lemma_is_used_only_where_its_facts_hold() {
    let pair = |checks| [merging(checks, "1"), merging(checks, "unIData d")];
    let ([before, after], [first, second]) = (pair(["unIData"; 2]), pair(["unIData", "unBData"]));
    let found = OUTCOME.simulates(PLAIN, [&before, &after]);
    assert_refused!(OUTCOME.refusal([&first, &second], &found), Move::Use(_), Unknown);
    assert_refused!(
        restate([&before, &after], Node::Any, |it, _| it.kept = 100),
        Move::Use(_),
        Unknown
    );
}

#[test]
fn every_goal_needs_its_moves() {
    let found = OUTCOME.simulates(PLAIN, ["error"; 2]);
    assert_eq!(found.moves, [Move::Finish, Move::Finish]);
    let one_way = Simulation { moves: vec![Move::Finish], ..found.clone() };
    assert_refused!(OUTCOME.refusal(["error", "1"], &one_way), Move::Finish, WrongLength);
    assert_refused!(OUTCOME.refusal(["error", "1"], &found), Move::Finish, DifferentOperations);
}

#[test]
fn a_simulation_is_no_way_round_the_conditions_on_a_step() {
    let (arena, simulation) = (Arena::new(), OUTCOME.simulates(PLAIN, ["1"; 2]));
    let check = |languages: [Language; 2], text: &str| {
        let [before, mut after] =
            languages.map(|it| Subject::new(&arena, &parse_as(&arena, text, it).unwrap()).unwrap());
        after.follow(&arena, &before, None).unwrap();
        let claim = Claim {
            subjects: [&before, &after],
            observe: OUTCOME.observe,
            assume_well_typed: false,
            only_proved: false,
        };
        kernel::check_simulation(&claim, simulation.clone()).map(drop)
    };
    assert_eq!(check([Language::Pir, Language::Uplc], "1"), Ok(()));
    assert_eq!(check([Language::Uplc, Language::Pir], "1"), Err(NarrowsInputs));
    let unsettled = r"letrec !f : integer -> integer = letrec !c : integer = 1 in g
        !g : (\a -> a) (integer -> integer) = \(x : integer) -> f x
        !n : integer = let ~dead : integer -> integer = g in 1 in 1";
    assert_eq!(check([Language::Pir; 2], unsettled), Err(Unsettled));
}

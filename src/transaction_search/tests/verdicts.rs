//! A verdict says what was shown, and no more.

use super::*;
use crate::eval::Observe;
use crate::sampling::{Agreement, Difference, Inputs, Verdict};

const SIGNED: &str = r"any (\key -> equalsData key (field 0 redeemer)) (unListData (field 8 tx))";
/// No search finds a preimage of this.
const LOCKED: &str = "equalsByteString (sha2_256 (serialiseData redeemer)) \
    #0101010101010101010101010101010101010101010101010101010101010101";

#[test]
fn identical_and_provably_equal_scripts_agree_at_once() {
    let identical = conditions(LOCKED, LOCKED);
    assert_eq!((identical.verdict, identical.proof), (Verdict::Agree, Some(Agreement::Identical)));
    let derived = conditions(LOCKED, &format!(r"(\x -> x) ({LOCKED})"));
    assert_eq!((derived.verdict, derived.proof), (Verdict::Agree, Some(Agreement::Derived)));
    assert_eq!(identical.evidence.samples + derived.evidence.samples, 0);
}

#[test]
fn agreement_needs_accepted_calls_through_the_change() {
    let [old, new] = [
        "lessThanInteger 9 (int 1 redeemer)",
        "lessThanEqualsInteger 11 (addInteger 1 (int 1 redeemer))",
    ];
    let behind = |guard: &str, test| format!("if ({guard}) (delay ({test})) (delay ({SIGNED}))");
    let open = "equalsInteger 3 (int 2 redeemer)";
    let reached = conditions(&behind(open, old), &behind(open, new));
    assert_eq!((reached.verdict, reached.proof), (Verdict::Agree, None), "{reached}");

    let unreached = conditions(&behind(LOCKED, old), &behind(LOCKED, new));
    assert!(unreached.evidence.returned > 0);
    assert_eq!(unreached.verdict, Verdict::Inconclusive);
    let text = unreached.to_string();
    assert!(
        text.contains("a changed branch of before; no call reached `lessThanInteger 9"),
        "{text}"
    );
}

#[test]
fn scripts_that_accept_nothing_do_not_agree() {
    let comparison = conditions(LOCKED, "False");
    assert_eq!(comparison.verdict, Verdict::Inconclusive);
    assert_eq!(comparison.chain.unwrap().gaps[0], "an accepted `mint` call");
}

#[test]
fn each_handler_needs_its_own_evidence_unless_it_is_refused() {
    let [before, after] = ["lessThanInteger 0 (int 1 redeemer)", "lessThanInteger 1 (addInteger 1 (int 1 redeemer))"].map(|test| {
        validator(&format!(
            "if (equalsInteger 0 (tag purpose)) (delay ({test})) (delay (both (equalsInteger 2 (tag purpose)) (delay ({LOCKED}))))"
        ))
    });
    let comparison =
        compared([&before, &after], &Sampling { samples: 600, ..Sampling::on_chain() });
    let chain = comparison.chain.unwrap();
    assert_eq!(chain.gaps, ["an accepted `withdraw` call"]);
    let open: Vec<_> =
        chain.handlers.iter().filter(|it| !it.refused).map(|it| it.purpose).collect();
    assert_eq!(open, [Purpose::Mint, Purpose::Withdraw]);
}

const REDEEMER: &str = r#""redeemer": {"schema": {"anyOf": [
    {"title": "Pay", "dataType": "constructor", "index": 0, "fields": [{"title": "amount", "dataType": "integer"}]},
    {"title": "Stop", "dataType": "constructor", "index": 1, "fields": []}]}}"#;

#[test]
fn a_difference_that_needs_a_malformed_redeemer_says_so() {
    let [before, after] = ["equalsInteger 1 (tag redeemer)", "True"].map(|other| {
        validator(&format!("if (equalsInteger 0 (tag redeemer)) (delay (lessThanInteger 5 (int 0 redeemer))) (delay ({other}))"))
    });
    let mut sampling = Sampling { samples: 800, ..described(&before, "policy.mint", REDEEMER) };
    sampling.calls.purposes = vec![Purpose::Mint];
    let comparison = compared([&before, &after], &sampling);
    assert!(call_of(&comparison).malformed_redeemer && !call_of(&comparison).malformed_datum);
    assert!(comparison.summary().ends_with("which needs a malformed redeemer"));

    sampling.calls.assume_schemas = true;
    let assumed = compared([&before, &after], &sampling);
    assert_eq!(assumed.verdict, Verdict::Agree, "{assumed}");
    assert!(assumed.chain.unwrap().handlers[0].constructors.iter().all(|it| it.1 > 0));
}

#[test]
fn a_well_formed_difference_is_preferred_and_shown_by_its_schema() {
    let before = validator(
        "if (equalsInteger 0 (tag redeemer)) (delay (lessThanInteger 700 (int 0 redeemer))) (delay (equalsInteger 1 (tag redeemer)))",
    );
    let after = validator(
        "if (equalsInteger 0 (tag redeemer)) (delay (lessThanInteger 699 (int 0 redeemer))) (delay True)",
    );
    let mut sampling = described(&before, "policy.mint", REDEEMER);
    sampling.calls.purposes = vec![Purpose::Mint];
    let comparison = compared([&before, &after], &sampling);
    let fields =
        [("mint", "<this script>"), ("redeemer", "Pay(700)")].map(|(a, b)| (a.into(), b.into()));
    assert_eq!(call_of(&comparison).fields, fields);
    assert_eq!(comparison.summary(), "only after accepts a `mint` call");
}

#[test]
fn a_parameter_keeps_to_its_schema() {
    let [before, after] = [r"\p -> (\n c -> ()) (unIData p)", r"\p c -> ()"];
    let members = r#""parameters": [{"title": "n", "schema": {"dataType": "integer"}}]"#;
    let typed = compared(
        [before, after],
        &Sampling { samples: 300, ..described(before, "any.else", members) },
    );
    assert_eq!(typed.verdict, Verdict::Agree, "{typed}");
    assert_eq!(compared([before, after], &Sampling::on_chain()).verdict, Verdict::Refuted);
}

#[test]
fn only_a_v3_script_must_return_unit() {
    let v3 = compared([r"\c -> ()", r"\c -> 1"], &sampling(PlutusVersion::V3, Purpose::Mint));
    assert!(!call_of(&v3).accepted_after);
    let v2 = compared(
        [r"\r c -> ()", r"\r c -> 1"],
        &Sampling { samples: 50, ..sampling(PlutusVersion::V2, Purpose::Mint) },
    );
    assert_eq!(v2.verdict, Verdict::Agree);
}

#[test]
fn a_loop_rejects() {
    let comparison = conditions("True", r"fix (\loop x -> loop x) 0");
    assert_eq!(comparison.counterexample.unwrap().difference, Difference::SuspectedNonTermination);
    assert_ne!(conditions("False", r"fix (\loop x -> loop x) 0").verdict, Verdict::Refuted);
}

#[test]
fn how_a_script_is_called_is_learnt() {
    let checks =
        |tag| format!("if (equalsInteger {tag} (tag (field 1 c))) (delay ()) (delay error)");
    let cases = [
        (PlutusVersion::V3, r"\p -> (\n q c -> ()) (unIData (field 1 p))".to_owned(), 2, 6),
        (PlutusVersion::V2, format!(r"\d r c -> {}", checks(1)), 0, 1),
        (PlutusVersion::V2, format!(r"\p r c -> {}", checks(0)), 1, 3),
        (PlutusVersion::V1, r"\r c -> ()".to_owned(), 0, 3),
        // One body for both, told apart by a wrapper around the redeemer.
        (
            PlutusVersion::V2,
            r"\a b -> if (equalsInteger 0 (tag b)) (delay ()) (delay (\c -> ()))".to_owned(),
            0,
            4,
        ),
    ];
    for (language, body, parameters, purposes) in cases {
        let script = with_prelude(&body);
        let sampling = Sampling {
            samples: 12,
            plutus: Some(language),
            runs_anyway: true,
            ..Sampling::on_chain()
        };
        let chain = compared([&script, &script], &sampling).chain.unwrap();
        assert_eq!((chain.parameters, chain.handlers.len()), (parameters, purposes), "{body}");
        assert!(chain.learnt.contains(&"parameters"));
    }
}

#[test]
fn scripts_with_different_parameters_are_not_refuted() {
    let comparison = compared([r"\c -> ()", r"\p c -> ()"], &Sampling::on_chain());
    assert_eq!(comparison.verdict, Verdict::Inconclusive);
    assert!(comparison.note.unwrap().contains("--param"));
}

#[test]
fn a_change_of_constants_alone_is_named() {
    let comparison =
        conditions("lessThanInteger 500 (int 0 redeemer)", "lessThanInteger 600 (int 0 redeemer)");
    assert_eq!(comparison.verdict, Verdict::Refuted);
    assert!(comparison.to_string().contains("constant  500 became 600"), "{comparison}");
    let more =
        conditions("lessThanInteger 500 (int 0 redeemer)", "equalsInteger 600 (int 0 redeemer)");
    assert_eq!(more.chain.unwrap().constants, []);
}

#[test]
fn a_given_call_opens_what_the_search_cannot() {
    let secret = r"equalsByteString (sha2_256 (bytes 0 redeemer)) (sha2_256 #73656372657421)";
    let found = conditions(r"equalsByteString (bytes 0 redeemer) #73656372657421", "False");
    let [before, after] = [5, 6].map(|it| {
        validator(&format!("both ({secret}) (delay (lessThanInteger {it} (int 1 redeemer)))"))
    });
    let mut sampling = Sampling { samples: 400, ..sampling(PlutusVersion::V3, Purpose::Mint) };
    assert_eq!(compared([&before, &after], &sampling).verdict, Verdict::Inconclusive);
    sampling.inputs =
        Inputs::parse(&(found.counterexample.unwrap().line().unwrap() + "\nd87980")).unwrap();
    let comparison = compared([&before, &after], &sampling);
    assert_eq!(comparison.verdict, Verdict::Refuted);
    assert!(comparison.note.unwrap().contains("input 2 is no call that the ledger makes"));
}

#[test]
fn another_level_says_when_the_chain_cannot_make_its_input() {
    let sampling = Sampling {
        observe: Observe::Outcome,
        plutus: Some(PlutusVersion::V3),
        ..Sampling::default()
    };
    let comparison =
        compared([r"\p -> (\n c -> ()) (unIData p)", r"\p c -> (\n -> ()) (unIData p)"], &sampling);
    assert_eq!(comparison.verdict, Verdict::Refuted);
    assert!(comparison.note.unwrap().contains("--observe chain"));
}

#[test]
fn threads_do_not_change_the_result() {
    let after = format!("both ({SIGNED}) (delay (lessThanInteger (int 3 tx) 90000000))");
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| conditions(SIGNED, &after))
    };
    assert_eq!(on(1).verdict, Verdict::Refuted);
    assert_eq!(on(1), on(4));
}

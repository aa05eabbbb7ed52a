//! Certificates, votes and proposals. The expected values follow `cardano-ledger`'s `TxInfo`.

use crate::build::{Draft, field::*};
use crate::{at, fields};
use plutus_assay::format::PlutusVersion::{V2, V3};
use plutus_assay::ledger::{Purpose, check_context};

const ANCHOR: &str = "[\"https://example.com\", #00*32]";

#[test]
fn each_certificate_has_its_form_and_its_witness() {
    let pool = "[3, #cc*28, #dd*32, 1, 2, 30([1, 2]), #e0.aa*28, [], [], null]";
    for (certificate, v3, v2, is_witnessed) in [
        ("[0, ME]", "C0[ME, C1[]]", Some("C0[C0[ME]]"), false),
        ("[1, ME]", "C1[ME, C1[]]", Some("C1[C0[ME]]"), true),
        ("[2, ME, #cc*28]", "C2[ME, C0[#cc*28]]", Some("C2[C0[ME], #cc*28]"), true),
        (pool, "C7[#cc*28, #dd*32]", Some("C3[#cc*28, #dd*32]"), false),
        ("[4, #cc*28, 500]", "C8[#cc*28, 500]", Some("C4[#cc*28, 500]"), false),
        ("[7, ME, 5]", "C0[ME, C0[5]]", Some("C0[C0[ME]]"), true),
        ("[8, ME, 5]", "C1[ME, C0[5]]", Some("C1[C0[ME]]"), true),
        ("[9, ME, [2]]", "C2[ME, C1[C1[]]]", None, true),
        ("[10, ME, #cc*28, [3]]", "C2[ME, C2[#cc*28, C2[]]]", None, true),
        ("[11, ME, #cc*28, 5]", "C3[ME, C0[#cc*28], 5]", None, true),
        ("[12, ME, [0, #bb*28], 5]", "C3[ME, C1[C0[C0[#bb*28]]], 5]", None, true),
        ("[13, ME, #cc*28, [1, #bb*28], 5]", "C3[ME, C2[#cc*28, C0[C1[#bb*28]]], 5]", None, true),
        ("[14, ME, [0, #bb*28]]", "C9[ME, C0[#bb*28]]", None, true),
        ("[15, ME, null]", "C10[ME]", None, true),
        ("[16, ME, 5, null]", "C4[ME, 5]", None, true),
        ("[17, ME, 5]", "C6[ME, 5]", None, true),
        ("[18, ME, null]", "C5[ME]", None, true),
    ] {
        for (language, expected) in [(V3, Some(v3)), (V2, v2)] {
            let draft = Draft::spending(language)
                .with(CERTIFICATES, &format!("[{}]", certificate.replace("ME", "[1, #SCRIPT]")))
                .redeemers(&[(0, 0), (2, 0)][..1 + usize::from(is_witnessed)]);
            match expected.map(|it| draft.data(&it.replace("ME", "C1[#SCRIPT]"))) {
                Some(expected) => assert_eq!(fields(draft.seen(10, 5)), [expected]),
                None => {
                    assert!(draft.calls(at(10)).unwrap_err().ends_with("governance certificate"))
                }
            }
        }
    }
}

#[test]
fn protocol_9_hides_a_deposit() {
    let certificates = "[[7, [0, #aa*28], 5], [8, [0, #aa*28], 5]]";
    let draft = Draft::spending(V3).with(CERTIFICATES, certificates);
    assert_eq!(draft.seen(9, 5), draft.data("[C0[C0[#aa*28], C1[]], C1[C0[#aa*28], C1[]]]"));
}

#[test]
fn voters_are_sorted_by_role_with_scripts_first() {
    let votes = "{[4, #00*28]: YES, [2, #00*28]: YES, [3, #SCRIPT]: YES, [0, #00*28]: YES,
                  [1, #SCRIPT]: {[#ab*32, 300]: [0, null], [#ab*32, 1]: [2, null]}}";
    let draft = Draft::paying(V3)
        .with(VOTES, &votes.replace("YES", "{[#ab*32, 0]: [1, null]}"))
        .redeemers(&[(4, 0), (4, 2)]);
    let expected =
        "{C0[C1[#SCRIPT]]: {C0[#ab*32, 1]: C2[], C0[#ab*32, 300]: C0[]}, C0[C0[#00*28]]: YES,
                     C1[C1[#SCRIPT]]: YES, C1[C0[#00*28]]: YES, C2[#00*28]: YES}";
    assert_eq!(draft.seen(10, 12), draft.data(&expected.replace("YES", "{C0[#ab*32, 0]: C1[]}")));
    assert_eq!(
        draft.purposes(10),
        fields(draft.data("[C4[C0[C1[#SCRIPT]]], C4[C1[C1[#SCRIPT]]]]"))
    );
    assert_eq!(check_context(V3, &draft.calls(at(10)).unwrap()[1].2), Ok(Purpose::Vote));
}

#[test]
fn each_proposal_has_its_form_and_only_a_guardrail_is_called() {
    for (action, expected, is_guarded) in [
        ("[0, [#ab*32, 1], {0: 44}, #SCRIPT]", "C0[C0[C0[#ab*32, 1]], {0: 44}, C0[#SCRIPT]]", true),
        ("[0, null, {0: 44}, null]", "C0[C1[], {0: 44}, C1[]]", false),
        ("[1, null, [11, 0]]", "C1[C1[], C0[11, 0]]", false),
        (
            "[2, {#e0.aa*28: 1, #f0.bb*28: 2}, #SCRIPT]",
            "C2[{C1[#bb*28]: 2, C0[#aa*28]: 1}, C0[#SCRIPT]]",
            true,
        ),
        ("[3, null]", "C3[C1[]]", false),
        (
            "[4, null, 258([[0, #aa*28], [1, #bb*28]]), {[0, #cc*28]: 7, [1, #dd*28]: 8}, 30([4, 6])]",
            "C4[C1[], [C1[#bb*28], C0[#aa*28]], {C1[#dd*28]: 8, C0[#cc*28]: 7}, C0[2, 3]]",
            false,
        ),
        (&format!("[5, null, [{ANCHOR}, #SCRIPT]]"), "C5[C1[], C0[C0[#SCRIPT]]]", false),
        ("[6]", "C6[]", false),
    ] {
        let draft = Draft::spending(V3)
            .with(OUTPUTS, "[[#60.aa*28, 4799900]]")
            .with(PROPOSALS, &format!("[[100, #e0.aa*28, {action}, {ANCHOR}]]"))
            .redeemers(&[(0, 0), (5, 0)][..1 + usize::from(is_guarded)]);
        let proposal = format!("C0[100, C0[#aa*28], {expected}]");
        assert_eq!(fields(draft.seen(10, 13)), [draft.data(&proposal)]);
        let own = is_guarded.then(|| draft.data(&format!("C5[0, {proposal}]")));
        assert_eq!(draft.purposes(10).get(1), own.as_ref());
        for (purpose, _, arguments) in draft.calls(at(10)).unwrap() {
            assert_eq!(check_context(V3, &arguments), Ok(purpose));
        }
    }
}

/// A script sees the update's own CBOR, sorted, with each fraction as a list in lowest terms.
#[test]
fn every_parameter_keeps_its_key_and_the_order_of_its_parts() {
    let update = |fraction: &dyn Fn(u64) -> String| {
        let fractions = |count| format!("[{}]", (1..=count).map(fraction).collect::<String>());
        let value = |key: u64| match key {
            9..=11 | 33 => fraction(key),
            18 => "{0: [1, -2], 2: [3], 9: [4]}".into(),
            19 => fractions(2),
            20 | 21 => format!("[{key}, 100]"),
            25 => fractions(5),
            26 => fractions(10),
            _ => (100 + key).to_string(),
        };
        (0..=11).chain(16..=33).map(|key| format!("{key}: {}, ", value(key))).collect::<Vec<_>>()
    };
    let mut written = update(&|n| format!("30([{}, 74])", 2 * n));
    written.reverse();
    let proposal = format!("[[1, #e0.aa*28, [0, null, {{{}}}, null], {ANCHOR}]]", written.concat());
    let draft = Draft::spending(V3).with(PROPOSALS, &proposal);
    let seen = [0, 2, 1].iter().fold(draft.seen(10, 13), |data, &at| fields(data)[at]);
    assert_eq!(seen, draft.data(&format!("{{{}}}", update(&|n| format!("[{n}, 37]")).concat())));
}

#[test]
fn the_treasury_and_a_donation_are_seen() {
    let draft = Draft::spending(V3).with(TREASURY, "0").with(DONATION, "5");
    assert_eq!([14, 15].map(|at| draft.seen(10, at)), fields(draft.data("[C0[0], C0[5]]")));
}

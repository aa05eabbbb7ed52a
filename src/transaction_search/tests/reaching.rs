//! The search gets validators to accept.

use super::*;

/// Only a call that meets the condition tells these two apart.
fn is_met(condition: &str) {
    assert!(!call_of(&conditions(condition, "False")).accepted_after, "{condition}");
}

fn all(conditions: &[&str]) -> String {
    conditions.iter().rfold("True".to_owned(), |rest, it| format!("both ({it}) (delay ({rest}))"))
}

#[test]
fn places_that_must_agree_are_mended_together() {
    is_met(&all(&[
        r"any (\key -> equalsData key (field 0 redeemer)) (unListData (field 8 tx))",
        r"equalsData (field 0 (field 0 (field 0 (nth (int 1 redeemer) (unListData (field 2 tx)))))) (field 0 redeemer)",
        "lessThanInteger 1 (int 1 redeemer)",
        r"equalsData (field 0 (nth (int 2 redeemer) (unListData (field 1 tx)))) (field 3 redeemer)",
        "equalsInteger (lovelace (nth (int 1 redeemer) (unListData (field 2 tx)))) (multiplyInteger 7 (int 4 redeemer))",
        "lessThanInteger (int 4 redeemer) (int 0 (field 0 (field 0 (field 7 tx))))",
    ]));
}

#[test]
fn hashes_are_computed_forwards() {
    is_met(&all(&[
        "equalsByteString (sha2_256 (appendByteString (bytes 0 redeemer) (bytes 1 redeemer))) (bytes 2 redeemer)",
        "equalsInteger 9 (lengthOfByteString (bytes 1 redeemer))",
        r"any (\key -> equalsByteString (unBData key) (blake2b_224 (bytes 2 redeemer))) (unListData (field 8 tx))",
    ]));
}

#[test]
fn messages_are_signed() {
    for scheme in ["Ed25519", "EcdsaSecp256k1", "SchnorrSecp256k1"] {
        is_met(&format!(
            "verify{scheme}Signature (bytes 0 redeemer) (blake2b_256 (serialiseData (field 2 tx))) (bytes 1 redeemer)"
        ));
    }
}

#[test]
fn equations_in_several_unknowns_are_solved() {
    is_met(&all(&[
        "equalsInteger (addInteger (int 0 redeemer) (int 1 redeemer)) 1000003",
        "equalsInteger (subtractInteger (int 0 redeemer) (int 1 redeemer)) (int 2 redeemer)",
        "lessThanInteger 5000 (int 2 redeemer)",
        "lessThanInteger 70000 (int 1 redeemer)",
    ]));
    is_met(&all(&[
        "equalsInteger (addInteger (int 0 redeemer) (int 1 redeemer)) 1000004",
        "equalsInteger (subtractInteger (int 0 redeemer) (int 1 redeemer)) 777778",
    ]));
    is_met(&all(&[
        "lessThanInteger 1 (int 0 redeemer)",
        "equalsInteger (addInteger (multiplyInteger 31 (int 0 redeemer)) (multiplyInteger 47 (int 1 redeemer))) 100003",
    ]));
}

#[test]
fn a_constant_product_is_kept() {
    is_met(&all(&[
        "lessThanInteger 1000000 (int 0 redeemer)",
        "lessThanInteger 1000000 (int 1 redeemer)",
        "lessThanInteger (addInteger (int 3 redeemer) 1000) (int 1 redeemer)",
        "lessThanEqualsInteger (multiplyInteger (int 0 redeemer) (int 1 redeemer)) (multiplyInteger (int 2 redeemer) (int 3 redeemer))",
        "lessThanInteger (int 2 redeemer) (addInteger (int 0 redeemer) 5000)",
    ]));
}

#[test]
fn a_boundary_behind_other_checks_is_found() {
    let [before, after] = ["lessThanInteger", "lessThanEqualsInteger"].map(|order| {
        all(&[
            &format!("{order} (int 0 (field 0 (field 1 (field 7 tx)))) (int 1 redeemer)"),
            r"any (\key -> equalsData key (field 0 redeemer)) (unListData (field 8 tx))",
        ])
    });
    assert!(call_of(&conditions(&before, &after)).accepted_after);
}

#[test]
fn a_datum_under_its_hash_is_changed_with_it() {
    let [before, after] = [41, 42].map(|it| {
        with_prelude(&format!(
            r"\datum redeemer context -> (\tx -> if (any (\pair -> both
                (equalsData (field 0 pair) (field 0 (field 2 (nth 0 (unListData (field 1 tx))))))
                (delay (equalsInteger (int 0 (field 1 pair)) (addInteger {it} (int 0 datum)))))
                (unListData (field 8 tx))) (delay ()) (delay error)) (field 0 context)"
        ))
    });
    let comparison = compared([&before, &after], &sampling(PlutusVersion::V1, Purpose::Spend));
    assert_eq!(call_of(&comparison).purpose, Purpose::Spend);
}

#[test]
fn a_redeemer_that_is_looked_for_gets_its_withdrawal() {
    is_met(
        r"any (\entry -> both
            (equalsData (force (force fstPair) entry) (constrData 2 (force mkCons (field 0 redeemer) (mkNilData ()))))
            (delay (equalsInteger 5 (unIData (second entry))))) (unMapData (field 9 tx))",
    );
}

#[test]
fn a_bound_on_a_count_is_crossed() {
    let counted = r"fold (\count output -> addInteger count 1) 0 (unListData (field 2 tx))";
    let [before, after] = [17, 18].map(|it| format!("lessThanInteger ({counted}) {it}"));
    assert!(call_of(&conditions(&before, &after)).accepted_after);
    is_met(&format!("equalsInteger 23 ({counted})"));
}

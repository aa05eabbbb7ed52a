//! What the conformance suite leaves out: the older variants, repeated keys, and folding.

use super::*;
use crate::ast::{AnyTerm, Builtin, Constant, uplc};

fn endings(text: &str) -> Vec<String> {
    Variant::ALL.iter().map(|&variant| ending_with(text, &under(variant))).collect()
}

/// The letters of the variants under which a program fails.
fn fails_under(text: &str) -> String {
    let failing = endings(text).into_iter().zip('A'..).filter(|(it, _)| it.starts_with("failed"));
    failing.map(|(_, letter)| letter).collect()
}

#[test]
fn data_maps_are_ordered_lists_that_may_repeat_keys() {
    let equal = |x: &str, y: &str| {
        ending(&format!("[(builtin equalsData) (con data (Map [{x}])) (con data (Map [{y}]))]"))
    };
    assert_eq!(equal("(I 1, I 2), (I 1, I 3)", "(I 1, I 2), (I 1, I 3)"), "(con bool True)");
    assert_eq!(equal("(I 1, I 2), (I 1, I 3)", "(I 1, I 3), (I 1, I 2)"), "(con bool False)");
    assert_eq!(equal("(I 1, I 2), (I 3, I 4)", "(I 3, I 4), (I 1, I 2)"), "(con bool False)");
    assert_eq!(equal("(I 1, I 2), (I 1, I 2)", "(I 1, I 2)"), "(con bool False)");
    let serialised =
        ending("[(builtin serialiseData) (con data (Map [(I 2, I 0), (I 1, I 0), (I 2, I 0)]))]");
    assert_eq!(serialised, "(con bytestring #a3020001000200)");
}

#[test]
fn cons_byte_string_wraps_except_in_plutus_v3() {
    for (number, byte) in [("257", "01"), ("-1", "ff"), ("-18446744073709551618", "fe")] {
        let text = format!("[(builtin consByteString) (con integer {number}) (con bytestring #)]");
        assert_eq!(fails_under(&text), "CE");
        assert_eq!(endings(&text)[0], format!("(con bytestring #{byte})"));
    }
    let huge = num_bigint::BigInt::from(1) << 262_143u32;
    let text = format!("[(builtin consByteString) (con integer {huge}) (con bytestring #)]");
    assert_eq!(fails_under(&text), "CDE");
}

#[test]
fn the_newer_variants_bound_their_arguments() {
    let bytes = |len: usize| format!("(con bytestring #{})", "00".repeat(len));
    let one = num_bigint::BigInt::from(1);
    let add = |number| format!("[(builtin addInteger) (con integer {number}) (con integer 0)]");
    let write = |len| {
        format!("[(builtin writeBits) {} (con (list integer) []) (con bool True)]", bytes(len))
    };
    let constr =
        |tag: &str| format!("[(builtin constrData) (con integer {tag}) (con (list data) [])]");
    let rotate = |by: &str| format!("[(builtin rotateByteString) {} (con integer {by})]", bytes(1));
    let hash = |len| format!("[(builtin sha2_256) {}]", bytes(len));
    for (within, beyond) in [
        (add(-(&one << 262_143u32)), add(&one << 262_143u32)),
        (hash(65_536), hash(65_537)),
        (write(4096), write(4097)),
        (constr("18446744073709551615"), constr("18446744073709551616")),
        (constr("0"), constr("-1")),
        (rotate("9223372036854775807"), rotate("9223372036854775808")),
    ] {
        assert_eq!((&*fails_under(&within), &*fails_under(&beyond)), ("", "DE"));
    }
}

#[test]
fn a_rotation_by_a_huge_distance_is_reduced() {
    let text =
        "[(builtin rotateByteString) (con bytestring #0001) (con integer -18446744073709551617)]";
    assert_eq!(ending_with(text, &under(Variant::C)), "(con bytestring #8000)");
}

#[test]
fn machine_words_overflow_into_big_integers() {
    let least = "(con integer -9223372036854775808)";
    for (builtin, other, expected) in [
        ("subtractInteger", 1, "-9223372036854775809"),
        ("multiplyInteger", -1, "9223372036854775808"),
        ("divideInteger", -1, "9223372036854775808"),
        ("remainderInteger", -1, "0"),
        ("modInteger", 7, "6"),
    ] {
        let text = format!("[(builtin {builtin}) {least} (con integer {other})]");
        assert_eq!(ending(&text), format!("(con integer {expected})"));
    }
}

#[test]
fn multi_index_array_takes_up_to_1024_indices() {
    let index = |indices: &str| {
        let array = "(con (array bool) [True, False])";
        ending(&format!(
            "[(force (builtin multiIndexArray)) {array} (con (list integer) [{indices}])]"
        ))
    };
    assert_eq!(index("1, 0, 1").replace(", ", ","), "(con (list bool) [False,True,False])");
    assert!(index("0, 2").contains("out of bounds") && index("-1").contains("out of bounds"));
    assert!(index(&["0"; 1024].join(",")).starts_with("(con (list bool)"));
    assert!(index(&["0"; 1025].join(",")).contains("more than 1,024"));
}

#[test]
fn a_value_lists_its_policies_and_counts_its_tokens() {
    let value = "(con value [(#, [(#, 1)]), (#aa, [(#01, 2), (#02, -3)])])";
    let policies = ending(&format!("[(builtin policies) {value}]"));
    assert_eq!(policies.replace(", ", ","), "(con (list bytestring) [#,#aa])");
    assert_eq!(ending(&format!("[(builtin assetCount) {value}]")), "(con integer 3)");
}

#[test]
fn a_failure_shows_what_went_wrong() {
    assert_eq!(
        ending("[(builtin divideInteger) (con integer 1) (con integer 0)]"),
        "failed: divideInteger: division by zero (given 1, 0)"
    );
    assert_eq!(ending("(force (con integer 1))"), "failed: forced a constant: 1");
}

fn folded(builtin: Builtin, arguments: &[&str]) -> String {
    let arena = Arena::new();
    let constant = |text: &&str| match format::parse(&arena, &format!("(con {text})")).unwrap().term
    {
        AnyTerm::Untyped(term) => match *term.node() {
            uplc::Node::Constant(constant) => constant,
            _ => unreachable!(),
        },
        AnyTerm::Typed(_) => unreachable!(),
    };
    let arguments: Vec<&Constant> = arguments.iter().map(constant).collect();
    match fold(&arena, builtin, &arguments, &mut 0) {
        Folded::Value(value) => {
            format::classic(arena.uplc(uplc::Node::Constant(arena.alloc(value))))
        }
        other => format!("{other:?}"),
    }
}

#[test]
fn folding_answers_only_what_holds_in_every_variant() {
    assert_eq!(folded(Builtin::AddInteger, &["integer 1", "integer 2"]).trim(), "(con integer 3)");
    assert_eq!(folded(Builtin::DivideInteger, &["integer 1", "integer 0"]), "Fails");
    assert_eq!(folded(Builtin::AddInteger, &["integer 1", "unit ()"]), "Fails");
    assert_eq!(folded(Builtin::AddInteger, &["integer 1"]), "Unknown");
    assert_eq!(folded(Builtin::Trace, &["string \"a\"", "unit ()"]), "Unknown");
    assert_eq!(folded(Builtin::ConsByteString, &["integer 256", "bytestring #"]), "Unknown");
    let huge = format!("integer {}", "9".repeat(2400));
    assert_eq!(folded(Builtin::ExpModInteger, &[&huge, &huge, &huge]), "Unknown");
}

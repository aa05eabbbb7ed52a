//! Guards that random inputs do not pass, each with a difference behind it.

use crate::ast::{Arena, Language};
use crate::compare::compare;
use crate::format;
use crate::sampling::{Sampling, Verdict};

/// The arguments that tell `program` with 1 in place of `@` from it with 2.
#[track_caller]
fn witness(language: Language, program: &str) -> Vec<String> {
    let arena = Arena::new();
    let [before, after] = ["1", "2"].map(|result| {
        format::parse_as(&arena, &program.replace('@', result), language).expect(program)
    });
    let found = compare(&before, &after, &Sampling::default());
    assert_eq!(found.verdict, Verdict::Refuted, "{program}\n{found}");
    found.counterexample.expect(program).runs[0].arguments.clone()
}

fn choice(test: &str, yes: &str, no: &str) -> String {
    format!("force (force ifThenElse ({test}) (delay ({yes})) (delay ({no})))")
}

/// Arguments for which all the tests hold.
#[track_caller]
fn passing(parameters: &str, tests: &[&str]) -> Vec<String> {
    let body = tests.iter().rfold("@".to_owned(), |body, test| choice(test, &body, "0"));
    witness(Language::Uplc, &format!(r"\{parameters} -> {body}"))
}

#[test]
fn arithmetic_is_undone() {
    for (test, least) in [
        ("equalsInteger (divideInteger x 86400000) 19700", "1702080000000"),
        ("equalsInteger (divideInteger (multiplyInteger x 3) 1000) 4217", "1405667"),
        ("equalsInteger (quotientInteger (subtractInteger 5 x) 1000) 777", "-776995"),
        ("equalsData (iData (addInteger (multiplyInteger x 7) 5)) (I 864197)", "123456"),
        ("equalsData (constrData (addInteger x 100) (mkNilData ())) (Constr 1280 [])", "1180"),
    ] {
        assert_eq!(passing("x", &[test]), [least], "{test}");
    }
}

#[test]
fn operations_on_strings_are_undone() {
    for (test, only) in [
        ("equalsByteString (sliceByteString 2 4 x) #deadbeef", "#0000deadbeef"),
        ("equalsByteString (appendByteString #000de140 x) #000de140cafe11", "#cafe11"),
        ("equalsByteString (appendByteString x #ff) #cafe11ff", "#cafe11"),
        ("equalsByteString (consByteString 97 x) #61deadbeef", "#deadbeef"),
        ("equalsByteString (xorByteString False x #12345678) #a0b0c0d0", "#b28496a8"),
        ("equalsInteger (byteStringToInteger False x) 197121", "#010203"),
        ("equalsByteString (integerToByteString True 4 x) #0badf00d", "195948557"),
        ("equalsByteString (serialiseData x) #d87a9f1904d2ff", "Constr 1 [I 1234]"),
        (r#"equalsString (decodeUtf8 x) "Hello""#, "#48656c6c6f"),
        ("equalsByteString (encodeUtf8 x) #48656c6c6f", r#""Hello""#),
        (r#"equalsString (appendString "user:" x) "user:admin""#, r#""admin""#),
    ] {
        assert_eq!(passing("x", &[test]), [only], "{test}");
    }
}

#[test]
fn a_byte_string_grows_to_reach_an_index() {
    let found = passing("x", &["equalsInteger (indexByteString x 90) 171"]);
    assert_eq!(found, [format!("#{}ab", "00".repeat(90))]);
    passing("x", &["readBit x 777", "readBit x 3", "readBit x 400"]);
}

#[test]
fn a_value_gets_the_coin_that_is_looked_up() {
    let test = |value| format!("equalsInteger (lookupCoin #a1b2c3d4 #746f6b {value}) 5000");
    assert_eq!(
        passing("x", &[&test("(unValueData x)")]),
        ["Map [(B #a1b2c3d4, Map [(B #746f6b, I 5000)])]"]
    );
    witness(Language::Pir, &format!(r"\(x : value) -> ifThenElse {{integer}} ({}) @ 0", test("x")));
}

#[test]
fn tests_that_depend_on_each_other_are_passed_together() {
    let hashed = ["equalsByteString (sha2_256 x) y", "equalsInteger (lengthOfByteString x) 7"];
    assert_eq!(passing("x y", &hashed)[0].len(), 1 + 2 * 7);
    passing("x", &["equalsInteger (modInteger x 9973) 4242", "lessThanInteger 1000000 x"]);
    let fee = [
        "equalsInteger (subtractInteger x y) z",
        "equalsInteger y 170000",
        "equalsInteger z 2345678",
    ];
    assert_eq!(passing("x y z", &fee), ["2515678", "170000", "2345678"]);
}

#[test]
fn a_list_gets_the_length_that_is_counted() {
    let step = choice("force nullList l", "0", "addInteger 1 (go go (force tailList l))");
    let test = format!(r"equalsInteger ((\go -> go go) (\go l -> {step}) (unListData x)) 100");
    assert_eq!(passing("x", &[&test])[0].matches(',').count(), 99);

    let typed = r"letrec data L | match where Nil : L Cons : integer -> L -> L in
        letrec !length : L -> integer = \(l : L) -> match l {all dead. integer} (/\dead -> 0)
            (\(h : integer) (t : L) -> /\dead -> addInteger 1 (length t)) {unit} in
        \(l : L) -> ifThenElse {integer} (lessThanInteger 120 (length l)) @ 0";
    witness(Language::Pir, typed);
    witness(Language::Pir, r"\(a : array integer) -> addInteger (indexArray {integer} a 25) @");
}

#[test]
fn results_that_are_cut_short_before_they_differ_say_so() {
    let arena = Arena::new();
    let shown = |length| {
        let [before, after] = ["01", "02"].map(|last| {
            let text = format!("(con bytestring #{}{last})", "00".repeat(length));
            format::parse(&arena, &text).unwrap()
        });
        compare(&before, &after, &Sampling::default()).to_string()
    };
    assert!(shown(100).contains("left out") && !shown(10).contains("left out"));
}

//! Admission, what a program needs, and parameters.

use super::*;
use crate::ast::{Arena, Builtin};
use crate::eval;
use crate::format::PlutusVersion::{self, V1, V2, V3, V4};
use crate::format::{self, Blueprint, Script};

fn script(text: &str) -> Script {
    Script::of(&format::parse(&Arena::new(), text).unwrap()).unwrap()
}

/// The rule that some bytes break, on which both ways of asking must agree.
fn broken_rule(language: PlutusVersion, protocol: u32, cbor: &[u8]) -> Option<String> {
    let ledger = Ledger::new(language, protocol).unwrap();
    let model = ledger.cost_model();
    let fast = prepare(ledger, cbor, &model).err().map(|rule| rule.to_string());
    let slow = admit(ledger, &Script::from_cbor(cbor, V2).unwrap());
    assert_eq!(fast, slow.err().map(|rule| rule.to_string()));
    fast
}

fn admitted(language: PlutusVersion, protocol: u32, text: &str) -> bool {
    broken_rule(language, protocol, script(text).cbor()).is_none()
}

#[test]
fn each_ledger_has_the_builtins_of_its_release() {
    let counts = [
        (V1, 5, 51),
        (V1, 10, 51),
        (V1, 11, 101),
        (V2, 7, 52),
        (V2, 8, 54),
        (V2, 9, 54),
        (V2, 10, 56),
        (V2, 11, 101),
        (V3, 9, 75),
        (V3, 10, 87),
        (V3, 11, 101),
        (V4, 12, 101),
    ];
    for (language, protocol, count) in counts {
        let has = |builtin: &&Builtin| {
            admitted(language, protocol, &format!("(program 1.0.0 (builtin {}))", builtin.name()))
        };
        assert_eq!(Builtin::ALL.iter().filter(has).count(), count, "{language} {protocol}");
    }
    assert!(admitted(V2, 10, "(program 1.0.0 (builtin integerToByteString))"));
    assert!(!admitted(V3, 12, "(program 1.0.0 (delay [(builtin policies) (error)]))"));
}

#[test]
fn core_versions_come_with_protocol_versions() {
    let at = |language, protocol, version| {
        broken_rule(language, protocol, script(&format!("(program {version} (error))")).cbor())
    };
    assert_eq!(at(V3, 9, "1.1.0").or(at(V2, 11, "1.1.0")).or(at(V1, 5, "1.0.0")), None);
    assert!(at(V2, 10, "1.1.0").unwrap().ends_with("1.1.0 only from protocol version 11"));
    assert!(at(V3, 12, "1.0.1").unwrap().starts_with("no protocol version up to 12 has"));
}

#[test]
fn sizes_are_limited_from_protocol_11() {
    let constr = |fields| format!("(lam x (constr 0 {}))", "x ".repeat(fields));
    // A list adds 2 to the size of a type, and a pair adds 3 and its other part.
    let list = |depth| format!("{}unit{}", "(list ".repeat(depth), ")".repeat(depth));
    let nil = |depth| format!("(con {} [])", list(depth));
    let pair = |depth| format!("(con (pair bool {}) (True, []))", list(depth));
    let pairs = |depth| format!("(con (list (pair bool {})) [])", list(depth));
    for (fits, over) in [
        (constr(1024), constr(1025)),
        (nil(15), nil(16)),
        (pair(13), pair(14)),
        (pairs(12), pairs(13)),
    ] {
        assert!(admitted(V3, 11, &fits) && admitted(V3, 10, &over), "{fits}");
        assert!(!admitted(V3, 11, &over), "{over}");
    }
}

#[test]
fn wrappers_are_definite_and_only_old_languages_allow_trailing_bytes() {
    let bytes = |text| hex::decode(text).unwrap();
    assert_eq!(broken_rule(V2, 9, &bytes("450100004981ffff")), None);
    assert!(broken_rule(V3, 9, &bytes("450100004981ffff")).unwrap().starts_with("2 more bytes"));
    assert_eq!(broken_rule(V3, 9, &bytes("58050100004981")), None);
    assert!(broken_rule(V2, 9, &bytes("5f450100004981ff")).unwrap().contains("indefinite"));
    assert!(broken_rule(V2, 9, &bytes("46010000498100")).unwrap().contains("end of the program"));
    assert!(Script::from_cbor(&bytes("0100004981"), V2).is_err());
}

#[test]
fn the_scope_check_stops_at_constr_and_case() {
    let bytes = |text| hex::decode(text).unwrap();
    // `(lam x 2)` and `(constr 0 1)`, where the numbers are indices.
    assert!(broken_rule(V3, 11, &bytes("46010100200201")).unwrap().contains("free variable"));
    assert_eq!(broken_rule(V3, 11, &bytes("4701010080080081")), None);
}

#[test]
fn v3_accepts_only_unit() {
    let verdicts = |text| {
        let arena = Arena::new();
        let program = format::parse(&arena, text).unwrap();
        let outcome = eval::evaluate(&arena, &program, &[], &eval::Options::default()).outcome;
        [V1, V2, V3, V4].map(|language| accepts(language, &outcome))
    };
    assert_eq!(verdicts("(con unit ())"), [true; 4]);
    assert_eq!(verdicts("(error)"), [false; 4]);
    for other in ["(con bool False)", "(constr 0)", "(lam x x)"] {
        assert_eq!(verdicts(other), [true, true, false, false], "{other}");
    }
}

fn needs(text: &str, language: Option<PlutusVersion>) -> Needs {
    let arena = Arena::new();
    Needs::of(&format::parse_as(&arena, text, crate::ast::Language::Uplc).unwrap(), language)
        .unwrap()
}

#[test]
fn the_least_protocol_version_depends_on_the_language() {
    let text = "(program 1.0.0 (builtin integerToByteString))";
    assert_eq!(needs(text, None).to_string(), "needs protocol version 9 as v3, 10 as v2, 11 as v1");
    assert_eq!(needs(text, Some(V2)).protocol_version, Some(10));
    let never = needs("(builtin policies)", None);
    assert_eq!((never.protocol_version, never.refusal.is_some()), (None, true));
}

#[test]
fn values_are_followed_to_each_case() {
    use CaseOnConstant::{Never, Possibly, Yes};
    let ite = "(force (builtin ifThenElse))";
    let (one, none) = ("(con integer 1)", "(constr 0)");
    for (text, expected) in [
        (format!("(lam x [(builtin addInteger) x {one}])"), Never),
        (format!("(case (constr 0 {one}) (lam x x))"), Never),
        (format!("(lam b (case [{ite} b {none} (constr 1)] {one} {one}))"), Never),
        // One hoisted builtin chooses integers at one call, and values of a datatype at another.
        (
            format!("[(lam f (lam b (case [f b (constr 0 [f b {one} {one}]) {none}] b))) {ite}]"),
            Never,
        ),
        (format!("[(lam unused {one}) (delay (case {one} {one}))]"), Never),
        // So does one function.
        (format!("[(lam id (case [id (constr 0 [id {one}])] id)) (lam x x)]"), Never),
        (format!("(lam x (case x {one}))"), Yes),
        (format!("(lam x (lam y (case [(builtin equalsData) x y] {one} {one})))"), Yes),
        (format!("(case (constr 0 {one}) (lam x (case x {one} {one})))"), Yes),
        (format!("[(lam f (case (force f) {one})) (delay (con unit ()))]"), Yes),
        (format!("(lam l (case [(force (builtin headList)) l] {one}))"), Yes),
        (format!("(lam m (case [(force (builtin trace)) m {one}] {one} {one}))"), Yes),
        (format!("(lam b (case [{ite} b {none} {one}] {one} {one}))"), Possibly),
        (format!("(lam b (case [{ite} b {one} {none}] {one} {one}))"), Possibly),
    ] {
        let found = needs(&text, Some(V3));
        assert_eq!(found.case_on_constant, expected, "{text}");
        assert_eq!(found.protocol_version, Some(if expected == Yes { 11 } else { 9 }), "{text}");
    }
}

fn parameters(texts: &[&str]) -> Vec<ScriptParameter> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

#[test]
fn applying_parameters_encodes_the_applied_program() {
    let body = "(lam a (case (constr 7 a (con (pair bytestring (list data)) (#ab, [B #cd]))) \
                (delay (force (builtin trace))) (con string \"é\") (con integer -300) (error)))";
    let applied = apply(&script(body), &parameters(&["d8799f01ff", r#"{"bytes": "00"}"#])).unwrap();
    assert_eq!(
        applied,
        script(&format!("[{body} (con data (Constr 0 [I 1])) (con data (B #00))]"))
    );
}

#[test]
fn data_keeps_its_lengths_and_loses_other_quirks() {
    let applied = |base: &Script, text| apply(base, &parameters(&[text])).unwrap();
    let identity = script("(program 1.1.0 (lam x x))");
    let definite = applied(&identity, "d8798101");
    assert_eq!(hex::encode(definite.flat()), "010100320014c104d87981010001");
    assert_ne!(definite, applied(&identity, "d8799f01ff"));
    assert_eq!(definite, applied(&identity, "d9007998011801"));
    assert_eq!(applied(&identity, "5f41aa41bbff"), applied(&identity, "42aabb"));
    // What the script already holds is carried over too.
    let both = apply(&identity, &parameters(&["d8798101", "00"])).unwrap();
    assert_eq!(applied(&definite, "00"), both);
    assert!("(con integer 1)".parse::<ScriptParameter>().is_err());
}

#[test]
fn parameters_are_checked_against_their_schemas() {
    let blueprint = Blueprint::parse(
        r##"{"validators": [{"title": "v", "compiledCode": "450101004981", "parameters": [
              {"title": "config", "schema": {"$ref": "#/definitions/Config"}},
              {"schema": {"$ref": "#/definitions/Loop"}}]}],
            "definitions": {
              "Loop": {"anyOf": [{"$ref": "#/definitions/Loop"}, {"dataType": "integer"},
                 {"dataType": "list", "items": {"$ref": "#/definitions/Loop"}},
                 {"dataType": "list", "items": {"$ref": "#/definitions/Loop"}}]},
              "Config": {"anyOf": [
                {"title": "Off", "dataType": "constructor", "index": 0, "fields": []},
                {"title": "On", "dataType": "constructor", "index": 1, "fields": [
                  {"title": "owners", "dataType": "map", "keys": {"dataType": "bytes"},
                   "values": {"dataType": "list", "items": [{"dataType": "integer"}, {}]}}]}]}}}"##,
    )
    .unwrap();
    let check = |texts: &[&str]| {
        let checked = check_parameters(&blueprint, &blueprint.validators[0], &parameters(texts));
        checked.map_or_else(|error| error.to_string(), |left| left.to_string())
    };
    assert_eq!(
        [check(&[]), check(&["d87a81a140820140"]), check(&["d87980", "8101"])],
        ["2", "1", "0"]
    );
    assert_eq!(check(&["d87980", "00", "00"]), "too many parameters: `v` takes 2, not 3");
    for (given, problem) in [
        (
            "d87a81a140824040",
            "at `config.owners[0].value[0]`, expected an integer, found a byte string",
        ),
        ("d87a81a1408101", "expected a list of 2 items, found a list of 1 item"),
        ("d87a81a101820101", "at `config.owners[0].key`, expected a byte string, found an integer"),
        ("d8798100", "or constructor 1 (`On`) with 1 field, found constructor 0 with 1 field"),
    ] {
        assert!(check(&[given]).ends_with(problem), "{}", check(&[given]));
    }
    // Choices that overlap or loop take no long time.
    assert!(
        check(&["d87980", &format!("{}40", "81".repeat(200))]).ends_with("found a byte string")
    );
}

//! `assay typecheck`.

use crate::Sandbox;

#[test]
fn a_well_typed_program_prints_its_normal_type() {
    let sandbox = Sandbox::with(&[("a.plc", "(lam x [(lam a (type) a) (con integer)] x)")]);
    let output = sandbox.assay(&["typecheck", "a.plc"]);
    assert_eq!((output.code, output.stdout.trim()), (0, "integer -> integer"));
    let json = sandbox.assay(&["typecheck", "a.plc", "--json"]).json();
    assert_eq!((&json["well_typed"], &json["type"]), (&true.into(), &"integer -> integer".into()));
}

#[test]
fn an_ill_typed_program_exits_with_1_and_shows_the_place() {
    let sandbox = Sandbox::with(&[("a.pir", "[(lam x (con integer) x)\n (con bool True)]")]);
    let output = sandbox.assay(&["typecheck", "a.pir"]);
    assert_eq!(output.code, 1);
    for part in ["a.pir:2:2", "expected: integer", "found: bool"] {
        assert!(output.stderr.contains(part), "{}", output.stderr);
    }
    let json = sandbox.assay(&["typecheck", "a.pir", "--json"]).json();
    assert_eq!((&json["well_typed"], &json["place"]["line"]), (&false.into(), &2.into()));
}

#[test]
fn text_that_is_in_every_language_is_typed_unless_its_name_says_not() {
    let text = "[(builtin addInteger) (con integer 1)]";
    let sandbox = Sandbox::with(&[("a", text), ("a.uplc", text), ("b", "(lam x x)")]);
    assert_eq!(sandbox.assay(&["typecheck", "a"]).stdout, "integer -> integer\n");
    for file in ["a.uplc", "b"] {
        let output = sandbox.assay(&["typecheck", file]);
        assert!(output.code == 2 && output.stderr.contains("is untyped"), "{}", output.stderr);
    }
}

#[test]
fn what_has_no_types_to_check_exits_with_2() {
    let sandbox = Sandbox::with(&[("a.uplc", "(lam x x)"), ("b.pir", "(lam x")]);
    for file in ["a.uplc", "b.pir", "missing.pir"] {
        let output = sandbox.assay(&["typecheck", file]);
        assert_eq!(output.code, 2);
        assert!(output.stderr.contains(file), "{}", output.stderr);
    }
}

//! The rules of PIR and typed Plutus Core.

use super::*;
use crate::ast::{Language, Program};
use crate::types;

const MAYBE: &str =
    "\n data (Maybe :: * -> *) a | match where\n  Nothing : Maybe a\n  Just : a -> Maybe a\n";

/// The result in readable syntax, and the logs. The result must have the program's type.
fn run(text: &str) -> (String, String) {
    let arena = Arena::new();
    let program = format::parse_as(&arena, text, Language::Pir).unwrap_or_else(|it| panic!("{it}"));
    let options = Options { limits: Limits::steps(10_000), ..Options::default() };
    let evaluation = evaluate(&arena, &program, &[], &options);
    let ending = match evaluation.outcome {
        Outcome::Value(term) => {
            let infer = |it| types::infer(&arena, &it).unwrap_or_else(|error| panic!("{error}"));
            types::preserved(&arena, &infer(program), &infer(Program::new(term)), None).unwrap();
            one_line(&format::readable(term))
        }
        Outcome::Failed(failure) => failure.to_string(),
        other => format!("{other:?}"),
    };
    (ending, evaluation.logs.concat())
}

fn assert_runs(text: &str, ending: &str, logs: &str) {
    assert_eq!(run(text), (ending.to_owned(), logs.to_owned()), "{text}");
}

#[test]
fn a_strict_binding_runs_once_and_a_non_strict_one_at_each_use() {
    assert_runs(r#"let !x : integer = trace {integer} "x" 1 in addInteger x x"#, "2", "x");
    assert_runs(r#"let ~x : integer = trace {integer} "x" 1 in addInteger x x"#, "2", "xx");
    assert_runs("let ~x : integer = error {integer} in 1", "1", "");
    assert_runs("let !x : integer = error {integer} in 1", "reached `error`", "");
}

#[test]
fn a_function_runs_before_its_argument() {
    let text = r#"trace {integer -> integer} "f" (\(x : integer) -> x) (trace {integer} "x" 1)"#;
    assert_runs(text, "1", "fx");
}

#[test]
fn a_type_abstraction_runs_at_each_instantiation() {
    let text = r#"let !f : all a. integer = /\a -> trace {integer} "f" 1 in addInteger (f {unit}) (f {bool})"#;
    assert_runs(text, "2", "ff");
}

#[test]
fn a_matcher_takes_every_branch_before_it_chooses() {
    let text = format!(
        r#"let {MAYBE} in match {{integer}} (Just {{integer}} 4) {{integer}} (trace {{integer}} "n" 0)
           (trace {{integer -> integer}} "j" (\(x : integer) -> trace {{integer}} "x" x))"#
    );
    assert_runs(&text, "4", "njx");
}

#[test]
fn a_recursive_group_runs_by_components() {
    let text = r#"letrec
          !late : integer = trace {integer} "l" (count 2)
          !count : integer -> integer = trace {integer -> integer} "c" (\(n : integer) ->
            ifThenElse {all d. integer} (equalsInteger n 0) (/\d -> 7) (/\d -> count (subtractInteger n 1)) {unit})
        in addInteger late (count 0)"#;
    assert_runs(text, "14", "cccl");
    assert_runs("letrec !x : integer = x in 1", "Exhausted(Steps)", "");
    assert_runs("letrec ~x : integer = x in 1", "1", "");
}

#[test]
fn a_computed_function_reads_back_with_what_each_call_runs() {
    let group = r#"letrec
          !f : integer -> integer = trace {integer -> integer} "f" (\(n : integer) -> g n)
          !g : integer -> integer = \(n : integer) -> case integer n [7, f 0]
        in"#;
    assert_runs(&format!("{group} g 1"), "7", "fff");
    let (function, logs) = run(&format!("{group} g"));
    assert_eq!(logs, "");
    let arena = Arena::new();
    let program = format::parse_as(&arena, &format!("{group} g"), Language::Pir).unwrap();
    let Outcome::Value(value) = evaluate(&arena, &program, &[], &Options::default()).outcome else {
        panic!("{function}")
    };
    let one = format::parse_as(&arena, "1", Language::Pir).unwrap().term;
    let called = evaluate(&arena, &Program::new(value), &[one], &Options::default());
    assert_eq!(called.logs.concat(), "fff");
}

#[test]
fn a_result_has_its_variables_and_types_filled_in() {
    let text = r"(/\a -> \(x : a) (y : a) -> x) {integer} 1";
    assert_runs(text, r"\(y : integer) -> 1", "");
    assert_runs(r"(/\a -> ifThenElse {a} True) {unit}", "ifThenElse {unit} True", "");
    assert_runs(
        r"let t = integer in let ~x : integer = error {integer} in \(y : unit) -> x",
        r"\(y : unit) -> error {integer}",
        "",
    );
}

#[test]
fn a_result_declares_what_it_needs() {
    for (body, end) in [
        ("Just {Maybe unit} (Nothing {unit})", "in Just {Maybe unit} (Nothing {unit})"),
        (
            "match {integer} (Just {integer} 1) {unit}",
            "in match {integer} (Just {integer} 1) {unit}",
        ),
        (r"\(m : Maybe unit) -> 1", r"in \(m : Maybe unit) -> 1"),
    ] {
        let (ending, _) = run(&format!("let {MAYBE} in {body}"));
        assert!(ending.starts_with("let data") && ending.ends_with(end), "{ending}");
    }
    let (ending, _) = run(r"letrec !f : unit -> unit = \(u : unit) -> f u in f");
    assert!(ending.contains("letrec ~f"), "{ending}");
}

#[test]
fn a_typed_program_takes_untyped_arguments() {
    let arena = Arena::new();
    let text = format!(
        r"let {MAYBE} in \(m : Maybe integer) (k : all a. integer) (use : (all a. integer) -> integer) ->
          match {{integer}} m {{integer}} 0 (addInteger (addInteger (k {{unit}}) (use (/\a -> 100))))"
    );
    let program = format::parse_as(&arena, &text, Language::Pir).unwrap();
    let arguments = ["(constr 1 (con integer 1))", "(delay (con integer 10))", "(lam d (force d))"];
    let arguments =
        arguments.map(|text| format::parse_as(&arena, text, Language::Uplc).unwrap().term);
    let outcome = evaluate(&arena, &program, &arguments, &Options::default()).outcome;
    assert!(matches!(outcome, Outcome::Value(term) if format::readable(term).trim() == "111"));
}

//! The type checker against the verdicts and types of the Plutus compiler.

use crate::{corpus, files};
use plutus_assay::ast::pir::Node;
use plutus_assay::ast::{Arena, Builtin, DatatypeStyle, Program};
use plutus_assay::{format, types};
use std::fs::read_to_string;

#[test]
#[ignore = "needs the corpus"]
fn programs_are_accepted_and_rejected_as_upstream() {
    // How upstream's message starts, and what ours must then say.
    let rejections = [
        ("Type mismatch", "type mismatch"),
        ("Kind mismatch", "kind mismatch"),
        ("Free type variable", "not in scope"),
        ("The result-type of a dataconstructor", "must return exactly"),
    ];
    for answer in files("typing", ".expected") {
        let (arena, path) = (Arena::new(), answer.with_extension(""));
        let expected = read_to_string(&answer).unwrap();
        let found = types::infer(&arena, &format::load(&arena, &path).unwrap());
        match (rejections.iter().find(|(upstream, _)| expected.contains(upstream)), found) {
            (Some((_, cause)), Err(error)) => {
                assert!(error.to_string().contains(cause), "{error}");
                assert!(error.place().is_some(), "{error}");
            }
            (None, Ok(typing)) => {
                let expected = format::parse_type(&arena, &expected).unwrap();
                assert!(typing.ty.alpha_eq(expected), "{}: {}", path.display(), typing.ty);
            }
            (_, found) => panic!("{}: {:?}", path.display(), found.map(|typing| typing.ty)),
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_builtin_has_its_type() {
    let (arena, table) = (Arena::new(), read_to_string(corpus("typing/builtins.tsv")).unwrap());
    assert_eq!(table.lines().count(), Builtin::ALL.len());
    for (name, expected) in table.lines().map(|line| line.split_once('\t').unwrap()) {
        let builtin = Program::new(arena.pir(Node::Builtin(Builtin::from_name(name).unwrap())));
        let found = types::infer(&arena, &builtin).unwrap().ty;
        assert!(found.alpha_eq(format::parse_type(&arena, expected).unwrap()), "{name}: {found}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_large_programs_are_validators() {
    for path in files("large-pir", ".pir") {
        let arena = Arena::new();
        let typing = types::infer(&arena, &format::load(&arena, &path).unwrap());
        let ty = typing.unwrap_or_else(|error| panic!("{error}")).ty.to_string();
        assert!(ty.contains("data ->"), "{}: {ty}", path.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_step_of_the_traces_keeps_its_type() {
    for trace in ["traces/timelock", "traces/mutual-recursion"] {
        let (arena, steps) = (Arena::new(), files(trace, ".pir"));
        let typing = |path| types::infer(&arena, &format::load(&arena, path).unwrap()).unwrap();
        let typings: Vec<_> = steps.iter().map(|path| typing(path.as_path())).collect();
        for (pair, step) in typings.windows(2).zip(&steps[1..]) {
            let encodes = step.ends_with("08-datatypes.pir").then_some(DatatypeStyle::Scott);
            let found = types::preserved(&arena, &pair[0], &pair[1], None);
            assert_eq!(found, Ok(encodes), "{}", step.display());
        }
        let (source, last) = (&typings[0], &typings[12]);
        assert_eq!(types::preserved(&arena, source, last, None), Ok(Some(DatatypeStyle::Scott)));
        assert!(
            types::preserved(&arena, source, last, Some(DatatypeStyle::SumsOfProducts)).is_err()
        );
    }
}

//! What the generator makes of each sort.

use super::{Dictionary, Form, Generator, Input, build};
use crate::ast::{AnyTerm, Arena, DatatypeStyle, Language, Program};
use crate::eval::{self, Cause, Outcome};
use crate::input_search::sorts::{Sort, SortId, Sorts};
use crate::{format, types};
use std::collections::BTreeSet;

const LIST: &str = "letrec data L | match where Nil : L Cons : integer -> L -> L in";

/// Gives `test` a generator, and the sort of the program's first argument.
fn with<R>(text: &str, seed: u64, test: impl FnOnce(&mut Generator, SortId, &Program) -> R) -> R {
    let arena = Arena::new();
    let program = format::parse_as(&arena, text, Language::Pir).unwrap();
    let typing = types::infer(&arena, &program).unwrap();
    let sorts = Sorts::new([Some(&typing); 2], DatatypeStyle::default());
    let Sort::Function(argument, _) = sorts.get(sorts.root) else { panic!("it is a function") };
    let dictionary = Dictionary::new([program.term; 2], &sorts);
    test(&mut Generator::new(&sorts, &dictionary, seed), argument, &program)
}

/// Fresh arguments as text. Each is closed, and the program takes it without a type error.
fn arguments(text: &str, seed: u64) -> Vec<String> {
    with(text, seed, |generator, sort, program| {
        let one = |_| {
            let (arena, input) = (Arena::new(), Input { nodes: generator.fresh(sort)? });
            assert_eq!(input.span(0), 0..input.nodes.len());
            let argument = build(&arena, generator.sorts, &input.nodes, 0, &mut Vec::new())[0];
            types::check_scope(&Program::new(argument)).unwrap();
            let (shown, options) = (format::readable(argument), eval::Options::default());
            let run = eval::evaluate(&arena, program, &[AnyTerm::Untyped(argument)], &options);
            if let Outcome::Failed(failure) = run.outcome {
                let is_typing = matches!(failure.cause, Cause::Apply | Cause::Force | Cause::Case)
                    || failure.to_string().contains("wrong type");
                assert!(!is_typing, "{shown}: {failure}");
            }
            Some(shown)
        };
        (0..300).filter_map(one).collect()
    })
}

#[test]
fn values_have_their_sort_and_vary() {
    for program in [
        r"\(x : list (pair data data)) -> mapData x",
        r"\(x : pair string bool) -> encodeUtf8 (fstPair {string} {bool} x)",
        r"\(x : value) -> unValueData (valueData x)",
        r"\(f : integer -> bytestring) -> lengthOfByteString (f 1)",
        r"\(f : all a. a -> a -> a) -> iData (f {integer} 1 2)",
        &format!(
            r"{LIST} \(l : L) -> match l {{data}} (iData 0) (\(n : integer) (t : L) -> iData n)"
        ),
    ] {
        let different: BTreeSet<_> = arguments(program, 1).into_iter().collect();
        assert!(different.len() > 5, "{program}: {different:?}");
    }
}

#[test]
fn the_seed_decides_the_values() {
    let values = |seed| arguments(r"\(x : data) -> x", seed);
    assert_eq!(values(1), values(1));
    assert_ne!(values(1), values(2));
}

#[test]
fn constants_of_the_program_and_their_neighbours_are_tried() {
    let values = arguments(r"\(x : integer) -> lessThanInteger x 987654321", 1);
    for wanted in ["987654320", "987654321", "987654322", "0"] {
        assert!(values.iter().any(|value| value == wanted), "{wanted}");
    }
}

#[test]
fn a_small_value_takes_the_constructor_that_ends() {
    with(&format!(r"{LIST} \(l : L) -> l"), 1, |generator, sort, _| {
        for _ in 0..50 {
            let nodes = generator.small(sort).unwrap();
            assert!(nodes.len() == 1 && nodes[0].form == Form::Constr(sort, 0));
        }
    });
}

#[test]
fn a_type_with_no_finite_value_gets_none() {
    for group in ["data T | match where", "data T | match where Fork : T -> T -> T"] {
        let program = format!(r"letrec {group} in \(t : T) -> t");
        assert!(with(&program, 1, |generator, sort, _| generator.fresh(sort).is_none()));
    }
}

//! A script is read with short cuts that a syntax tree does not have. Its code must be the same.

use super::{Mode, script, term};
use crate::ast::Arena;
use crate::eval::code::Instruction;
use crate::eval::heap::Heap;
use crate::eval::{CostModel, Variant};
use crate::format::{self, Script};

fn assert_same_code(text: &str) {
    let (arena, heap) = (Arena::new(), Heap::default());
    let mode = Mode::program(CostModel::standard(Variant::E));
    let program = format::parse(&arena, text).unwrap();
    let encoded = Script::of(&program).unwrap();
    let direct = script(&arena, &heap, encoded.flat(), mode).unwrap();
    assert!(direct.script.is_some(), "{text}");
    let words = |code: &[Instruction]| -> Vec<_> {
        // Only a script has the position of the outer lambda.
        code[3..].iter().map(|it| (it.op.0, it.hops, it.steps, it.next, it.a, it.b)).collect()
    };
    assert_eq!(words(&direct.code), words(&term(&heap, program.term, mode).code), "{text}");
    for end in 0..encoded.flat().len() {
        assert!(script(&arena, &heap, &encoded.flat()[..end], mode).is_err(), "{text}");
    }
}

#[test]
fn spines_of_every_length_and_head() {
    let builtins = ["addInteger", "ifThenElse", "fstPair", "chooseData"];
    for head in builtins.map(|it| format!("(builtin {it})")).iter().map(|it| &**it).chain(["x"]) {
        for length in 0..18 {
            // A set bit is a force.
            for forces in (0..8).chain([0x2aaaa, 0x3ffff, 0x10801]) {
                let wrap = |inner, at: u32| match forces >> at & 1 {
                    0 => format!("[{inner} x]"),
                    _ => format!("(force {inner})"),
                };
                let spine = (0..length).fold(head.to_owned(), wrap);
                // The second starts at another bit of a byte.
                assert_same_code(&format!("(lam x (constr 0 {spine} {spine} [x {spine}]))"));
            }
        }
    }
}

#[test]
fn short_constants_and_their_neighbours() {
    let integers = (-66..66).map(|value| format!("integer {value}"));
    for constant in integers.chain(["unit ()", "bool True", "bool False"].map(Into::into)) {
        assert_same_code(&format!("(lam x [x (con {constant}) (constr 0 (con {constant}))])"));
    }
}

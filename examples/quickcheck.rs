//! A property of a pass, on programs that `quickcheck` makes and shrinks.
//!
//! `cargo run --example quickcheck`

use plutus_assay::ast::{Arena, Pass};
use plutus_assay::compile;
use plutus_assay::testing::programs::ArbitraryPir;

fn dead_code_never_grows_a_program(input: ArbitraryPir) -> bool {
    let arena = Arena::new();
    let before = input.program(&arena);
    let after = compile::run(&arena, Pass::DeadCode, &before, &compile::Options::default());
    after.is_ok_and(|after| after.term.size() <= before.term.size())
}

fn main() {
    quickcheck::quickcheck(dead_code_never_grows_a_program as fn(ArbitraryPir) -> bool);
    println!("the property holds");
}

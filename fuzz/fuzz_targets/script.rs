//! Flat UPLC, by both of its decoders: the one that builds a tree, and the evaluator's own.
#![no_main]

use assay_fuzz::{check, seeds};
use plutus_assay::ast::Arena;
use plutus_assay::eval::{CostModel, Machine, Outcome, Prepared, Variant};
use plutus_assay::format::{self, Encoding, Script};

libfuzzer_sys::fuzz_target!(init: seeds::plant(scripts), |bytes: &[u8]| read(bytes));

fn scripts(arena: &Arena) -> Vec<Vec<u8>> {
    let programs = seeds::programs(arena);
    programs.iter().flat_map(Script::of).map(|script| script.flat().to_vec()).collect()
}

fn read(bytes: &[u8]) {
    let (arena, model) = (Arena::new(), CostModel::standard(Variant::default()));
    let (tree, direct) = (format::from_flat(&arena, bytes), Prepared::from_flat(bytes, model));
    assert_eq!(tree.is_ok(), direct.is_ok(), "only one decoder accepts it");
    let (Ok(program), Ok(direct)) = (tree, direct) else { return };
    check::round_trips(&arena, &program, &[Encoding::Flat, Encoding::Classic]);

    let mut machine = Machine::new();
    let [first, second] = [Prepared::new(program.term, model), direct]
        .map(|prepared| machine.evaluate(&arena, &prepared, &[], check::limits()));
    assert_eq!((first.cost, first.steps, &first.logs), (second.cost, second.steps, &second.logs));
    match (&first.outcome, &second.outcome) {
        // The two name free variables differently.
        (&Outcome::Value(a), &Outcome::Value(b)) => {
            assert!(a.alpha_eq(b) || plutus_assay::types::check_scope(&program).is_err());
        }
        _ => assert_eq!(check::ending(&first), check::ending(&second)),
    }
}

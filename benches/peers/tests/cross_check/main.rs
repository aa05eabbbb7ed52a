//! Seeded builtin calls, evaluated by Assay and by a peer: results and costs must be equal.
//!
//! The peer is `uplc`, or `amaru-uplc` for the array builtins, which `uplc` lacks. `ASSAY_SEED`
//! chooses other calls, and `ASSAY_CALLS` their number for each builtin.

mod arguments;

use arguments::Arguments;
use plutus_assay::ast::{Arena, Builtin};
use plutus_assay::eval::{self, Budget, Options, Outcome};
use plutus_assay::format::{self, Encoding};
use std::panic;

/// A result in the classic syntax with its cost, or `None` for failure.
type Answer = Option<(String, Budget)>;

const BUDGET: Budget = Budget { cpu: 1 << 50, mem: 1 << 50 };

/// Neither peer has these.
const IN_NO_PEER: [Builtin; 3] = [Builtin::MultiIndexArray, Builtin::Policies, Builtin::AssetCount];
const ARRAYS: [Builtin; 3] = [Builtin::LengthOfArray, Builtin::ListToArray, Builtin::IndexArray];

fn classic(flat: &[u8]) -> String {
    format::classic(format::from_flat(&Arena::new(), flat).unwrap().term)
}

fn assay(flat: &[u8]) -> Answer {
    let (arena, mut options) = (Arena::new(), Options::default());
    options.limits.budget = BUDGET;
    let program = format::from_flat(&arena, flat).unwrap();
    let evaluation = eval::evaluate(&arena, &program, &[], &options);
    let Outcome::Value(term) = evaluation.outcome else { return None };
    Some((format::classic(term), evaluation.cost))
}

fn aiken(flat: &[u8]) -> Answer {
    use uplc::ast::{DeBruijn, FakeNamedDeBruijn, NamedDeBruijn, Program};
    use uplc::machine::cost_model::ExBudget;
    let program = Program::<FakeNamedDeBruijn>::from_flat(flat).unwrap();
    let (version, program) = (program.version, Program::<NamedDeBruijn>::from(program));
    let evaluation = program.eval(ExBudget { cpu: BUDGET.cpu, mem: BUDGET.mem });
    let ExBudget { cpu, mem } = evaluation.cost();
    let result: Program<DeBruijn> = Program { version, term: evaluation.result.ok()? }.into();
    Some((classic(&result.to_flat().unwrap()), Budget { cpu, mem }))
}

fn amaru(flat: &[u8]) -> Answer {
    use amaru_uplc::machine::{ExBudget, PlutusVersion};
    use amaru_uplc::{binder::DeBruijn, program::Program};
    let arena = amaru_uplc::arena::Arena::new();
    let program =
        amaru_uplc::flat::decode::<DeBruijn>(&arena, flat, PlutusVersion::V3, 11).unwrap();
    let evaluation = program.eval(&arena);
    let ExBudget { cpu, mem } = evaluation.info.consumed_budget;
    let result = Program::new(&arena, program.version, evaluation.term.ok()?);
    Some((classic(&amaru_uplc::flat::encode(result).unwrap()), Budget { cpu, mem }))
}

/// Whether a call must fail although the peer gives it a value.
fn settled_as_failure(builtin: Builtin, arguments: &[String]) -> bool {
    let is_huge = |argument: &String| {
        let number = argument.strip_prefix("(con integer ").and_then(|it| it.strip_suffix(')'));
        number.is_some_and(|number| number.parse::<i64>().is_err())
    };
    match builtin {
        // The specification's table is total, but the ledger reads both numbers as 64-bit integers.
        Builtin::SliceByteString => arguments[..2].iter().any(is_huge),
        // `amaru-uplc` keeps the low 64 bits of the index; the specification has no such item.
        Builtin::IndexArray => is_huge(&arguments[1]),
        // The specification gives a builtin no value on an argument outside its signature.
        Builtin::BlsG1MultiScalarMul | Builtin::BlsG2MultiScalarMul => {
            !arguments[1].contains("_element") || !arguments[0].starts_with("(con (list integer)")
        }
        _ => false,
    }
}

#[test]
fn builtins_agree_with_a_peer() {
    let setting = |name, default| std::env::var(name).map_or(default, |it| it.parse().unwrap());
    let mut generator = Arguments::new(setting("ASSAY_SEED", 0));
    let (mut calls, mut settled, mut differences) = (0, 0, Vec::new());
    for &builtin in Builtin::ALL.iter().filter(|builtin| !IN_NO_PEER.contains(builtin)) {
        let (peer, mut values) = (if ARRAYS.contains(&builtin) { amaru } else { aiken }, 0);
        for _ in 0..setting("ASSAY_CALLS", 300) {
            let arguments = generator.of(builtin);
            let (arena, call) = (Arena::new(), generator.call(builtin, &arguments));
            let flat =
                format::write(&format::parse(&arena, &call).unwrap(), Encoding::Flat).unwrap();
            // A peer that panics has no value for the call either.
            let report_panics = panic::take_hook();
            panic::set_hook(Box::new(|_| {}));
            let theirs = panic::catch_unwind(|| peer(&flat)).unwrap_or(None);
            panic::set_hook(report_panics);
            let ours = assay(&flat);
            calls += 1;
            values += usize::from(ours.is_some());
            match ours {
                _ if ours == theirs => {}
                // `amaru-uplc` sizes a list by its items. The ledger and the conformance suite
                // size it by its length.
                Some((ref ours, _))
                    if ARRAYS.contains(&builtin)
                        && theirs.as_ref().is_some_and(|it| it.0 == *ours) =>
                {
                    settled += 1
                }
                None if settled_as_failure(builtin, &arguments) => settled += 1,
                _ => differences.push(format!("{call}\n  ours: {ours:?}\n  peer: {theirs:?}")),
            }
        }
        assert!(values > 0, "no call of {} has a value", builtin.name());
    }
    println!("{calls} calls, {settled} settled disagreements");
    differences.sort_by_key(String::len);
    let shortest = differences[..differences.len().min(10)].join("\n");
    assert!(
        differences.is_empty(),
        "{} calls differ; the shortest:\n{shortest}",
        differences.len()
    );
}

//! Times Assay, `amaru-uplc` and `uplc` on the corpus's applied scripts, with costing on.
//!
//! `cargo bench --bench speed [-- FILTER]`. Contenders take turns, and each figure is the least
//! time of its runs, so that a busy machine affects them alike. Every run returns a result term.

use amaru_uplc::binder::DeBruijn;
use amaru_uplc::bumpalo::Bump;
use amaru_uplc::machine::PlutusVersion;
use assay_peers::{geometric_mean, least};
use plutus_assay::ast::Arena;
use plutus_assay::eval::{CostModel, Limits, Machine, Outcome, Prepared, Variant};
use std::hint::black_box;
use uplc::ast::{FakeNamedDeBruijn, NamedDeBruijn, Program};
use uplc::machine::cost_model::ExBudget;

const ROUNDS: usize = 5;
const RUNS_PER_ROUND: usize = 20;
/// `uplc` is too slow for as many runs.
const UPLC_RUNS_PER_ROUND: usize = 1;
const PROTOCOL: u32 = 11;

/// Microseconds to decode and evaluate, and to evaluate alone.
type Times = [f64; 2];

fn assay(script: &[u8]) -> Times {
    let (model, mut machine) = (CostModel::standard(Variant::E), Machine::new());
    let mut evaluate = |program: &Prepared| {
        let arena = Arena::new();
        let evaluation = black_box(machine.evaluate(&arena, program, &[], Limits::default()));
        assert!(matches!(evaluation.outcome, Outcome::Value(_)));
    };
    let decode = || Prepared::from_flat(black_box(script), model).unwrap();
    let prepared = decode();
    [least(RUNS_PER_ROUND, || evaluate(&decode())), least(RUNS_PER_ROUND, || evaluate(&prepared))]
}

/// As in its own benchmarks: one large arena, reset after each run.
fn amaru(script: &[u8]) -> Times {
    use amaru_uplc::arena::Arena;
    let decode = |arena| {
        amaru_uplc::flat::decode::<DeBruijn>(arena, script, PlutusVersion::V3, PROTOCOL).unwrap()
    };
    let mut arena = Arena::from_bump(Bump::with_capacity(16 << 20));
    let both = least(RUNS_PER_ROUND, || {
        let script = black_box(script);
        let program =
            amaru_uplc::flat::decode::<DeBruijn>(&arena, script, PlutusVersion::V3, PROTOCOL);
        assert!(black_box(program.unwrap().eval(&arena)).term.is_ok());
        arena.reset();
    });
    let kept = Arena::new();
    let program = decode(&kept);
    let alone = least(RUNS_PER_ROUND, || {
        assert!(black_box(program.eval(&arena)).term.is_ok());
        arena.reset();
    });
    [both, alone]
}

fn aiken(script: &[u8]) -> Times {
    let decode = || -> Program<NamedDeBruijn> {
        Program::<FakeNamedDeBruijn>::from_flat(black_box(script)).unwrap().into()
    };
    let evaluate = |program: Program<NamedDeBruijn>| {
        assert!(black_box(program.eval(ExBudget::max())).result.is_ok());
    };
    let program = decode();
    let both = least(UPLC_RUNS_PER_ROUND, || evaluate(decode()));
    // The copy is shallow: terms are reference-counted.
    [both, least(UPLC_RUNS_PER_ROUND, || evaluate(program.clone()))]
}

fn print_row(name: &str, [ours, amaru, aiken]: [Times; 3]) {
    let columns = [0, 1].map(|at| {
        let (ours, amaru, aiken) = (ours[at], amaru[at], aiken[at]);
        format!("{ours:8.1} {amaru:8.1} {aiken:8.0} {:6.2}x", amaru / ours)
    });
    println!("{name:28} {}  | {}", columns[0], columns[1]);
}

fn main() {
    let scripts = assay_peers::applied_scripts();
    let mut best = vec![[[f64::INFINITY; 2]; 3]; scripts.len()];
    for _ in 0..ROUNDS {
        for ((_, script), best) in scripts.iter().zip(&mut best) {
            for (contender, best) in [assay, amaru, aiken].iter().zip(best) {
                let times = contender(script);
                *best = [0, 1].map(|at| best[at].min(times[at]));
            }
        }
    }
    let heading = "   assay    amaru     uplc   ratio";
    println!("{:28} {:34}  | evaluate alone", "microseconds", "decode and evaluate");
    println!("{:28} {heading}  | {heading}", "");
    for ((name, _), &times) in scripts.iter().zip(&best) {
        print_row(name, times);
    }
    let mean = |who: usize| [0, 1].map(|at| geometric_mean(best.iter().map(|it| it[who][at])));
    print_row("geometric mean", [0, 1, 2].map(mean));
    let worst =
        |at: usize| best.iter().map(|it| it[1][at] / it[0][at]).fold(f64::INFINITY, f64::min);
    println!("least ratio to amaru-uplc: {:.2}x and {:.2}x", worst(0), worst(1));
}

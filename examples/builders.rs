//! Builds a program in Rust, and checks a pass on it.
//!
//! `cargo run --example builders`

use plutus_assay::ast::{Arena, Builtin, Language, Pass, Program};
use plutus_assay::format;
use plutus_assay::harness::Harness;
use plutus_assay::testing::programs::build;

fn main() {
    let arena = Arena::new();
    let b = build::Uplc::new(&arena);
    let term = b.lam("n", |n| {
        let share = b.call(Builtin::DivideInteger, [b.integer(100), n]);
        b.let_strict("share", share, |share| b.call(Builtin::AddInteger, [share, b.integer(1)]))
    });
    println!("{}", format::readable(term));

    let harness = Harness::reference(Language::Uplc, &[Pass::Inline]).certify(&[Pass::Inline]);
    let report = harness.check([Program::new(term)]);
    report.assert_agrees();
    println!("{report}");
}

//! Large and endless work: its limits, and its sharing among threads. Time is measured in
//! `benches/scale`, and not here.

mod limits;
#[path = "../../benches/scale/shapes.rs"]
mod shapes;
mod threads;

use plutus_assay::ast::Arena;
use plutus_assay::certify::{self, Options, Verdict};
use plutus_assay::{compile, format};

fn relation_only() -> Options {
    let mut options = Options::default();
    options.sampling.samples = 0;
    options
}

#[test]
fn every_shape_of_the_benchmark_is_certified() {
    for shape in shapes::SHAPES {
        let arena = Arena::new();
        let before = format::parse_as(&arena, &(shape.text)(1200), shape.language).unwrap();
        let after = compile::run(&arena, shape.pass, &before, &Default::default()).unwrap();
        assert!(!before.term.alpha_eq(after.term), "{} changes nothing", shape.name);
        let step = certify::step(&before, &after, &[shape.pass], &relation_only()).unwrap();
        assert_eq!(step.verdict, Verdict::Certified, "{}: {step}", shape.name);
    }
}

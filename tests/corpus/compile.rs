//! The reference passes on real programs.

use crate::{corpus, files};
use plutus_assay::ast::{AnyTerm, Arena, DatatypeStyle, Program};
use plutus_assay::eval::{self, Outcome};
use plutus_assay::testing::{self, Inputs, Sampling, Verdict};
use plutus_assay::{compile, format, types};

fn sampling(samples: usize) -> Sampling {
    let mut sampling = Sampling::default();
    sampling.samples = samples;
    sampling
}

fn compiled<'a>(arena: &'a Arena, program: &Program<'a>) -> Program<'a> {
    compile::pipeline(arena, program, &compile::Options::default()).unwrap().last().unwrap().1
}

#[test]
#[ignore = "needs the corpus"]
fn typed_programs_keep_their_type_and_behaviour() {
    let sources = [files("large-pir", ".pir"), files("traces", "00-source.pir")].concat();
    for (path, style) in sources
        .iter()
        .flat_map(|it| [(it, DatatypeStyle::Scott), (it, DatatypeStyle::SumsOfProducts)])
    {
        let (arena, mut options, mut sampling) =
            (Arena::new(), compile::Options::default(), sampling(50));
        (options.datatypes, sampling.datatypes) = (Some(style), Some(style));
        let source = format::load(&arena, path).unwrap();
        let before = types::infer(&arena, &source).unwrap();
        let steps = compile::pipeline(&arena, &source, &options).unwrap();
        for (pass, program) in steps.iter().filter(|(_, it)| matches!(it.term, AnyTerm::Typed(_))) {
            let after = types::infer(&arena, program);
            let kept =
                after.and_then(|after| types::preserved(&arena, &before, &after, Some(style)));
            assert!(kept.is_ok(), "{} after {pass}: {kept:?}", path.display());
        }
        let comparison = testing::compare(&source, &steps.last().unwrap().1, &sampling);
        assert_ne!(comparison.verdict, Verdict::Refuted, "{}: {comparison}", path.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn validators_keep_their_behaviour() {
    for path in files("validators", ".cbor") {
        let (arena, mut sampling) = (Arena::new(), sampling(50));
        let name = path.file_stem().unwrap().to_str().unwrap();
        let real = name.starts_with("marlowe").then(|| name.trim_end_matches("-data"));
        if let Some(name) = real {
            sampling.inputs = Inputs::load(corpus(&format!("validators/{name}.args"))).unwrap();
        }
        let before = format::load(&arena, &path).unwrap();
        let comparison = testing::compare(&before, &compiled(&arena, &before), &sampling);
        assert_ne!(comparison.verdict, Verdict::Refuted, "{name}: {comparison}");
        assert!(real.is_none() || comparison.verdict == Verdict::Agree, "{name}: {comparison}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn applied_scripts_keep_their_result() {
    for path in files("applied-scripts", ".flat") {
        let arena = Arena::new();
        let before = format::load(&arena, &path).unwrap();
        let [before, after] = [before, compiled(&arena, &before)].map(|program| {
            let evaluation = eval::evaluate(&arena, &program, &[], &eval::Options::default());
            let Outcome::Value(value) = evaluation.outcome else { panic!("{}", path.display()) };
            (format::classic(value), evaluation.logs)
        });
        assert_eq!(before, after, "{}", path.display());
    }
}

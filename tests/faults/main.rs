//! The reference passes under random testing: as they are, and with faults seeded into them.
//!
//! A fault is a rewrite that a pass would make if it lacked one side condition. It runs at every
//! node, and the true pass runs after it. Most are modelled on bugs that real optimisers have had.

mod deep;
mod typed;
mod untyped;

use plutus_assay::ast::{AnyTerm, Arena, DatatypeStyle, Language, Pass, Program, pir, uplc};
use plutus_assay::harness::{self, Finding, Harness};
use plutus_assay::testing::programs::{self, Generator};
use plutus_assay::testing::{self, Comparison, Sampling, Verdict};
use plutus_assay::{compile, format, types};
use rayon::prelude::*;

/// How many programs may be tried for each fault.
const PATIENCE: u64 = 50_000;
/// How many inputs each pair is run on.
const SAMPLES: usize = 12;
const LARGEST_FINDING: usize = 30;

type TypedRule = for<'a> fn(&'a Arena, pir::Term<'a>) -> Option<pir::Term<'a>>;
type UntypedRule = for<'a> fn(&'a Arena, uplc::Term<'a>) -> Option<uplc::Term<'a>>;

enum Rule {
    Typed(TypedRule),
    Untyped(UntypedRule),
}

struct Fault {
    name: &'static str,
    pass: Pass,
    rule: Rule,
    /// Whether an ill-formed output counts as finding it. Otherwise behaviour must differ.
    breaks_scope: bool,
}

impl Fault {
    const fn typed(name: &'static str, pass: Pass, rule: TypedRule) -> Self {
        Fault { name, pass, rule: Rule::Typed(rule), breaks_scope: false }
    }

    const fn untyped(name: &'static str, pass: Pass, rule: UntypedRule) -> Self {
        Fault { name, pass, rule: Rule::Untyped(rule), breaks_scope: false }
    }

    const fn breaking_scope(self) -> Self {
        Fault { breaks_scope: true, ..self }
    }

    fn run<'a>(&self, arena: &'a Arena, program: &Program<'a>) -> Program<'a> {
        fn typed<'a>(arena: &'a Arena, term: pir::Term<'a>, rule: TypedRule) -> pir::Term<'a> {
            let term = term.map_children(arena, |child| typed(arena, child, rule));
            rule(arena, term).unwrap_or(term)
        }
        fn untyped<'a>(
            arena: &'a Arena,
            term: uplc::Term<'a>,
            rule: UntypedRule,
        ) -> uplc::Term<'a> {
            let term = term.map_children(arena, |child| untyped(arena, child, rule));
            rule(arena, term).unwrap_or(term)
        }
        let mut faulty = *program;
        faulty.term = match (&self.rule, program.term) {
            (&Rule::Typed(rule), AnyTerm::Typed(term)) => typed(arena, term, rule).into(),
            (&Rule::Untyped(rule), AnyTerm::Untyped(term)) => untyped(arena, term, rule).into(),
            _ => panic!("a fault is given programs of its own language"),
        };
        if faulty.term.alpha_eq(program.term) {
            return *program;
        }
        let otherwise = if self.breaks_scope { faulty } else { *program };
        compile::run(arena, self.pass, &faulty, &compile::Options::default()).unwrap_or(otherwise)
    }

    fn find(&self) -> Option<Finding> {
        let language = if let Rule::Typed(_) = self.rule { Language::Pir } else { Language::Uplc };
        let mut harness = Harness::new(language, |arena, program| Ok(self.run(arena, program)));
        harness.sampling.samples = SAMPLES;
        harness.programs(PATIENCE).fuzz().findings.pop()
    }
}

/// The comparison of two programs, unless they are the same.
fn compare<'a>(
    before: &Program<'a>,
    after: &Program<'a>,
    style: Option<DatatypeStyle>,
) -> Option<Comparison> {
    let mut sampling = Sampling::default();
    (sampling.samples, sampling.shrink, sampling.datatypes) = (SAMPLES, false, style);
    (!before.term.alpha_eq(after.term)).then(|| testing::compare(before, after, &sampling))
}

#[test]
fn every_seeded_fault_is_found_and_shrunk() {
    for fault in typed::FAULTS.iter().chain(untyped::FAULTS) {
        let name = format!("`{}` that {}", fault.pass, fault.name);
        let finding = fault.find().unwrap_or_else(|| panic!("no program exposes {name}"));
        println!("{name}: program {}, {} nodes", finding.program, finding.size);
        let diverges = matches!(finding.fault, harness::Fault::Diverges(_));
        assert!(diverges || fault.breaks_scope, "{name}: {}", finding.explanation);
        assert!(finding.size <= LARGEST_FINDING, "{name}:\n{}", finding.before.readable);
    }
}

/// Runs one random program through each pass alone, and through the whole pipeline.
fn check_true_passes(seed: u64) -> Vec<Verdict> {
    let language = [Language::Pir, Language::Uplc][seed as usize % 2];
    let style = [DatatypeStyle::Scott, DatatypeStyle::SumsOfProducts][seed as usize / 2 % 2];
    let (arena, mut options) = (Arena::new(), compile::Options::default());
    options.datatypes = Some(style);
    let mut generator = Generator::new(language);
    generator.size = if seed.is_multiple_of(7) { 240 } else { generator.size };
    let before = generator.from_seed(&arena, seed);
    // A mutant has what the generator avoids, such as recursion that does not count down.
    let mutant = programs::mutate(&arena, &before, seed)
        .filter(|_| seed.is_multiple_of(5))
        .map(|it| it.program);
    let is_valid =
        |it: &Program<'_>| language == Language::Uplc || types::infer(&Arena::new(), it).is_ok();
    let before = mutant.filter(is_valid).unwrap_or(before);
    let alone = compile::passes(language)
        .into_iter()
        .map(|pass| (pass, compile::run(&arena, pass, &before, &options).unwrap()));
    let (_, last) = *compile::pipeline(&arena, &before, &options).unwrap().last().unwrap();
    let verdicts = alone.chain([(Pass::Auto, last)]).filter_map(|(pass, after)| {
        let comparison = compare(&before, &after, Some(style))?;
        let shown = || format::readable(before.term);
        assert_ne!(
            comparison.verdict,
            Verdict::Refuted,
            "seed {seed}, {pass}: {comparison}\n{}",
            shown()
        );
        Some(comparison.verdict)
    });
    verdicts.collect()
}

#[test]
fn the_true_passes_never_diverge() {
    let count = std::env::var("ASSAY_PROGRAMS").map_or(500, |count| count.parse().unwrap());
    let verdicts: Vec<_> = (0..count).into_par_iter().flat_map_iter(check_true_passes).collect();
    let agreed = verdicts.iter().filter(|&&verdict| verdict == Verdict::Agree).count();
    println!("{count} programs, {} changed pairs, {agreed} agree", verdicts.len());
    assert!(agreed * 2 > verdicts.len(), "most comparisons gave no evidence");
}

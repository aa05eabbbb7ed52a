use super::sites::is_valid;
use super::*;
use crate::ast::{AnyTerm, Builtin, uplc};
use crate::{eval, format};
use quickcheck::{Arbitrary, Gen};
use std::collections::BTreeSet;

const LANGUAGES: [Language; 3] = [Language::Pir, Language::Plc, Language::Uplc];

#[test]
fn programs_are_valid_and_repeatable() {
    for (language, seed) in
        LANGUAGES.into_iter().flat_map(|it| (0..400).map(move |seed| (it, seed)))
    {
        let (arena, generator) = (Arena::new(), Generator::new(language));
        let program = generator.from_seed(&arena, seed);
        let text = format::classic(program.term);
        assert!(is_valid(&program), "{text}\n{:?}", crate::types::infer(&arena, &program).err());
        assert_eq!(text, format::classic(generator.from_seed(&arena, seed).term));
        assert!(format::parse_as(&arena, &text, language).unwrap().term.alpha_eq(program.term));
    }
}

#[test]
fn any_bytes_give_a_valid_program() {
    let mut choices = Choices::seeded(1);
    for length in 0..300 {
        let random: Vec<_> = (0..length).map(|_| choices.below(256) as u8).collect();
        for bytes in [random, vec![length as u8; 2000]] {
            let generator = Generator::new(LANGUAGES[length % 3]);
            assert!(is_valid(&generator.from_bytes(&Arena::new(), &bytes)));
        }
    }
}

#[test]
fn size_follows_the_setting() {
    for size in [20, 60, 2000] {
        let generator = Generator { size, ..Generator::new(Language::Pir) };
        let total: usize =
            (0..30).map(|seed| generator.from_seed(&Arena::new(), seed).term.size()).sum();
        assert!((size / 2..size * 3).contains(&(total / 30)), "{} for {size}", total / 30);
    }
}

#[test]
fn switches_leave_out_what_older_tools_lack() {
    let old =
        Generator { sums_of_products: false, old_builtins: true, ..Generator::new(Language::Uplc) };
    let is_new = |generator: &Generator, seed| {
        let arena = Arena::new();
        let AnyTerm::Untyped(term) = generator.from_seed(&arena, seed).term else { panic!() };
        term.subterms().any(|term| match *term.node() {
            uplc::Node::Builtin(builtin) => builtin >= Builtin::BlsG1Add,
            node => matches!(node, uplc::Node::Constr(..) | uplc::Node::Case(..)),
        })
    };
    assert!(!(0..300).any(|seed| is_new(&old, seed)));
    assert!((0..300).any(|seed| is_new(&Generator::new(Language::Uplc), seed)));
}

#[test]
fn shrinking_offers_only_valid_programs_and_gets_small() {
    let divides = |program: &Program<'_>| format::classic(program.term).contains("divideInteger");
    for language in LANGUAGES {
        let (arena, generator) =
            (Arena::new(), Generator { well_typed: true, ..Generator::new(language) });
        for seed in (0..).filter(|&seed| divides(&generator.from_seed(&arena, seed))).take(5) {
            let smallest = generator.shrink_seed(&arena, seed, |program| {
                assert!(is_valid(program));
                divides(program)
            });
            assert_eq!(format::classic(smallest.term), "(builtin divideInteger)");
        }
    }
}

#[test]
fn arbitrary_programs_shrink_to_valid_ones() {
    let (arena, source) = (Arena::new(), &mut Gen::from_size_and_seed(40, 7));
    let (typed, untyped) = (ArbitraryPir::arbitrary(source), ArbitraryUplc::arbitrary(source));
    let typed = typed.shrink().map(|it| it.program(&arena));
    let smaller: Vec<_> = typed.chain(untyped.shrink().map(|it| it.program(&arena))).collect();
    assert!(smaller.len() > 20 && smaller.iter().all(is_valid));
}

#[test]
fn mutants_differ_stay_closed_and_cover_every_change() {
    let mut changes = BTreeSet::new();
    for seed in 0..400 {
        let arena = Arena::new();
        let program = Generator::new(LANGUAGES[seed as usize % 3]).from_seed(&arena, seed);
        let Some(mutant) = mutate(&arena, &program, seed) else { continue };
        assert!(!mutant.program.term.alpha_eq(program.term));
        assert_eq!(mutant.program.term.size(), program.term.size());
        crate::types::check_scope(&mutant.program).unwrap();
        changes.insert(mutant.change);
    }
    assert_eq!(changes.len(), 7);
}

#[test]
fn built_bindings_run_as_their_strictness_says() {
    let arena = Arena::new();
    let b = build::Pir::new(&arena);
    let int = b.integer_type();
    let (noisy, double) =
        (b.trace(int, "run", b.integer(1)), |x| b.call(Builtin::AddInteger, [x, x]));
    let logs = |term| {
        let program = Program::new(term);
        assert!(is_valid(&program));
        eval::evaluate(&arena, &program, &[], &eval::Options::default()).logs.len()
    };
    assert_eq!(logs(b.let_strict("x", int, noisy, double)), 1);
    assert_eq!(logs(b.let_non_strict("x", int, noisy, double)), 2);
    assert_eq!(logs(b.let_non_strict("x", int, noisy, |_| b.integer(0))), 0);

    let body = |go, n| {
        let again =
            b.trace(int, "run", b.apply(go, [b.call(Builtin::SubtractInteger, [n, b.integer(1)])]));
        b.if_then_else(int, b.call(Builtin::EqualsInteger, [n, b.integer(0)]), n, again)
    };
    let count_down = |go| b.lam("n", int, |n| body(go, n));
    assert_eq!(
        logs(b.let_rec("go", b.fun(int, int), count_down, |go| b.apply(go, [b.integer(3)]))),
        3
    );
}

#[test]
fn built_untyped_terms_are_those_of_the_syntax() {
    let arena = Arena::new();
    let b = build::Uplc::new(&arena);
    let branch = b.lam("x", |x| b.if_then_else(x, b.trace("yes", b.bytes(&[7])), b.error()));
    let built = b.let_strict("v", b.constr(1, [b.bool(true)]), |v| b.case(v, [b.unit(), branch]));
    let text = r#"(\v -> case v [(), \x ->
        force (force ifThenElse x (delay (force trace "yes" #07)) (delay error))]) (constr 1 [True])"#;
    assert!(format::parse_as(&arena, text, Language::Uplc).unwrap().term.alpha_eq(built.into()));
}

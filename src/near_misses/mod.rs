//! The fuzzer turned on the kernel.
//!
//! Each case rewrites a generated program with the rewrite's side condition ignored, so that some
//! results are right and some are wrong. Whatever the kernel accepts must survive evaluation.
//! `ASSAY_NEAR_MISSES` sets the number of cases, and `ASSAY_SEED` the first seed.

mod careless_pir;
mod careless_uplc;
mod chaos;
mod groups;
mod in_coq;
mod simulations;

use crate::ast::{AnyTerm, Arena, DatatypeStyle, Language, Pass, Program};
use crate::eval::Observe;
use crate::kernel::{self, Claim, Proof, Rule, Subject};
use crate::programs::{Generator, mutate};
use crate::testing::{self, Sampling};
use crate::{compile, format, search};
use std::collections::BTreeMap;

/// SplitMix64.
struct Dice(u64);

impl Dice {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<_> = items.into_iter().collect();
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }
}

struct Case<'a> {
    programs: [Program<'a>; 2],
    assume_well_typed: bool,
    /// For a typed program against an untyped one.
    style: Option<DatatypeStyle>,
}

fn generate<'a>(arena: &'a Arena, dice: &mut Dice) -> Option<Case<'a>> {
    let mut generator =
        Generator::new(if dice.below(5) < 2 { Language::Pir } else { Language::Uplc });
    generator.size = [8, 16, 30, 60][dice.below(4)];
    generator.well_typed = dice.below(3) == 0;
    let before = generator.from_seed(arena, dice.next());
    let case =
        |before, after| Case { programs: [before, after], assume_well_typed: false, style: None };
    Some(match (before.term, dice.below(6)) {
        (_, 0) => case(before, mutate(arena, &before, dice.next())?.program),
        (AnyTerm::Typed(_), 1) => {
            let options = compile::Options {
                datatypes: dice.pick([DatatypeStyle::Scott, DatatypeStyle::SumsOfProducts]),
                target: None,
            };
            let compiled = compile::pipeline(arena, &before, &options).ok()?;
            let AnyTerm::Untyped(term) = compiled.last()?.1.term else { return None };
            let [_, after] = careless_uplc::rewrite(arena, term, false, dice)?;
            Case { style: options.datatypes, ..case(before, Program::new(after)) }
        }
        (AnyTerm::Typed(term), _) => {
            case(before, Program::new(careless_pir::rewrite(arena, term, dice)?))
        }
        (AnyTerm::Untyped(term), _) => {
            let [before, after] =
                careless_uplc::rewrite(arena, term, !generator.well_typed, dice)?.map(Program::new);
            Case { assume_well_typed: generator.well_typed, ..case(before, after) }
        }
    })
}

#[derive(Debug, Default)]
struct Tally {
    cases: usize,
    accepted: usize,
    accepted_by_chaos: usize,
    /// Accepted cases in which some sample returned.
    confirmed: usize,
    /// How many accepted derivations used each rule.
    rules: BTreeMap<Rule, usize>,
}

fn check(seed: u64, tally: &mut Tally) -> Option<()> {
    let (arena, mut dice) = (Arena::new(), Dice(seed));
    let Case { programs, assume_well_typed, style } = generate(&arena, &mut dice)?;
    let [before, mut after] =
        [Subject::new(&arena, &programs[0]).ok()?, Subject::new(&arena, &programs[1]).ok()?];
    after.follow(&arena, &before, None).ok()?;
    programs[0].term.first_difference(programs[1].term)?;
    let observe = dice.pick([Observe::Exact, Observe::Outcome])?;
    let claim =
        Claim { subjects: [&before, &after], observe, assume_well_typed, only_proved: false };
    let styles = [style.unwrap_or_default()];
    let searched = search::prove(&claim, &[Pass::Auto], &styles).ok();
    let guessed = chaos::guess(&claim, styles[0], &mut dice)
        .and_then(|derivation| kernel::check(&claim, derivation).ok());
    tally.cases += 1;
    tally.accepted_by_chaos += usize::from(guessed.is_some());
    let proofs: Vec<Proof> = searched.into_iter().chain(guessed).collect();
    let assumed = proofs.iter().map(|proof| !proof.assumptions().is_empty()).min()?;
    tally.accepted += 1;
    proofs
        .iter()
        .flat_map(Proof::rules)
        .for_each(|(rule, _)| *tally.rules.entry(rule).or_default() += 1);

    let sampling = Sampling {
        samples: 24,
        seed,
        observe,
        datatypes: style,
        assume_well_typed: assumed,
        ..Sampling::default()
    };
    let comparison = testing::compare(&programs[0], &programs[1], &sampling);
    let [before, after] = programs.map(|program| format::readable(program.term));
    assert_ne!(
        comparison.verdict,
        testing::Verdict::Refuted,
        "seed {seed}:\n{before}\n{after}\n{proofs:?}\n{comparison}"
    );
    tally.confirmed += usize::from(comparison.verdict == testing::Verdict::Agree);
    Some(())
}

#[test]
fn whatever_the_kernel_accepts_behaves_alike() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (wanted, mut tally) = (setting("ASSAY_NEAR_MISSES", 3000), Tally::default());
    let mut seeds = setting("ASSAY_SEED", 0)..;
    while tally.cases < wanted as usize {
        check(seeds.next().unwrap(), &mut tally);
    }
    println!("{tally:?}");
    let refused = tally.cases - tally.accepted;
    assert!(
        refused.min(tally.accepted_by_chaos).min(tally.confirmed) > tally.cases / 10,
        "the cases are not near: {tally:?}"
    );
    assert_eq!(tally.rules.len(), 10, "a rule was never used: {tally:?}");
}

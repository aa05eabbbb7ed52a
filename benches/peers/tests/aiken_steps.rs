//! Certifies each step of Aiken's optimiser on real scripts, with no label and no hint.

use plutus_assay::ast::{Arena, Pass};
use plutus_assay::certify::{self, Assumption, Options, Verdict};
use plutus_assay::eval::Observe;
use plutus_assay::format;
use std::collections::BTreeMap;
use uplc::ast::{DeBruijn, Name, NamedDeBruijn, Program};

/// The flat encoding after each stage. Aiken panics on a script that has `constr` or `case`.
fn stages(flat: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let encode = |program: &Program<Name>| {
        Program::<DeBruijn>::try_from(program.clone()).unwrap().to_flat().unwrap()
    };
    let mut program: Program<Name> =
        Program::<NamedDeBruijn>::from(Program::<DeBruijn>::from_flat(flat).unwrap())
            .try_into()
            .unwrap();
    // The last stage writes `case`, whatever the version.
    program.version = (1, 1, 0);
    let mut stages = vec![("source", encode(&program))];
    let mut run = |name, stage: fn(Program<Name>) -> Program<Name>| {
        program = stage(program.clone());
        let flat = encode(&program);
        let changed = flat != stages[stages.len() - 1].1;
        stages.extend(changed.then_some((name, flat)));
        changed
    };
    run("run_once_pass", Program::run_once_pass);
    while run("multi_pass", |program| program.multi_pass().0) {}
    run("builtin_curry_reducer", Program::builtin_curry_reducer);
    while run("multi_pass", |program| program.multi_pass().0) {}
    run("afterwards", |program| program.clean_up_no_inlines().afterwards());
    stages
}

fn survey() {
    let mut options = Options::default();
    (options.observe, options.assumptions) = (Observe::Outcome, vec![Assumption::WellTyped]);
    options.sampling.samples = 8;
    let (mut scripts, mut assuming, mut tally) = (0, 0, BTreeMap::<_, usize>::new());
    for (name, flat) in assay_peers::applied_scripts() {
        let Ok(stages) = std::panic::catch_unwind(|| stages(&flat)) else { continue };
        scripts += 1;
        for pair in stages.windows(2) {
            let arena = Arena::new();
            let [before, after] =
                [0, 1].map(|side| format::from_flat(&arena, &pair[side].1).unwrap());
            let step = certify::step(&before, &after, &[Pass::Auto], &options).unwrap();
            assert_ne!(step.verdict, Verdict::Refuted, "{name}, {}: {step}", pair[1].0);
            assuming +=
                usize::from(step.proof().is_some_and(|proof| !proof.assumptions().is_empty()));
            *tally.entry((pair[1].0, step.verdict)).or_default() += 1;
        }
    }
    let certified: usize = tally
        .iter()
        .filter(|((_, verdict), _)| *verdict == Verdict::Certified)
        .map(|(_, count)| count)
        .sum();
    let total: usize = tally.values().sum();
    println!(
        "{scripts} scripts; {certified} of {total} steps certified, {assuming} by the assumption: {tally:?}"
    );
    assert!(scripts > 0 && certified * 5 >= total * 4);
}

#[test]
fn most_steps_of_aikens_optimiser_are_certified() {
    // Aiken recurses once for each level of a script.
    std::thread::Builder::new().stack_size(1 << 29).spawn(survey).unwrap().join().unwrap();
}

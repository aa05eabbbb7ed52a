//! How many single mutations of the Marlowe validators differential evaluation detects.
//!
//! ```text
//! cargo bench --bench mutants -- [NAME…] [--mutants N] [--samples N] [--survivors]
//! ```
//!
//! `--survivors` lists the mutants at executed sites that the search from real inputs missed, and
//! that the kernel does not prove equivalent to the original.

use plutus_assay::ast::uplc::{Node, Term};
use plutus_assay::ast::{AnyTerm, Arena, Builtin, Constant, Program};
use plutus_assay::testing::programs::{Mutant, mutate};
use plutus_assay::testing::{Inputs, Sampling, Verdict, compare};
use plutus_assay::{certify, eval, format};
use rayon::prelude::*;
use std::collections::HashSet;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Instant;

const VALIDATORS: [&str; 4] = [
    "marlowe-rolepayout",
    "marlowe-rolepayout-data",
    "marlowe-semantics",
    "marlowe-semantics-data",
];

type Fallible<T> = Result<T, Box<dyn Error + Send + Sync>>;

struct Settings {
    names: Vec<String>,
    mutants: usize,
    samples: usize,
    survivors: bool,
}

/// What became of one mutant.
struct Fate {
    executed: bool,
    /// Whether it was detected: blindly, by the search alone, by the real inputs alone, and by
    /// the search from the real inputs.
    detected: [bool; 4],
    /// Whether it was missed, and the kernel proves it equivalent to the original.
    equivalent: bool,
    description: String,
}

fn main() -> Fallible<()> {
    let settings = settings()?;
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let folder =
        std::env::var_os("ASSAY_CORPUS").map_or_else(beside, PathBuf::from).join("validators");
    println!(
        "| validator | mutants | blind | search | inputs alone | search from inputs | seconds |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for name in &settings.names {
        let start = Instant::now();
        let inputs = Inputs::load(folder.join(format!("{}.args", name.trim_end_matches("-data"))))?;
        let fates = fates(&folder.join(format!("{name}.cbor")), &inputs, &settings)?;
        let seconds = format!("{:.0}", start.elapsed().as_secs_f64());
        let executed: Vec<_> = fates.iter().filter(|fate| fate.executed).collect();
        row(name, &fates.iter().collect::<Vec<_>>(), &seconds);
        row("… at executed sites", &executed, "");
        let unproved: Vec<_> = executed.into_iter().filter(|fate| !fate.equivalent).collect();
        row("… and not proved equivalent", &unproved, "");
        for fate in unproved.iter().filter(|fate| settings.survivors && !fate.detected[3]) {
            println!("{}", fate.description);
        }
    }
    Ok(())
}

fn settings() -> Fallible<Settings> {
    let samples = Sampling::DEFAULT_SAMPLES;
    let mut settings = Settings { names: Vec::new(), mutants: 200, samples, survivors: false };
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--mutants" => settings.mutants = arguments.next().unwrap_or_default().parse()?,
            "--samples" => settings.samples = arguments.next().unwrap_or_default().parse()?,
            "--survivors" => settings.survivors = true,
            "--bench" => {}
            name if VALIDATORS.contains(&name) => settings.names.push(argument),
            other => {
                return Err(format!("`{other}` is not an option, or one of {VALIDATORS:?}").into());
            }
        }
    }
    if settings.names.is_empty() {
        settings.names = VALIDATORS.map(str::to_owned).into();
    }
    Ok(settings)
}

fn row(label: &str, fates: &[&Fate], seconds: &str) {
    let shares = [0, 1, 2, 3].map(|method| {
        let count = fates.iter().filter(|fate| fate.detected[method]).count();
        format!("{count} ({:.0}%)", 100.0 * count as f64 / fates.len() as f64)
    });
    println!("| {label} | {} | {} | {seconds} |", fates.len(), shares.join(" | "));
}

fn fates(path: &Path, inputs: &Inputs, settings: &Settings) -> Fallible<Vec<Fate>> {
    let arena = Arena::new();
    let program = format::load(&arena, path)?;
    let (mut mutants, mut seen) = (Vec::<Mutant>::new(), HashSet::new());
    for mutant in
        (0..100 * settings.mutants as u64).filter_map(|seed| mutate(&arena, &program, seed))
    {
        if mutants.len() == settings.mutants {
            break;
        }
        if seen.insert((mutant.site, mutant.change)) {
            mutants.push(mutant);
        }
    }
    let executed = executed_sites(&program, &mutants, inputs)?;

    let mut search = Sampling::default();
    (search.samples, search.shrink) = (settings.samples, false);
    let mut methods = [(); 4].map(|()| search.clone());
    methods[0].guided = false;
    (methods[2].inputs, methods[2].guided, methods[2].samples) = (inputs.clone(), false, 1);
    methods[3].inputs = inputs.clone();
    let mut unsampled = certify::Options::default();
    unsampled.sampling.samples = 0;
    let fate = |mutant: &Mutant| {
        let refutes =
            |sampling| compare(&program, &mutant.program, sampling).verdict == Verdict::Refuted;
        let changed = untyped(mutant.program.term).subterms().nth(mutant.site);
        let [old, new] = [mutant.original, changed.expect("the site exists").into()]
            .map(|term| format::excerpt(term, 16));
        let (executed, detected) =
            (executed.contains(&mutant.site), methods.each_ref().map(refutes));
        let proved = || {
            certify::step(&program, &mutant.program, &[], &unsampled)
                .is_ok_and(|step| step.proof().is_some())
        };
        Fate {
            executed,
            detected,
            equivalent: executed && !detected[3] && proved(),
            description: format!("{:?} at node {}: {old}  =>  {new}", mutant.change, mutant.site),
        }
    };
    Ok(mutants.par_iter().map(fate).collect())
}

/// The mutants' sites that the inputs evaluate, found by making each trace its number.
fn executed_sites(
    program: &Program,
    mutants: &[Mutant],
    inputs: &Inputs,
) -> Fallible<HashSet<usize>> {
    let arena = Arena::new();
    let sites = mutants.iter().map(|mutant| mutant.site).collect();
    let traced = Program::new(trace_sites(&arena, untyped(program.term), &sites, &mut 0));
    let mut executed = HashSet::new();
    for input in inputs.iter() {
        let (arena, mut arguments) = (Arena::new(), Vec::new());
        for cbor in input {
            let data = Constant::Data(arena.alloc(format::data::from_cbor(&arena, cbor)?));
            arguments.push(arena.uplc(Node::Constant(arena.alloc(data))).into());
        }
        let logs = eval::evaluate(&arena, &traced, &arguments, &eval::Options::default()).logs;
        executed
            .extend(logs.iter().filter_map(|log| log.strip_prefix("site ")?.parse::<usize>().ok()));
    }
    Ok(executed)
}

fn trace_sites<'a>(
    arena: &'a Arena,
    term: Term<'a>,
    sites: &HashSet<usize>,
    next: &mut usize,
) -> Term<'a> {
    let site = std::mem::replace(next, *next + 1);
    let term = term.map_children(arena, |child| trace_sites(arena, child, sites, next));
    if !sites.contains(&site) {
        return term;
    }
    let node = |node| arena.uplc(node);
    let message = Constant::String(arena.text(&format!("site {site}")));
    let trace = node(Node::Force(node(Node::Builtin(Builtin::Trace))));
    let trace = node(Node::Apply(trace, node(Node::Constant(arena.alloc(message)))));
    node(Node::Force(node(Node::Apply(trace, node(Node::Delay(term))))))
}

fn untyped(term: AnyTerm<'_>) -> Term<'_> {
    match term {
        AnyTerm::Untyped(term) => term,
        AnyTerm::Typed(_) => panic!("the validators are UPLC"),
    }
}

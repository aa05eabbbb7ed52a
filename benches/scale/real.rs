//! The corpus of real compiler output, in `../shared/corpus` or `ASSAY_CORPUS`.

use crate::meter::{StepCosts, least, milliseconds, text};
use plutus_assay::ast::{Arena, Language, Pass};
use plutus_assay::certify::{self, Trace, Verdict};
use plutus_assay::testing::{self, Sampling};
use plutus_assay::{compile, format};
use std::path::{Path, PathBuf};
use std::time::Instant;

const RUNS: usize = 15;

fn corpus(relative: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    std::env::var_os("ASSAY_CORPUS").map_or_else(beside, PathBuf::from).join(relative)
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = corpus(folder).read_dir().expect("set ASSAY_CORPUS to the corpus folder");
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().unwrap_or_default() == extension);
    paths.sort();
    paths
}

fn name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn reference_trace<'a>(arena: &'a Arena, path: &Path) -> Trace<'a> {
    let source = format::load(arena, path).unwrap();
    let mut trace = Trace::new(source);
    trace.extend(compile::pipeline(arena, &source, &compile::Options::default()).unwrap());
    trace
}

type Measured = Vec<(String, StepCosts)>;

/// The steps that do more than rename.
fn trace_steps(name: &str, trace: &Trace<'_>) -> Measured {
    let changed = trace.pairs().filter(|(before, _, after)| !before.term.alpha_eq(after.term));
    let measured = changed.map(|(before, passes, after)| {
        let costs = StepCosts::of([&text(before), &text(after)], passes, RUNS);
        (format!("{name} ({})", passes[0]), costs)
    });
    measured.collect()
}

/// The cases of a folder, as their files are.
fn case_steps(folder: &str) -> Measured {
    let table = std::fs::read_to_string(corpus(folder).join("cases.tsv")).unwrap();
    let mut rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let columns = rows.next().unwrap();
    let [name, pass] = ["name", "pass"].map(|it| columns.iter().position(|&c| c == it).unwrap());
    let measure = |row: Vec<&str>| {
        let read = |stem| {
            let languages = [("pir", Language::Pir), ("uplc", Language::Uplc)];
            languages.into_iter().find_map(|(extension, language)| {
                let path = corpus(folder).join(row[name]).join(stem).with_extension(extension);
                Some((std::fs::read_to_string(path).ok()?, language))
            })
        };
        let passes: Vec<Pass> = row[pass].split(',').map(|it| it.parse().unwrap()).collect();
        let costs = StepCosts::of([&read("before")?, &read("after")?], &passes, RUNS);
        Some((row[name].to_owned(), costs))
    };
    rows.filter_map(measure).collect()
}

/// Search and the kernel against parsing, on certified steps.
pub fn steps() {
    let arena = Arena::new();
    let traces = |folder, extension| -> Measured {
        let load = |path: &Path| match extension {
            "" => Trace::load(&arena, path).unwrap(),
            _ => reference_trace(&arena, path),
        };
        files(folder, extension).iter().flat_map(|it| trace_steps(&name(it), &load(it))).collect()
    };
    let mut sets = vec![
        ("validators", traces("validators", "cbor")),
        ("large-pir", traces("large-pir", "pir")),
        ("traces", traces("traces", "")),
    ];
    sets.extend(["pir-passes", "pir-passes-2024", "uplc-passes"].map(|it| (it, case_steps(it))));
    println!(
        "{:16} {:>5} {:>9} {:6} {:>6} {:>6} {:>6} {:>5}  worst step",
        "", "steps", "parse ms", "", "in all", "median", "worst", "over"
    );
    for (set, mut steps) in sets {
        steps.retain(|(_, costs)| costs.links.is_some());
        let parsing: f64 = steps.iter().map(|(_, costs)| milliseconds(costs.parse.time)).sum();
        for (phase, aim) in [("search", 10.0), ("kernel", 1.0)] {
            let cost = |it: &StepCosts| if phase == "search" { it.search } else { it.kernel };
            let ratio = |(_, costs): &(String, StepCosts)| costs.against_parsing(cost(costs));
            steps.sort_by(|a, b| ratio(a).total_cmp(&ratio(b)));
            let all: f64 = steps.iter().map(|(_, costs)| milliseconds(cost(costs).time)).sum();
            let (median, worst) = (&steps[steps.len() / 2], &steps[steps.len() - 1]);
            println!(
                "{set:16} {:5} {parsing:9.1} {phase:6} {:6.2} {:6.2} {:6.2} {:5}  {}",
                steps.len(),
                all / parsing,
                ratio(median),
                ratio(worst),
                steps.iter().filter(|step| ratio(step) > aim).count(),
                worst.0,
            );
        }
    }
}

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

/// Each validator's whole reference trace, on one thread. Tells whether all were certified.
pub fn validators() -> bool {
    println!("{:26} {:>7} {:>6} {:>8}", "", "nodes", "steps", "ms");
    let (options, mut certified) = (crate::relation_only(), true);
    for path in files("validators", "cbor") {
        let arena = Arena::new();
        let trace = reference_trace(&arena, &path);
        let check =
            || certified &= certify::trace(&trace, &options).unwrap().verdict == Verdict::Certified;
        let time = milliseconds(pool(1).install(|| least(RUNS, check)).time);
        let nodes = trace.programs().next().map_or(0, |source| source.term.size());
        println!("{:26} {nodes:7} {:6} {time:8.1}", name(&path), trace.pairs().count());
    }
    certified
}

/// Elapsed time on one thread and on all, for a trace's steps and for one pair's samples.
pub fn threads() {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    println!("{:36} {:>12} {:>12} {:>8}", "", "1 thread ms", format!("{cores} threads ms"), "gain");
    let compare = |name: &str, work: &(dyn Fn() + Sync)| {
        let [one, all] = [1, cores].map(|threads| {
            let pool = pool(threads);
            let once = |_| {
                let start = Instant::now();
                pool.install(work);
                start.elapsed()
            };
            milliseconds((0..3).map(once).min().unwrap())
        });
        println!("{name:36} {one:12.1} {all:12.1} {:8.2}", one / all);
    };
    let arena = Arena::new();
    let trace = reference_trace(&arena, &corpus("large-pir/guardrail-a.pir"));
    compare("steps of guardrail-a", &|| _ = certify::trace(&trace, &crate::relation_only()));
    for script in ["marlowe-rolepayout", "marlowe-semantics", "cardano-loans"] {
        let trace =
            reference_trace(&arena, &corpus("validators").join(script).with_extension("cbor"));
        let programs: Vec<_> = trace.programs().collect();
        let (first, last) = (programs[0], programs[programs.len() - 1]);
        compare(&format!("samples of {script}"), &|| {
            _ = testing::compare(first, last, &Sampling::default())
        });
    }
}

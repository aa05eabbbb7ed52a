//! What `certify` proves of real contracts, and how fast.

use super::{Corpus, Fallible};
use plutus_assay::ast::{Arena, Program};
use plutus_assay::certify::{self, Assumption, Options, Trace, Verdict, phases};
use plutus_assay::eval::Observe;
use plutus_assay::format::{self, Blueprint};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

/// With the blueprint of each path that names a validator.
fn on_chain(assumptions: &[Assumption], paths: &[&Path]) -> Fallible<Options> {
    let mut options = Options::default();
    (options.observe, options.assumptions) = (Observe::Chain, assumptions.to_vec());
    for (file, title) in paths.iter().map(|it| format::split_title(it)).filter(|it| it.1.is_some())
    {
        options.sampling.calls.describe(Arc::new(Blueprint::load(file)?), title)?;
    }
    Ok(options)
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

/// Search and the kernel on the two ends of each Aiken build, beside the time to read its trace.
pub fn builds(corpus: &Corpus) -> Fallible<()> {
    let mut times = Vec::new();
    println!("| validator | nodes | proved | seconds | times reading |");
    for (name, title) in corpus.rows("aiken-builds")? {
        let (arena, folder) = (Arena::new(), corpus.root.join("aiken-builds").join(&name));
        let (trace, reading) = timed(|| Trace::load(&arena, folder.join("trace")));
        let programs: Vec<Program<'_>> = trace?.programs().copied().collect();
        let [source, .., script] = &programs[..] else { return Err("a trace has two ends".into()) };
        let options =
            on_chain(&[Assumption::Schemas], &[&folder.join(format!("plutus.json#{title}"))])?;
        let (proof, seconds) = timed(|| phases::prove(source, script, &options));
        let (nodes, ratio) = (source.term.size() + script.term.size(), seconds / reading);
        println!("| {name} | {nodes} | {} | {seconds:.3} | {ratio:.0} |", proof.is_some());
        times.push(seconds);
    }
    times.sort_by(f64::total_cmp);
    if let Some(longest) = times.last() {
        println!("median {:.3} s, longest {longest:.3} s", times[times.len() / 2]);
    }
    Ok(())
}

/// Each row with no note is sampled only if it has no proof.
pub fn upgrades(corpus: &Corpus) -> Fallible<()> {
    let mut verdicts = BTreeMap::<Verdict, usize>::new();
    for case in corpus.each_case("upgrades")?.into_iter().filter(|it| it.note.is_empty()) {
        let arena = Arena::new();
        let [before, after] = case.paths.each_ref().map(|path| format::load(&arena, path));
        let (before, after, paths) =
            (before?, after?, case.paths.each_ref().map(|it| it.as_path()));
        let options = on_chain(&[], &paths)?;
        let (verdict, seconds) = timed(|| match phases::prove(&before, &after, &options) {
            Some(_) => Ok(Verdict::Certified),
            None => certify::step(&before, &after, &[], &options).map(|it| it.verdict),
        });
        let verdict = verdict?;
        println!("{} {}: {verdict} in {seconds:.1} s", case.commit, case.title);
        *verdicts.entry(verdict).or_default() += 1;
    }
    println!("{verdicts:?}");
    Ok(())
}

/// A pair of a fix that has a proof under every assumption must survive sampling under them.
pub fn fixes(corpus: &Corpus) -> Fallible<()> {
    let (cases, mut proved) = (corpus.cases("fixes")?, 0);
    for case in &cases {
        let arena = Arena::new();
        let [before, after] = case.paths.each_ref().map(|path| format::load(&arena, path));
        let (before, after, paths) =
            (before?, after?, case.paths.each_ref().map(|it| it.as_path()));
        let options = on_chain(&[Assumption::Schemas, Assumption::SmallValues], &paths)?;
        if phases::prove(&before, &after, &options).is_some() {
            let verdict = certify::step(&before, &after, &[], &options)?.verdict;
            println!("{} {}: proved, and {verdict} once sampled", case.commit, case.title);
            proved += 1;
        }
    }
    println!("{proved} of {} pairs have a proof", cases.len());
    Ok(())
}

//! How `diff` and `certify` do under `--observe chain` on real contracts.
//!
//! ```text
//! cargo bench --bench contracts -- [faulty] [fixes] [upgrades] [acceptance] [builds] [proofs] [soundness] [NAME…]
//! ```
//!
//! With no part named, all are run. Any other word keeps the cases whose names have it.

mod proving;

use plutus_assay::format::{self, Blueprint};
use plutus_assay::testing::{Comparison, DiffOptions, Sampling, Verdict, diff};
use std::collections::{BTreeMap, HashSet};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

type Fallible<T> = Result<T, Box<dyn Error>>;
type Part = fn(&Corpus) -> Fallible<()>;

const PARTS: [(&str, Part); 7] = [
    ("faulty", faulty),
    ("fixes", fixes),
    ("upgrades", upgrades),
    ("acceptance", acceptance),
    ("builds", proving::builds),
    ("proofs", proving::upgrades),
    ("soundness", proving::fixes),
];
/// Coverage and speed are measured on this many samples.
const SHORT_RUN: usize = 2000;
const LARGE: usize = 5000;

struct Corpus {
    root: PathBuf,
    names: Vec<String>,
}

/// Two scripts of one commit.
struct Case {
    commit: String,
    title: String,
    note: String,
    paths: [PathBuf; 2],
    /// The flat of each.
    scripts: [Vec<u8>; 2],
}

impl Corpus {
    /// The first two cells of each row.
    fn rows(&self, folder: &str) -> Fallible<Vec<(String, String)>> {
        Ok(self.noted_rows(folder)?.into_iter().map(|(name, title, _)| (name, title)).collect())
    }

    fn noted_rows(&self, folder: &str) -> Fallible<Vec<(String, String, String)>> {
        let table = format::read_text(self.root.join(folder).join("cases.tsv"))?;
        let rows = table.lines().skip(1).filter_map(|line| {
            let mut cells = line.split('\t').map(str::to_owned);
            Some((cells.next()?, cells.next()?, cells.next()?))
        });
        Ok(rows
            .filter(|row| self.names.is_empty() || self.names.iter().any(|it| row.0.contains(it)))
            .collect())
    }

    /// Titles with the same scripts count once.
    fn cases(&self, folder: &str) -> Fallible<Vec<Case>> {
        let (mut cases, mut seen) = (self.each_case(folder)?, HashSet::new());
        cases.retain(|it| seen.insert((it.commit.clone(), it.scripts.clone())));
        Ok(cases)
    }

    fn each_case(&self, folder: &str) -> Fallible<Vec<Case>> {
        let mut cases = Vec::new();
        for (commit, title, note) in self.noted_rows(folder)? {
            let file = |side| {
                if title.is_empty() {
                    format!("{side}.plutus")
                } else {
                    format!("{side}.json#{title}")
                }
            };
            let paths =
                ["old", "new"].map(|side| self.root.join(folder).join(&commit).join(file(side)));
            let scripts = [flat(&paths[0])?, flat(&paths[1])?];
            cases.push(Case { commit, title, note, paths, scripts });
        }
        Ok(cases)
    }
}

fn flat(path: &Path) -> Fallible<Vec<u8>> {
    let script = match format::split_title(path) {
        (file, title @ Some(_)) => Blueprint::load(file)?.validator(title)?.script.clone(),
        _ => format::load_with(&Default::default(), path, &Default::default())?
            .script
            .ok_or("not a script")?,
    };
    Ok(script.flat().to_vec())
}

/// The comparison and its seconds. Equal scripts are run too if `must_run`.
fn compare(
    paths: &[PathBuf; 2],
    must_run: bool,
    change: impl FnOnce(&mut Sampling),
) -> Fallible<(Comparison, f64)> {
    let mut options = DiffOptions::default();
    options.sampling = Sampling::on_chain();
    options.max_cost_growth = must_run.then_some(f64::INFINITY);
    change(&mut options.sampling);
    let started = Instant::now();
    let pair = diff(&paths[0], &paths[1], &options)?.pairs.swap_remove(0);
    Ok((pair.comparison, started.elapsed().as_secs_f64()))
}

fn faulty(corpus: &Corpus) -> Fallible<()> {
    for seed in 0..5 {
        let (mut verdicts, mut most_samples, mut longest) = (BTreeMap::<_, usize>::new(), 0, 0f64);
        for ((name, _), fault) in
            corpus.rows("aiken-builds")?.iter().flat_map(|row| [(row, 1), (row, 2)])
        {
            let folder = corpus.root.join("aiken-builds").join(name);
            let paths =
                [folder.join("plutus.json"), folder.join(format!("faulty-{fault}/plutus.json"))];
            let (comparison, seconds) = compare(&paths, false, |it| it.seed = seed)?;
            *verdicts.entry(comparison.verdict).or_default() += 1;
            (most_samples, longest) =
                (most_samples.max(comparison.evidence.samples), longest.max(seconds));
        }
        println!("seed {seed}: {verdicts:?}; at most {most_samples} samples and {longest:.1} s");
    }
    Ok(())
}

/// Prints each case, and then how many of `group`'s values have each verdict at worst.
fn verdicts(
    cases: Vec<Case>,
    group: fn(&Case) -> String,
    change: impl Fn(&mut Sampling),
) -> Fallible<()> {
    let mut worst = BTreeMap::new();
    for case in cases {
        let (found, seconds) = compare(&case.paths, false, &change)?;
        let constants = found
            .chain
            .as_ref()
            .filter(|it| !it.constants.is_empty())
            .map_or("", |_| "; constants only");
        let (Case { commit, title, .. }, samples) = (&case, found.evidence.samples);
        println!(
            "{commit} {title}: {} in {samples} samples, {seconds:.1} s; {}{constants}",
            found.verdict,
            found.summary()
        );
        let verdict = worst.entry(group(&case)).or_insert(found.verdict);
        *verdict = found.verdict.max(*verdict);
    }
    let count = |verdict| worst.values().filter(|&&it| it == verdict).count();
    let [refuted, inconclusive, agree] =
        [Verdict::Refuted, Verdict::Inconclusive, Verdict::Agree].map(count);
    println!("of {}: {refuted} refuted, {inconclusive} inconclusive, {agree} agree", worst.len());
    Ok(())
}

fn fixes(corpus: &Corpus) -> Fallible<()> {
    verdicts(
        corpus.cases("fixes")?,
        |it| it.commit.clone(),
        |it| {
            (it.samples, it.time) = (usize::MAX, Some(Duration::from_secs(60)));
        },
    )
}

fn upgrades(corpus: &Corpus) -> Fallible<()> {
    verdicts(corpus.cases("upgrades")?, |it| format!("{} {}", it.commit, it.title), |_| ())
}

/// Each distinct script is searched alone: briefly, and at default settings if that accepts nothing.
fn acceptance(corpus: &Corpus) -> Fallible<()> {
    let (mut seen, mut rows) = (HashSet::new(), [Vec::new(), Vec::new()]);
    for case in corpus.cases("upgrades")?.into_iter().chain(corpus.cases("fixes")?) {
        for (path, script) in
            case.paths.iter().zip(&case.scripts).filter(|it| seen.insert(it.1.clone()))
        {
            let paths = [path.clone(), path.clone()];
            let (short, seconds) = compare(&paths, true, |it| it.samples = SHORT_RUN)?;
            let accepts = short.evidence.returned > 0
                || compare(&paths, true, |_| ())?.0.evidence.returned > 0;
            if !accepts {
                println!(
                    "no accepting run: {} ({} bytes)",
                    path.strip_prefix(&corpus.root)?.display(),
                    script.len()
                );
            }
            let coverage = short.evidence.coverage[0];
            let share = coverage.reached as f64 / coverage.branches.max(1) as f64;
            rows[usize::from(script.len() >= LARGE)].push((
                accepts,
                share,
                short.evidence.samples as f64 / seconds,
            ));
        }
    }
    println!(
        "| size | scripts | with an accepting run | median coverage | median samples a second |"
    );
    for (size, rows) in
        ["under 5 kB", "5 kB or more"].into_iter().zip(rows).filter(|it| !it.1.is_empty())
    {
        let median = |column: fn(&(bool, f64, f64)) -> f64| {
            let mut values: Vec<_> = rows.iter().map(column).collect();
            values.sort_by(f64::total_cmp);
            values[values.len() / 2]
        };
        let (all, accepting) = (rows.len(), rows.iter().filter(|it| it.0).count());
        let (coverage, speed) = (100.0 * median(|it| it.1), median(|it| it.2));
        println!(
            "| {size} | {all} | {accepting} ({}%) | {coverage:.0}% | {speed:.0} |",
            100 * accepting / all
        );
    }
    Ok(())
}

fn main() -> Fallible<()> {
    let words = std::env::args().skip(1).filter(|word| word != "--bench");
    let (parts, names): (Vec<_>, _) = words.partition(|word| PARTS.iter().any(|it| it.0 == word));
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let corpus =
        Corpus { root: std::env::var_os("ASSAY_CORPUS").map_or_else(beside, PathBuf::from), names };
    for (name, run) in
        PARTS.into_iter().filter(|it| parts.is_empty() || parts.iter().any(|part| part == it.0))
    {
        println!("== {name}");
        run(&corpus)?;
    }
    Ok(())
}

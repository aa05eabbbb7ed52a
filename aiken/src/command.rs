//! The options, and what is written.

use crate::blueprint::{ProjectBlueprint, Selection};
use crate::checks::{CheckArgs, save_certificate};
use crate::compiler::{Settings, Sources};
use crate::console::{Console, Fallible};
use crate::fuzz::{self, Crash};
use crate::options::PassName;
use crate::pairs::{self, Pair};
use crate::progress::Bar;
use crate::reports::{ReportArgs, save};
use crate::traces;
use crate::usage::ConsoleArgs;
use plutus_assay::ast::{Arena, Pass};
use plutus_assay::certify::{Builds, Options, Verdict};
use plutus_assay::format::{self, PlutusVersion};
use plutus_assay::report;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

/// Certifies that Aiken's optimiser kept the meaning of a project's validators.
///
/// Each validator is compiled without the optimiser and checked against its script in the
/// blueprint. The network is not used, and the project is not changed.
///
/// Exit codes: 0 certified, 1 refuted, 2 bad usage or input, 3 unproven.
#[derive(clap::Parser)]
#[command(name = "assay-aiken", version)]
#[command(mut_arg("observe", |option| option.default_value("chain")))]
#[command(mut_arg("blueprint", |option| option.help(
    "The scripts to check [default: PROJECT/plutus.json, or a fresh build if there is none]"
)))]
pub struct Args {
    /// The folder that holds aiken.toml
    project: PathBuf,
    /// Write MODULE.VALIDATOR.cert here for each script that is certified
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Check only this validator, as MODULE or MODULE.VALIDATOR; may repeat
    #[arg(long = "validator", value_name = "TITLE")]
    validators: Vec<String>,
    /// Write the optimiser's steps here, as a trace folder for each script
    #[arg(long, value_name = "DIR")]
    trace: Option<PathBuf>,
    /// Check the optimiser on this many variants of the sources, each one edit away
    #[arg(long, value_name = "N", conflicts_with_all = ["output", "trace"])]
    fuzz: Option<NonZeroUsize>,
    /// Hold the optimiser to these passes, with commas between [default: auto]
    #[arg(long, value_name = "P", value_delimiter = ',')]
    #[arg(value_parser = PassName, hide_possible_values = true)]
    pass: Vec<Pass>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reports: ReportArgs,
    #[command(flatten)]
    checks: CheckArgs,
    #[command(flatten)]
    pub console: ConsoleArgs,
}

#[derive(serde::Serialize)]
struct Answer {
    #[serde(flatten)]
    builds: Builds,
    /// The hash of each pair's script.
    hashes: BTreeMap<String, String>,
    /// The pairs whose script is not what the sources compile to.
    stale: Vec<String>,
    crashes: Vec<Crash>,
}

impl Display for Answer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.crashes.iter().try_for_each(|crash| writeln!(f, "{crash}"))?;
        self.builds.fmt(f)
    }
}

pub fn run(mut args: Args, console: &Console) -> Fallible {
    // `certify` takes one script's description from this option. Here it names all the scripts.
    let chosen = args.checks.calls.blueprint.take();
    let (file, title) = chosen.as_deref().map(format::split_title).unzip();
    let titles = args.validators.iter().map(String::as_str).chain(title.flatten());
    let selection = Selection(titles.collect());
    let mut options = options(&args, chosen.as_ref())?;

    let sources = Sources::copy(&args.project)?;
    let (blueprint, pairs, crashes) = Bar::Spinner("compiling").during(|| -> Fallible<_> {
        let (blueprint, build) = ProjectBlueprint::open(file, &sources, &args.settings)?;
        let (pairs, crashes) = match args.fuzz {
            None => (blueprint.pairs(&sources, &build, &selection)?, Vec::new()),
            Some(count) => {
                let validators = blueprint.validators(&build, &selection)?;
                fuzz::variants(&sources, &build, &validators, count, options.sampling.seed)?
            }
        };
        let warnings = blueprint.warnings(&build, &selection, &pairs);
        Ok(((blueprint, warnings), pairs, crashes))
    })?;
    let (blueprint, warnings) = blueprint;
    warnings.iter().for_each(|warning| console.note(warning));

    let arena = Arena::new();
    if let Some(folder) = &args.trace {
        write_traces(&arena, folder, &pairs, &blueprint)?;
    }
    let bar = Bar::counting("scripts", &mut options.sampling);
    let (traces, mut builds) =
        bar.during(|| pairs::certify(&arena, &pairs, &blueprint.parsed, &args.pass, &options))?;
    if !crashes.is_empty() {
        builds.verdict = Verdict::Refuted;
    }

    if let Some(folder) = &args.output {
        create(folder)?;
        for ((pair, trace), checked) in pairs.iter().zip(&traces).zip(&builds.pairs) {
            let path = folder.join(pair.file_name() + ".cert");
            save_certificate(&path, trace, &checked.report, console)?;
        }
    }
    let steps = builds.pairs.iter().flat_map(|pair| &pair.report.steps);
    args.checks.calls.save(steps.filter_map(|step| step.evaluation.as_ref()), console)?;
    args.reports.junit.save(&builds)?;
    if let Some(path) = &args.reports.html {
        let page = Bar::Spinner("making the page").during(|| report::builds_html(&traces, &builds));
        save(path, &page)?;
    }
    let answer = Answer {
        builds,
        hashes: pairs.iter().map(|pair| (pair.name.clone(), pair.hash().to_string())).collect(),
        stale: pairs.iter().filter(|pair| pair.is_stale()).map(|pair| pair.name.clone()).collect(),
        crashes,
    };
    console.verdict(&answer, &answer)?;
    Ok(answer.builds.verdict.into())
}

/// Also refuses, before any work, what cannot be written.
fn options(args: &Args, blueprint: Option<&PathBuf>) -> Fallible<Options> {
    let manifest = args.project.join("aiken.toml");
    let files = [Some(&manifest), blueprint, args.output.as_ref(), args.trace.as_ref()];
    let files = files.into_iter().flatten().chain(&args.checks.sampling.inputs);
    args.reports.check(files.clone())?;
    args.trace.as_deref().map_or(Ok(()), traces::check_folder)?;
    if let Some(file) = args.output.as_ref().filter(|path| path.exists() && !path.is_dir()) {
        return Err(format!("-o needs a folder, and {} is a file", file.display()).into());
    }
    let options = args.checks.options(files)?;
    match options.sampling.plutus {
        None | Some(PlutusVersion::V3) => Ok(options),
        Some(other) => Err(format!("--plutus is {other}, but Aiken compiles for V3").into()),
    }
}

/// The blueprint goes beside the traces, since `assay certify` needs it to check one on chain.
fn write_traces(
    arena: &Arena,
    folder: &Path,
    pairs: &[Pair],
    blueprint: &ProjectBlueprint,
) -> Fallible<()> {
    create(folder)?;
    for pair in pairs {
        let trace = pair.steps(arena)?;
        let steps: Vec<_> = trace.pairs().map(|(_, _, after)| (Pass::Auto, *after)).collect();
        let source = trace.programs().next().expect("a trace has a source");
        traces::write(&folder.join(pair.file_name()), source, &steps)?;
    }
    save(&folder.join("plutus.json"), &blueprint.text)
}

fn create(folder: &Path) -> Fallible<()> {
    let created = std::fs::create_dir_all(folder);
    Ok(created.map_err(|error| format!("cannot create {}: {error}", folder.display()))?)
}

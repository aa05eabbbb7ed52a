//! `assay fuzz`.

use crate::console::{Console, Fallible};
use crate::options::{Assume, PassName, SamplingArgs, seconds};
use crate::reports::JunitArgs;
use indicatif::{ProgressBar, ProgressStyle};
use plutus_assay::ast::{Language, Pass};
use plutus_assay::compile;
use plutus_assay::format::Encoding;
use plutus_assay::harness::{Command, Harness, Report, Shard};
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

/// The exit code of a process that SIGINT ended.
const INTERRUPTED: i32 = 130;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("subject").required(true).args(["pass", "command"]))]
pub struct Args {
    /// Reference passes to run, one after another
    #[arg(long, value_name = "P[,P…]", value_delimiter = ',')]
    #[arg(value_parser = PassName, hide_possible_values = true)]
    pass: Vec<Pass>,
    /// A command to run, with no shell; without {in} or {out} it uses standard input or output
    #[arg(long, value_name = "'opt {in} {out}'")]
    command: Option<Command>,
    /// The language of the programs [default: uplc for a command, else what the pass takes]
    #[arg(long)]
    language: Option<Input>,
    /// The folder for findings, made when there is one
    #[arg(short, long, value_name = "DIR", default_value = "findings")]
    output: PathBuf,
    /// How many programs to make, in all shards together [default: 1000, or no limit with --time]
    #[arg(long, value_name = "N")]
    programs: Option<NonZeroU64>,
    /// Run only this share of the programs, counting from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Stop after this many different findings
    #[arg(long, value_name = "N", default_value = "10")]
    max_findings: NonZeroUsize,
    /// How many programs to run at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Also demand a derivation under these passes
    #[arg(long, value_name = "P[,P…]", value_delimiter = ',')]
    #[arg(value_parser = PassName, hide_possible_values = true)]
    certify: Vec<Pass>,
    /// How the command's input is written
    #[arg(long, value_enum, default_value_t = Format::Classic, conflicts_with = "pass")]
    format: Format,
    /// How long one run of the command may take
    #[arg(long, value_name = "SECONDS", default_value = "10", conflicts_with = "pass")]
    #[arg(value_parser = seconds)]
    timeout: Duration,
    /// Roughly how many nodes a program has, before it is lowered
    #[arg(long, value_name = "N", default_value = "60", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    size: u32,
    /// Make no constr or case: Plutus Core 1.0.0
    #[arg(long)]
    no_sums: bool,
    /// Keep to the builtins that Plutus V2 began with
    #[arg(long)]
    old_builtins: bool,
    /// Make only UPLC that is erased from typed code, and give it only well-typed inputs
    #[arg(long, value_name = "NAME")]
    assume: Option<Assume>,
    #[command(flatten)]
    junit: JunitArgs,
    #[command(flatten)]
    sampling: SamplingArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Input {
    Pir,
    Plc,
    Uplc,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Classic,
    Readable,
    Flat,
    Cbor,
    Hex,
}

#[derive(serde::Serialize)]
struct Answer<'r> {
    #[serde(flatten)]
    report: &'r Report,
    /// The folder of each finding.
    saved: Vec<String>,
    interrupted: bool,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let harness = harness(args)?;
    if args.output.exists() && !args.output.is_dir() {
        return Err(format!("{} is not a folder", args.output.display()).into());
    }
    args.junit.check([&args.output].into_iter().chain(&args.sampling.inputs))?;
    let stop = Arc::clone(&harness.stop);
    ctrlc::set_handler(move || {
        if stop.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED);
        }
    })?;
    let bar = progress_bar(&harness)?;
    let (mut saved, mut problem) = (Vec::new(), None);
    let report = harness.fuzz_with(|progress| {
        bar.set_position(progress.report.programs);
        let Some(finding) = progress.finding else { return };
        bar.set_message(format!("{} found", progress.report.findings.len()));
        let mut text = finding.to_string();
        match finding.save(&args.output) {
            Ok(folder) => {
                text += &format!("  saved in  {}\n", folder.display());
                saved.push(folder.display().to_string());
            }
            Err(error) => {
                problem = Some(error.into());
                harness.stop.store(true, Ordering::Relaxed);
            }
        }
        if !console.json {
            problem =
                problem.take().or(bar.suspend(|| console.bytes((text + "\n").as_bytes())).err());
        }
    });
    bar.finish_and_clear();
    if let Some(error) = problem.or_else(|| report.aborted.clone().map(Into::into)) {
        return Err(error);
    }
    let interrupted = harness.stop.load(Ordering::Relaxed);
    let ending = match () {
        () if interrupted => " (interrupted)",
        () if report.findings.len() >= args.max_findings.get() => " (stopped at --max-findings)",
        () => "",
    };
    args.junit.save(&report)?;
    console
        .verdict(&Answer { report: &report, saved, interrupted }, format!("{report}{ending}"))?;
    Ok(report.verdict.into())
}

fn harness(args: &Args) -> Fallible<Harness<'static>> {
    let language = args.language.map(|language| match language {
        Input::Pir => Language::Pir,
        Input::Plc => Language::Plc,
        Input::Uplc => Language::Uplc,
    });
    let mut harness = match args.command.clone() {
        Some(command) => {
            Harness::command(language.unwrap_or(Language::Uplc), configure(command, args))
        }
        None => {
            let takes = |&language: &Language| compile::supports(args.pass[0], language);
            let usual = [Language::Pir, Language::Uplc, Language::Plc].into_iter().find(takes);
            Harness::reference(language.or(usual).unwrap_or(Language::Pir), &args.pass)
        }
    };
    harness.sampling = args.sampling.sampling()?;
    harness.sampling.samples = args.sampling.samples.unwrap_or(Harness::DEFAULT_SAMPLES);
    harness.time = harness.sampling.time.take();
    let unless_given = if harness.time.is_some() { u64::MAX } else { Harness::DEFAULT_PROGRAMS };
    harness.programs = args.programs.map_or(unless_given, NonZeroU64::get);
    harness.shard = args.shard.unwrap_or_default();
    harness.max_findings = args.max_findings;
    harness.threads = args.jobs;
    harness.generator.size = args.size as usize;
    harness.generator.sums_of_products = !args.no_sums;
    harness.generator.old_builtins = args.old_builtins;
    harness.generator.well_typed = args.assume == Some(Assume::WellTyped);
    Ok(harness.certify(&args.certify))
}

fn configure(mut command: Command, args: &Args) -> Command {
    command.timeout = args.timeout;
    command.encoding = match args.format {
        Format::Classic => Encoding::Classic,
        Format::Readable => Encoding::Readable,
        Format::Flat => Encoding::Flat,
        Format::Cbor => Encoding::Cbor,
        Format::Hex => Encoding::Hex,
    };
    command
}

/// It is drawn on standard error, and only if that is a terminal.
fn progress_bar(harness: &Harness) -> Fallible<ProgressBar> {
    let template = match harness.programs {
        u64::MAX => "{spinner} {pos} programs in {elapsed} {msg}",
        _ => "{wide_bar} {pos}/{len} programs, {eta} left {msg}",
    };
    let bar = ProgressBar::new(harness.shard.share(harness.programs));
    bar.set_style(ProgressStyle::with_template(template)?);
    bar.enable_steady_tick(Duration::from_millis(200));
    Ok(bar)
}

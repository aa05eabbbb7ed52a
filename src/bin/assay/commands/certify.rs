//! `assay certify`.

use crate::calls::describe_if_blueprint;
use crate::checks::{CheckArgs, save_certificate};
use crate::console::{Console, Fallible};
use crate::options::PassName;
use crate::progress::Bar;
use crate::reports::{ReportArgs, save};
use plutus_assay::ast::{Arena, Pass};
use plutus_assay::certify::{self, Options, Trace};
use plutus_assay::format::Blueprint;
use plutus_assay::report;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    /// A trace folder, or the program, folder or blueprint before the pass
    #[arg(value_name = "TRACE_DIR|BEFORE")]
    first: PathBuf,
    /// The same after the pass
    after: Option<PathBuf>,
    /// The passes that ran, with commas between; `assay passes` lists them [default: auto]
    #[arg(long, value_name = "P", value_delimiter = ',', requires = "after")]
    #[arg(value_parser = PassName, hide_possible_values = true)]
    pass: Vec<Pass>,
    /// Write a certificate, if every step is certified
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reports: ReportArgs,
    #[command(flatten)]
    checks: CheckArgs,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let others = [Some(&args.first), args.after.as_ref(), args.output.as_ref()];
    let others = others.into_iter().flatten().chain(&args.checks.sampling.inputs);
    args.reports.check(others.clone())?;
    let mut options = args.checks.options(others)?;
    if let Some(after) = args.after.as_ref().filter(|after| are_builds([&args.first, after])) {
        return builds(args, after, options, console);
    }
    let arena = Arena::new();
    let trace = Bar::Spinner("reading").during(|| read(&arena, args))?;
    for path in trace.skipped() {
        console.note(format_args!(
            "warning: skipped {}, which is no program named NN-PASS.EXT",
            path.display()
        ));
    }
    for path in [&args.first].into_iter().chain(&args.after) {
        describe_if_blueprint(&mut options.sampling, path)?;
    }
    let bar = Bar::counting("steps", &mut options.sampling);
    let report = bar.during(|| certify::trace(&trace, &options))?;
    if let Some(path) = &args.output {
        save_certificate(path, &trace, &report, console)?;
    }
    args.checks
        .calls
        .save(report.steps.iter().filter_map(|step| step.evaluation.as_ref()), console)?;
    args.reports.junit.save(&report)?;
    if let Some(path) = &args.reports.html {
        let page = Bar::Spinner("making the page").during(|| report::html(&trace, &report));
        save(path, &page)?;
    }
    console.verdict(&report, &report)?;
    Ok(report.verdict.into())
}

/// Whether they are two folders, or two blueprints of which one has several scripts.
fn are_builds(paths: [&Path; 2]) -> bool {
    let blueprints = paths.map(|path| path.is_file().then(|| Blueprint::load(path).ok()).flatten());
    paths.iter().all(|path| path.is_dir())
        || blueprints.iter().all(Option::is_some)
            && blueprints.iter().flatten().any(|it| it.validator(None).is_err())
}

fn builds(args: &Args, after: &Path, mut options: Options, console: &Console) -> Fallible {
    if args.output.is_some() || args.reports.html.is_some() {
        return Err("-o and --html are for one program; name it, as in plutus.json#TITLE".into());
    }
    let bar = Bar::counting("pairs", &mut options.sampling);
    let builds = bar.during(|| certify::builds(&args.first, after, &args.pass, &options))?;
    let steps = builds.pairs.iter().flat_map(|pair| &pair.report.steps);
    args.checks.calls.save(steps.filter_map(|step| step.evaluation.as_ref()), console)?;
    args.reports.junit.save(&builds)?;
    console.verdict(&builds, &builds)?;
    Ok(builds.verdict.into())
}

fn read<'a>(arena: &'a Arena, args: &Args) -> Fallible<Trace<'a>> {
    let Some(after) = &args.after else {
        if args.first.is_file() {
            return Err(format!(
                "{} is a file: give a trace folder, or BEFORE and AFTER",
                args.first.display()
            )
            .into());
        }
        return Ok(Trace::load(arena, &args.first)?);
    };
    Ok(Trace::from_files(arena, &args.first, &[(&args.pass, after)])?)
}

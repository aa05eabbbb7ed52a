//! `assay certify`.

use crate::calls::{CallArgs, describe_if_blueprint};
use crate::console::{Console, Fallible, Status};
use crate::ledger_options::LedgerArgs;
use crate::options::{Assume, PassName, SamplingArgs};
use crate::progress::Bar;
use crate::reports::{ReportArgs, save};
use plutus_assay::ast::{Arena, Pass};
use plutus_assay::certify::{self, Assumption, Certificate, Options, Trace, Verdict};
use plutus_assay::{format, report};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A trace folder, or the program before the pass
    #[arg(value_name = "TRACE_DIR|BEFORE")]
    first: PathBuf,
    /// The program after the pass
    after: Option<PathBuf>,
    /// The passes that ran, with commas between; `assay passes` lists them [default: auto]
    #[arg(long, value_name = "P", value_delimiter = ',', requires = "after")]
    #[arg(value_parser = PassName, hide_possible_values = true)]
    pass: Vec<Pass>,
    /// Admit the rules that need this assumption
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    assume: Vec<Assume>,
    /// Write a certificate, if every step is certified
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    reports: ReportArgs,
    #[command(flatten)]
    sampling: SamplingArgs,
    #[command(flatten)]
    ledger: LedgerArgs,
    #[command(flatten)]
    calls: CallArgs,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let others = [Some(&args.first), args.after.as_ref(), args.output.as_ref()];
    let others = others.into_iter().flatten().chain(&args.sampling.inputs);
    args.reports.check(others.clone())?;
    let arena = Arena::new();
    let trace = Bar::Spinner("reading").during(|| read(&arena, args))?;
    for path in trace.skipped() {
        console.note(format_args!(
            "warning: skipped {}, which is no program named NN-PASS.EXT",
            path.display()
        ));
    }
    let mut options = Options::default();
    options.sampling = args.sampling.sampling()?;
    args.ledger.add_to(&mut options.sampling)?;
    options.observe = options.sampling.observe;
    args.calls.add_to(&mut options.sampling, others)?;
    for path in [&args.first].into_iter().chain(&args.after) {
        describe_if_blueprint(&mut options.sampling, path)?;
    }
    options
        .assumptions
        .extend(args.assume.contains(&Assume::WellTyped).then_some(Assumption::WellTyped));
    options.sampling.calls.assume_schemas = args.assume.contains(&Assume::Schemas);
    let bar = Bar::counting("steps", &mut options.sampling);
    let report = bar.during(|| certify::trace(&trace, &options))?;
    match &args.output {
        Some(path) if report.verdict == Verdict::Certified => {
            format::save(path, &Certificate::new(&trace, &report)?.to_bytes())?
        }
        Some(path) => console.note(format_args!(
            "{} was not written: the trace is {}",
            path.display(),
            report.verdict
        )),
        None => {}
    }
    args.calls.save(report.steps.iter().filter_map(|step| step.evaluation.as_ref()), console)?;
    args.reports.junit.save(&report)?;
    if let Some(path) = &args.reports.html {
        let page = Bar::Spinner("making the page").during(|| report::html(&trace, &report));
        save(path, &page)?;
    }
    console.verdict(&report, &report)?;
    Ok(match report.verdict {
        Verdict::Certified => Status::Passed,
        Verdict::Refuted => Status::Failed,
        _ => Status::Undecided,
    })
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
    if args.first.is_dir() && after.is_dir() {
        return Err("BEFORE and AFTER must be files; `assay diff` compares two folders".into());
    }
    Ok(Trace::from_files(arena, &args.first, &[(&args.pass, after)])?)
}

//! `assay certify`.

use crate::console::{Console, Fallible, Status};
use crate::options::SamplingArgs;
use plutus_assay::ast::{Arena, Pass};
use plutus_assay::certify::{self, Assumption, Certificate, Options, Trace, Verdict};
use plutus_assay::format;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A trace folder, or the program before the pass
    #[arg(value_name = "TRACE_DIR|BEFORE")]
    first: PathBuf,
    /// The program after the pass
    after: Option<PathBuf>,
    /// The passes that ran, with commas between [default: auto]
    #[arg(long, value_name = "P", value_delimiter = ',', requires = "after")]
    pass: Vec<Pass>,
    /// Admit the rules that need this assumption
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    assume: Vec<Assume>,
    /// Write a certificate, if every step is certified
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    sampling: SamplingArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Assume {
    /// The untyped program before the pass never goes wrong by a type error
    WellTyped,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let arena = Arena::new();
    let trace = read(&arena, args)?;
    for path in trace.skipped() {
        console.note(format_args!(
            "warning: skipped {}, whose extension is no program's",
            path.display()
        ));
    }
    let mut options = Options::default();
    options.sampling = args.sampling.sampling()?;
    options.observe = options.sampling.observe;
    options.assumptions =
        args.assume.iter().map(|Assume::WellTyped| Assumption::WellTyped).collect();
    let report = certify::trace(&trace, &options)?;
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
    console.answer(&report, &report)?;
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
    let mut trace = Trace::new(format::load(arena, &args.first)?);
    trace.push(&args.pass, format::load(arena, after)?);
    Ok(trace)
}

//! `assay diff`.

use crate::calls::CallArgs;
use crate::console::{Console, Fallible, Status};
use crate::ledger_options::LedgerArgs;
use crate::options::{Assume, SamplingArgs, Style, variant};
use crate::progress::Bar;
use crate::reports::{ReportArgs, save};
use plutus_assay::eval::{Observe, Variant};
use plutus_assay::report;
use plutus_assay::testing::{self, DiffOptions};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A program, a folder of programs, or a blueprint
    #[arg(value_name = "A")]
    before: PathBuf,
    /// The same after a change; it may be in another language
    #[arg(value_name = "B")]
    after: PathBuf,
    #[command(flatten)]
    reports: ReportArgs,
    #[command(flatten)]
    sampling: SamplingArgs,
    #[command(flatten)]
    ledger: LedgerArgs,
    #[command(flatten)]
    calls: CallArgs,
    /// Exit with 1 if the processor or memory cost of a pair grows by more than this
    #[arg(long, value_name = "PERCENT", value_parser = percent, allow_negative_numbers = true)]
    max_cost_growth: Option<f64>,
    /// Compare only this validator of two blueprints
    #[arg(long, value_name = "TITLE")]
    validator: Option<String>,
    /// How one side encodes the other's datatypes [default: whichever fits]
    #[arg(long, value_enum, value_name = "STYLE")]
    datatypes: Option<Style>,
    /// The semantics variant, from A to E [default: E, or that of each script's Plutus version]
    #[arg(long, value_parser = variant, conflicts_with = "protocol_version")]
    variant: Option<Variant>,
    /// Set aside the inputs that break this assumption; may repeat
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    assume: Vec<Assume>,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let files = [&args.before, &args.after].into_iter().chain(&args.sampling.inputs);
    args.reports.check(files.clone())?;
    let mut options = DiffOptions::default();
    options.sampling = args.sampling.sampling()?;
    args.ledger.add_to(&mut options.sampling)?;
    if args.variant.is_some() && options.sampling.observe == Observe::Chain {
        return Err(
            "under --observe chain the ledger chooses the variant; use --protocol-version".into()
        );
    }
    options.sampling.variant = args.variant;
    args.calls.add_to(&mut options.sampling, files)?;
    options.sampling.assume_well_typed = args.assume.contains(&Assume::WellTyped);
    options.sampling.calls.assume_schemas = args.assume.contains(&Assume::Schemas);
    options.sampling.datatypes = args.datatypes.map(Into::into);
    options.max_cost_growth = args.max_cost_growth;
    options.validator = args.validator.clone();
    let bar = Bar::counting("pairs", &mut options.sampling);
    let report = match &args.reports.html {
        Some(path) => {
            let (report, page) =
                bar.during(|| report::diff_with_html(&args.before, &args.after, &options))?;
            save(path, &page)?;
            report
        }
        None => bar.during(|| testing::diff(&args.before, &args.after, &options))?,
    };
    args.calls.save(report.pairs.iter().map(|pair| &pair.comparison), console)?;
    args.reports.junit.save(&report)?;
    console.verdict(&report, &report)?;
    Ok(if report.is_too_costly() { Status::Failed } else { report.verdict().into() })
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).parse().ok();
    number.filter(|number: &f64| number.is_finite()).ok_or("expected a percentage, such as 5")
}

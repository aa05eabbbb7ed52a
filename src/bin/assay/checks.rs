//! The options that say how to certify, and what is done with a verdict.

use crate::calls::CallArgs;
use crate::console::{Console, Fallible, Status};
use crate::ledger_options::LedgerArgs;
use crate::options::{Assume, Require, SamplingArgs};
use plutus_assay::certify::{Assumption, Certificate, Options, Report, Trace, Verdict};
use plutus_assay::format;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct CheckArgs {
    /// Admit the rules that need this assumption
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    assume: Vec<Assume>,
    /// Search only among the rules that meet this standard
    #[arg(long, value_name = "BASIS")]
    require: Option<Require>,
    #[command(flatten)]
    pub sampling: SamplingArgs,
    #[command(flatten)]
    ledger: LedgerArgs,
    #[command(flatten)]
    pub calls: CallArgs,
}

impl CheckArgs {
    /// `files` are those that the command reads or writes.
    pub fn options<'p>(&'p self, files: impl Iterator<Item = &'p PathBuf>) -> Fallible<Options> {
        let mut options = Options::default();
        options.sampling = self.sampling.sampling()?;
        self.ledger.add_to(&mut options.sampling)?;
        options.observe = options.sampling.observe;
        self.calls.add_to(&mut options.sampling, files)?;
        options.assumptions.extend(self.assume.iter().map(|it| match it {
            Assume::WellTyped => Assumption::WellTyped,
            Assume::Schemas => Assumption::Schemas,
            Assume::SmallValues => Assumption::SmallValues,
        }));
        options.require_theorem = self.require == Some(Require::Theorem);
        Ok(options)
    }
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Certified => Status::Passed,
            Verdict::Refuted => Status::Failed,
            _ => Status::Undecided,
        }
    }
}

/// Writes the certificate, or says why there is none.
pub fn save_certificate(
    path: &Path,
    trace: &Trace,
    report: &Report,
    console: &Console,
) -> Fallible<()> {
    match report.verdict {
        Verdict::Certified => format::save(path, &Certificate::new(trace, report)?.to_bytes())?,
        verdict => {
            console.note(format_args!("{} was not written: the trace is {verdict}", path.display()))
        }
    }
    Ok(())
}

//! `assay export-coq`.

use crate::console::{Console, Fallible, Status};
use crate::progress::Bar;
use plutus_assay::certify::{Certificate, NoExport};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A file that `assay certify -o` wrote
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// A folder that is new, is empty, or holds an earlier export
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let certificate = Certificate::load(&args.certificate)?;
    let export = match Bar::Spinner("exporting").during(|| certificate.to_coq()) {
        Err(NoExport::Invalid(reason)) => {
            let answer = json!({ "verdict": "invalid", "reason": reason.to_string() });
            console.verdict(&answer, format_args!("invalid: {reason}"))?;
            return Ok(Status::Failed);
        }
        export => export?,
    };
    export.save(&args.output)?;
    let (directory, steps) = (args.output.display().to_string(), export.steps());
    let files: Vec<_> = export.files().map(|(name, _)| name).collect();
    console.answer(
        &json!({ "directory": directory, "steps": steps, "files": files }),
        format_args!("wrote {directory}; `make` there has Coq check the theorem in Certificate.v"),
    )?;
    Ok(Status::Passed)
}

//! `assay export-coq`.

use crate::console::{Console, Fallible, Status};
use crate::ends_options::EndsArgs;
use crate::progress::Bar;
use plutus_assay::ast::Arena;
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
    #[command(flatten)]
    ends: EndsArgs,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let certificate = Certificate::load(&args.certificate)?;
    let arena = Arena::new();
    let ends = args.ends.read(&arena, console)?;
    let export = match Bar::Spinner("exporting").during(|| certificate.to_coq_with(&ends)) {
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
    let equivalence = export.proves_equivalence();
    let checked = match equivalence {
        true => "the theorem in Equivalence.v",
        false => "only the relations in Certificate.v; Equivalence.v says why",
    };
    console.answer(
        &json!({ "directory": directory, "steps": steps, "equivalence": equivalence, "files": files }),
        format_args!("wrote {directory}; `make` there has Coq check {checked}"),
    )?;
    Ok(Status::Passed)
}

//! `assay verify`.

use crate::console::{Console, Fallible, Status};
use crate::progress::Bar;
use plutus_assay::ast::Arena;
use plutus_assay::certify::{Certificate, Ends, Established};
use plutus_assay::format::{self, LoadOptions, ScriptHash};
use serde::Serialize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A file that `assay certify -o` wrote
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// The program that the certificate must start from
    #[arg(long, value_name = "FILE")]
    source: Option<PathBuf>,
    /// The script that it must end in, in any format; BLUEPRINT#TITLE is one validator
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// The hash that the script must have
    #[arg(long, value_name = "HEX")]
    hash: Option<ScriptHash>,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum Answer {
    Valid {
        #[serde(flatten)]
        established: Established,
        /// The options that tied an end to something outside the certificate.
        checked: Vec<&'static str>,
    },
    Invalid {
        reason: String,
    },
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let (arena, mut ends) = (Arena::new(), Ends::default());
    let certificate = Certificate::load(&args.certificate)?;
    ends.source = args.source.as_ref().map(|path| format::load(&arena, path)).transpose()?;
    if let Some(path) = &args.script {
        let loaded = format::load_with(&arena, path, &LoadOptions::default())?;
        (ends.script, ends.script_bytes) = (Some(loaded.program), loaded.script);
    }
    ends.hash = args.hash;
    match Bar::Spinner("verifying").during(|| certificate.verify(&ends)) {
        Ok(established) => {
            let given = [
                ("source", ends.source.is_some()),
                ("script", ends.script.is_some()),
                ("hash", ends.hash.is_some()),
            ];
            let checked: Vec<_> =
                given.into_iter().filter_map(|(name, given)| given.then_some(name)).collect();
            let matched = |names: &[&str], advice| {
                if checked.iter().any(|name| names.contains(name)) { "matches" } else { advice }
            };
            let source = matched(&["source"], "not checked; give --source");
            let script = matched(&["script", "hash"], "not checked; give --script or --hash");
            let text = format!("valid: {established}your source: {source}\nyour script: {script}");
            console.verdict(&Answer::Valid { established, checked }, text)?;
            Ok(Status::Passed)
        }
        Err(invalid) => {
            console.verdict(
                &Answer::Invalid { reason: invalid.to_string() },
                format!("invalid: {invalid}"),
            )?;
            Ok(Status::Failed)
        }
    }
}

//! `assay verify`.

use crate::console::{Console, Fallible, Status};
use crate::ends_options::EndsArgs;
use crate::progress::Bar;
use plutus_assay::ast::Arena;
use plutus_assay::certify::{Certificate, Established};
use serde::Serialize;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A file that `assay certify -o` wrote
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    #[command(flatten)]
    ends: EndsArgs,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum Answer {
    Valid {
        #[serde(flatten)]
        established: Box<Established>,
        /// The options that tied an end to something outside the certificate.
        checked: Vec<&'static str>,
    },
    Invalid {
        reason: String,
    },
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let arena = Arena::new();
    let certificate = Certificate::load(&args.certificate)?;
    let ends = args.ends.read(&arena, console)?;
    match Bar::Spinner("verifying").during(|| certificate.verify(&ends)) {
        Ok(established) => {
            let given = [
                ("source", ends.source.is_some()),
                ("script", ends.script.is_some()),
                ("hash", ends.hash.is_some()),
                ("calls", established.calls.is_some() && ends.calls.language().is_some()),
            ];
            let checked: Vec<_> =
                given.into_iter().filter_map(|(name, given)| given.then_some(name)).collect();
            let matched = |names: &[&str], advice| {
                if checked.iter().any(|name| names.contains(name)) { "matches" } else { advice }
            };
            let source = matched(&["source"], "not checked; give --source");
            let script = matched(&["script", "hash"], "not checked; give --script or --hash");
            let mut text =
                format!("valid: {established}your source: {source}\nyour script: {script}");
            if let Some(calls) = &established.calls {
                if !checked.contains(&"calls") {
                    text += "\nthe calls: as the certificate states them; give a blueprint to check them";
                }
                if calls.parameters() > established.parameters {
                    text +=
                        "\nthe hashes: not yet those on chain; give each parameter with --param";
                }
            }
            console.verdict(&Answer::Valid { established: established.into(), checked }, text)?;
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

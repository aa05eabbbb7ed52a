//! `assay verify`.

use crate::calls::describe_if_blueprint;
use crate::console::{Console, Fallible, Status};
use crate::ledger_options::{LedgerArgs, ParamArgs};
use crate::progress::Bar;
use plutus_assay::ast::Arena;
use plutus_assay::certify::{Certificate, Ends, Established};
use plutus_assay::format::{self, ScriptHash};
use plutus_assay::testing::Sampling;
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
    /// The hash that the script must have, once any parameters are applied
    #[arg(long, value_name = "HEX")]
    hash: Option<ScriptHash>,
    #[command(flatten)]
    ledger: LedgerArgs,
    #[command(flatten)]
    params: ParamArgs,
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
    let (arena, mut ends) = (Arena::new(), Ends::default());
    let certificate = Certificate::load(&args.certificate)?;
    ends.source = args.source.as_ref().map(|path| format::load(&arena, path)).transpose()?;
    args.ledger.check()?;
    let mut params = args.params.read(None)?;
    if let Some(path) = &args.script {
        let loaded = params.load(&arena, path, None, args.ledger.plutus)?;
        (ends.script, ends.script_bytes) = (Some(loaded.program), loaded.script);
    }
    params.check(ends.script_bytes.as_ref(), args.hash.is_some(), console)?;
    (ends.hash, ends.protocol) = (args.hash, args.ledger.protocol_version);
    ends.plutus = args.ledger.plutus.or(params.language());
    ends.parameters = params.values;
    let mut described = Sampling::on_chain();
    for path in args.source.iter().chain(&args.script) {
        describe_if_blueprint(&mut described, path)?;
    }
    ends.calls = described.calls;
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
            let mut text =
                format!("valid: {established}your source: {source}\nyour script: {script}");
            if let Some(calls) = &established.calls {
                if ends.calls.language().is_none() {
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

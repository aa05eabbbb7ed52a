//! Options that say how the ledger calls two scripts, and that keep the call that tells them apart.

use crate::console::{Console, Fallible};
use crate::reports::{check_output, save};
use plutus_assay::eval::Observe;
use plutus_assay::format::{self, Blueprint};
use plutus_assay::ledger::Purpose;
use plutus_assay::testing::{Comparison, Sampling};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct CallArgs {
    /// Take the language, purposes and schemas from here, for scripts that have none
    #[arg(long, value_name = "FILE[#TITLE]")]
    pub blueprint: Option<PathBuf>,
    /// Under --observe chain, how many parameters the scripts take [default: learnt from them]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8))]
    parameters: Option<u8>,
    /// Under --observe chain, what they are run for: spend, mint, withdraw, publish, vote or
    /// propose; may repeat [default: learnt from them]
    #[arg(long = "purpose", value_name = "P", value_delimiter = ',')]
    purposes: Vec<Purpose>,
    /// Write the counterexample as a line for --inputs, parameters first
    #[arg(long, value_name = "FILE")]
    save_input: Option<PathBuf>,
}

impl CallArgs {
    /// `files` are those that the command reads or writes.
    pub fn add_to<'p>(
        &'p self,
        sampling: &mut Sampling,
        files: impl Iterator<Item = &'p PathBuf>,
    ) -> Fallible<()> {
        if let Some(path) = &self.save_input {
            check_output("--save-input", path, files.chain(&self.blueprint))?;
        }
        if sampling.observe != Observe::Chain
            && (self.parameters.is_some() || !self.purposes.is_empty())
        {
            return Err(
                "--parameters and --purpose say how the ledger calls a script; add --observe chain"
                    .into(),
            );
        }
        sampling.calls.parameters = self.parameters.map(usize::from);
        sampling.calls.purposes.clone_from(&self.purposes);
        if let Some(path) = &self.blueprint {
            describe(sampling, path, Blueprint::load(format::split_title(path).0)?)?;
            match (sampling.plutus, sampling.calls.language()) {
                (Some(chosen), Some(stated)) if chosen != stated => {
                    return Err(
                        format!("--plutus is {chosen}, but the blueprint is for {stated}").into()
                    );
                }
                (chosen, stated) => sampling.plutus = chosen.or(stated),
            }
        }
        Ok(())
    }

    /// Saves the first counterexample among some comparisons, if that was asked for.
    pub fn save<'c>(
        &self,
        comparisons: impl IntoIterator<Item = &'c Comparison>,
        console: &Console,
    ) -> Fallible<()> {
        let Some(path) = &self.save_input else { return Ok(()) };
        let found = comparisons.into_iter().find_map(|it| it.counterexample.as_ref());
        let why = match found.map(|it| it.line()) {
            Some(Some(line)) => return save(path, &(line + "\n")),
            Some(None) => "the counterexample is not a list of `Data` arguments",
            None => "there is no counterexample",
        };
        console.note(format_args!("{} was not written: {why}", path.display()));
        Ok(())
    }
}

fn describe(sampling: &mut Sampling, path: &Path, blueprint: Blueprint) -> Fallible<()> {
    let (file, title) = format::split_title(path);
    let described = sampling.calls.describe(Arc::new(blueprint), title);
    Ok(described.map_err(|error| format!("{}: {error}", file.display()))?)
}

/// Adds what a file says of its script, if it is a blueprint. A pipe cannot be read again.
pub fn describe_if_blueprint(sampling: &mut Sampling, path: &Path) -> Fallible<()> {
    let file = Some(format::split_title(path).0).filter(|file| file.is_file());
    let blueprint = file.and_then(|file| Blueprint::load(file).ok());
    blueprint.map_or(Ok(()), |blueprint| describe(sampling, path, blueprint))
}

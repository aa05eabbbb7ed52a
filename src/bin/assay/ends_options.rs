//! Options that say what the two ends of a certificate must be.

use crate::calls::describe_if_blueprint;
use crate::console::{Console, Fallible};
use crate::ledger_options::{LedgerArgs, ParamArgs};
use crate::options::Require;
use plutus_assay::ast::Arena;
use plutus_assay::certify::Ends;
use plutus_assay::format::{self, ScriptHash};
use plutus_assay::testing::Sampling;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct EndsArgs {
    /// The program that the certificate must start from
    #[arg(long, value_name = "FILE")]
    source: Option<PathBuf>,
    /// The script that it must end in, in any format; BLUEPRINT#TITLE is one validator
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// The hash that the script must have, once any parameters are applied
    #[arg(long, value_name = "HEX")]
    hash: Option<ScriptHash>,
    /// Refuse a certificate that does not meet this standard
    #[arg(long, value_name = "BASIS")]
    require: Option<Require>,
    #[command(flatten)]
    ledger: LedgerArgs,
    #[command(flatten)]
    params: ParamArgs,
}

impl EndsArgs {
    pub fn read<'a>(&self, arena: &'a Arena, console: &Console) -> Fallible<Ends<'a>> {
        let mut ends = Ends::default();
        ends.source = self.source.as_ref().map(|path| format::load(arena, path)).transpose()?;
        self.ledger.check()?;
        let mut params = self.params.read(None)?;
        if let Some(path) = &self.script {
            let loaded = params.load(arena, path, None, self.ledger.plutus)?;
            (ends.script, ends.script_bytes) = (Some(loaded.program), loaded.script);
        }
        params.check(ends.script_bytes.as_ref(), self.hash.is_some(), console)?;
        (ends.hash, ends.protocol) = (self.hash, self.ledger.protocol_version);
        ends.plutus = self.ledger.plutus.or(params.language());
        ends.parameters = params.values;
        let mut described = Sampling::on_chain();
        for path in self.source.iter().chain(&self.script) {
            describe_if_blueprint(&mut described, path)?;
        }
        if let Some(path) = &self.params.blueprint
            && let Err(error) = describe_if_blueprint(&mut described, path)
            && described.calls.language().is_some()
        {
            // Without a title it may have several scripts. If it is the only one, the answer says so.
            console.note(format_args!("--blueprint is not used to check the calls: {error}"));
        }
        ends.calls = described.calls;
        ends.require_theorem = self.require == Some(Require::Theorem);
        Ok(ends)
    }
}

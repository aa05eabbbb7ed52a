//! Options that say how a script goes on chain.

use crate::console::{Console, Fallible};
use plutus_assay::ast::Arena;
use plutus_assay::format::{self, Blueprint, LoadOptions, Loaded, PlutusVersion, Script};
use plutus_assay::ledger::{self, Ledger, ScriptParameter};
use plutus_assay::testing::Sampling;
use std::path::{Path, PathBuf};

/// The ledger's language and protocol.
#[derive(clap::Args)]
pub struct LedgerArgs {
    /// The ledger language, where the files do not say: v1, v2, v3 or v4
    #[arg(
        long,
        visible_alias = "plutus-version",
        alias = "ledger-language",
        value_name = "VERSION"
    )]
    pub plutus: Option<PlutusVersion>,
    /// The ledger's major protocol version, where the files do not say [default: the newest]
    #[arg(long, value_name = "N")]
    pub protocol_version: Option<u32>,
}

impl LedgerArgs {
    /// Fails if the options name a ledger that never was.
    pub fn check(&self) -> Fallible<()> {
        let language = self.plutus.unwrap_or(PlutusVersion::V1);
        self.protocol_version.map(|protocol| Ledger::new(language, protocol)).transpose()?;
        Ok(())
    }

    pub fn add_to(&self, sampling: &mut Sampling) -> Fallible<()> {
        (sampling.plutus, sampling.protocol) = (self.plutus, self.protocol_version);
        self.check()
    }

    /// The language to take one script in. The option overrides its file, with a warning.
    pub fn language(&self, loaded: &Loaded, console: &Console) -> Option<PlutusVersion> {
        let declared = loaded.program.plutus_version();
        if let Some((chosen, declared)) = self.plutus.zip(declared).filter(|(a, b)| a != b) {
            console.note(format_args!(
                "warning: the script is Plutus {declared}, but is taken as {chosen}, which is another script"
            ));
        }
        self.plutus.or(declared)
    }
}

/// A script's parameters, and what describes them.
#[derive(clap::Args)]
pub struct ParamArgs {
    /// Apply this parameter first: data as CBOR hex or JSON, or @FILE; may repeat
    #[arg(long = "param", value_name = "DATA")]
    parameters: Vec<String>,
    /// Take the language and the parameters' schemas from here, for a script that has none
    #[arg(long, value_name = "FILE[#TITLE]")]
    pub blueprint: Option<PathBuf>,
}

/// What [`ParamArgs`] gives.
pub struct Params {
    pub values: Vec<ScriptParameter>,
    /// A blueprint, its file, and the title that was asked for.
    blueprint: Option<(Blueprint, PathBuf, Option<String>)>,
}

impl ParamArgs {
    /// `title` chooses the validator unless the option does.
    pub fn read(&self, title: Option<&str>) -> Fallible<Params> {
        let values = self.parameters.iter().zip(1..).map(|(text, position)| {
            let parsed = inline_or_file(text).and_then(|text| Ok(text.parse()?));
            parsed.map_err(|error| format!("parameter {position}: {error}"))
        });
        let values = values.collect::<Result<_, _>>()?;
        let blueprint = self.blueprint.as_deref().map(|path| open(path, title)).transpose()?;
        Ok(Params { values, blueprint })
    }
}

fn open(path: &Path, title: Option<&str>) -> Fallible<(Blueprint, PathBuf, Option<String>)> {
    let (file, own) = format::split_title(path);
    Ok((Blueprint::load(file)?, file.to_owned(), own.or(title).map(str::to_owned)))
}

/// An option's text, or that of the file which it names after `@`.
pub fn inline_or_file(text: &str) -> Fallible<String> {
    let Some(path) = text.strip_prefix('@') else { return Ok(text.to_owned()) };
    Ok(format::read_text(path).map_err(|error| match error {
        format::Error::Read { .. } => error.to_string(),
        _ => format!("{error} (if it is binary CBOR, write it as hex)"),
    })?)
}

impl Params {
    /// The language of the blueprint's validators.
    pub fn language(&self) -> Option<PlutusVersion> {
        let (blueprint, _, title) = self.blueprint.as_ref()?;
        let validator = blueprint.validator(title.as_deref()).ok();
        validator.or(blueprint.validators.first())?.script.version
    }

    /// Reads a program. If it is a validator of a blueprint, that describes the parameters.
    pub fn load<'a>(
        &mut self,
        arena: &'a Arena,
        path: &Path,
        title: Option<&str>,
        plutus: Option<PlutusVersion>,
    ) -> Fallible<Loaded<'a>> {
        let mut options = LoadOptions::default();
        options.validator = title.map(str::to_owned);
        options.plutus = plutus.or(self.language());
        let loaded = format::load_with(arena, path, &options)?;
        if let Some((declared, other)) = loaded.program.plutus_version().zip(self.language())
            && declared != other
            && plutus.is_none()
        {
            let path = path.display();
            return Err(
                format!("{path} is Plutus {declared}, but the blueprint is for {other}").into()
            );
        }
        // A pipe cannot be read again.
        let (file, own) = format::split_title(path);
        if self.blueprint.is_none() && loaded.script.is_some() && file.is_file() {
            self.blueprint = open(file, title.or(own)).ok();
        }
        Ok(loaded)
    }

    /// Checks the parameters against the blueprint. `is_final` says that the script is meant to go
    /// on chain as it is, so that even none are worth a warning.
    pub fn check(
        &self,
        script: Option<&Script>,
        is_final: bool,
        console: &Console,
    ) -> Fallible<()> {
        let Some((blueprint, file, title)) = &self.blueprint else { return Ok(()) };
        if self.values.is_empty() && !is_final && title.is_none() {
            return Ok(());
        }
        let has_code = |other: &Script| script.is_some_and(|script| script.flat() == other.flat());
        let by_code =
            blueprint.validators.iter().find(|it| title.is_none() && has_code(&it.script));
        let validator = match by_code.map_or_else(|| blueprint.validator(title.as_deref()), Ok) {
            Err(_) if self.values.is_empty() && title.is_none() => return Ok(()),
            chosen => chosen.map_err(|error| format!("{}: {error}", file.display()))?,
        };
        let left = ledger::check_parameters(blueprint, validator, &self.values)?;
        if left > 0 && (is_final || !self.values.is_empty()) {
            console.note(format_args!(
                "warning: `{}` has {} of its {} parameters, so this is not yet the script for the chain; --param gives the next",
                validator.title,
                self.values.len(),
                validator.parameters.len(),
            ));
        }
        Ok(())
    }
}

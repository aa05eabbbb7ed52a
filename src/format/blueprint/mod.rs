//! CIP-57 blueprints: the `plutus.json` files that describe a project's validators.

mod fit;
mod schema;

pub use fit::Misfit;
pub use schema::{Schema, Titles};

use super::{Error, PlutusVersion, Script, ScriptHash, decode_hex, read_text};
use schema::{argument, each, schema};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;

/// The validators of a project, and the schemas of their arguments.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Blueprint {
    /// The validators that have compiled code, in the file's order.
    pub validators: Vec<Validator>,
    /// The schemas that [`Schema::Reference`] names.
    pub definitions: BTreeMap<String, Schema>,
    /// The titles in each of `definitions`.
    pub definition_titles: BTreeMap<String, Titles>,
}

/// One validator of a [`Blueprint`]. If the file gives its hash, the code has that hash.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Validator {
    /// Such as `vesting.vesting.spend`.
    pub title: String,
    /// The compiled code.
    pub script: Script,
    /// The arguments that are applied before the script goes on chain.
    pub parameters: Vec<Schema>,
    /// The datum, if it takes one.
    pub datum: Option<Schema>,
    /// The redeemer, if the file describes it.
    pub redeemer: Option<Schema>,
    /// The titles of each of `parameters`.
    pub parameter_titles: Vec<Titles>,
    /// The titles of `datum`.
    pub datum_titles: Titles,
    /// The titles of `redeemer`.
    pub redeemer_titles: Titles,
    /// Whether a parameter is a builtin constant, such as an `#integer`, and not `Data`.
    pub(crate) takes_constant: bool,
}

impl Blueprint {
    /// Reads a blueprint file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::parse(&read_text(path)?).map_err(|error| error.within(path.display()))
    }

    /// Reads a blueprint's JSON.
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::from_json(&json(text)?)
    }

    pub(super) fn from_json(json: &Value) -> Result<Self, Error> {
        let missing = || Error::Content("a blueprint needs a list `validators`".into());
        let version = json["preamble"]["plutusVersion"].as_str().map(str::parse).transpose()?;
        let mut validators = Vec::new();
        for (index, entry) in json["validators"].as_array().ok_or_else(missing)?.iter().enumerate()
        {
            let title = entry["title"].as_str().map_or_else(|| index.to_string(), str::to_owned);
            if entry["compiledCode"].is_null() {
                continue;
            }
            let script = script(entry, version);
            let (parameters, parameter_titles) = each(&entry["parameters"], argument);
            let [(datum, datum_titles), (redeemer, redeemer_titles)] =
                ["datum", "redeemer"].map(|key| entry.get(key).map(argument).unzip());
            validators.push(Validator {
                script: script.map_err(|error| error.within(format!("validator `{title}`")))?,
                title,
                parameters,
                datum,
                redeemer,
                parameter_titles,
                datum_titles: datum_titles.unwrap_or_default(),
                redeemer_titles: redeemer_titles.unwrap_or_default(),
                takes_constant: (entry["parameters"].as_array().into_iter().flatten())
                    .any(|it| schema::is_builtin(it, &json["definitions"])),
            });
        }
        let definitions = json["definitions"].as_object().into_iter().flatten();
        let (definitions, definition_titles) = definitions
            .map(|(key, value)| {
                let (schema, titles) = schema(value);
                ((key.clone(), schema), (key.clone(), titles))
            })
            .unzip();
        Ok(Blueprint { validators, definitions, definition_titles })
    }

    /// The validator with this title. The title may be cut short at a dot, or left out, as long as
    /// all the validators that fit have the same code.
    pub fn validator(&self, title: Option<&str>) -> Result<&Validator, Error> {
        if let Some(exact) = self.validators.iter().find(|v| Some(v.title.as_str()) == title) {
            return Ok(exact);
        }
        let prefix = title.map_or_else(String::new, |title| format!("{title}."));
        let mut fitting = self.validators.iter().filter(|v| v.title.starts_with(&prefix));
        let problem = match (fitting.next(), title) {
            (Some(first), _) if fitting.all(|other| other.script == first.script) => {
                return Ok(first);
            }
            (Some(_), _) => "choose a validator by writing FILE#TITLE".to_owned(),
            (None, Some(title)) if !self.validators.is_empty() => {
                format!("there is no validator `{title}`")
            }
            (None, _) => return Err(Error::Content("no validator has compiled code".into())),
        };
        let titles: Vec<_> = self.validators.iter().map(|v| v.title.as_str()).collect();
        Err(Error::Content(format!("{problem}; the titles are {}", titles.join(", "))))
    }
}

pub(crate) fn json(text: &str) -> Result<Value, Error> {
    serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| Error::Content(format!("not valid JSON: {error}")))
}

fn script(entry: &Value, version: Option<PlutusVersion>) -> Result<Script, Error> {
    let not_text = || Error::Content("`compiledCode` is not a string".into());
    let bytes = decode_hex(entry["compiledCode"].as_str().ok_or_else(not_text)?)?;
    let mut script = Script::from_bytes_as(&bytes, version)?;
    let Some(declared) = entry["hash"].as_str() else { return Ok(script) };
    let declared: ScriptHash = declared.parse()?;
    // With no version in the preamble, the hash tells which it is.
    let candidates = version.as_ref().map_or(PlutusVersion::ALL, std::slice::from_ref);
    script.version = candidates.iter().copied().find(|&version| script.hash(version) == declared);
    if script.version.is_none() {
        let version = version.unwrap_or(PlutusVersion::V3);
        return Err(Error::Content(format!(
            "`hash` is {declared}, but as Plutus {version} the code has the hash {}; correct or remove `hash`",
            script.hash(version)
        )));
    }
    Ok(script)
}

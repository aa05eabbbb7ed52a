//! Files of cost parameters, as nodes and services write them.

use super::parameters::integer;
use super::{Budget, CostError, CostModel, Ledger};
use crate::format::{self, PlutusVersion};
use serde_json::Value as Json;
use std::path::Path;

/// Where each kind of file keeps a table of the languages' parameters: cardano-cli and the Alonzo
/// genesis, Ogmios, then Blockfrost and Koios. The first that is there is taken, since Blockfrost's
/// lists are the ledger's own and its names are a guess.
const TABLES: [&str; 4] = ["costModels", "plutusCostModels", "cost_models_raw", "cost_models"];

const PROTOCOLS: [&str; 4] =
    ["/protocolVersion/major", "/version/major", "/protocol_major_ver", "/protocol_major"];

/// A transaction's limits on CPU and on memory.
const LIMITS: [[&str; 2]; 5] = [
    ["/maxTxExecutionUnits/steps", "/maxTxExecutionUnits/memory"],
    ["/maxTxExUnits/exUnitsSteps", "/maxTxExUnits/exUnitsMem"],
    ["/maxExecutionUnitsPerTransaction/cpu", "/maxExecutionUnitsPerTransaction/memory"],
    ["/maxExecutionUnitsPerTransaction/steps", "/maxExecutionUnitsPerTransaction/memory"],
    ["/max_tx_ex_steps", "/max_tx_ex_mem"],
];

/// What files of cost parameters say. A file is JSON, and one of:
///
/// - the protocol parameters of cardano-cli, Blockfrost, Koios or Ogmios, or a genesis file;
/// - the ledger's list of numbers for one language;
/// - an object of the ledger's names, such as `"addInteger-cpu-arguments-slope"`, or the same
///   names as nested objects, as in upstream's cost model files.
///
/// The default has no file, and gives the standard parameters.
#[derive(Clone, Debug, Default)]
pub struct Parameters {
    /// Later ones override earlier ones.
    layers: Vec<Layer>,
    protocol: Option<u32>,
    transaction_limit: Option<Budget>,
}

#[derive(Clone, Debug)]
struct Layer {
    file: Option<String>,
    /// `None` if the file does not say, so that it counts for any.
    language: Option<PlutusVersion>,
    values: Json,
}

impl Parameters {
    /// Reads the text of one file.
    pub fn parse(text: &str) -> Result<Self, CostError> {
        let json = unwrapped(parse_json(text)?)?;
        let mut layers = Vec::new();
        let table = TABLES.iter().find_map(|&key| json.get(key).filter(|table| !table.is_null()));
        for table in table.into_iter().chain(json.pointer("/extraConfig/costModels")) {
            add_table(&mut layers, table)?;
        }
        // The genesis of an era after Alonzo has the language that the era adds.
        for &language in PlutusVersion::ALL {
            let values = json.get(format!("plutus{language:?}CostModel")).cloned();
            layers.extend(values.map(|values| Layer::new(Some(language), values)));
        }
        let protocol = number_at(&json, &PROTOCOLS)?;
        if layers.is_empty() && (table.is_some() || protocol.is_some()) {
            return Err(CostError::NoCostModels);
        }
        let [cpu, mem] = [0, 1].map(|at| number_at(&json, &LIMITS.map(|paths| paths[at])));
        let transaction_limit = cpu?.zip(mem?).map(|(cpu, mem)| Budget { cpu, mem });
        if layers.is_empty() {
            // A table of languages may stand alone.
            let keys = json.as_object().into_iter().flat_map(|fields| fields.keys());
            if keys.into_iter().any(|key| language_of(key).is_some()) {
                add_table(&mut layers, &json)?;
            } else {
                layers.push(Layer::new(None, json));
            }
        }
        Ok(Parameters { layers, protocol, transaction_limit })
    }

    /// Reads files, and [merges](Self::merge) them in order. Errors name the file.
    pub fn load<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>) -> Result<Self, CostError> {
        paths.into_iter().try_fold(Self::default(), |earlier, path| {
            let file = Some(path.as_ref().display().to_string());
            let mut parameters =
                Self::parse(&format::read_text(path)?).map_err(|error| error.within(&file))?;
            parameters.layers.iter_mut().for_each(|layer| layer.file.clone_from(&file));
            Ok(earlier.merge(parameters))
        })
    }

    /// These parameters, with what `later` says in place of what they say.
    #[must_use]
    pub fn merge(mut self, later: Parameters) -> Self {
        self.layers.extend(later.layers);
        self.protocol = later.protocol.or(self.protocol);
        self.transaction_limit = later.transaction_limit.or(self.transaction_limit);
        self
    }

    /// The major protocol version, if a file states it.
    pub fn protocol(&self) -> Option<u32> {
        self.protocol
    }

    /// What the scripts of one transaction may cost together, if a file states it.
    pub fn transaction_limit(&self) -> Option<Budget> {
        self.transaction_limit
    }

    /// The prices for a language at a protocol version, which need not be the one stated. What the
    /// ledger's own list leaves out is unaffordable, as on the ledger; what another object leaves
    /// out keeps its standard price.
    pub fn cost_model(&self, ledger: Ledger) -> Result<CostModel, CostError> {
        self.applied_to(ledger.cost_model())
    }

    /// A model with these parameters in place of its own. Lists and protocol parameters need one
    /// that knows its language, from [`Ledger::cost_model`].
    pub fn applied_to(&self, mut model: CostModel) -> Result<CostModel, CostError> {
        let language = model.ledger.map(Ledger::language);
        let fits = |layer: &&Layer| layer.language.is_none() || layer.language == language;
        if let (Some(last), None) = (self.layers.last(), self.layers.iter().find(fits)) {
            let error = language.map_or(CostError::NoLanguage, CostError::MissingLanguage);
            return Err(error.within(&last.file));
        }
        for Layer { file, language, values } in self.layers.iter().filter(fits) {
            model.set_all(values, language.is_some()).map_err(|error| error.within(file))?;
        }
        Ok(model)
    }
}

impl Layer {
    fn new(language: Option<PlutusVersion>, values: Json) -> Self {
        Layer { file: None, language, values }
    }
}

impl CostModel {
    /// This model with the parameters of a JSON text in place of its own, as
    /// [`Parameters::applied_to`] gives it. The variant stays, whatever protocol version the text
    /// states.
    pub fn with_parameters(&self, json: &str) -> Result<CostModel, CostError> {
        let language = self.ledger.map(Ledger::language);
        match (Parameters::parse(json), language) {
            (Err(CostError::NoCostModels), Some(it)) => Err(CostError::MissingLanguage(it)),
            (parameters, _) => parameters?.applied_to(self.clone()),
        }
    }
}

fn parse_json(text: &str) -> Result<Json, CostError> {
    serde_json::from_str(text.trim_start_matches('\u{feff}'))
        .map_err(|error| CostError::Syntax(error.to_string()))
}

/// Koios answers with a list of epochs, and Ogmios with a JSON-RPC response.
fn unwrapped(json: Json) -> Result<Json, CostError> {
    match json {
        Json::Array(mut epochs) if epochs.first().is_some_and(Json::is_object) => {
            match epochs.len() {
                1 => Ok(epochs.remove(0)),
                count => Err(CostError::SeveralEpochs(count)),
            }
        }
        Json::Object(ref fields) if fields.contains_key("error") => {
            let message = json.get("message").or(json.pointer("/error/message"));
            Err(CostError::Response(format!(
                "{:.200}",
                message.unwrap_or(&json["error"]).to_string()
            )))
        }
        Json::Object(mut fields) => Ok(fields.remove("result").unwrap_or(Json::Object(fields))),
        other => Ok(other),
    }
}

/// Languages that are not known here are passed over, as the ledger passes over them.
fn add_table(layers: &mut Vec<Layer>, table: &Json) -> Result<(), CostError> {
    // Koios has also given the table as a string of JSON.
    let decoded = table.as_str().map(parse_json).transpose()?;
    for (key, values) in decoded.as_ref().unwrap_or(table).as_object().into_iter().flatten() {
        let language = language_of(key).filter(|_| !values.is_null());
        layers.extend(language.map(|language| Layer::new(Some(language), values.clone())));
    }
    Ok(())
}

/// Reads `PlutusV3`, `PlutusScriptV3`, `plutusV3` or `plutus:v3`.
fn language_of(key: &str) -> Option<PlutusVersion> {
    key.replace(':', "").parse().ok()
}

/// The natural number at the first of these paths that is there.
fn number_at<T: TryFrom<i64>>(json: &Json, paths: &[&str]) -> Result<Option<T>, CostError> {
    let found = paths.iter().find_map(|path| Some((path, json.pointer(path)?)));
    let read = |(path, value): (&&str, &Json)| {
        let number = integer(value).filter(|&number| number >= 0);
        let bad = || CostError::NotANatural(path[1..].replace('/', "."));
        number.and_then(|number| number.try_into().ok()).ok_or_else(bad)
    };
    found.map(read).transpose()
}

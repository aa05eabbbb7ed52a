//! A user's own cost parameters.

use super::ledger::parameter_order;
use super::{CostModel, STEP_NAMES, Variant};
use crate::ast::Builtin;
use crate::format::PlutusVersion;
use serde_json::Value as Json;

/// Why a cost model could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum CostError {
    /// The language did not exist yet.
    #[error("{language} needs protocol version {first} or later, not {protocol}")]
    TooEarly { language: PlutusVersion, protocol: u32, first: u32 },
    /// The text is not JSON.
    #[error("the cost parameters are not JSON: {0}")]
    Syntax(String),
    /// The JSON is of another kind.
    #[error("expected an object or a list that holds cost parameters")]
    NoParameters,
    /// A list says nothing without a language.
    #[error("the order of the ledger's cost parameters depends on its language; choose one")]
    NoLanguage,
    /// Protocol parameters lack the chosen language.
    #[error("the protocol parameters have no cost model for {0}")]
    MissingLanguage(PlutusVersion),
    /// No parameter has this name.
    #[error("variant {variant} has no cost parameter `{name}`")]
    Unknown { name: String, variant: Variant },
    /// A parameter is not a number that the ledger could hold.
    #[error("cost parameter `{0}` is not a 64-bit integer")]
    NotAnInteger(String),
    /// A step would give budget back.
    #[error("cost parameter `{0}` is negative")]
    Negative(String),
    /// The file is for another variant.
    #[error("`{name}` is {found}, but in variant {variant} it is \"{expected}\"")]
    Formula { name: String, found: String, expected: &'static str, variant: Variant },
}

impl CostModel {
    /// This model with the parameters of a JSON text in place of its own. The text is one of:
    ///
    /// - an object of the ledger's names, such as `"addInteger-cpu-arguments-slope"`;
    /// - the same names as nested objects, as in upstream's cost model files;
    /// - the ledger's list of numbers, or protocol parameters with `costModels`. These need a
    ///   model from [`Ledger::cost_model`](super::Ledger::cost_model).
    ///
    /// A parameter that an object leaves out keeps its value. One that a short list leaves out
    /// is unaffordable, as on the ledger.
    pub fn with_parameters(&self, json: &str) -> Result<CostModel, CostError> {
        let json: Json = serde_json::from_str(json.trim_start_matches('\u{feff}'))
            .map_err(|error| CostError::Syntax(error.to_string()))?;
        let language = self.language.ok_or(CostError::NoLanguage);
        let mut model = self.clone();
        let given = match json.get("costModels") {
            Some(models) => {
                let language = language?;
                models
                    .get(format!("Plutus{language:?}"))
                    .ok_or(CostError::MissingLanguage(language))?
            }
            None => &json,
        };
        match given {
            Json::Array(list) if !list.is_empty() => model.set_in_order(list)?,
            Json::Object(fields) if !fields.is_empty() => {
                fields.iter().try_for_each(|(name, value)| model.set(name, value))?;
            }
            _ => return Err(CostError::NoParameters),
        }
        model.cache_unit_prices();
        Ok(model)
    }

    fn set_in_order(&mut self, list: &[Json]) -> Result<(), CostError> {
        let mut list = list.iter();
        for owner in parameter_order(self.language.ok_or(CostError::NoLanguage)?) {
            for (name, parameter) in self.parameters_of(owner) {
                *parameter = list.next().map_or(Ok(i64::MAX), |value| number(&name, value))?;
            }
        }
        Ok(())
    }

    fn set(&mut self, name: &str, value: &Json) -> Result<(), CostError> {
        if let Json::Object(fields) = value {
            return fields.iter().try_for_each(|(key, v)| self.set(&format!("{name}-{key}"), v));
        }
        let variant = self.variant;
        let owner = name.split('-').next().unwrap_or(name);
        if let Some(expected) = self.formula_type(owner, name) {
            if value == expected {
                return Ok(());
            }
            let (name, found) = (name.to_owned(), value.to_string());
            return Err(CostError::Formula { name, found, expected, variant });
        }
        let parameter = self.parameters_of(owner).into_iter().find(|(known, _)| known == name);
        let unknown = || CostError::Unknown { name: name.to_owned(), variant };
        *parameter.ok_or_else(unknown)?.1 = number(name, value)?;
        Ok(())
    }

    fn formula_type(&self, owner: &str, name: &str) -> Option<&'static str> {
        let [cpu, mem] = &self.formulas[Builtin::from_name(owner)? as usize];
        let cpu = cpu.upstream_types(&format!("{owner}-cpu"));
        let mut types = cpu.into_iter().chain(mem.upstream_types(&format!("{owner}-memory")));
        types.find(|(path, _)| path == name).map(|(_, kind)| kind)
    }

    /// The parameters of one builtin or kind of step, by name and in the ledger's order.
    fn parameters_of(&mut self, owner: &str) -> Vec<(String, &mut i64)> {
        if let Some(builtin) = Builtin::from_name(owner) {
            let [cpu, mem] = &mut self.formulas[builtin as usize];
            let mut parameters = cpu.parameters(&format!("{owner}-cpu"));
            parameters.extend(mem.parameters(&format!("{owner}-memory")));
            return parameters;
        }
        let kind = owner.strip_prefix("cek").and_then(|rest| rest.strip_suffix("Cost"));
        let cost = match STEP_NAMES.iter().position(|&name| Some(name) == kind) {
            Some(at) => &mut self.steps[at],
            None if kind == Some("Startup") => &mut self.startup,
            None => return Vec::new(),
        };
        vec![
            (format!("{owner}-exBudgetCPU"), &mut cost.cpu),
            (format!("{owner}-exBudgetMemory"), &mut cost.mem),
        ]
    }
}

fn number(name: &str, value: &Json) -> Result<i64, CostError> {
    match value.as_i64() {
        Some(..0) if name.starts_with("cek") => Err(CostError::Negative(name.to_owned())),
        Some(number) => Ok(number),
        None => Err(CostError::NotAnInteger(name.to_owned())),
    }
}

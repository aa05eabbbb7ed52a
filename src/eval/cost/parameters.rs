//! A user's own cost parameters.

use super::ledger::parameter_order;
use super::{CostError, CostModel, STEP_NAMES, StepKind};
use crate::ast::Builtin;
use serde_json::{Map, Value as Json};

/// The length of the ledger's first list, that of V1.
const SHORTEST_LIST: usize = 166;

/// The Alonzo genesis has these builtins under their first names.
const RENAMED: [(&str, &str); 2] =
    [("blake2b-", "blake2b_256-"), ("verifySignature-", "verifyEd25519Signature-")];

impl CostModel {
    /// `is_ledgers` says that the values were found under a language in protocol parameters.
    pub(super) fn set_all(&mut self, values: &Json, is_ledgers: bool) -> Result<(), CostError> {
        match values {
            Json::Array(list) if !list.is_empty() => self.set_in_order(list.iter())?,
            Json::Object(fields) if !fields.is_empty() => match numbered(fields) {
                Some(list) => self.set_in_order(list.into_iter())?,
                None => {
                    if is_ledgers && fields.len() >= SHORTEST_LIST {
                        self.set_in_order([].iter())?;
                    }
                    self.set_by_name(fields)?;
                }
            },
            _ => return Err(CostError::NoParameters),
        }
        // No script that this ledger admits takes these steps, and equal steps are counted faster.
        if self.ledger.is_some_and(|ledger| !ledger.has_sums()) && !self.prices_sums() {
            let step = self.steps[StepKind::Var as usize];
            self.steps[StepKind::Constr as usize..].fill(step);
        }
        self.cache_unit_prices();
        Ok(())
    }

    fn set_in_order<'j>(
        &mut self,
        mut list: impl Iterator<Item = &'j Json>,
    ) -> Result<(), CostError> {
        for owner in parameter_order(self.ledger.ok_or(CostError::NoLanguage)?.language()) {
            for (name, parameter) in self.parameters_of(owner) {
                *parameter = list.next().map_or(Ok(i64::MAX), |value| number(&name, value))?;
            }
        }
        Ok(())
    }

    fn set_by_name(&mut self, fields: &Map<String, Json>) -> Result<(), CostError> {
        let misnamed = self.misnamed(fields);
        fields.iter().try_for_each(|(name, value)| {
            let renamed = RENAMED
                .iter()
                .find_map(|(old, new)| Some(format!("{new}{}", name.strip_prefix(old)?)));
            let meant = misnamed.iter().find(|(given, _)| given == name).map(|(_, meant)| meant);
            self.set(meant.or(renamed.as_ref()).unwrap_or(name), value)
        })
    }

    /// Services label V3's list with names that give `remainderInteger` the memory minimum that
    /// `quotientInteger` has. Every name between the two is then one place early.
    fn misnamed(&mut self, fields: &Map<String, Json>) -> Vec<(String, String)> {
        let [missing, extra] = ["quotientInteger", "remainderInteger"]
            .map(|it| format!("{it}-memory-arguments-minimum"));
        let mut meant = Vec::new();
        for owner in ["quotientInteger", "remainderInteger"] {
            meant.extend(self.parameters_of(owner).into_iter().map(|(name, _)| name));
        }
        if meant.contains(&extra) || !fields.contains_key(&extra) || fields.contains_key(&missing) {
            return Vec::new();
        }
        let mut given = meant.clone();
        given.retain(|name| *name != missing);
        given.insert(given.len() - 1, extra);
        given.into_iter().zip(meant).collect()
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
    pub(super) fn parameters_of(&mut self, owner: &str) -> Vec<(String, &mut i64)> {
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

/// The values of an object whose keys are the positions of a list.
fn numbered(fields: &Map<String, Json>) -> Option<Vec<&Json>> {
    (0..fields.len()).map(|position| fields.get(&position.to_string())).collect()
}

fn number(name: &str, value: &Json) -> Result<i64, CostError> {
    match integer(value) {
        Some(..0) if name.starts_with("cek") => Err(CostError::Negative(name.to_owned())),
        Some(number) => Ok(number),
        None => Err(CostError::NotAnInteger(name.to_owned())),
    }
}

/// Services quote large numbers, and some tools write every number with a point.
pub(super) fn integer(value: &Json) -> Option<i64> {
    let is_exact = |number: &f64| number.fract() == 0.0 && number.abs() < (1u64 << 53) as f64;
    let whole = || value.as_f64().filter(is_exact).map(|number| number as i64);
    value.as_i64().or_else(|| value.as_str()?.parse().ok()).or_else(whole)
}

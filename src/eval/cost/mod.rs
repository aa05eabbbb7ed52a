//! Semantics variants and what they charge.

mod error;
mod file;
mod formula;
mod ledger;
mod parameters;
#[cfg(test)]
mod tests;

pub use error::CostError;
pub use file::Parameters;
pub(crate) use formula::Sizes;
pub use ledger::Ledger;

use crate::ast::Builtin;
use formula::Formula;
use serde::Serialize;
use std::fmt;
use std::sync::OnceLock;

/// An amount of the ledger's two resources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Budget {
    /// CPU units, nominally picoseconds.
    pub cpu: i64,
    /// Memory units, nominally words.
    pub mem: i64,
}

impl Budget {
    /// A budget that nothing exceeds.
    pub const UNLIMITED: Budget = Budget { cpu: i64::MAX, mem: i64::MAX };

    /// Whether neither amount has saturated, as one does when something has no price.
    pub fn is_finite(self) -> bool {
        self.cpu < i64::MAX && self.mem < i64::MAX
    }

    #[inline]
    pub(crate) fn plus(self, other: Budget) -> Budget {
        Budget { cpu: self.cpu.saturating_add(other.cpu), mem: self.mem.saturating_add(other.mem) }
    }

    #[inline]
    pub(crate) fn times(self, count: i64) -> Budget {
        Budget { cpu: self.cpu.saturating_mul(count), mem: self.mem.saturating_mul(count) }
    }

    #[inline]
    pub(crate) fn exceeds(self, limit: Budget) -> bool {
        self.cpu > limit.cpu || self.mem > limit.mem
    }
}

/// A version of the meaning and the cost formulas of the builtins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub enum Variant {
    /// Plutus V1 and V2 before protocol version 9.
    A,
    /// Plutus V1 and V2 in protocol versions 9 and 10.
    B,
    /// Plutus V3 in protocol versions 9 and 10.
    C,
    /// Plutus V1 and V2 from protocol version 11.
    D,
    /// Plutus V3 and later from protocol version 11.
    #[default]
    E,
}

impl Variant {
    /// Every variant, oldest first.
    pub const ALL: &[Variant] = &[Variant::A, Variant::B, Variant::C, Variant::D, Variant::E];

    /// Whether builtins refuse huge arguments, and text is measured in bytes.
    #[inline]
    pub(crate) fn is_bounded(self) -> bool {
        matches!(self, Variant::D | Variant::E)
    }

    /// Whether `consByteString` takes its integer modulo 256.
    pub(crate) fn wraps_bytes(self) -> bool {
        matches!(self, Variant::A | Variant::B | Variant::D)
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// The kinds of term that the machine charges a step for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StepKind {
    Var,
    Const,
    Lam,
    Delay,
    Force,
    Apply,
    Builtin,
    Constr,
    Case,
}

/// The ledger's names for the costs of steps, in the order of [`StepKind`].
const STEP_NAMES: [&str; 9] =
    ["Var", "Const", "Lam", "Delay", "Force", "Apply", "Builtin", "Constr", "Case"];

/// A semantics variant and its cost parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CostModel {
    pub(crate) variant: Variant,
    pub(crate) case_on_constants: bool,
    pub(crate) startup: Budget,
    pub(crate) steps: [Budget; STEP_NAMES.len()],
    /// Each builtin's price when every size is 1, which is most calls.
    unit_prices: [Budget; Builtin::ALL.len()],
    /// Each builtin's formulas for CPU and for memory.
    formulas: Box<[[Formula; 2]]>,
    /// Its language gives the order of a bare list of parameters.
    ledger: Option<Ledger>,
}

impl CostModel {
    /// The parameters that Plutus 1.68 ships for a variant.
    pub fn standard(variant: Variant) -> &'static CostModel {
        static MODELS: [OnceLock<CostModel>; Variant::ALL.len()] = [const { OnceLock::new() }; 5];
        MODELS[variant as usize].get_or_init(|| {
            Self::from_table(include_str!("standard.txt"), variant).expect("the table is tested")
        })
    }

    fn from_table(table: &str, variant: Variant) -> Option<CostModel> {
        let mut formulas = vec![None; Builtin::ALL.len()];
        let letter = variant.to_string();
        for line in table.lines().filter(|line| !line.starts_with('#')) {
            let (name, rest) = line.split_once(' ')?;
            let (variants, rest) = rest.split_once(' ')?;
            if variants.contains(&letter) {
                let (cpu, mem) = rest.split_once('|')?;
                formulas[Builtin::from_name(name)? as usize] =
                    Some([Formula::parse(cpu)?, Formula::parse(mem)?]);
            }
        }
        let step = Budget { cpu: if variant == Variant::A { 23_000 } else { 16_000 }, mem: 100 };
        let mut model = CostModel {
            variant,
            case_on_constants: true,
            startup: Budget { cpu: 100, mem: 100 },
            steps: [step; STEP_NAMES.len()],
            unit_prices: [Budget::default(); Builtin::ALL.len()],
            formulas: formulas.into_iter().collect::<Option<_>>()?,
            ledger: None,
        };
        model.cache_unit_prices();
        Some(model)
    }

    fn cache_unit_prices(&mut self) {
        for &builtin in Builtin::ALL {
            self.unit_prices[builtin as usize] = self.price(builtin, &[1; 4]);
        }
    }

    /// The semantics variant.
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// Whether a builtin can be paid for. One that is missing from the ledger's list cannot.
    pub fn prices(&self, builtin: Builtin) -> bool {
        self.unit_price(builtin).is_finite()
    }

    /// Whether `constr` and `case` can be paid for.
    pub fn prices_sums(&self) -> bool {
        self.steps[StepKind::Constr as usize..].iter().all(|step| step.is_finite())
    }

    #[inline]
    pub(crate) fn price(&self, builtin: Builtin, sizes: &Sizes) -> Budget {
        let [cpu, mem] = &self.formulas[builtin as usize];
        Budget { cpu: cpu.at(sizes), mem: mem.at(sizes) }
    }

    #[inline]
    pub(crate) fn unit_price(&self, builtin: Builtin) -> Budget {
        self.unit_prices[builtin as usize]
    }

    /// The cost of a step, if every kind of step costs the same.
    pub(crate) fn uniform_step(&self) -> Option<Budget> {
        self.steps.iter().all(|&step| step == self.steps[0]).then_some(self.steps[0])
    }
}

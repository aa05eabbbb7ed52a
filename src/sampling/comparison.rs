//! What a comparison found, and on how much evidence.

use crate::ambiguity::Ambiguity;
use crate::ast::DatatypeStyle;
use crate::sampling::{DividingCall, OnChain};
use serde::Serialize;

/// The answer of a [`Comparison`], ordered from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// No input told the programs apart, and on some both returned.
    Agree,
    /// No input told the programs apart, but on none did both return.
    Inconclusive,
    /// An input tells them apart, or the second is ill formed or of another type.
    Refuted,
}

/// The result of [`compare`](crate::testing::compare). Each pair in it is of the first program and then
/// the second.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The answer.
    pub verdict: Verdict,
    /// What was run.
    pub evidence: Evidence,
    /// The input that tells the programs apart.
    pub counterexample: Option<Counterexample>,
    /// Why the second program is ill scoped, ill typed or of another type than the first.
    pub defect: Option<String>,
    /// Why a difference does not count: a file may have been misread here. Only
    /// [`diff`](crate::testing::diff) and certification look for one.
    pub ambiguity: Option<Ambiguity>,
    /// What kept the comparison from saying more.
    pub note: Option<String>,
    /// The style in which one side encodes the other's datatypes.
    pub datatypes: Option<DatatypeStyle>,
    /// Under [`Observe::Chain`](crate::eval::Observe::Chain), how the scripts were called and what
    /// the calls reached.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chain: Option<OnChain>,
    /// Under [`Observe::Chain`](crate::eval::Observe::Chain), why the scripts need no samples to agree.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<Agreement>,
}

/// A reason for which two scripts accept the same calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Agreement {
    /// They differ at most in names.
    Identical,
    /// The kernel has checked a derivation, with no assumption.
    Derived,
}

/// How much the samples say.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evidence {
    /// How many different inputs were run.
    pub samples: usize,
    /// Those on which both sides returned the same result. Only these count as agreement.
    pub returned: usize,
    /// Those on which both sides failed.
    pub failed: usize,
    /// Those on which a side ran out of steps.
    pub exhausted: usize,
    /// Those that were ill typed by assumption, or led only to functions that could not be called.
    pub skipped: usize,
    /// The branches that ran.
    pub coverage: [Coverage; 2],
    /// The total cost of the samples that returned.
    pub cost: [Cost; 2],
    /// The number of term nodes.
    pub size: [usize; 2],
    /// Whether each of the [branches](crate::eval::Prepared::branches) ran.
    #[serde(skip)]
    pub(crate) reached: [Vec<bool>; 2],
}

/// A share of the bodies of a program's functions, delays and `case` branches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// How many ran.
    pub reached: usize,
    /// How many there are.
    pub branches: usize,
}

/// Execution units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Cost {
    /// Processor units.
    pub cpu: u64,
    /// Memory units.
    pub mem: u64,
}

/// An input on which two programs differ.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// What differs.
    pub difference: Difference,
    /// What each side was given, and what it did.
    pub runs: [Witness; 2],
    /// Under [`Observe::Chain`](crate::eval::Observe::Chain), the input as a transaction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call: Option<DividingCall>,
}

/// The way in which two runs differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Difference {
    /// Both return, but not the same value.
    Result,
    /// One fails and the other returns.
    Failure,
    /// They trace different messages.
    Logs,
    /// One ends, and the other did not in far more steps.
    SuspectedNonTermination,
}

/// One side's run on a counterexample. Terms are in the readable syntax.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Witness {
    /// The arguments. The two sides' differ only in how datatypes are represented.
    pub arguments: Vec<String>,
    /// A function that was applied to the result, to look further into it.
    pub then: Option<String>,
    /// How the run ended.
    pub outcome: Outcome,
    /// The messages that it traced.
    pub logs: Vec<String>,
    /// The words of the `assay eval` command that repeats the run. It holds the text of a program
    /// that has no file. There are none if a word would be too long for a command line.
    pub replay: Vec<String>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Outcome {
    /// With this value.
    Returned(String),
    /// With a failure, for this reason.
    Failed(String),
    /// It had not ended within the allowance for this many steps.
    Exhausted(u64),
}

impl Comparison {
    /// This comparison, given a reason for which samples that agree do not settle it.
    pub(crate) fn doubted(self, reason: String) -> Self {
        Comparison { verdict: self.verdict.max(Verdict::Inconclusive), note: Some(reason), ..self }
    }

    pub(crate) fn unevaluated(size: [usize; 2]) -> Self {
        Comparison {
            verdict: Verdict::Inconclusive,
            evidence: Evidence { size, ..Evidence::default() },
            counterexample: None,
            defect: None,
            ambiguity: None,
            note: None,
            datatypes: None,
            chain: None,
            proof: None,
        }
    }
}

impl Coverage {
    pub(crate) fn of(reached: &[bool]) -> Self {
        Coverage { reached: reached.iter().filter(|&&it| it).count(), branches: reached.len() }
    }
}

impl Evidence {
    pub(crate) fn add_returned(&mut self, cost: [Cost; 2]) {
        self.returned += 1;
        for (total, cost) in self.cost.iter_mut().zip(cost) {
            total.cpu = total.cpu.saturating_add(cost.cpu);
            total.mem = total.mem.saturating_add(cost.mem);
        }
    }

    /// By how many percent the second program costs more than the first, in processor or memory
    /// units, whichever grew more. It is unknown unless a sample returned.
    pub fn cost_growth(&self) -> Option<f64> {
        self.cost_changes().map(|[cpu, mem]| cpu.max(mem))
    }

    /// The changes in processor and in memory units, in percent.
    pub(crate) fn cost_changes(&self) -> Option<[f64; 2]> {
        let [before, after] = self.cost;
        Some([growth(before.cpu, after.cpu)?, growth(before.mem, after.mem)?])
    }
}

/// The change in percent.
fn growth(before: u64, after: u64) -> Option<f64> {
    (before > 0).then(|| (after as f64 - before as f64) * 100.0 / before as f64)
}

//! What the checks found.

use super::{Assumption, Domain, Mismatch, Proof};
use crate::ambiguity::Ambiguity;
use crate::ast::{DatatypeStyle, Pass, Place};
use crate::display::Vocabulary;
use crate::eval::Observe;
use crate::format::PlutusVersion;
use crate::kernel::{Bases, Basis, Inputs};
use crate::ledger::Needs;
use crate::testing::Comparison;
use serde::{Serialize, Serializer};
use std::sync::Arc;

/// The answer for a step or a trace. Later variants are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// The kernel checked a derivation, types are kept, and no sample diverged.
    Certified,
    /// There is neither a derivation nor a counterexample.
    Unproven,
    /// An input diverges, or `after` is ill scoped, ill typed or of another type.
    Refuted,
}

/// The result of the search for a derivation.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "status", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Relation {
    /// The kernel checked one.
    Proved(Proof),
    /// None was found.
    Unproven(Box<Mismatch>),
    /// One of the programs is not well formed.
    Unchecked,
}

/// The result of checking scopes and types.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "status", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Types {
    /// Both programs have the same type.
    #[non_exhaustive]
    Kept {
        /// The encoding that the datatypes in the type went through, if any.
        encoding: Option<DatatypeStyle>,
        /// Whether another type stands in for a datatype.
        replaces_datatype: bool,
    },
    /// One of the programs has no types. Both are well formed.
    Untyped,
    /// `after` is ill scoped, ill typed or of another type.
    #[non_exhaustive]
    Broken {
        /// The place and cause.
        message: String,
    },
    /// The type checker met one of its limits, `before` is not well formed, or a type error may be
    /// due to an ambiguous file.
    #[non_exhaustive]
    Unchecked {
        /// The cause.
        message: String,
    },
}

/// Other settings under which an unproven step has a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Remedy {
    /// Whether it needs [`Pass::Auto`] for its label.
    pub auto: bool,
    /// Whether it needs [`Observe::Outcome`].
    pub outcome: bool,
    /// The assumption that it needs.
    pub assume: Option<Assumption>,
}

/// The three checks of one step. It prints as a short report.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The passes that the step is labelled with.
    #[serde(rename = "pass", serialize_with = "as_label")]
    pub passes: Vec<Pass>,
    /// The answer.
    pub verdict: Verdict,
    /// The derivation, or where search stopped.
    pub relation: Relation,
    /// Whether types were kept.
    pub types: Types,
    /// The comparison on sampled inputs, if it was run.
    pub evaluation: Option<Comparison>,
    /// Why no derivation can certify the step for the ledger in question.
    pub obstacle: Option<String>,
    /// For an unproven step, settings that would certify it.
    pub remedy: Option<Remedy>,
    /// For a step that is not certified, where its files hide one name behind another. A printer
    /// that drops uniques may have changed the program there.
    pub shadowed: Vec<Place>,
    /// Where a file does not say which program its printer meant. A step that is certified is so
    /// as the file was read, and one that is unproven may be so for this reason.
    pub ambiguity: Option<Ambiguity>,
    /// What was known of the inputs of `before` and of `after`.
    #[serde(skip)]
    pub(crate) inputs: [Inputs; 2],
    /// What the script's arguments are called, if the ledger's calls are observed.
    #[serde(skip)]
    pub(crate) vocabulary: Option<Arc<Vocabulary>>,
}

pub(crate) fn label(passes: &[Pass]) -> String {
    passes.iter().map(|pass| pass.name()).collect::<Vec<_>>().join(",")
}

fn as_label<S: Serializer>(passes: &[Pass], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&label(passes))
}

impl Step {
    /// A step whose input is not well formed.
    pub(super) fn unchecked(passes: &[Pass]) -> Step {
        Step {
            passes: passes.to_vec(),
            verdict: Verdict::Unproven,
            relation: Relation::Unchecked,
            types: Types::Unchecked { message: "the step's input is not well formed".into() },
            evaluation: None,
            obstacle: None,
            remedy: None,
            shadowed: Vec::new(),
            ambiguity: None,
            inputs: Default::default(),
            vocabulary: None,
        }
    }

    /// The kernel's proof, if there is one.
    pub fn proof(&self) -> Option<&Proof> {
        match &self.relation {
            Relation::Proved(proof) => Some(proof),
            _ => None,
        }
    }
}

/// The checks of every step of a trace. It prints as a table, then what went wrong.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The worst verdict of any step.
    pub verdict: Verdict,
    /// What was to be preserved.
    pub observe: Observe,
    /// Whether Coq's theorem covers the steps, if all are certified.
    #[serde(flatten)]
    pub basis: Option<Basis>,
    /// The assumptions that any derivation used.
    pub assumptions: Vec<Assumption>,
    /// The calls that the proofs are about, if one holds only for those that the ledger makes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calls: Option<Domain>,
    /// The ledger language, if a file or the options name one.
    pub plutus: Option<PlutusVersion>,
    /// What the last program asks of a ledger, if it is UPLC and no step is refuted.
    pub needs: Option<Needs>,
    /// The steps, in order.
    pub steps: Vec<Step>,
}

impl Report {
    /// A trace with no step shows nothing, so it is unproven.
    pub(super) fn new(steps: Vec<Step>, observe: Observe) -> Report {
        let verdict = steps.iter().map(|step| step.verdict).max().unwrap_or(Verdict::Unproven);
        let mut assumptions: Vec<_> =
            steps.iter().filter_map(Step::proof).flat_map(Proof::assumptions).copied().collect();
        assumptions.sort();
        assumptions.dedup();
        let domains = steps.iter().filter_map(|step| step.proof()?.domain());
        let calls = domains.max_by_key(|it| it.assumes_schemas()).cloned();
        let mut bases = Bases::default();
        steps.iter().filter_map(Step::proof).for_each(|proof| bases.add(proof));
        let basis = (verdict == Verdict::Certified).then(|| bases.total());
        Report { verdict, observe, basis, assumptions, calls, plutus: None, needs: None, steps }
    }
}

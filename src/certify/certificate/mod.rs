//! Certificates: a trace with its derivations, which anyone can re-check without search.
//!
//! `docs/certificates.md` describes the file.

mod coverage;
mod ends;
mod file;
#[cfg(test)]
mod forgeries;
mod links;
mod migrate;
#[cfg(test)]
mod tests;
mod verify;

pub use ends::Ends;
pub use file::Unreadable;
pub use verify::{Established, Invalid};

use super::{Report, Trace, Verdict};
use crate::ast::{AnyTerm, Program};
use crate::format::{self, Encoding, Script};
use crate::kernel::Evidence;
use crate::kernel::simulate::{Domain, Simulation};
use file::{Contents, Sampled, Stored, StoredLanguage, StoredSimulation, StoredStep};

/// A claim that a script means what its source does, with the evidence. Reading one checks nothing;
/// [`Certificate::verify`] does.
#[derive(Clone, Debug)]
pub struct Certificate(Contents);

/// Why a trace gets no certificate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NoCertificate {
    /// A step is not certified.
    #[error("the trace is {0}, so it gets no certificate")]
    Verdict(Verdict),
    /// A program cannot be written down.
    #[error(transparent)]
    Program(#[from] format::Error),
    /// The steps do not add up, or the report is of another trace.
    #[error("the certificate would be invalid: {0}")]
    Invalid(#[from] Invalid),
}

impl Certificate {
    /// The certificate of a trace, from the report of [`super::trace`] on it.
    ///
    /// # Errors
    ///
    /// Unless every step is certified, and the result passes [`Certificate::verify`].
    pub fn new(trace: &Trace<'_>, report: &Report) -> Result<Self, NoCertificate> {
        let steps = stored_steps(report)?;
        let programs = trace.programs().map(store).collect::<Result<Vec<_>, _>>()?;
        let plutus = report.plutus.or(report.calls.as_ref().map(Domain::plutus));
        let is_simulated = steps.iter().any(|step| step.simulation.is_some());
        let script = trace.programs().last().and_then(|last| Script::of(last).ok());
        let certificate = Certificate(Contents {
            format: file::FORMAT.to_owned(),
            version: if is_simulated { file::VERSION } else { file::FIRST_VERSION },
            observe: if report.calls.is_some() {
                report.observe
            } else {
                report.observe.for_derivations()
            },
            assumptions: report.assumptions.clone(),
            source_hash: programs.first().map(Stored::hash).unwrap_or_default(),
            plutus,
            script_hashes: verify::admitted_hashes(script.as_ref(), plutus),
            programs,
            steps,
        });
        certificate.establish(|_, _| {})?;
        Ok(certificate)
    }
}

fn stored_steps(report: &Report) -> Result<Vec<StoredStep>, NoCertificate> {
    if report.verdict != Verdict::Certified {
        return Err(NoCertificate::Verdict(report.verdict));
    }
    let proofs = report.steps.iter().filter_map(|step| Some((step, step.proof()?)));
    let steps = proofs.map(|(step, proof)| {
        let (links, simulation) = match proof.evidence().clone() {
            Evidence::Derivation(derivation) => (links::write(&derivation.links), None),
            Evidence::Simulation(Simulation { domain, small_values, sorts, moves, .. }) => (
                String::new(),
                Some(StoredSimulation { calls: domain, small_values, sorts, moves }),
            ),
        };
        StoredStep {
            pass: super::label(&step.passes),
            datatypes: proof.datatypes(),
            links,
            simulation,
            sampled: step.evaluation.as_ref().map(|comparison| Sampled::of(&comparison.evidence)),
        }
    });
    Ok(steps.collect())
}

fn store(program: &Program<'_>) -> Result<Stored, format::Error> {
    let language = match program.term {
        AnyTerm::Typed(_) => StoredLanguage::Pir,
        AnyTerm::Untyped(_) => StoredLanguage::Uplc,
    };
    let text = String::from_utf8_lossy(&format::write(program, Encoding::Classic)?).into_owned();
    Ok(Stored { language, text })
}

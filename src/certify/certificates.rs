//! What can be done with a certificate: make one of a report, verify it, and export it.

mod one_style;

use super::{Report, Trace, Verdict};
use crate::certificate::file::{self, Contents, Sampled, Stored, StoredSimulation, StoredStep};
use crate::certificate::{Certificate, Ends, Established, Invalid, links, store, verify};
use crate::coq::{CoqExport, NoExport};
use crate::format::{self, Script};
use crate::kernel::simulate::{Domain, Simulation};
use crate::kernel::{Basis, Evidence, Proof};
use crate::sampling;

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
    /// The certificate of a trace, from the report of [`certify::trace`](super::trace()) on it.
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

    /// Checks every step, everything that the certificate states, and the given ends.
    ///
    /// # Errors
    ///
    /// At the first thing that does not hold.
    pub fn verify(&self, ends: &Ends<'_>) -> Result<Established, Invalid> {
        let (established, renewed_from) = self.or_migrated(|it| {
            let established = it.establish(|_, _| {})?;
            let restated =
                if established.basis == Basis::ArguedStyles { it.in_one_style()? } else { None };
            restated.map_or(Ok(established), |it| it.establish(|_, _| {}))
        })?;
        self.tie(ends, Established { renewed_from, ..established })
    }

    /// Verifies the certificate, and states it as a theorem of Coq.
    ///
    /// # Errors
    ///
    /// If it is invalid.
    pub fn to_coq(&self) -> Result<CoqExport, NoExport> {
        self.to_coq_with(&Ends::default())
    }

    /// The same, once the ends are checked. The theorem is about the script as they give it: with
    /// its parameters applied, and with its own bytes.
    ///
    /// # Errors
    ///
    /// If it is invalid, or has other ends.
    pub fn to_coq_with(&self, ends: &Ends<'_>) -> Result<CoqExport, NoExport> {
        let export = |it: &Certificate| it.in_one_style()?.as_ref().unwrap_or(it).export(ends);
        Ok(self.or_migrated(export)?.0)
    }
}

pub(super) fn stored_steps(report: &Report) -> Result<Vec<StoredStep>, NoCertificate> {
    if report.verdict != Verdict::Certified {
        return Err(NoCertificate::Verdict(report.verdict));
    }
    let proofs = report.steps.iter().filter_map(|step| Some((step, step.proof()?)));
    let steps = proofs.map(|(step, proof)| {
        let (links, simulation) = stored_evidence(proof);
        StoredStep {
            pass: super::label(&step.passes),
            datatypes: proof.datatypes(),
            links,
            simulation,
            sampled: step.evaluation.as_ref().map(|comparison| sampled(&comparison.evidence)),
        }
    });
    Ok(steps.collect())
}

/// The links, or the simulation in their place.
fn stored_evidence(proof: &Proof) -> (String, Option<StoredSimulation>) {
    match proof.evidence().clone() {
        Evidence::Derivation(derivation) => (links::write(&derivation.links), None),
        Evidence::Simulation(Simulation { domain, small_values, sorts, moves, .. }) => {
            (String::new(), Some(StoredSimulation { calls: domain, small_values, sorts, moves }))
        }
    }
}

fn sampled(evidence: &sampling::Evidence) -> Sampled {
    let sampling::Evidence { samples, returned, failed, exhausted, .. } = *evidence;
    Sampled { samples, returned, failed, exhausted }
}

//! Restates a certificate with every step in one style of datatype.
//!
//! The kernel lets steps differ in style where a well-typed program cannot tell. Coq has no types,
//! so there the steps compose only if they agree. Nothing here is trusted, since the result is
//! verified like any other certificate.

use super::stored_evidence;
use crate::ast::{DatatypeStyle, Pass};
use crate::certificate::{Certificate, Invalid};
use crate::kernel::simulate::Simulation;
use crate::kernel::{Basis, Claim, Evidence, Proof};
use crate::search::simulate::Grounds;
use crate::search::{self, simulate};

impl Certificate {
    /// `None` if its steps agree already, or search finds no style in which they all hold.
    pub(super) fn in_one_style(&self) -> Result<Option<Certificate>, Invalid> {
        let steps = &self.0.steps;
        if steps.windows(2).all(|pair| pair[0].datatypes == pair[1].datatypes) {
            return Ok(None);
        }
        // Search tries sums of products first, so a step in the other style has need of it.
        for style in [DatatypeStyle::Scott, DatatypeStyle::SumsOfProducts] {
            let (mut restated, mut position, mut found) = (self.0.clone(), 0, true);
            self.establish(|claim, proof| {
                let step = &mut restated.steps[position];
                position += 1;
                if found && step.datatypes != style && proof.involved_style().is_some() {
                    let passes: Vec<_> = step.pass.split(',').flat_map(str::parse).collect();
                    match prove_again(claim, proof, &passes, style) {
                        Some(proof) => (step.links, step.simulation) = stored_evidence(&proof),
                        None => found = false,
                    }
                }
                step.datatypes = style;
            })?;
            let restated = Certificate(restated);
            if found && restated.establish(|_, _| {}).is_ok() {
                return Ok(Some(restated));
            }
        }
        Ok(None)
    }
}

fn prove_again(
    claim: &Claim<'_, '_>,
    proof: &Proof,
    passes: &[Pass],
    style: DatatypeStyle,
) -> Option<Proof> {
    match proof.evidence() {
        Evidence::Derivation(_) => {
            let claim = &Claim { only_proved: proof.basis() == Basis::Theorem, ..*claim };
            [passes, &[Pass::Auto]].iter().find_map(|it| search::prove(claim, it, &[style]).ok())
        }
        Evidence::Simulation(Simulation { domain, small_values, .. }) => {
            let grounds = Grounds { domain: domain.as_ref(), small_values: *small_values };
            simulate::prove(claim, grounds, &[style]).ok()
        }
    }
}

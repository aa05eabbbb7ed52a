//! Renews derivations that the kernel refuses, and that version 1 certificates may hold.
//!
//! They trust a type after the inputs may have stopped having it, or give a recursive group another
//! meaning than the Plutus compiler does. Some of them are false, so search looks for others
//! between the same programs. Nothing here is trusted, since the
//! result is verified like any other certificate.

use super::certificates::stored_steps;
use crate::ast::groups::Survey;
use crate::ast::{Arena, Pass, Program};
use crate::certificate::file::StoredStep;
use crate::certificate::verify::parse;
use crate::certificate::{Certificate, Invalid, links};
use crate::certify::{self, Options, Trace};
use crate::kernel::{Inputs, Subject};
use crate::testing::Sampling;

impl Certificate {
    /// Runs a check. If that refuses a step, runs it on the renewed certificate, if there is one,
    /// and also gives the first step that was renewed, counted from 1.
    pub(super) fn or_migrated<T>(
        &self,
        check: impl Fn(&Certificate) -> Result<T, Invalid>,
    ) -> Result<(T, Option<usize>), Invalid> {
        check(self).map(|checked| (checked, None)).or_else(|refusal| {
            let renewed = self.renewed(&refusal);
            renewed.and_then(|(it, first)| Some((check(&it).ok()?, Some(first + 1)))).ok_or(refusal)
        })
    }

    /// The new certificate, and how many steps kept their derivations.
    fn renewed(&self, refusal: &Invalid) -> Option<(Certificate, usize)> {
        let reached = match *refusal {
            Invalid::Step(number, _) => number,
            Invalid::MixedStyles => self.0.steps.len(),
            _ => return None,
        };
        let (arena, steps) = (Arena::new(), &self.0.steps);
        let programs = self.0.programs.iter().enumerate();
        let programs: Vec<_> =
            programs.map(|(number, it)| parse(&arena, number, it).ok()).collect::<Option<_>>()?;
        let first = first_to_lose_inputs(&arena, &programs, &steps[..reached]).or_else(|| {
            programs[reached - 1..=reached].iter().any(has_delicate_group).then_some(reached - 1)
        })?;
        steps.iter().try_for_each(|step| links::read(&step.links).ok().map(drop))?;

        let (observe, assumptions) = (self.0.observe, self.0.assumptions.clone());
        let sampling = Sampling { samples: 0, ..Sampling::default() };
        let options = Options { observe, assumptions, sampling, ..Options::default() };
        let labelled = |step: &StoredStep| step.pass.split(',').flat_map(str::parse).collect();
        let ways: [fn(&StoredStep) -> Vec<Pass>; 2] = [labelled, |_| vec![Pass::Auto]];
        ways.into_iter().find_map(|passes| {
            let mut trace = Trace::new(programs[first]);
            for (step, &program) in steps[first..].iter().zip(&programs[first + 1..]) {
                trace.push(&passes(step), program);
            }
            let report = certify::trace(&trace, &options).ok()?;
            let mut renewed = self.0.clone();
            renewed.steps.splice(first.., stored_steps(&report).ok()?);
            renewed.assumptions.retain(|it| report.assumptions.contains(it));
            Some((Certificate(renewed), first))
        })
    }
}

/// Whether a recursive group has two lowerings, or a function that is not a lambda.
fn has_delicate_group(program: &Program<'_>) -> bool {
    let groups = Survey::of(program.term);
    groups.is_disputed || groups.reruns > 0
}

fn first_to_lose_inputs<'a>(
    arena: &'a Arena,
    programs: &[Program<'a>],
    steps: &[StoredStep],
) -> Option<usize> {
    let mut before = Subject::new(arena, &programs[0]).ok()?;
    for (position, (step, program)) in steps.iter().zip(&programs[1..]).enumerate() {
        let mut after = Subject::new(arena, program).ok()?;
        after.follow(arena, &before, Some(step.datatypes)).ok()?;
        if after.inputs() == Inputs::Unknown {
            return Some(position);
        }
        before = after;
    }
    None
}

#[cfg(test)]
mod tests {
    use crate::certify::{Certificate, Ends, Invalid};

    /// It moves `unIData d` into one of two functions that call each other, where it never runs.
    #[test]
    fn a_false_certificate_about_a_recursive_group_is_invalid() {
        let bytes = include_bytes!("../../tests/fixtures/version-1-lost-check.cert");
        let verified = Certificate::from_bytes(bytes).unwrap().verify(&Ends::default());
        assert!(matches!(verified, Err(Invalid::Step(1, _))), "{verified:?}");
    }

    /// It splits a group of two integers, and has links only for the split lowering.
    #[test]
    fn a_true_one_is_renewed() {
        let bytes = include_bytes!("../../tests/fixtures/version-1-split.cert");
        let certificate = Certificate::from_bytes(bytes).unwrap();
        assert_eq!(certificate.verify(&Ends::default()).unwrap().renewed_from, Some(1));
        assert_eq!(certificate.to_coq().unwrap().steps(), 1);
    }
}

//! Renews derivations that trust a matcher after a datatype was replaced.
//!
//! Version 1 certificates may hold such derivations, which the kernel refuses: some of them are
//! false. Search looks for others between the same programs. Nothing here is trusted, since the
//! result is verified like any other certificate.

use super::file::Contents;
use super::verify::parse;
use super::{Certificate, Invalid, stored_steps};
use crate::ast::{Arena, Pass};
use crate::certify::{self, Options, Trace};
use crate::kernel::Subject;
use crate::testing::Sampling;

impl Certificate {
    /// Runs a check. If that refuses a step, runs it on the renewed certificate, if there is one.
    pub(in crate::certify) fn or_migrated<T>(
        &self,
        check: impl Fn(&Certificate) -> Result<T, Invalid>,
    ) -> Result<T, Invalid> {
        check(self).or_else(|refusal| {
            let renewable = matches!(refusal, Invalid::Step(..) | Invalid::MixedStyles);
            let renewed = renewable.then(|| self.renewed()).flatten();
            renewed.and_then(|renewed| check(&renewed).ok()).ok_or(refusal)
        })
    }

    /// The steps before the first replacement keep their derivations.
    fn renewed(&self) -> Option<Certificate> {
        let (arena, Contents { programs, steps, observe, assumptions, .. }) =
            (Arena::new(), &self.0);
        let mut trace = Trace::new(parse(&arena, 0, &programs[0]).ok()?);
        for (number, step) in (1..).zip(steps) {
            let passes: Vec<Pass> = step.pass.split(',').flat_map(str::parse).collect();
            trace.push(&passes, parse(&arena, number, &programs[number]).ok()?);
        }
        let replaces = |(before, _, after)| {
            let before = Subject::new(&arena, before).ok()?;
            Some(Subject::new(&arena, after).ok()?.follow(&arena, &before, None).ok()??.replaces)
        };
        let first = trace.pairs().position(|pair| replaces(pair) == Some(true))?;
        let sampling = Sampling { samples: 0, ..Sampling::default() };
        let options = Options { observe: *observe, assumptions: assumptions.clone(), sampling };
        let report = certify::trace(&trace, &options).ok()?;
        let mut renewed = self.0.clone();
        renewed.steps.splice(first.., stored_steps(&report).ok()?.drain(first..));
        renewed.assumptions = report.assumptions;
        Some(Certificate(renewed))
    }
}

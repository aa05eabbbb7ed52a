//! A side that seems to loop may be only slow. A proof settles that, where no run can.

use super::{Comparison, Difference, Sampling, try_compare};
use crate::ast::{Arena, Pass, Program};
use crate::kernel::{Claim, Subject};
use crate::{search, types};

impl Comparison {
    /// Whether all that tells the programs apart is that one had not ended yet.
    pub(crate) fn is_suspicion(&self) -> bool {
        let difference = self.counterexample.as_ref().map(|example| example.difference);
        difference == Some(Difference::SuspectedNonTermination)
    }
}

/// [`try_compare`], but a suspicion of looping is dropped if the programs are proved alike with no
/// assumption. The search for other differences then goes on.
///
/// `try_compare` itself never asks the kernel, so that it can be used to test the kernel.
pub(crate) fn compare_with_appeal(
    before: &Program<'_>,
    after: &Program<'_>,
    passes: &[Pass],
    sampling: &Sampling,
) -> Result<Comparison, types::Error> {
    let comparison = try_compare(before, after, sampling)?;
    if !comparison.is_suspicion() {
        return Ok(comparison);
    }
    let arena = Arena::new();
    let (first, mut second) = (Subject::new(&arena, before)?, Subject::new(&arena, after)?);
    let encoding = second.follow(&arena, &first, sampling.datatypes)?.and_then(|it| it.encoding);
    let claim =
        Claim { subjects: [&first, &second], observe: sampling.observe, assume_well_typed: false };
    let proves = |passes: &[Pass]| {
        let style = encoding.or(sampling.datatypes);
        let styles = style.map_or_else(|| search::styles(&claim, passes), |style| vec![style]);
        !passes.is_empty() && search::prove(&claim, passes, &styles).is_ok()
    };
    if proves(&[Pass::Auto]) || passes != [Pass::Auto] && proves(passes) {
        try_compare(before, after, &Sampling { end_alike: true, ..sampling.clone() })
    } else {
        Ok(comparison)
    }
}

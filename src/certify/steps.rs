//! Checks the steps of a trace so that they add up to a claim about its two ends.

use super::checks::{self, Context, Related};
use super::proving::LedgerCalls;
use super::{Basis, IllFormed, Options, Step, Trace};
use crate::ast::{DatatypeStyle, Pass, Program};
use crate::kernel::Inputs;
use rayon::prelude::*;

type Pair<'t, 'a> = (&'t Program<'a>, &'t [Pass], &'t Program<'a>);

/// `None` for a step whose input is not well formed. The step that made it has been blamed for that.
type Relations<'c> = Vec<Option<Related<'c>>>;

/// Settles every step's relation first, so that each is sampled once.
pub(super) fn check(trace: &Trace<'_>, options: &Options) -> Result<Vec<Step>, IllFormed> {
    let pairs: Vec<_> = trace.pairs().collect();
    let ends = pairs.first().zip(pairs.last());
    let calls = ends.map(|(first, last)| LedgerCalls::new([first.0, last.2]));
    let domain = || calls.as_ref()?.domain(options);
    let progress = &options.sampling.progress;
    progress.expect_pairs(pairs.len());
    let context = Context::first(&domain);
    let mut relations = in_one_style(&pairs, context, options)?;
    restate_in_one_style(&mut relations, &pairs, options);
    let relations = relations.into_par_iter();
    let steps = relations.zip(&pairs).map(|(related, &(before, passes, after))| match related {
        Some(related) => related.finish([before, after], options),
        None => Step::unchecked(passes),
    });
    Ok(steps.inspect(|_| progress.add_pair()).collect())
}

/// Steps that hold in different styles of datatype say nothing together.
fn in_one_style<'c>(
    pairs: &[Pair<'_, '_>],
    context: Context<'c>,
    options: &Options,
) -> Result<Relations<'c>, IllFormed> {
    let free = relate_all(pairs, context, options)?;
    let styles: Vec<_> =
        free.iter().flatten().filter_map(|it| it.step.proof()?.required_style()).collect();
    let Some(&[first, other]) = styles.windows(2).find(|pair| pair[0] != pair[1]) else {
        return Ok(free);
    };
    let in_style = |style| relate_all(pairs, Context { style: Some(style), ..context }, options);
    let is_proved = |all: &Relations<'_>| {
        all.iter().all(|it| it.as_ref().is_some_and(|it| it.step.proof().is_some()))
    };
    let relations = in_style(first)?;
    if is_proved(&relations) {
        return Ok(relations);
    }
    Ok(Some(in_style(other)?).filter(is_proved).unwrap_or(relations))
}

/// Coq has no types, so its theorem needs one style even where a well-typed program cannot tell.
fn restate_in_one_style(relations: &mut Relations<'_>, pairs: &[Pair<'_, '_>], options: &Options) {
    let style_of = |it: &Option<Related<'_>>| it.as_ref()?.step.proof()?.involved_style();
    // Search tries sums of products first, so a step in the other style has need of it.
    if !relations.iter().any(|it| style_of(it) == Some(DatatypeStyle::Scott)) {
        return;
    }
    relations.par_iter_mut().zip(pairs).for_each(|(related, &(before, _, after))| {
        let other =
            related.as_ref().filter(|_| style_of(related) == Some(DatatypeStyle::SumsOfProducts));
        let restated =
            other.and_then(|it| it.in_style([before, after], DatatypeStyle::Scott, options));
        let basis = |it: &Option<Related<'_>>| Some(it.as_ref()?.step.proof()?.basis());
        if restated.is_some()
            && (options.require_theorem || basis(&restated) == Some(Basis::Theorem))
        {
            *related = restated;
        }
    });
}

fn relate_all<'c>(
    pairs: &[Pair<'_, '_>],
    context: Context<'c>,
    options: &Options,
) -> Result<Relations<'c>, IllFormed> {
    let relate_from = |start: usize, inputs: Inputs| -> Result<Relations<'c>, IllFormed> {
        let relate =
            |(position, &(before, passes, after)): (usize, &Pair<'_, '_>)| match checks::relate(
                [before, after],
                passes,
                Context { inputs, ..context },
                options,
            ) {
                Err(error) if position == 0 => Err(IllFormed::new(before, error)),
                related => Ok(related.ok()),
            };
        pairs.par_iter().enumerate().skip(start).map(relate).collect()
    };
    let mut relations = relate_from(0, Inputs::Typed)?;
    // Few steps lose the inputs' types, so the later steps are related again and not made to wait.
    let loses_inputs = |it: &Option<Related<'_>>| {
        it.as_ref().is_some_and(|it| it.step.inputs[1] == Inputs::Unknown)
    };
    if let Some(position) = relations.iter().position(loses_inputs) {
        let later = relate_from(position + 1, Inputs::Unknown)?;
        relations.splice(position + 1.., later);
    }
    Ok(relations)
}

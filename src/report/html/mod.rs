//! One web page that needs no other file.
//!
//! The verdicts, findings and plots are plain HTML, in which every name and string goes through
//! [`Text`](super::markup::Text). The listings are data, of which the page's script draws only what
//! is in sight, and only as text nodes.

mod align;
mod findings;
mod forms;
mod listing;
mod page;
mod plot;
mod sites;
#[cfg(test)]
mod tests;
mod view;

use super::text::{cells, counted, tally};
use crate::ast::{Pass, Program};
use crate::certify::{Builds, Relation, Report, Step, Trace, Verdict};
use crate::testing::{self, Comparison, Diff, DiffError, DiffOptions, Pair};
use forms::Listings;
use page::{Block, Page, Section, Subject, Tone};
use rayon::prelude::*;
use std::path::Path;
use view::Findings;

/// The page for a trace: a verdict for each step, both sides with their changes marked, what went
/// wrong, the branches that no sample reached, and plots of size and cost.
///
/// `report` must be what [`certify::trace`](crate::certify::trace()) gave for this very `trace`, or
/// marks will be missing.
pub fn html(trace: &Trace<'_>, report: &Report) -> String {
    trace_page(trace, report).to_string()
}

/// One page for several programs. `traces` are those that were checked, in the order of the pairs.
pub fn builds_html<'t>(traces: impl IntoIterator<Item = &'t Trace<'t>>, builds: &Builds) -> String {
    let (mut sections, mut listings) = (Vec::new(), Vec::new());
    for (trace, pair) in traces.into_iter().zip(&builds.pairs) {
        let page = trace_page(trace, &pair.report);
        let steps = page.sections.len();
        sections.extend((1..).zip(page.sections).map(|(number, section)| Section {
            name: match steps {
                1 => pair.name.clone(),
                _ => format!("{}, step {number}", pair.name),
            },
            ..section.after(listings.len())
        }));
        listings.extend(page.listings);
    }
    let alike = builds.pairs.iter().filter(|pair| pair.report.verdict == builds.verdict);
    let removed = builds.removed.iter().map(|name| (name.clone(), "removed"));
    let page = Page {
        subject: Subject::Builds,
        verdict: builds.verdict.to_string(),
        tone: builds.verdict.into(),
        summary: format!("{} of {}", alike.count(), counted(builds.pairs.len(), "program")),
        sections,
        unmatched: removed.chain(builds.added.iter().map(|name| (name.clone(), "added"))).collect(),
        listings,
    };
    page.to_string()
}

fn trace_page(trace: &Trace<'_>, report: &Report) -> Page {
    let programs: Vec<_> = trace.programs().collect();
    let vocabulary = report.steps.iter().find_map(|step| step.vocabulary.as_deref());
    let listings = Listings::new(&programs, vocabulary);
    let steps = report.steps.par_iter().zip(programs.par_windows(2)).enumerate();
    let sections = steps.map(|(at, (step, pair))| {
        let pair = [pair[0], pair[1]];
        let findings = step_findings(pair, step);
        let [name, verdict, relation, types, samples] = cells(step);
        Section {
            name,
            explains_changes: step.proof().is_some() && !step.passes.contains(&Pass::Auto),
            verdict,
            tone: step.verdict.into(),
            cells: vec![relation, types, samples],
            findings: findings::of_step(step),
            files: pair.map(file_name),
            size: pair.map(|program| program.term.size()),
            cost: step.evaluation.as_ref().and_then(|found| found.evidence.cost_changes()),
            forms: listings.forms(at, &findings),
        }
    });
    Page {
        subject: Subject::Trace,
        verdict: report.verdict.to_string(),
        tone: report.verdict.into(),
        summary: tally(report),
        sections: sections.collect(),
        unmatched: Vec::new(),
        listings: listings.blocks(),
    }
}

/// Runs [`testing::diff`](testing::diff()), and makes its page while the programs are in memory.
///
/// # Errors
///
/// As for [`testing::diff`](testing::diff()).
pub fn diff_with_html(
    before: impl AsRef<Path>,
    after: impl AsRef<Path>,
    options: &DiffOptions,
) -> Result<(Diff, String), DiffError> {
    let (diff, shown) = testing::diff_with(before.as_ref(), after.as_ref(), options, pair_section)?;
    let (mut sections, mut listings) = (Vec::new(), Vec::new());
    for (section, texts) in shown {
        sections.push(section.after(listings.len()));
        listings.extend(texts);
    }
    let (verdict, tone) = standing(diff.verdict(), diff.is_too_costly());
    let agree = diff.pairs.iter().filter(|pair| pair.comparison.verdict == testing::Verdict::Agree);
    let summary =
        format!("with {} of {} in agreement", agree.count(), counted(sections.len(), "pair"));
    let removed = diff.removed.iter().map(|name| (name.clone(), "removed"));
    let unmatched = removed.chain(diff.added.iter().map(|name| (name.clone(), "added"))).collect();
    let page =
        Page { subject: Subject::Diff, verdict, tone, summary, sections, unmatched, listings };
    Ok((diff, page.to_string()))
}

fn pair_section(programs: [&Program<'_>; 2], pair: &Pair) -> (Section, Vec<Block>) {
    let comparison = &pair.comparison;
    let listings = Listings::new(&programs, comparison.chain.as_ref().map(|it| &*it.vocabulary));
    let findings = Findings { unreached: unreached(programs, comparison), ..Findings::default() };
    let (verdict, tone) = standing(comparison.verdict, pair.too_costly);
    let section = Section {
        name: pair.name.clone(),
        explains_changes: false,
        verdict,
        tone,
        cells: vec![comparison.summary()],
        findings: findings::of_pair(pair),
        files: programs.map(file_name),
        size: comparison.evidence.size,
        cost: comparison.evidence.cost_changes(),
        forms: listings.forms(0, &findings),
    };
    (section, listings.blocks())
}

fn step_findings(programs: [&Program<'_>; 2], step: &Step) -> Findings {
    let mut findings = Findings::default();
    match &step.relation {
        Relation::Proved(proof) => {
            findings.rewrites =
                sites::rewrites(programs, proof, step.inputs[0]).unwrap_or_default();
        }
        Relation::Unproven(mismatch) => {
            findings.failure = [&mismatch.before, &mismatch.after].map(|term| Some(term.address));
        }
        Relation::Unchecked => {}
    }
    if let Some(comparison) = &step.evaluation {
        findings.unreached = unreached(programs, comparison);
    }
    findings
}

fn unreached(programs: [&Program<'_>; 2], comparison: &Comparison) -> [Vec<usize>; 2] {
    [0, 1].map(|side| sites::unreached(programs[side], &comparison.evidence.reached[side]))
}

fn file_name(program: &Program<'_>) -> String {
    program.source.map(|source| source.name.to_owned()).unwrap_or_default()
}

fn standing(verdict: testing::Verdict, too_costly: bool) -> (String, Tone) {
    match verdict {
        testing::Verdict::Refuted => (verdict.to_string(), Tone::Bad),
        _ if too_costly => ("too costly".into(), Tone::Bad),
        testing::Verdict::Inconclusive => (verdict.to_string(), Tone::Doubtful),
        testing::Verdict::Agree => (verdict.to_string(), Tone::Good),
    }
}

impl From<Verdict> for Tone {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Certified => Tone::Good,
            Verdict::Unproven => Tone::Doubtful,
            Verdict::Refuted => Tone::Bad,
        }
    }
}

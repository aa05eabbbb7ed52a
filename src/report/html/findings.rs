//! What the checks say about one step or pair, as HTML.

use crate::certify::{Mismatch, Relation, Step, Types, Verdict};
use crate::report::markup::Text;
use crate::report::mismatch::{LIMIT, definition, way};
use crate::report::text::counted;
use crate::testing::{Comparison, Counterexample, Evidence, Pair, Witness};
use std::fmt::{self, Display, Formatter, Result};

/// The most messages shown of one run.
const SHOWN_LOGS: usize = 40;

pub(super) fn of_step(step: &Step) -> String {
    fmt::from_fn(|f| step_findings(f, step)).to_string()
}

pub(super) fn of_pair(pair: &Pair) -> String {
    fmt::from_fn(|f| {
        if let Some(growth) = pair.cost_growth.filter(|_| pair.too_costly) {
            card(f, "bad", "Too costly", format!("<p>The cost changed by {growth:+.1}%.</p>"))?;
        }
        refutation(f, &pair.comparison)?;
        f.write_str("<dl>")?;
        pair.comparison.ambiguity.iter().try_for_each(|it| fact(f, "ambiguous", it.to_string()))?;
        evidence(f, &pair.comparison)?;
        f.write_str("</dl>")
    })
    .to_string()
}

fn step_findings(f: &mut Formatter<'_>, step: &Step) -> Result {
    match &step.types {
        Types::Broken { message } => defect(f, message)?,
        Types::Unchecked { message } => card(f, "doubtful", "Not checked", verbatim(message))?,
        Types::Kept { .. } | Types::Untyped => {}
    }
    if let Some(obstacle) = &step.obstacle {
        card(f, "doubtful", "Not for this ledger", verbatim(obstacle))?;
    }
    if let Some(comparison) = &step.evaluation {
        refutation(f, comparison)?;
        if comparison.counterexample.is_some() && step.proof().is_some() && step.obstacle.is_none()
        {
            let why = "<p>So this is a bug in Assay, or a false assumption.</p>";
            card(f, "bad", "The step also has a derivation", why)?;
        }
    }
    if let Relation::Unproven(found) = &step.relation {
        card(f, "doubtful", "No derivation", fmt::from_fn(|f| mismatch(f, found)))?;
    }
    f.write_str("<dl>")?;
    if let Some(remedy) = step.remedy {
        fact(f, "hint", format!("there is a derivation with {remedy}"))?;
    }
    match &step.ambiguity {
        Some(ambiguity) if step.verdict == Verdict::Certified => {
            fact(f, "note", ambiguity.caveat())?
        }
        Some(ambiguity) => fact(f, "ambiguous", ambiguity.to_string())?,
        None => {}
    }
    for place in step.shadowed.iter().filter(|_| step.ambiguity.is_none()) {
        let risk = "if the file was printed without uniques, it may have lost information";
        fact(f, "warning", format!("a name is shadowed at {place}; {risk}"))?;
    }
    if let Some(proof) = step.proof() {
        let rules: Vec<_> = proof.rules().map(|(rule, links)| format!("{links} {rule}")).collect();
        let links = counted(proof.rules().map(|(_, links)| links).sum(), "link");
        fact(f, "derivation", format!("{links}: {}", rules.join(", ")))?;
        proof.assumptions().iter().try_for_each(|assumption| fact(f, "assuming", assumption))?;
    }
    match &step.evaluation {
        Some(comparison) => evidence(f, comparison)?,
        None => fact(f, "samples", "not run")?,
    }
    f.write_str("</dl>")
}

fn mismatch(f: &mut Formatter<'_>, mismatch: &Mismatch) -> Result {
    let terms = [&mismatch.before, &mismatch.after];
    write!(f, "<p>{}</p>{SIDES}", prose(&mismatch.reason))?;
    if terms[0].text == terms[1].text {
        wide_row(f, "both", verbatim(&terms[0].text))?;
    } else {
        row(f, "subterm", terms.map(|term| verbatim(&term.text)))?;
    }
    if terms.iter().any(|term| term.place.is_some()) {
        let places = terms.map(|term| term.place.as_ref().map(ToString::to_string));
        row(f, "in the file", places.map(|place| Text(place.unwrap_or_default())))?;
    }
    if let Some(fact) = &mismatch.missing {
        wide_row(f, "missing", format!("that {}", prose(fact)))?;
    }
    if mismatch.at_bound {
        wide_row(f, "limit", LIMIT)?;
    }
    let definitions = mismatch.definitions.iter().map(definition).collect();
    for (heading, lines) in [("on the way", way(mismatch)), ("where", definitions)] {
        if !lines.is_empty() {
            wide_row(f, heading, verbatim(lines.join("\n")))?;
        }
    }
    f.write_str("</table>")
}

/// A sentence has its code between backticks, but one that quotes a string may have others.
fn prose(sentence: &str) -> String {
    let quotes = sentence.contains('"');
    let parts = sentence.split(|c| c == '`' && !quotes).map(Text);
    let marked = |(part, is_code)| match is_code {
        true => format!("<code>{part}</code>"),
        false => format!("{part}"),
    };
    parts.zip([false, true].into_iter().cycle()).map(marked).collect()
}

fn refutation(f: &mut Formatter<'_>, comparison: &Comparison) -> Result {
    comparison.defect.iter().try_for_each(|message| defect(f, message))?;
    comparison.counterexample.iter().try_for_each(|found| {
        let title = format!("Counterexample: {}", comparison.summary());
        card(f, "bad", &title, fmt::from_fn(|f| counterexample(f, found)))
    })
}

fn defect(f: &mut Formatter<'_>, message: &str) -> Result {
    card(f, "bad", "The output is ill formed, or of another type", verbatim(message))
}

fn counterexample(f: &mut Formatter<'_>, counterexample: &Counterexample) -> Result {
    let runs = counterexample.runs.each_ref();
    if let Some(call) = &counterexample.call {
        f.write_str(&verbatim(call))?;
    }
    f.write_str(SIDES)?;
    let input = |run: &Witness| match &run.arguments[..] {
        [] => "none".to_owned(),
        arguments => arguments.iter().map(verbatim).collect(),
    };
    if counterexample.call.is_none() {
        row(f, "arguments", runs.map(input))?;
    }
    if runs.iter().any(|run| run.then.is_some()) {
        row(f, "then", runs.map(|run| verbatim(run.then.as_deref().unwrap_or_default())))?;
    }
    row(f, "outcome", runs.map(|run| verbatim(&run.outcome)))?;
    row(f, "logs", counterexample.log_excerpts(SHOWN_LOGS, "\n").map(verbatim))?;
    row(f, "replay", runs.map(|run| verbatim(run.command())))?;
    f.write_str("</table>")
}

fn evidence(f: &mut Formatter<'_>, comparison: &Comparison) -> Result {
    let Evidence { samples, returned, failed, exhausted, skipped, coverage, .. } =
        comparison.evidence;
    comparison.note.iter().try_for_each(|note| fact(f, "note", note))?;
    if let Some(chain) = &comparison.chain {
        write!(f, "<dt>on chain</dt><dd>{}</dd>", verbatim(chain))?;
    }
    if samples == 0 {
        return fact(
            f,
            "samples",
            comparison.proof.map_or("not run".into(), |_| comparison.summary()),
        );
    }
    let endings = [
        (usize::from(comparison.counterexample.is_some()), "differed"),
        (returned, "returned and agreed"),
        (failed, "failed on both sides"),
        (exhausted, "ran out of steps"),
        (skipped, "skipped"),
    ];
    let endings = endings.iter().filter(|(count, _)| *count > 0);
    let endings: Vec<_> = endings.map(|(count, what)| format!("{count} {what}")).collect();
    let worth = if returned == 0 && comparison.counterexample.is_none() {
        ", which is no evidence"
    } else {
        ""
    };
    fact(f, "samples", endings.join(", ") + worth)?;
    let [before, after] =
        coverage.map(|side| format!("{} of {}", side.branches - side.reached, side.branches));
    fact(f, "uncovered", format!("{before} branches before, {after} after"))
}

const SIDES: &str = r#"<table class="sides"><tr><td></td><th>before</th><th>after</th></tr>"#;

/// The cells are HTML.
fn row(f: &mut Formatter<'_>, heading: &str, [before, after]: [impl Display; 2]) -> Result {
    write!(f, "<tr><th>{heading}</th><td>{before}</td><td>{after}</td></tr>")
}

/// The cell is HTML.
fn wide_row(f: &mut Formatter<'_>, heading: &str, cell: impl Display) -> Result {
    write!(f, r#"<tr><th>{heading}</th><td colspan="2">{cell}</td></tr>"#)
}

/// The body is HTML.
fn card(f: &mut Formatter<'_>, tone: &str, title: &str, body: impl Display) -> Result {
    writeln!(f, r#"<div class="card {tone}"><h3>{}</h3>{body}</div>"#, Text(title))
}

fn fact(f: &mut Formatter<'_>, name: &str, text: impl Display) -> Result {
    write!(f, "<dt>{name}</dt><dd>{}</dd>", Text(text))
}

fn verbatim(text: impl Display) -> String {
    format!("<pre>{}</pre>", Text(text))
}

//! Plots size and cost by step, as SVG.
//!
//! Each step has samples of its own, so costs are shown as changes and never as one curve.

use super::page::{Section, Subject};
use crate::report::markup::Text;
use std::fmt::{Formatter, Result};

/// The bars get this much room each, within these bounds for all together.
const SLOT: f64 = 40.0;
const WIDTHS: (f64, f64) = (120.0, 468.0);
const HEIGHT: f64 = 150.0;
/// Room for the labels of the axes.
const LEFT: f64 = 52.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = HEIGHT - 20.0;
const MOST_LABELS: usize = 24;

/// What is drawn above one number of the horizontal axis.
struct Column<'s> {
    number: usize,
    section: Option<&'s Section>,
    /// One for each series.
    values: Vec<f64>,
    hint: String,
}

pub(super) fn write(f: &mut Formatter<'_>, subject: Subject, sections: &[Section]) -> Result {
    let Some(first) = sections.first() else { return Ok(()) };
    let columns = |describe: fn(&Section) -> (Vec<f64>, String)| {
        (1..).zip(sections).map(move |(number, section)| {
            let (values, hint) = describe(section);
            Column { number, section: Some(section), values, hint }
        })
    };
    fn nodes(section: &Section) -> String {
        format!("{} nodes, from {}", section.size[1], section.size[0])
    }
    // In a trace, both plots start with the source, so that their steps line up.
    let source = |values, hint| {
        (subject == Subject::Trace).then_some(Column { number: 0, section: None, values, hint })
    };
    if subject == Subject::Trace {
        let source = source(vec![first.size[0] as f64], format!("{} nodes", first.size[0]));
        let sizes = columns(|section| (vec![section.size[1] as f64], nodes(section)));
        figure(f, "Nodes after each step", &["size"], "", source.into_iter().chain(sizes))?;
    } else {
        let sizes = columns(|it| (it.size.map(|size| size as f64).into(), nodes(it)));
        let title = r#"Nodes <i class="key old"></i> before <i class="key size"></i> after"#;
        figure(f, title, &["old", "size"], "", sizes)?;
    }
    if sections.iter().all(|section| section.cost.is_none()) {
        return f
            .write_str(r#"<p class="quiet">No sample returned, so there is no cost to plot.</p>"#);
    }
    let costs = columns(|section| match section.cost {
        Some([cpu, mem]) => (vec![cpu, mem], format!("cpu {cpu:+.1}%, memory {mem:+.1}%")),
        None => (Vec::new(), "no sample returned".into()),
    });
    let title = r#"Cost change <i class="key cpu"></i> cpu <i class="key mem"></i> memory"#;
    let source = source(Vec::new(), "no change yet".into());
    figure(f, title, &["cpu", "mem"], "%", source.into_iter().chain(costs))
}

/// A bar for each of the `series`, which are class names, in each column. The title is HTML.
fn figure<'s>(
    f: &mut Formatter<'_>,
    title: &str,
    series: &[&str],
    unit: &str,
    columns: impl Iterator<Item = Column<'s>>,
) -> Result {
    let columns: Vec<_> = columns.collect();
    let ticks = ticks(columns.iter().flat_map(|column| column.values.iter().copied()));
    let (low, high) = (ticks[0], ticks[ticks.len() - 1]);
    let y = |value: f64| BOTTOM - (value - low) / (high - low) * (BOTTOM - TOP);
    let width = LEFT + (SLOT * columns.len() as f64).clamp(WIDTHS.0, WIDTHS.1);
    write!(f, "<figure><figcaption>{title}</figcaption>")?;
    write!(f, r#"<svg viewBox="0 0 {width} {HEIGHT}" width="{width}" height="{HEIGHT}">"#)?;
    for tick in ticks {
        let (class, y, x) = (if tick == 0.0 { "axis" } else { "grid" }, y(tick), LEFT - 6.0);
        write!(f, r#"<path class="{class}" d="M{LEFT} {y:.1}H{width}"/>"#)?;
        write!(f, r#"<text class="tick" x="{x}" y="{:.1}">{tick}{unit}</text>"#, y + 3.5)?;
    }
    let slot = (width - LEFT) / columns.len() as f64;
    let bar = (slot * 0.7).min(40.0) / series.len() as f64;
    let labelled = columns.len().div_ceil(MOST_LABELS);
    for (position, Column { number, section, values, hint }) in columns.iter().enumerate() {
        let (left, name) = (LEFT + slot * position as f64, section.map_or("source", |it| &it.name));
        match section {
            Some(Section { tone, .. }) => {
                write!(f, r##"<a href="#{number}" class="{tone}" data-section="{number}">"##)?;
            }
            None => f.write_str("<a>")?,
        }
        write!(f, "<title>{number} {}: {hint}</title>", Text(name))?;
        write!(f, r#"<rect class="slot" x="{left:.1}" width="{slot:.2}" height="{HEIGHT}"/>"#)?;
        for (at, (&value, class)) in values.iter().zip(series).enumerate() {
            let x = left + slot / 2.0 + bar * (at as f64 - series.len() as f64 / 2.0);
            let (top, height) = (y(value.max(0.0)), (y(value) - y(0.0)).abs());
            write!(f, r#"<rect class="{class}" x="{x:.1}" y="{top:.1}" "#)?;
            write!(f, r#"width="{bar:.2}" height="{height:.1}"/>"#)?;
        }
        if position % labelled == 0 {
            let (x, y) = (left + slot / 2.0, HEIGHT - 6.0);
            write!(f, r#"<text x="{x:.1}" y="{y}">{number}</text>"#)?;
        }
        f.write_str("</a>\n")?;
    }
    f.write_str("</svg></figure>")
}

/// At least two round numbers, ascending, that span the values and zero.
fn ticks(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let (low, high) = values.fold((0.0, 0.0), |(low, high), v| (v.min(low), v.max(high)));
    let least = ((high - low) / 4.0).max(1.0);
    let decade = 10_f64.powi(least.log10() as i32);
    let steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * decade);
    let step = steps.into_iter().find(|&step| step >= least).unwrap_or(10.0 * decade);
    let (first, last) = ((low / step).floor() as i64, (high / step).ceil() as i64);
    (first..=last.max(first + 1)).map(|count| count as f64 * step).collect()
}

//! Lays out the page.

use super::plot;
use crate::report::markup::Text;
use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde::Serialize;
use sha2::{Digest, Sha256};
use std::fmt::{self, Display, Formatter};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// Data of more bytes than this is compressed.
const LARGE: usize = 32 << 10;

pub(super) struct Page {
    pub subject: Subject,
    pub verdict: String,
    pub tone: Tone,
    pub summary: String,
    pub sections: Vec<Section>,
    /// Programs that only one side of a diff has, and a word for that.
    pub unmatched: Vec<(String, &'static str)>,
    pub listings: Vec<Block>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    Trace,
    Diff,
    Builds,
}

/// A step of a trace, or a pair of a diff.
pub(super) struct Section {
    pub name: String,
    /// Whether the name is that of a pass whose derivation accounts for every change.
    pub explains_changes: bool,
    pub verdict: String,
    pub tone: Tone,
    /// For the [columns](Subject::columns) of the table.
    pub cells: Vec<String>,
    /// HTML.
    pub findings: String,
    pub files: [String; 2],
    pub size: [usize; 2],
    /// The change in processor and in memory units, in percent.
    pub cost: Option<[f64; 2]>,
    /// The programs as they are written, and then in the display form if that is worth showing.
    pub forms: Vec<Sides>,
}

/// Two listings with their marks.
pub(super) struct Sides {
    /// Positions in [`Page::listings`].
    pub listings: [usize; 2],
    pub view: Block,
}

impl Section {
    /// For a page on which so many listings come before its own.
    pub fn after(mut self, listings: usize) -> Self {
        self.forms.iter_mut().for_each(|it| it.listings = it.listings.map(|at| at + listings));
        self
    }
}

/// The colour of a verdict. Later ones are worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tone {
    Good,
    Doubtful,
    Bad,
}

/// JSON in a form that cannot end the element that holds it.
pub(super) struct Block {
    media_type: &'static str,
    content: String,
}

impl Block {
    pub fn of(value: &impl Serialize) -> Self {
        let json = serde_json::to_string(value).expect("the page's data has no map");
        if json.len() <= LARGE {
            return Block { media_type: "application/json", content: json.replace('<', "\\u003c") };
        }
        let compressed = miniz_oxide::deflate::compress_to_vec_zlib(json.as_bytes(), 6);
        Block { media_type: "application/zlib", content: BASE64.encode(compressed) }
    }

    fn write(&self, f: &mut Formatter<'_>, id: impl Display) -> fmt::Result {
        writeln!(f, r#"<script type="{}" id="{id}">{}</script>"#, self.media_type, self.content)
    }
}

impl Subject {
    pub fn noun(self) -> &'static str {
        if self == Subject::Trace { "step" } else { "pair" }
    }

    /// The first is the section's name.
    fn columns(self) -> &'static [&'static str] {
        match self {
            Subject::Trace => &["pass", "verdict", "relation", "types", "samples"],
            Subject::Builds => &["program", "verdict", "relation", "types", "samples"],
            Subject::Diff => &["program", "verdict", "samples"],
        }
    }
}

impl Display for Tone {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(["good", "doubtful", "bad"][*self as usize])
    }
}

fn badge(tone: Tone, verdict: &str) -> String {
    format!(r#"<span class="badge {tone}">{}</span>"#, Text(verdict))
}

impl Display for Page {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.head(f)?;
        self.header(f)?;
        f.write_str(r#"<div id="overview"><div id="table">"#)?;
        self.table(f)?;
        f.write_str(r#"</div><div id="plots">"#)?;
        plot::write(f, self.subject, &self.sections)?;
        f.write_str("</div></div>\n<main>\n")?;
        (1..).zip(&self.sections).try_for_each(|(number, it)| self.section(f, number, it))?;
        f.write_str(include_str!("viewer.html"))?;
        f.write_str("</main>\n")?;
        for (number, section) in (1..).zip(&self.sections) {
            for (form, sides) in section.forms.iter().enumerate() {
                sides.view.write(f, format_args!("view-{number}-{form}"))?;
            }
        }
        for (position, listing) in self.listings.iter().enumerate() {
            listing.write(f, format_args!("listing-{position}"))?;
        }
        writeln!(f, "<script>{}</script>\n</body>\n</html>", inline(SCRIPT))
    }
}

/// A browser hashes an element's text with its line ends made `\n`, whatever the checkout has.
fn inline(source: &str) -> String {
    source.replace("\r\n", "\n")
}

impl Page {
    /// The policy lets nothing load, and nothing run but the page's own script.
    fn head(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (style, script) = (inline(STYLE), inline(SCRIPT));
        let [styles, scripts] = [&style, &script].map(|text| BASE64.encode(Sha256::digest(text)));
        writeln!(
            f,
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-{styles}'; script-src 'sha256-{scripts}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}: {} · Assay</title>
<style>{style}</style>
</head>
<body data-subject="{}">"#,
            Text(&self.verdict),
            Text(&self.summary),
            self.subject.noun(),
        )
    }

    fn header(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (badge, summary) = (badge(self.tone, &self.verdict), Text(&self.summary));
        write!(f, "<header><h1>{badge} {summary}</h1>")?;
        let worst = (1..).zip(&self.sections).find(|(_, section)| section.tone == self.tone);
        if let Some((number, section)) = worst.filter(|_| self.tone != Tone::Good) {
            let (noun, name) = (self.subject.noun(), Text(&section.name));
            write!(f, r##"<a id="worst" href="#{number}">Go to {noun} {number}, {name}</a>"##)?;
        }
        writeln!(f, r#"<span class="quiet">Assay {}</span></header>"#, env!("CARGO_PKG_VERSION"))
    }

    fn table(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, r#"<table><thead><tr><th class="number">{}</th>"#, self.subject.noun())?;
        self.subject.columns().iter().try_for_each(|column| write!(f, "<th>{column}</th>"))?;
        for column in ["nodes", "change", "cpu", "memory"] {
            write!(f, r#"<th class="number">{column}</th>"#)?;
        }
        f.write_str("</tr></thead><tbody>\n")?;
        for (number, section) in (1..).zip(&self.sections) {
            let (name, badge) = (Text(&section.name), badge(section.tone, &section.verdict));
            write!(f, r#"<tr data-section="{number}"><td class="number">{number}</td>"#)?;
            write!(f, r##"<td><a href="#{number}">{name}</a></td><td>{badge}</td>"##)?;
            section.cells.iter().try_for_each(|cell| write!(f, "<td>{}</td>", Text(cell)))?;
            let [before, after] = section.size;
            let change = after as i64 - before as i64;
            let size =
                [after.to_string(), if change == 0 { "0".into() } else { format!("{change:+}") }];
            let percent =
                |change| if change == 0.0 { "0".into() } else { format!("{change:+.1}%") };
            let cost =
                [0, 1].map(|unit| section.cost.map_or("–".into(), |cost| percent(cost[unit])));
            for figure in size.into_iter().chain(cost) {
                write!(f, r#"<td class="number">{figure}</td>"#)?;
            }
            f.write_str("</tr>\n")?;
        }
        for (name, word) in &self.unmatched {
            writeln!(f, r#"<tr><td></td><td>{}</td><td colspan="6">{word}</td></tr>"#, Text(name))?;
        }
        f.write_str("</tbody></table>")
    }

    fn section(&self, f: &mut Formatter<'_>, number: usize, section: &Section) -> fmt::Result {
        let (name, [before, after]) = (Text(&section.name), section.files.each_ref().map(Text));
        let resized = section.size[0] != section.size[1];
        let label = Text(if section.explains_changes { &section.name } else { "changed" });
        let forms = section.forms.iter().map(|it| format!("{} {}", it.listings[0], it.listings[1]));
        let (listings, noun) = (forms.collect::<Vec<_>>().join(","), self.subject.noun());
        write!(f, r#"<section id="{number}" data-name="{name}" data-listings="{listings}" "#)?;
        write!(f, r#"data-label="{label}" "#)?;
        writeln!(f, r#"data-before="{before}" data-after="{after}" data-resized="{resized}">"#)?;
        let badge = badge(section.tone, &section.verdict);
        writeln!(f, "<h2>{noun} {number}: {name} {badge}</h2>\n{}</section>", section.findings)
    }
}

//! JUnit XML, which CI services show as test results.

use super::markup::Text;
use crate::certify::{self, Relation, Step, Types, label};
use crate::harness::{self, Fault};
use crate::testing::{Diff, Pair, Verdict};
use std::fmt::{self, Display, Formatter};

/// A report as one test suite. It prints as an XML document.
///
/// A case fails unless it is certified or agrees, so the suite passes just when the command exits
/// with 0. The `type` of a failure tells a refutation from a lack of evidence.
#[derive(Clone, Debug)]
pub struct Junit {
    suite: &'static str,
    cases: Vec<Case>,
}

#[derive(Clone, Debug)]
struct Case {
    name: String,
    ending: Ending,
    details: String,
}

#[derive(Clone, Debug)]
enum Ending {
    Passed,
    Skipped,
    Failed { kind: String, message: String },
}

impl Ending {
    fn failed(kind: impl Display, message: impl Display) -> Self {
        let message = message.to_string().lines().next().unwrap_or_default().to_owned();
        Ending::Failed { kind: kind.to_string(), message }
    }
}

/// A case for each step.
impl From<&certify::Report> for Junit {
    fn from(report: &certify::Report) -> Self {
        // Services sort cases by name.
        let width = report.steps.len().to_string().len().max(2);
        let case = |(number, step): (usize, &Step)| Case {
            name: format!("{number:0width$}-{}", label(&step.passes)),
            ending: match step.verdict {
                certify::Verdict::Certified => Ending::Passed,
                verdict => Ending::failed(verdict, cause(step)),
            },
            details: step.to_string(),
        };
        Junit { suite: "certify", cases: (1..).zip(&report.steps).map(case).collect() }
    }
}

/// A case for each pair, and for each program that only one side has.
impl From<&certify::Builds> for Junit {
    fn from(builds: &certify::Builds) -> Self {
        let checked = |certify::BuildPair { name, report }: &certify::BuildPair| Case {
            name: name.clone(),
            ending: match report.verdict {
                certify::Verdict::Certified => Ending::Passed,
                verdict => {
                    let worst = report.steps.iter().find(|step| step.verdict == verdict);
                    Ending::failed(verdict, worst.map(cause).unwrap_or_default())
                }
            },
            details: report.to_string(),
        };
        let unpaired = builds.removed.iter().chain(&builds.added).map(|name| Case {
            name: name.clone(),
            ending: Ending::failed(certify::Verdict::Unproven, "unpaired"),
            details: "only one side has this program".into(),
        });
        Junit {
            suite: "certify",
            cases: builds.pairs.iter().map(checked).chain(unpaired).collect(),
        }
    }
}

/// The weightiest reason why a step is not certified.
fn cause(step: &Step) -> String {
    let refutation = step.evaluation.as_ref().filter(|found| found.verdict == Verdict::Refuted);
    match (&step.types, refutation, &step.relation) {
        (Types::Broken { message } | Types::Unchecked { message }, ..) => message.clone(),
        (_, Some(comparison), _) => comparison.summary(),
        (.., Relation::Unproven(mismatch)) => format!("no derivation: {}", mismatch.reason),
        _ => step.verdict.to_string(),
    }
}

/// A case for each pair, and for each program that only one side has.
impl From<&Diff> for Junit {
    fn from(diff: &Diff) -> Self {
        let compared = |pair: &Pair| Case {
            name: pair.name.clone(),
            ending: match (pair.comparison.verdict, pair.cost_growth.filter(|_| pair.too_costly)) {
                (Verdict::Agree, None) => Ending::Passed,
                (Verdict::Agree, Some(growth)) => {
                    Ending::failed("too-costly", format!("the cost changed by {growth:+.1}%"))
                }
                (verdict, _) => Ending::failed(verdict, pair.comparison.summary()),
            },
            details: pair.to_string(),
        };
        let removed = diff.removed.iter().map(|name| Case {
            name: name.clone(),
            ending: Ending::failed(Verdict::Inconclusive, "removed"),
            details: "only the first side has this program".into(),
        });
        let added = diff.added.iter().map(|name| Case {
            name: name.clone(),
            ending: Ending::Skipped,
            details: "only the second side has this program".into(),
        });
        let cases = diff.pairs.iter().map(compared).chain(removed).chain(added).collect();
        Junit { suite: "diff", cases }
    }
}

/// A case for the whole run, and one for each finding.
impl From<&harness::Report> for Junit {
    fn from(report: &harness::Report) -> Self {
        let run = Case {
            name: "programs".into(),
            ending: match report.verdict {
                Verdict::Agree => Ending::Passed,
                verdict => Ending::failed(verdict, report),
            },
            details: report.to_string(),
        };
        let findings = report.findings.iter().map(|finding| {
            let is_wrong = finding.fault != Fault::Unproven;
            Case {
                name: format!("program {}: {}", finding.program, finding.fault.name()),
                ending: Ending::failed(
                    if is_wrong { "refuted" } else { "unproven" },
                    finding.fault,
                ),
                details: finding.to_string(),
            }
        });
        Junit { suite: "fuzz", cases: [run].into_iter().chain(findings).collect() }
    }
}

impl Display for Junit {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Junit { suite, cases } = self;
        let failures = cases.iter().filter(|case| matches!(case.ending, Ending::Failed { .. }));
        let skipped = cases.iter().filter(|case| matches!(case.ending, Ending::Skipped)).count();
        let counts =
            format!(r#"tests="{}" failures="{}" errors="0""#, cases.len(), failures.count());
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, r#"<testsuites name="assay" {counts}>"#)?;
        writeln!(f, r#"  <testsuite name="assay {suite}" {counts} skipped="{skipped}">"#)?;
        for Case { name, ending, details } in cases {
            let (name, details) = (Text(name), Text(details.trim_end()));
            write!(f, "    <testcase classname=\"assay.{suite}\" name=\"{name}\">\n      ")?;
            match ending {
                Ending::Passed => write!(f, "<system-out>{details}</system-out>")?,
                Ending::Skipped => write!(f, r#"<skipped message="{details}"/>"#)?,
                Ending::Failed { kind, message } => {
                    let message = Text(message);
                    write!(f, r#"<failure type="{kind}" message="{message}">{details}</failure>"#)?;
                }
            }
            writeln!(f, "\n    </testcase>")?;
        }
        writeln!(f, "  </testsuite>\n</testsuites>")
    }
}

//! What a run found, and on how much evidence.

use super::finding::Signature;
use super::judge::Case;
use super::{Fault, Finding, Harness};
use crate::testing::Verdict;
use serde::Serialize;
use std::fmt;

/// The result of checking a pass.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
#[must_use = "a report fails no test until it is asserted on"]
pub struct Report {
    /// Refuted if the pass was at fault. Inconclusive if it only lacked a derivation, if it could
    /// not be run, or if no program gave evidence.
    pub verdict: Verdict,
    /// How many programs were run.
    pub programs: u64,
    /// Those on which both sides returned the same for some input, or a derivation was checked.
    pub agreed: u64,
    /// Those of the agreed that the pass changed.
    pub changed: u64,
    /// Those on which both sides only failed, or ran out of steps.
    pub inconclusive: u64,
    /// Those that the pass does not translate.
    pub skipped: u64,
    /// Those on which the pass was at fault.
    pub faulty: u64,
    /// The different faults, in the order of their programs.
    pub findings: Vec<Finding>,
    /// Why the run could not go on.
    pub aborted: Option<String>,
    #[serde(skip)]
    signatures: Vec<Signature>,
}

impl Default for Report {
    fn default() -> Self {
        Report {
            verdict: Verdict::Inconclusive,
            programs: 0,
            agreed: 0,
            changed: 0,
            inconclusive: 0,
            skipped: 0,
            faulty: 0,
            findings: Vec::new(),
            aborted: None,
            signatures: Vec::new(),
        }
    }
}

impl Report {
    /// Panics with the report, unless there is evidence for the pass and none against it.
    #[track_caller]
    pub fn assert_agrees(&self) {
        assert!(self.verdict == Verdict::Agree, "{self:#}");
    }

    /// Panics with the report if it has a finding. Unlike [`assert_agrees`](Self::assert_agrees)
    /// it accepts a program that always fails, as a check of one random program must.
    #[track_caller]
    pub fn assert_no_findings(&self) {
        assert!(self.findings.is_empty() && self.aborted.is_none(), "{self:#}");
    }

    pub(super) fn add(&mut self, case: Case) {
        match case {
            Case::Interrupted => {}
            Case::Aborted(why) => self.aborted = Some(why),
            Case::Unsupported => self.skipped += 1,
            Case::Passed { evidence: false, .. } => self.inconclusive += 1,
            Case::Passed { changed, .. } => {
                self.agreed += 1;
                self.changed += u64::from(changed);
            }
            Case::Repeat(signature) => self.add_fault(signature, None),
            Case::Found(signature, finding) => self.add_fault(signature, Some(*finding)),
        }
        self.programs = self.agreed + self.inconclusive + self.skipped + self.faulty;
        self.verdict = if self.findings.iter().any(|finding| finding.fault != Fault::Unproven) {
            Verdict::Refuted
        } else if self.agreed > 0 && self.faulty == 0 && self.aborted.is_none() {
            Verdict::Agree
        } else {
            Verdict::Inconclusive
        };
    }

    fn add_fault(&mut self, signature: Signature, finding: Option<Finding>) {
        self.faulty += 1;
        match (self.signatures.iter().position(|known| *known == signature), finding) {
            (Some(known), _) => self.findings[known].occurrences += 1,
            (None, Some(finding)) => {
                self.signatures.push(signature);
                self.findings.push(finding);
            }
            (None, None) => {}
        }
    }

    pub(super) fn is_over(&self, harness: &Harness) -> bool {
        self.aborted.is_some() || self.findings.len() >= harness.max_findings.get()
    }
}

/// One line; with `{:#}`, every finding before it.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.alternate() {
            self.findings.iter().try_for_each(|finding| writeln!(f, "{finding}"))?;
        }
        let Report { verdict, programs, agreed, changed, .. } = self;
        write!(f, "{verdict}: of {programs} programs, {agreed} agree ({changed} of them changed)")?;
        let others = [
            (self.inconclusive, "gave no evidence"),
            (self.skipped, "skipped"),
            (self.faulty, "at fault"),
        ];
        for (count, what) in others.into_iter().filter(|&(count, _)| count > 0) {
            write!(f, ", {count} {what}")?;
        }
        match self.findings.len() {
            0 => {}
            1 => write!(f, "; 1 finding")?,
            count => write!(f, "; {count} findings")?,
        }
        self.aborted.iter().try_for_each(|why| write!(f, "\n{why}"))
    }
}

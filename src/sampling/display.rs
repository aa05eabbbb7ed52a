//! Comparisons as text.

use crate::sampling::{
    Agreement, Comparison, Counterexample, Difference, Evidence, Outcome, Verdict, Witness,
};
use std::borrow::Cow;
use std::fmt::{self, Display, Formatter};

const SIDES: [&str; 2] = ["before", "after"];
const SHOWN_LOGS: usize = 12;
/// The most bytes of a program that a printed replay spells out.
const SHOWN_PROGRAM: usize = 4000;

impl Comparison {
    /// A few words for a row of a table.
    pub fn summary(&self) -> String {
        let Evidence { samples, returned, failed, exhausted, .. } = self.evidence;
        match &self.counterexample {
            Some(Counterexample { call: Some(call), difference: Difference::Failure, .. }) => {
                call.summary()
            }
            Some(counterexample) => counterexample.difference.to_string(),
            None if self.defect.is_some() => "ill formed, or of another type".to_owned(),
            None if self.ambiguity.is_some() => "a file is ambiguous".to_owned(),
            None if samples == 0 && self.proof == Some(Agreement::Identical) => {
                "identical".to_owned()
            }
            None if samples == 0 && self.proof.is_some() => "proved equal".to_owned(),
            None if self.chain.as_ref().is_some_and(|it| !it.gaps.is_empty()) => {
                format!("{returned} of {samples} accepted by both, but some code was not reached")
            }
            None if self.chain.is_some() => {
                format!("{returned} of {samples} accepted by both, the rest by neither")
            }
            None if samples == 0 => "not run".to_owned(),
            None if returned == samples => format!("{samples} agree"),
            None if returned > 0 => format!("{returned} of {samples} return and agree"),
            None if exhausted == samples => format!("no evidence: {samples} ran out of steps"),
            None if failed == samples => format!("no evidence: {samples} failed on both sides"),
            None => format!("no evidence: none of {samples} returned"),
        }
    }
}

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Agree => "agree",
            Verdict::Inconclusive => "inconclusive",
            Verdict::Refuted => "refuted",
        })
    }
}

impl Display for Difference {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Difference::Result => "the results differ",
            Difference::Failure => "only one side fails",
            Difference::Logs => "the logs differ",
            Difference::SuspectedNonTermination => "suspected non-termination",
        })
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.defect {
            Some(defect) => writeln!(f, "{}: {defect}", self.verdict)?,
            None => writeln!(f, "{}: {}", self.verdict, self.summary())?,
        }
        if let Some(counterexample) = &self.counterexample {
            counterexample.fmt(f)?;
        }
        if let Some(chain) = &self.chain {
            chain.fmt(f)?;
        }
        let ambiguity = self.ambiguity.as_ref().map(ToString::to_string);
        for (heading, text) in [("ambiguous", &ambiguity), ("note", &self.note)] {
            if let Some(text) = text {
                writeln!(f, "  {heading:9} {}", text.replace('\n', "\n            "))?;
            }
        }
        self.evidence.fmt(f)
    }
}

impl Display for Evidence {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Evidence { samples, returned, failed, exhausted, skipped, coverage, size, .. } = self;
        if *samples > 0 {
            write!(f, "  samples   {samples}: {returned} returned, {failed} failed, ")?;
            write!(f, "{exhausted} ran out of steps")?;
            if *skipped > 0 {
                write!(f, ", {skipped} skipped")?;
            }
            let [before, after] =
                coverage.map(|side| format!("{}/{}", side.reached, side.branches));
            writeln!(f, "\n  branches  {before} before, {after} after")?;
        }
        if let Some([cpu, mem]) = self.cost_changes() {
            writeln!(f, "  cost      cpu {cpu:+.1}%, memory {mem:+.1}%")?;
        }
        writeln!(f, "  size      {} nodes before, {} after", size[0], size[1])
    }
}

impl Counterexample {
    /// Up to `count` of each side's messages, around the first that differs.
    pub(crate) fn log_excerpts(&self, count: usize, separator: &str) -> [String; 2] {
        let [first, second] = self.runs.each_ref().map(|run| &run.logs);
        let common = first.iter().zip(second).take_while(|(a, b)| a == b).count();
        [first, second].map(|logs| {
            if logs.is_empty() {
                return "none".to_owned();
            }
            let start = common.saturating_sub(count / 2).min(logs.len().saturating_sub(count));
            let end = logs.len().min(start + count);
            let elided = |count: usize| (count > 0).then(|| format!("({count} more)"));
            let shown = logs[start..end].iter().map(|message| format!("{message:?}"));
            let parts = elided(start).into_iter().chain(shown).chain(elided(logs.len() - end));
            parts.collect::<Vec<_>>().join(separator)
        })
    }
}

impl Display for Counterexample {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.runs;
        let shared = first.arguments == second.arguments && first.then == second.then;
        match &self.call {
            Some(call) => call.fmt(f)?,
            None if shared => first.write_input(f)?,
            None => {}
        }
        let logs = self.log_excerpts(SHOWN_LOGS, ", ");
        for ((side, run), logs) in SIDES.iter().zip(&self.runs).zip(logs) {
            if !shared {
                run.write_input(f)?;
            }
            let verb = self.call.as_ref().map(|it| it.accepted_after == (*side == SIDES[1]));
            let verb =
                verb.map_or("", |accepts| if accepts { "accepts: it " } else { "rejects: it " });
            writeln!(f, "  {side:8}  {verb}{}", run.outcome)?;
            writeln!(f, "    logs    {logs}")?;
        }
        if self.difference == Difference::Result && first.outcome == second.outcome {
            writeln!(f, "  note      they differ in a part that is left out; a replay prints it")?;
        }
        SIDES.iter().zip(&self.runs).try_for_each(|(side, run)| match &run.replay[..] {
            [] => writeln!(f, "  note      the run of {side} is too long for a command line"),
            [_, _, flag, text, ..] if flag == "--program" && text.len() > SHOWN_PROGRAM => {
                writeln!(
                    f,
                    "  note      {side} has no file and is long, so its replay is only in the JSON"
                )
            }
            _ => writeln!(f, "  replay    {}", run.command()),
        })
    }
}

impl Display for Outcome {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Outcome::Returned(value) => write!(f, "returns {value}"),
            Outcome::Failed(reason) => write!(f, "fails: {reason}"),
            Outcome::Exhausted(steps) => write!(f, "does not end in the budget of {steps} steps"),
        }
    }
}

impl Witness {
    /// The [`replay`](Self::replay) command, quoted for a POSIX shell.
    pub fn command(&self) -> String {
        self.replay.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
    }

    fn write_input(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.arguments.is_empty() && self.then.is_none() {
            writeln!(f, "  input     no arguments")?;
        }
        self.arguments.iter().try_for_each(|argument| writeln!(f, "  argument  {argument}"))?;
        self.then.iter().try_for_each(|then| writeln!(f, "  then      {then}"))
    }
}

fn quoted(word: &str) -> Cow<'_, str> {
    let plain = |c: char| c.is_ascii_alphanumeric() || "-_./:+,".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''")).into()
    }
}

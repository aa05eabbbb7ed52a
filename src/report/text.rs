//! Verdicts as text.

use super::mismatch;
use crate::ast::DatatypeStyle;
use crate::certify::{
    Basis, Builds, Domain, Established, Relation, Remedy, Report, Rule, Step, Types, Verdict, label,
};
use crate::eval::Observe;
use crate::testing;
use std::fmt::{Display, Formatter, Result};

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.pad(match self {
            Verdict::Certified => "certified",
            Verdict::Unproven => "unproven",
            Verdict::Refuted => "refuted",
        })
    }
}

impl Display for Rule {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.pad(match self {
            Rule::Congruence => "congruence",
            Rule::Beta => "beta",
            Rule::Thunk => "thunk",
            Rule::Select => "select",
            Rule::Fold => "fold",
            Rule::Split => "split",
            Rule::Reorder => "reorder",
            Rule::Share => "share",
            Rule::Rewrite => "rewrite",
            Rule::DropTrace => "drop-trace",
            Rule::Run => "run",
            Rule::Induction => "induction",
        })
    }
}

impl Display for Basis {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Basis::Theorem => write!(f, "theorem"),
            Basis::Argued(rule) => write!(f, "argued ({rule})"),
            Basis::ArguedStyles => write!(f, "argued (styles of datatype)"),
        }
    }
}

impl Display for Domain {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let purposes: Vec<_> = self.purposes().map(|it| it.name()).collect();
        let (language, parameters) = (self.plutus(), counted(self.parameters(), "Data parameter"));
        let schemas = if self.has_parameter_schemas() { " with schemas" } else { "" };
        write!(f, "Plutus {language}, after {parameters}{schemas}, to {}", purposes.join(", "))
    }
}

impl Display for Remedy {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let flags = [
            self.auto.then(|| "--pass auto".to_owned()),
            self.outcome.then(|| "--observe outcome".to_owned()),
            self.assume.map(|assumption| format!("--assume {assumption}")),
        ];
        f.pad(&flags.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}

impl Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let [pass, verdict, relation, types, samples] = cells(self);
        writeln!(
            f,
            "{pass}: {verdict} (relation: {relation}; types: {types}; samples: {samples})"
        )?;
        findings(f, self)
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let heading = ["pass", "verdict", "relation", "types", "samples"].map(str::to_owned);
        let rows: Vec<_> = [heading].into_iter().chain(self.steps.iter().map(cells)).collect();
        let [p, v, r, t] =
            [0, 1, 2, 3].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
        for (number, [pass, verdict, relation, types, samples]) in rows.iter().enumerate() {
            let number = if number == 0 { "step".to_owned() } else { number.to_string() };
            writeln!(
                f,
                "{number:>4}  {pass:p$}  {verdict:v$}  {relation:r$}  {types:t$}  {samples}"
            )?;
        }
        for (number, step) in
            (1..).zip(&self.steps).filter(|(_, step)| step.verdict != Verdict::Certified)
        {
            writeln!(f, "\nstep {number} ({}) is {}", label(&step.passes), step.verdict)?;
            findings(f, step)?;
        }
        let certified = self.steps.iter().filter(|step| step.verdict == Verdict::Certified);
        let mut caveats: Vec<_> = certified.filter_map(|step| step.ambiguity.as_ref()).collect();
        caveats.dedup();
        for (number, ambiguity) in caveats.iter().enumerate() {
            writeln!(f, "{}note: {}", if number == 0 { "\n" } else { "" }, ambiguity.caveat())?;
        }
        writeln!(f)?;
        if let (Some(needs), Verdict::Certified) = (&self.needs, self.verdict) {
            writeln!(f, "the last program {needs}")?;
        }
        self.calls.iter().try_for_each(|calls| writeln!(f, "the ledger's calls: {calls}"))?;
        writeln!(f, "{}: {}", self.verdict, tally(self))
    }
}

impl Display for Builds {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let width = self.pairs.iter().map(|pair| pair.name.len()).max().unwrap_or(0);
        for pair in &self.pairs {
            let assumed = pair.report.assumptions.iter().map(|it| format!(", assuming {it}"));
            let calls = pair.report.calls.iter().map(|calls| format!(" ({calls})"));
            let basis = pair.report.basis.map(|it| format!("; {it}"));
            let terms: String = assumed.chain(calls).chain(basis).collect();
            writeln!(f, "{:width$}  {}{terms}", pair.name, pair.report.verdict)?;
        }
        self.removed.iter().try_for_each(|name| writeln!(f, "{name:width$}  only before"))?;
        self.added.iter().try_for_each(|name| writeln!(f, "{name:width$}  only after"))?;
        for pair in self.pairs.iter().filter(|pair| pair.report.verdict != Verdict::Certified) {
            writeln!(f, "\n{} is {}", pair.name, pair.report.verdict)?;
            pair.report.steps.iter().try_for_each(|step| findings(f, step))?;
        }
        let certified = self.pairs.iter().filter(|pair| pair.report.verdict == Verdict::Certified);
        let all = counted(self.pairs.len(), "pair");
        writeln!(f, "\n{}: {} of {all} certified", self.verdict, certified.count())
    }
}

/// How many steps have the report's verdict, and on what terms.
pub(super) fn tally(report: &Report) -> String {
    let count = report.steps.iter().filter(|step| step.verdict == report.verdict).count();
    let mut text = format!("{count} of {}", counted(report.steps.len(), "step"));
    text += match report.observe {
        Observe::Exact => "",
        Observe::Outcome => ", observing only the outcome",
        Observe::Chain => ", observing only which calls are accepted",
    };
    text.extend(report.assumptions.iter().map(|assumption| format!(", assuming {assumption}")));
    text.extend(report.basis.map(|basis| format!("; {basis}")));
    text
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Display for Established {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let kept = match self.observe {
            Observe::Exact => "the same result, failure, termination and logs",
            Observe::Outcome => "the same result, or none,",
            Observe::Chain => "the same verdict from the ledger",
        };
        let inputs = match (&self.calls, self.typed) {
            (Some(_), _) => "every call that it makes",
            (None, true) => "every input of the source's type",
            (None, false) => "every input",
        };
        writeln!(f, "the last program has {kept} as the source, on {inputs}")?;
        self.calls.iter().try_for_each(|calls| writeln!(f, "the ledger's calls: {calls}"))?;
        writeln!(f, "steps checked: {}\nbasis: {}", self.steps, self.basis)?;
        if let Some(step) = self.renewed_from {
            writeln!(
                f,
                "note: from step {step} on, new derivations replaced ones that were refused"
            )?;
        }
        let assumptions: Vec<_> = self.assumptions.iter().map(ToString::to_string).collect();
        writeln!(
            f,
            "assumptions: {}",
            if assumptions.is_empty() { "none".into() } else { assumptions.join(", ") }
        )?;
        if self.assumed_of.iter().any(|&program| program > 0) {
            let programs: Vec<_> = self.assumed_of.iter().map(ToString::to_string).collect();
            let programs = programs.join(", ");
            writeln!(
                f,
                "warning: that is assumed of programs that are not the source (0): {programs}"
            )?;
        }
        if let Some(style) = self.datatypes {
            writeln!(
                f,
                "datatypes: {}",
                if style == DatatypeStyle::Scott { "Scott-encoded" } else { "sums of products" }
            )?;
        }
        self.needs.iter().try_for_each(|needs| writeln!(f, "the last program {needs}"))?;
        writeln!(f, "source SHA-256: {}", self.source_hash)?;
        if self.parameters > 0 {
            writeln!(f, "applied to: {}", counted(self.parameters, "parameter"))?;
        }
        self.script_hashes
            .iter()
            .try_for_each(|(version, hash)| writeln!(f, "script hash as {version}: {hash}"))
    }
}

/// The pass, the verdict, and a few words on each check.
pub(super) fn cells(step: &Step) -> [String; 5] {
    let relation = match &step.relation {
        Relation::Proved(proof) => {
            let assuming = proof.assumptions().iter().map(|assumption| format!(" if {assumption}"));
            [proof.basis().to_string()].into_iter().chain(assuming).collect()
        }
        Relation::Unproven(_) => "not found".to_owned(),
        Relation::Unchecked => "not checked".to_owned(),
    };
    let types = match step.types {
        Types::Kept { encoding: None, .. } => "kept",
        Types::Kept { encoding: Some(DatatypeStyle::Scott), .. } => "kept (Scott)",
        Types::Kept { encoding: Some(DatatypeStyle::SumsOfProducts), .. } => "kept (sop)",
        Types::Untyped => "untyped",
        Types::Broken { .. } => "broken",
        Types::Unchecked { .. } => "not checked",
    };
    let samples = step
        .evaluation
        .as_ref()
        .map_or_else(|| "not run".to_owned(), |comparison| comparison.summary());
    [label(&step.passes), step.verdict.to_string(), relation, types.to_owned(), samples]
}

fn findings(f: &mut Formatter<'_>, step: &Step) -> Result {
    if let Types::Broken { message } | Types::Unchecked { message } = &step.types {
        indented(f, message)?;
    }
    let repeats = |it: &testing::Comparison| {
        it.verdict == testing::Verdict::Refuted && it.note == step.obstacle
    };
    if let Some(obstacle) = step.obstacle.as_ref().filter(|_| !step.evaluation.iter().any(repeats))
    {
        indented(f, obstacle)?;
    }
    if let Relation::Unproven(mismatch) = &step.relation {
        mismatch::write(f, mismatch)?;
    }
    if let Some(comparison) = step
        .evaluation
        .as_ref()
        .filter(|comparison| comparison.verdict == testing::Verdict::Refuted)
    {
        indented(f, comparison)?;
        let is_proved = step.proof().is_some() && step.obstacle.is_none();
        if is_proved && comparison.is_suspicion() {
            writeln!(
                f,
                "  the step also has a derivation, so its assumption is false or that side is only slow; replay it with more --steps"
            )?;
        } else if is_proved {
            writeln!(
                f,
                "  the step also has a derivation, so this is a bug in Assay or a false assumption"
            )?;
        }
    }
    if let Some(remedy) = step.remedy {
        writeln!(f, "  hint: there is a derivation with `{remedy}`")?;
    }
    match (&step.ambiguity, &step.evaluation) {
        (Some(ambiguity), _) if step.verdict == Verdict::Certified => {
            return writeln!(f, "  note: {}", ambiguity.caveat());
        }
        (Some(ambiguity), evaluation) => {
            let excused = evaluation.iter().filter(|comparison| comparison.ambiguity.is_some());
            excused.flat_map(|it| &it.note).try_for_each(|note| indented(f, note))?;
            return indented(f, ambiguity);
        }
        (None, _) => {}
    }
    step.shadowed.iter().try_for_each(|place| {
        writeln!(f, "  warning: a name is shadowed at {place}; if the file was printed without uniques, it may have lost information")
    })
}

fn indented(f: &mut Formatter<'_>, text: impl Display) -> Result {
    text.to_string().lines().try_for_each(|line| writeln!(f, "  {line}"))
}

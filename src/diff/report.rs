//! The result of a regression check.

use crate::sampling::{Comparison, Verdict};
use serde::{Serialize, Serializer};
use std::fmt::{self, Display, Formatter};

/// What [`diff`](super::diff) found.
///
/// As JSON it has `verdict`, `too_costly`, `pairs`, `removed` and `added`. For two single programs
/// it is just their [`Pair`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diff {
    /// At least one, in order of path and then of place in a blueprint.
    pub pairs: Vec<Pair>,
    /// The programs that only the first argument has.
    pub removed: Vec<String>,
    /// The programs that only the second has.
    pub added: Vec<String>,
    pub(super) single: bool,
}

/// Two programs that were compared.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pair {
    /// The first one's path or title.
    pub name: String,
    /// How they compare.
    #[serde(flatten)]
    pub comparison: Comparison,
    /// [`Evidence::cost_growth`](crate::testing::Evidence::cost_growth).
    pub cost_growth: Option<f64>,
    /// Whether that is more than was allowed.
    pub too_costly: bool,
}

impl Diff {
    /// The worst verdict of a pair. A program that was removed could not be checked, so the
    /// verdict is then inconclusive at best.
    pub fn verdict(&self) -> Verdict {
        let best = if self.removed.is_empty() { Verdict::Agree } else { Verdict::Inconclusive };
        self.pairs.iter().map(|pair| pair.comparison.verdict).fold(best, Verdict::max)
    }

    /// Whether the cost of a pair grew by more than was allowed.
    pub fn is_too_costly(&self) -> bool {
        self.pairs.iter().any(|pair| pair.too_costly)
    }

    fn only_pair(&self) -> Option<&Pair> {
        self.pairs.first().filter(|_| self.single)
    }
}

impl Serialize for Diff {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Several<'d> {
            verdict: Verdict,
            too_costly: bool,
            pairs: &'d [Pair],
            removed: &'d [String],
            added: &'d [String],
        }
        if let Some(pair) = self.only_pair() {
            return pair.serialize(serializer);
        }
        let Diff { pairs, removed, added, .. } = self;
        let (verdict, too_costly) = (self.verdict(), self.is_too_costly());
        Several { verdict, too_costly, pairs, removed, added }.serialize(serializer)
    }
}

impl Display for Pair {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.comparison.fmt(f)?;
        match self.cost_growth.filter(|_| self.too_costly) {
            Some(growth) => {
                writeln!(f, "too costly: the cost changed by {growth:+.1}%, past the limit")
            }
            None => Ok(()),
        }
    }
}

impl Display for Diff {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(pair) = self.only_pair() {
            return pair.fmt(f);
        }
        let names =
            self.pairs.iter().map(|pair| &pair.name).chain(&self.removed).chain(&self.added);
        let width = names.map(|name| name.chars().count()).max().unwrap_or(0).max(7);
        let mut row = |[name, verdict, branches, cost, size, samples]: [&str; 6]| {
            let row = format!(
                "{name:width$}  {verdict:12}  {branches:19}  {cost:>8}  {size:>7}  {samples}"
            );
            writeln!(f, "{}", row.trim_end())
        };
        row(["program", "verdict", "branches", "cost", "size", "samples"])?;
        for Pair { name, comparison, cost_growth, .. } in &self.pairs {
            let evidence = &comparison.evidence;
            let branches =
                evidence.coverage.map(|side| format!("{}/{}", side.reached, side.branches));
            let cost =
                cost_growth.map_or_else(|| "-".to_owned(), |growth| format!("{growth:+.1}%"));
            let size = format!("{:+}", evidence.size[1] as i64 - evidence.size[0] as i64);
            row([
                name,
                &comparison.verdict.to_string(),
                &branches.join(" "),
                &cost,
                &size,
                &comparison.summary(),
            ])?;
        }
        self.removed.iter().try_for_each(|name| row([name, "removed", "", "", "", ""]))?;
        self.added.iter().try_for_each(|name| row([name, "added", "", "", "", ""]))?;
        for pair in &self.pairs {
            if pair.comparison.verdict != Verdict::Agree
                || pair.too_costly
                || pair.comparison.note.is_some()
            {
                write!(f, "\n{}\n{pair}", pair.name)?;
            }
        }
        let agreeing = self.pairs.iter().filter(|pair| pair.comparison.verdict == Verdict::Agree);
        write!(
            f,
            "\n{}: {} of {} pairs agree",
            self.verdict(),
            agreeing.count(),
            self.pairs.len()
        )?;
        let costly = self.pairs.iter().filter(|pair| pair.too_costly).count();
        for (count, what) in [(self.removed.len(), "removed"), (costly, "too costly")] {
            if count > 0 {
                write!(f, ", {count} {what}")?;
            }
        }
        writeln!(f)
    }
}

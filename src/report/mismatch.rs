//! Why a step has no derivation, as text. The page has the same parts.

use super::text::counted;
use crate::certify::{Definition, Mismatch};
use std::fmt::{Formatter, Result};

pub(super) const LIMIT: &str =
    "search met one of its limits, so a proof may exist that it did not reach";

pub(super) fn write(f: &mut Formatter<'_>, mismatch: &Mismatch) -> Result {
    writeln!(f, "  no derivation: {}", mismatch.reason)?;
    let (before, after) = (&mismatch.before, &mismatch.after);
    if before.text == after.text {
        part(f, "both", [&before.text])?;
    } else {
        for (side, subterm) in [("before", before), ("after", after)] {
            let place = subterm.place.as_ref().map(|place| format!(", at {place}"));
            part(f, &format!("{side}{}", place.unwrap_or_default()), [&subterm.text])?;
        }
    }
    part(f, "on the way", &way(mismatch))?;
    part(f, "where", &Vec::from_iter(mismatch.definitions.iter().map(definition)))?;
    mismatch.missing.iter().try_for_each(|fact| writeln!(f, "    missing: that {fact}"))?;
    if mismatch.at_bound {
        writeln!(f, "    limit: {LIMIT}")?;
    }
    Ok(())
}

pub(super) fn way(mismatch: &Mismatch) -> Vec<String> {
    let count = mismatch.omitted_tests;
    let omitted = (count > 0).then(|| format!("(and {})", counted(count, "other test")));
    mismatch.tests.iter().cloned().chain(omitted).collect()
}

pub(super) fn definition(Definition { name, text, side }: &Definition) -> String {
    let side = side.map(|side| format!("in `{side}`, ")).unwrap_or_default();
    let gap = if text.contains('\n') { "\n  " } else { " " };
    format!("{side}{name} ={gap}{}", text.replace('\n', "\n  "))
}

/// Nothing, if there are no items.
fn part<'t>(
    f: &mut Formatter<'_>,
    heading: &str,
    items: impl IntoIterator<Item = &'t String>,
) -> Result {
    let mut lines = items.into_iter().flat_map(|item| item.lines()).peekable();
    lines.peek().map_or(Ok(()), |_| writeln!(f, "    {heading}:"))?;
    lines.try_for_each(|line| writeln!(f, "      {line}"))
}

//! The fact that search lacked where it stopped.

use super::Setting;
use crate::ast::{AnyTerm, Program};
use crate::kernel::Side;
use crate::search::Lack;
use crate::{display, format};
use bumpalo::Bump;

/// A term that is shown by itself is repeated in a sentence only if it is no longer than this.
pub(super) const LONGEST_REPEATED: usize = 60;

pub(super) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// `terms` are the two subterms, each on one line.
pub(super) fn fact(
    lack: Lack,
    terms: [&str; 2],
    programs: [&Program<'_>; 2],
    setting: Setting<'_>,
) -> Option<String> {
    const PURE: &str = "cannot fail, log or loop";
    let of = |side: Side| match terms[side as usize] {
        term if term.len() <= LONGEST_REPEATED => format!("`{term}` in `{side}`"),
        _ => format!("the term of `{side}`"),
    };
    let [before, after] = Side::BOTH.map(of);
    Some(match lack {
        Lack::Work => return None,
        Lack::Purity(side) => format!("{} {PURE}", of(side)),
        // What only one side does was dropped or added, and the other side is merely further on.
        Lack::PurityOfOne => match [0, 1].map(|at| has(programs[1 - at], terms[at], setting)) {
            [false, true] => format!("{before} {PURE}"),
            [true, false] => format!("{after} {PURE}"),
            [true, true] => format!("{before} and {after} may be run in either order"),
            [false, false] => format!("{before} does the same as {after}"),
        },
        Lack::Absence(side) => format!("{}, which fails, is never reached", of(side)),
        Lack::Success(side) => format!("{} returns whenever `{}` does", of(side), side.other()),
        Lack::Likeness => format!("{before} is the same as {after}"),
    })
}

/// Whether a term of the program reads like this, as far as that is not cut short.
fn has(program: &Program<'_>, term: &str, setting: Setting<'_>) -> bool {
    let bump = Bump::new();
    let text = match program.term {
        AnyTerm::Untyped(root) => {
            display::listing(display::resugar(&mut setting.composer(&bump), root)).text
        }
        typed => format::readable(typed),
    };
    one_line(&text).contains(term.split('…').next().unwrap_or(term))
}

//! Describes the place at which search stopped: its terms, their variables, and the tests around it.

use super::missing::{fact, one_line};
use super::{Setting, typed};
use crate::ast::{AnyTerm, Program};
use crate::display::{self, Glossary, Style};
use crate::format;
use crate::kernel::Side;
use crate::search::{Definition, Mismatch, Subterm};
use bumpalo::Bump;

/// How much is shown of each side, of a test or a fact, and of what matters least.
pub(super) const TERM: Style = Style { nodes: 60, is_explicit: false };
pub(super) const LINE: Style = Style { nodes: 24, is_explicit: false };
const BRIEF: Style = Style { nodes: 2, is_explicit: false };

const MOST_TESTS: usize = 10;
/// The first key tests say which handler it is. They are always shown, as are the last of any kind.
const FIRST_TESTS: usize = 2;
const LAST_TESTS: usize = 4;
const MOST_DEFINITIONS: usize = 24;
/// How many definitions of the two terms' variables are shown at length.
pub(super) const LONG_DEFINITIONS: usize = 5;
const LONGEST_AT_ONCE: usize = 130;
/// How far out one goes to find terms that do not look the same.
const MOST_WIDENINGS: usize = 12;

/// One side's term, in words.
#[derive(Default)]
pub(super) struct Sight {
    pub text: String,
    /// The same on one line.
    pub line: String,
    pub tests: Vec<String>,
    pub omitted_tests: usize,
    pub definitions: Vec<Definition>,
}

/// The tests to show, in order, and how many are left out.
pub(super) fn most_telling<T>(tests: Vec<T>, is_key: impl Fn(&T) -> bool) -> (Vec<T>, usize) {
    let keys = (0..tests.len()).filter(|&at| is_key(&tests[at]));
    let first: Vec<_> = keys.take(FIRST_TESTS).collect();
    let is_sure = |at: usize| first.contains(&at) || at + LAST_TESTS >= tests.len();
    let rank = |at: usize| (is_sure(at), is_key(&tests[at]), at);
    let mut order: Vec<_> = (0..tests.len()).collect();
    order.sort_by_key(|&at| std::cmp::Reverse(rank(at)));
    let omitted = order.split_off(order.len().min(MOST_TESTS)).len();
    (
        tests.into_iter().enumerate().filter(|it| order.contains(&it.0)).map(|it| it.1).collect(),
        omitted,
    )
}

/// Defines the variables that have been shown since the last call, and the variables in those. The
/// first are given `at_length`, and the others in full only if they fit on a line.
pub(super) fn define(
    glossary: &mut Glossary<'_>,
    found: &mut Vec<Definition>,
    at_length: usize,
    side: Option<Side>,
) {
    while let Some(variable) = glossary.free.pop_front().filter(|_| found.len() < MOST_DEFINITIONS)
    {
        let Some(definition) = variable.definition else { continue };
        let is_short = || Glossary::default().line(definition, TERM).len() <= LONGEST_AT_ONCE;
        let text = match () {
            () if found.len() < at_length => glossary.lines(definition, TERM),
            () if is_short() => glossary.line(definition, TERM),
            () => glossary.line(definition, BRIEF),
        };
        found.push(Definition { name: glossary.spell(variable).to_owned(), text, side });
    }
}

fn sight(
    program: &Program<'_>,
    term: AnyTerm<'_>,
    side: Side,
    (setting, style): (Setting<'_>, Style),
) -> Sight {
    let as_written = || {
        let text = format::excerpt(term, LINE.nodes);
        Sight { line: text.clone(), text, ..Sight::default() }
    };
    let AnyTerm::Untyped(root) = program.term else {
        return typed::surroundings(&ancestors(program.term, term.address()), side, as_written());
    };
    let bump = Bump::new();
    let composer = &mut setting.composer(&bump);
    let Some(seen) = display::sight(composer, root, term.address()) else { return as_written() };
    let glossary = &mut Glossary::default();
    let (text, line) = (
        glossary.lines(seen.phrase, Style { nodes: LINE.nodes, ..style }),
        glossary.line(seen.phrase, LINE),
    );
    let mut definitions = Vec::new();
    define(glossary, &mut definitions, 0, Some(side));
    let passed = seen.passed.into_iter().filter(|it| !composer.is_of_layout(it.0)).collect();
    let is_key = |it: &(&display::Phrase<'_>, bool)| it.1 && it.0.names_constructor();
    let (passed, omitted_tests) = most_telling(passed, is_key);
    let tests = passed.iter().map(|it| glossary.line(composer.outcome(it.0, it.1), LINE)).collect();
    define(glossary, &mut definitions, 0, Some(side));
    Sight { text, line, tests, omitted_tests, definitions }
}

/// From the root down to the first term with this address; or only the root, if it has none.
fn ancestors(root: AnyTerm<'_>, address: usize) -> Vec<AnyTerm<'_>> {
    let (mut pending, mut path) = (vec![(root, 0)], Vec::new());
    while let Some((term, depth)) = pending.pop() {
        path.truncate(depth);
        path.push(term);
        if term.address() == address {
            return path;
        }
        let older = pending.len();
        match term {
            AnyTerm::Typed(it) => {
                it.for_each_child(|child| pending.push((child.into(), depth + 1)))
            }
            AnyTerm::Untyped(it) => {
                it.for_each_child(|child| pending.push((child.into(), depth + 1)))
            }
        }
        pending[older..].reverse();
    }
    vec![root]
}

/// If the terms read the same, adds to each a definition in which they differ.
fn tell_apart(sights: &mut [Sight; 2]) -> bool {
    let [before, after] = sights;
    if before.text != after.text {
        return true;
    }
    let mut both = before.definitions.iter().zip(&after.definitions);
    let Some((first, second)) = both.find(|(a, b)| a.name == b.name && a.text != b.text) else {
        return false;
    };
    let clauses = [first, second].map(|it| format!("\n  where {} = {}", it.name, it.text));
    for (sight, clause) in [before, after].into_iter().zip(clauses) {
        sight.text += &clause;
    }
    true
}

pub(super) fn describe(mismatch: &mut Mismatch, programs: [&Program<'_>; 2], setting: Setting<'_>) {
    let stops = [&mismatch.before, &mismatch.after].map(|it| it.address);
    let paths = [0, 1].map(|side| ancestors(programs[side].term, stops[side]));
    let outwards = |by: usize| paths.each_ref().map(|it| it[it.len().saturating_sub(by + 1)]);
    let look = |terms: [AnyTerm<'_>; 2], style| {
        Side::BOTH.map(|side| {
            sight(programs[side as usize], terms[side as usize], side, (setting, style))
        })
    };
    let first = look(outwards(0), LINE);
    mismatch.missing = mismatch
        .lack
        .and_then(|it| fact(it, first.each_ref().map(|it| &*it.line), programs, setting));

    let explicit = Style { is_explicit: true, ..LINE };
    let deepest = paths.iter().map(Vec::len).max().unwrap_or(0);
    let wider =
        (0..deepest.min(MOST_WIDENINGS)).map(|by| (outwards(by), look(outwards(by), explicit)));
    // The display form hides how a call or a builtin is written, which may be all that differs.
    let changed = programs[0].term.first_difference(programs[1].term);
    let written = changed.into_iter().flat_map(|(before, after)| {
        let paths = [(0, before), (1, after)]
            .map(|(side, it)| ancestors(programs[side].term, it.address()));
        (0..MOST_WIDENINGS).map(move |by| {
            let terms = paths.each_ref().map(|it| it[it.len().saturating_sub(by + 1)]);
            (
                terms,
                terms.map(|it| Sight { text: format::excerpt(it, TERM.nodes), ..Sight::default() }),
            )
        })
    });
    let mut all =
        [(outwards(0), first)].into_iter().chain(wider).chain(written).chain(changed.map(in_full));
    let Some((terms, [before, after])) =
        all.find_map(|(terms, mut it)| tell_apart(&mut it).then_some((terms, it)))
    else {
        return;
    };
    mismatch.before = Subterm { text: before.text, ..Subterm::new(programs[0], terms[0]) };
    mismatch.after = Subterm { text: after.text, ..Subterm::new(programs[1], terms[1]) };
    (mismatch.tests, mismatch.omitted_tests) = match before.tests.len() >= after.tests.len() {
        true => (before.tests, before.omitted_tests),
        false => (after.tests, after.omitted_tests),
    };
    mismatch.definitions = before.definitions;
    for definition in after.definitions {
        let is_same =
            |it: &&mut Definition| (&it.name, &it.text) == (&definition.name, &definition.text);
        match mismatch.definitions.iter_mut().find(is_same) {
            Some(shared) => shared.side = None,
            None => mismatch.definitions.push(definition),
        }
    }
}

/// The text around the first character in which two terms differ, as long constants may.
fn in_full<'a>(terms: (AnyTerm<'a>, AnyTerm<'a>)) -> ([AnyTerm<'a>; 2], [Sight; 2]) {
    let terms = <[_; 2]>::from(terms);
    let texts = terms.map(|it| one_line(&format::readable(it)));
    let shared = texts[0].chars().zip(texts[1].chars()).take_while(|(a, b)| a == b).count();
    let start = shared.saturating_sub(LONGEST_AT_ONCE / 4);
    let part = |text: String| {
        let mut rest = text.chars().skip(start);
        let shown: String = rest.by_ref().take(LONGEST_AT_ONCE / 2).collect();
        let [lead, end] =
            [start > 0, rest.next().is_some()].map(|is_cut| if is_cut { "…" } else { "" });
        Sight { text: format!("{lead}{shown}{end}"), ..Sight::default() }
    };
    (terms, texts.map(part))
}

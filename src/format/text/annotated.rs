//! The readable syntax, with the place at which each term and name is printed.

use super::printer::Printer;
use super::readable::print::{self, Position};
use super::spelling::Spelling;
use crate::ast::{AnyTerm, Name};
use std::ops::Range;

/// Two listings must fit side by side.
const COLUMNS: usize = 80;
/// Here indentation starts again from the left. Real scripts nest so deep that, if it only stopped
/// growing, most of their lines would show no structure.
const INDENT_PERIOD: usize = 36;

/// A term in the readable syntax. Ranges are of bytes in `text`.
#[derive(Default)]
pub(crate) struct Annotated<'a> {
    pub text: String,
    /// Each with its parentheses. `f a b` and `\x y -> b` are printed as one term, so the
    /// applications and functions inside them are left out.
    pub terms: Vec<(AnyTerm<'a>, Range<usize>)>,
    /// The names of terms and of types, from left to right.
    pub names: Vec<Occurrence<'a>>,
}

pub(crate) struct Occurrence<'a> {
    pub name: Name<'a>,
    pub range: Range<usize>,
    pub binds: bool,
}

pub(crate) fn annotated(term: AnyTerm<'_>) -> Annotated<'_> {
    let mut printer = super::print::readable_printer();
    printer.places = Some(Annotated::default());
    print::term(&mut printer, term, Position::Anywhere);
    let Annotated { mut terms, mut names, .. } = printer.places.unwrap_or_default();
    let text = printer.out.lines_within(COLUMNS, |indent| indent % INDENT_PERIOD);

    // Each break took the place of one space. For each line, where it starts in the unbroken text
    // and how much indentation has been added so far.
    let (mut starts, mut start, mut added) = (Vec::new(), 0, 0);
    for line in text.split('\n') {
        let content = line.trim_start_matches(' ').len();
        added += line.len() - content;
        starts.push((start, added));
        start += content + 1;
    }
    let moved = |at: usize| at + starts[starts.partition_point(|&(start, _)| start <= at) - 1].1;
    let ranges = terms.iter_mut().map(|(_, range)| range);
    for range in ranges.chain(names.iter_mut().map(|name| &mut name.range)) {
        *range = moved(range.start)..moved(range.end);
    }
    Annotated { text, terms, names }
}

impl<'a> Printer<'a> {
    /// [`node`](Self::node), for a term.
    pub fn term(&mut self, term: AnyTerm<'a>, inside: impl FnOnce(&mut Self)) {
        let start = self.out.line.len();
        self.node(inside);
        if let Some(places) = &mut self.places {
            places.terms.push((term, start..self.out.line.len()));
        }
    }

    pub fn binder(&mut self, spelling: Spelling<'a>) {
        self.name(spelling, true);
    }

    pub fn mention(&mut self, spelling: Spelling<'a>) {
        self.name(spelling, false);
    }

    fn name(&mut self, spelling: Spelling<'a>, binds: bool) {
        let start = self.out.line.len();
        self.show(spelling);
        if let Some(places) = &mut self.places {
            let range = start..self.out.line.len();
            places.names.push(Occurrence { name: spelling.name, range, binds });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::annotated;
    use crate::ast::Arena;
    use crate::format;

    #[test]
    fn each_range_holds_its_term_or_name() {
        let arena = Arena::new();
        let program =
            format::parse(&arena, include_str!("../../../examples/timelock/00-source.pir"));
        let term = program.unwrap().term;
        let printed = annotated(term);
        assert!(printed.text.split_whitespace().eq(format::readable(term).split_whitespace()));
        assert!(printed.text.lines().count() > 10 && printed.terms.len() > 20);
        // A subterm printed alone may have other uniques, breaks and parentheses.
        let letters = |text: &str| text.replace(|c: char| !c.is_alphabetic(), "");
        for (term, range) in printed.terms {
            let text = &printed.text[range];
            assert_eq!(text, text.trim());
            assert_eq!(letters(text), letters(&format::readable(term)));
        }
        for name in printed.names {
            assert_eq!(printed.text[name.range].split('-').next(), Some(name.name.text()));
        }
    }
}

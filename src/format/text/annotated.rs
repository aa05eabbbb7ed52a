//! The readable syntax, with the place at which each term and name is printed.

use super::places::Annotated;
use super::readable::print::{self, Position};
use crate::ast::AnyTerm;

/// Two listings must fit side by side.
const COLUMNS: usize = 80;
/// Here indentation starts again from the left. Real scripts nest so deep that, if it only stopped
/// growing, most of their lines would show no structure.
const INDENT_PERIOD: usize = 36;

pub(crate) fn annotated(term: AnyTerm<'_>) -> Annotated<'_> {
    let mut printer = super::print::readable_printer();
    printer.places = Some(Annotated::default());
    print::term(&mut printer, term, Position::Anywhere);
    let Annotated { mut terms, mut names, .. } = printer.places.unwrap_or_default();
    let ranges = terms.iter_mut().map(|(_, range)| range);
    let text = printer.out.listing(
        COLUMNS,
        INDENT_PERIOD,
        ranges.chain(names.iter_mut().map(|name| &mut name.range)),
    );
    Annotated { text, terms, names }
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

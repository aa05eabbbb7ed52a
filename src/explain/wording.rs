//! Puts a parting into words.

use super::missing::LONGEST_REPEATED;
use super::parting::{Difference, Parting};
use super::reading::{Reader, Shown};
use super::site::{LINE, LONG_DEFINITIONS, TERM, define};
use super::tree::{Head, Tree};
use super::way::Way;
use crate::ast::{AnyTerm, Program, address};
use crate::display::{Glossary, Style};
use crate::kernel::Side;
use crate::search::Mismatch;

struct Writer<'k> {
    reader: Reader<'k>,
    glossary: Glossary<'k>,
    /// That of a term in a sentence.
    style: Style,
    /// The two tests or results.
    terms: [Shown<'k>; 2],
    /// The smallest parts of them that differ, unless those are the whole.
    parts: Option<[Shown<'k>; 2]>,
}

/// `None` if the types rule it out, or if the two sides would read the same.
pub(super) fn describe<'k>(
    parting: &Parting<'_, 'k>,
    mut reader: Reader<'k>,
    (programs, origins): ([&Program<'_>; 2], &[AnyTerm<'_>]),
) -> Option<Mismatch> {
    let (statements, (focus, inner)) = (parting.route[0], parting.route.split_last()?);
    let way = Way::follow(parting, &mut reader)?;
    // Two names for things that are nearly alike would not show how they differ.
    let alike = focus.iter().filter(|_| focus[0].head == focus[1].head);
    reader.unnamed.extend(inner.as_flattened().iter().chain(alike).map(|&it| address(it)));
    let terms = statements.map(|it| reader.statement(it));
    let parts = (!inner.is_empty()).then(|| focus.map(|it| reader.operand(it)));

    let explicit = Style { is_explicit: true, ..TERM };
    let choices =
        [(TERM, terms), (TERM, parts.unwrap_or(terms)), (explicit, parts.unwrap_or(terms))];
    let (style, shown) = choices.into_iter().find(|&(style, pair)| {
        let glossary = &mut Glossary::numbering();
        glossary.lines(pair[0], style) != glossary.lines(pair[1], style)
    })?;
    let mut glossary = Glossary::numbering();
    let texts = way.loops.unwrap_or(shown).map(|it| glossary.lines(it, style));
    let mut writer =
        Writer { reader, glossary, style: Style { nodes: LINE.nodes, ..style }, terms, parts };
    let is_fixed = |it: &Tree<'_>| it.constant().is_some();
    let (reason, missing) = match parting.difference {
        Difference::ExtraTest(side, holds, otherwise) => {
            writer.extra_test(side, holds, [otherwise, statements[side.other() as usize]])?
        }
        Difference::Results
            if statements.iter().all(is_fixed) || statements.iter().any(|it| it.fails()) =>
        {
            writer.endings(statements, &way)
        }
        Difference::Results => ("the two sides give different results".into(), writer.equation()),
        Difference::Tests => ("the two sides make different tests".into(), writer.equation()),
    };

    let Writer { reader, glossary, .. } = &mut writer;
    let mut definitions = Vec::new();
    define(glossary, &mut definitions, LONG_DEFINITIONS, None);
    let (tests, omitted_tests) = way.print(reader, glossary);
    define(glossary, &mut definitions, 0, None);
    let mut found =
        *Mismatch::new(programs, statements.map(|it| origins[it.site.number()]), reason);
    [found.before.text, found.after.text] = texts;
    Some(Mismatch { missing: Some(missing), tests, omitted_tests, definitions, ..found })
}

/// Each sentence comes with the missing fact.
impl<'k> Writer<'k> {
    fn ending(&mut self, tree: Tree<'k>) -> String {
        match tree.head {
            Head::Error => "fails".into(),
            Head::Constant(_) => {
                format!("gives `{}`", self.glossary.line(self.reader.statement(tree), LINE))
            }
            _ => "goes on".into(),
        }
    }

    fn outcome(&mut self, test: Shown<'k>, holds: bool) -> String {
        self.glossary.line(self.reader.composer.outcome(test, holds), self.style)
    }

    /// `next` is what this side does on the other outcome, and what the other side does.
    fn extra_test(
        &mut self,
        side: Side,
        holds: bool,
        next: [Tree<'k>; 2],
    ) -> Option<(String, String)> {
        let test = self.terms[side as usize];
        if self.reader.composer.is_impossible(test, !holds) {
            return None;
        }
        let ([own, others], other) = (next.map(|it| self.ending(it)), side.other());
        let reason = format!(
            "only `{side}` makes this test, and {own} if it is {}; `{other}` {others} without it",
            !holds
        );
        Some(match self.outcome(test, holds) {
            fact if fact.len() <= LONGEST_REPEATED => {
                (reason, format!("`{fact}` always holds here"))
            }
            _ => (reason, format!("the test of `{side}` is always {holds} here")),
        })
    }

    fn endings(&mut self, results: [Tree<'k>; 2], way: &Way<'k>) -> (String, String) {
        let [before, after] = results.map(|it| self.ending(it));
        let place = if way.loops.is_some() { "in a loop, " } else { "" };
        let missing = match way.last_test() {
            Some((test, holds)) => format!("`{}` never holds here", self.outcome(test, holds)),
            None if results.iter().all(|it| it.constant().is_some()) => self.equation(),
            None => {
                let side = Side::BOTH[usize::from(results[1].fails())];
                format!("the failure of `{side}` is never reached")
            }
        };
        (format!("{place}`before` {before} where `after` {after}"), missing)
    }

    fn equation(&mut self) -> String {
        let texts = self.parts.unwrap_or(self.terms).map(|it| self.glossary.line(it, self.style));
        let is_long = self.parts.is_none() && texts.iter().any(|it| it.len() > LONGEST_REPEATED);
        match texts {
            [before, after] if !is_long && before != after => match self.parts {
                Some(_) => format!("`{before}` equals `{after}`"),
                None => format!("`{before}` and `{after}` always agree"),
            },
            _ => "these two always agree".into(),
        }
    }
}

//! Prints phrases: whole for the page, or cut short for a message.

use super::Glossary;
use super::phrase::{Form, Level, Origin, Phrase, Variable, is_generated};
use crate::ast::{Arena, Constant, Integer, descend, uplc};
use crate::format::{self, Layout};

use std::ops::Range;

/// Indentation starts again from the left at a depth that few scripts reach in this form.
const LISTING_WIDTH: usize = 84;
const INDENT_PERIOD: usize = 56;
/// How much of a constant a message shows.
const CONSTANT_NODES: usize = 12;

/// A path of up to so many parts is never cut short.
const LONGEST_FREE_PATH: usize = 16;

type Shown<'p> = &'p Phrase<'p>;

/// A whole phrase as text. Ranges are of bytes.
#[derive(Default)]
pub(crate) struct Printed {
    pub text: String,
    /// The address of each term that has a phrase.
    pub terms: Vec<(usize, Range<usize>)>,
    /// From left to right: the number of a variable, and whether it is bound there.
    pub names: Vec<(usize, Range<usize>, bool)>,
}

/// How a term is put in a message.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    /// About how many nodes are shown, with `…` for the rest.
    pub nodes: usize,
    /// Whether conversions from `Data` and the types of empty lists are shown.
    pub is_explicit: bool,
}

struct Printer<'g, 'p> {
    out: Layout,
    style: Option<Style>,
    budget: usize,
    glossary: &'g mut Glossary<'p>,
    places: Printed,
}

pub(crate) fn listing(phrase: Shown<'_>) -> Printed {
    let glossary = &mut Glossary::default();
    let mut printer = Printer::new(glossary, None);
    printer.phrase(phrase, Level::Block);
    let Printed { mut terms, mut names, .. } = printer.places;
    let ranges = terms.iter_mut().map(|it| &mut it.1).chain(names.iter_mut().map(|it| &mut it.1));
    Printed { text: printer.out.listing(LISTING_WIDTH, INDENT_PERIOD, ranges), terms, names }
}

pub(super) fn layout<'p>(glossary: &mut Glossary<'p>, phrase: Shown<'p>, style: Style) -> Layout {
    let mut printer = Printer::new(glossary, Some(style));
    printer.phrase(phrase, Level::Block);
    printer.out
}

/// What an `if` amounts to.
enum Choice<'p> {
    Not(Shown<'p>),
    /// `&&` or `||`; the first operand, and whether it is as it stands; and the second.
    Join(Level, (Shown<'p>, bool), Shown<'p>),
    /// The test, the outcome on which it goes on, and what follows.
    Expect(Shown<'p>, bool, Shown<'p>),
    If([Shown<'p>; 3]),
}

fn choice(phrase: Shown<'_>) -> Option<Choice<'_>> {
    let Form::If(parts @ [test, yes, no]) = phrase.form else { return None };
    Some(match (yes.boolean(), no.boolean()) {
        _ if matches!(no.form, Form::Error) => Choice::Expect(test, true, yes),
        _ if matches!(yes.form, Form::Error) => Choice::Expect(test, false, no),
        (Some(false), Some(true)) => Choice::Not(test),
        (Some(_), Some(_)) => Choice::If(parts),
        (_, Some(false)) => Choice::Join(Level::And, (test, true), yes),
        (Some(true), _) => Choice::Join(Level::Or, (test, true), no),
        (Some(false), _) => Choice::Join(Level::And, (test, false), no),
        _ => Choice::If(parts),
    })
}

impl<'g, 'p> Printer<'g, 'p> {
    fn new(glossary: &'g mut Glossary<'p>, style: Option<Style>) -> Self {
        let (out, places) = Default::default();
        Printer { out, style, budget: style.map_or(usize::MAX, |it| it.nodes), glossary, places }
    }

    fn is_explicit(&self) -> bool {
        self.style.is_some_and(|it| it.is_explicit)
    }

    /// Whether a message leaves out the items of a list from this position on.
    fn is_past(&self, position: usize) -> bool {
        self.style.is_some_and(|it| position >= it.nodes || position > 1 && self.budget == 0)
    }

    fn group(&mut self, indent: u8, inside: impl FnOnce(&mut Self)) {
        self.out.open(indent);
        inside(self);
        self.out.close();
    }

    /// A group, in parentheses if it holds together less tightly than is `needed`.
    fn form(&mut self, [own, needed]: [Level; 2], indent: u8, inside: impl FnOnce(&mut Self)) {
        let enclose = own < needed;
        self.group(indent + u8::from(enclose), |p| {
            p.out.text(if enclose { "(" } else { "" });
            inside(p);
            p.out.text(if enclose { ")" } else { "" });
        });
    }

    fn spaced(&mut self, phrase: Shown<'p>, needed: Level) {
        self.out.space();
        self.phrase(phrase, needed);
    }

    fn variable(&mut self, variable: &'p Variable<'p>, binds: bool) {
        let start = self.out.line.len();
        let name = self.glossary.spell(variable);
        let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c));
        let quote = if is_word { "" } else { "`" };
        [quote, name, quote].into_iter().for_each(|it| self.out.text(it));
        self.glossary.meet(variable, binds);
        self.places.names.push((variable.number, start..self.out.line.len(), binds));
    }

    /// Prints what `inside` does as standing for the origins of `phrase`, unless the budget is spent.
    fn placed(&mut self, phrase: Shown<'p>, inside: impl FnOnce(&mut Self)) {
        let is_free = self.style.is_some() && phrase.is_short(LONGEST_FREE_PATH);
        if !is_free {
            let Some(rest) = self.budget.checked_sub(1) else { return self.out.text("…") };
            self.budget = rest;
        }
        let start = self.out.line.len();
        descend(|| inside(self));
        let origins = std::iter::successors(phrase.origins, |it| it.1);
        let range = start..self.out.line.len();
        self.places.terms.extend(origins.map(|&Origin(address, _)| (address, range.clone())));
    }

    fn phrase(&mut self, phrase: Shown<'p>, needed: Level) {
        match (phrase.form, choice(phrase)) {
            (Form::Let(..) | Form::Function(..), _)
            | (_, Some(Choice::If(_) | Choice::Join(..) | Choice::Expect(..)))
                if self.budget < 2 =>
            {
                self.out.text("…");
            }
            (Form::Let(..), _) | (_, Some(Choice::Expect(..))) => {
                self.form([Level::Block, needed], 0, |p| p.statements(phrase));
            }
            (_, Some(Choice::Join(level, ..))) => {
                self.form([level, needed], 0, |p| p.operands(phrase, level));
            }
            (_, Some(Choice::If(_))) => self.form([Level::Block, needed], 0, |p| p.cases(phrase)),
            (_, Some(Choice::Not(test))) => self.placed(phrase, |p| p.test(test, false, needed)),
            (_, None) => self.placed(phrase, |p| p.simple(phrase, needed)),
        }
    }

    fn simple(&mut self, phrase: Shown<'p>, needed: Level) {
        match phrase.form {
            Form::Word(text) => self.out.text(text),
            Form::Error => self.out.text("error"),
            Form::Constant(constant) => self.constant(constant, needed),
            Form::Variable(variable) => self.variable(variable, false),
            Form::Partial(builtin, forces, []) if forces == builtin.forces() => {
                self.out.text(builtin.name());
            }
            Form::Partial(builtin, forces, given) => self.call(needed, given, |p| {
                p.out.text(&"unforced ".repeat(builtin.forces() - forces));
                p.out.text(builtin.name());
            }),
            Form::Path(whole, selector) => {
                self.phrase(whole, Level::Atom);
                self.out.text(selector);
            }
            Form::Converted(builtin, inner) if self.is_explicit() => {
                self.call(needed, &[inner], |p| p.out.text(builtin.name()));
            }
            Form::Converted(_, inner) => self.phrase(inner, needed),
            Form::Call(callee, given) => {
                self.call(needed, given, |p| p.phrase(callee, Level::Call))
            }
            Form::List(items) => self.group(1, |p| {
                p.out.text("[");
                for (position, item) in items.iter().enumerate() {
                    if position > 0 {
                        p.out.text(",");
                        p.out.space();
                    }
                    if p.is_past(position) {
                        p.out.text("…");
                        break;
                    }
                    p.phrase(item, Level::Block);
                }
                p.out.text("]");
            }),
            Form::Infix(operator, sides) => {
                let (sign, _, levels) = operator.spelling();
                self.infix(sign, levels, sides, needed);
            }
            Form::Function(..) => self.form([Level::Block, needed], 2, |p| p.function(phrase)),
            Form::Loop(variables, body) => self.form([Level::Block, needed], 2, |p| {
                let is_new = |it: &&Variable<'_>| !p.glossary.is_spelled(it);
                let new: Vec<_> = variables.iter().map(|it| it.0).filter(is_new).collect();
                p.group(4, |p| {
                    p.out.text("loop");
                    for (position, &(variable, first)) in variables.iter().enumerate() {
                        p.out.text(if position > 0 { "," } else { "" });
                        if position > 0 {
                            p.out.space()
                        } else {
                            p.out.text(" ")
                        }
                        p.variable(variable, true);
                        p.out.text(" = ");
                        p.phrase(first, Level::Or);
                    }
                    p.out.text(":");
                });
                p.spaced(body, Level::Block);
                new.into_iter().rev().for_each(|it| p.glossary.release(it));
            }),
            Form::If(_) | Form::Let(..) => self.phrase(phrase, needed),
        }
    }

    fn constant(&mut self, constant: &Constant<'_>, needed: Level) {
        let arena = Arena::new();
        let text = match constant {
            Constant::List(_, []) if !self.is_explicit() => "[]".into(),
            _ if self.style.is_none() => constant.to_string(),
            _ => format::excerpt(arena.uplc(uplc::Node::Constant(constant)), CONSTANT_NODES),
        };
        let is_loose =
            matches!(constant, Constant::Data(_) | Constant::Integer(Integer::Small(..0)));
        let own = if is_loose { Level::Call } else { Level::Atom };
        self.form([own, needed], 0, |p| p.out.text(&text));
    }

    fn call(&mut self, needed: Level, arguments: &[Shown<'p>], callee: impl FnOnce(&mut Self)) {
        self.form([Level::Call, needed], 2, |p| {
            callee(p);
            for (position, argument) in arguments.iter().enumerate() {
                if p.is_past(position) {
                    return p.out.text(" …");
                }
                p.spaced(argument, Level::Atom);
            }
        });
    }

    fn infix(&mut self, sign: &str, levels: [Level; 3], sides: [Shown<'p>; 2], needed: Level) {
        self.form([levels[0], needed], 2, |p| {
            p.phrase(sides[0], levels[1]);
            p.out.space();
            p.out.text(sign);
            p.out.text(" ");
            p.phrase(sides[1], levels[2]);
        });
    }

    /// A test, or its negation.
    fn test(&mut self, test: Shown<'p>, holds: bool, needed: Level) {
        let negation = match test.form {
            Form::Infix(operator, sides) => Some((operator.spelling(), sides)),
            _ => None,
        };
        match (negation, choice(test)) {
            _ if holds => self.phrase(test, needed),
            (Some(((_, Some(sign), levels), sides)), _) => {
                self.placed(test, |p| p.infix(sign, levels, sides, needed));
            }
            (_, Some(Choice::Not(inner))) => self.placed(test, |p| p.phrase(inner, needed)),
            _ => self.call(needed, &[test], |p| p.out.text("not")),
        }
    }

    fn function(&mut self, mut phrase: Shown<'p>) {
        let (mut inner, mut lead) = (Vec::new(), "\\");
        while let (Form::Function(variable, body), true) = (phrase.form, self.budget > 0) {
            inner.extend(
                phrase.origins.filter(|_| lead == " ").map(|it| (it, self.out.line.len() + 1)),
            );
            self.out.text(std::mem::replace(&mut lead, " "));
            self.variable(variable, true);
            (phrase, self.budget) = (body, self.budget - 1);
        }
        if lead == "\\" {
            return self.out.text("\\…");
        }
        self.out.text(" ->");
        self.spaced(phrase, Level::Block);
        for (first, start) in inner {
            let origins = std::iter::successors(Some(first), |it| it.1);
            self.places.terms.extend(origins.map(|it| (it.0, start..self.out.line.len())));
        }
    }

    /// A run of `let`s and `expect`s, and what follows, all at one indentation.
    fn statements(&mut self, phrase: Shown<'p>) {
        let then = |p: &mut Self, rest| {
            p.out.text(";");
            p.out.space();
            p.statements(rest);
        };
        match (phrase.form, choice(phrase)) {
            (Form::Let(variable, [value, body]), _) => self.placed(phrase, |p| {
                p.group(2, |p| {
                    p.out.text("let ");
                    match variable.is_used.get() || !is_generated(variable.name) {
                        true => p.variable(variable, true),
                        false => p.out.text("_"),
                    }
                    p.out.text(" =");
                    if matches!(value.form, Form::Function(..)) {
                        p.out.text(" ");
                        return p.placed(value, |p| p.function(value));
                    }
                    p.out.space();
                    match value.form {
                        // The conversion is all that it is there for.
                        Form::Converted(builtin, inner) if !variable.is_used.get() => {
                            let name = |p: &mut Self| p.out.text(builtin.name());
                            p.placed(value, |p| p.call(Level::Block, &[inner], name));
                        }
                        _ => p.phrase(value, Level::Block),
                    }
                });
                then(p, body);
            }),
            (_, Some(Choice::Expect(test, holds, rest))) => self.placed(phrase, |p| {
                p.group(2, |p| {
                    p.out.text("expect");
                    p.out.space();
                    p.test(test, holds, Level::Or);
                });
                then(p, rest);
            }),
            _ => self.phrase(phrase, Level::Block),
        }
    }

    /// A run of `&&` or of `||`.
    fn operands(&mut self, phrase: Shown<'p>, level: Level) {
        match choice(phrase) {
            Some(Choice::Join(own, (first, holds), rest)) if own == level => {
                self.placed(phrase, |p| {
                    p.group(2, |p| p.test(first, holds, Level::Comparison));
                    p.out.space();
                    p.out.text(if level == Level::And { "&& " } else { "|| " });
                    p.operands(rest, level);
                })
            }
            _ => self.group(2, |p| p.phrase(phrase, Level::Comparison)),
        }
    }

    /// A run of `if`s, each in the `else` of the last.
    fn cases(&mut self, phrase: Shown<'p>) {
        let Some(Choice::If([test, yes, no])) = choice(phrase) else { return };
        self.placed(phrase, |p| {
            p.group(2, |p| {
                p.out.text("if ");
                p.group(2, |p| p.phrase(test, Level::Or));
                p.out.text(" then");
                p.spaced(yes, Level::Block);
            });
            p.out.space();
            if let Some(Choice::If(_)) = choice(no) {
                p.out.text("else ");
                return p.cases(no);
            }
            p.group(2, |p| {
                p.out.text("else");
                p.spaced(no, Level::Block);
            });
        });
    }
}

//! The tests passed and the loops entered on the way to a parting.

use super::parting::{Pair, Parting, Step};
use super::reading::{Binding, Reader, Shown};
use super::site::{LINE, most_telling};
use super::tree::Head;
use crate::display::Glossary;

enum Line<'p> {
    Test(Shown<'p>, bool),
    Loop(Vec<Binding<'p>>),
}

pub(super) struct Way<'p> {
    lines: Vec<Line<'p>>,
    /// The loops of which two constants are the results, since those do not say where they are.
    pub loops: Option<[Shown<'p>; 2]>,
}

impl<'p> Way<'p> {
    /// Takes the reader to the parting. `None` if the types of the arguments rule a test out.
    pub fn follow(parting: &Parting<'_, 'p>, reader: &mut Reader<'p>) -> Option<Self> {
        let (around, mut way) = (loops_around(parting), Way { lines: Vec::new(), loops: None });
        for (&step, is_needed) in parting.way.iter().zip(needed(parting)) {
            match step {
                Step::Test(test, holds) => {
                    let test = reader.test(test);
                    if reader.composer.is_impossible(test, holds) {
                        return None;
                    }
                    reader.composer.suppose(test, holds);
                    let is_shown = is_needed && !reader.composer.is_of_layout(test);
                    way.lines.extend(is_shown.then_some(Line::Test(test, holds)));
                }
                Step::Enter(pair) => {
                    if around.is_some_and(|it| std::ptr::eq(it[0], pair[0])) {
                        way.loops = Some(pair.map(|it| reader.statement(it)));
                    }
                    let variables = reader.enter(pair[0]);
                    let is_loop = matches!(pair[0].head, Head::Loop(_)) && !variables.is_empty();
                    way.lines.extend((is_needed && is_loop).then_some(Line::Loop(variables)));
                }
            }
        }
        way.conclude(reader);
        Some(way)
    }

    /// Of several tests of one tag, keeps only what they come to.
    fn conclude(&mut self, reader: &Reader<'p>) {
        let mut said = Vec::new();
        self.lines.retain_mut(|line| {
            let Line::Test(test, _) = line else { return true };
            let Some((subject, conclusion)) = reader.composer.conclusion(test) else { return true };
            *line = Line::Test(conclusion, true);
            let is_new = !said.contains(&subject);
            said.push(subject);
            is_new
        });
    }

    pub fn last_test(&self) -> Option<(Shown<'p>, bool)> {
        if let Line::Test(test, holds) = *self.lines.last()? { Some((test, holds)) } else { None }
    }

    /// The most telling lines, and how many others there are.
    pub fn print(self, reader: &Reader<'p>, glossary: &mut Glossary<'p>) -> (Vec<String>, usize) {
        let is_key = |line: &Line<'_>| match line {
            Line::Test(test, holds) => *holds && test.names_constructor(),
            Line::Loop(_) => true,
        };
        let (lines, omitted) = most_telling(self.lines, is_key);
        let print = |line| match line {
            Line::Test(test, holds) => glossary.line(reader.composer.outcome(test, holds), LINE),
            Line::Loop(variables) => {
                let each = variables.into_iter().map(|(variable, first)| {
                    let first = glossary.line(first, LINE);
                    format!("{} = {first}", glossary.spell(variable))
                });
                format!("in a loop that starts with {}", each.collect::<Vec<_>>().join(", "))
            }
        };
        (lines.into_iter().map(print).collect(), omitted)
    }
}

fn loops_around<'k>(parting: &Parting<'_, 'k>) -> Option<Pair<'k>> {
    let are_constants = parting.route[0].iter().all(|it| it.constant().is_some());
    parting.way.iter().rev().take(2).find_map(|&step| match step {
        Step::Enter(pair) if are_constants && matches!(pair[0].head, Head::Loop(_)) => Some(pair),
        _ => None,
    })
}

/// Whether each step bears on the parting. What follows a loop may be inside it, as a continuation,
/// and then neither the loop nor the tests of its variables do.
fn needed(parting: &Parting<'_, '_>) -> Vec<bool> {
    let [before, after] = parting.route[0];
    let entered = |step: &Step<'_>| {
        if let Step::Enter(pair) = step { pair[0].scope().map(|it| it.0) } else { None }
    };
    let mut used = before.free | after.free;
    if loops_around(parting).is_some() {
        used |= parting.way.iter().rev().find_map(entered).map_or(0, |level| 1 << level);
    }
    let is_needed = |step: &Step<'_>| match *step {
        Step::Test(test, _) => {
            let is_needed = test.free.checked_ilog2().is_none_or(|level| used >> level & 1 == 1);
            used |= if is_needed { test.free } else { 0 };
            is_needed
        }
        Step::Enter([tree, _]) => {
            let Some((level, firsts, ..)) = tree.scope() else { return false };
            let is_needed = used >> level & 1 == 1;
            used &= !(1 << level);
            used |= firsts.iter().filter(|_| is_needed).fold(0, |all, it| all | it.free);
            is_needed
        }
    };
    let mut all: Vec<_> = parting.way.iter().rev().map(is_needed).collect();
    all.reverse();
    all
}

//! The terms of one message, which must agree on what their variables are called.

use super::phrase::{Phrase, Variable, numbered};
use super::print::{Style, layout};
use hashbrown::{HashMap, HashSet};
use std::collections::VecDeque;

/// The width of a message's terms, which are indented.
const COLUMNS: usize = 90;
const MAX_INDENT: usize = 40;

/// The variables of one message.
#[derive(Default)]
pub(crate) struct Glossary<'p> {
    /// Whether different variables of one name are numbered.
    numbers: bool,
    spellings: HashMap<usize, String>,
    taken: HashMap<&'p str, usize>,
    /// Those that have been shown outside their binders, in order.
    pub free: VecDeque<&'p Variable<'p>>,
    met: HashSet<usize>,
}

impl<'p> Glossary<'p> {
    /// For variables that come from no one scope, and so may share their names.
    pub fn numbering() -> Self {
        Glossary { numbers: true, ..Glossary::default() }
    }

    pub fn spell(&mut self, variable: &'p Variable<'p>) -> &str {
        if !self.numbers {
            return variable.name;
        }
        self.spellings.entry(variable.number).or_insert_with(|| {
            let count = self.taken.entry(variable.name).or_default();
            *count += 1;
            numbered(variable.name, *count)
        })
    }

    /// Frees the spelling of a variable whose scope has ended, if it was the last of its name.
    pub(super) fn release(&mut self, variable: &Variable<'p>) {
        let Some(count) = self.taken.get_mut(variable.name) else { return };
        if self.spellings.get(&variable.number) == Some(&numbered(variable.name, *count)) {
            *count -= 1;
            self.spellings.remove(&variable.number);
        }
    }

    pub(super) fn is_spelled(&self, variable: &Variable<'p>) -> bool {
        self.spellings.contains_key(&variable.number)
    }

    pub(super) fn meet(&mut self, variable: &'p Variable<'p>, binds: bool) {
        if self.met.insert(variable.number) && !binds {
            self.free.push_back(variable);
        }
    }

    /// On as many lines as it needs.
    pub fn lines(&mut self, phrase: &'p Phrase<'p>, style: Style) -> String {
        layout(self, phrase, style).lines_within(COLUMNS, |indent| indent.min(MAX_INDENT))
    }

    pub fn line(&mut self, phrase: &'p Phrase<'p>, style: Style) -> String {
        layout(self, phrase, style).line
    }
}

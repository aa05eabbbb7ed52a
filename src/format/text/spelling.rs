//! Chooses how names are printed, so that each mention reads back as the same variable.
//!
//! A name keeps its text unless that text is in use where it is bound; then it also gets a unique.

use super::scanner::{continues_word, is_quotable, starts_word};
use crate::ast::Name;
use crate::format::names::written_text;
use hashbrown::{HashMap, HashSet};
use std::borrow::Cow;
use std::fmt;

/// A name and the unique that it is printed with.
#[derive(Clone, Copy)]
pub(super) struct Spelling<'a> {
    pub name: Name<'a>,
    unique: Option<usize>,
}

enum Undo<'a> {
    Release(Name<'a>),
    Restore(Name<'a>, Option<Spelling<'a>>),
}

/// The names of one kind of variable, term or type.
pub(super) struct Speller<'a> {
    is_reserved: fn(&str) -> bool,
    /// Texts that only a free variable may not have.
    pub is_reserved_if_free: fn(&str) -> bool,
    taken: HashSet<Cow<'a, str>>,
    bound: HashMap<Name<'a>, Spelling<'a>>,
    free: HashMap<Name<'a>, Spelling<'a>>,
    undo: Vec<Undo<'a>>,
    uniques: usize,
}

impl<'a> Speller<'a> {
    pub fn new(is_reserved: fn(&str) -> bool) -> Self {
        let (taken, bound, free) = Default::default();
        Speller {
            is_reserved,
            is_reserved_if_free: |_| false,
            taken,
            bound,
            free,
            undo: Vec::new(),
            uniques: 0,
        }
    }

    fn choose(&mut self, name: Name<'a>) -> Spelling<'a> {
        if !(self.is_reserved)(name.text()) && self.taken.insert(printable(name)) {
            return Spelling { name, unique: None };
        }
        self.numbered(name)
    }

    fn numbered(&mut self, name: Name<'a>) -> Spelling<'a> {
        self.uniques += 1;
        Spelling { name, unique: Some(self.uniques) }
    }

    /// Chooses a binder's spelling, which may be printed before the binder comes into scope.
    pub fn reserve(&mut self, name: Name<'a>) -> Spelling<'a> {
        let spelling = self.choose(name);
        if spelling.unique.is_none() {
            self.undo.push(Undo::Release(name));
        }
        spelling
    }

    pub fn enter(&mut self, spelling: Spelling<'a>) {
        self.undo.push(Undo::Restore(spelling.name, self.bound.insert(spelling.name, spelling)));
    }

    pub fn bind(&mut self, name: Name<'a>) -> Spelling<'a> {
        let spelling = self.reserve(name);
        self.enter(spelling);
        spelling
    }

    /// [`bind`](Self::bind), except that a name which hides itself is printed as hiding itself.
    pub fn rebind(&mut self, name: Name<'a>) -> Spelling<'a> {
        self.bound.get(&name).copied().unwrap_or_else(|| self.bind(name))
    }

    pub fn mention(&mut self, name: Name<'a>) -> Spelling<'a> {
        if let Some(&spelling) = self.bound.get(&name).or_else(|| self.free.get(&name)) {
            return spelling;
        }
        let reserved = (self.is_reserved_if_free)(name.text());
        let spelling = if reserved { self.numbered(name) } else { self.choose(name) };
        self.free.insert(name, spelling);
        spelling
    }

    pub fn depth(&self) -> usize {
        self.undo.len()
    }

    /// Closes the binders that were opened since `depth`.
    pub fn leave(&mut self, depth: usize) {
        for undo in self.undo.drain(depth..).rev() {
            match undo {
                Undo::Release(name) => drop(self.taken.remove(&printable(name))),
                Undo::Restore(name, Some(hidden)) => drop(self.bound.insert(name, hidden)),
                Undo::Restore(name, None) => drop(self.bound.remove(&name)),
            }
        }
    }
}

/// The text, with `_` for whatever not even a quoted name may hold.
fn printable(name: Name<'_>) -> Cow<'_, str> {
    let fit = |c: char| u8::try_from(c).is_ok_and(is_quotable);
    match written_text(name) {
        "" => "_".into(),
        text if text.chars().all(fit) => text.into(),
        text => text.replace(|c| !fit(c), "_").into(),
    }
}

impl fmt::Display for Spelling<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = printable(self.name);
        if starts_word(text.as_bytes()[0]) && text.bytes().all(continues_word) {
            f.write_str(&text)?;
        } else {
            write!(f, "`{text}`")?;
        }
        self.unique.map_or(Ok(()), |unique| write!(f, "-{unique}"))
    }
}

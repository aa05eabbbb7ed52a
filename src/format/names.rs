//! The names that a reader meets, before it is known which binder each refers to.
//!
//! A recursive group may mention a name before declaring it, so a reader first builds a tree over
//! these names, and [`resolve`](super::resolve) then points each mention at its binder.

use crate::ast::{Arena, Name, Span};
use hashbrown::{HashMap, HashSet};

/// A name as written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Written<'t> {
    pub text: &'t str,
    pub suffix: Option<Suffix>,
}

/// A number after a name's text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Suffix {
    Unique(u64),
    /// A de Bruijn index: 1 is the nearest lambda. On a binder it means nothing.
    Index(u64),
}

/// What makes two written names the same variable. As upstream, a suffix overrides the text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Identity<'t> {
    Suffix(Suffix),
    Text(&'t str),
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// Numbers the identities from 0.
    pub identity: usize,
    pub suffix: Option<Suffix>,
    /// Where a binder was written.
    pub span: Span,
}

pub(super) struct Names<'a, 't> {
    pub arena: &'a Arena,
    identities: HashMap<Identity<'t>, usize>,
    /// For each identity, whether any binder has it.
    declared: Vec<bool>,
    /// The texts of the readable syntax's term binders that have no suffix.
    term_texts: HashSet<&'t str>,
    mentions: HashMap<Written<'t>, Name<'a>>,
    entries: HashMap<Name<'a>, Entry>,
}

impl<'a, 't> Names<'a, 't> {
    pub fn new(arena: &'a Arena) -> Self {
        Names {
            arena,
            identities: HashMap::new(),
            declared: Vec::new(),
            term_texts: HashSet::new(),
            mentions: HashMap::new(),
            entries: HashMap::new(),
        }
    }

    pub fn binder(&mut self, written: Written<'t>, span: Span) -> Name<'a> {
        let (name, identity) = self.add(written, span);
        self.declared[identity] = true;
        name
    }

    /// A binder that may hide a word which starts a term.
    pub fn term_binder(&mut self, written: Written<'t>, span: Span) -> Name<'a> {
        if written.suffix.is_none() {
            self.term_texts.insert(written.text);
        }
        self.binder(written, span)
    }

    /// Whether a term binder of this text has been read.
    pub fn is_term(&self, text: &str) -> bool {
        self.term_texts.contains(text)
    }

    pub fn mention(&mut self, written: Written<'t>) -> Name<'a> {
        if let Some(&name) = self.mentions.get(&written) {
            return name;
        }
        let (name, _) = self.add(written, Span::default());
        self.mentions.insert(written, name);
        name
    }

    fn add(&mut self, written: Written<'t>, span: Span) -> (Name<'a>, usize) {
        let key = written.suffix.map_or(Identity::Text(written.text), Identity::Suffix);
        let identity = *self.identities.entry(key).or_insert_with(|| {
            self.declared.push(false);
            self.declared.len() - 1
        });
        let name = self.arena.name(written.text);
        self.entries.insert(name, Entry { identity, suffix: written.suffix, span });
        (name, identity)
    }

    /// Whether a binder of this text, without a suffix, has been read. `None` if the text has not
    /// been met at all.
    pub fn is_declared(&self, text: &'t str) -> Option<bool> {
        self.identities.get(&Identity::Text(text)).map(|&identity| self.declared[identity])
    }

    /// Whether a name without a suffix, which no binder has, passes a test.
    pub fn any_free(&self, test: fn(&str) -> bool) -> bool {
        self.identities.iter().any(|(key, &identity)| {
            !self.declared[identity] && matches!(key, Identity::Text(text) if test(text))
        })
    }

    /// Whether any name has a unique or an index.
    pub fn any_suffix(&self) -> bool {
        self.identities.keys().any(|key| matches!(key, Identity::Suffix(_)))
    }

    pub fn entry(&self, name: Name<'a>) -> Entry {
        self.entries[&name]
    }

    pub fn identities(&self) -> usize {
        self.declared.len()
    }
}

/// The text that a name is written with. A file can mention a long name briefly, by its index or
/// its unique, so without a cut a small one could print as terabytes.
pub(super) fn written_text(name: Name<'_>) -> &str {
    const LONGEST: usize = 255;
    &name.text()[..name.text().floor_char_boundary(LONGEST)]
}

//! Names, which are compared by identity and never by their text.

use super::Arena;
use std::fmt;
use std::hash::{Hash, Hasher};

/// The identity of a term or type variable, with the text that it is printed by.
///
/// An occurrence refers to the nearest enclosing binder of the same name, and is free if there is
/// none. Terms and types do not hide each other. A reader gives each binder a name of its own, but
/// a tree that is built may bind one name in several places.
///
/// The hash is of an address, so the order of a hash table of names differs from run to run.
#[derive(Clone, Copy)]
pub struct Name<'a>(&'a &'a str);

impl Arena {
    /// A name that differs from every other, whatever its text.
    pub fn name<'a>(&'a self, text: &str) -> Name<'a> {
        Name(self.alloc(self.text(text)))
    }
}

impl<'a> Name<'a> {
    /// The text, without any unique.
    pub fn text(self) -> &'a str {
        self.0
    }

    /// A new name with the same text.
    pub fn fresh(self, arena: &'a Arena) -> Self {
        Name(arena.alloc(self.text()))
    }

    pub(super) fn address(self) -> usize {
        super::address(self.0)
    }
}

impl PartialEq for Name<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name<'_> {}

impl Hash for Name<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl fmt::Debug for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.text())
    }
}

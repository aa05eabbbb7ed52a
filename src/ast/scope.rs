//! The binders that are open during a walk.

use super::Name;
use hashbrown::HashMap;

/// Maps each name to what was recorded at its nearest open binder.
pub(crate) struct Scope<'a, T> {
    nearest: HashMap<Name<'a>, T>,
    /// Each open binder, with the entry that it hides.
    open: Vec<(Name<'a>, Option<T>)>,
}

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Scope { nearest: HashMap::new(), open: Vec::new() }
    }
}

impl<'a, T: Copy> Scope<'a, T> {
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    pub fn bind(&mut self, name: Name<'a>, entry: T) {
        self.open.push((name, self.nearest.insert(name, entry)));
    }

    pub fn get(&self, name: Name<'a>) -> Option<T> {
        self.nearest.get(&name).copied()
    }

    /// Closes every binder but the outermost `depth`.
    #[inline]
    pub fn close(&mut self, depth: usize) {
        while self.open.len() > depth
            && let Some((name, hidden)) = self.open.pop()
        {
            match hidden {
                Some(entry) => self.nearest.insert(name, entry),
                None => self.nearest.remove(&name),
            };
        }
    }
}

//! The binders that are open during a walk.
//!
//! This is a hash table that is only ever changed as a stack, which makes a binder cheap to close.
//! Names that are neighbours in an arena get neighbouring buckets, so that a walk under a million
//! binders still works in the processor's cache.

use super::Name;

/// Maps each name to what was recorded at its nearest open binder.
pub(crate) struct Scope<'a, T> {
    /// One for each name in scope, in the order of their outermost binders.
    entries: Vec<Entry<'a, T>>,
    /// The newest entry of each bucket. Their number is zero or a power of two.
    buckets: Vec<Slot>,
    hidden: Vec<Hidden<T>>,
}

/// One more than a position in `entries`, or 0 for none.
type Slot = u32;

struct Entry<'a, T> {
    name: Name<'a>,
    nearest: T,
    /// The next entry of its bucket.
    older: Slot,
}

/// What was recorded for a name that has been bound again.
struct Hidden<T> {
    position: usize,
    recorded: T,
    /// The depth just inside the binder that hides it.
    depth: usize,
}

const FEWEST_BUCKETS: usize = 16;

impl<T> Default for Scope<'_, T> {
    fn default() -> Self {
        Scope { entries: Vec::new(), buckets: Vec::new(), hidden: Vec::new() }
    }
}

impl<'a, T: Copy> Scope<'a, T> {
    pub fn depth(&self) -> usize {
        self.entries.len() + self.hidden.len()
    }

    #[inline]
    pub fn bind(&mut self, name: Name<'a>, recorded: T) {
        if let Some(position) = self.position(name) {
            let recorded = std::mem::replace(&mut self.entries[position].nearest, recorded);
            return self.hidden.push(Hidden { position, recorded, depth: self.depth() + 1 });
        }
        if self.entries.len() == self.buckets.len() {
            self.grow();
        }
        self.entries.push(Entry { name, nearest: recorded, older: 0 });
        self.link(self.entries.len() - 1);
    }

    #[inline]
    pub fn get(&self, name: Name<'a>) -> Option<T> {
        self.position(name).map(|position| self.entries[position].nearest)
    }

    /// Closes every binder but the outermost `depth`.
    #[inline]
    pub fn close(&mut self, depth: usize) {
        for open in (depth..self.depth()).rev() {
            if let Some(hidden) = self.hidden.pop_if(|hidden| hidden.depth > open) {
                self.entries[hidden.position].nearest = hidden.recorded;
            } else if let Some(entry) = self.entries.pop() {
                let bucket = self.bucket(entry.name);
                self.buckets[bucket] = entry.older;
            }
        }
    }

    /// Each 16 KB of memory gets a run of 256 buckets, at a scattered place.
    #[inline]
    fn bucket(&self, name: Name<'a>) -> usize {
        let address = name.address() as u64;
        let run = (address >> 14).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32;
        (run + (address >> 6)) as usize & self.buckets.len().wrapping_sub(1)
    }

    #[inline]
    fn position(&self, name: Name<'a>) -> Option<usize> {
        let mut slot = *self.buckets.get(self.bucket(name))?;
        loop {
            let position = slot.checked_sub(1)? as usize;
            if self.entries[position].name == name {
                return Some(position);
            }
            slot = self.entries[position].older;
        }
    }

    #[inline]
    fn link(&mut self, position: usize) {
        let slot = Slot::try_from(position + 1).expect("so many binders would not fit in memory");
        let bucket = self.bucket(self.entries[position].name);
        self.entries[position].older = std::mem::replace(&mut self.buckets[bucket], slot);
    }

    #[cold]
    fn grow(&mut self) {
        self.buckets = vec![0; (2 * self.buckets.len()).max(FEWEST_BUCKETS)];
        (0..self.entries.len()).for_each(|position| self.link(position));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ast::Arena;
    use quickcheck::{Arbitrary, Gen};

    #[test]
    fn it_agrees_with_a_list_of_the_open_binders() {
        let (arena, mut random) = (Arena::new(), Gen::from_size_and_seed(1, 0));
        let mut below = |bound: usize| u32::arbitrary(&mut random) as usize % bound;
        for count in [1, 5, 100, 3000] {
            let names: Vec<_> = (0..count).map(|_| arena.name("x")).collect();
            let (mut scope, mut list) = (Scope::default(), Vec::new());
            for step in 0..4000 {
                let (bound, sought) = (names[below(count)], names[below(count)]);
                scope.bind(bound, step);
                list.push((bound, step));
                if below(10) == 0 {
                    list.truncate(list.len().saturating_sub(below(16)));
                    scope.close(list.len());
                }
                let nearest = list.iter().rfind(|(name, _)| *name == sought);
                assert_eq!(scope.get(sought), nearest.map(|&(_, step)| step));
                assert_eq!(scope.depth(), list.len());
            }
        }
    }
}

//! Counts what is under way.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;
use std::hash::Hash;

/// A multiset. It forgets a key at zero, so it grows with the nesting and not with the program.
pub(super) struct Tally<K>(HashMap<K, usize>);

impl<K> Default for Tally<K> {
    fn default() -> Self {
        Tally(HashMap::new())
    }
}

impl<K: Eq + Hash> Tally<K> {
    pub fn of(&self, key: K) -> usize {
        self.0.get(&key).copied().unwrap_or(0)
    }

    pub fn add(&mut self, key: K) {
        *self.0.entry(key).or_default() += 1;
    }

    pub fn remove(&mut self, key: K) {
        match self.0.entry(key) {
            Entry::Occupied(count) if *count.get() == 1 => _ = count.remove(),
            entry => _ = entry.and_modify(|count| *count -= 1),
        }
    }
}

//! The source of a generator's decisions.

use crate::random::Rng;

/// Choice 0 is always the simplest, and is what is left when the bytes run out.
pub(super) enum Choices<'b> {
    Seeded(Rng),
    Bytes(&'b [u8]),
}

impl Choices<'_> {
    pub fn seeded(seed: u64) -> Self {
        Choices::Seeded(Rng(seed))
    }

    /// A number below `bound`, or 0 if there is none.
    pub fn below(&mut self, bound: usize) -> usize {
        if bound <= 1 {
            return 0;
        }
        let drawn = match self {
            Choices::Seeded(rng) => rng.word(),
            Choices::Bytes(bytes) => {
                let width = (bound - 1).ilog2() as usize / 8 + 1;
                let (taken, rest) = bytes.split_at(width.min(bytes.len()));
                *bytes = rest;
                taken.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
            }
        };
        (drawn % bound as u64) as usize
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    /// One of the items, of which there must be some.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn pick_any<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    /// One of the items, in proportion to its weight. Some weight must be positive.
    pub fn weighted<T: Copy>(&mut self, items: &[(usize, T)]) -> T {
        let mut left = self.below(items.iter().map(|(weight, _)| weight).sum());
        let beyond = items
            .iter()
            .take_while(|(weight, _)| left.checked_sub(*weight).map(|rest| left = rest).is_some());
        items[beyond.count()].1
    }
}

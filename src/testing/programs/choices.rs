//! The source of a generator's decisions.

/// Choice 0 is always the simplest, and is what is left when the bytes run out.
pub(super) enum Choices<'b> {
    Seeded(u64),
    Bytes(&'b [u8]),
}

impl Choices<'_> {
    /// A number below `bound`, or 0 if there is none.
    pub fn below(&mut self, bound: usize) -> usize {
        if bound <= 1 {
            return 0;
        }
        let drawn = match self {
            // SplitMix64, written out so that a seed means the same in every release.
            Choices::Seeded(state) => {
                *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
                let mixed = (*state ^ (*state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
                let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
                mixed ^ (mixed >> 31)
            }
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

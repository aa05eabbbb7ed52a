//! A persistent stack with logarithmic access to any depth.

use bumpalo::Bump;

/// Environments, continuations and facts all share their older parts, and all are indexed.
pub(crate) struct Chain<'k, T>(Option<&'k Cell<'k, T>>);

struct Cell<'k, T> {
    item: T,
    len: usize,
    rest: Chain<'k, T>,
    /// An older cell, at the distances of a skew-binary numeral.
    jump: Chain<'k, T>,
}

impl<T> Clone for Chain<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Chain<'_, T> {}

impl<'k, T: Copy> Chain<'k, T> {
    pub const EMPTY: Self = Chain(None);

    pub fn len(self) -> usize {
        self.0.map_or(0, |cell| cell.len)
    }

    pub fn is_empty(self) -> bool {
        self.0.is_none()
    }

    fn jump(self) -> Self {
        self.0.map_or(self, |cell| cell.jump)
    }

    #[inline]
    pub fn push(self, bump: &'k Bump, item: T) -> Self {
        let (near, far) = (self.jump(), self.jump().jump());
        let jump = if self.len() - near.len() == near.len() - far.len() { far } else { self };
        Chain(Some(bump.alloc(Cell { item, len: self.len() + 1, rest: self, jump })))
    }

    pub fn pop(self) -> Option<(T, Self)> {
        self.0.map(|cell| (cell.item, cell.rest))
    }

    pub fn top(self) -> Option<T> {
        self.0.map(|cell| cell.item)
    }

    /// The oldest `len` items, or all if there are fewer.
    pub fn prefix(self, len: usize) -> Self {
        self.drop_while(|chain| chain.len() > len)
    }

    /// Pops while `too_long` holds, which must be monotone in the length.
    pub fn drop_while(mut self, too_long: impl Fn(Self) -> bool) -> Self {
        while let Some(cell) = self.0.filter(|_| too_long(self)) {
            self = if too_long(cell.jump) { cell.jump } else { cell.rest };
        }
        self
    }

    /// The item at this position, counted from the oldest.
    pub fn get(self, position: usize) -> Option<T> {
        let mut cell = self.0.filter(|cell| position < cell.len)?;
        while cell.len - 1 > position {
            cell = cell.jump.0.filter(|far| far.len > position).or(cell.rest.0)?;
        }
        Some(cell.item)
    }

    /// Whether this chain was made by pushing onto `older`.
    pub fn extends(self, older: Self) -> bool {
        match (self.prefix(older.len()).0, older.0) {
            (Some(a), Some(b)) => std::ptr::eq(a, b),
            (a, b) => a.is_none() && b.is_none(),
        }
    }

    /// The items, newest first.
    pub fn iter(self) -> impl Iterator<Item = T> + use<'k, T> {
        std::iter::successors(self.0, |cell| cell.rest.0).map(|cell| cell.item)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_position_is_found_and_branches_are_told_apart() {
        let bump = Bump::new();
        let chain = (0..200).fold(Chain::EMPTY, |chain, item| chain.push(&bump, item));
        assert!((0..200).all(|position| chain.get(position) == Some(position)));
        assert_eq!(chain.get(200), None);
        assert!(chain.extends(chain.prefix(77)) && chain.extends(Chain::EMPTY));
        assert!(!chain.extends(chain.prefix(77).push(&bump, 77)));
        assert!(!chain.prefix(77).extends(chain));
    }
}

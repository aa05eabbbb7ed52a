//! A set of the nodes of the two programs.

use crate::kernel::Expr;

/// A bit for each node, so that a walk in order stays in the processor's cache.
#[derive(Default)]
pub(super) struct NodeSet(Vec<u64>);

fn place(node: &Expr<'_>) -> (usize, u64) {
    (node.number() / 64, 1 << (node.number() % 64))
}

impl NodeSet {
    pub fn contains(&self, node: &Expr<'_>) -> bool {
        let (word, bit) = place(node);
        self.0.get(word).is_some_and(|word| word & bit != 0)
    }

    /// Tells whether the node is new.
    pub fn insert(&mut self, node: &Expr<'_>) -> bool {
        let (word, bit) = place(node);
        self.0.resize(self.0.len().max(word + 1), 0);
        let is_new = self.0[word] & bit == 0;
        self.0[word] |= bit;
        is_new
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

//! The limits on what a reader builds. A few bits can stand for a node, or for a level of recursion,
//! so the limit on a file's size does not bound memory.

use super::error::Fault;
use crate::ast::descend;

const MAX_DEPTH: usize = 5_000_000;
const MAX_NODES: usize = 32_000_000;
/// Converting to or from decimal takes more than linear time.
pub(super) const MAX_INTEGER_BITS: u64 = 1 << 25;

/// A script of at most this many bytes cannot be nested too deeply: a level takes half a byte.
pub(crate) const SHALLOW_SCRIPT_BYTES: usize = MAX_DEPTH / 2;

/// A limit that the input is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Excess {
    #[error("this is nested deeper than the limit of {MAX_DEPTH} levels")]
    Depth,
    #[error("this has more than the limit of {MAX_NODES} nodes")]
    Nodes,
    #[error("this integer has more than the limit of {MAX_INTEGER_BITS} bits")]
    Integer,
}

/// How much has been read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    depth: usize,
    /// The depth of the lowest node so far below the one being read.
    deepest: usize,
    nodes: usize,
    /// It stays, so that a reader that backtracks cannot take it for a syntax error.
    excess: Option<Excess>,
}

impl Extent {
    pub fn excess(&self) -> Option<Excess> {
        self.excess
    }

    /// Counts nodes that go above all that the node being read has so far, as an application goes
    /// above its function.
    #[inline]
    pub fn wrap(&mut self, levels: usize) {
        self.nodes += levels;
        self.deepest += levels;
    }

    #[inline]
    fn check(&mut self) -> Result<(), Excess> {
        if self.deepest > MAX_DEPTH {
            self.excess = Some(Excess::Depth);
        } else if self.nodes > MAX_NODES {
            self.excess = Some(Excess::Nodes);
        }
        self.excess.map_or(Ok(()), Err)
    }
}

/// A reader that keeps to the limits.
pub(crate) trait Bounded<E = Fault>: Sized {
    fn extent(&mut self) -> &mut Extent;

    /// The error for an excess at the place that has been reached.
    fn refusal(&self, excess: Excess) -> E;

    /// Gives up for good.
    #[cold]
    fn refuse(&mut self, excess: Excess) -> E {
        self.extent().excess = Some(excess);
        self.refusal(excess)
    }

    /// Counts a node that is no level of nesting.
    #[inline]
    fn count(&mut self) -> Result<(), E> {
        self.extent().nodes += 1;
        self.extent().check().map_err(|excess| self.refuse(excess))
    }

    /// Reads one node, a level further down. The stack grows as needed.
    #[inline]
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, E>) -> Result<T, E> {
        self.count()?;
        let extent = self.extent();
        extent.depth += 1;
        let siblings = std::mem::replace(&mut extent.deepest, extent.depth);
        let node = descend(|| read(self));
        let extent = self.extent();
        extent.depth -= 1;
        extent.deepest = extent.deepest.max(siblings);
        extent.check().map_err(|excess| self.refuse(excess)).and(node)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl Bounded<Excess> for Extent {
        fn extent(&mut self) -> &mut Extent {
            self
        }

        fn refusal(&self, excess: Excess) -> Excess {
            excess
        }
    }

    fn chain(extent: &mut Extent, levels: usize) -> Result<(), Excess> {
        if levels == 0 { Ok(()) } else { extent.nested(|extent| chain(extent, levels - 1)) }
    }

    fn near_the_bottom() -> Extent {
        Extent { depth: MAX_DEPTH - 10, ..Extent::default() }
    }

    #[test]
    fn siblings_do_not_add_to_the_depth() {
        let mut extent = near_the_bottom();
        assert_eq!((0..3).try_for_each(|_| chain(&mut extent, 10)), Ok(()));
        assert_eq!(chain(&mut extent, 11), Err(Excess::Depth));
        assert_eq!(chain(&mut extent, 1), Err(Excess::Depth));
    }

    #[test]
    fn applications_push_their_function_down() {
        let spine = |arguments| {
            near_the_bottom().nested(|extent| chain(extent, 6).map(|()| extent.wrap(arguments)))
        };
        assert_eq!((spine(3), spine(4)), (Ok(()), Err(Excess::Depth)));
    }

    #[test]
    fn every_node_counts() {
        let mut extent = Extent { nodes: MAX_NODES - 5, ..Extent::default() };
        assert_eq!((chain(&mut extent, 4), extent.count()), (Ok(()), Ok(())));
        assert_eq!(extent.count(), Err(Excess::Nodes));
    }
}

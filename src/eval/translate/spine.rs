//! A run of applications and forces in one word, so that no branch is taken for each that is read.

use super::token::Token;

/// Up to fifteen applications and forces, as their tags. The innermost is lowest.
#[derive(Clone, Copy)]
pub(super) struct Spine {
    tags: u64,
    len: u32,
}

impl Spine {
    /// A one in each of the sixteen tags of a word.
    const EACH: u64 = u64::MAX / 15;

    /// Those at the start of some tags, highest first. The last of the tags must be neither.
    #[inline(always)]
    pub fn starting(tags: u64) -> Self {
        // The two are 0011 and 0101.
        let is_either = !tags & tags << 3 & (tags << 1 ^ tags << 2);
        let len = (!is_either & Self::EACH << 3).leading_zeros() / 4;
        Spine { tags: tags >> 4 >> (60 - 4 * len), len }
    }

    /// How many there were at first.
    #[inline(always)]
    pub fn len(self) -> u32 {
        self.len
    }

    /// Takes the innermost off, and says whether it is a force.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<bool> {
        let tag = self.tags & 15;
        self.tags >>= 4;
        (tag != 0).then_some(tag == Token::Force as u64)
    }

    /// Takes off this many forces and then applications, if they are the innermost.
    #[inline(always)]
    pub fn take(&mut self, forces: u8, applications: u8) -> bool {
        let lowest = |count: u8| (1u64 << (4 * count)) - 1;
        let (inner, all) = (lowest(forces), lowest(forces + applications));
        let [force, apply] = [Token::Force, Token::Apply].map(|it| Self::EACH * it as u64);
        let are_there = self.tags & all == (force & inner) | (apply & all & !inner);
        if are_there {
            self.tags >>= 4 * (forces + applications);
        }
        are_there
    }
}

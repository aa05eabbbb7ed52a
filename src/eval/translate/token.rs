//! The kinds of node in an untyped term.

/// A node, without its children. The discriminant is its tag in the flat encoding.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Token {
    Var,
    Delay,
    Lam,
    Apply,
    Constant,
    Force,
    Error,
    Builtin,
    Constr,
    Case,
}

impl Token {
    /// A test of one bit, which the compiler leaves as a branch. It turns a chain of comparisons
    /// into a jump table, and that is predicted worse.
    #[inline(always)]
    pub fn is_either(self, one: Token, other: Token) -> bool {
        (1u32 << one as u8 | 1 << other as u8) >> self as u8 & 1 == 1
    }
}

//! The arities of the builtins, as a table for the inner loops.

use crate::ast::Builtin;

/// How many forces and how many arguments a builtin takes.
#[inline(always)]
pub(super) fn signature(builtin: Builtin) -> (u8, u8) {
    static SIGNATURES: [(u8, u8); Builtin::ALL.len()] = {
        let (mut table, mut at) = ([(0, 0); Builtin::ALL.len()], 0);
        while at < table.len() {
            table[at] = (Builtin::ALL[at].forces() as u8, Builtin::ALL[at].arity() as u8);
            at += 1;
        }
        table
    };
    SIGNATURES[builtin as usize]
}

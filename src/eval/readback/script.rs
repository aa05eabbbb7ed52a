//! The source of a closure whose script was decoded straight into code.

use crate::ast::Arena;
use crate::ast::uplc::{Node, Term};
use crate::eval::code::{Instruction, Op};
use crate::format::flat::{BitReader, tag};
use hashbrown::HashSet;

/// The closure whose header is word `at`, if it has no free variable.
pub(super) fn closed_source<'a>(
    arena: &'a Arena,
    script: &[u8],
    code: &[Instruction],
    at: u32,
) -> Option<Term<'a>> {
    // The instruction that loads a run of closures knows where the first of them starts.
    let load = code[..at as usize].iter().rposition(|word| word.op != Op::HEADER)?;
    let inside = at as usize - load - 1;
    let mut bits = BitReader::new(script);
    bits.seek(code[load].b as usize + inside * tag::BITS as usize);
    let term = bits.term(arena).ok()?;
    // Each binder has a name of its own, and comes before its uses.
    let mut bound = HashSet::new();
    let is_closed = term.subterms().all(|part| match *part.node() {
        Node::Lam(name, _) => bound.insert(name),
        Node::Var(name) => bound.contains(&name),
        _ => true,
    });
    is_closed.then_some(term)
}

//! Terms to the machine's code.

mod emitter;
mod flat;
mod nodes;
mod origin;
mod spine;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod typed;
mod untyped;

pub(super) use origin::{Namespace, Origin, Origins};

use super::code::{Instruction, Op};
use super::heap::Heap;
use super::{CostModel, Usage};
use crate::ast::{AnyTerm, Arena};
use crate::format::{self, extent::SHALLOW_SCRIPT_BYTES};
use emitter::Emitter;
use origin::{Binders, Holds};

/// A larger term runs out of memory at once.
const MAX_NODES: usize = 8_000_000;
/// Distances in code must fit 31 bits. An untyped node takes at most eight words.
const MAX_WORDS: usize = 1 << 27;

/// Where a variable lives: a slot of the frame that has `depth` frames above it.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub depth: u32,
    pub slot: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Mode {
    /// The code owns the run's outermost frame.
    pub is_program: bool,
    /// The code reports the branches that it enters.
    pub observed: bool,
    /// Kinds of step differ in cost, so each is charged by an instruction of its own.
    pub itemised: bool,
}

impl Mode {
    pub fn program(model: &CostModel) -> Self {
        Mode { is_program: true, observed: false, itemised: model.uniform_step().is_none() }
    }

    pub fn argument(model: &CostModel) -> Self {
        Mode { is_program: false, ..Mode::program(model) }
    }
}

#[derive(Default)]
pub(super) struct Translation<'a> {
    /// It holds values of the heap that it was translated with.
    pub code: Vec<Instruction>,
    pub origins: Origins<'a>,
    pub branches: Vec<AnyTerm<'a>>,
    /// The flat encoding, when that stands in for `origins`.
    pub script: Option<&'a [u8]>,
    /// Recorded for a closed script that was translated straight from flat.
    pub usage: Option<Usage>,
}

/// Translates a script in the flat encoding. The code is what [`term`] makes of the decoded script,
/// but it has no origins: a closure's loading instruction holds its position in bits instead.
pub(super) fn script<'a>(
    arena: &'a Arena,
    heap: &'a Heap,
    bytes: &'a [u8],
    mode: Mode,
) -> Result<Translation<'a>, format::Error> {
    // A node takes at least half a byte.
    if bytes.len() <= SHALLOW_SCRIPT_BYTES.min(MAX_NODES / 2) && !mode.itemised {
        let nodes = flat::Flat::new(arena, heap, bytes)?;
        let (code, mut nodes) = untyped::translate(nodes, Emitter::new(mode, bytes.len() + 16));
        if nodes.is_complete() {
            let (script, usage) = (Some(bytes), nodes.usage());
            return Ok(Translation { code, script, usage, ..Translation::default() });
        }
    }
    // This way also says what is wrong with a malformed script.
    Ok(term(heap, format::from_flat(arena, bytes)?.term, mode))
}

pub(super) fn term<'a>(heap: &'a Heap, term: AnyTerm<'a>, mode: Mode) -> Translation<'a> {
    let out = Emitter::new(mode, 16);
    let (code, nodes, binders, branches) = match term {
        AnyTerm::Untyped(term) => {
            let (code, tree) = untyped::translate(tree::Tree::new(heap, term), out);
            (code, tree.nodes, tree.binders, tree.branches)
        }
        AnyTerm::Typed(term) => {
            let done = typed::translate(heap, term, out);
            (done.out.finish(), done.nodes, done.binders, done.branches)
        }
    };
    if nodes > MAX_NODES || code.len() >= MAX_WORDS {
        let mut out = Emitter::new(mode, 3);
        out.emit(Op::TOO_LARGE, 0, 0);
        return Translation { code: out.finish(), ..Translation::default() };
    }
    Translation { code, origins: binders.origins, branches, script: None, usage: None }
}

//! Values to terms. A closure becomes its source with the values of its free variables filled in.

mod script;
mod typed;
mod untyped;

use super::code::Instruction;
use super::constant::{Allowance, Export, RESULT_NODES};
use super::memory::Frame;
use super::translate::{self, Mode, Namespace, Origin, Origins};
use super::{Observer, Run, Value};
use crate::ast::{AnyTerm, Arena, Constant, Name, Span};
use crate::format;

/// The source of a closure, and the means to find its variables.
#[derive(Clone, Copy)]
struct Closure<'v, 'r> {
    origin: Origin<'r>,
    origins: &'v Origins<'r>,
    mark: u32,
    frame: Frame<'r>,
    depth: u32,
}

impl<'r> Closure<'_, 'r> {
    /// The value of a variable that is free in the source.
    fn lookup(&self, space: Namespace, name: Name<'r>) -> Option<Value<'r>> {
        let place = self.origins.resolve(self.mark, space, name)?;
        // SAFETY: the variable was in scope where the closure was made, so its frame is in the
        // chain, and no closure is seen before the slots of its recursive group are written.
        Some(unsafe { self.frame.ancestor(self.depth, place.depth).get(place.slot) })
    }
}

/// What both languages need: finding sources, and copying constants within an allowance.
///
/// The result is built in `arena` and shares nothing with the run, so it outlives both the run
/// and the program.
struct Reader<'v, 'r, 'a> {
    heap: &'r super::heap::Heap,
    units: Vec<(&'v [Instruction], &'v Origins<'r>)>,
    /// The program's flat encoding and its code, when it has no origins.
    script: Option<(&'r [u8], &'v [Instruction])>,
    arena: &'a Arena,
    left: Allowance,
}

impl<'v, 'r, 'a> Reader<'v, 'r, 'a> {
    fn closure(&self, value: Value<'r>) -> Option<Closure<'v, 'r>> {
        let (header, frame) = value.as_closure()?;
        let mut units = self.units.iter();
        let (at, origins) = units.find_map(|&(code, it)| Some((header.index_in(code)?, it)))?;
        let (mark, found) = origins.find(at)?;
        Some(Closure { origin: found.origin, origins, mark, frame, depth: found.depth })
    }

    fn fresh(&mut self, name: Name<'r>) -> Name<'a> {
        self.arena.name(self.left.mention(name).text())
    }

    fn copy(&mut self, constant: &Constant<'r>) -> Option<&'a Constant<'a>> {
        let copy = Export::new(self.arena, &mut self.left).constant(constant)?;
        Some(self.arena.alloc(copy))
    }

    fn constant(&mut self, value: Value<'r>) -> Option<&'a Constant<'a>> {
        let constant = value.to_constant(self.heap, &mut Allowance(self.left.0))?;
        self.copy(&constant)
    }
}

/// What a builtin has been given, in order.
fn given(partial: super::value::Partial<'_>) -> Vec<Value<'_>> {
    let latest_first = std::iter::successors(partial.given, |given| given.earlier);
    let mut values: Vec<_> = latest_first.map(|given| given.value).collect();
    values.reverse();
    values
}

impl<'r, O: Observer<'r>> Run<'r, O> {
    /// The closed term that a value stands for, unless it has over ten million nodes.
    pub fn read_back<'a>(&self, arena: &'a Arena, value: Value<'r>) -> Option<AnyTerm<'a>> {
        self.read_back_within(arena, value, RESULT_NODES)
    }

    pub(super) fn read_back_within<'a>(
        &self,
        arena: &'a Arena,
        value: Value<'r>,
        nodes: usize,
    ) -> Option<AnyTerm<'a>> {
        let script = self.prepared.script();
        self.read_with(arena, value, nodes, self.prepared.origins(), script).or_else(|| {
            // A closure has free variables, which takes the origins of the whole script.
            let (scratch, mode) = (Arena::new(), Mode::program(self.context.model));
            let term = format::from_flat(&scratch, script?).ok()?.term;
            let origins = translate::term(self.context.heap, term, mode).origins;
            self.read_with(arena, value, nodes, &origins, None)
        })
    }

    fn read_with<'s, 'a>(
        &'s self,
        arena: &'a Arena,
        value: Value<'s>,
        nodes: usize,
        origins: &Origins<'s>,
        script: Option<&'s [u8]>,
    ) -> Option<AnyTerm<'a>> {
        let (heap, code) = (self.context.heap, self.prepared.code());
        let arguments = self.arguments.iter().map(|(code, origins)| (*code, origins as &Origins));
        let units = arguments.chain([(code, origins)]).collect();
        let script = script.map(|script| (script, code));
        let reader = Reader { heap, units, script, arena, left: Allowance(nodes) };
        if self.prepared.is_typed() {
            typed::read(reader, value).map(AnyTerm::Typed)
        } else {
            untyped::read(reader, value).map(AnyTerm::Untyped)
        }
    }

    /// Where in the program's source the `error` or free variable is that ended the last step.
    pub(super) fn failing_span(&self) -> Option<Span> {
        let at = self.stopped_at.index_in(self.prepared.code())?;
        match self.prepared.origins().find(at)?.1.origin {
            Origin::Term(term) => Some(term.span()),
            _ => None,
        }
    }
}

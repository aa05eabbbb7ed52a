//! When a pair of closures has been met before.
//!
//! A fixed-point combinator makes a new closure at each recursive call. Two closures are the same
//! if they have the same code and the same values for its free variables; recognising that is what
//! closes a derivation about recursion.

use super::value::{Closure, Content, Value, look_up};
use crate::ast::{Builtin, Constant, descend};
use hashbrown::HashMap;
use std::rc::Rc;

/// Pairs of values with equal keys are the same pair.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PairKey {
    Serials([usize; 2]),
    Identities([usize; 2]),
    /// The same as the first pair that had these codes.
    FirstWithCode([usize; 2]),
}

impl PairKey {
    /// The key of these very values.
    pub fn exactly(pair: [Value<'_>; 2]) -> Self {
        PairKey::Serials(pair.map(Value::serial))
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Head<'k> {
    Constant(&'k Constant<'k>),
    Code(usize),
    Partial(Builtin, usize),
    Constr(u64),
    Pair,
    Call,
}

#[derive(Default)]
pub(crate) struct Identities<'k> {
    first: HashMap<[usize; 2], [Value<'k>; 2]>,
    by_serial: HashMap<usize, usize>,
    by_structure: HashMap<(Head<'k>, Vec<usize>), usize>,
    captured: HashMap<usize, Rc<[usize]>>,
    free: HashMap<usize, Vec<usize>>,
}

impl<'k> Identities<'k> {
    pub(super) fn reserve(&mut self, pairs: usize) {
        self.first.reserve(pairs);
    }

    /// Most code is compared once, so identities are worked out only when it comes round again.
    pub fn key(&mut self, pair: [Value<'k>; 2]) -> PairKey {
        // Addresses are even, so the last bit is free to tell a closure from a call of it.
        let code = |value: Value| {
            Some(value.callee()?.code.address() | usize::from(value.closure().is_some()))
        };
        let [Some(before), Some(after)] = pair.map(code) else { return PairKey::exactly(pair) };
        let first = *self.first.entry([before, after]).or_insert(pair);
        if PairKey::exactly(first) != PairKey::exactly(pair) {
            let identities = pair.map(|value| self.of(value));
            if identities != first.map(|value| self.of(value)) {
                return PairKey::Identities(identities);
            }
        }
        PairKey::FirstWithCode([before, after])
    }

    /// A number that two values share only if they are the same value.
    pub fn of(&mut self, value: Value<'k>) -> usize {
        if let Some(&identity) = self.by_serial.get(&value.serial()) {
            return identity;
        }
        let (head, parts) = match value.content() {
            // Symbols have the odd numbers.
            Content::Symbol => return 2 * value.serial() + 1,
            Content::Constant(constant) => (Head::Constant(constant), Vec::new()),
            Content::Closure(closure) => {
                (Head::Code(closure.code.address()), self.captures(closure))
            }
            Content::Partial(builtin, forces, arguments) => {
                (Head::Partial(builtin, forces), arguments.to_vec())
            }
            Content::Constr(tag, fields) => (Head::Constr(tag), fields.to_vec()),
            Content::Pair(parts) => (Head::Pair, parts.to_vec()),
            Content::Call((function, argument)) => {
                (Head::Call, [function].into_iter().chain(argument).collect())
            }
        };
        let parts = parts.into_iter().map(|part| descend(|| self.of(part))).collect();
        let fresh = 2 * self.by_structure.len();
        let identity = *self.by_structure.entry((head, parts)).or_insert(fresh);
        self.by_serial.insert(value.serial(), identity);
        identity
    }

    /// A member of a recursive group captures what the whole group does, and not its siblings.
    fn captures(&mut self, closure: &Closure<'k>) -> Vec<Value<'k>> {
        let (alone, siblings) = ([closure.code], closure.group.len());
        let codes = if siblings == 0 { &alone } else { closure.group };
        let indices = self.captured.entry(codes[0].address()).or_insert_with(|| {
            let mut indices = Vec::new();
            codes
                .iter()
                .for_each(|code| code.free_variables(siblings, &mut indices, &mut self.free));
            indices.sort_unstable();
            indices.dedup();
            indices.into()
        });
        indices.iter().map(|index| look_up(closure.env.get(), siblings + index)).collect()
    }
}

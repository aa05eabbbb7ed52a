//! When a pair of closures has been met before.
//!
//! A fixed-point combinator makes a new closure at each recursive call. Two closures are the same
//! if they have the same code and the same values for its free variables; recognising that is what
//! closes a derivation about recursion.

use super::expr::Expr;
use super::value::{Closure, Content, Value, look_up};
use crate::ast::{Builtin, Constant, descend};
use hashbrown::HashMap;
use std::rc::Rc;

/// Pairs of values with equal keys are the same pair.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PairKey {
    Serials([usize; 2]),
    Identities([usize; 2]),
    /// The same as the first pair that had its codes, which is at this position among such pairs.
    First(usize),
}

impl PairKey {
    /// The key of these very values.
    pub fn exactly(pair: [Value<'_>; 2]) -> Self {
        PairKey::Serials(pair.map(Value::serial))
    }
}

/// A table of pairs. Most are the first with their codes, and need no hashing.
pub(crate) struct PairMap<T> {
    firsts: Vec<Option<T>>,
    others: HashMap<PairKey, T>,
}

impl<T> Default for PairMap<T> {
    fn default() -> Self {
        PairMap { firsts: Vec::new(), others: HashMap::new() }
    }
}

impl<T: Copy> PairMap<T> {
    pub fn get(&self, key: PairKey) -> Option<T> {
        match key {
            PairKey::First(position) => *self.firsts.get(position)?,
            _ => self.others.get(&key).copied(),
        }
    }

    pub fn insert(&mut self, key: PairKey, item: T) {
        if let PairKey::First(position) = key {
            self.firsts.resize(self.firsts.len().max(position + 1), None);
            self.firsts[position] = Some(item);
        } else {
            self.others.insert(key, item);
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Head<'k> {
    Constant(&'k Constant<'k>),
    /// With whether it is a member of a group, which leaves its siblings out of what it captures.
    Code(usize, bool),
    Partial(Builtin, u8),
    Constr(u64),
    Pair,
    Call,
}

#[derive(Default)]
pub(crate) struct Identities<'k> {
    /// The first pair that had each pair of codes.
    firsts: Vec<[Value<'k>; 2]>,
    /// For each node of `before`, where to look first in `firsts`, from 1; or 0 if it is in no pair.
    by_node: Vec<u32>,
    /// The positions of the rest.
    by_codes: HashMap<[usize; 2], usize>,
    /// The identity of each value that has been given one, which is never 0.
    by_serial: Vec<usize>,
    by_structure: HashMap<(Head<'k>, Vec<usize>), usize>,
    captured: HashMap<(usize, usize), Rc<[usize]>>,
    free: HashMap<usize, Vec<usize>>,
    scratch: Vec<usize>,
}

impl<'k> Identities<'k> {
    pub(super) fn new(nodes_before: usize) -> Self {
        Identities { by_node: vec![0; nodes_before], ..Identities::default() }
    }

    /// Most code is compared once, so identities are worked out only when it comes round again.
    pub fn key(&mut self, pair: [Value<'k>; 2]) -> PairKey {
        let Some(position) = self.first_with_codes(pair) else { return PairKey::exactly(pair) };
        let first = self.firsts[position];
        if PairKey::exactly(first) != PairKey::exactly(pair) {
            let identities = pair.map(|value| self.of(value));
            if identities != first.map(|value| self.of(value)) {
                return PairKey::Identities(identities);
            }
        }
        PairKey::First(position)
    }

    /// A position in `firsts`. A wrong one would only lose a match, since `key` compares the values.
    fn first_with_codes(&mut self, pair: [Value<'k>; 2]) -> Option<usize> {
        // Addresses are even, so the last bit is free to tell a closure from a call of it.
        let code = |value: Value| {
            Some(value.callee()?.code.address() | usize::from(value.closure().is_some()))
        };
        let (codes, next) = ([code(pair[0])?, code(pair[1])?], self.firsts.len());
        let hint = self.by_node.get_mut(pair[0].callee()?.code.number())?;
        let position = match (*hint as usize).checked_sub(1) {
            Some(hinted) if self.firsts[hinted].map(code) == codes.map(Some) => hinted,
            Some(_) => *self.by_codes.entry(codes).or_insert(next),
            None => {
                *hint = (next + 1) as u32;
                next
            }
        };
        self.firsts.extend((position == next).then_some(pair));
        Some(position)
    }

    /// A number that two values share only if they are the same value.
    #[inline]
    pub fn of(&mut self, value: Value<'k>) -> usize {
        // Symbols have the odd numbers.
        if let Content::Symbol = value.content() {
            return 2 * value.serial() + 1;
        }
        let known = self.by_serial.get(value.serial()).copied().filter(|&identity| identity > 0);
        known.unwrap_or_else(|| descend(|| self.work_out(value)))
    }

    fn work_out(&mut self, value: Value<'k>) -> usize {
        let mut all = |parts: &[Value<'k>]| parts.iter().map(|&part| self.of(part)).collect();
        let structure = match value.content() {
            Content::Symbol => return self.of(value),
            Content::Constant(constant) => (Head::Constant(constant), Vec::new()),
            Content::Closure(closure) => (
                Head::Code(closure.code.address(), closure.group.is_some()),
                self.captures(closure),
            ),
            Content::Partial(builtin, forces, arguments) => {
                (Head::Partial(builtin, forces), all(arguments))
            }
            Content::Constr(&(tag, fields)) => (Head::Constr(tag), all(fields)),
            Content::Pair(parts) => (Head::Pair, all(parts)),
            Content::Call(&(function, None)) => (Head::Call, all(&[function])),
            Content::Call(&(function, Some(argument))) => (Head::Call, all(&[function, argument])),
        };
        let fresh = 2 * self.by_structure.len() + 2;
        let identity = *self.by_structure.entry(structure).or_insert(fresh);
        self.by_serial.resize(self.by_serial.len().max(value.serial() + 1), 0);
        self.by_serial[value.serial()] = identity;
        identity
    }

    /// A member of a recursive group captures what the whole group does, and not its siblings.
    fn captures(&mut self, closure: &Closure<'k>) -> Vec<usize> {
        let (codes, siblings) = match closure.group {
            Some(group) => (group.members, group.members.len()),
            None => (std::slice::from_ref(closure.code), 0),
        };
        let indices = self.free_under(codes, siblings);
        indices.iter().map(|index| self.of(look_up(closure.env.get(), siblings + index))).collect()
    }

    /// The free variables of some code, in order.
    pub fn free_in(&mut self, code: &Expr<'_>) -> Rc<[usize]> {
        self.free_under(std::slice::from_ref(code), 0)
    }

    fn free_under(&mut self, codes: &[Expr<'_>], siblings: usize) -> Rc<[usize]> {
        let indices = self.captured.entry((codes[0].address(), siblings)).or_insert_with(|| {
            let indices = &mut self.scratch;
            indices.clear();
            codes.iter().for_each(|code| code.free_variables(siblings, indices, &mut self.free));
            indices.sort_unstable();
            indices.dedup();
            indices[..].into()
        });
        Rc::clone(indices)
    }
}

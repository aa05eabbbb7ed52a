//! What a program computes, with its functions inlined: tests, builtins and loops.

use crate::ast::{Arena, Builtin, Constant, Sort, TypeConstructor};
use crate::kernel::Expr;
use bumpalo::Bump;
use hashbrown::HashMap;
use std::cell::Cell;

/// How many loops and functions may be open at once.
pub(super) const MOST_LEVELS: usize = u128::BITS as usize;

pub(super) type Tree<'k> = &'k Node<'k>;

pub(super) struct Node<'k> {
    pub head: Head<'k>,
    pub parts: &'k [Tree<'k>],
    pub key: Key,
    /// A bit for each level whose variables, or whose `again`, it uses from outside.
    pub free: u128,
    /// The number of nodes, were nothing shared.
    pub size: u32,
    /// Whether it holds a test or a loop.
    pub branches: bool,
    /// Whether it holds an `error`.
    pub may_fail: bool,
    /// Whether it has gone into another tree.
    pub is_used: Cell<bool>,
    /// The type of constant that it plainly gives.
    pub sort: Cell<Option<Sort>>,
    /// The code that made it.
    pub site: &'k Expr<'k>,
    /// The first variable of the source that held it.
    pub name: Cell<Option<&'k str>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Head<'k> {
    Constant(&'k Constant<'k>),
    Error,
    /// An argument of the script.
    Argument(usize),
    /// A variable of the loop or function at a level, counted from the outermost.
    Variable {
        level: usize,
        position: usize,
    },
    /// With fewer parts than it takes, a function.
    Builtin(Builtin),
    /// Whether data has the form at this position of `chooseData`.
    HasForm(usize),
    /// Whether a loop whose result is not used does not fail.
    Returns,
    /// A test, and the results if it holds and if not.
    If,
    Constr(u64),
    /// Of what is unknown, as are the next two.
    Case,
    Call,
    Force,
    Delay,
    /// Its variable and its body.
    Function(usize),
    /// The first values, as many variables, and the body.
    Loop(usize),
    /// A recursive call of the loop at a level.
    Again(usize),
}

/// Equal for trees, of either side, that compute the same by the [laws](super::laws). The keys of a
/// test and its negation differ in the last bit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key(usize);

impl Key {
    pub fn negated(self) -> Key {
        Key(self.0 ^ 1)
    }

    /// What a test and its negation share, and whether this is the former.
    pub fn question(self) -> (Key, bool) {
        (Key(self.0 & !1), self.0 & 1 == 0)
    }
}

impl<'k> Node<'k> {
    pub fn constant(&self) -> Option<&'k Constant<'k>> {
        if let Head::Constant(constant) = self.head { Some(constant) } else { None }
    }

    pub fn fails(&self) -> bool {
        self.head == Head::Error
    }

    /// The operands, if it is a call of this builtin.
    pub fn call_of(&self, builtin: Builtin) -> Option<&'k [Tree<'k>]> {
        (self.head == Head::Builtin(builtin) && self.parts.len() == builtin.arity())
            .then_some(self.parts)
    }

    /// Of a loop or a function: its level, the first values, the variables and the body.
    pub fn scope(&self) -> Option<(usize, &'k [Tree<'k>], &'k [Tree<'k>], Tree<'k>)> {
        let (Head::Loop(level) | Head::Function(level)) = self.head else { return None };
        let (&body, rest) = self.parts.split_last()?;
        let (firsts, variables) = rest.split_at(rest.len() / 2);
        Some((level, firsts, variables, body))
    }
}

/// Makes the trees of both sides.
pub(super) struct Trees<'k> {
    pub bump: &'k Bump,
    pub arena: &'k Arena,
    keys: HashMap<(Head<'k>, Vec<Key>), Key>,
    /// By address, since a constant may be large.
    constant_keys: HashMap<*const Constant<'k>, Key>,
    /// The work that may still be done.
    fuel: usize,
    /// The processor units spent on builtins.
    pub folding: u64,
}

impl<'k> Trees<'k> {
    pub fn new(bump: &'k Bump, arena: &'k Arena, fuel: usize) -> Self {
        let (keys, constant_keys) = Default::default();
        Trees { bump, arena, keys, constant_keys, fuel, folding: 0 }
    }

    /// `None` once there is no fuel left.
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.fuel = self.fuel.saturating_sub(work);
        (self.fuel > 0).then_some(())
    }

    pub fn key(&mut self, head: Head<'k>, parts: Vec<Key>) -> Key {
        self.spend(4 + parts.len());
        let next = Key(2 * self.keys.len());
        *self.keys.entry((head, parts)).or_insert(next)
    }

    pub fn constant(&mut self, constant: &'k Constant<'k>, site: &'k Expr<'k>) -> Tree<'k> {
        let (head, address) = (Head::Constant(constant), std::ptr::from_ref(constant));
        let key = self.constant_keys.get(&address).copied();
        let key = key.unwrap_or_else(|| self.key(head, Vec::new()));
        self.constant_keys.insert(address, key);
        self.keyed(key, head, &[], site)
    }

    pub fn boolean(&mut self, value: bool, site: &'k Expr<'k>) -> Tree<'k> {
        self.constant(if value { &Constant::Bool(true) } else { &Constant::Bool(false) }, site)
    }

    pub fn node(&mut self, head: Head<'k>, parts: &[Tree<'k>], site: &'k Expr<'k>) -> Tree<'k> {
        let key = self.key(head, parts.iter().map(|it| it.key).collect());
        self.keyed(key, head, parts, site)
    }

    pub fn keyed(
        &mut self,
        key: Key,
        head: Head<'k>,
        parts: &[Tree<'k>],
        site: &'k Expr<'k>,
    ) -> Tree<'k> {
        parts.iter().for_each(|it| it.is_used.set(true));
        let mut free = parts.iter().fold(0, |all, it| all | it.free);
        match head {
            Head::Variable { level, .. } | Head::Again(level) => free |= 1 << level,
            Head::Loop(level) | Head::Function(level) => free &= !(1 << level),
            _ => {}
        }
        self.bump.alloc(Node {
            head,
            parts: self.bump.alloc_slice_copy(parts),
            key,
            free,
            size: parts.iter().fold(1, |all: u32, it| all.saturating_add(it.size)),
            branches: matches!(head, Head::If | Head::Loop(_))
                || parts.iter().any(|it| it.branches),
            may_fail: head == Head::Error || parts.iter().any(|it| it.may_fail),
            is_used: Cell::new(false),
            sort: Cell::new(sort_of(head, parts)),
            site,
            name: Cell::new(None),
        })
    }
}

fn sort_of(head: Head<'_>, parts: &[Tree<'_>]) -> Option<Sort> {
    use Builtin::*;
    let last = parts.last().and_then(|it| it.sort.get());
    let sort = match (head, last) {
        (Head::Constant(Constant::Bool(_)) | Head::HasForm(_), _) => {
            Sort::Atom(TypeConstructor::Bool)
        }
        (Head::Constant(Constant::Integer(_)), _) => Sort::Atom(TypeConstructor::Integer),
        (Head::Constant(Constant::List(..)), _) => Sort::List(&Sort::Parameter(0)),
        (Head::If, _) => parts[1].sort.get().or(last)?,
        (Head::Loop(_), _) => last?,
        (Head::Builtin(builtin), _) if parts.len() < builtin.arity() => return None,
        (Head::Builtin(TailList | MkCons | DropList), Some(list)) => list,
        (Head::Builtin(HeadList), Some(Sort::List(&item)))
        | (Head::Builtin(FstPair), Some(Sort::Pair(&item, _)))
        | (Head::Builtin(SndPair), Some(Sort::Pair(_, &item))) => item,
        (Head::Builtin(builtin), _) => builtin.result(),
        _ => return None,
    };
    (!matches!(sort, Sort::Parameter(_))).then_some(sort)
}

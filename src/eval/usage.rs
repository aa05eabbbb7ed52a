//! What an untyped program uses, of the things that a ledger may not allow.

use crate::ast::uplc::{Node, Term};
use crate::ast::{Builtin, Constant, ConstantType, Version, descend};

/// Translation from flat records this as it goes, so that admission needs no syntax tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Usage {
    pub version: Version,
    /// One bit for each tag.
    builtins: u128,
    /// The most fields of a `constr`.
    pub most_fields: usize,
    /// The size of the largest type of a constant, in constructors and applications. An atom
    /// counts as 0 here, since no limit is that low.
    pub largest_type: usize,
}

impl Usage {
    pub fn new(version: Version) -> Self {
        Usage { version, builtins: 0, most_fields: 0, largest_type: 0 }
    }

    pub fn of(version: Version, term: Term<'_>) -> Self {
        let mut usage = Usage::new(version);
        term.subterms().for_each(|term| match *term.node() {
            Node::Builtin(builtin) => usage.builtin(builtin),
            Node::Constant(constant) => usage.constant(constant),
            Node::Constr(_, fields) => usage.constr(fields.len()),
            _ => {}
        });
        usage
    }

    pub fn builtins(&self) -> impl Iterator<Item = Builtin> {
        let used = self.builtins;
        Builtin::ALL.iter().copied().filter(move |&builtin| used >> builtin as u8 & 1 == 1)
    }

    #[inline(always)]
    pub(super) fn builtin(&mut self, builtin: Builtin) {
        self.builtins |= 1 << builtin as u8;
    }

    #[inline(always)]
    pub(super) fn constr(&mut self, fields: usize) {
        self.most_fields = self.most_fields.max(fields);
    }

    #[inline(always)]
    pub(super) fn constant(&mut self, constant: &Constant<'_>) {
        if matches!(constant, Constant::List(..) | Constant::Array(..) | Constant::Pair(..)) {
            self.largest_type = self.largest_type.max(size_of_type(constant));
        }
    }
}

fn size_of_type(constant: &Constant<'_>) -> usize {
    match *constant {
        Constant::List(item, _) | Constant::Array(item, _) => 2 + size(item),
        Constant::Pair(a, b) => 3 + descend(|| size_of_type(a) + size_of_type(b)),
        _ => 1,
    }
}

fn size(ty: &ConstantType<'_>) -> usize {
    1 + ty.spine().1.map(|argument| 1 + descend(|| size(argument))).sum::<usize>()
}

//! Abstract inputs, which are built into a term for each side.
//!
//! An input is the list of moves that drive both programs: the arguments, and the choice of which
//! part of a result to look into. Its trees are stored flat, parents first. A subtree is then a
//! range, every edit is a splice, and nothing recurses however deep a given input is.

mod build;
mod dictionary;
mod functions;
mod generate;
mod mutate;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use build::{Argument, build};
pub(crate) use dictionary::Dictionary;
pub(crate) use generate::{DataKind, Generator};
pub(crate) use mutate::{Change, Edit};

use crate::ast::{Builtin, Data, Integer};
use crate::input_search::sorts::SortId;
use crate::random::fingerprint;
use num_bigint::BigInt;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Input {
    pub nodes: Vec<Node>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub form: Form,
    /// Any closed value of this sort may take the node's place.
    pub slot: SortId,
    pub children: u32,
}

/// Amounts, by currency and then by token.
pub(crate) type Assets = BTreeMap<Vec<u8>, BTreeMap<Vec<u8>, i128>>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    /// A move of its own: which of several ways to go on.
    Choice(usize),

    Integer(Arc<BigInt>),
    Bytes(Arc<[u8]>),
    Text(Arc<str>),
    Unit,
    Bool(bool),
    G1(&'static [u8; 48]),
    G2(&'static [u8; 96]),
    Assets(Arc<Assets>),
    /// With the sort of the items.
    List(SortId),
    Array(SortId),
    Pair,

    DataConstr(u64),
    /// Its children are pairs.
    DataMap,
    DataList,
    /// `I` or `B`, by its one child.
    DataLeaf,

    /// A constructor of a sum, or a `constr` if the sort is [`SortId::ANY`].
    Constr(SortId, u64),
    /// A scrutinee of this sum, and a function of the fields for each constructor.
    Match(SortId),
    /// Binds the variable of this number.
    Lambda(usize),
    Variable(usize),
    Apply,
    Delay,
    Force,
    /// A builtin and all its arguments.
    Call(Builtin),
    /// A condition and two branches, of which only one runs.
    If,
    /// Traces a numbered message, and then runs its child.
    Trace(usize),
    Error,
}

impl Form {
    pub fn integer(value: impl Into<BigInt>) -> Self {
        Form::Integer(Arc::new(value.into()))
    }

    pub fn at(self, slot: SortId, children: usize) -> Node {
        Node { form: self, slot, children: children as u32 }
    }

    pub fn is_data(&self) -> bool {
        matches!(self, Form::DataConstr(_) | Form::DataMap | Form::DataList | Form::DataLeaf)
    }

    /// Whether it is a constant or a constructor.
    pub fn is_first_order(&self) -> bool {
        use Form::*;
        let is_code = matches!(self, Match(_) | Lambda(_) | Variable(_) | Apply | Delay | Force)
            || matches!(self, Call(_) | If | Trace(_) | Error | Choice(_));
        !is_code
    }

    /// The sort of the children, if there may be any number of them.
    pub fn item(&self) -> Option<SortId> {
        match *self {
            Form::List(item) | Form::Array(item) => Some(item),
            Form::DataConstr(_) | Form::DataList => Some(SortId::DATA),
            Form::DataMap => Some(SortId::ENTRY),
            Form::Constr(SortId::ANY, _) => Some(SortId::ANY),
            _ => None,
        }
    }
}

impl Input {
    /// The subtree that starts at a node.
    pub fn span(&self, at: usize) -> Range<usize> {
        let (mut end, mut owed) = (at, 1);
        while owed > 0 {
            owed = owed + self.nodes[end].children as usize - 1;
            end += 1;
        }
        at..end
    }

    pub fn subtree(&self, at: usize) -> &[Node] {
        &self.nodes[self.span(at)]
    }

    /// Where each child of a node starts, and then where the last one ends.
    pub fn child_bounds(&self, at: usize) -> Vec<usize> {
        let mut bounds = vec![at + 1];
        for child in 0..self.nodes[at].children as usize {
            bounds.push(self.span(bounds[child]).end);
        }
        bounds
    }

    /// The positions of the nodes that pass a test.
    pub fn positions(&self, test: impl Fn(&Node) -> bool) -> Vec<usize> {
        (0..self.nodes.len()).filter(|&at| test(&self.nodes[at])).collect()
    }

    /// For each node, a hash of the fields that lead to it. All items of a list have the same.
    pub fn roles(&self) -> Vec<u64> {
        let mut roles = Vec::with_capacity(self.nodes.len());
        let (mut pending, mut moves) = (Vec::new(), 0);
        for node in &self.nodes {
            moves += u64::from(pending.is_empty());
            let role = pending.pop().unwrap_or(moves);
            roles.push(role);
            pending.extend((0..node.children).rev().map(|field| match node.form {
                Form::DataConstr(tag) | Form::Constr(_, tag) => fingerprint((role, tag, field)),
                Form::Pair => fingerprint((role, field)),
                _ => fingerprint(role),
            }));
        }
        roles
    }

    /// Puts a tree in the place of the subtree at a node.
    pub fn replace(&mut self, at: usize, tree: &[Node]) {
        let slot = self.nodes[at].slot;
        self.nodes.splice(self.span(at), tree.iter().cloned());
        self.nodes[at].slot = slot;
    }

    /// Removes those of a node's children that have these positions among them.
    pub fn remove_children(&mut self, at: usize, children: Range<usize>) {
        let bounds = self.child_bounds(at);
        self.nodes.drain(bounds[children.start]..bounds[children.end]);
        self.nodes[at].children -= children.len() as u32;
    }

    /// Makes a tree the child of a node at this position among its children.
    pub fn insert_child(&mut self, at: usize, position: usize, tree: &[Node]) {
        let start = self.child_bounds(at)[position];
        self.nodes.splice(start..start, tree.iter().cloned());
        self.nodes[at].children += 1;
    }
}

/// The tree of a `Data` value, unless it has more than `limit` nodes or a tag beyond 64 bits.
pub(crate) fn data_nodes(data: &Data<'_>, limit: usize) -> Option<Vec<Node>> {
    let mut nodes = Vec::new();
    // `None` stands for the pair around the next two.
    let mut pending = vec![Some(data)];
    while let Some(next) = pending.pop() {
        let mut push = |form: Form, children| nodes.push(form.at(SortId::DATA, children));
        match next {
            None => nodes.push(Form::Pair.at(SortId::ENTRY, 2)),
            Some(Data::Constr(tag, fields)) => {
                push(Form::DataConstr(u64::try_from(&*tag.to_big()).ok()?), fields.len());
                pending.extend(fields.iter().rev().map(Some));
            }
            Some(Data::List(items)) => {
                push(Form::DataList, items.len());
                pending.extend(items.iter().rev().map(Some));
            }
            Some(Data::Map(entries)) => {
                push(Form::DataMap, entries.len());
                pending.extend(entries.iter().rev().flat_map(|(k, v)| [Some(v), Some(k), None]));
            }
            Some(Data::Integer(value)) => {
                push(Form::DataLeaf, 1);
                nodes.push(integer_form(*value).at(SortId::INTEGER, 0));
            }
            Some(Data::Bytes(bytes)) => {
                push(Form::DataLeaf, 1);
                nodes.push(Form::Bytes((*bytes).into()).at(SortId::BYTES, 0));
            }
        }
        if nodes.len() + pending.len() > limit {
            return None;
        }
    }
    Some(nodes)
}

pub(crate) fn integer_form(value: Integer<'_>) -> Form {
    Form::integer(value.to_big().into_owned())
}

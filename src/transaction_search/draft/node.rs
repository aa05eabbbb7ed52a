//! `Data` that can be changed in place.

use crate::ast::{Arena, Data, Integer};
use num_bigint::BigInt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// No tree is deeper, so recursion over one is safe.
pub(in crate::transaction_search) const DEEPEST: usize = 300;

/// Names a node through every change. A context repeats some things, such as the redeemer; the
/// copies have the same ids, so that they change together.
pub(in crate::transaction_search) type Id = u32;

/// Two nodes are equal if their data is.
#[derive(Clone, Debug)]
pub(in crate::transaction_search) struct Node {
    pub id: Id,
    pub form: Form,
    pub children: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::transaction_search) enum Form {
    Constr(u64),
    List,
    /// Its children are entries.
    Map,
    /// A key and a value.
    Entry,
    Integer(i128),
    /// An integer that `Integer` cannot hold.
    Huge(Arc<BigInt>),
    Bytes(Arc<[u8]>),
}

impl PartialEq for Node {
    fn eq(&self, other: &Node) -> bool {
        self.form == other.form && self.children == other.children
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.form.hash(state);
        self.children.hash(state);
    }
}

impl Form {
    pub fn integer(value: Integer<'_>) -> Form {
        match value {
            Integer::Small(value) => Form::Integer(value.into()),
            Integer::Big(value) => Form::big(value),
        }
    }

    pub fn big(value: &BigInt) -> Form {
        i128::try_from(value).map_or_else(|_| Form::Huge(Arc::new(value.clone())), Form::Integer)
    }
}

impl Node {
    pub fn tag(&self) -> Option<u64> {
        if let Form::Constr(tag) = self.form { Some(tag) } else { None }
    }

    /// Zero for anything but a modest integer.
    pub fn integer(&self) -> i128 {
        if let Form::Integer(value) = self.form { value } else { 0 }
    }

    /// Empty for anything but bytes.
    pub fn bytes(&self) -> &[u8] {
        if let Form::Bytes(bytes) = &self.form { bytes } else { &[] }
    }

    /// The node at the end of a path of children, which must be there.
    pub fn at(&self, path: &[usize]) -> &Node {
        path.iter().fold(self, |node, &at| &node.children[at])
    }

    pub fn at_mut(&mut self, path: &[usize]) -> &mut Node {
        path.iter().fold(self, |node, &at| &mut node.children[at])
    }

    /// Whether this node or one inside it passes a test.
    pub fn any(&self, test: &mut impl FnMut(&Node) -> bool) -> bool {
        test(self) || self.children.iter().any(|child| child.any(test))
    }

    /// Visits children before their parents.
    pub fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Node)) {
        self.children.iter_mut().for_each(|child| child.visit_mut(visit));
        visit(self);
    }

    /// The number of nodes, and the depth.
    pub fn extent(&self) -> (usize, usize) {
        let extents = self.children.iter().map(Node::extent);
        extents.fold((1, 1), |(size, depth), child| (size + child.0, depth.max(child.1 + 1)))
    }

    /// An entry becomes a list of its key and its value.
    pub fn data<'a>(&'a self, arena: &'a Arena) -> Data<'a> {
        let items = || arena.fill(self.children.iter().map(|child| child.data(arena)));
        let integer = |value: i128| {
            i64::try_from(value).map_or_else(|_| Integer::new(arena, value), Integer::Small)
        };
        match &self.form {
            Form::Constr(tag) => Data::Constr(integer((*tag).into()), items()),
            Form::List | Form::Entry => Data::List(items()),
            Form::Map => {
                let entry = |it: &'a Node| (it.children[0].data(arena), it.children[1].data(arena));
                Data::Map(arena.fill(self.children.iter().map(entry)))
            }
            Form::Integer(value) => Data::Integer(integer(*value)),
            Form::Huge(value) => Data::Integer(Integer::Big(value)),
            Form::Bytes(bytes) => Data::Bytes(bytes),
        }
    }
}

/// Makes nodes, each with a new id.
#[derive(Clone, Debug, Default)]
pub(in crate::transaction_search) struct Ids {
    pub next: Id,
}

impl Ids {
    pub fn node(&mut self, form: Form, children: Vec<Node>) -> Node {
        self.next += 1;
        Node { id: self.next - 1, form, children }
    }

    pub fn constr(&mut self, tag: u64, fields: impl Into<Vec<Node>>) -> Node {
        self.node(Form::Constr(tag), fields.into())
    }

    pub fn integer(&mut self, value: i128) -> Node {
        self.node(Form::Integer(value), Vec::new())
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Node {
        self.node(Form::Bytes(bytes.into()), Vec::new())
    }

    pub fn entry(&mut self, key: Node, value: Node) -> Node {
        self.node(Form::Entry, vec![key, value])
    }

    /// The same data, which will change apart from the original.
    pub fn copy(&mut self, node: &Node) -> Node {
        let children = node.children.iter().map(|child| self.copy(child)).collect();
        self.node(node.form.clone(), children)
    }

    /// `None` for data that is too deep or has more than `room` nodes, or has a tag that CBOR
    /// cannot hold.
    pub fn read(&mut self, data: &Data<'_>, room: usize) -> Option<Node> {
        self.read_within(data, DEEPEST, self.next.saturating_add(room as Id))
    }

    fn read_within(&mut self, data: &Data<'_>, depth: usize, end: Id) -> Option<Node> {
        let depth = depth.checked_sub(1).filter(|_| self.next < end)?;
        let mut each = |items: &[Data]| -> Option<Vec<Node>> {
            items.iter().map(|item| self.read_within(item, depth, end)).collect()
        };
        let (form, children) = match *data {
            Data::Constr(tag, fields) => {
                (Form::Constr(u64::try_from(&*tag.to_big()).ok()?), each(fields)?)
            }
            Data::List(items) => (Form::List, each(items)?),
            Data::Map(entries) => {
                let entries = entries.iter().map(|&(key, value)| {
                    let pair = self.read_within(&Data::List(&[key, value]), depth, end)?;
                    Some(Node { form: Form::Entry, ..pair })
                });
                (Form::Map, entries.collect::<Option<_>>()?)
            }
            Data::Integer(value) => (Form::integer(value), Vec::new()),
            Data::Bytes(bytes) => (Form::Bytes(bytes.into()), Vec::new()),
        };
        Some(self.node(form, children))
    }
}

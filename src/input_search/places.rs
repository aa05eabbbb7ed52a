//! Finds the node of an input that a value of a run came from.
//!
//! The machine does not copy `Data`, so its address tells. Other values are found by equality,
//! which may be wrong; a wrong guess only wastes a sample.

use crate::ast::{Data, Integer, address};
use crate::eval::{Shape, Value};
use crate::input_search::input::{Form, Node, integer_form};
use crate::input_search::trial::Trial;
use hashbrown::HashMap;

/// The most nodes or bytes that a hint puts into an input.
pub(super) const SIZE: usize = 4096;

pub(super) struct Places<'r> {
    /// Every `Data` in the input, with its position.
    data: Vec<(usize, &'r Data<'r>)>,
    cells: HashMap<usize, usize>,
    /// The containers, by the address at which their items end.
    ends: HashMap<usize, usize>,
}

fn end<T>(items: &[T]) -> usize {
    items.as_ptr_range().end.addr()
}

impl<'r> Places<'r> {
    pub fn new(trial: &Trial<'r>) -> Self {
        let nodes = &trial.record.input.nodes;
        let (mut data, mut ends, mut pending) = (Vec::new(), HashMap::new(), Vec::new());
        for &(mut at, root) in &trial.data {
            pending.push(root);
            while let Some(next) = pending.pop() {
                // Entries and the contents of leaves are nodes, but not `Data`.
                at += nodes[at..].iter().take_while(|node| !node.form.is_data()).count();
                data.push((at, next));
                match next {
                    Data::Constr(_, items) | Data::List(items) => {
                        ends.insert(end(items), at);
                        pending.extend(items.iter().rev());
                    }
                    Data::Map(entries) => {
                        ends.insert(end(entries), at);
                        pending.extend(entries.iter().rev().flat_map(|(key, value)| [value, key]));
                    }
                    _ => {}
                }
                at += 1;
            }
        }
        let cells = data.iter().map(|&(at, data)| (address(data), at)).collect();
        Places { data, cells, ends }
    }

    /// The position of this very value.
    pub fn cell(&self, data: &Data<'_>) -> Option<usize> {
        self.cells.get(&address(data)).copied().or_else(|| match data {
            Data::Constr(_, items) | Data::List(items) => self.ends.get(&end(items)).copied(),
            Data::Map(entries) => self.ends.get(&end(entries)).copied(),
            _ => None,
        })
    }

    /// The position of this value, or else of an equal one.
    pub fn like(&self, data: &Data<'r>) -> Option<usize> {
        let equal = || self.data.iter().find(|(_, other)| *other == data).map(|&(at, _)| at);
        self.cell(data).or_else(equal)
    }

    /// The container that a list is a tail of, and the length of the tail.
    pub fn container(&self, list: Value<'_>) -> Option<(usize, usize)> {
        let items = list.as_data_list().map(|items| (end(items), items.len()));
        let (end, length) = items.or(list.as_data_map().map(|items| (end(items), items.len())))?;
        Some((*self.ends.get(&end)?, length))
    }
}

/// The leaf that is equal to a value.
fn leaf(value: Value<'_>) -> Option<Form> {
    (value.as_integer().map(integer_form))
        .or_else(|| value.as_bytes().map(|bytes| Form::Bytes(bytes.into())))
        .or_else(|| value.as_string().map(|text| Form::Text(text.into())))
}

/// The same, unless it is too large to be worth following.
pub(super) fn small_leaf(value: Value<'_>) -> Option<Form> {
    let size = match value.as_integer() {
        Some(Integer::Big(big)) => big.bits() as usize / 8,
        _ => value.as_bytes().or(value.as_string().map(str::as_bytes)).map_or(0, <[u8]>::len),
    };
    if size <= SIZE { leaf(value) } else { None }
}

/// A test for the nodes that could have been built into a value.
pub(super) fn could_be(value: Value<'_>) -> impl Fn(&Node) -> bool {
    let leaf = leaf(value).or(value.as_bool().map(Form::Bool));
    move |node| match (value.shape(), &node.form, &leaf) {
        (_, form, Some(leaf)) => form == leaf,
        (Shape::Function, Form::Lambda(_), _) | (Shape::Delay, Form::Delay, _) => true,
        (Shape::Constr(tag, _), Form::Constr(_, other), _) => tag == *other,
        (Shape::Constant, form, _) if value.as_data().is_some() => form.is_data(),
        (Shape::Constant, form, _) if value.list_len().is_some() => matches!(form, Form::List(_)),
        (Shape::Constant, form, _) => matches!(
            form,
            Form::Unit | Form::Pair | Form::Array(_) | Form::G1(_) | Form::G2(_) | Form::Assets(_)
        ),
        _ => false,
    }
}

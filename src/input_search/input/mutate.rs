//! Changes to an input. Each keeps it closed and, where there are types, well typed.

use super::{DataKind, Form, Generator, Input, Node};
use crate::input_search::sorts::SortId;

/// The most items, and the most nodes, of a stretched list.
const STRETCHED_ITEMS: usize = 256;
const STRETCHED_NODES: usize = 4096;

/// A change at one node of an input.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Edit {
    pub at: usize,
    pub change: Change,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    /// Another form over the same children.
    Relabel(Form),
    /// The same, for every node that has this one's form.
    RelabelAll(Form),
    Replace(Vec<Node>),
    /// A small new value of a sort.
    Become(SortId),
    BecomeData(DataKind),
    BecomeFunction,
    BecomeDelay,
    /// A `constr` for a `case` with this many branches.
    BecomeConstr(usize),
    /// One more child, which is new.
    Extend,
    /// One more child, which is like the others if there are any.
    Grow,
    /// Keeps this many children.
    Truncate(usize),
}

impl Generator<'_, '_> {
    /// Fails, and changes nothing, if no value can be made for the place.
    pub fn edit(&mut self, input: &mut Input, &Edit { at, ref change }: &Edit) -> Option<()> {
        let children = input.nodes[at].children as usize;
        let tree = match *change {
            Change::Relabel(ref form) => {
                input.nodes[at].form = form.clone();
                return Some(());
            }
            Change::RelabelAll(ref form) => {
                let old = input.nodes[at].form.clone();
                let alike = input.nodes.iter_mut().filter(|node| node.form == old);
                alike.for_each(|node| node.form = form.clone());
                return Some(());
            }
            Change::Extend | Change::Grow => {
                let item = if *change == Change::Grow && children > 0 {
                    input.subtree(input.child_bounds(at)[self.rng.below(children)]).to_vec()
                } else {
                    self.small(input.nodes[at].form.item()?)?
                };
                input.insert_child(at, children, &item);
                return Some(());
            }
            Change::Truncate(kept) => {
                input.remove_children(at, kept.min(children)..children);
                return Some(());
            }
            Change::Replace(ref tree) => tree.clone(),
            Change::Become(sort) => self.fresh(sort)?,
            Change::BecomeData(kind) => self.small_data(kind)?,
            Change::BecomeFunction if self.rng.one_in(3) => self.tree(6, Self::matcher)?,
            Change::BecomeFunction => {
                self.tree(6, |this| this.function(SortId::ANY, SortId::ANY))?
            }
            Change::BecomeDelay => self.tree(4, |this| this.delay(SortId::ANY))?,
            Change::BecomeConstr(branches) => self.tree(0, |this| this.constr(Some(branches)))?,
        };
        input.replace(at, &tree);
        Some(())
    }

    /// Makes a random change at a node. Parts may be taken from `donor`.
    pub fn mutate(&mut self, input: &mut Input, at: usize, donor: &Input) -> Option<()> {
        let Node { form, slot, .. } = input.nodes[at].clone();
        let change = match (self.rng.below(10), &form) {
            (_, Form::Choice(_)) => Change::Relabel(Form::Choice(self.rng.below(1 << 16))),
            (0, _) => Change::Become(slot),
            (1, _) => Change::Replace(self.borrow(donor, &input.nodes[at])?),
            (2, _) => Change::Replace(self.borrow(input, &input.nodes[at])?),
            (3, Form::Integer(_) | Form::Bytes(_)) => Change::RelabelAll(self.neighbour(&form)?),
            (3 | 4, Form::DataConstr(_) | Form::Constr(SortId::ANY, _)) => {
                Change::Relabel(self.neighbour(&form)?)
            }
            _ if form.item().is_some() => return self.rearrange(input, at, donor),
            (3..6, Form::Constr(..)) => return self.nest(input, at, slot),
            (_, Form::DataLeaf) => return self.mutate(input, at + 1, donor),
            _ => self.neighbour(&form).map_or(Change::Become(slot), Change::Relabel),
        };
        self.edit(input, &Edit { at, change })
    }

    /// Gives a list, or a value of a recursive sum, about as many items as a constant of the
    /// programs says. A length that they count up, or an index, gives no hint.
    pub fn stretch(&mut self, input: &mut Input) -> Option<()> {
        let lengths = self.dictionary.integers.iter().filter_map(|form| match form {
            Form::Integer(value) => usize::try_from(&**value).ok(),
            _ => None,
        });
        let lengths: Vec<_> = lengths.filter(|it| (3..=STRETCHED_ITEMS).contains(it)).collect();
        let length = self.rng.pick(&lengths)? + self.rng.below(2);
        let lists = input.positions(|node| {
            node.form.item().is_some() || matches!(node.form, Form::Constr(..) if node.children > 0)
        });
        let at = *self.rng.pick(&lists)?;
        let Node { form, children, .. } = input.nodes[at].clone();
        let (span, bounds) = (input.span(at), input.child_bounds(at));
        let tree = if let Some(item) = form.item() {
            let (kept, new) = (length.min(children as usize), self.small(item)?);
            let last = if kept > 0 { input.subtree(bounds[kept - 1]) } else { &new };
            let mut tree = input.nodes[at..bounds[kept]].to_vec();
            tree[0].children = length as u32;
            tree.extend(repeated(last, length - kept)?);
            tree
        } else {
            let Form::Constr(sort, _) = form else { return None };
            let inner = input.span(span.clone().skip(1).find(|&it| input.nodes[it].slot == sort)?);
            let (before, after) =
                (&input.nodes[at..inner.start], &input.nodes[inner.end..span.end]);
            // Under a function, the inside could mention its variables.
            if !input.nodes[span].iter().all(|node| node.form.is_first_order()) {
                return None;
            }
            let mut layer = before.to_vec();
            layer[0].slot = sort;
            [repeated(&layer, length)?, self.small(sort)?, repeated(after, length)?].concat()
        };
        input.replace(at, &tree);
        Some(())
    }

    /// A constant or constructor of `donor` that can take the place of `like`.
    fn borrow(&mut self, donor: &Input, like: &Node) -> Option<Vec<Node>> {
        let fits = |node: &Node| node.slot == like.slot && node.slot != SortId::OPAQUE;
        let mut places = donor.positions(|node| fits(node) && resembles(node, like));
        if places.len() < 2 {
            places = donor.positions(fits);
        }
        let tree = donor.subtree(*self.rng.pick(&places)?);
        tree.iter().all(|node| node.form.is_first_order()).then(|| tree.to_vec())
    }

    fn neighbour(&mut self, form: &Form) -> Option<Form> {
        let rng = &mut self.rng;
        let mut near =
            |tag: u64| rng.among([0, 1, 2, tag.saturating_add(1), tag.saturating_sub(1)]);
        Some(match form {
            Form::Bool(value) => Form::Bool(!value),
            Form::DataConstr(tag) => Form::DataConstr(near(*tag)),
            Form::Constr(SortId::ANY, tag) => Form::Constr(SortId::ANY, near(*tag)),
            Form::Integer(value) => match rng.below(8) {
                0..3 => Form::integer(&**value + rng.among([-1, 1, -1, 1, -2, 2, 10, -10])),
                3 => Form::integer(-&**value),
                4 => Form::integer(&**value * 2),
                5 => Form::integer(&**value / 2),
                _ => self.small(SortId::INTEGER)?.pop()?.form,
            },
            Form::Bytes(bytes) => {
                let (mut bytes, at) = (bytes.to_vec(), rng.below(bytes.len()));
                match rng.below(5) {
                    0 | 1 if !bytes.is_empty() => bytes[at] ^= 1 << rng.below(8),
                    2 => bytes.truncate(at),
                    3 => bytes.push(rng.word() as u8),
                    _ => return Some(self.small(SortId::BYTES)?.pop()?.form),
                }
                Form::Bytes(bytes.into())
            }
            Form::Text(_) => self.small(SortId::STRING)?.pop()?.form,
            _ => return None,
        })
    }

    /// Drops, repeats, moves or adds a child.
    fn rearrange(&mut self, input: &mut Input, at: usize, donor: &Input) -> Option<()> {
        let count = input.nodes[at].children as usize;
        let choice = self.rng.below(5);
        let item = if count > 0 && choice < 4 {
            let position = self.rng.below(count);
            let child = input.subtree(input.child_bounds(at)[position]).to_vec();
            if choice < 3 {
                input.remove_children(at, position..position + 1);
            }
            if choice < 2 {
                return Some(());
            }
            child
        } else {
            let item = input.nodes[at].form.item()?;
            let like = if count > 0 { input.nodes[at + 1].clone() } else { Form::Unit.at(item, 0) };
            self.borrow(donor, &like).filter(|_| count > 0).or_else(|| self.fresh(item))?
        };
        let position = self.rng.below(input.nodes[at].children as usize + 1);
        input.insert_child(at, position, &item);
        Some(())
    }

    /// Puts a value of a recursive sum inside a new one, or else makes a new one.
    fn nest(&mut self, input: &mut Input, at: usize, sort: SortId) -> Option<()> {
        let mut outer = Input { nodes: self.fresh(sort)? };
        // Under a function, the old value's variables could be captured.
        if outer.nodes.iter().all(|node| node.form.is_first_order()) {
            let inner = outer.positions(|node| node.slot == sort);
            if let Some(&place) = self.rng.pick(&inner[1..]) {
                outer.replace(place, input.subtree(at));
            }
        }
        input.replace(at, &outer.nodes);
        Some(())
    }
}

fn repeated(nodes: &[Node], times: usize) -> Option<Vec<Node>> {
    let count = nodes.len() * times;
    (count <= STRETCHED_NODES).then(|| nodes.iter().cycle().take(count).cloned().collect())
}

/// Whether two nodes may well play the same part.
fn resembles(a: &Node, b: &Node) -> bool {
    match (&a.form, &b.form) {
        (Form::Bytes(a), Form::Bytes(b)) => a.len() == b.len(),
        (Form::DataConstr(_), Form::DataConstr(_)) => a.children == b.children,
        (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
    }
}

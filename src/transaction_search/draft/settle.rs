//! Puts a changed draft back into a state that the ledger could have made.

use super::{
    Attention, DEEPEST, Draft, Form, Id, Ids, LARGEST, Maker, Node, OWN_HASH, REFERENCE, SLOT,
};
use crate::ast::Arena;
use crate::calls::Interface;
use crate::ledger::context::{Number, Order, Part, Shape, Text};
use crate::random::Rng;
use crate::transaction_search::fit::child_shape;

impl Draft {
    /// Every part must still have the outline of its shape. `None` if the change took away what
    /// the script is run for, or made a parameter that no script can have.
    pub fn settle(
        &mut self,
        interface: &Interface<'_>,
        attention: &Attention,
        rng: &mut Rng,
    ) -> Option<()> {
        if self.items(Part::Inputs).is_empty() {
            let input = Maker { interface, ids: &mut self.ids, rng }.plain(Part::Inputs);
            self.part_mut(Part::Inputs).children.push(input);
        }
        self.justify_redeemers(interface, rng);
        self.settle_governance(interface)?;
        self.close_validity();
        self.tidy(interface);
        self.attach_datums(interface, rng)?;
        self.balance(interface, attention, rng)?;
        self.tidy(interface);
        self.derive_call()?;
        self.list_redeemers()?;
        self.unsettled = self.ids.next;
        let is_small = self
            .arguments
            .iter()
            .map(Node::extent)
            .all(|(size, depth)| size <= LARGEST && depth <= DEEPEST);
        let holds_own_hash = |node: &Node| node.any(&mut |part| part.bytes() == OWN_HASH);
        let is_possible =
            interface.has_parameters_of(self) && !self.parameters().iter().any(holds_own_hash);
        (is_small && is_possible).then_some(())
    }

    /// Sorts sets and maps, drops their repeats, and brings numbers into range.
    fn tidy(&mut self, interface: &Interface<'_>) {
        let (spared, last) = (self.own_purpose().children[0].id, self.arguments.len() - 1);
        let transaction = self.arguments[last].at_mut(&[0]);
        let mut tidier = Tidier { ids: &mut self.ids, spared, arena: Arena::new() };
        for (&part, node) in Part::all(self.language).iter().zip(&mut transaction.children) {
            if part != Part::Redeemers {
                tidier.tidy(node, interface.part(part));
            }
        }
        if let Some(at) = Part::ReferenceInputs.position(self.language) {
            let (inputs, later) = transaction.children.split_at_mut(at);
            let is_spent = |read: &Node| {
                inputs[0]
                    .children
                    .iter()
                    .any(|it| it.children[REFERENCE] == read.children[REFERENCE])
            };
            later[0].children.retain(|read| !is_spent(read));
        }
    }

    /// A range starts inclusively and ends exclusively, after its start. Infinity is inclusive.
    fn close_validity(&mut self) {
        let range = self.part_mut(Part::Validity);
        let mut earliest = 0;
        for (bound, infinity) in range.children.iter_mut().zip([0, 2]) {
            let [at, inclusive] = &mut bound.children[..] else { continue };
            inclusive.form = Form::Constr((infinity == 0 || at.children.is_empty()).into());
            match at.children.first_mut() {
                None => at.form = Form::Constr(infinity),
                Some(time) => {
                    if time.integer() < earliest {
                        time.form =
                            Form::Integer(if earliest == 0 { 0 } else { earliest - 1 + SLOT });
                    }
                    earliest = time.integer().min(*Number::Time.range().end() - SLOT) + 1;
                    time.form = Form::Integer(earliest - 1);
                }
            }
        }
    }
}

struct Tidier<'t> {
    ids: &'t mut Ids,
    /// The node that names what the script is run for. Of two repeats, the one with it stays.
    spared: Id,
    arena: Arena,
}

impl Tidier<'_> {
    fn tidy(&mut self, node: &mut Node, shape: &Shape<'_>) {
        match *shape {
            Shape::Any(_) | Shape::Bytes(_) => return,
            Shape::Integer(number) => {
                let range = number.range();
                node.form = Form::Integer(node.integer().clamp(*range.start(), *range.end()));
                return;
            }
            Shape::Map(_, Shape::Integer(Number::Held | Number::Minted), _)
                if node.form == Form::Map =>
            {
                node.children.retain(|token| token.children[1].integer() != 0);
            }
            _ => {}
        }
        for at in 0..node.children.len() {
            let inner = child_shape(shape, &node.form, at);
            self.tidy(&mut node.children[at], inner);
        }
        match (*shape, &node.form) {
            (Shape::Map(key, inner @ Shape::Map(..), order), Form::Map) => {
                self.merge_repeats(node, inner);
                node.children.retain(|entry| !entry.children[1].children.is_empty());
                if let (Shape::Bytes(Text::Currency), Shape::Map(_, Shape::Integer(it), _)) =
                    (key, inner)
                {
                    self.put_ada_first(node, *it);
                }
                self.sort(node, order);
            }
            (Shape::Map(.., order), Form::Map) | (Shape::List(_, order), _) => {
                self.sort(node, order)
            }
            _ => {}
        }
    }

    /// Two policies that have become one keep the tokens of both.
    fn merge_repeats(&mut self, node: &mut Node, inner: &Shape<'_>) {
        for at in (1..node.children.len()).rev() {
            let key = &node.children[at].children[0];
            if let Some(first) = node.children[..at].iter().position(|it| it.children[0] == *key) {
                let mut repeat = node.children.remove(at);
                let tokens = node.children[first].at_mut(&[1]);
                tokens.children.append(&mut repeat.children[1].children);
                self.tidy(tokens, inner);
            }
        }
    }

    fn put_ada_first(&mut self, value: &mut Node, number: Number) {
        let is_ada = |entry: &Node| entry.children[0].bytes().is_empty();
        if number == Number::Lovelace {
            value.children.retain(is_ada);
        }
        if !value.children.iter().any(is_ada) {
            let (nothing, tokens) = (self.ids.bytes(&[]), self.ids.node(Form::Map, Vec::new()));
            value.children.insert(0, self.ids.entry(nothing, tokens));
        }
        for ada in value.children.iter_mut().filter(|entry| is_ada(entry)) {
            let tokens = &mut ada.children[1].children;
            tokens.retain(|token| is_ada(token) && number != Number::Minted);
            if tokens.is_empty() {
                let amount = if number == Number::Held { super::LEAST_LOVELACE } else { 0 };
                let (nothing, amount) = (self.ids.bytes(&[]), self.ids.integer(amount));
                tokens.push(self.ids.entry(nothing, amount));
            }
        }
    }

    fn sort(&self, node: &mut Node, order: Order) {
        if order == Order::Given || node.children.len() < 2 {
            return;
        }
        let compare = |a: &Node, b: &Node| {
            let [a, b] = [a, b].map(|it| match (order, &it.form) {
                (Order::ByFirstField, _) | (_, Form::Entry) => it.children[0].data(&self.arena),
                _ => it.data(&self.arena),
            });
            let order = if order == Order::ByFirstField { Order::Ascending } else { order };
            order.compare(&a, &b).expect("the order is not the given one")
        };
        let is_spared = |item: &Node| item.children.first().is_some_and(|it| it.id == self.spared);
        node.children.sort_by(|a, b| compare(a, b).then(is_spared(b).cmp(&is_spared(a))));
        node.children.dedup_by(|a, b| compare(a, b).is_eq());
    }
}

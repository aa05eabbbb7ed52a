//! Makes a transaction conserve value, where the script is least likely to notice.

use super::{ADDRESS, Draft, Form, Id, Maker, Node, OUTPUT, REFERENCE, VALUE, script_in};
use crate::calls::Interface;
use crate::ledger::context::{Number, Part};
use crate::random::Rng;
use hashbrown::HashSet;
use std::collections::BTreeMap;

/// About the least that the ledger lets an output hold. No output is given less.
pub(in crate::transaction_search) const LEAST_LOVELACE: i128 = 1_000_000;
const LEAST_FEE: i128 = 160_000;
/// What registering a credential takes where the certificate does not say.
const DEPOSIT: i128 = 2_000_000;

/// The nodes that settling should leave as they are, if it can.
#[derive(Default)]
pub(in crate::transaction_search) struct Attention {
    /// Those that the last run tested.
    pub tested: HashSet<Id>,
    /// Those that have just been changed.
    pub changed: Vec<Id>,
}

impl Attention {
    fn price(&self, node: &Node) -> usize {
        match (self.changed.contains(&node.id), self.tested.contains(&node.id)) {
            (true, _) => 30,
            (_, true) => 12,
            _ => 0,
        }
    }
}

/// A policy and a name, which are empty for ada.
type Asset = (Vec<u8>, Vec<u8>);

/// Where an amount can be added or taken.
#[derive(Clone, Copy)]
enum Place {
    Fee,
    In(Part, usize),
    New(Part),
}

fn find<'n>(map: &'n Node, key: &[u8]) -> Option<&'n Node> {
    map.children.iter().find(|entry| entry.children[0].bytes() == key).map(|it| &it.children[1])
}

fn amount_of<'n>(value: &'n Node, asset: &Asset) -> Option<&'n Node> {
    if let Form::Integer(_) = value.form {
        Some(value)
    } else {
        find(find(value, &asset.0)?, &asset.1)
    }
}

impl Draft {
    pub(super) fn balance(
        &mut self,
        interface: &Interface<'_>,
        attention: &Attention,
        rng: &mut Rng,
    ) -> Option<()> {
        // Ada comes last, since a new input or output brings some.
        for asset in
            self.surplus().into_keys().filter(|it| !it.0.is_empty()).chain([Asset::default()])
        {
            for attempt in 0.. {
                let Some(&surplus) = self.surplus().get(&asset) else { break };
                let place =
                    self.cheapest_place(&asset, surplus, attention, rng).filter(|_| attempt < 6)?;
                self.absorb(place, &asset, surplus, interface, rng);
            }
        }
        Some(())
    }

    /// What comes in less what goes out, for each asset of which that is not zero.
    fn surplus(&self) -> BTreeMap<Asset, i128> {
        let mut surplus = BTreeMap::<(&[u8], &[u8]), i128>::new();
        let mut lovelace = 0;
        let values = |part, sign| self.outputs(part).map(move |output| (output.at(&[VALUE]), sign));
        let field = |part: Part| self.context().at(&[0, part.position(self.language).unwrap_or(0)]);
        let fixed = [(field(Part::Mint), 1), (field(Part::Fee), -1)];
        for (value, sign) in values(Part::Inputs, 1).chain(values(Part::Outputs, -1)).chain(fixed) {
            lovelace += sign * value.integer();
            for policy in &value.children {
                for token in &policy.children[1].children {
                    let asset = (policy.children[0].bytes(), token.children[0].bytes());
                    *surplus.entry(asset).or_default() += sign * token.children[1].integer();
                }
            }
        }
        let total = |part, at| self.items(part).iter().map(|it| it.at(at).integer()).sum::<i128>();
        lovelace += total(Part::Withdrawals, &[1]);
        lovelace -= total(Part::Proposals, &[0]) + total(Part::Donation, &[]);
        lovelace += self.items(Part::Certificates).iter().map(|it| self.refund(it)).sum::<i128>();
        *surplus.entry((&[], &[])).or_default() += lovelace;
        let left = surplus.into_iter().filter(|&(_, amount)| amount != 0);
        left.map(|((policy, name), amount)| ((policy.to_vec(), name.to_vec()), amount)).collect()
    }

    /// What a certificate gives back; a deposit is negative. A pool registers again for nothing.
    fn refund(&self, certificate: &Node) -> i128 {
        let last = certificate.children.last();
        let stated = last.and_then(|it| it.children.first()).filter(|_| self.is_v3());
        match certificate.tag() {
            Some(0) => -stated.map_or(DEPOSIT, Node::integer),
            Some(1) => stated.map_or(DEPOSIT, Node::integer),
            Some(3 | 4) if self.is_v3() => -last.map_or(0, Node::integer),
            Some(6) if self.is_v3() => last.map_or(0, Node::integer),
            _ => 0,
        }
    }

    fn cheapest_place(
        &self,
        asset: &Asset,
        surplus: i128,
        attention: &Attention,
        rng: &mut Rng,
    ) -> Option<Place> {
        let least = if asset.0.is_empty() { LEAST_LOVELACE } else { 0 };
        let mut places =
            vec![(Place::New(if surplus > 0 { Part::Outputs } else { Part::Inputs }), 9)];
        if asset.0.is_empty() {
            let fee =
                amount_of(self.context().at(&[0, Part::Fee.position(self.language)?]), asset)?;
            if (LEAST_FEE..=*Number::Lovelace.range().end()).contains(&(fee.integer() + surplus)) {
                places.push((Place::Fee, 6 + attention.price(fee)));
            }
        }
        for (part, change) in [(Part::Inputs, -surplus), (Part::Outputs, surplus)] {
            for (at, output) in self.outputs(part).enumerate() {
                let value = output.at(&[VALUE]);
                let amount = amount_of(value, asset);
                let price = match amount {
                    Some(amount) => attention.price(amount),
                    None => 3 + attention.price(find(value, &asset.0).unwrap_or(value)),
                };
                let left = amount.map_or(0, Node::integer) + change;
                let is_locked = script_in(output.at(&[ADDRESS])).is_some();
                if (least..=*Number::Held.range().end()).contains(&left) {
                    places.push((Place::In(part, at), price + 3 * usize::from(is_locked)));
                }
            }
        }
        let priced: Vec<_> =
            places.into_iter().map(|(it, price)| (it, price + rng.below(6))).collect();
        priced.into_iter().min_by_key(|&(_, price)| price).map(|(place, _)| place)
    }

    fn absorb(
        &mut self,
        place: Place,
        asset: &Asset,
        surplus: i128,
        interface: &Interface<'_>,
        rng: &mut Rng,
    ) {
        let mut ids = self.ids.clone();
        let (value, change) = match place {
            Place::Fee => (self.part_mut(Part::Fee), surplus),
            Place::In(part, at) => {
                let change = if part == Part::Inputs { -surplus } else { surplus };
                (self.output_mut(part, at).at_mut(&[VALUE]), change)
            }
            Place::New(part) => {
                let mut item = Maker { interface, ids: &mut ids, rng }.plain(part);
                let output = if part == Part::Inputs { &[OUTPUT, VALUE][..] } else { &[VALUE] };
                item.at_mut(output).at_mut(&[0, 1, 0, 1]).form = Form::Integer(LEAST_LOVELACE);
                if part == Part::Inputs {
                    // It sorts last, so that the other inputs keep their indices.
                    item.at_mut(&[REFERENCE]).visit_mut(&mut |node| {
                        if let Form::Bytes(id) = &node.form {
                            node.form = Form::Bytes([&[0xff; 2], &id[2..]].concat().into());
                        }
                    });
                }
                let already = if asset.0.is_empty() { LEAST_LOVELACE } else { 0 };
                let items = &mut self.part_mut(part).children;
                items.push(item);
                let at = items.len() - 1;
                let change = (surplus.abs().min(*Number::Held.range().end()) - already).max(0);
                (self.output_mut(part, at).at_mut(&[VALUE]), change)
            }
        };
        let mut amount = value;
        let keys = if amount.form == Form::Map { &[&asset.0, &asset.1][..] } else { &[] };
        for (key, empty) in keys.iter().zip([Form::Map, Form::Integer(0)]) {
            let entries = &mut amount.children;
            let at = entries
                .iter()
                .position(|it| it.children[0].bytes() == *key)
                .unwrap_or(entries.len());
            if at == entries.len() {
                let (key, empty) = (ids.bytes(key), ids.node(empty, Vec::new()));
                entries.push(ids.entry(key, empty));
            }
            amount = entries[at].at_mut(&[1]);
        }
        amount.form = Form::Integer(amount.integer() + change);
        self.ids = ids;
    }
}

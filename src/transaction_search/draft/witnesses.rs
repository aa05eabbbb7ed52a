//! The redeemers and datums that a transaction's scripts need, and the call derived from them.

use super::{ADDRESS, DATUM, Draft, Form, Maker, Node, OUTPUT, REFERENCE, make_script, script_in};
use crate::ast::Arena;
use crate::calls::Interface;
use crate::format::{self, PlutusVersion};
use crate::ledger::Purpose;
use crate::ledger::context::Part;
use crate::random::Rng;
use blake2::digest::consts::U32;
use blake2::{Blake2b, Digest};
use std::sync::Arc;

/// Something that a script is run for.
#[derive(Clone, Copy)]
pub(super) struct Use<'d> {
    purpose: Purpose,
    /// Its position in its field of the transaction.
    index: usize,
    subject: &'d Node,
    pub script: &'d Node,
}

/// What the fields of a purpose name, without the index before it or the datum after it.
fn subject_of(purpose: &Node) -> &Node {
    match purpose.children.as_slice() {
        [Node { form: Form::Integer(_), .. }, subject] => subject,
        fields => &fields[0],
    }
}

impl Use<'_> {
    fn is_named_by(&self, purpose: &Node) -> bool {
        purpose.tag() == Some(self.purpose.tag()) && subject_of(purpose) == self.subject
    }
}

fn datum_hash(datum: &Node) -> Arc<[u8]> {
    Blake2b::<U32>::digest(format::data::to_cbor(&datum.data(&Arena::new())))[..].into()
}

impl Draft {
    /// In the order of the redeemers.
    fn uses(&self) -> impl Iterator<Item = Use<'_>> {
        Purpose::of_language(self.language).iter().flat_map(move |&purpose| {
            self.items(purpose.part()).iter().enumerate().filter_map(move |(index, item)| {
                let first = item.children.first()?;
                let (subject, script) = match purpose {
                    Purpose::Spend => (first, script_in(item.at(&[OUTPUT, ADDRESS]))),
                    Purpose::Mint => (first, Some(first).filter(|it| !it.bytes().is_empty())),
                    Purpose::Publish => {
                        // A registration that states no deposit needs no consent.
                        let is_free = self.is_v3()
                            && item.tag() == Some(0)
                            && item.at(&[1]).children.is_empty();
                        (item, script_in(item).filter(|_| !is_free))
                    }
                    Purpose::Propose => {
                        let action =
                            Some(item.at(&[2])).filter(|it| matches!(it.tag(), Some(0 | 2)));
                        (item, action.and_then(|it| it.children.last()?.children.first()))
                    }
                    _ => (first, script_in(first)),
                };
                Some(Use { purpose, index, subject, script: script? })
            })
        })
    }

    pub(super) fn own_use(&self) -> Option<Use<'_>> {
        self.uses().find(|it| it.is_named_by(self.own_purpose()))
    }

    pub(super) fn scripts_without_redeemer(&self) -> Vec<Arc<[u8]>> {
        let listed = self.items(Part::Redeemers);
        let is_listed = |it: &Use| listed.iter().any(|entry| it.is_named_by(&entry.children[0]));
        let native =
            self.uses().filter(|it| !is_listed(it) && it.script.bytes() != &*self.own_hash);
        native.map(|it| it.script.bytes().into()).collect()
    }

    /// Gives each new redeemer the input, policy or withdrawal that it is for.
    pub(super) fn justify_redeemers(&mut self, interface: &Interface<'_>, rng: &mut Rng) {
        let keys = self.items(Part::Redeemers).iter().map(|entry| &entry.children[0]);
        let is_new = |key: &&Node| {
            key.any(&mut |it| it.id >= self.unsettled) && !self.uses().any(|it| it.is_named_by(key))
        };
        for key in keys.filter(is_new).cloned().collect::<Vec<_>>() {
            let purpose = key.tag().and_then(Purpose::from_tag);
            let Some(purpose @ (Purpose::Spend | Purpose::Mint | Purpose::Withdraw)) = purpose
            else {
                continue;
            };
            let (part, subject) = (purpose.part(), subject_of(&key));
            let mut item = Maker { interface, ids: &mut self.ids, rng }.item(interface.part(part));
            item.children[REFERENCE] = subject.clone();
            let items = &mut self.part_mut(part).children;
            let at = items.iter().position(|it| it.children[0] == *subject).unwrap_or(items.len());
            items.extend((at == items.len()).then_some(item));
            match purpose {
                Purpose::Spend => _ = make_script(items[at].at_mut(&[OUTPUT, ADDRESS])),
                Purpose::Withdraw => {
                    make_script(&mut items[at]);
                    let account = items[at].children[0].clone();
                    let listed = self.part_mut(Part::Redeemers).children.iter_mut();
                    for entry in listed.filter(|entry| entry.children[0].id == key.id) {
                        entry.children[0].children[0] = account.clone();
                    }
                }
                _ => {}
            }
        }
    }

    /// Gives each use of a Plutus script its redeemer, and drops the others.
    pub(super) fn list_redeemers(&mut self) -> Option<()> {
        if self.language == PlutusVersion::V1 {
            return Some(());
        }
        let (mut ids, old) = (self.ids.clone(), self.items(Part::Redeemers));
        let is_plutus = |it: &Use| !self.native.iter().any(|hash| **hash == *it.script.bytes());
        let listed = self.uses().filter(is_plutus).map(|it| {
            let mut entry = match old.iter().find(|entry| it.is_named_by(&entry.children[0])) {
                Some(entry) => entry.clone(),
                None => {
                    let (key, unit) = (ids.constr(it.purpose.tag(), []), ids.constr(0, []));
                    ids.entry(key, unit)
                }
            };
            let is_numbered =
                self.is_v3() && matches!(it.purpose, Purpose::Publish | Purpose::Propose);
            let index = is_numbered.then(|| ids.integer(it.index as i128));
            entry.children[0].children = index.into_iter().chain([it.subject.clone()]).collect();
            if it.is_named_by(self.own_purpose()) {
                entry.children[1] = self.redeemer().clone();
            }
            entry
        });
        let listed = listed.collect();
        (self.part_mut(Part::Redeemers).children, self.ids) = (listed, ids);
        Some(())
    }

    /// The hash that an output has in the place of its datum.
    fn hash_in<'d>(&self, output: &'d Node) -> Option<&'d Node> {
        let attached = output.at(&[DATUM]);
        attached.children.first().filter(|_| attached.tag() != Some(2))
    }

    /// Keeps a datum under its hash for each input that a script locks and each new hash, and no
    /// datum that the ledger would find unrelated.
    pub(super) fn attach_datums(&mut self, interface: &Interface<'_>, rng: &mut Rng) -> Option<()> {
        for at in 0..self.items(Part::Datums).len() {
            let [key, datum] = &self.items(Part::Datums)[at].children[..] else { continue };
            let (old, new) = (key.bytes().to_vec(), datum_hash(datum));
            if !old.is_empty() && *old != *new {
                self.substitute(&old, &new);
            }
        }
        let own = self.own_use()?.index;
        let mut wanted = Vec::new();
        for part in [Part::Inputs, Part::ReferenceInputs, Part::Outputs] {
            for at in 0..self.items(part).len() {
                let output = self.outputs(part).nth(at)?;
                let script = script_in(output).map(Node::bytes).filter(|_| part == Part::Inputs);
                let is_plutus =
                    script.is_some_and(|it| self.native.iter().all(|hash| **hash != *it));
                let is_own_script = script == Some(&*self.own_hash);
                let is_listed = |hash: &[u8]| {
                    self.items(Part::Datums).iter().any(|it| it.children[0].bytes() == hash)
                };
                let hash = self.hash_in(output).map(|hash| hash.bytes().to_vec());
                let lacks_datum = match &hash {
                    Some(hash) => hash.is_empty() || (is_plutus && !is_listed(hash)),
                    None => {
                        is_own_script && !self.is_v3() && output.at(&[DATUM]).children.is_empty()
                    }
                };
                let is_own = is_own_script && self.purpose == Purpose::Spend && at == own;
                let hash = match lacks_datum {
                    true => Some(self.attach_datum(part, at, is_own, interface, rng)),
                    false => hash,
                };
                wanted.extend(hash.filter(|_| part != Part::Inputs || is_plutus));
            }
        }
        let datums = &mut self.part_mut(Part::Datums).children;
        datums.retain(|entry| wanted.iter().any(|hash| hash == entry.children[0].bytes()));
        Some(())
    }

    /// Attaches a datum to an output by its hash, and gives that.
    fn attach_datum(
        &mut self,
        part: Part,
        at: usize,
        is_own: bool,
        interface: &Interface<'_>,
        rng: &mut Rng,
    ) -> Vec<u8> {
        let datum = match self.datum().cloned() {
            Some(datum) if is_own => datum,
            _ => {
                // Equal datums would share a hash, and then could not be changed apart.
                let salt = self.ids.integer(rng.below(1 << 20) as i128);
                let shape = rng.pick(&interface.schemas.datums);
                shape.map_or(salt, |it| Maker { interface, ids: &mut self.ids, rng }.make(it))
            }
        };
        let hash = datum_hash(&datum);
        let (key, stated) = (self.ids.bytes(&hash), self.ids.bytes(&hash));
        let entry = self.pair(key, datum);
        self.part_mut(Part::Datums).children.insert(0, entry);
        let tag = (self.language > PlutusVersion::V1).into();
        let attached = self.output_mut(part, at).at_mut(&[DATUM]);
        (attached.form, attached.children) = (Form::Constr(tag), vec![stated]);
        hash.to_vec()
    }

    /// Copies the script's purpose and datum from the transaction.
    pub(super) fn derive_call(&mut self) -> Option<()> {
        let own = self.own_use().filter(|own| own.script.bytes() == &*self.own_hash)?;
        let (index, subject) = (own.index, own.subject.clone());
        let spent =
            self.outputs(Part::Inputs).nth(index).filter(|_| self.purpose == Purpose::Spend);
        let datum = match spent.map(|output| (output, self.hash_in(output))) {
            Some((_, Some(hash))) => {
                let mut datums = self.items(Part::Datums).iter();
                Some(datums.find(|entry| entry.children[0] == *hash)?.children[1].clone())
            }
            Some((output, None)) => output.at(&[DATUM]).children.first().cloned(),
            None => None,
        };
        let (is_v3, purpose) = (self.is_v3(), self.purpose);
        let fields = &mut self.context_mut().children.last_mut()?.children;
        match purpose {
            Purpose::Publish | Purpose::Propose if is_v3 => {
                (fields[0].form, fields[1]) = (Form::Integer(index as i128), subject);
            }
            Purpose::Spend if is_v3 => {
                (fields[0], fields[1].form) = (subject, Form::Constr(datum.is_none().into()));
                fields[1].children = datum.into_iter().collect();
            }
            Purpose::Spend => {
                fields[0] = subject;
                let at = self.arguments.len() - 3;
                self.arguments[at] = datum?;
            }
            _ => fields[0] = subject,
        }
        Some(())
    }

    /// Takes the datum off the spent input, or attaches one, as the V3 purpose now says.
    pub fn follow_optional_datum(&mut self) -> Option<()> {
        let (datum, index) = (self.datum().cloned(), self.own_use()?.index);
        let attached = self.output_mut(Part::Inputs, index).at_mut(&[DATUM]);
        attached.form = Form::Constr(if datum.is_some() { 2 } else { 0 });
        attached.children = datum.into_iter().collect();
        Some(())
    }
}

//! New data of a shape, and new drafts.

use super::Attention;
use super::{ADDRESS, DATUM, Draft, Form, Ids, Node, OUTPUT, OWN_HASH, REFERENCE, make_script};
use crate::calls::Interface;
use crate::format::PlutusVersion;
use crate::ledger::Purpose;
use crate::ledger::context::{Constructor, Number, Part, Role, Shape, Text};
use crate::random::Rng;

/// Mainnet's slots have been this many milliseconds long since this time.
pub(in crate::transaction_search) const SLOT: i128 = 1000;
pub(in crate::transaction_search) const SHELLEY_START: i128 = 1_596_059_091_000;
/// The start of 2025.
const RECENTLY: i128 = 1_735_689_600_000;
const ADA: i128 = 1_000_000;

/// After this many nodes, or this deep, data takes the shortest way to its end.
const ROOMY_NODES: u32 = 120;
const ROOMY_DEPTH: usize = 7;

pub(in crate::transaction_search) struct Maker<'m, 's> {
    pub interface: &'m Interface<'s>,
    pub ids: &'m mut Ids,
    pub rng: &'m mut Rng,
}

impl<'s> Maker<'_, 's> {
    /// Byte strings all differ, so that two are equal only if a script asked for it.
    pub fn make(&mut self, shape: &Shape<'s>) -> Node {
        self.within(shape, 0, self.ids.next + ROOMY_NODES)
    }

    pub fn constructed(&mut self, constructor: &Constructor<'s>) -> Node {
        self.fields(constructor, 0, self.ids.next + ROOMY_NODES)
    }

    /// A new item for a list or a map.
    pub fn item(&mut self, collection: &Shape<'s>) -> Node {
        self.item_within(collection, 0, self.ids.next + ROOMY_NODES)
    }

    pub fn random_bytes(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| self.rng.word() as u8).collect()
    }

    pub fn number(&mut self, number: Number) -> i128 {
        let mut below = |bound| self.rng.below(bound) as i128;
        match number {
            Number::Lovelace | Number::Held => (2 + below(200)) * ADA,
            Number::Minted => [1, 1, 1, -1, 2 + below(20)][below(5) as usize],
            Number::Index => below(3),
            Number::Time => RECENTLY + below(3600) * SLOT,
            Number::Natural => 1 + below(500),
            Number::Any => [0, 1, 1 + below(4), 2 + below(30), 10 + below(90)][below(5) as usize],
        }
    }

    fn fields(&mut self, constructor: &Constructor<'s>, depth: usize, end: u32) -> Node {
        let fields = constructor.fields.iter().map(|(_, it)| self.within(it, depth + 1, end));
        let fields: Vec<_> = fields.collect();
        self.ids.constr(constructor.tag, fields)
    }

    fn item_within(&mut self, collection: &Shape<'s>, depth: usize, end: u32) -> Node {
        match *collection {
            Shape::List(item, _) => self.within(item, depth + 1, end),
            Shape::Map(key, value, _) => {
                let key = self.within(key, depth + 1, end);
                let value = match value {
                    // A policy with no token, or a voter with no vote, would be dropped.
                    Shape::Map(_, amount, _) => {
                        let mut inner = self.item_within(value, depth + 1, end);
                        if let Shape::Integer(Number::Held) = amount {
                            inner.children[1].form =
                                Form::Integer(self.rng.among([1, 1, 50, 1000]));
                        }
                        self.ids.node(Form::Map, vec![inner])
                    }
                    _ => self.within(value, depth + 1, end),
                };
                self.ids.entry(key, value)
            }
            _ => self.ids.constr(0, []),
        }
    }

    fn within(&mut self, shape: &Shape<'s>, depth: usize, end: u32) -> Node {
        let schemas = &self.interface.schemas;
        let is_roomy = self.ids.next < end && depth < ROOMY_DEPTH;
        match *schemas.defined(shape) {
            // Only a schema with no small value gets this far.
            _ if depth > 8 * ROOMY_DEPTH || self.ids.next > end + 4000 => self.ids.constr(0, []),
            Shape::Any(Role::Changes) => self.ids.node(Form::Map, Vec::new()),
            Shape::Integer(number) => {
                let value = self.number(number);
                self.ids.integer(value)
            }
            // Settling gives an empty one a datum to be the hash of.
            Shape::Bytes(Text::DatumHash) => self.ids.bytes(&[]),
            Shape::Bytes(text) => {
                let length = match text {
                    Text::AssetName => self.rng.among([4, 28, 32]),
                    Text::TransactionId | Text::VrfHash => 32,
                    _ => 28,
                };
                let bytes = self.random_bytes(length);
                self.ids.bytes(&bytes)
            }
            Shape::Map(Shape::Bytes(Text::Currency), Shape::Map(_, amount, _), _) => {
                let (nothing, name) = (self.ids.bytes(&[]), self.ids.bytes(&[]));
                let amount = self.within(amount, depth, end);
                let ada = self.ids.entry(name, amount);
                let ada = self.ids.node(Form::Map, vec![ada]);
                let ada = self.ids.entry(nothing, ada);
                self.ids.node(Form::Map, vec![ada])
            }
            ref collection @ (Shape::List(..) | Shape::Map(..)) => {
                let count = if is_roomy { self.rng.among([0, 1, 1, 2]) } else { 0 };
                let items = (0..count).map(|_| self.item_within(collection, depth, end)).collect();
                let form = if let Shape::List(..) = collection { Form::List } else { Form::Map };
                self.ids.node(form, items)
            }
            Shape::Tuple(items) => {
                let items = items.iter().map(|it| self.within(it, depth + 1, end)).collect();
                self.ids.node(Form::List, items)
            }
            Shape::Sum(all @ [_, ..]) => {
                let lowest = all.iter().min_by_key(|it| schemas.constructor_height(it));
                // Most optional things are best left for the script to ask for.
                let is_optional = all.iter().any(|it| it.name == "None") && !self.rng.one_in(4);
                let chosen = if is_roomy && !is_optional { self.rng.pick(all) } else { lowest };
                self.fields(chosen.unwrap_or(&all[0]), depth, end)
            }
            Shape::Choice(all @ [_, ..]) => {
                let lowest = all.iter().min_by_key(|it| schemas.height(it));
                let chosen = if is_roomy { self.rng.pick(all) } else { lowest };
                self.within(chosen.unwrap_or(&all[0]), depth + 1, end)
            }
            _ => self.ids.constr(0, []),
        }
    }

    /// An input or an output that a key locks, with ada alone.
    pub(super) fn plain(&mut self, part: Part) -> Node {
        let mut item = self.item(self.interface.part(part));
        let output = if part == Part::Outputs { &mut item } else { item.at_mut(&[OUTPUT]) };
        output.at_mut(&[ADDRESS, 0]).form = Form::Constr(0);
        let is_v1 = self.interface.language == PlutusVersion::V1;
        *output.at_mut(&[ADDRESS, 1]) = self.ids.constr(1, []);
        *output.at_mut(&[DATUM]) = self.ids.constr(is_v1.into(), []);
        if let Some(script) = output.children.get_mut(DATUM + 1) {
            *script = self.ids.constr(1, []);
        }
        item
    }

    /// An output of the script itself. In V1 its datum is left to be attached by hash.
    fn locked(&mut self, part: Part, datum: Option<&Node>) -> Node {
        let mut item = self.plain(part);
        let output = if part == Part::Outputs { &mut item } else { item.at_mut(&[OUTPUT]) };
        *output.at_mut(&[ADDRESS, 0]) = self.own_credential();
        if let Some(datum) = datum.filter(|_| self.interface.language > PlutusVersion::V1) {
            let datum = self.ids.copy(datum);
            *output.at_mut(&[DATUM]) = self.ids.constr(2, [datum]);
        }
        item
    }

    fn own_credential(&mut self) -> Node {
        let hash = self.ids.bytes(&OWN_HASH);
        self.ids.constr(1, [hash])
    }

    fn empty(&mut self, part: Part) -> Node {
        match self.interface.part(part) {
            Shape::List(..) => self.ids.node(Form::List, Vec::new()),
            Shape::Map(..) if part != Part::Fee => self.ids.node(Form::Map, Vec::new()),
            _ if matches!(part, Part::Treasury | Part::Donation) => self.ids.constr(1, []),
            shape => self.make(shape),
        }
    }
}

impl Draft {
    /// A small transaction that calls a handler, unless the attempt cannot be settled.
    pub fn fresh(
        interface: &Interface<'_>,
        number: usize,
        constructor: Option<usize>,
        rng: &mut Rng,
    ) -> Option<Draft> {
        let (handler, language, mut ids) =
            (&interface.handlers[number], interface.language, Ids::default());
        let mut maker = Maker { interface, ids: &mut ids, rng };
        let mut arguments: Vec<_> =
            interface.parameters.iter().map(|it| maker.make(it.shapes[0])).collect();
        let redeemer = match constructor {
            Some(at) => maker.constructed(handler.constructors[at]),
            None => maker.make(handler.redeemer),
        };
        let datum = (handler.purpose == Purpose::Spend).then(|| maker.make(handler.datum));
        let mut fields: Vec<_> =
            Part::all(language).iter().map(|&part| maker.empty(part)).collect();
        let at = |part: Part| part.position(language).expect("the language has this purpose");
        let (subject, part) = maker.subject(handler.purpose, datum.as_ref())?;
        fields[at(part)].children.push(subject.clone());
        if maker.rng.below(4) > 0 || handler.purpose != Purpose::Spend {
            fields[at(Part::Inputs)].children.push(maker.plain(Part::Inputs));
        }
        if maker.rng.below(3) > 0 {
            fields[at(Part::Outputs)].children.push(maker.locked(Part::Outputs, datum.as_ref()));
        }
        if maker.rng.below(4) > 0 {
            for (end, slots) in [(0, 0), (1, 60)] {
                let time = maker.ids.integer(RECENTLY + slots * SLOT);
                *fields[at(Part::Validity)].at_mut(&[end, 0]) = maker.ids.constr(1, [time]);
            }
        }
        let fee = &mut fields[at(Part::Fee)];
        fee.visit_mut(&mut |it| {
            if let Form::Integer(amount) = &mut it.form {
                *amount = ADA / 5;
            }
        });
        let is_numbered = matches!(part, Part::Certificates | Part::Proposals);
        let mut named =
            vec![if is_numbered { subject } else { subject.children[REFERENCE].clone() }];
        let is_v3 = language >= PlutusVersion::V3;
        if is_v3 && is_numbered {
            named.insert(0, ids.integer(0));
        }
        if is_v3 && datum.is_some() {
            named.push(ids.constr(0, datum.as_slice()));
        }
        let (transaction, purpose) =
            (ids.constr(0, fields), ids.constr(handler.purpose.tag(), named));
        if is_v3 {
            arguments.push(ids.constr(0, [transaction, redeemer, purpose]));
        } else {
            arguments
                .extend(datum.into_iter().chain([redeemer, ids.constr(0, [transaction, purpose])]));
        }
        let mut draft = Draft::unsettled(interface, number, arguments, ids);
        draft.settle(interface, &Attention::default(), rng).map(|()| draft)
    }
}

impl Maker<'_, '_> {
    /// What the script is run for, and the field of the transaction that it goes in.
    fn subject(&mut self, purpose: Purpose, datum: Option<&Node>) -> Option<(Node, Part)> {
        let part = purpose.part();
        if purpose == Purpose::Spend {
            return Some((self.locked(part, datum), part));
        }
        let mut item = self.item(self.interface.part(part));
        let hash = match purpose {
            Purpose::Mint => item.at_mut(&[0]),
            Purpose::Propose => {
                let action = item.at_mut(&[2]);
                let guardrail = action.tag().filter(|tag| [0, 2].contains(tag));
                let guardrail = guardrail.and(action.children.last_mut())?;
                let hash = self.ids.bytes(&[]);
                *guardrail = self.ids.constr(0, [hash]);
                guardrail.at_mut(&[0])
            }
            // Only pools have a hash for their first field, and no script stands for one.
            _ => {
                let holder = if purpose == Purpose::Vote { item.at_mut(&[0]) } else { &mut item };
                holder.children.first().filter(|first| first.tag().is_some())?;
                make_script(holder)?
            }
        };
        hash.form = Form::Bytes(OWN_HASH.into());
        Some((item, part))
    }
}

//! The calls that the ledger can make of a script, or rather a superset of them.

use super::sort::{Head, Items, Node, Sort, Sorts};
use crate::ast::{Data, descend};
use crate::format::PlutusVersion;
use crate::ledger::Purpose;
use crate::ledger::context::{Shape, shapes};
use serde::{Deserialize, Serialize};

/// How many parts of a parameter are compared with a schema, which may be endlessly recursive.
const FITTING: usize = 200_000;

/// A type of `Data`: all of a schema, or of the context's shape, that a proof may use.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outline {
    Any,
    Integer,
    Bytes,
    List(Box<Outline>),
    Map(Box<[Outline; 2]>),
    Tuple(Vec<Outline>),
    Constructor(u64, Vec<Outline>),
    Choice(Vec<Outline>),
    Defined(usize),
}

impl Outline {
    pub fn of(shape: &Shape<'_>) -> Self {
        let all = |shapes: &[Shape<'_>]| shapes.iter().map(Outline::of).collect();
        descend(|| match *shape {
            Shape::Any(_) => Outline::Any,
            Shape::Integer(_) => Outline::Integer,
            Shape::Bytes(_) => Outline::Bytes,
            Shape::List(item, _) => Outline::List(Box::new(Outline::of(item))),
            Shape::Map(key, value, _) => Outline::Map(Box::new([key, value].map(Outline::of))),
            Shape::Tuple(items) => Outline::Tuple(all(items)),
            Shape::Choice(choices) => Outline::Choice(all(choices)),
            Shape::Defined(number) => Outline::Defined(number),
            Shape::Sum(constructors) => {
                Outline::Choice(Vec::from_iter(constructors.iter().map(|it| {
                    Outline::Constructor(
                        it.tag,
                        it.fields.iter().map(|it| Outline::of(&it.1)).collect(),
                    )
                })))
            }
        })
    }

    fn sort(&self, sorts: &mut Sorts) -> Sort {
        let mut all = |outlines: &[Outline]| -> Vec<_> {
            descend(|| outlines.iter().map(|it| it.sort(sorts)).collect())
        };
        let (head, part) = match self {
            Outline::Any => return Sort::DATA,
            &Outline::Defined(number) => return sorts.add(Node::Named(number)),
            Outline::Choice(choices) => {
                let choices = all(choices);
                return sorts.any_of(&choices);
            }
            Outline::Integer => return sorts.filled(Head::I),
            Outline::Bytes => return sorts.filled(Head::B),
            Outline::List(item) => {
                let item = all(std::slice::from_ref(item))[0];
                (Head::List, sorts.add(Node::Many(Items::Data, item)))
            }
            Outline::Map(entry) => {
                let entry = all(&entry[..]);
                let entry = sorts.form(Head::Pair, entry[0], entry[1]);
                (Head::Map, sorts.add(Node::Many(Items::Entries, entry)))
            }
            Outline::Tuple(items) => {
                let items = all(items);
                (Head::List, sequence(sorts, &items))
            }
            Outline::Constructor(tag, fields) => {
                let fields = all(fields);
                let fields = sequence(sorts, &fields);
                let tag =
                    i64::try_from(*tag).map_or(Sort::INTEGER, |it| sorts.add(Node::Exactly(it)));
                (Head::Constr, sorts.form(Head::Pair, tag, fields))
            }
        };
        sorts.form(head, part, Sort::ANY)
    }

    /// The fields of the constructor with this tag.
    fn fields(&mut self, tag: u64) -> Option<&mut Vec<Outline>> {
        match self {
            Outline::Constructor(own, fields) if *own == tag => Some(fields),
            Outline::Choice(choices) => choices.iter_mut().find_map(|it| it.fields(tag)),
            _ => None,
        }
    }
}

fn sequence(sorts: &mut Sorts, items: &[Sort]) -> Sort {
    let nil = sorts.headed(Head::Nil(Items::Data));
    items.iter().rev().fold(nil, |rest, &item| sorts.form(Head::Cons, item, rest))
}

/// A script as it is run for one purpose.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Handler {
    pub purpose: Purpose,
    pub datum: Outline,
    pub redeemer: Outline,
}

/// The calls that an on-chain claim is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Domain {
    pub(crate) plutus: PlutusVersion,
    pub(crate) parameters: Vec<Outline>,
    pub(crate) handlers: Vec<Handler>,
    pub(crate) definitions: Vec<Outline>,
}

impl Domain {
    /// The ledger language, which decides the arguments and the shape of the context.
    pub fn plutus(&self) -> PlutusVersion {
        self.plutus
    }

    /// How many parameters come before the ledger's arguments.
    pub fn parameters(&self) -> usize {
        self.parameters.len()
    }

    /// Whether a parameter is held to a schema.
    pub fn has_parameter_schemas(&self) -> bool {
        self.parameters.iter().any(|it| *it != Outline::Any)
    }

    /// What the script is run for.
    pub fn purposes(&self) -> impl Iterator<Item = Purpose> {
        self.handlers.iter().map(|it| it.purpose)
    }

    /// Whether it leaves out some datums or redeemers.
    pub(crate) fn assumes_schemas(&self) -> bool {
        self.handlers.iter().any(|it| it.datum != Outline::Any || it.redeemer != Outline::Any)
    }

    /// The same for any datum and redeemer.
    pub(crate) fn without_schemas(&self) -> Domain {
        let open = |it: &Handler| Handler { datum: Outline::Any, redeemer: Outline::Any, ..*it };
        Domain { handlers: self.handlers.iter().map(open).collect(), ..self.clone() }
    }

    /// The calls of which two steps both hold, if they differ only in whether schemas are assumed.
    pub(crate) fn in_common(&self, other: &Domain) -> Option<Domain> {
        let covers =
            |wide: &Domain, narrow: &Domain| wide == narrow || *wide == narrow.without_schemas();
        [(self, other), (other, self)]
            .into_iter()
            .find(|it| covers(it.0, it.1))
            .map(|it| it.1.clone())
    }

    /// Whether the script may be applied to this as its parameter at a position.
    pub(crate) fn admits(&self, position: usize, parameter: &Data<'_>) -> bool {
        let mut fuel = FITTING;
        self.parameters.get(position).is_some_and(|it| self.fits(it, parameter, &mut fuel))
    }

    fn fits(&self, outline: &Outline, data: &Data<'_>, fuel: &mut usize) -> bool {
        let Some(rest) = fuel.checked_sub(1) else { return false };
        *fuel = rest;
        let mut fits = |outline, data| descend(|| self.fits(outline, data, fuel));
        match (outline, *data) {
            (Outline::Any, _)
            | (Outline::Integer, Data::Integer(_))
            | (Outline::Bytes, Data::Bytes(_)) => true,
            (Outline::List(item), Data::List(items)) => items.iter().all(|it| fits(item, it)),
            (Outline::Map(entry), Data::Map(entries)) => {
                entries.iter().all(|(key, value)| fits(&entry[0], key) && fits(&entry[1], value))
            }
            (Outline::Constructor(tag, _), Data::Constr(own, _))
                if *own.to_big() != (*tag).into() =>
            {
                false
            }
            (Outline::Tuple(all), Data::List(items))
            | (Outline::Constructor(_, all), Data::Constr(_, items)) => {
                all.len() == items.len()
                    && all.iter().zip(items).all(|(outline, it)| fits(outline, it))
            }
            (Outline::Choice(all), _) => all.iter().any(|it| fits(it, data)),
            (&Outline::Defined(number), _) => {
                self.definitions.get(number).is_none_or(|it| fits(it, data))
            }
            _ => false,
        }
    }

    /// The sorts of the arguments, for each kind of call. Purposes that differ in nothing else are
    /// one kind. `None` if there is no purpose, or the language has no such context.
    pub(crate) fn calls(&self, sorts: &mut Sorts) -> Option<Vec<Vec<Sort>>> {
        sorts.definitions = self.definitions.iter().map(|it| it.sort(sorts)).collect();
        let mut context = Outline::of(shapes::context(self.plutus)?);
        let fields = context.fields(0)?;
        let (transaction, mut purposes) = (fields.first()?.clone(), fields.pop()?);
        let is_v3 = self.plutus >= PlutusVersion::V3;
        let mut kinds: Vec<(Vec<&Outline>, Vec<Outline>)> = Vec::new();
        for Handler { purpose, datum, redeemer } in &self.handlers {
            let (mut fields, mut own) = (purposes.fields(purpose.tag())?.clone(), vec![redeemer]);
            match (purpose, is_v3) {
                (Purpose::Spend, true) => *fields.get_mut(1)?.fields(0)? = vec![datum.clone()],
                (Purpose::Spend, false) => own.insert(0, datum),
                _ => {}
            }
            let purpose = Outline::Constructor(purpose.tag(), fields);
            match kinds.iter_mut().find(|it| it.0 == own) {
                Some((_, purposes)) => purposes.push(purpose),
                None => kinds.push((own, vec![purpose])),
            }
        }
        let call = |(own, purposes): (Vec<&Outline>, _)| {
            let (outside, inside) = own.split_at(if is_v3 { 0 } else { own.len() });
            let fields = [&transaction].into_iter().chain(inside.iter().copied()).cloned();
            let context =
                Outline::Constructor(0, fields.chain([Outline::Choice(purposes)]).collect());
            let all = self.parameters.iter().chain(outside.iter().copied()).chain([&context]);
            all.map(|it| it.sort(sorts)).collect()
        };
        (!kinds.is_empty()).then(|| kinds.into_iter().map(call).collect())
    }
}

//! Makes inputs for a validator from the schemas of its blueprint.
//!
//! They only start the search, which repairs and mutates them like any given input.

use crate::ast::{Arena, Data, Integer};
use crate::format::{self, Blueprint, PlutusVersion, Schema, Validator};
use crate::random::Rng;

pub(super) const MOST_INPUTS: usize = 64;
/// After this many nodes of one input, each schema takes its first way out; at twice as many, or
/// this depth, what is left is unit.
const NODES: usize = 200;
const DEPTH: usize = 32;

const UNIT: Data = Data::Constr(Integer::Small(0), &[]);

/// The CBOR of the arguments of `count` inputs.
pub(super) fn inputs(
    blueprint: &Blueprint,
    validator: &Validator,
    count: usize,
    seed: u64,
) -> Vec<Vec<Vec<u8>>> {
    let arena = Arena::new();
    let mut maker = Maker { arena: &arena, blueprint, rng: Rng(seed), nodes: 0 };
    (0..count)
        .map(|_| maker.arguments(validator).iter().map(format::data::to_cbor).collect())
        .collect()
}

struct Maker<'a> {
    arena: &'a Arena,
    blueprint: &'a Blueprint,
    rng: Rng,
    nodes: usize,
}

impl<'a> Maker<'a> {
    fn arguments(&mut self, validator: &Validator) -> Vec<Data<'a>> {
        self.nodes = 0;
        let mut arguments: Vec<_> =
            validator.parameters.iter().map(|schema| self.data(schema, 0)).collect();
        let datum = validator.datum.as_ref().map(|schema| self.data(schema, 0));
        let redeemer = self.data(validator.redeemer.as_ref().unwrap_or(&Schema::Any), 0);
        // The parts of the transaction that the validator reads are added as it asks for them.
        let transaction = UNIT;
        let purpose = match validator.title.rsplit('.').next() {
            _ if datum.is_some() => 1,
            Some("mint") => 0,
            Some("withdraw") => 2,
            Some("publish") => 3,
            Some("vote") => 4,
            Some("propose") => 5,
            _ => self.rng.below(6) as i64,
        };
        let subject = if purpose == 0 { self.bytes() } else { UNIT };
        if matches!(validator.script.version, Some(PlutusVersion::V1 | PlutusVersion::V2)) {
            let context = self.constr(0, &[transaction, self.constr(purpose, &[subject])]);
            arguments.extend(datum.into_iter().chain([redeemer, context]));
        } else {
            let datum = datum.map(|datum| self.constr(0, &[datum]));
            let fields: Vec<_> = [subject].into_iter().chain(datum).collect();
            arguments.push(self.constr(0, &[transaction, redeemer, self.constr(purpose, &fields)]));
        }
        arguments
    }

    fn constr(&self, tag: i64, fields: &[Data<'a>]) -> Data<'a> {
        Data::Constr(Integer::Small(tag), self.arena.slice(fields))
    }

    fn bytes(&mut self) -> Data<'a> {
        let length = self.rng.among([0, 4, 28, 28, 32]);
        Data::Bytes(self.arena.collect((0..length).map(|_| self.rng.word() as u8)))
    }

    fn data(&mut self, schema: &Schema, depth: usize) -> Data<'a> {
        self.nodes += 1;
        if depth > DEPTH || self.nodes > 2 * NODES {
            return UNIT;
        }
        let (arena, roomy) = (self.arena, self.nodes < NODES && depth < DEPTH / 2);
        let length = if roomy { self.rng.below(3) } else { 0 };
        let mut part = |schema| self.data(schema, depth + 1);
        match schema {
            Schema::Integer => {
                Data::Integer(Integer::Small(self.rng.among([0, 1, 2, -1, 10, 1_000_000])))
            }
            Schema::Bytes => self.bytes(),
            Schema::List(item) => Data::List(arena.collect((0..length).map(|_| part(item)))),
            Schema::Tuple(items) => Data::List(arena.collect(items.iter().map(part))),
            Schema::Map(key, value) => {
                Data::Map(arena.collect((0..length).map(|_| (part(key), part(value)))))
            }
            Schema::Constructor(tag, fields) => {
                Data::Constr(Integer::new(arena, *tag), arena.collect(fields.iter().map(part)))
            }
            Schema::AnyOf(choices) => {
                let fields = |choice: &&Schema| match choice {
                    Schema::Constructor(_, fields) => fields.len(),
                    _ => 1,
                };
                let choice =
                    if roomy { self.rng.pick(choices) } else { choices.iter().min_by_key(fields) };
                choice.map_or(UNIT, |choice| self.data(choice, depth + 1))
            }
            Schema::Reference(key) => self
                .blueprint
                .definitions
                .get(key)
                .map_or(UNIT, |schema| self.data(schema, depth + 1)),
            Schema::Any => UNIT,
        }
    }
}

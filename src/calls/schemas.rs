//! The schemas of blueprints as [`Shape`]s, so that one description serves for every argument.

use crate::ast::Arena;
use crate::format::{Blueprint, Schema, Titles};
use crate::ledger::context::{Constructor, Number, Order, Role, Shape, Text};
use hashbrown::{HashMap, HashSet};

pub(crate) static ANY: Shape<'static> = Shape::Any(Role::Other);

/// The height of a shape that has no finite value.
const ENDLESS: u32 = u32::MAX / 2;

/// What [`Shape::Defined`] names, and the shapes that the datums and redeemers of a project have.
#[derive(Default)]
pub(crate) struct Schemas<'s> {
    defined: Vec<Shape<'s>>,
    /// The height of each one's lowest value.
    heights: Vec<u32>,
    pub datums: Vec<&'s Shape<'s>>,
    pub redeemers: Vec<&'s Shape<'s>>,
}

/// Adds the schemas of one blueprint.
pub(super) struct Reader<'r, 's> {
    arena: &'s Arena,
    blueprint: &'s Blueprint,
    schemas: &'r mut Schemas<'s>,
    numbers: HashMap<&'s str, usize>,
}

impl<'r, 's> Reader<'r, 's> {
    pub fn new(arena: &'s Arena, blueprint: &'s Blueprint, schemas: &'r mut Schemas<'s>) -> Self {
        let keys = blueprint.definitions.keys().map(String::as_str);
        let numbers = keys.zip(schemas.defined.len()..).collect();
        let reader = Reader { arena, blueprint, schemas, numbers };
        for (key, schema) in &blueprint.definitions {
            let titles = blueprint.definition_titles.get(key);
            let shape = titles.map_or(ANY, |titles| reader.flattened(schema, titles));
            reader.schemas.defined.push(shape);
        }
        reader.schemas.measure();
        let mut seen = Vec::new();
        for validator in &blueprint.validators {
            let both = [
                (Role::Datum, &validator.datum, &validator.datum_titles),
                (Role::Redeemer, &validator.redeemer, &validator.redeemer_titles),
            ];
            for (role, schema, titles) in both {
                let Some(schema) = schema.as_ref().filter(|&it| !seen.contains(&(role, it))) else {
                    continue;
                };
                seen.push((role, schema));
                let shape = reader.shape(schema, titles);
                match (reader.schemas.defined(shape), role) {
                    (Shape::Any(_), _) => {}
                    (_, Role::Datum) => reader.schemas.datums.push(shape),
                    _ => reader.schemas.redeemers.push(shape),
                }
            }
        }
        reader
    }

    pub fn shape(&self, schema: &'s Schema, titles: &'s Titles) -> &'s Shape<'s> {
        self.arena.alloc(match schema {
            Schema::Reference(key) => {
                self.numbers.get(&**key).map_or(ANY, |&it| Shape::Defined(it))
            }
            _ => self.flattened(schema, titles),
        })
    }

    /// Never a [`Shape::Defined`], nor a choice that holds one.
    fn flattened(&self, schema: &'s Schema, titles: &'s Titles) -> Shape<'s> {
        let all = self.blueprint.shapes(schema, titles).into_iter();
        let all: Vec<_> = all.map(|(schema, titles)| self.single(schema, titles)).collect();
        let mut constructors: Vec<Constructor> = Vec::new();
        for shape in &all {
            match shape {
                Shape::Any(_) => return ANY,
                Shape::Sum([new]) if constructors.iter().all(|it| it.tag != new.tag) => {
                    constructors.push(*new);
                }
                _ => {}
            }
        }
        match all[..] {
            [only] => only,
            _ if constructors.len() == all.len() => Shape::Sum(self.arena.slice(&constructors)),
            _ => Shape::Choice(self.arena.slice(&all)),
        }
    }

    fn single(&self, schema: &'s Schema, titles: &'s Titles) -> Shape<'s> {
        let part = |at, schema| self.shape(schema, titles.part(at));
        let name = |titles: &'s Titles| titles.title.as_deref().unwrap_or_default();
        match schema {
            Schema::Integer => Shape::Integer(Number::Any),
            Schema::Bytes => Shape::Bytes(Text::Any),
            Schema::List(item) => Shape::List(part(0, item), Order::Given),
            Schema::Map(key, value) => Shape::Map(part(0, key), part(1, value), Order::Given),
            Schema::Tuple(items) => {
                let items: Vec<_> =
                    items.iter().enumerate().map(|(at, it)| *part(at, it)).collect();
                Shape::Tuple(self.arena.slice(&items))
            }
            Schema::Constructor(tag, fields) => {
                let field = |(at, schema)| (name(titles.part(at)), *part(at, schema));
                let fields: Vec<_> = fields.iter().enumerate().map(field).collect();
                let fields = self.arena.slice(&fields);
                Shape::Sum(self.arena.slice(&[Constructor {
                    tag: *tag,
                    name: name(titles),
                    fields,
                }]))
            }
            _ => ANY,
        }
    }
}

impl<'s> Schemas<'s> {
    pub fn definitions(&self) -> &[Shape<'s>] {
        &self.defined
    }

    fn measure(&mut self) {
        self.heights.resize(self.defined.len(), ENDLESS);
        loop {
            let lower: Vec<_> = self.defined.iter().map(|shape| self.height(shape)).collect();
            if lower == self.heights {
                return;
            }
            self.heights = lower;
        }
    }

    pub fn height(&self, shape: &Shape<'s>) -> u32 {
        let lowest = match *shape {
            Shape::Defined(number) => Some(self.heights[number]),
            Shape::Sum(all) => all.iter().map(|it| self.constructor_height(it)).min(),
            Shape::Choice(all) => all.iter().map(|it| self.height(it)).min(),
            Shape::Tuple(items) => {
                Some(1 + items.iter().map(|it| self.height(it)).max().unwrap_or(0))
            }
            _ => Some(1),
        };
        lowest.map_or(ENDLESS, |lowest| lowest.min(ENDLESS))
    }

    pub fn constructor_height(&self, constructor: &Constructor<'s>) -> u32 {
        1 + constructor.fields.iter().map(|(_, it)| self.height(it)).max().unwrap_or(0)
    }

    /// A shape, or what it names.
    pub fn defined<'d>(&'d self, shape: &'d Shape<'s>) -> &'d Shape<'s> {
        if let Shape::Defined(number) = *shape { &self.defined[number] } else { shape }
    }

    /// Whether two shapes allow the same data, and list it in the same order.
    pub fn are_same(&self, a: &Shape<'s>, b: &Shape<'s>) -> bool {
        let (mut pending, mut assumed) = (vec![(*a, *b)], HashSet::new());
        while let Some(pair) = pending.pop() {
            if matches!(pair, (Shape::Defined(a), Shape::Defined(b)) if !assumed.insert((a, b))) {
                continue;
            }
            match (*self.defined(&pair.0), *self.defined(&pair.1)) {
                (Shape::Any(_), Shape::Any(_)) | (Shape::Integer(_), Shape::Integer(_)) => {}
                (Shape::Bytes(_), Shape::Bytes(_)) => {}
                // Each side must come to a name at once, or the walk might never end.
                _ if matches!(pair.0, Shape::Defined(_)) != matches!(pair.1, Shape::Defined(_)) => {
                    return false;
                }
                (Shape::List(a, _), Shape::List(b, _)) => pending.push((*a, *b)),
                (Shape::Map(a, x, _), Shape::Map(b, y, _)) => pending.extend([(*a, *b), (*x, *y)]),
                (Shape::Tuple(a), Shape::Tuple(b)) | (Shape::Choice(a), Shape::Choice(b))
                    if a.len() == b.len() =>
                {
                    pending.extend(a.iter().copied().zip(b.iter().copied()));
                }
                (Shape::Sum(a), Shape::Sum(b)) if a.len() == b.len() => {
                    for (a, b) in a.iter().zip(b) {
                        if (a.tag, a.fields.len()) != (b.tag, b.fields.len()) {
                            return false;
                        }
                        pending.extend(a.fields.iter().zip(b.fields).map(|(a, b)| (a.1, b.1)));
                    }
                }
                _ => return false,
            }
        }
        true
    }

    /// The constructors that a value of the shape can have, each tag once.
    pub fn constructors(&self, shape: &Shape<'s>) -> Vec<&'s Constructor<'s>> {
        let mut found: Vec<&Constructor> = match *self.defined(shape) {
            Shape::Sum(all) => all.iter().collect(),
            Shape::Choice(all) => all.iter().flat_map(|it| self.constructors(it)).collect(),
            _ => Vec::new(),
        };
        found.sort_by_key(|it| it.tag);
        found.dedup_by_key(|it| it.tag);
        found
    }
}

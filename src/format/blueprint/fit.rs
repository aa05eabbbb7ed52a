//! The check that some data has a schema.

use super::schema::UNTITLED;
use super::{Blueprint, Schema, Titles};
use crate::ast::{Data, Integer, address, descend};
use hashbrown::{HashMap, HashSet};

/// Where data departs from a schema.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}expected {expected}, found {found}", if .path.is_empty() { String::new() } else { format!("at `{}`, ", .path) })]
#[non_exhaustive]
pub struct Misfit {
    /// The way there, such as `owners[2].hash`. A field without a title has its position.
    pub path: String,
    /// What the schema allows there.
    pub expected: String,
    /// What the data has there.
    pub found: String,
}

type Described<'b> = (&'b Schema, &'b Titles);

impl Blueprint {
    /// The shapes that a schema allows, with references followed and choices listed: none is a
    /// [`Schema::Reference`] or a [`Schema::AnyOf`]. A missing definition allows anything.
    pub fn shapes<'b>(
        &'b self,
        schema: &'b Schema,
        titles: &'b Titles,
    ) -> Vec<(&'b Schema, &'b Titles)> {
        let (mut pending, mut followed, mut found) =
            (vec![(schema, titles)], HashSet::new(), vec![]);
        while let Some((schema, titles)) = pending.pop() {
            match schema {
                Schema::Reference(key) if followed.insert(key) => pending.push((
                    self.definitions.get(key).unwrap_or(&Schema::Any),
                    self.definition_titles.get(key).unwrap_or(&UNTITLED),
                )),
                Schema::Reference(_) => {}
                Schema::AnyOf(choices) => pending.extend(
                    choices.iter().enumerate().rev().map(|(at, choice)| (choice, titles.part(at))),
                ),
                _ => found.push((schema, titles)),
            }
        }
        found
    }

    /// Checks that data has a schema of this blueprint. The titles serve only the error's path.
    pub fn check(&self, schema: &Schema, titles: &Titles, data: &Data<'_>) -> Result<(), Misfit> {
        let mut checker = Checker { blueprint: self, verdicts: HashMap::new() };
        if checker.fits((schema, titles), data) {
            return Ok(());
        }
        let (mut path, mut at) =
            (titles.title.clone().unwrap_or_default(), ((schema, titles), data));
        loop {
            let ((schema, titles), data) = at;
            let shapes = self.shapes(schema, titles);
            let mut inside =
                shapes.iter().find_map(|&shape| parts(shape, data)).into_iter().flatten();
            let Some(part) = inside.find(|part| !checker.fits(part.described, part.data)) else {
                let expected: Vec<_> = shapes.into_iter().map(describe_shape).collect();
                let expected =
                    if expected.is_empty() { "nothing".into() } else { expected.join(" or ") };
                let path = path.trim_start_matches('.').to_owned();
                return Err(Misfit { path, expected, found: describe_data(data) });
            };
            path += &match (part.role, &part.described.1.title) {
                (Role::Field, Some(title)) => format!(".{title}"),
                (Role::Field, None) => format!(".{}", part.position),
                (Role::Item, _) => format!("[{}]", part.position),
                (Role::Key, _) => format!("[{}].key", part.position),
                (Role::Value, _) => format!("[{}].value", part.position),
            };
            at = (part.described, part.data);
        }
    }
}

struct Checker<'b> {
    blueprint: &'b Blueprint,
    /// By the addresses of a shape and of data. Choices that overlap would take exponential time.
    verdicts: HashMap<(usize, usize), bool>,
}

impl Checker<'_> {
    fn fits(&mut self, (schema, titles): Described<'_>, data: &Data<'_>) -> bool {
        self.blueprint.shapes(schema, titles).into_iter().any(|shape| {
            let key = (address(shape.0), address(data));
            self.verdicts.get(&key).copied().unwrap_or_else(|| {
                let fits = parts(shape, data).is_some_and(|parts| {
                    descend(|| parts.iter().all(|part| self.fits(part.described, part.data)))
                });
                self.verdicts.insert(key, fits);
                fits
            })
        })
    }
}

#[derive(Clone, Copy)]
enum Role {
    Field,
    Item,
    Key,
    Value,
}

struct Part<'p> {
    role: Role,
    position: usize,
    described: Described<'p>,
    data: &'p Data<'p>,
}

/// The parts of data with their schemas, if its outermost form is the shape's.
fn parts<'p>((shape, titles): Described<'p>, data: &'p Data<'p>) -> Option<Vec<Part<'p>>> {
    let part = |role, position, schema: &'p Schema, at, data| Part {
        role,
        position,
        described: (schema, titles.part(at)),
        data,
    };
    let one_each = |role, schemas: &'p [Schema], items: &'p [Data<'p>]| {
        let both = schemas.iter().zip(items).enumerate();
        (schemas.len() == items.len())
            .then(|| both.map(|(at, (schema, item))| part(role, at, schema, at, item)).collect())
    };
    match (shape, *data) {
        (Schema::Any, _)
        | (Schema::Integer, Data::Integer(_))
        | (Schema::Bytes, Data::Bytes(_)) => Some(Vec::new()),
        (Schema::List(schema), Data::List(items)) => {
            Some((0..).zip(items).map(|(at, item)| part(Role::Item, at, schema, 0, item)).collect())
        }
        (Schema::Tuple(schemas), Data::List(items)) => one_each(Role::Item, schemas, items),
        (Schema::Map(keys, values), Data::Map(entries)) => {
            let entries = (0..).zip(entries).flat_map(|(at, (key, value))| {
                [part(Role::Key, at, keys, 0, key), part(Role::Value, at, values, 1, value)]
            });
            Some(entries.collect())
        }
        (Schema::Constructor(index, schemas), Data::Constr(tag, fields)) if is(tag, *index) => {
            one_each(Role::Field, schemas, fields)
        }
        _ => None,
    }
}

fn is(tag: Integer<'_>, index: u64) -> bool {
    u64::try_from(&*tag.to_big()) == Ok(index)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn describe_shape((shape, titles): Described<'_>) -> String {
    match shape {
        Schema::Integer => "an integer".into(),
        Schema::Bytes => "a byte string".into(),
        Schema::List(_) => "a list".into(),
        Schema::Tuple(items) => format!("a list of {}", counted(items.len(), "item")),
        Schema::Map(..) => "a map".into(),
        Schema::Constructor(index, fields) => {
            let title = titles.title.as_ref().map(|it| format!(" (`{it}`)")).unwrap_or_default();
            format!("constructor {index}{title} with {}", counted(fields.len(), "field"))
        }
        _ => "any data".into(),
    }
}

fn describe_data(data: &Data<'_>) -> String {
    match *data {
        Data::Integer(_) => "an integer".into(),
        Data::Bytes(_) => "a byte string".into(),
        Data::List(items) => format!("a list of {}", counted(items.len(), "item")),
        Data::Map(_) => "a map".into(),
        Data::Constr(tag, fields) => {
            format!("constructor {tag} with {}", counted(fields.len(), "field"))
        }
    }
}

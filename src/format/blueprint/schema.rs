//! The shapes of data that a blueprint describes, and their names.

use serde_json::Value;
use std::collections::BTreeSet;

/// The shape of some data. Bounds, such as `maxLength`, are not kept.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schema {
    /// Any data; also what stands for a schema of something other than data.
    Any,
    /// An integer.
    Integer,
    /// A byte string.
    Bytes,
    /// A list of any length.
    List(Box<Schema>),
    /// A list with one item for each schema.
    Tuple(Vec<Schema>),
    /// A map, by its keys and its values.
    Map(Box<Schema>, Box<Schema>),
    /// A constructor's number and fields.
    Constructor(u64, Vec<Schema>),
    /// One of several shapes.
    AnyOf(Vec<Schema>),
    /// A key of [`Blueprint::definitions`](super::Blueprint::definitions). Definitions may be recursive, or missing.
    Reference(String),
}

/// The names that a blueprint gives to a [`Schema`] and to its parts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Titles {
    /// That of the argument, field, constructor or type.
    pub title: Option<String>,
    /// One for each schema directly inside the schema, in order.
    pub parts: Vec<Titles>,
}

pub(super) static UNTITLED: Titles = Titles { title: None, parts: Vec::new() };

impl Titles {
    /// The titles of one part; empty if there are none.
    pub fn part(&self, position: usize) -> &Titles {
        self.parts.get(position).unwrap_or(&UNTITLED)
    }
}

/// An argument has a schema, or a choice of them by purpose.
pub(super) fn argument(json: &Value) -> (Schema, Titles) {
    let (schema, titles) = match json.get("oneOf") {
        Some(choices) => {
            let (choices, parts) = each(choices, argument);
            (Schema::AnyOf(choices), Titles { title: None, parts })
        }
        None => schema(json.get("schema").unwrap_or(json)),
    };
    (schema, Titles { title: title(json).or(titles.title), parts: titles.parts })
}

pub(super) fn each(
    list: &Value,
    item: fn(&Value) -> (Schema, Titles),
) -> (Vec<Schema>, Vec<Titles>) {
    list.as_array().into_iter().flatten().map(item).unzip()
}

fn key(pointer: &str) -> String {
    pointer.trim_start_matches("#/definitions/").replace("~1", "/").replace("~0", "~")
}

/// Whether an argument may be a builtin constant other than `Data`.
pub(super) fn is_builtin(argument: &Value, definitions: &Value) -> bool {
    let (mut pending, mut followed) = (vec![argument], BTreeSet::new());
    while let Some(json) = pending.pop() {
        if json["dataType"].as_str().is_some_and(|it| it.starts_with('#')) {
            return true;
        }
        let reference = json["$ref"].as_str().filter(|&it| followed.insert(it));
        pending.extend(
            reference.map(|it| &definitions[key(it)]).into_iter().chain(json.get("schema")),
        );
        pending
            .extend(["oneOf", "anyOf"].into_iter().filter_map(|it| json[it].as_array()).flatten());
    }
    false
}

fn title(json: &Value) -> Option<String> {
    json["title"].as_str().map(str::to_owned)
}

// The JSON reader's limit on depth bounds this recursion.
pub(super) fn schema(json: &Value) -> (Schema, Titles) {
    let titled = |schema, parts| (schema, Titles { title: title(json), parts });
    if let Some(pointer) = json["$ref"].as_str() {
        return titled(Schema::Reference(key(pointer)), Vec::new());
    }
    let (choices, parts) = each(json.get("anyOf").unwrap_or(&json["oneOf"]), schema);
    match (json["dataType"].as_str(), json["index"].as_u64()) {
        _ if !choices.is_empty() => titled(Schema::AnyOf(choices), parts),
        (Some("integer"), _) => titled(Schema::Integer, parts),
        (Some("bytes"), _) => titled(Schema::Bytes, parts),
        (Some("list"), _) if json["items"].is_array() => {
            let (items, parts) = each(&json["items"], schema);
            titled(Schema::Tuple(items), parts)
        }
        (Some("list"), _) => {
            let (item, part) = schema(&json["items"]);
            titled(Schema::List(item.into()), vec![part])
        }
        (Some("map"), _) => {
            let [(keys, first), (values, second)] = ["keys", "values"].map(|it| schema(&json[it]));
            titled(Schema::Map(keys.into(), values.into()), vec![first, second])
        }
        (Some("constructor"), Some(index)) => {
            let (fields, parts) = each(&json["fields"], schema);
            titled(Schema::Constructor(index, fields), parts)
        }
        _ => titled(Schema::Any, parts),
    }
}

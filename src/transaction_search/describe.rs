//! A call as text: its transaction with named fields, less what neither script looked at.

use super::cells::{At, Cells};
use super::draft::{Form, Id};
use crate::ledger::context::{Number, Shape, Text};
use hashbrown::HashSet;

const WIDTH: usize = 84;
/// Deeper parts are left out, as are the later items of a long list.
const DEEPEST: usize = 24;
const MOST_ITEMS: usize = 24;

struct Describer<'d, 'c> {
    cells: &'d Cells<'c>,
    /// Whether a node, or one inside it, was tested.
    matters: Vec<bool>,
}

/// One line for each argument and each field of the transaction that matters, as a name and a value.
pub(super) fn describe(cells: &Cells<'_>, tested: &HashSet<Id>) -> Vec<(String, String)> {
    let mut matters: Vec<_> = cells.all.iter().map(|it| tested.contains(&it.node.id)).collect();
    for at in (0..matters.len()).rev() {
        matters[cells.all[at].parent as usize] |= matters[at];
    }
    let (describer, draft, mut lines) = (Describer { cells, matters }, cells.draft, Vec::new());
    let mut add = |name: String, at: At| lines.push((name, describer.value(at, 0)));
    for (at, parameter) in
        (0..).zip(&cells.interface.parameters).filter(|(at, _)| describer.matters[*at as usize])
    {
        let name = if parameter.name.is_empty() {
            (at + 1).to_string()
        } else {
            parameter.name.to_owned()
        };
        add(format!("parameter {name}"), at);
    }
    let context = draft.arguments.len() as At - 1;
    let purpose = cells.children(context).end - 1;
    let subject =
        cells.children(purpose).find(|&at| !matches!(cells[at].node.form, Form::Integer(_)));
    add(draft.purpose.to_string(), subject.unwrap_or(purpose));
    for (name, node) in [("datum", draft.datum()), ("redeemer", Some(draft.redeemer()))] {
        let mut found = (0..cells.all.len() as At)
            .filter(|&at| Some(cells[at].node.id) == node.map(|it| it.id));
        found
            .find(|&at| describer.matters[at as usize])
            .into_iter()
            .for_each(|at| add(name.into(), at));
    }
    let transaction = cells.child(context, 0);
    let names = cells[transaction].shape.constructor(0).into_iter().flat_map(|it| it.fields);
    for (at, (name, _)) in cells.children(transaction).zip(names) {
        // The copies of the script's own redeemer and purpose would make these matter always.
        let is_read =
            tested.contains(&cells[at].node.id) || !matches!(*name, "redeemers" | "datums");
        if describer.matters[at as usize] && is_read {
            add(name.replace('_', " "), at);
        }
    }
    lines
}

/// Items between brackets: on one line if they fit, and otherwise on one each.
fn group(open: &str, items: &[String], close: &str, depth: usize) -> String {
    let pad = if close == "}" && !items.is_empty() { " " } else { "" };
    let line = format!("{open}{pad}{}{pad}{close}", items.join(", "));
    if items.is_empty() || (!line.contains('\n') && line.chars().count() + 2 * depth <= WIDTH) {
        return line;
    }
    if let ([only], ")") = (items, close) {
        return format!("{open}{only}{close}");
    }
    let items: Vec<_> = items.iter().map(|it| format!("  {}", it.replace('\n', "\n  "))).collect();
    format!("{open}\n{}\n{close}", items.join(",\n"))
}

impl Describer<'_, '_> {
    fn bytes(&self, at: At) -> String {
        match self.cells[at].node.bytes() {
            own if *own == *self.cells.draft.own_hash => "<this script>".to_owned(),
            hash if hash.len() >= 28 => {
                format!("#{}…{}", hex::encode(&hash[..3]), hex::encode(&hash[hash.len() - 2..]))
            }
            short => format!("#{}", hex::encode(short)),
        }
    }

    /// The items of a list or a map. Those that do not matter keep their places.
    fn items(&self, at: At, depth: usize) -> Vec<String> {
        let children = self.cells.children(at);
        let more =
            (children.len() > MOST_ITEMS).then(|| format!("{} more", children.len() - MOST_ITEMS));
        let item =
            |it: At| if self.matters[it as usize] { self.value(it, depth + 1) } else { "_".into() };
        children.take(MOST_ITEMS).map(item).chain(more).collect()
    }

    fn amounts(&self, at: At) -> String {
        let cells = self.cells;
        let tokens = cells.children(at).flat_map(|policy| {
            cells.children(cells.child(policy, 1)).map(move |token| {
                let amount = cells[cells.child(token, 1)].node.integer();
                match cells[cells.child(policy, 0)].node.bytes() {
                    [] => format!("{amount} lovelace"),
                    _ => format!(
                        "{amount} of {}.{}",
                        self.bytes(cells.child(policy, 0)),
                        self.bytes(cells.child(token, 0))
                    ),
                }
            })
        });
        let tokens: Vec<_> = tokens.collect();
        if tokens.is_empty() {
            "nothing".into()
        } else {
            tokens.join(if tokens.len() > 2 { "\n  + " } else { " + " })
        }
    }

    fn range(&self, at: At) -> String {
        let [from, to] = [0, 1]
            .map(|end| self.cells[at].node.at(&[end, 0]).children.first().map(|it| it.integer()));
        match (from, to) {
            (None, None) => "always".into(),
            (Some(from), None) => format!("from {from}"),
            (None, Some(to)) => format!("before {to}"),
            (Some(from), Some(to)) => format!("from {from}, before {to}"),
        }
    }

    fn value(&self, at: At, depth: usize) -> String {
        let (cell, cells) = (&self.cells[at], self.cells);
        let constructor = cell.node.tag().and_then(|tag| cell.shape.constructor(tag));
        match (&cell.node.form, *cell.shape) {
            _ if depth > DEEPEST => "…".into(),
            (Form::Integer(value), _) => value.to_string(),
            (Form::Huge(value), _) => value.to_string(),
            (Form::Bytes(_), _) => self.bytes(at),
            (Form::Entry, _) => {
                [0, 1].map(|half| self.value(cells.child(at, half), depth)).join(": ")
            }
            (Form::Map, Shape::Map(_, Shape::Map(Shape::Bytes(Text::AssetName), ..), _)) => {
                self.amounts(at)
            }
            (Form::Map, _) => group("{", &self.items(at, depth), "}", depth),
            (Form::List, _) => group("[", &self.items(at, depth), "]", depth),
            (Form::Constr(tag), _) => {
                let Some(constructor) = constructor else {
                    return group(&format!("Constr {tag} ["), &self.items(at, depth), "]", depth);
                };
                let holds = |is_wanted: fn(&Shape<'_>) -> bool, depth| {
                    let first =
                        (0..depth).fold(at, |at, _| cells.children(at).next().unwrap_or(at));
                    is_wanted(cells[first].slot)
                };
                let is_time = |it: &Shape| {
                    it.constructor(1)
                        .is_some_and(|it| matches!(it.fields, [(_, Shape::Integer(Number::Time))]))
                };
                let name = if constructor.name.is_empty() {
                    format!("Constr {tag}")
                } else {
                    constructor.name.to_owned()
                };
                match constructor.fields {
                    [] => name,
                    [("from", _), ("to", _)] if holds(is_time, 2) => self.range(at),
                    [(_, Shape::Bytes(Text::TransactionId))] => self.bytes(cells.child(at, 0)),
                    [("transaction", _), ("index", Shape::Integer(Number::Index))] => {
                        [0, 1].map(|it| self.value(cells.child(at, it), depth)).join(" #")
                    }
                    [_] => group(
                        &format!("{name}("),
                        &[self.value(cells.child(at, 0), depth)],
                        ")",
                        depth,
                    ),
                    fields if fields.iter().any(|it| it.0.is_empty()) => {
                        group(&format!("{name}("), &self.items(at, depth), ")", depth)
                    }
                    fields => {
                        let shown = cells
                            .children(at)
                            .zip(fields)
                            .filter(|(it, _)| self.matters[*it as usize]);
                        let mut shown: Vec<_> = shown
                            .map(|(it, (name, _))| format!("{name}: {}", self.value(it, depth + 1)))
                            .collect();
                        shown.extend((shown.len() < fields.len()).then(|| "..".to_owned()));
                        group(&format!("{name} {{"), &shown, "}", depth)
                    }
                }
            }
        }
    }
}

//! Whether the data of a draft fits its schemas.

use super::draft::{Draft, Form, Node};
use crate::ast::descend;
use crate::calls::{ANY, Interface, Schemas};
use crate::ledger::context::{Role, Shape};

impl Interface<'_> {
    pub(super) fn has_parameters_of(&self, draft: &Draft) -> bool {
        let mut both = draft.parameters().iter().zip(&self.parameters);
        both.all(|(node, it)| it.shapes.iter().all(|shape| self.schemas.fits(shape, node)))
    }

    /// Which of a draft's own datum and redeemer break their schemas.
    pub(super) fn malformed(&self, draft: &Draft) -> Vec<Role> {
        let handler = &self.handlers[draft.handler];
        let breaks =
            |shape, node: Option<&Node>| node.is_some_and(|it| !self.schemas.fits(shape, it));
        let both = [
            (Role::Datum, handler.datum, draft.datum()),
            (Role::Redeemer, handler.redeemer, Some(draft.redeemer())),
        ];
        both.into_iter().filter(|&(_, shape, node)| breaks(shape, node)).map(|it| it.0).collect()
    }
}

impl<'s> Schemas<'s> {
    /// The shape of which `node` has the outermost form, if there is one. It is neither a name nor
    /// a choice.
    pub(super) fn narrow<'d>(&'d self, shape: &'d Shape<'s>, node: &Node) -> Option<&'d Shape<'s>> {
        let (shape, count) = (self.defined(shape), node.children.len());
        let matches = match (shape, &node.form) {
            (Shape::Choice(all), _) => {
                let fitting = all.iter().find(|it| self.fits(it, node));
                return fitting.into_iter().chain(*all).find_map(|it| self.narrow(it, node));
            }
            (Shape::Any(_), _) | (Shape::List(..), Form::List) | (Shape::Map(..), Form::Map) => {
                true
            }
            (Shape::Integer(_), Form::Integer(_) | Form::Huge(_)) => true,
            (Shape::Bytes(_), Form::Bytes(_)) => true,
            (Shape::Tuple(items), Form::List) => items.len() == count,
            (Shape::Sum(_), &Form::Constr(tag)) => {
                shape.constructor(tag).is_some_and(|it| it.fields.len() == count)
            }
            _ => false,
        };
        matches.then_some(shape)
    }

    /// Whether data has the outline of a shape.
    pub(super) fn fits(&self, shape: &Shape<'s>, node: &Node) -> bool {
        if let Shape::Choice(all) = self.defined(shape) {
            // Choices that start alike would take exponential time, so only two are tried.
            let is_likely = |it: &&Shape<'s>| {
                matches!(self.defined(it), Shape::Choice(_)) || self.narrow(it, node).is_some()
            };
            return all.iter().filter(is_likely).take(2).any(|it| self.fits(it, node));
        }
        let Some(shape) = self.narrow(shape, node) else { return false };
        let mut children = node.children.iter().enumerate();
        descend(|| match shape {
            Shape::Any(_) => true,
            Shape::Map(key, value, _) => children.all(|(_, entry)| {
                self.fits(key, &entry.children[0]) && self.fits(value, &entry.children[1])
            }),
            _ => children.all(|(at, child)| self.fits(child_shape(shape, &node.form, at), child)),
        })
    }
}

/// The shape of a child, in a node of this form and [narrowed](Schemas::narrow) shape. An entry of
/// a map has the map's shape.
pub(super) fn child_shape<'d, 's>(shape: &'d Shape<'s>, form: &Form, at: usize) -> &'d Shape<'s> {
    let found = match (shape, form) {
        (Shape::List(item, _), _) => Some(*item),
        (Shape::Map(key, value, _), Form::Entry) => Some(if at == 0 { *key } else { *value }),
        (Shape::Map(..), _) => Some(shape),
        (Shape::Tuple(items), _) => items.get(at),
        (_, &Form::Constr(tag)) => {
            shape.constructor(tag).and_then(|it| Some(&it.fields.get(at)?.1))
        }
        _ => None,
    };
    found.unwrap_or(&ANY)
}

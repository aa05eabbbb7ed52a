//! Compares two values as far as that takes no calls.

use super::{Ending, Probe, Turn, Values};
use crate::ast::{Constant, Data};
use crate::eval::Shape;
use crate::input_search::sorts::{Sort, SortId, Sorts, Sum};
use crate::programs::build::Uplc;
use crate::sampling::Difference;

/// The most parts of one result that are compared. With sharing, there can be vastly more.
const PARTS: usize = 1 << 20;
/// The most Scott-encoded parts of one result that are decoded. Such a value can be endless.
const DECODED_PARTS: usize = 1 << 12;
/// The greatest tag of a constructor whose fields are called. A `case` needs as many branches.
const TAG: u64 = 1 << 12;

/// The parts of a pair of values, breadth first.
pub(super) struct Parts<'r> {
    parts: Vec<Part<'r>>,
    /// The positions of the functions and delays.
    pub open: Vec<usize>,
}

struct Part<'r> {
    values: Values<'r>,
    sort: SortId,
    /// The part that this is a field of, or was decoded from.
    origin: Option<(usize, Turn<'r>)>,
    selectable: bool,
}

impl<'r> Parts<'r> {
    /// Goes to one of the open parts.
    pub fn enter(&mut self, choice: usize, route: &mut Vec<Turn<'r>>) -> (Values<'r>, SortId) {
        let at = self.open[choice];
        self.extend_route(at, route);
        (self.parts[at].values, self.parts[at].sort)
    }

    fn extend_route(&self, mut at: usize, route: &mut Vec<Turn<'r>>) {
        let start = route.len();
        while let Some((parent, turn)) = &self.parts[at].origin {
            route.push(turn.clone());
            at = *parent;
        }
        route[start..].reverse();
    }
}

impl<'r> Probe<'r, '_> {
    pub(super) fn compare(
        &mut self,
        sorts: &Sorts<'_>,
        values: Values<'r>,
        sort: SortId,
    ) -> Result<Parts<'r>, Ending> {
        let whole = Part { values, sort, origin: None, selectable: true };
        let mut parts = Parts { parts: vec![whole], open: Vec::new() };
        let (mut at, mut decoded) = (0, 0);
        while let Some(&Part { values, sort, ref origin, selectable }) = parts.parts.get(at) {
            let is_decoded = matches!(origin, Some((_, Turn::Decode(_))));
            let step = match sorts.get(sort) {
                Sort::Sum(sum) if sum.scott.contains(&true) && !is_decoded => {
                    decoded += 1;
                    if decoded > DECODED_PARTS || self.is_spent() {
                        Ok(())
                    } else {
                        let outcome = self.decode(sort, &sum, values);
                        let (origin, values) =
                            (Some((at, Turn::Decode(sum))), outcome.unwrap_or(values));
                        parts.parts.push(Part { values, sort, origin, selectable });
                        if outcome.is_err() {
                            at = parts.parts.len() - 1;
                        }
                        outcome.map(drop)
                    }
                }
                sort => self.compare_part(&mut parts, at, &sort),
            };
            if let Err(ending) = step {
                parts.extend_route(at, &mut self.route);
                return Err(ending);
            }
            at += 1;
        }
        Ok(parts)
    }

    fn compare_part(
        &mut self,
        parts: &mut Parts<'r>,
        at: usize,
        sort: &Sort,
    ) -> Result<(), Ending> {
        let Part { values, selectable, .. } = parts.parts[at];
        let differ = Err(Ending::Differs(Difference::Result));
        match (values.map(|value| value.shape()), sort) {
            ([Shape::Constant, Shape::Constant], _) => {
                let [first, second] = [0, 1].map(|side| self.runs[side].to_constant(values[side]));
                match first.zip(second) {
                    Some((first, second)) if !is_small(&first) && !is_small(&second) => {}
                    Some((first, second)) if first != second => return differ,
                    Some(_) => self.compared += 1,
                    None => {}
                }
            }
            (_, Sort::Opaque) => {}
            ([Shape::Constr(tag, these), Shape::Constr(other, those)], _) => {
                if tag != other || these.len() != those.len() {
                    return differ;
                }
                self.compared += 1;
                let declared = match sort {
                    Sort::Sum(sum) => sum.constructors.get(tag as usize),
                    _ => None,
                };
                let unknown = if *sort == Sort::Any { SortId::ANY } else { SortId::OPAQUE };
                let room = PARTS.saturating_sub(parts.parts.len());
                let fields = these.iter().zip(those).enumerate().take(room);
                parts.parts.extend(fields.map(|(field, (&this, &that))| Part {
                    values: [this, that],
                    sort: declared.and_then(|fields| fields.get(field).copied()).unwrap_or(unknown),
                    origin: Some((at, Turn::Field { tag, arity: these.len(), at: field })),
                    selectable: selectable && tag <= TAG,
                }));
            }
            ([Shape::Function | Shape::Delay, Shape::Function | Shape::Delay], _) => {
                if selectable
                    && matches!(sort, Sort::Any | Sort::Function(..) | Sort::Forall { .. })
                {
                    parts.open.push(at);
                }
            }
            _ => return differ,
        }
        Ok(())
    }

    fn decode(
        &mut self,
        sort: SortId,
        sum: &Sum,
        values: Values<'r>,
    ) -> Result<Values<'r>, Ending> {
        let terms = Uplc::new(self.arena);
        let decoder = || terms.function("value", 1, |value| terms.decode(sum, value[0]));
        let decoder = *self.decoders.entry(sort).or_insert_with(decoder);
        self.both(|run, side| {
            if !sum.scott[side] {
                return Ok(values[side]);
            }
            let decoder = run.term(decoder.into())?;
            run.apply(decoder, values[side])
        })
    }
}

/// Whether a constant can be walked. `Data` that shares its parts can be exponentially large.
fn is_small(constant: &Constant<'_>) -> bool {
    if !matches!(
        constant,
        Constant::Data(_) | Constant::List(..) | Constant::Array(..) | Constant::Pair(..)
    ) {
        return true;
    }
    let (mut pending, mut room) = (vec![*constant], PARTS);
    while let Some(next) = pending.pop() {
        let earlier = pending.len();
        match next {
            Constant::List(_, items) | Constant::Array(_, items) => pending.extend(items),
            Constant::Pair(first, second) => pending.extend([first, second]),
            Constant::Data(Data::Constr(_, items) | Data::List(items)) => {
                pending.extend(items.iter().map(Constant::Data));
            }
            Constant::Data(Data::Map(entries)) => {
                pending.extend(
                    entries.iter().flat_map(|(key, value)| [key, value]).map(Constant::Data),
                );
            }
            _ => {}
        }
        let Some(left) = room.checked_sub(pending.len() - earlier) else { return false };
        room = left;
    }
    true
}

//! Reads from the tests that a run made how its input could take the other branch of each.

use super::inverses::{position, resized, spliced};
use super::places::{Places, SIZE, could_be, small_leaf};
use super::sources::Sources;
use crate::ast::{Builtin, Data, Integer};
use crate::eval::Value;
use crate::input_search::input::{Change, DataKind, Edit, Form, Input, data_nodes, integer_form};
use crate::input_search::trial::{Event, Operation, Trial};
use crate::random::{Rng, fingerprint};
use hashbrown::HashMap;
use num_bigint::BigInt;
use num_traits::Zero;

/// How often one place in a program gives hints in one run.
const REPEATS: usize = 16;
/// How many events before the end of a run may have caused it.
pub(super) const LAST_EVENTS: usize = 16;

pub(super) struct Hint {
    pub edit: Edit,
    /// Equal for hints that would turn the same test the same way.
    pub purpose: u64,
    pub operation: Operation,
    /// How many events followed.
    pub distance: usize,
}

impl Hint {
    /// Whether it only makes a builtin refuse the input, which leads to no new code.
    pub fn spoils(&self) -> bool {
        matches!(self.edit.change, Change::BecomeData(_))
            && self.operation != Operation::Builtin(Builtin::ChooseData)
    }
}

struct Reader<'h, 'r> {
    input: &'h Input,
    places: &'h Places<'r>,
    sources: Sources<'h, 'r>,
    /// Each with a number for the way in which it turns the test.
    edits: Vec<(usize, Edit)>,
}

/// The hints of one side's events. With one seed, the same tests on both sides give the same hints.
pub(super) fn hints<'r>(
    trial: &Trial<'r>,
    side: usize,
    places: &Places<'r>,
    seed: u64,
) -> Vec<Hint> {
    let (input, events) = (&trial.record.input, &trial.events[side]);
    let sources = Sources::new(input, places);
    let mut reader = Reader { input, places, sources, edits: Vec::new() };
    let mut visits: HashMap<u32, usize> = HashMap::new();
    let mut hints = Vec::new();
    for (event, distance) in events.iter().zip((0..events.len()).rev()) {
        reader.sources.rng = Rng(seed);
        reader.sources.trace(event);
        let visits = visits.entry(event.place).or_default();
        *visits += 1;
        if distance < LAST_EVENTS || *visits <= REPEATS {
            reader.turn(event);
        }
        hints.extend(reader.edits.drain(..).map(|(way, edit)| Hint {
            edit,
            purpose: fingerprint((event.place, way, event.result.and_then(Value::as_bool))),
            operation: event.operation,
            distance,
        }));
    }
    hints
}

impl<'r> Reader<'_, 'r> {
    /// Suggests edits that would change the outcome of an event.
    fn turn(&mut self, event: &Event<'r>) -> Option<()> {
        use Builtin::*;
        let [x, y, _] = event.operands;
        match event.operation {
            Operation::Builtin(EqualsInteger | LessThanInteger | LessThanEqualsInteger) => {
                let equality = event.operation == Operation::Builtin(EqualsInteger);
                let [x, y] = [x.as_integer()?, y.as_integer()?];
                let offsets: &[i64] = if equality && x != y { &[0] } else { &[0, 1, -1] };
                for (way, &offset) in offsets.iter().enumerate() {
                    self.aim(way, x, &*y.to_big() + offset);
                    self.aim(way + 3, y, &*x.to_big() + offset);
                }
            }
            Operation::Builtin(
                EqualsByteString | LessThanByteString | LessThanEqualsByteString | EqualsString,
            ) => {
                self.equate(small_leaf(x)?, small_leaf(y)?);
            }
            Operation::Builtin(EqualsData) => self.equate_data(x.as_data()?, y.as_data()?),
            Operation::Builtin(DivideInteger | QuotientInteger | ModInteger | RemainderInteger) => {
                self.aim(0, y.as_integer()?, u8::from(event.result.is_none()).into());
            }
            Operation::Builtin(IndexByteString) => {
                let (bytes, within) = (x.as_bytes()?, event.result.is_some());
                self.aim(0, y.as_integer()?, if within { bytes.len() } else { 0 }.into());
                let length = position(y)?.checked_add(usize::from(!within))?;
                self.want(1, &small_leaf(x)?, resized(bytes, length)?);
            }
            Operation::Builtin(ReadBit) => {
                // Bits are counted from the end.
                let (bytes, bit) = (x.as_bytes()?, position(y)?);
                let changed = match bytes.len().checked_sub(bit / 8 + 1) {
                    Some(at) => spliced(bytes, at, 1, &[bytes[at] ^ 1 << (bit % 8)]),
                    None => resized(bytes, bit / 8 + 1),
                };
                self.want(0, &small_leaf(x)?, changed?);
            }
            // A check that passed may be one that the other side has lost.
            Operation::Builtin(UnConstrData | UnMapData | UnListData | UnIData | UnBData) => {
                let data = x.as_data()?;
                let kind =
                    if let Data::Integer(_) = data { DataKind::Bytes } else { DataKind::Integer };
                let change = Change::BecomeData(kind);
                self.edits.push((0, Edit { at: self.places.cell(data)?, change }));
            }
            Operation::Builtin(ChooseData) => {
                let at = self.places.cell(x.as_data()?)?;
                let changes = DataKind::ALL.map(Change::BecomeData).into_iter().enumerate();
                self.edits.extend(changes.map(|(way, change)| (way, Edit { at, change })));
            }
            Operation::Case(branches) if x.as_integer().is_some() => {
                for way in 0..=branches.min(64) {
                    self.aim(way, x.as_integer()?, way.into());
                }
            }
            Operation::Builtin(NullList | ChooseList) | Operation::Case(_) => {
                let left = x.list_len()?;
                let at = match self.places.container(x) {
                    Some((at, _)) => at,
                    None if self.input.nodes.len() > SIZE => return None,
                    None => *self.sources.rng.pick(&self.input.positions(could_be(x)))?,
                };
                let kept = (self.input.nodes[at].children as usize).saturating_sub(left);
                let change = if left == 0 { Change::Grow } else { Change::Truncate(kept) };
                self.edits.push((left.min(1), Edit { at, change }));
            }
            _ => {}
        }
        Some(())
    }

    /// Suggests an edit that would make an integer of the run become `target`.
    fn aim(&mut self, way: usize, value: Integer<'_>, target: BigInt) -> Option<()> {
        let gap = &target - &*value.to_big();
        if gap.is_zero() || gap.bits() >= 4096 {
            return None;
        }
        self.want(way, &integer_form(value), Form::integer(target))
    }

    fn want(&mut self, way: usize, value: &Form, target: Form) -> Option<()> {
        let source = self.sources.of(value)?;
        let edit = self.sources.solve(source, target)?;
        self.edits.push((way, edit));
        Some(())
    }

    /// Suggests making two integers or strings equal, or different if they are equal.
    fn equate(&mut self, x: Form, y: Form) {
        for (way, (from, to)) in [(&x, &y), (&y, &x)].into_iter().enumerate() {
            let Some(source) = self.sources.of_operand(from) else { continue };
            let at = source.at;
            if x == y {
                let change = Change::Become(self.input.nodes[at].slot);
                self.edits.push((way, Edit { at, change }));
            } else if let Some(edit) = self.sources.solve(source, to.clone()) {
                let everywhere = match &edit.change {
                    Change::Relabel(form) => Some(Change::RelabelAll(form.clone())),
                    _ => None,
                };
                self.edits.push((way, edit));
                self.edits.extend(everywhere.map(|change| (way + 2, Edit { at, change })));
            }
        }
    }

    fn equate_data(&mut self, mut x: &'r Data<'r>, mut y: &'r Data<'r>) {
        // Data that the program built is followed down to the first parts that differ.
        while let Some((these, those)) = data_nodes(x, SIZE).zip(data_nodes(y, SIZE)) {
            let equal = these == those;
            for (way, (from, to)) in [(x, those), (y, these)].into_iter().enumerate() {
                let Some(at) = self.places.cell(from) else { continue };
                let change = if equal {
                    Change::Become(self.input.nodes[at].slot)
                } else {
                    Change::Replace(to)
                };
                self.edits.push((way, Edit { at, change }));
            }
            let parts = match (x, y) {
                _ if !self.edits.is_empty() => None,
                (Data::Constr(a, _), Data::Constr(b, _)) if a != b => {
                    return self.equate(integer_form(*a), integer_form(*b));
                }
                (Data::Map(a), Data::Map(b)) => {
                    let entries = a.iter().zip(*b);
                    let mut parts = entries.flat_map(|(a, b)| [(&a.0, &b.0), (&a.1, &b.1)]);
                    parts.find(|(a, b)| equal || a != b)
                }
                (Data::Constr(_, a), Data::Constr(_, b)) | (Data::List(a), Data::List(b)) => {
                    a.iter().zip(*b).find(|(a, b)| equal || a != b)
                }
                (Data::Integer(a), Data::Integer(b)) => {
                    return self.equate(integer_form(*a), integer_form(*b));
                }
                (Data::Bytes(a), Data::Bytes(b)) => {
                    return self.equate(Form::Bytes((*a).into()), Form::Bytes((*b).into()));
                }
                _ => None,
            };
            let Some(parts) = parts else { return };
            (x, y) = parts;
        }
    }
}

//! Reads from the tests that a run made how its input could take the other branch of each.
//!
//! An operand is traced to the input through the builtin that took it out of `Data`, through
//! arithmetic with one unknown, or failing that by being equal to a leaf.

use super::places::{Places, could_be, leaf};
use crate::ast::{Builtin, Data, Integer};
use crate::eval::Value;
use crate::testing::input::{Change, DataKind, Edit, Form, Input, data_nodes, integer_form};
use crate::testing::random::{Rng, fingerprint};
use crate::testing::trial::{Event, Operation, Trial};
use hashbrown::HashMap;
use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

/// The most nodes or bytes that a hint puts into an input.
const SIZE: usize = 4096;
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

/// How an integer of a run depends on the input.
#[derive(Clone)]
enum Source {
    /// It changes by this much for each unit of a leaf.
    Leaf(usize, BigInt),
    Tag(usize),
    Length(usize),
    Byte(usize, usize),
}

struct Reader<'h, 'r> {
    input: &'h Input,
    places: &'h Places<'r>,
    rng: Rng,
    /// The sources of each integer, and the leaves that hold each string, the likeliest last.
    sources: HashMap<Form, Vec<Source>>,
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
    let mut reader =
        Reader { input, places, rng: Rng(seed), sources: HashMap::new(), edits: Vec::new() };
    for (at, node) in input.nodes.iter().enumerate() {
        if let Form::Integer(_) | Form::Bytes(_) | Form::Text(_) = node.form {
            reader.learn(node.form.clone(), Source::Leaf(at, 1.into()));
        }
    }
    let mut visits: HashMap<u32, usize> = HashMap::new();
    let mut hints = Vec::new();
    for (event, distance) in events.iter().zip((0..events.len()).rev()) {
        reader.rng = Rng(seed);
        reader.trace(event);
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
    fn learn(&mut self, value: Form, source: Source) {
        self.sources.entry(value).or_default().push(source);
    }

    fn source(&mut self, value: &Form) -> Option<Source> {
        let sources = self.sources.get(value)?;
        if self.rng.one_in(3) { self.rng.pick(sources) } else { sources.last() }.cloned()
    }

    fn leaf_of(&mut self, value: Value<'_>) -> Option<usize> {
        match self.source(&leaf(value)?)? {
            Source::Leaf(at, _) => Some(at),
            _ => None,
        }
    }

    /// Notes where the result of an event comes from.
    fn trace(&mut self, event: &Event<'r>) -> Option<()> {
        use Builtin::*;
        let (Operation::Builtin(builtin), [x, y]) = (event.operation, event.operands) else {
            return None;
        };
        let source = match builtin {
            UnConstrData => {
                let data @ Data::Constr(tag, _) = x.as_data()? else { return None };
                self.learn(integer_form(*tag), Source::Tag(self.places.cell(data)?));
                return Some(());
            }
            UnIData | UnBData => Source::Leaf(self.places.cell(x.as_data()?)? + 1, 1.into()),
            LengthOfByteString => Source::Length(self.leaf_of(x)?),
            IndexByteString => Source::Byte(self.leaf_of(x)?, y.as_integer()?.to_big().to_usize()?),
            AddInteger | SubtractInteger | MultiplyInteger | ModInteger | RemainderInteger => {
                let first = self.rng.below(2);
                let (unknown, at, slope) = [first, 1 - first].into_iter().find_map(|unknown| {
                    match self.source(&small(event.operands[unknown])?)? {
                        Source::Leaf(at, slope) if slope.bits() < 64 => Some((unknown, at, slope)),
                        _ => None,
                    }
                })?;
                let factor = match (builtin, unknown) {
                    (MultiplyInteger, _) => {
                        event.operands[1 - unknown].as_integer()?.to_big().into_owned()
                    }
                    (SubtractInteger, 1) => (-1).into(),
                    (ModInteger | RemainderInteger, 1) => return None,
                    _ => 1.into(),
                };
                Source::Leaf(at, Some(slope * factor).filter(|slope| !slope.is_zero())?)
            }
            _ => return None,
        };
        self.learn(small(event.result?)?, source);
        Some(())
    }

    /// Suggests edits that would change the outcome of an event.
    fn turn(&mut self, event: &Event<'r>) -> Option<()> {
        use Builtin::*;
        let [x, y] = event.operands;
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
                self.equate(small(x)?, small(y)?);
            }
            Operation::Builtin(EqualsData) => self.equate_data(x.as_data()?, y.as_data()?),
            Operation::Builtin(DivideInteger | QuotientInteger | ModInteger | RemainderInteger) => {
                self.aim(0, y.as_integer()?, u8::from(event.result.is_none()).into());
            }
            Operation::Builtin(IndexByteString) => {
                let (length, index) = (x.as_bytes()?.len(), y.as_integer()?);
                self.aim(0, index, if event.result.is_some() { length } else { 0 }.into());
                self.aim(
                    1,
                    Integer::Small(length as i64),
                    &*index.to_big() + u8::from(event.result.is_none()),
                );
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
                    None => *self.rng.pick(&self.input.positions(could_be(x)))?,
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
        let gap =
            Some(&target - &*value.to_big()).filter(|gap| !gap.is_zero() && gap.bits() < 4096)?;
        let source = self.source(&integer_form(value))?;
        let (Source::Leaf(at, _) | Source::Tag(at) | Source::Length(at) | Source::Byte(at, _)) =
            source;
        let form = match (source, &self.input.nodes[at].form) {
            (Source::Leaf(_, slope), Form::Integer(old)) => Form::integer(&**old + gap / slope),
            (Source::Tag(_), Form::DataConstr(_)) => Form::DataConstr(target.to_u64()?),
            (Source::Length(_), Form::Bytes(old)) => {
                let length = target.to_usize().filter(|&length| length <= SIZE)?;
                Form::Bytes(old.iter().copied().chain(std::iter::repeat(1)).take(length).collect())
            }
            (Source::Byte(_, index), Form::Bytes(old)) => {
                let mut bytes = old.to_vec();
                *bytes.get_mut(index)? = target.to_u8()?;
                Form::Bytes(bytes.into())
            }
            _ => return None,
        };
        self.edits.push((way, Edit { at, change: Change::Relabel(form) }));
        Some(())
    }

    /// Suggests making two leaves equal, or different if they are equal.
    fn equate(&mut self, x: Form, y: Form) {
        for (way, (from, to)) in [(&x, &y), (&y, &x)].into_iter().enumerate() {
            let Some(Source::Leaf(at, _)) = self.source(from) else { continue };
            let changes = if x == y {
                vec![Change::Become(self.input.nodes[at].slot)]
            } else {
                vec![Change::Relabel(to.clone()), Change::RelabelAll(to.clone())]
            };
            let ways = (way..).step_by(2).zip(changes);
            self.edits.extend(ways.map(|(way, change)| (way, Edit { at, change })));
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

/// The leaf that is equal to a value, unless it is too large to be worth following.
fn small(value: Value<'_>) -> Option<Form> {
    let size = match value.as_integer() {
        Some(Integer::Big(big)) => big.bits() as usize / 8,
        _ => value.as_bytes().or(value.as_string().map(str::as_bytes)).map_or(0, <[u8]>::len),
    };
    if size <= SIZE { leaf(value) } else { None }
}

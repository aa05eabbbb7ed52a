//! Building, comparing and serialising `Data`.

use super::{
    Abort, Called, Context, ILL_TYPED, bytes_size, integer, integer_size, list_of, require,
};
use crate::ast::{Builtin, Data, Integer, descend};
use crate::eval::Value;
use crate::eval::list::{DATA, ENTRY};

/// What the size of data counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    /// Four for each node, and the words of its integers and byte strings.
    Words,
    Nodes,
}

/// Data is measured no further, whatever its price.
const LARGEST_SIZE: i64 = 1 << 32;

fn data(value: Value<'_>) -> Result<&Data<'_>, Abort> {
    value.as_data().ok_or(ILL_TYPED)
}

/// Runs one level of a recursion that takes little stack, and checks for more only now and then.
#[inline(always)]
fn deeper<R>(depth: u32, level: impl FnOnce() -> R) -> R {
    if depth % 32 == 8 { descend(level) } else { level() }
}

/// Takes the size of `data` from `left`, and stops early once that is used up.
#[inline(always)]
fn consume(data: &Data<'_>, measure: Measure, left: i64, depth: u32) -> i64 {
    match (data, measure) {
        (Data::Integer(value), Measure::Words) => left - 4 - integer_size(*value),
        (Data::Bytes(bytes), Measure::Words) => left - 4 - bytes_size(bytes),
        _ => deeper(depth, || consume_node(data, measure, left, depth + 1)),
    }
}

fn consume_node(data: &Data<'_>, measure: Measure, mut left: i64, depth: u32) -> i64 {
    left -= if measure == Measure::Words { 4 } else { 1 };
    match *data {
        Data::Constr(_, items) | Data::List(items) => {
            for item in items {
                if left <= 0 {
                    break;
                }
                left = consume(item, measure, left, depth);
            }
        }
        Data::Map(entries) => {
            for (key, value) in entries {
                if left <= 0 {
                    break;
                }
                left = consume(value, measure, consume(key, measure, left, depth), depth);
            }
        }
        Data::Integer(_) | Data::Bytes(_) => {}
    }
    left
}

/// The size of `data`, or `cap` if that is less.
fn size(data: &Data<'_>, measure: Measure, cap: i64) -> i64 {
    cap - consume(data, measure, cap, 0).max(0)
}

/// As `==`, but with fewer checks for stack, and none of what both sides share.
fn equal(x: &Data<'_>, y: &Data<'_>, depth: u32) -> bool {
    let same = |x, y| deeper(depth, || equal(x, y, depth + 1));
    let all =
        |x, y| <[_]>::len(x) == <[_]>::len(y) && std::iter::zip(x, y).all(|(x, y)| same(x, y));
    match (x, y) {
        _ if std::ptr::addr_eq(x, y) => true,
        (Data::Constr(i, x), Data::Constr(j, y)) => i == j && all(*x, *y),
        (Data::List(x), Data::List(y)) => all(*x, *y),
        (Data::Map(x), Data::Map(y)) => {
            x.len() == y.len()
                && x.iter().zip(*y).all(|(x, y)| same(&x.0, &y.0) && same(&x.1, &y.1))
        }
        (Data::Integer(x), Data::Integer(y)) => x == y,
        (Data::Bytes(x), Data::Bytes(y)) => x == y,
        _ => false,
    }
}

impl<'r> Context<'r> {
    /// Charges by the size of the smallest of `all`, and returns it. Sharing can make data
    /// immense, so it is measured in rounds, each only if the last one's size is affordable.
    pub(super) fn charge_data(
        &mut self,
        builtin: Builtin,
        measure: Measure,
        all: &[&Data<'_>],
    ) -> Result<i64, Abort> {
        let mut cap = 1024;
        loop {
            let least = all.iter().fold(cap, |cap, data| size(data, measure, cap));
            let price = self.model.price(builtin, &[least; 4]);
            if least < cap || !self.meter.affords(price) {
                self.meter.charge(price)?;
                return Ok(least);
            }
            if cap >= LARGEST_SIZE {
                return Err(crate::eval::Resource::Memory.into());
            }
            cap *= 4;
        }
    }

    pub(super) fn equals_data(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (x, y) = (data(a[0])?, data(a[1])?);
        self.charge_data(Builtin::EqualsData, Measure::Words, &[x, y])?;
        Ok(Value::bool(equal(x, y, 0)))
    }

    pub(super) fn serialise_data(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let data = data(a[0])?;
        let words = self.charge_data(Builtin::SerialiseData, Measure::Words, &[data])?;
        self.meter
            .check_memory(self.memory().saturating_add((words as usize).saturating_mul(8)))?;
        Ok(Value::bytes(self.heap.slice(&crate::format::data::to_cbor(data))))
    }

    pub(super) fn build_data(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let wrap = |data| Value::data(self.heap.alloc(data));
        let built = match builtin {
            Builtin::ConstrData => {
                let (tag, fields) = (integer(a[0])?, self.data_list(a[1])?);
                let is_word = match tag {
                    Integer::Small(tag) => tag >= 0,
                    Integer::Big(tag) => u64::try_from(tag).is_ok(),
                };
                let is_allowed = is_word || !self.model.variant.is_bounded();
                require(is_allowed, "the tag is not an unsigned 64-bit number")?;
                wrap(Data::Constr(tag, fields))
            }
            Builtin::ListData => wrap(Data::List(self.data_list(a[0])?)),
            Builtin::MapData => wrap(Data::Map(self.data_map(a[0])?)),
            _ => Value::entry(self.heap.alloc((*data(a[0])?, *data(a[1])?))),
        };
        self.charge_unit(builtin)?;
        Ok(built)
    }

    fn data_list(&self, list: Value<'r>) -> Result<&'r [Data<'r>], Abort> {
        if let Some(items) = list.as_data_list() {
            return Ok(items);
        }
        let items = self.heap.fill(list_of(list, DATA)?, |_| Data::List(&[]));
        for (item, value) in items.iter_mut().zip(list.iter()) {
            *item = *data(value)?;
        }
        Ok(items)
    }

    fn data_map(&self, list: Value<'r>) -> Result<&'r [(Data<'r>, Data<'r>)], Abort> {
        if let Some(entries) = list.as_data_map() {
            return Ok(entries);
        }
        let entries = self.heap.fill(list_of(list, ENTRY)?, |_| (Data::List(&[]), Data::List(&[])));
        for (entry, pair) in entries.iter_mut().zip(list.iter()) {
            let (key, value) = pair.as_pair(self.heap).ok_or(ILL_TYPED)?;
            *entry = (*data(key)?, *data(value)?);
        }
        Ok(entries)
    }
}

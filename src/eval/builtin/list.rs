//! Building lists, and arrays.

use super::{Abort, Called, Context, ILL_TYPED, clamp, integer, list_of, require, undefined, word};
use crate::ast::Builtin;
use crate::eval::Value;
use crate::eval::list::INTEGER;
use crate::eval::value::Boxed;

const MOST_INDICES: usize = 1024;
/// About what it takes to step over one item of a list, in CPU units.
const WORK_PER_ITEM: i64 = 2000;

fn index<'r>(items: &[Value<'r>], index: i64) -> Called<'r> {
    let item = usize::try_from(index).ok().and_then(|index| items.get(index));
    item.copied().ok_or(undefined("the index is out of bounds"))
}

impl<'r> Context<'r> {
    pub(super) fn cons(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (head, tail) = (a[0], a[1]);
        let list = tail.as_list().filter(|(item, _)| head.has_type(self.heap, item));
        let (item, len) = list.ok_or(ILL_TYPED)?;
        self.charge_unit(Builtin::MkCons)?;
        Ok(Value::boxed(self.heap, Boxed::Cons { item, len: len + 1, head, tail }))
    }

    pub(super) fn drop_list(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (count, mut list) = (clamp(integer(a[0])?), a[1]);
        let dropped = count.clamp(0, list.list_len().ok_or(ILL_TYPED)? as i64);
        self.charge_dear(Builtin::DropList, [count.saturating_abs()], dropped * WORK_PER_ITEM)?;
        for _ in 0..dropped {
            list = list.uncons().map_or(list, |(_, tail)| tail);
        }
        Ok(list)
    }

    pub(super) fn list_to_array(&mut self, a: &[Value<'r>]) -> Called<'r> {
        let (item, len) = a[0].as_list().ok_or(ILL_TYPED)?;
        self.charge(Builtin::ListToArray, [len as i64])?;
        let mut items = a[0].iter();
        let items = self.heap.fill(len, |_| items.next().unwrap_or(Value::UNIT));
        Ok(Value::boxed(self.heap, Boxed::Array(item, items)))
    }

    pub(super) fn read_array(&mut self, builtin: Builtin, a: &[Value<'r>]) -> Called<'r> {
        let Some(&Boxed::Array(item, items)) = a[0].as_boxed() else { return Err(ILL_TYPED) };
        match builtin {
            Builtin::LengthOfArray => {
                self.charge_unit(builtin)?;
                Ok(Value::small(items.len() as i64))
            }
            Builtin::IndexArray => {
                let position = word(a[1])?;
                self.charge_unit(builtin)?;
                index(items, position)
            }
            _ => {
                let count = list_of(a[1], INTEGER)?;
                self.charge(builtin, [items.len() as i64, count as i64])?;
                require(count <= MOST_INDICES, "there are more than 1,024 indices")?;
                let chosen = a[1].iter().map(|position| index(items, clamp(integer(position)?)));
                let chosen = chosen.collect::<Result<Vec<_>, Abort>>()?;
                Ok(Value::list(self.heap, item, chosen.into_iter()))
            }
        }
    }
}

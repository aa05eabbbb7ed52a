//! Building and taking apart `constr`s and the values of datatypes.

use super::{Flow, Registers};
use crate::eval::code::{Pc, stub};
use crate::eval::value::Tag;
use crate::eval::{Fault, Observer, Value};
use std::slice;

#[allow(unsafe_op_in_unsafe_fn, reason = "every method rests on the invariant of the code")]
impl<'r, O: Observer<'r>> Registers<'_, 'r, O> {
    #[inline(always)]
    pub(super) unsafe fn construct(&mut self) -> Flow {
        let (fields, has_origin) = (self.pc.get().b as usize, self.pc.get().hops != 0);
        let before = 1 + usize::from(has_origin);
        let cells = self.allocate(before + fields)?;
        if has_origin {
            cells.write(Value::closure(Tag::Delay, self.pc, self.frame));
        }
        cells.add(before - 1).write(self.pc.constant());
        for field in (0..fields).rev() {
            cells.add(before + field).write(self.pop());
        }
        self.proceed(Value::constr(slice::from_raw_parts(cells, before + fields), has_origin))
    }

    #[inline(always)]
    pub(super) unsafe fn case(&mut self) -> Flow {
        let table = self.pc.skip(self.pc.get().b as usize);
        let branches = table.get().a as usize;
        let site = self.run.site(self.pc);
        self.run.observer.case(site, self.acc, branches);
        let chosen = self.acc.as_constr().or_else(|| self.run.context.case(self.acc, branches));
        let Some((tag, fields)) = chosen.filter(|&(tag, _)| tag < branches as u64) else {
            return Err(self.run.fail(Fault::Case(self.acc, branches)));
        };
        self.save_return();
        self.await_function(fields);
        self.pc = table.skip(1 + tag as usize).next();
        Ok(())
    }

    /// Arranges that the next value returned is applied to `fields`.
    #[inline(always)]
    unsafe fn await_function(&mut self, fields: &'r [Value<'r>]) {
        if !fields.is_empty() {
            self.push_unchecked(Value::fields(fields));
            self.push(Value::closure(Tag::Unit, Pc::start(&stub::APPLY_FIELDS), self.frame));
        }
    }

    #[inline(always)]
    pub(super) unsafe fn apply_fields(&mut self) -> Flow {
        let fields = self.pop().as_fields().unwrap_unchecked();
        let (&first, mut rest) = fields.split_first().unwrap_unchecked();
        if self.acc.tag() != Tag::Lambda {
            self.await_function(rest);
            return self.apply(self.acc, first);
        }
        let (mut header, own) = self.acc.open(Tag::Lambda);
        let frame = self.bind(header, own, first)?;
        while let (Some(Tag::Lambda), [field, later @ ..]) = (header.get().yields(), rest) {
            (header, rest) = (header.next(), later);
            frame.set_parameter(header.get().a, *field);
            self.fuel -= 1;
        }
        self.await_function(rest);
        self.enter(header, frame)
    }

    #[inline(always)]
    pub(super) unsafe fn match_datatype(&mut self) -> Flow {
        let (branches, first) = (self.pc.get().a, self.pc.get().b);
        let site = self.run.site(self.pc);
        self.run.observer.case(site, self.acc, branches as usize);
        match self.acc.as_constr() {
            Some((tag, fields)) if tag < branches.into() => {
                self.await_function(fields);
                self.give_back(self.frame.get(first + tag as u32))
            }
            _ => Err(self.run.fail(Fault::Case(self.acc, branches as usize))),
        }
    }
}

//! Applying, forcing and instantiating.

use super::{Flow, Registers};
use crate::ast::Builtin;
use crate::eval::builtin::Abort;
use crate::eval::code::{Pc, stub};
use crate::eval::memory::Frame;
use crate::eval::signature::signature;
use crate::eval::value::{Given, Partial, Tag};
use crate::eval::{Fault, Observer, Value};
use std::slice;

#[allow(unsafe_op_in_unsafe_fn, reason = "every method rests on the invariant of the code")]
impl<'r, O: Observer<'r>> Registers<'_, 'r, O> {
    /// Saves the place to return to, unless this instruction ends its body.
    #[inline(always)]
    pub(super) unsafe fn save_return(&mut self) {
        if self.pc.get().a == 0 {
            self.push(Value::closure(Tag::Unit, self.pc.next(), self.frame));
        }
    }

    /// Runs the body that follows `header`. Every loop passes here, so limits are checked here.
    #[inline(always)]
    pub(super) unsafe fn enter(&mut self, header: Pc<'r>, frame: Frame<'r>) -> Flow {
        if let Some(tag) = header.get().yields() {
            self.fuel -= 1;
            return self.proceed(Value::closure(tag, header.next(), frame));
        }
        self.save_return();
        (self.pc, self.frame) = (header.next(), frame);
        if self.fuel < 0 {
            self.fuel = self.run.refuel(self.fuel, self.top)?;
        }
        Ok(())
    }

    /// The frame of a closure, with its next parameter set.
    #[inline(always)]
    pub(super) unsafe fn bind(
        &mut self,
        header: Pc<'r>,
        own: Frame<'r>,
        value: Value<'r>,
    ) -> Flow<Frame<'r>> {
        let (slot, size) = (header.get().a, header.get().b as usize);
        let frame = if slot == 1 {
            Frame::new(self.allocate(size)?, own)
        } else if own.awaits(slot) {
            own
        } else {
            let copy = Frame::new(self.allocate(size)?, own.parent());
            copy.set(1, own.get(1));
            for earlier in 2..slot {
                copy.set(earlier, own.get(earlier));
            }
            copy
        };
        frame.set_parameter(slot, value);
        Ok(frame)
    }

    #[inline(always)]
    pub(super) unsafe fn apply(&mut self, function: Value<'r>, argument: Value<'r>) -> Flow {
        if function.tag() == Tag::Lambda {
            let (header, own) = function.open(Tag::Lambda);
            let frame = self.bind(header, own, argument)?;
            return self.enter(header, frame);
        }
        match function.as_partial() {
            Some(Partial { builtin, forces: 0, missing: 1, mut given }) => {
                let arity = usize::from(signature(builtin).1);
                self.top.add(arity - 1).write(argument);
                for position in (0..arity - 1).rev() {
                    let latest = given.unwrap_unchecked();
                    self.top.add(position).write(latest.value);
                    given = latest.earlier;
                }
                self.call(builtin, arity)
            }
            Some(partial @ Partial { forces: 0, missing, .. }) => {
                self.give(Partial { missing: missing - 1, ..partial }, argument)
            }
            _ => Err(self.run.fail(Fault::Apply(function))),
        }
    }

    /// Adds to what a builtin has been given.
    #[inline(always)]
    unsafe fn give(&mut self, partial: Partial<'r>, value: Value<'r>) -> Flow {
        let cell = self.allocate(2)?.cast::<Given<'r>>();
        cell.write(Given { value, earlier: partial.given });
        self.proceed(Value::partial(Partial { given: Some(&*cell), ..partial }))
    }

    /// Calls a builtin on the arguments just above the top of the stack.
    #[inline(always)]
    pub(super) unsafe fn call(&mut self, builtin: Builtin, arity: usize) -> Flow {
        let arguments = slice::from_raw_parts(self.top, arity);
        let result = self.run.context.call(builtin, arguments);
        if !matches!(result, Err(Abort::Exhausted(_))) {
            let site = self.run.site(self.pc);
            self.run.observer.builtin(site, builtin, arguments, result.ok());
        }
        match result {
            Ok(value) => self.proceed(value),
            Err(abort) => Err(self.run.abort(builtin, arguments, abort)),
        }
    }

    #[inline(always)]
    pub(super) unsafe fn force(&mut self, value: Value<'r>) -> Flow {
        if value.tag() == Tag::Delay {
            let (header, frame) = value.open(Tag::Delay);
            return self.enter(header, frame);
        }
        match value.as_partial() {
            Some(partial @ Partial { forces: forces @ 1.., .. }) => {
                self.proceed(Value::partial(Partial { forces: forces - 1, ..partial }))
            }
            // An untyped argument of a typed program has met a type abstraction.
            None if value.tag() == Tag::TypeAbs => {
                self.save_return();
                (self.acc, self.pc) = (value, Pc::start(&stub::INSTANTIATE));
                Ok(())
            }
            _ => Err(self.run.fail(Fault::Force(value))),
        }
    }

    #[inline(always)]
    pub(super) unsafe fn instantiate(&mut self) -> Flow {
        let ty = Value::closure(Tag::Delay, self.pc.skip(1), self.frame);
        if self.acc.tag() == Tag::TypeAbs {
            let (header, own) = self.acc.open(Tag::TypeAbs);
            let frame = self.bind(header, own, ty)?;
            return self.enter(header, frame);
        }
        match self.acc.as_partial() {
            Some(partial @ Partial { forces: forces @ 1.., .. }) => {
                self.give(Partial { forces: forces - 1, ..partial }, ty)
            }
            // Any delay that typed code meets comes from an untyped argument.
            None if self.acc.tag() == Tag::Delay => {
                let (header, frame) = self.acc.open(Tag::Delay);
                self.enter(header, frame)
            }
            _ => Err(self.run.fail(Fault::Force(self.acc))),
        }
    }
}

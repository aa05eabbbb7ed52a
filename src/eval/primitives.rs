//! The builtins, for an interpreter other than the machine.

use super::builtin::Context;
use super::{CostModel, Limits, Machine, Value};
use crate::ast::{Builtin, Constant};

/// Makes constants and calls builtins on them. Its values last until its machine is used again.
pub(crate) struct Primitives<'r>(Context<'r>);

impl Machine {
    pub(crate) fn primitives<'r>(&'r mut self, model: &'r CostModel) -> Primitives<'r> {
        Primitives(Context::new(self.empty_heap(), model, Limits::steps(0)))
    }
}

impl<'r> Primitives<'r> {
    /// Replaces what is left of the limits.
    pub fn renew(&mut self, limits: Limits) {
        self.0.meter.renew(limits, self.0.memory());
    }

    pub fn constant(&self, constant: &Constant<'r>) -> Value<'r> {
        Value::from_constant(self.0.heap, constant)
    }

    /// Calls a builtin on all of its arguments. `None` if it fails or passes a limit.
    pub fn call(&mut self, builtin: Builtin, arguments: &[Value<'r>]) -> Option<Value<'r>> {
        self.0.call(builtin, arguments).ok()
    }

    /// The branch that `case` takes on a constant, and the arguments that the branch gets.
    pub fn case(&self, value: Value<'r>, branches: usize) -> Option<(u64, &'r [Value<'r>])> {
        self.0.case(value, branches)
    }
}

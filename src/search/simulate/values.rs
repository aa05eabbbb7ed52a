//! What search reads off a value.

use crate::kernel::{Content, Expr, Form, Kernel, Value};

/// How many values are looked at in search of a loop's own code.
const KNOT: usize = 12;
/// A function this small only passes a call on, as a fixed-point combinator does.
pub(super) const WRAPPER: u32 = 8;

/// The arguments that a curried function has been given, the last first.
pub(super) fn arguments<'k>(
    call: (Value<'k>, Option<Value<'k>>),
) -> impl Iterator<Item = Value<'k>> {
    std::iter::successors(Some(call), |call| call.0.closure()?.made_by.copied())
        .filter_map(|it| it.1)
}

/// The values that a value holds.
pub(super) fn parts<'k>(kernel: &mut Kernel<'k>, value: Value<'k>) -> Vec<Value<'k>> {
    let parts: Vec<_> = match value.content() {
        Content::Closure(closure) => {
            let (env, free) = (closure.env.get(), kernel.identities.free_in(closure.code));
            free.iter().filter_map(|place| env.get(env.len() - 1 - place)).collect()
        }
        Content::Constr(&(_, parts)) | Content::Partial(_, _, &parts) => parts.to_vec(),
        _ => Vec::new(),
    };
    kernel.steps += parts.len() / 4;
    parts
}

/// Whether it is a function with this body, or only passes its calls on to one.
pub(super) fn is_knot<'k>(kernel: &mut Kernel<'k>, value: Value<'k>, body: &Expr<'_>) -> bool {
    let mut values = vec![value];
    for at in 0..KNOT {
        let Some(&value) = values.get(at) else { break };
        let Some(closure) = value.closure() else { continue };
        let inner = |code: &&'k Expr<'k>| match code.form {
            Form::Lam(inner) | Form::Delay(inner) => Some(inner),
            _ => None,
        };
        if std::iter::successors(Some(closure.code), inner).any(|it| it.address() == body.address())
        {
            return true;
        }
        if closure.code.size <= 2 * WRAPPER && !is_continuation(value) {
            values.extend(parts(kernel, value).into_iter().filter(|it| it.closure().is_some()));
        }
    }
    false
}

/// Whether it is a delay that does work, and not only an abstraction over a type.
pub(super) fn is_continuation(value: Value<'_>) -> bool {
    let form = value.closure().map(|it| it.code.form);
    matches!(form, Some(Form::Delay(body)) if !body.form.is_abstraction())
}

/// Whether it is a value of a recursive datatype, as far as can be seen.
pub(super) fn is_tree(value: Value<'_>) -> bool {
    matches!(value.content(), Content::Constr((_, [.., last])) if matches!(last.content(), Content::Constr(_)))
}

/// A digest of which function it is, or which functions it has as fields, as a dictionary does.
pub(super) fn function_code(value: Value<'_>) -> Option<usize> {
    let own = |value: &Value<'_>| match value.content() {
        Content::Closure(closure) => Some(2 * closure.code.number()),
        Content::Partial(builtin, ..) => Some(2 * builtin as usize + 1),
        _ => None,
    };
    match value.content() {
        Content::Constr((_, fields)) => fields.iter().filter_map(own).reduce(mix),
        _ => own(&value),
    }
}

pub(super) fn mix(digest: usize, more: usize) -> usize {
    (digest.rotate_left(23) ^ more).wrapping_mul(0x9e37_79b1)
}

//! `Debug` for the trees that nest without a term or a type in between. A derived one would overflow
//! the stack.

use super::{Constant, ConstantType, Data, Kind, descend};
use std::fmt::{self, Debug, Formatter};

/// What `derive(Debug)` writes for a tuple variant, on a stack that grows.
fn variant(f: &mut Formatter<'_>, name: &str, fields: &[&dyn Debug]) -> fmt::Result {
    descend(|| fields.iter().fold(&mut f.debug_tuple(name), |out, it| out.field(it)).finish())
}

impl Debug for Data<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constr(tag, fields) => variant(f, "Constr", &[tag, fields]),
            Self::Map(entries) => variant(f, "Map", &[entries]),
            Self::List(items) => variant(f, "List", &[items]),
            Self::Integer(value) => variant(f, "Integer", &[value]),
            Self::Bytes(bytes) => variant(f, "Bytes", &[bytes]),
        }
    }
}

impl Debug for ConstantType<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(constructor) => variant(f, "Atom", &[constructor]),
            Self::List(item) => variant(f, "List", &[item]),
            Self::Array(item) => variant(f, "Array", &[item]),
            Self::Pair(first, second) => variant(f, "Pair", &[first, second]),
        }
    }
}

impl Debug for Kind<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Kind::Star => f.write_str("Star"),
            Kind::Arrow(from, to) => variant(f, "Arrow", &[from, to]),
        }
    }
}

impl Debug for Constant<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Shown { constant: self, with_types: true }.fmt(f)
    }
}

/// Only the outermost list shows the type of its items. At every level, that would be quadratic.
struct Shown<'c, 'a> {
    constant: &'c Constant<'a>,
    with_types: bool,
}

impl Debug for Shown<'_, '_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        use Constant::*;
        let part = |constant| Shown { constant, ..*self };
        match self.constant {
            Integer(value) => variant(f, "Integer", &[value]),
            ByteString(bytes) => variant(f, "ByteString", &[bytes]),
            String(text) => variant(f, "String", &[text]),
            Unit => f.write_str("Unit"),
            Bool(value) => variant(f, "Bool", &[value]),
            Data(data) => variant(f, "Data", &[data]),
            List(item, items) | Array(item, items) => {
                let name = if matches!(self.constant, List(..)) { "List" } else { "Array" };
                let bare = |constant| Shown { constant, with_types: false };
                let items: Vec<_> = items.iter().map(bare).collect();
                let fields: [&dyn Debug; 2] = [item, &items];
                variant(f, name, &fields[usize::from(!self.with_types)..])
            }
            Pair(first, second) => variant(f, "Pair", &[&part(first), &part(second)]),
            G1(point) => variant(f, "G1", &[point]),
            G2(point) => variant(f, "G2", &[point]),
            MlResult(limbs) => variant(f, "MlResult", &[limbs]),
            Value(currencies) => variant(f, "Value", &[currencies]),
        }
    }
}

//! Builtin calls on constants, for constant folding.

use super::builtin::{Abort, Context};
use super::constant::{Allowance, Export};
use super::heap::Heap;
use super::{CostModel, Limits, Value, Variant};
use crate::ast::{Arena, Builtin, Constant};

/// The most nodes that a folded constant may have.
const FOLDED_NODES: usize = 1_000_000;
/// What a byte of memory counts for, in processor units.
const UNITS_PER_BYTE: u64 = 1_000;
/// And a node of the result, which is copied and compared however much of it was shared.
const UNITS_PER_NODE: u64 = 200_000;

/// What a builtin call does under every semantics variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Folded<'a> {
    Value(Constant<'a>),
    Fails,
    /// It logs, is not saturated, differs between variants, or is too much work.
    Unknown,
}

/// Calls a builtin on all of its arguments, and adds to `work` the processor units that it took.
pub(crate) fn fold<'a>(
    arena: &'a Arena,
    builtin: Builtin,
    arguments: &[&'a Constant<'a>],
    work: &mut u64,
) -> Folded<'a> {
    if builtin == Builtin::Trace || arguments.len() != builtin.arity() {
        return Folded::Unknown;
    }
    let heap = Heap::default();
    let values: Vec<_> = arguments.iter().map(|it| Value::from_constant(&heap, it)).collect();
    let call = |&variant: &Variant| {
        let mut context = Context::new(&heap, CostModel::standard(variant), Limits::steps(0));
        let called = context.call(builtin, &values);
        if !matches!(called, Err(Abort::Exhausted(_))) {
            *work = work.saturating_add_signed(context.meter.cost().cpu);
        }
        match called {
            Ok(value) => {
                let constant = value.to_constant(&heap, &mut Allowance(FOLDED_NODES));
                constant.map_or(Folded::Unknown, Folded::Value)
            }
            Err(Abort::Refused(_)) => Folded::Fails,
            Err(Abort::Exhausted(_)) => Folded::Unknown,
        }
    };
    let answers: Vec<_> = Variant::ALL.iter().map(call).collect();
    *work = work.saturating_add(UNITS_PER_BYTE * heap.used() as u64);
    // The copy comes first, since it bounds the size of what is compared.
    let folded = match &answers[0] {
        Folded::Value(constant) => {
            let mut allowance = Allowance(FOLDED_NODES);
            let copy = Export::new(arena, &mut allowance).constant(constant);
            *work = work.saturating_add(UNITS_PER_NODE * (FOLDED_NODES - allowance.0) as u64);
            copy.map_or(Folded::Unknown, Folded::Value)
        }
        Folded::Fails => Folded::Fails,
        Folded::Unknown => Folded::Unknown,
    };
    if answers.iter().all(|answer| *answer == folded) { folded } else { Folded::Unknown }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ast::Data;

    #[test]
    fn a_result_counts_in_full_though_the_builtin_shares_it() {
        let arena = Arena::new();
        let work = |length| {
            let items = arena.slice(&vec![Data::Bytes(&[]); length]);
            let data = Constant::Data(arena.alloc(Data::List(items)));
            let (arguments, mut work) = ([arena.alloc(data); 2], 0);
            let folded = fold(&arena, Builtin::MkPairData, &arguments, &mut work);
            assert!(matches!(folded, Folded::Value(_)));
            work
        };
        assert!(work(1000) >= work(0) + 2000 * UNITS_PER_NODE);
    }
}

//! Reads from a failure what shape the program wanted its input to have.

use super::places::{Places, could_be};
use crate::ast::{self, Builtin, TypeConstructor};
use crate::eval::{Fault, Refusal, Shape, Value};
use crate::input_search::input::{Change, DataKind, Edit, Form, Generator};
use crate::input_search::sorts::SortId;
use crate::input_search::trial::Trial;

/// An edit that should take the input past the place where it failed.
pub(super) fn repair(trial: &Trial<'_>, generator: &mut Generator<'_, '_>) -> Option<Edit> {
    let input = &trial.record.input;
    let fault = trial.faults[0].or(trial.faults[1])?;
    let extend = |list: Value<'_>, generator: &mut Generator<'_, '_>| {
        let at = match Places::new(trial).container(list) {
            Some((at, _)) => at,
            None => *generator.rng.pick(&input.positions(could_be(list)))?,
        };
        Some(Edit { at, change: Change::Extend })
    };
    let (value, change) = match fault {
        Fault::Apply(head) => (head, Change::BecomeFunction),
        Fault::Force(value) => (value, Change::BecomeDelay),
        Fault::Case(list, 1) if list.list_len() == Some(0) => return extend(list, generator),
        Fault::Case(value, branches) => {
            let change = match generator.rng.below(8) {
                0 => Change::Replace(vec![
                    Form::integer(generator.rng.below(branches)).at(SortId::ANY, 0),
                ]),
                1 | 2 if branches == 2 => Change::Become(SortId::BOOL),
                3 if branches <= 2 => {
                    let ty =
                        generator.rng.among([Builtin::HeadList, Builtin::FstPair]).arguments()[0];
                    Change::Become(generator.sorts.of_argument(ty, SortId::DATA))
                }
                _ => Change::BecomeConstr(branches),
            };
            (value, change)
        }
        Fault::Builtin(Builtin::HeadList | Builtin::TailList, &[list], _)
            if list.list_len().is_some() =>
        {
            return extend(list, generator);
        }
        Fault::Builtin(builtin, arguments, refusal) => {
            if let Some((kind, data)) = opens(builtin).zip(arguments[0].as_data()) {
                let at = Places::new(trial).like(data)?;
                return Some(Edit { at, change: Change::BecomeData(kind) });
            }
            let pairs =
                arguments.iter().zip(builtin.arguments()).filter(|_| refusal == Refusal::Type);
            let judged =
                |wanted| pairs.clone().filter(move |&(&value, &sort)| fits(value, sort) == wanted);
            let (&value, &sort) = judged(Some(false)).chain(judged(None)).next()?;
            let parameter =
                generator.rng.among([SortId::DATA, SortId::DATA, SortId::INTEGER, SortId::ENTRY]);
            (value, Change::Become(generator.sorts.of_argument(sort, parameter)))
        }
        _ => return None,
    };
    let could_be = could_be(value);
    let culprits = input.positions(|node| node.slot == SortId::ANY && could_be(node));
    Some(Edit { at: *generator.rng.pick(&culprits)?, change })
}

/// The kind of `Data` that a builtin takes apart.
fn opens(builtin: Builtin) -> Option<DataKind> {
    Some(match builtin {
        Builtin::UnConstrData => DataKind::Constr,
        Builtin::UnMapData | Builtin::UnValueData => DataKind::Map,
        Builtin::UnListData => DataKind::List,
        Builtin::UnIData => DataKind::Integer,
        Builtin::UnBData => DataKind::Bytes,
        _ => return None,
    })
}

/// Whether a value has a sort, if that can be seen at a glance.
fn fits(value: Value<'_>, sort: ast::Sort) -> Option<bool> {
    let atoms = [
        (TypeConstructor::Integer, value.as_integer().is_some()),
        (TypeConstructor::ByteString, value.as_bytes().is_some()),
        (TypeConstructor::String, value.as_string().is_some()),
        (TypeConstructor::Bool, value.as_bool().is_some()),
        (TypeConstructor::Data, value.as_data().is_some()),
    ];
    let known = atoms.iter().find(|&&(constructor, _)| sort == ast::Sort::Atom(constructor));
    match sort {
        ast::Sort::Parameter(_) => Some(true),
        _ if known.is_some() => known.map(|&(_, fits)| fits),
        _ if !matches!(value.shape(), Shape::Constant) || atoms.iter().any(|atom| atom.1) => {
            Some(false)
        }
        _ => None,
    }
}

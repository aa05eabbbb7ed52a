//! What a script's arguments and their parts are called, for reports.

use super::{Calls, Interface};
use crate::ast::{Arena, descend};
use crate::display::{Call, Type, TypeId, Variant, Vocabulary};
use crate::format::PlutusVersion;
use crate::kernel::simulate::Domain;
use crate::ledger::Purpose;
use crate::ledger::context::{Role, Shape};

impl Calls {
    /// From the blueprints if there are any, and otherwise from what was learnt.
    pub(crate) fn vocabulary(&self, learnt: Option<&Domain>) -> Option<Vocabulary> {
        let (arena, language) = (Arena::new(), learnt.map(Domain::plutus).or(self.language())?);
        let interface = match learnt.filter(|_| !self.is_described()) {
            Some(it) => Interface::bare(language, it.parameters(), &Vec::from_iter(it.purposes())),
            None => Interface::described(&arena, self, language).ok()?,
        };
        Some(interface.vocabulary())
    }
}

struct Namer {
    vocabulary: Vocabulary,
    defined: Vec<TypeId>,
}

impl Namer {
    fn add(&mut self, shape: &Shape<'_>, is_ledgers: bool) -> TypeId {
        match *shape {
            Shape::Defined(number) => self.defined[number],
            Shape::Any(_) => TypeId::ANY,
            _ => {
                let ty = descend(|| self.ty(shape, is_ledgers));
                self.vocabulary.add(ty, is_ledgers)
            }
        }
    }

    fn ty(&mut self, shape: &Shape<'_>, is_ledgers: bool) -> Type {
        let mut add = |shape| self.add(shape, is_ledgers);
        match *shape {
            Shape::Integer(_) => Type::Integer,
            Shape::Bytes(_) => Type::Bytes,
            Shape::List(item, _) => Type::List(add(item)),
            Shape::Map(key, value, _) => Type::Map([key, value].map(add)),
            Shape::Tuple(items) => Type::Tuple(items.iter().map(add).collect()),
            Shape::Sum(all) => {
                Type::Sum(Vec::from_iter(
                    all.iter().map(|it| Variant {
                        tag: it.tag,
                        name: it.name.into(),
                        fields: it
                            .fields
                            .iter()
                            .map(|(name, shape)| ((*name).into(), add(shape)))
                            .collect(),
                    }),
                ))
            }
            Shape::Any(_) | Shape::Choice(_) | Shape::Defined(_) => Type::Any,
        }
    }

    /// A V3 context, in which the script's own datum and redeemer have types for each purpose.
    fn context(&mut self, shape: &Shape<'_>, own: &[(Role, TypeId)]) -> TypeId {
        let Shape::Sum(all) = *shape else {
            let found = own.iter().find(|it| matches!(shape, Shape::Any(role) if *role == it.0));
            return found.map_or_else(|| self.add(shape, true), |it| it.1);
        };
        let variants = all.iter().map(|it| {
            let fields =
                it.fields.iter().map(|(name, shape)| ((*name).into(), self.context(shape, own)));
            Variant { tag: it.tag, name: it.name.into(), fields: fields.collect() }
        });
        let variants = variants.collect();
        self.vocabulary.add(Type::Sum(variants), true)
    }
}

impl Interface<'_> {
    pub fn vocabulary(&self) -> Vocabulary {
        let (mut vocabulary, definitions) = (Vocabulary::default(), self.schemas.definitions());
        let reserve = |it: &Shape<'_>| match it {
            Shape::Any(_) => TypeId::ANY,
            _ => vocabulary.add(Type::Any, false),
        };
        let defined = definitions.iter().map(reserve).collect();
        let mut namer = Namer { vocabulary, defined };
        for (number, shape) in definitions.iter().enumerate() {
            let ty = namer.ty(shape, false);
            namer.vocabulary.define(namer.defined[number], ty);
        }
        let parameters = self.parameters.iter();
        let parameters: Call =
            parameters.map(|it| (it.name.into(), namer.add(it.shapes[0], false))).collect();
        let handlers = self.handlers.iter();
        let handlers: Vec<_> = handlers
            .map(|it| (it.purpose, [it.datum, it.redeemer].map(|it| namer.add(it, false))))
            .collect();
        let call = |own: &[(&str, TypeId)]| {
            parameters.iter().cloned().chain(own.iter().map(|it| (it.0.into(), it.1))).collect()
        };
        let mut calls: Vec<Call> = Vec::new();
        if self.language >= PlutusVersion::V3 {
            let own = [(0, "datum", Role::Datum), (1, "redeemer", Role::Redeemer)].map(
                |(at, name, role)| {
                    let choices = handlers.iter().map(|it| (it.0.tag(), it.1[at])).collect();
                    (role, namer.vocabulary.add(Type::Own(name, choices), false))
                },
            );
            calls.push(call(&[("context", namer.context(self.context, &own))]));
        } else {
            let context = namer.add(self.context, true);
            for (purpose, [datum, redeemer]) in handlers {
                let all = [("datum", datum), ("redeemer", redeemer), ("context", context)];
                calls.push(call(&all[usize::from(purpose != Purpose::Spend)..]));
            }
            calls.dedup();
        }
        namer.vocabulary.calls = calls;
        namer.vocabulary
    }
}

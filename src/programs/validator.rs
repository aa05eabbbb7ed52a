//! Makes a validator of a random function.

use super::shapes::{BYTES, DATA, INTEGER, Shape, UNIT};
use super::terms::Maker;
use crate::ast::pir::Term;
use crate::ast::{Builtin, TypeConstructor};

/// Fields of a V3 transaction, by position.
const FEE: usize = 3;
const SIGNATORIES: usize = 8;
const ID: usize = 11;

impl<'a> Maker<'_, '_, 'a> {
    /// The redeemer's first field is the result that the function must have, so any change to
    /// that result changes what is accepted.
    pub fn validator(&mut self) -> Term<'a> {
        let (arena, build) = (self.arena, self.build);
        let plain = [INTEGER, INTEGER, DATA, BYTES];
        let shapes: Vec<_> =
            (0..2 + self.choices.below(3)).map(|_| self.choices.pick(&plain)).collect();
        let function =
            self.lambdas(&shapes[1..], |maker| maker.term(shapes[0], maker.options.size));
        let reads_transaction = self.choices.one_in(2);
        build.lam("context", DATA.ty(arena), |context| {
            let (transaction, redeemer) = (self.field(context, 0), self.field(context, 1));
            let arguments = shapes.iter().enumerate().map(|(at, &shape)| {
                let in_transaction = [(INTEGER, FEE), (BYTES, ID), (DATA, SIGNATORIES)]
                    .into_iter()
                    .find(|it| it.0 == shape);
                let data = match in_transaction.filter(|_| reads_transaction && at == 1) {
                    Some((_, field)) => self.field(transaction, field),
                    None => self.field(redeemer, at),
                };
                match shape {
                    _ if shape == INTEGER => build.call(Builtin::UnIData, [data]),
                    _ if shape == BYTES => build.call(Builtin::UnBData, [data]),
                    _ => data,
                }
            });
            let arguments: Vec<_> = arguments.collect();
            let equals = match shapes[0] {
                shape if shape == INTEGER => Builtin::EqualsInteger,
                shape if shape == BYTES => Builtin::EqualsByteString,
                _ => Builtin::EqualsData,
            };
            let holds = build.call(
                equals,
                [build.apply(function, arguments[1..].iter().copied()), arguments[0]],
            );
            build.if_then_else(UNIT.ty(arena), holds, build.unit(), build.error(UNIT.ty(arena)))
        })
    }

    fn field(&self, constructed: Term<'a>, position: usize) -> Term<'a> {
        let (arena, build) = (self.arena, self.build);
        let at = |builtin, shapes: &[Shape<'a>], argument| {
            let instance =
                build.instantiate(build.builtin(builtin), shapes.iter().map(|it| it.ty(arena)));
            build.apply(instance, [argument])
        };
        let list = Shape::Builtin(TypeConstructor::List, &[DATA]);
        let fields = at(
            Builtin::SndPair,
            &[INTEGER, list],
            build.call(Builtin::UnConstrData, [constructed]),
        );
        at(
            Builtin::HeadList,
            &[DATA],
            (0..position).fold(fields, |rest, _| at(Builtin::TailList, &[DATA], rest)),
        )
    }
}

//! Makes random effects, branches and redexes.

use super::constants;
use super::shapes::{BOOL, DATA, INTEGER, Shape, UNIT};
use super::terms::Maker;
use crate::ast::pir::{Node, Term};
use crate::ast::{Builtin, Kind, TypeConstructor, TypeNode};

impl<'a> Maker<'_, '_, 'a> {
    pub fn traced(&mut self, shape: Shape<'a>, term: Term<'a>) -> Term<'a> {
        self.build.trace(shape.ty(self.arena), constants::message(self.choices), term)
    }

    pub fn trace(&mut self, shape: Shape<'a>, size: usize) -> Option<Term<'a>> {
        let term = self.term(shape, size.saturating_sub(3));
        Some(self.traced(shape, term))
    }

    /// A term that is likelier than most to trace or fail.
    pub fn effectful(&mut self, shape: Shape<'a>, size: usize) -> Term<'a> {
        let term = self.term(shape, size);
        match self.choices.below(10) {
            6..=8 => self.traced(shape, term),
            9 if shape == INTEGER && self.may_fail => {
                self.build.call(Builtin::DivideInteger, [self.build.integer(7), term])
            }
            _ => term,
        }
    }

    /// A function of one or two parameters, applied at once.
    pub fn redex(&mut self, shape: Shape<'a>, mut size: usize) -> Option<Term<'a>> {
        let shapes: Vec<_> = (0..=self.choices.below(2)).map(|_| self.shape(2)).collect();
        let arguments = shapes.iter().map(|&shape| {
            let size = self.part_of(&mut size);
            self.effectful(shape, size)
        });
        let arguments: Vec<_> = arguments.collect();
        let function = self.lambdas(&shapes, |maker| maker.term(shape, size));
        Some(self.build.apply(function, arguments))
    }

    pub fn conditional(&mut self, shape: Shape<'a>, size: usize) -> Option<Term<'a>> {
        let parts = self.terms(&[BOOL, shape, shape], size.saturating_sub(6));
        Some(self.build.if_then_else(shape.ty(self.arena), parts[0], parts[1], parts[2]))
    }

    pub fn case(&mut self, shape: Shape<'a>, mut size: usize) -> Option<Term<'a>> {
        let arena = self.arena;
        let list = Shape::Builtin(TypeConstructor::List, arena.slice(&[INTEGER]));
        let pair = Shape::Builtin(TypeConstructor::Pair, arena.slice(&[INTEGER, DATA]));
        let (cons, both) = (arena.slice(&[INTEGER, list]), arena.slice(&[INTEGER, DATA]));
        let (on, products): (_, &[&[Shape<'a>]]) = match self.choices.below(10) {
            5 | 6 if !self.options.old_builtins => (BOOL, &[&[], &[]]),
            7 if !self.options.old_builtins && self.may_fail => (INTEGER, &[&[], &[], &[]]),
            8 if !self.options.old_builtins => (list, &[cons, &[]]),
            9 if !self.options.old_builtins => {
                self.choices.pick(&[(UNIT, arena.slice(&[&[][..]])), (pair, arena.slice(&[both]))])
            }
            _ => match self.sum(1) {
                on @ Shape::Sop(sum) => (on, sum),
                _ => return None,
            },
        };
        let part = self.part_of(&mut size);
        let scrutinee = match on {
            Shape::Sop(sum) if self.choices.one_in(2) => {
                let tag = self.choices.below(sum.len());
                let fields: Vec<_> =
                    sum[tag].iter().map(|&field| self.effectful(field, part / 2)).collect();
                self.build.constr(on.ty(arena), tag as u64, fields)
            }
            _ => self.term(on, part),
        };
        let branches: Vec<_> =
            products.iter().map(|fields| Shape::arrows(arena, fields, shape)).collect();
        Some(self.build.case(shape.ty(arena), scrutinee, self.terms(&branches, size)))
    }

    /// A term that is likely to repeat a builtin call, in places that may not all be reached.
    pub fn repeating(&mut self, shape: Shape<'a>, size: usize) -> Option<Term<'a>> {
        let call = self.builtin_call(INTEGER, 3)?;
        (0..3).for_each(|_| self.offer(call, &[], INTEGER));
        Some(self.term(shape, size))
    }

    /// A redex of the type level: a forced delay, an unwrapped wrap, or an abstract type.
    pub fn type_redex(&mut self, shape: Shape<'a>, mut size: usize) -> Option<Term<'a>> {
        let (arena, build, ty) = (self.arena, self.build, shape.ty(self.arena));
        let name = arena.name("t");
        Some(match self.choices.below(5) {
            0 | 1 => build.force(self.term(Shape::Delayed(arena.alloc(shape)), size)),
            2 => {
                let identity =
                    arena.ty(TypeNode::Lam(name, Kind::Star, arena.ty(TypeNode::Var(name))));
                let family = Kind::arrow(arena, Kind::Star, Kind::Star);
                let functor = arena.ty(TypeNode::Lam(arena.name("rec"), family, identity));
                arena.pir(Node::Unwrap(arena.pir(Node::Wrap(functor, ty, self.term(shape, size)))))
            }
            form => {
                let (opaque, part) = (Shape::Named(name, &[]), self.part_of(&mut size));
                let function = self.lambdas(&[opaque], |maker| maker.term(opaque, part));
                let function = match form {
                    3 => {
                        build.instantiate(arena.pir(Node::TyAbs(name, Kind::Star, function)), [ty])
                    }
                    _ => build.let_type(name, ty, function),
                };
                build.apply(function, [self.term(shape, size)])
            }
        })
    }

    pub fn compare_maps(&mut self, _: Shape<'a>, _: usize) -> Option<Term<'a>> {
        let maps = constants::similar_maps(self.arena, self.choices);
        Some(self.build.call(Builtin::EqualsData, maps.map(|map| self.build.constant(map))))
    }
}

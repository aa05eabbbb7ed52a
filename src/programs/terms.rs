//! Makes a random term of a given type.

use super::bindings::Declared;
use super::build::Pir;
use super::choices::Choices;
use super::shapes::{BOOL, BYTES, DATA, INTEGER, STRING, Shape, Solution, UNIT};
use super::{Generator, constants};
use crate::ast::pir::{Node, Term};
use crate::ast::{Arena, Builtin, Name, TypeConstructor, descend};

/// Something in scope that a term can be, or start with.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    /// A variable, a builtin, or a larger term that is worth repeating.
    pub head: Term<'a>,
    pub parameters: &'a [Name<'a>],
    pub shape: Shape<'a>,
}

/// What is in scope. It is copied to go under a binder.
#[derive(Clone, Default)]
pub(super) struct Context<'a> {
    pub entries: Vec<Entry<'a>>,
    pub datatypes: Vec<Declared<'a>>,
}

pub(super) struct Maker<'m, 'b, 'a> {
    pub arena: &'a Arena,
    pub build: Pir<'a>,
    pub options: &'m Generator,
    pub choices: &'m mut Choices<'b>,
    pub context: Context<'a>,
    /// Half of all programs avoid what can fail, or few would return anything.
    pub may_fail: bool,
    builtins: Vec<Entry<'a>>,
}

/// Offered more often than the rest, since optimisers have rules for them.
const FAVOURITES: &[Builtin] = {
    use Builtin::*;
    &[
        AddInteger,
        SubtractInteger,
        DivideInteger,
        EqualsInteger,
        LessThanInteger,
        IfThenElse,
        IData,
        UnIData,
    ]
};

/// Whether a builtin fails on many of the arguments that the generator would give it.
fn often_fails(builtin: Builtin) -> bool {
    use Builtin::*;
    (DivideInteger..=ModInteger).contains(&builtin)
        || (UnConstrData..=UnBData).contains(&builtin)
        || matches!(builtin, IndexByteString | HeadList | TailList | DecodeUtf8 | ConsByteString)
        || matches!(builtin, VerifyEd25519Signature)
        || builtin > SerialiseData
}

/// The most entries that stay visible, which keeps large programs linear to make.
const VISIBLE: usize = 48;

type Production<'m, 'b, 'a> = fn(&mut Maker<'m, 'b, 'a>, Shape<'a>, usize) -> Option<Term<'a>>;

impl<'m, 'b, 'a> Maker<'m, 'b, 'a> {
    pub fn new(arena: &'a Arena, options: &'m Generator, choices: &'m mut Choices<'b>) -> Self {
        let (build, parameters) =
            (Pir::new(arena), arena.slice(&[arena.name("a"), arena.name("b")]));
        let may_fail = choices.one_in(2);
        let allowed = Builtin::ALL.iter().filter(|&&builtin| {
            !options.old_builtins || builtin <= Builtin::VerifySchnorrSecp256k1Signature
        });
        let builtins = FAVOURITES
            .iter()
            .cycle()
            .take(4 * FAVOURITES.len())
            .chain(allowed)
            .filter(|&&builtin| may_fail || !often_fails(builtin))
            .map(|&builtin| {
                let shape = |&sort| Shape::of_sort(arena, sort, parameters);
                let arguments: Vec<_> = builtin.arguments().iter().map(shape).collect();
                let shape = Shape::arrows(arena, &arguments, shape(&builtin.result()));
                Entry {
                    head: build.builtin(builtin),
                    parameters: &parameters[..builtin.forces()],
                    shape,
                }
            });
        Maker {
            arena,
            build,
            options,
            choices,
            context: Context::default(),
            may_fail,
            builtins: builtins.collect(),
        }
    }

    /// A function of up to two arguments. Its type may mention a datatype, which then escapes.
    pub fn program(&mut self) -> Term<'a> {
        let datatype = self.choices.one_in(5).then(|| self.datatype());
        let plain = [INTEGER, BOOL, INTEGER, DATA, INTEGER, BYTES];
        let mut shapes: Vec<_> =
            (0..=self.choices.below(3)).map(|_| self.choices.pick(&plain)).collect();
        if self.choices.one_in(4) {
            let position = self.choices.below(shapes.len());
            shapes[position] = self.shape(1);
        }
        let body = self.lambdas(&shapes[1..], |maker| maker.term(shapes[0], maker.options.size));
        datatype
            .map_or(body, |(recursivity, binding)| self.build.bind(recursivity, &[binding], body))
    }

    pub fn shape(&mut self, depth: usize) -> Shape<'a> {
        let arena = self.arena;
        let part = |maker: &mut Self| maker.shape(depth - 1);
        match self.choices.below(if depth == 0 { 1 } else { 14 }) {
            7 | 8 => Shape::arrows(arena, &[part(self)], part(self)),
            9 => Shape::Delayed(arena.alloc(part(self))),
            10 => Shape::Builtin(
                TypeConstructor::List,
                arena.slice(&[self.choices.pick(&[INTEGER, DATA])]),
            ),
            11 if self.options.sums_of_products => self.sum(depth - 1),
            12 | 13 => self.declared_shape(depth - 1).map_or(INTEGER, |(shape, _)| shape),
            _ => self.choices.weighted(&[
                (10, INTEGER),
                (4, BOOL),
                (2, DATA),
                (1, BYTES),
                (1, STRING),
                (1, UNIT),
            ]),
        }
    }

    pub fn sum(&mut self, depth: usize) -> Shape<'a> {
        let arena = self.arena;
        Shape::Sop(
            arena.collect(
                (0..=self.choices.below(3))
                    .map(|_| arena.collect((0..self.choices.below(3)).map(|_| self.shape(depth)))),
            ),
        )
    }

    pub fn scoped<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.context.clone();
        let result = inside(self);
        self.context = outer;
        result
    }

    pub fn offer(&mut self, head: Term<'a>, parameters: &'a [Name<'a>], shape: Shape<'a>) {
        if self.context.entries.len() == VISIBLE {
            self.context.entries.remove(0);
        }
        self.context.entries.push(Entry { head, parameters, shape });
    }

    /// Brings a variable into scope. Sometimes it has the name of another, and hides it.
    pub fn declare(&mut self, parameters: &'a [Name<'a>], shape: Shape<'a>) -> Name<'a> {
        let hidden = self.choices.one_in(6).then(|| self.choices.pick_any(&self.context.entries));
        let name = match hidden.flatten().map(|entry| *entry.head.node()) {
            Some(Node::Var(name)) if name.text().len() == 1 => {
                let is_hidden = |term: Term<'a>| matches!(*term.node(), Node::Var(x) if x == name);
                self.context.entries.retain(|entry| !entry.head.subterms().any(is_hidden));
                name
            }
            _ if matches!(shape, Shape::Fun(..)) => {
                self.arena.name(self.choices.pick(&["f", "g", "h"]))
            }
            _ => self.arena.name(self.choices.pick(&["x", "y", "z", "u", "v", "w"])),
        };
        self.offer(self.build.var(name), parameters, shape);
        name
    }

    pub fn lambdas(
        &mut self,
        over: &[Shape<'a>],
        body: impl FnOnce(&mut Self) -> Term<'a>,
    ) -> Term<'a> {
        self.scoped(|maker| {
            let names: Vec<_> = over.iter().map(|&shape| maker.declare(&[], shape)).collect();
            names.iter().zip(over).rfold(body(maker), |body, (&name, shape)| {
                maker.arena.pir(Node::Lam(name, shape.ty(maker.arena), body))
            })
        })
    }

    /// A share of `size`, of at most half.
    pub fn part_of(&mut self, size: &mut usize) -> usize {
        let part = self.choices.below(*size / 2 + 1);
        *size -= part;
        part
    }

    pub fn term(&mut self, shape: Shape<'a>, size: usize) -> Term<'a> {
        let (large, cases) = (usize::from(size >= 8), usize::from(self.options.sums_of_products));
        let is_code = matches!(shape, Shape::Fun(..) | Shape::Delayed(_) | Shape::Sop(_));
        let productions: [(usize, Production<'m, 'b, 'a>); 14] = [
            (if is_code { 60 } else { 0 }, |maker, shape, size| Some(maker.introduce(shape, size))),
            (18, Self::builtin_call),
            (if size < 16 { 24 } else { 8 }, Self::entry_call),
            (9, Self::trace),
            (6 + 22 * large, Self::non_recursive),
            (8, Self::redex),
            (7 * large, Self::conditional),
            (6 * cases, Self::case),
            (12 * large, Self::matching),
            (4 * usize::from(size >= 24), Self::recursive),
            (3 * large, Self::with_datatype),
            (4 * large, Self::repeating),
            (2, Self::type_redex),
            (if shape == BOOL { 10 } else { 0 }, Self::compare_maps),
        ];
        let made = (0..if size < 3 { 0 } else { 4 }).find_map(|_| {
            let production = self.choices.weighted(&productions);
            descend(|| production(self, shape, size - 2))
        });
        let Some(term) = made else { return self.leaf(shape, size) };
        if size < 12 {
            self.offer(term, &[], shape);
        }
        term
    }

    fn leaf(&mut self, shape: Shape<'a>, size: usize) -> Term<'a> {
        if self.may_fail && self.choices.one_in(40) {
            return self.build.error(shape.ty(self.arena));
        }
        let found = if self.choices.one_in(4) { None } else { self.exact(shape) };
        found.unwrap_or_else(|| self.introduce(shape, size.min(2)))
    }

    /// An entry that needs no arguments; the latest are the likeliest.
    fn exact(&mut self, shape: Shape<'a>) -> Option<Term<'a>> {
        let fitting = self
            .context
            .entries
            .iter()
            .rev()
            .filter(|e| e.parameters.is_empty() && e.shape == shape);
        let fitting: Vec<_> = fitting.map(|entry| entry.head).collect();
        let recent = if self.choices.one_in(2) { fitting.len() } else { fitting.len().min(2) };
        self.choices.pick_any(&fitting[..recent])
    }

    /// A term that starts with the type's own constructor.
    pub fn introduce(&mut self, shape: Shape<'a>, size: usize) -> Term<'a> {
        let (arena, size) = (self.arena, size.saturating_sub(1));
        let made = match shape {
            Shape::Fun(from, to) => Some(self.lambdas(&[*from], |maker| maker.term(*to, size))),
            Shape::Delayed(body) => Some(self.build.delay(self.term(*body, size))),
            Shape::Sop(sum) => {
                let tag = self.choices.below(sum.len());
                Some(self.build.constr(shape.ty(arena), tag as u64, self.terms(sum[tag], size)))
            }
            Shape::Named(..) => self.constructed(shape, size).or_else(|| self.exact(shape)),
            Shape::Builtin(..) => {
                let constant =
                    shape.constant_type(arena).map(|ty| constants::random(arena, self.choices, ty));
                constant.map(|constant| self.build.constant(constant))
            }
        };
        made.unwrap_or_else(|| self.build.error(shape.ty(arena)))
    }

    pub fn terms(&mut self, shapes: &[Shape<'a>], size: usize) -> Vec<Term<'a>> {
        shapes.iter().map(|&shape| self.term(shape, size / shapes.len())).collect()
    }

    pub fn builtin_call(&mut self, shape: Shape<'a>, size: usize) -> Option<Term<'a>> {
        (0..24).find_map(|_| {
            let entry = self.choices.pick(&self.builtins);
            self.call(entry, shape, size)
        })
    }

    fn entry_call(&mut self, shape: Shape<'a>, size: usize) -> Option<Term<'a>> {
        (0..8).find_map(|_| {
            let entry = self.choices.pick_any(&self.context.entries)?;
            if size > 6 && entry.shape == shape { None } else { self.call(entry, shape, size) }
        })
    }

    /// Gives an entry as many arguments as it takes to have the target type.
    fn call(&mut self, entry: Entry<'a>, target: Shape<'a>, size: usize) -> Option<Term<'a>> {
        let (arena, mut result, mut arguments) = (self.arena, entry.shape, Vec::new());
        let mut solution = loop {
            let mut solution: Solution<'a> =
                entry.parameters.iter().map(|&name| (name, None)).collect();
            if result.matches(target, &mut solution) {
                break solution;
            }
            let (argument, rest) = match result {
                Shape::Fun(from, to) => (Some(*from), to),
                Shape::Delayed(body) => (None, body),
                _ => return None,
            };
            arguments.push(argument);
            result = *rest;
        };
        for (_, known) in &mut solution {
            known.get_or_insert_with(|| self.choices.pick(&[INTEGER, DATA]));
        }
        arguments
            .iter_mut()
            .flatten()
            .for_each(|shape| *shape = shape.substitute(arena, &solution));
        let is_empty = |shape: &Shape<'a>| {
            matches!(shape, Shape::Builtin(..)) && shape.constant_type(arena).is_none()
        };
        if arguments.iter().flatten().any(is_empty) {
            return None;
        }
        let types = solution.iter().filter_map(|(_, known)| Some(known.as_ref()?.ty(arena)));
        let share = size.saturating_sub(arguments.len()) / arguments.len().max(1);
        Some(arguments.iter().fold(self.build.instantiate(entry.head, types), |head, argument| {
            let Some(shape) = argument else { return self.build.force(head) };
            self.build.apply(head, [self.term(*shape, share)])
        }))
    }
}

//! Makes random `let`s: values, recursive groups and datatypes.

use super::shapes::{INTEGER, Shape, Solution};
use super::terms::Maker;
use crate::ast::groups::{Lowering, Mentions};
use crate::ast::pir::{Binding, Datatype, Node, Recursivity, Strictness, Term, TyVarDecl, VarDecl};
use crate::ast::{Builtin, Kind, Name, TypeNode};

/// A datatype in scope. Its first constructor is never recursive.
#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    datatype: &'a Datatype<'a>,
    fields: &'a [&'a [Shape<'a>]],
}

impl<'a> Declared<'a> {
    fn solution(&self, arguments: &[Shape<'a>]) -> Solution<'a> {
        self.datatype.parameters.iter().zip(arguments).map(|(p, &it)| (p.name, Some(it))).collect()
    }
}

impl<'a> Maker<'_, '_, 'a> {
    fn strictness(&mut self) -> Strictness {
        if self.choices.one_in(3) { Strictness::NonStrict } else { Strictness::Strict }
    }

    pub fn non_recursive(&mut self, shape: Shape<'a>, mut size: usize) -> Option<Term<'a>> {
        Some(self.scoped(|maker| {
            let count = maker.choices.pick(&[1, 1, 2, 2, 3]);
            let bindings = (0..count).map(|_| {
                let part = maker.part_of(&mut size);
                maker.value(shape, part)
            });
            let bindings: Vec<_> = bindings.collect();
            maker.build.bind(Recursivity::NonRec, &bindings, maker.term(shape, size))
        }))
    }

    /// A binding that a term of type `wanted` is likely to use.
    fn value(&mut self, wanted: Shape<'a>, size: usize) -> Binding<'a> {
        let (arena, strictness) = (self.arena, self.strictness());
        let shape = match self.choices.below(10) {
            0..=2 => wanted,
            3 | 4 => Shape::arrows(arena, &[self.shape(0)], wanted),
            5 => {
                let name = arena.name("a");
                let general = Shape::Named(name, &[]);
                let shape = Shape::arrows(arena, &[general, self.shape(0)], general);
                let right_side =
                    arena.pir(Node::TyAbs(name, Kind::Star, self.introduce(shape, size)));
                let ty = arena.ty(TypeNode::Forall(name, Kind::Star, shape.ty(arena)));
                let name = self.declare(arena.slice(&[name]), shape);
                return Binding::Term(strictness, VarDecl { name, ty }, right_side);
            }
            _ => self.shape(2),
        };
        let right_side = self.effectful(shape, size);
        let decl = VarDecl { name: self.declare(&[], shape), ty: shape.ty(arena) };
        Binding::Term(strictness, decl, right_side)
    }

    /// A group of functions that count down, and of plain values. Nearly all such groups finish:
    /// a value calls a function only at zero, and mentions only values that rank below it.
    pub fn recursive(&mut self, shape: Shape<'a>, size: usize) -> Option<Term<'a>> {
        let (arena, build, count) =
            (self.arena, self.build, self.choices.pick(&[1, 1, 2, 2, 3, 4]));
        let members = (0..count).map(|_| {
            let is_function = !self.choices.one_in(3);
            let result = if self.choices.one_in(3) { self.shape(1) } else { shape };
            Member { name: arena.name(if is_function { "go" } else { "val" }), is_function, result }
        });
        let members: Vec<_> = members.collect();
        let share = size.saturating_sub(12 * count) / (count + 1);
        let mut bindings = Vec::new();
        for (rank, member) in members.iter().enumerate() {
            let right_side = self.scoped(|maker| match member.is_function {
                true => maker.countdown(member.result, &members, share),
                false => {
                    let usable =
                        members.iter().enumerate().filter(|(i, m)| m.is_function || *i < rank);
                    usable.for_each(|(_, other)| maker.offer_member(other, build.integer(0)));
                    maker.effectful(member.result, share)
                }
            });
            let decl = VarDecl { name: member.name, ty: member.shape(self).ty(arena) };
            let position = self.choices.below(bindings.len() + 1);
            bindings.insert(position, Binding::Term(self.strictness(), decl, right_side));
        }
        let body = self.scoped(|maker| {
            for member in &members {
                maker.offer(build.var(member.name), &[], member.shape(maker));
                let start = build.integer(maker.choices.pick(&[2, 0, 1, 3]));
                maker.offer_member(member, start);
            }
            maker.term(shape, share)
        });
        // A right compiler may lower a disputed group in either way, so it is written in its parts.
        let mut mentions = Mentions::default();
        if !mentions.is_disputed(&bindings) {
            return Some(build.bind(Recursivity::Rec, &bindings, body));
        }
        Some(mentions.parts(&bindings, Lowering::InOrder).iter().rfold(body, |body, part| {
            let group: Vec<_> = part.members.iter().map(|&at| bindings[at]).collect();
            build.bind(
                if part.cyclic { Recursivity::Rec } else { Recursivity::NonRec },
                &group,
                body,
            )
        }))
    }

    fn offer_member(&mut self, member: &Member<'a>, counter: Term<'a>) {
        let arguments = member.is_function.then_some(counter);
        self.offer(self.build.apply(self.build.var(member.name), arguments), &[], member.result);
    }

    /// `\n. if n <= 0 then base else step`, where `step` may call the group at `(n - 1) mod 4`.
    fn countdown(&mut self, result: Shape<'a>, members: &[Member<'a>], size: usize) -> Term<'a> {
        let (arena, build) = (self.arena, self.build);
        let function = build.lam("count", INTEGER.ty(arena), |n| {
            self.scoped(|maker| {
                maker.offer(n, &[], INTEGER);
                let base = maker.term(result, size / 3);
                let less = build.call(Builtin::SubtractInteger, [n, build.integer(1)]);
                let next = build.call(Builtin::ModInteger, [less, build.integer(4)]);
                let next = if maker.choices.one_in(24) { n } else { next };
                members.iter().for_each(|member| maker.offer_member(member, next));
                let done = build.call(Builtin::LessThanEqualsInteger, [n, build.integer(0)]);
                build.if_then_else(result.ty(arena), done, base, maker.term(result, size))
            })
        });
        let form = self.choices.below(16);
        if form % 4 < 3 {
            return function;
        }
        let traced = self.traced(Shape::arrows(arena, &[INTEGER], result), function);
        // A mention that is evaluated runs nothing in a group of functions, and may loop in another.
        match members.iter().rfind(|member| member.is_function).filter(|_| form == 15) {
            Some(member) => {
                let taking = build.lam("again", member.shape(self).ty(arena), |_| traced);
                build.apply(taking, [build.var(member.name)])
            }
            None => traced,
        }
    }

    pub fn with_datatype(&mut self, shape: Shape<'a>, size: usize) -> Option<Term<'a>> {
        Some(self.scoped(|maker| {
            let (recursivity, binding) = maker.datatype();
            let body = maker.matching(shape, size).unwrap_or_else(|| maker.term(shape, size));
            maker.build.bind(recursivity, &[binding], body)
        }))
    }

    /// Brings a new datatype into scope.
    pub fn datatype(&mut self) -> (Recursivity, Binding<'a>) {
        let (arena, name) = (self.arena, self.arena.name("D"));
        let recursivity =
            if self.choices.one_in(2) { Recursivity::Rec } else { Recursivity::NonRec };
        let count = self.choices.pick(&[0, 0, 1, 2]);
        let parameters = arena.collect(["p", "q"][..count].iter().map(|text| arena.name(text)));
        let arguments = arena.collect(parameters.iter().map(|&name| Shape::Named(name, &[])));
        let itself = Shape::Named(name, arguments);
        let fields = arena.collect((0..self.choices.pick(&[1, 2, 2, 3])).map(|tag| {
            arena.collect((0..self.choices.below(3)).map(|_| match self.choices.below(4) {
                3 | 2 if tag > 0 && recursivity == Recursivity::Rec => itself,
                2 | 1 => self.choices.pick_any(arguments).unwrap_or(INTEGER),
                _ => self.shape(1),
            }))
        }));
        let constructors = arena.collect(fields.iter().enumerate().map(|(tag, fields)| {
            let (name, shape) =
                (arena.name(&format!("C{tag}")), Shape::arrows(arena, fields, itself));
            self.offer(self.build.var(name), parameters, shape);
            VarDecl { name, ty: shape.ty(arena) }
        }));
        let kind = (0..count).fold(Kind::Star, |kind, _| Kind::arrow(arena, Kind::Star, kind));
        let parameters =
            arena.collect(parameters.iter().map(|&name| TyVarDecl { name, kind: Kind::Star }));
        let (decl, matcher) = (TyVarDecl { name, kind }, arena.name("match"));
        let datatype = arena.alloc(Datatype { decl, parameters, matcher, constructors });
        self.context.datatypes.push(Declared { datatype, fields });
        (recursivity, Binding::Datatype(datatype))
    }

    pub fn declared_shape(&mut self, depth: usize) -> Option<(Shape<'a>, Declared<'a>)> {
        let declared = self.choices.pick_any(&self.context.datatypes)?;
        let arguments =
            self.arena.collect(declared.datatype.parameters.iter().map(|_| self.shape(depth)));
        Some((Shape::Named(declared.datatype.decl.name, arguments), declared))
    }

    /// A value of a datatype. Without room to spare it has the constructor that ends recursion.
    pub fn constructed(&mut self, shape: Shape<'a>, size: usize) -> Option<Term<'a>> {
        let Shape::Named(name, arguments) = shape else { return None };
        let declared = *self.context.datatypes.iter().find(|it| it.datatype.decl.name == name)?;
        let tag = if size == 0 { 0 } else { self.choices.below(declared.fields.len()) };
        let (arena, solution) = (self.arena, declared.solution(arguments));
        let fields: Vec<_> =
            declared.fields[tag].iter().map(|it| it.substitute(arena, &solution)).collect();
        let constructor = self.build.var(declared.datatype.constructors[tag].name);
        let constructor =
            self.build.instantiate(constructor, arguments.iter().map(|it| it.ty(arena)));
        Some(self.build.apply(constructor, self.terms(&fields, size)))
    }

    /// A match, whose branches are delayed or, less often, all run.
    pub fn matching(&mut self, shape: Shape<'a>, mut size: usize) -> Option<Term<'a>> {
        let (arena, build) = (self.arena, self.build);
        let (on @ Shape::Named(_, arguments), declared) = self.declared_shape(0)? else {
            return None;
        };
        let part = self.part_of(&mut size);
        let scrutinee =
            if self.choices.one_in(2) { self.term(on, part) } else { self.introduce(on, part + 2) };
        let delayed = !self.choices.one_in(3);
        let result = if delayed { Shape::Delayed(arena.alloc(shape)) } else { shape };
        let solution = declared.solution(arguments);
        let branches = declared
            .fields
            .iter()
            .map(|it| Shape::arrows(arena, it, result).substitute(arena, &solution));
        let branches = self.terms(&branches.collect::<Vec<_>>(), size);
        let matcher = build.instantiate(
            build.var(declared.datatype.matcher),
            arguments.iter().map(|it| it.ty(arena)),
        );
        let matched = build.apply(
            build.instantiate(build.apply(matcher, [scrutinee]), [result.ty(arena)]),
            branches,
        );
        Some(if delayed { build.force(matched) } else { matched })
    }
}

/// A member of a recursive group: a function from an integer to `result`, or a `result`.
struct Member<'a> {
    name: Name<'a>,
    is_function: bool,
    result: Shape<'a>,
}

impl<'a> Member<'a> {
    fn shape(&self, maker: &Maker<'_, '_, 'a>) -> Shape<'a> {
        Shape::arrows(maker.arena, self.is_function.then_some(INTEGER).as_slice(), self.result)
    }
}

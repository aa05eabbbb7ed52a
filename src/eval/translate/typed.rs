//! PIR and typed Plutus Core to code, by their own rules.
//!
//! Types do not steer evaluation, but they are kept as closures so that a result reads back with
//! its type variables filled in.

use super::emitter::Emitter;
use super::{Binders, Holds, MAX_NODES, Origin, Place};
use crate::ast::groups::{Declarations, Explicit, Lowering, Mentions, Survey};
use crate::ast::pir::{Binding, Datatype, Node, Recursivity, Strictness, Term};
use crate::ast::{AnyTerm, Name, descend};
use crate::eval::Value;
use crate::eval::code::{Action, Instruction, Op, Operand};
use crate::eval::cost::StepKind;
use crate::eval::heap::Heap;
use crate::eval::value::Tag;
use std::iter::repeat_n;

pub(super) struct Translator<'a> {
    heap: &'a Heap,
    mentions: Mentions,
    declarations: Declarations<'a>,
    pub out: Emitter,
    pub nodes: usize,
    pub binders: Binders<'a>,
    pub branches: Vec<AnyTerm<'a>>,
}

type Datatypes<'a> = (Recursivity, &'a [Binding<'a>]);

pub(super) fn translate<'a>(heap: &'a Heap, term: Term<'a>, out: Emitter) -> Translator<'a> {
    let mut nodes = term.subterms().take(MAX_NODES + 1).count();
    if nodes <= MAX_NODES && Survey::of(term.into()).is_too_wide() {
        nodes = usize::MAX;
    }
    let (mentions, declarations, binders, branches) = Default::default();
    let mut this = Translator { heap, mentions, declarations, out, nodes, binders, branches };
    if nodes <= MAX_NODES {
        this.term(term);
    }
    this
}

/// The tag, variable and body of a lambda or type abstraction.
fn abstraction(term: Term<'_>) -> Option<(Tag, Name<'_>, Term<'_>)> {
    match *term.node() {
        Node::Lam(name, _, body) => Some((Tag::Lambda, name, body)),
        Node::TyAbs(name, _, body) => Some((Tag::TypeAbs, name, body)),
        _ => None,
    }
}

impl<'a> Translator<'a> {
    fn term(&mut self, term: Term<'a>) {
        let outer = self.declarations.depth();
        descend(|| self.node(term));
        self.declarations.close(outer);
    }

    fn mark(&mut self, at: u32, origin: Origin<'a>) {
        self.binders.mark(at, self.out.depth, origin);
    }

    fn node(&mut self, term: Term<'a>) {
        let origin = Origin::Term(term.into());
        match *term.node() {
            Node::Var(name) => {
                self.out.step(StepKind::Var);
                let Some(binder) = self.binders.get(name) else {
                    let at = self.out.emit(Op::FREE_VARIABLE, 0, 0);
                    return self.mark(at, origin);
                };
                self.out.variable(binder.place);
                if binder.holds == Holds::Delay {
                    self.out.act(Action::Force, 0);
                }
            }
            Node::Lam(..) | Node::TyAbs(..) => self.closure(term),
            Node::Apply(function, argument) => self.apply(function, argument),
            Node::TyInst(inner, ty) => {
                self.out.step(StepKind::Force);
                self.term(inner);
                self.with_type(Op::INSTANTIATE, Origin::Type(ty));
            }
            Node::Wrap(_, _, inner) | Node::Unwrap(inner) => self.term(inner),
            Node::Constant(constant) => {
                self.out.step(StepKind::Const);
                self.out.constant(Value::from_constant(self.heap, constant));
            }
            Node::Builtin(builtin) => {
                self.out.step(StepKind::Builtin);
                self.out.constant(Value::builtin(builtin));
            }
            Node::Error(_) => {
                let at = self.out.emit(Op::ERROR, 0, 0);
                self.mark(at, origin);
            }
            Node::Constr(ty, tag, fields) => {
                self.out.step(StepKind::Constr);
                for &field in fields {
                    self.term(field);
                    self.out.act(Action::Push, 0);
                }
                let at = self.out.constr(tag, fields.len() as u32, true);
                self.mark(at, Origin::Type(ty));
            }
            Node::Case(_, scrutinee, branches) => self.case(scrutinee, branches),
            Node::Let(recursivity, bindings, body) => {
                let scope = self.binders.scope();
                match recursivity {
                    Recursivity::NonRec => bindings.iter().for_each(|one| {
                        self.binding(one);
                        self.declarations.binding(one);
                    }),
                    Recursivity::Rec => self.group(bindings),
                }
                self.term(body);
                self.binders.close(scope);
            }
        }
    }

    /// Writes an instruction that is followed by the header of a type.
    fn with_type(&mut self, op: Op, origin: Origin<'a>) {
        let at = self.out.emit_with(Instruction::new(op, 0, 0), Instruction::new(Op::TYPE, 0, 0));
        self.mark(at + 1, origin);
    }

    fn body(&mut self, body: Term<'a>) {
        if self.out.mode.observed {
            self.out.emit(Op::ENTER, self.branches.len() as u32, 0);
            self.branches.push(body.into());
        }
        self.term(body);
    }

    fn closure(&mut self, mut term: Term<'a>) {
        let Some((tag, ..)) = abstraction(term) else { return };
        self.out.step(if tag == Tag::Lambda { StepKind::Lam } else { StepKind::Delay });
        let (scope, outer) = (self.binders.scope(), self.out.begin_closure(tag, 0));
        while let Some((tag, name, body)) = abstraction(term) {
            let holds = if tag == Tag::Lambda { Holds::Value } else { Holds::Type };
            self.mark(self.out.len(), Origin::Term(term.into()));
            self.binders.bind(name, self.out.parameter(), holds);
            if holds == Holds::Value {
                self.declarations.parameter(name);
            }
            term = body;
            match abstraction(body) {
                Some((tag, ..)) if !self.out.mode.itemised => self.out.yields(tag),
                _ => break,
            }
        }
        self.body(term);
        self.out.end_closure(outer);
        self.binders.close(scope);
    }

    fn apply(&mut self, function: Term<'a>, argument: Term<'a>) {
        self.out.step(StepKind::Apply);
        if let Node::Lam(name, _, body) = *function.node() {
            self.out.step(StepKind::Lam);
            let (scope, place) = (self.binders.scope(), self.out.slot());
            self.term(argument);
            self.store(name, place, Holds::Value);
            self.declarations.parameter(name);
            self.body(body);
            return self.binders.close(scope);
        }
        self.term(function);
        let only_loads = match *argument.node() {
            Node::Var(name) => self
                .binders
                .get(name)
                .is_some_and(|it| it.holds == Holds::Value && self.out.is_near(it.place)),
            Node::Lam(..) | Node::Constant(_) | Node::Builtin(_) => true,
            _ => false,
        };
        if !only_loads {
            self.out.act(Action::Push, 0);
        }
        self.term(argument);
        if only_loads { self.out.act(Action::Apply, 0) } else { self.out.apply_pushed() }
    }

    fn case(&mut self, scrutinee: Term<'a>, branches: &[Term<'a>]) {
        self.out.step(StepKind::Case);
        self.term(scrutinee);
        self.out.emit(Op::CASE, 0, 0);
        let mut headers = Vec::new();
        for &branch in branches {
            let (outer, header) = self.out.begin_branch();
            headers.push(header);
            self.body(branch);
            self.out.end_closure(outer);
        }
        self.out.end_case(&headers);
    }

    /// Gives a name to the value just computed.
    fn store(&mut self, name: Name<'a>, place: Place, holds: Holds) {
        self.out.act(Action::Bind, place.slot);
        self.binders.bind(name, place, holds);
    }

    /// Loads a delay that runs `right_side`.
    fn suspend(&mut self, right_side: Term<'a>, origin: Origin<'a>) {
        self.out.step(StepKind::Delay);
        let outer = self.out.begin_closure(Tag::Delay, 0);
        self.mark(self.out.len(), origin);
        self.out.delay();
        self.body(right_side);
        self.out.end_closure(outer);
    }

    fn binding(&mut self, binding: &'a Binding<'a>) {
        match *binding {
            Binding::Term(strictness, decl, right_side) => {
                let place = self.out.slot();
                if strictness == Strictness::NonStrict {
                    self.suspend(right_side, Origin::Term(right_side.into()));
                    self.store(decl.name, place, Holds::Delay);
                } else {
                    self.out.step(StepKind::Apply);
                    self.term(right_side);
                    self.store(decl.name, place, Holds::Value);
                }
            }
            Binding::Type(decl, ty) => self.bind_type(decl.name, Origin::Type(ty)),
            Binding::Datatype(_) => {
                self.datatypes((Recursivity::NonRec, std::slice::from_ref(binding)));
            }
        }
    }

    fn bind_type(&mut self, name: Name<'a>, origin: Origin<'a>) {
        let place = self.out.slot();
        self.with_type(Op::of(Action::Load, Operand::Delay), origin);
        self.store(name, place, Holds::Type);
    }

    fn group(&mut self, group: &'a [Binding<'a>]) {
        group.iter().for_each(|binding| self.declarations.binding(binding));
        let is_datatype = |binding: &Binding<'_>| matches!(binding, Binding::Datatype(_));
        let datatypes: Vec<_> = group.iter().copied().filter(is_datatype).collect();
        self.datatypes((Recursivity::Rec, self.heap.slice(&datatypes)));
        // A type binding here is ill typed, but it does not stop evaluation.
        for binding in group.iter().filter(|binding| matches!(binding, Binding::Type(..))) {
            self.binding(binding);
        }
        for part in self.mentions.parts(group, Lowering::InOrder) {
            let positions = &part.members;
            if !part.cyclic {
                self.binding(&group[positions[0]]);
                continue;
            }
            match Explicit::of(self.heap.arena(), &self.declarations.members(group, positions)) {
                Some(Explicit { group, entry }) => {
                    self.cycle(group);
                    entry.iter().for_each(|binding| self.binding(binding));
                }
                None => self.cycle(self.heap.fill(positions.len(), |at| group[positions[at]])),
            }
        }
    }

    /// Thunks and lambdas see one another by name. Then the strict ones run, and the body sees their values.
    fn cycle(&mut self, cycle: &'a [Binding<'a>]) {
        let mut members = Vec::new();
        for binding in cycle {
            let Binding::Term(strictness, decl, right_side) = *binding else { continue };
            let place = self.out.slot();
            self.binders.bind(decl.name, place, Holds::Delay);
            members.push((strictness, decl.name, right_side, place));
        }
        for (position, &(_, _, right_side, place)) in members.iter().enumerate() {
            self.suspend(right_side, Origin::Member(cycle, position));
            self.out.act(Action::Bind, place.slot);
        }
        for (strictness, name, _, delay) in members {
            if strictness == Strictness::Strict {
                let place = self.out.slot();
                self.out.step(StepKind::Force);
                self.out.variable(delay);
                self.out.act(Action::Force, 0);
                self.store(name, place, Holds::Value);
            }
        }
    }

    fn datatypes(&mut self, group: Datatypes<'a>) {
        for binding in group.1 {
            let Binding::Datatype(datatype) = binding else { continue };
            let name = datatype.decl.name;
            self.bind_type(name, Origin::Declared { name, group, applied: 0 });
            for tag in 0..datatype.constructors.len() {
                self.constructor(datatype, tag, group);
            }
            self.matcher(datatype, group);
        }
    }

    fn constructor(&mut self, datatype: &Datatype<'a>, tag: usize, group: Datatypes<'a>) {
        let (name, types) = (datatype.constructors[tag].name, datatype.parameters.len());
        let fields = datatype.constructors[tag].ty.uncurry().0.len();
        let parameters = repeat_n(Tag::TypeAbs, types).chain(repeat_n(Tag::Lambda, fields));
        self.primitive(name, group, parameters, |this, places| {
            for &field in &places[types..] {
                this.out.variable(field);
                this.out.act(Action::Push, 0);
            }
            let at = this.out.constr(tag as u64, fields as u32, true);
            this.mark(at, Origin::Declared { name, group, applied: places.len() as u32 });
        });
    }

    fn matcher(&mut self, datatype: &Datatype<'a>, group: Datatypes<'a>) {
        let (types, branches) = (datatype.parameters.len(), datatype.constructors.len());
        let parameters = repeat_n(Tag::TypeAbs, types)
            .chain([Tag::Lambda, Tag::TypeAbs])
            .chain(repeat_n(Tag::Lambda, branches));
        self.primitive(datatype.matcher, group, parameters, |this, places| {
            this.out.step(StepKind::Case);
            this.out.variable(places[types]);
            this.out.emit(Op::MATCH, branches as u32, places[types].slot + 2);
        });
    }

    /// Binds `name` to a curried function of these parameters, whose body `write` writes.
    fn primitive(
        &mut self,
        name: Name<'a>,
        group: Datatypes<'a>,
        parameters: impl Iterator<Item = Tag>,
        write: impl FnOnce(&mut Self, &[Place]),
    ) {
        let place = self.out.slot();
        self.out.step(StepKind::Lam);
        let (mut outer, mut places) = (None, Vec::new());
        for (tag, applied) in parameters.zip(0..) {
            match outer {
                None => outer = Some(self.out.begin_closure(tag, 0)),
                Some(_) => self.out.yields(tag),
            }
            self.mark(self.out.len(), Origin::Declared { name, group, applied });
            places.push(self.out.parameter());
        }
        write(self, &places);
        if let Some(outer) = outer {
            self.out.end_closure(outer);
        }
        self.store(name, place, Holds::Value);
    }
}

//! What a recursive group means: what the Plutus compiler's `fix` and `fixN` make of it.

use super::{Eraser, Layer, Variable};
use crate::ast::groups::{Member, Role};
use crate::ast::pir::{self, Binding, Strictness};
use crate::kernel::expr::{Expr, Form};

impl<'k> Eraser<'k, '_> {
    pub(super) fn group(&mut self, origin: pir::Term<'k>, group: &'k [Binding<'k>]) {
        group.iter().for_each(|binding| self.declarations.binding(binding));
        // Constructors and matchers are closed, so they can come first.
        for binding in group.iter().filter(|binding| binding.right_side().is_none()) {
            self.binding(origin, binding);
        }
        for part in self.mentions.parts(group, self.lowering) {
            if !part.cyclic {
                self.binding(origin, &group[part.members[0]]);
                continue;
            }
            let members = self.declarations.members(group, &part.members);
            if members.iter().any(|member| member.role == Role::Computed) {
                self.computed_cycle(origin, &members);
            } else {
                self.cycle(origin, &members);
            }
        }
    }

    /// Inside a cycle of thunks and lambdas every member is used by name, which for an abstraction
    /// is the same as by value. Each other strict member then runs once, for the body.
    fn cycle(&mut self, origin: pir::Term<'k>, members: &[Member<'k>]) {
        let by_name = |member: &Member| {
            !matches!(member.right_side.node(), pir::Node::Lam(..) | pir::Node::TyAbs(..))
        };
        members.iter().for_each(|member| self.bind(member.decl.name, by_name(member)));
        let bump = self.bump;
        let codes =
            members.iter().map(|member| self.right_side(member.right_side, by_name(member)));
        let codes = bump.alloc_slice_fill_iter(codes);
        self.layers.push((origin, Layer::Rec(codes)));
        for member in members.iter().filter(|it| it.strictness == Strictness::Strict && by_name(it))
        {
            self.run_thunk(origin, member);
        }
    }

    fn run_thunk(&mut self, origin: pir::Term<'k>, member: &Member<'k>) {
        let Member { decl, right_side, .. } = *member;
        let run = self.maker(right_side).node(self.variable(right_side, decl.name));
        self.layers.push((origin, Layer::Let(run)));
        self.bind(decl.name, false);
    }

    /// Each right side becomes a delay that has no name. A member's own name is a function or a
    /// thunk that runs every computed function, in order, and then goes on with its own.
    fn computed_cycle(&mut self, origin: pir::Term<'k>, members: &[Member<'k>]) {
        members.iter().for_each(|member| self.bind(member.decl.name, member.role == Role::Thunk));
        let delays = self.scope.depth();
        members.iter().for_each(|member| self.bind_unnamed(member));
        let computed: Vec<_> =
            (delays..).zip(members).filter(|(_, member)| member.role == Role::Computed).collect();
        let mut codes: Vec<_> =
            (delays..).zip(members).map(|own| self.caller(own, &computed)).collect();
        codes.extend(members.iter().map(|member| self.right_side(member.right_side, true)));
        self.layers.push((origin, Layer::Rec(self.bump.alloc_slice_copy(&codes))));

        for (delay, member) in (delays..).zip(members) {
            if member.strictness == Strictness::NonStrict {
                // The compiler gives it a second thunk, and opens that one on entry.
                for &(delay, computed) in &computed {
                    let run = self.force(computed, delay, self.scope.depth());
                    self.layers.push((origin, Layer::Let(run)));
                    self.bind_unnamed(member);
                }
                let own = self.at_level(member, delay, self.scope.depth());
                self.layers.push((origin, Layer::Let(own)));
                self.bind(member.decl.name, true);
            } else if member.role == Role::Thunk {
                self.run_thunk(origin, member);
            } else if members.len() == 1 {
                // `fix` runs its one function on entry. `fixN` runs nothing until a call.
                let run = self.force(member, delay, self.scope.depth());
                self.layers.push((origin, Layer::Let(run)));
                self.bind(member.decl.name, false);
            }
        }
    }

    /// `λx. let v̄ = force d̄ in f x`, or `delay (let v̄ = force d̄ in f)`, where `d̄` are the delays
    /// of the computed functions and `f` is the member's own value. Each comes with its delay's level.
    fn caller(
        &self,
        (delay, member): (usize, &Member<'k>),
        computed: &[(usize, &Member<'k>)],
    ) -> Expr<'k> {
        let (bump, make) = (self.bump, self.maker(member.right_side));
        let is_function = member.role != Role::Thunk;
        let results = self.scope.depth() + usize::from(is_function);
        let depth = results + computed.len();
        let mut code = match computed.iter().position(|&(level, _)| level == delay) {
            Some(rank) => self.at_level(member, results + rank, depth),
            None => self.force(member, delay, depth),
        };
        if is_function {
            code = make.node(Form::Apply(bump.alloc([code, make.node(Form::Var(computed.len()))])));
        }
        for (rank, &(delay, computed)) in computed.iter().enumerate().rev() {
            let run = self.force(computed, delay, results + rank);
            code = make.node(Form::Let(bump.alloc([run, code])));
        }
        let body = bump.alloc(code);
        make.node(if is_function { Form::Lam(body) } else { Form::Delay(body) })
    }

    /// The variable with `level` binders outside its own, as seen under `depth` binders.
    fn at_level(&self, origin: &Member<'k>, level: usize, depth: usize) -> Expr<'k> {
        self.maker(origin.right_side).node(Form::Var(depth - 1 - level))
    }

    fn force(&self, origin: &Member<'k>, level: usize, depth: usize) -> Expr<'k> {
        let delay = self.bump.alloc(self.at_level(origin, level, depth));
        self.maker(origin.right_side).node(Form::Force(delay))
    }

    /// Counts a binder that no variable refers to, by giving a name the meaning that it has.
    fn bind_unnamed(&mut self, any: &Member<'k>) {
        let same: Variable = self.scope.get(any.decl.name).expect("members are bound first");
        self.scope.bind(any.decl.name, same);
    }
}

//! From PIR, PLC and UPLC to the kernel's language.
//!
//! This is what a program means to the kernel. Types have no effect on a run, so they go: a type
//! abstraction is a `delay`, and so is the right side of a non-strict binding.

use super::expr::{Branches, Expr, Form};
use super::subject::{Inputs, Subject};
use crate::ast::pir::{self, Binding, Recursivity, Strictness};
use crate::ast::{AnyTerm, DatatypeStyle, Mentions, Name, Scope, descend, uplc};
use crate::types::Typing;
use bumpalo::Bump;

/// Makes nodes that stand for one source term.
#[derive(Clone, Copy)]
pub(super) struct Maker<'k> {
    pub bump: &'k Bump,
    pub origin: AnyTerm<'k>,
    pub generated: bool,
}

impl<'k> Maker<'k> {
    fn new(bump: &'k Bump, origin: impl Into<AnyTerm<'k>>) -> Self {
        Maker { bump, origin: origin.into(), generated: false }
    }

    #[inline(always)]
    pub fn node(self, form: Form<'k>) -> &'k Expr<'k> {
        let mut size = 1_u32;
        form.for_each_child(|child, _| size = size.saturating_add(child.size));
        self.bump.alloc(Expr { form, origin: self.origin, size, generated: self.generated })
    }
}

#[derive(Clone, Copy)]
struct Variable {
    level: usize,
    by_name: bool,
}

/// What a `let` becomes, outermost first.
enum Layer<'k> {
    Let(&'k Expr<'k>),
    Rec(&'k [&'k Expr<'k>]),
}

struct Eraser<'k, 't> {
    bump: &'k Bump,
    style: DatatypeStyle,
    inputs: Inputs,
    typing: Option<&'t Typing<'k>>,
    mentions: Mentions,
    scope: Scope<'k, Variable>,
}

pub(super) fn erase<'k>(
    bump: &'k Bump,
    subject: &Subject<'k>,
    style: DatatypeStyle,
) -> &'k Expr<'k> {
    let (term, typing) = (subject.program().term, subject.reliable_typing());
    let (mentions, scope) = Default::default();
    let mut eraser = Eraser { bump, style, inputs: subject.inputs(), typing, mentions, scope };
    match term {
        AnyTerm::Untyped(term) => eraser.untyped(term),
        AnyTerm::Typed(term) => {
            eraser.mentions = Mentions::of(term);
            eraser.typed(term)
        }
    }
}

impl<'k> Eraser<'k, '_> {
    fn bind(&mut self, name: Name<'k>, by_name: bool) {
        self.scope.bind(name, Variable { level: self.scope.depth(), by_name });
    }

    fn variable(&self, make: Maker<'k>, name: Name<'k>) -> Form<'k> {
        let variable = self.scope.get(name).expect("a subject is well scoped");
        let index = Form::Var(self.scope.depth() - 1 - variable.level);
        if variable.by_name { Form::Force(make.node(index)) } else { index }
    }

    /// Runs `inside`, then closes the binders that it opened.
    fn scoped<R>(&mut self, inside: impl FnOnce(&mut Self) -> R) -> R {
        let depth = self.scope.depth();
        let result = descend(|| inside(self));
        self.scope.close(depth);
        result
    }

    fn untyped(&mut self, term: uplc::Term<'k>) -> &'k Expr<'k> {
        use uplc::Node;
        let bump = self.bump;
        let make = Maker::new(bump, term);
        make.node(match *term.node() {
            Node::Var(name) => self.variable(make, name),
            Node::Lam(name, body) => Form::Lam(self.scoped(|e| {
                e.bind(name, false);
                e.untyped(body)
            })),
            Node::Apply(f, argument) => {
                let (f, argument) = descend(|| (self.untyped(f), self.untyped(argument)));
                Form::Apply(f, argument)
            }
            Node::Delay(body) => Form::Delay(descend(|| self.untyped(body))),
            Node::Force(body) => Form::Force(descend(|| self.untyped(body))),
            Node::Constant(constant) => Form::Constant(constant),
            Node::Builtin(builtin) => Form::Builtin(builtin),
            Node::Error => Form::Error,
            Node::Constr(tag, fields) => self.scoped(|e| {
                let fields = bump.alloc_slice_fill_iter(fields.iter().map(|&f| e.untyped(f)));
                Form::Constr(bump.alloc((tag, &*fields)))
            }),
            Node::Case(scrutinee, arms) => self.scoped(|e| {
                let arms = bump.alloc_slice_fill_iter(arms.iter().map(|&arm| e.untyped(arm)));
                Form::Case(e.untyped(scrutinee), bump.alloc(Branches { arms, scrutinee: None }))
            }),
        })
    }

    fn typed(&mut self, term: pir::Term<'k>) -> &'k Expr<'k> {
        use pir::Node;
        let bump = self.bump;
        let make = Maker::new(bump, term);
        self.scoped(|e| {
            let form = match *term.node() {
                Node::Var(name) => e.variable(make, name),
                Node::Lam(name, _, body) => {
                    e.bind(name, false);
                    Form::Lam(e.typed(body))
                }
                Node::Apply(f, argument) => Form::Apply(e.typed(f), e.typed(argument)),
                Node::TyAbs(_, _, body) => Form::Delay(e.typed(body)),
                Node::TyInst(body, _) => Form::Force(e.typed(body)),
                Node::Wrap(_, _, inside) | Node::Unwrap(inside) => return e.typed(inside),
                Node::Constant(constant) => Form::Constant(constant),
                Node::Builtin(builtin) => Form::Builtin(builtin),
                Node::Error(_) => Form::Error,
                Node::Constr(_, tag, fields) => {
                    let fields = bump.alloc_slice_fill_iter(fields.iter().map(|&f| e.typed(f)));
                    Form::Constr(bump.alloc((tag, &*fields)))
                }
                Node::Case(_, scrutinee, arms) => {
                    let arms = bump.alloc_slice_fill_iter(arms.iter().map(|&arm| e.typed(arm)));
                    let known = e.typing.and_then(|typing| typing.scrutinee(term));
                    Form::Case(e.typed(scrutinee), bump.alloc(Branches { arms, scrutinee: known }))
                }
                Node::Let(recursivity, bindings, body) => {
                    let layers = e.bindings(make, recursivity, bindings);
                    let wrap = |body, layer| match layer {
                        Layer::Let(right_side) => make.node(Form::Let(right_side, body)),
                        Layer::Rec(members) => make.node(Form::Rec(bump.alloc((members, body)))),
                    };
                    return layers.into_iter().rev().fold(e.typed(body), wrap);
                }
            };
            make.node(form)
        })
    }

    fn bindings(
        &mut self,
        make: Maker<'k>,
        recursivity: Recursivity,
        group: &'k [Binding<'k>],
    ) -> Vec<Layer<'k>> {
        let mut layers = Vec::new();
        if recursivity == Recursivity::NonRec {
            group.iter().for_each(|binding| self.binding(make, binding, &mut layers));
            return layers;
        }
        // Constructors and matchers are closed, so they can come first.
        for binding in group.iter().filter(|binding| binding.right_side().is_none()) {
            self.binding(make, binding, &mut layers);
        }
        for component in self.mentions.components(group) {
            let members: Vec<_> = (component.members.iter())
                .filter_map(|&member| match group[member] {
                    Binding::Term(strictness, decl, right_side) => {
                        Some((strictness, decl.name, right_side))
                    }
                    _ => None,
                })
                .collect();
            if component.cyclic {
                self.cycle(&members, &mut layers);
            } else if !members.is_empty() {
                self.binding(make, &group[component.members[0]], &mut layers);
            }
        }
        layers
    }

    fn binding(&mut self, make: Maker<'k>, binding: &Binding<'k>, layers: &mut Vec<Layer<'k>>) {
        match *binding {
            Binding::Term(strictness, decl, right_side) => {
                let by_name = strictness == Strictness::NonStrict;
                layers.push(Layer::Let(self.right_side(right_side, by_name)));
                self.bind(decl.name, by_name);
            }
            Binding::Type(..) => {}
            Binding::Datatype(datatype) => {
                layers.extend(
                    Maker { generated: true, ..make }
                        .datatype(datatype, self.style, self.inputs)
                        .into_iter()
                        .map(Layer::Let),
                );
                binding.term_names().for_each(|name| self.bind(name, false));
            }
        }
    }

    fn right_side(&mut self, term: pir::Term<'k>, by_name: bool) -> &'k Expr<'k> {
        let code = self.typed(term);
        if by_name { Maker::new(self.bump, term).node(Form::Delay(code)) } else { code }
    }

    /// Inside a cycle every member is used by name, which for an abstraction is the same as by
    /// value. Each other strict member then runs once, for the body.
    fn cycle(
        &mut self,
        members: &[(Strictness, Name<'k>, pir::Term<'k>)],
        layers: &mut Vec<Layer<'k>>,
    ) {
        let by_name =
            |term: pir::Term| !matches!(term.node(), pir::Node::Lam(..) | pir::Node::TyAbs(..));
        for &(_, name, term) in members {
            self.bind(name, by_name(term));
        }
        let bump = self.bump;
        let codes = members.iter().map(|&(_, _, term)| self.right_side(term, by_name(term)));
        layers.push(Layer::Rec(bump.alloc_slice_fill_iter(codes)));
        for &(strictness, name, term) in members {
            if strictness == Strictness::Strict && by_name(term) {
                let make = Maker::new(bump, term);
                layers.push(Layer::Let(make.node(self.variable(make, name))));
                self.bind(name, false);
            }
        }
    }
}

//! From PIR, PLC and UPLC to the kernel's language.
//!
//! This is what a program means to the kernel. Types have no effect on a run, so they go: a type
//! abstraction is a `delay`, and so is the right side of a non-strict binding.

mod groups;

use super::check::Claim;
use super::expr::{Branches, Expr, Form, Group};
use super::subject::{Inputs, Subject};
use crate::ast::groups::{Declarations, Lowering, Mentions};
use crate::ast::pir::{self, Binding, Recursivity, Strictness};
use crate::ast::{AnyTerm, DatatypeStyle, Name, Scope, descend, uplc};
use crate::types::{Scrutinee, Typing};
use bumpalo::Bump;
use std::cell::{Cell, RefCell};

/// Numbers the nodes of all the programs.
#[derive(Default)]
struct Register<'k> {
    count: Cell<u32>,
    /// The term that each stands for, if that is wanted.
    origins: Option<RefCell<Vec<AnyTerm<'k>>>>,
}

/// Makes nodes that stand for one source term.
#[derive(Clone, Copy)]
pub(super) struct Maker<'k, 't> {
    pub bump: &'k Bump,
    register: &'t Register<'k>,
    origin: AnyTerm<'k>,
    generated: bool,
}

impl<'k> Maker<'k, '_> {
    #[inline(always)]
    pub fn node(self, form: Form<'k>) -> Expr<'k> {
        let Register { count, origins } = self.register;
        if let Some(origins) = origins {
            origins.borrow_mut().push(self.origin);
        }
        Expr::new(form, count.replace(count.get().wrapping_add(1)), self.generated)
    }
}

#[derive(Clone, Copy)]
struct Variable {
    level: u32,
    by_name: bool,
}

/// What a `let` becomes, outermost first.
enum Layer<'k> {
    Let(Expr<'k>),
    Rec(&'k [Expr<'k>]),
}

struct Eraser<'k, 't> {
    bump: &'k Bump,
    register: &'t Register<'k>,
    style: DatatypeStyle,
    inputs: Inputs,
    typing: Option<&'t Typing<'k>>,
    lowering: Lowering,
    mentions: Mentions,
    declarations: Declarations<'k>,
    scope: Scope<'k, Variable>,
    /// Those of the `let`s that are being erased, each with its `let`.
    layers: Vec<(pir::Term<'k>, Layer<'k>)>,
}

/// A term of either language.
trait Erasable<'k>: Copy {
    fn erase(self, eraser: &mut Eraser<'k, '_>) -> Expr<'k>;
}

impl<'k> Erasable<'k> for uplc::Term<'k> {
    fn erase(self, eraser: &mut Eraser<'k, '_>) -> Expr<'k> {
        eraser.untyped(self)
    }
}

impl<'k> Erasable<'k> for pir::Term<'k> {
    fn erase(self, eraser: &mut Eraser<'k, '_>) -> Expr<'k> {
        eraser.typed(self)
    }
}

/// The pairs that must be related. There is a second
/// pair if either program has a recursive group whose two lowerings may differ.
pub(super) fn erase<'k>(
    bump: &'k Bump,
    claim: &Claim<'_, 'k>,
    style: DatatypeStyle,
) -> Vec<[&'k Expr<'k>; 2]> {
    pairs(bump, &Register::default(), claim.subjects, style, !claim.only_proved)
}

fn pairs<'k>(
    bump: &'k Bump,
    register: &Register<'k>,
    subjects: [&Subject<'k>; 2],
    style: DatatypeStyle,
    keeps_types: bool,
) -> Vec<[&'k Expr<'k>; 2]> {
    let [before, after] = subjects.map(|subject| {
        let lowered =
            |lowering| &*bump.alloc(program(bump, register, subject, style, lowering, keeps_types));
        let split = lowered(Lowering::Split);
        [split, if subject.is_disputed() { lowered(Lowering::Whole) } else { split }]
    });
    let count = 1 + usize::from(subjects.iter().any(|subject| subject.is_disputed()));
    before.into_iter().zip(after).map(<[_; 2]>::from).take(count).collect()
}

/// The term that each node stands for, by [`Expr::number`]. Only messages need it.
pub(crate) fn origins<'k>(
    bump: &'k Bump,
    subjects: [&Subject<'k>; 2],
    style: DatatypeStyle,
) -> Vec<AnyTerm<'k>> {
    let register = Register { origins: Some(RefCell::default()), ..Register::default() };
    pairs(bump, &register, subjects, style, false);
    register.origins.unwrap_or_default().into_inner()
}

fn program<'k>(
    bump: &'k Bump,
    register: &Register<'k>,
    subject: &Subject<'k>,
    style: DatatypeStyle,
    lowering: Lowering,
    keeps_types: bool,
) -> Expr<'k> {
    let (inputs, typing) = match keeps_types {
        true => (subject.inputs(), subject.reliable_typing()),
        false => (Inputs::Unknown, None),
    };
    let (mentions, declarations, scope, layers) = Default::default();
    let mut eraser = Eraser {
        bump,
        register,
        style,
        inputs,
        typing,
        lowering,
        mentions,
        declarations,
        scope,
        layers,
    };
    match subject.program().term {
        AnyTerm::Untyped(term) => eraser.untyped(term),
        AnyTerm::Typed(term) => eraser.typed(term),
    }
}

impl<'k, 't> Eraser<'k, 't> {
    fn maker(&self, origin: impl Into<AnyTerm<'k>>) -> Maker<'k, 't> {
        Maker { bump: self.bump, register: self.register, origin: origin.into(), generated: false }
    }

    fn bind(&mut self, name: Name<'k>, by_name: bool) {
        let level = self.scope.depth().try_into().expect("so many binders would not fit in memory");
        self.scope.bind(name, Variable { level, by_name });
    }

    #[inline(always)]
    fn variable(&self, origin: impl Into<AnyTerm<'k>>, name: Name<'k>) -> Form<'k> {
        let variable = self.scope.get(name).expect("a subject is well scoped");
        let index = Form::Var(self.scope.depth() - 1 - variable.level as usize);
        if variable.by_name {
            Form::Force(self.bump.alloc(self.maker(origin).node(index)))
        } else {
            index
        }
    }

    fn under(&mut self, name: Name<'k>, body: impl Erasable<'k>) -> &'k Expr<'k> {
        let outer = (self.scope.depth(), self.declarations.depth());
        self.bind(name, false);
        self.declarations.parameter(name);
        let body = self.part(body);
        self.scope.close(outer.0);
        self.declarations.close(outer.1);
        body
    }

    fn part(&mut self, term: impl Erasable<'k>) -> &'k Expr<'k> {
        let bump = self.bump;
        descend(|| bump.alloc_with(|| term.erase(self)))
    }

    fn both<T: Erasable<'k>>(&mut self, function: T, argument: T) -> &'k [Expr<'k>; 2] {
        let bump = self.bump;
        descend(|| bump.alloc_with(|| [function.erase(self), argument.erase(self)]))
    }

    // The rarer forms stay out of line, to keep the frames of a deep recursion small.
    #[inline(never)]
    fn parts(&mut self, terms: &[impl Erasable<'k>]) -> &'k [Expr<'k>] {
        descend(|| self.bump.alloc_slice_fill_iter(terms.iter().map(|term| term.erase(self))))
    }

    #[inline(never)]
    fn case<T: Erasable<'k>>(
        &mut self,
        of: T,
        arms: &[T],
        known: Option<Scrutinee<'k>>,
    ) -> Form<'k> {
        let branches = Branches { arms: self.parts(arms), scrutinee: known };
        Form::Case(descend(|| self.bump.alloc((of.erase(self), branches))))
    }

    fn untyped(&mut self, term: uplc::Term<'k>) -> Expr<'k> {
        use uplc::Node;
        // Each arm makes its own node, so that the form stays in registers.
        let make = self.maker(term);
        match *term.node() {
            Node::Var(name) => make.node(self.variable(term, name)),
            Node::Lam(name, body) => make.node(Form::Lam(self.under(name, body))),
            Node::Apply(function, argument) => {
                make.node(Form::Apply(self.both(function, argument)))
            }
            Node::Delay(body) => make.node(Form::Delay(self.part(body))),
            Node::Force(body) => make.node(Form::Force(self.part(body))),
            Node::Constant(constant) => make.node(Form::Constant(constant)),
            Node::Builtin(builtin) => make.node(Form::Builtin(builtin)),
            Node::Error => make.node(Form::Error),
            Node::Constr(tag, fields) => {
                make.node(Form::Constr(self.bump.alloc((tag, self.parts(fields)))))
            }
            Node::Case(scrutinee, arms) => make.node(self.case(scrutinee, arms, None)),
        }
    }

    fn typed(&mut self, term: pir::Term<'k>) -> Expr<'k> {
        use pir::Node;
        let form = match *term.node() {
            Node::Var(name) => self.variable(term, name),
            Node::Lam(name, _, body) => Form::Lam(self.under(name, body)),
            Node::Apply(function, argument) => Form::Apply(self.both(function, argument)),
            Node::TyAbs(_, _, body) => Form::Delay(self.part(body)),
            Node::TyInst(body, _) => Form::Force(self.part(body)),
            Node::Wrap(_, _, inside) | Node::Unwrap(inside) => {
                return descend(|| self.typed(inside));
            }
            Node::Constant(constant) => Form::Constant(constant),
            Node::Builtin(builtin) => Form::Builtin(builtin),
            Node::Error(_) => Form::Error,
            Node::Constr(_, tag, fields) => {
                Form::Constr(self.bump.alloc((tag, self.parts(fields))))
            }
            Node::Case(_, scrutinee, arms) => {
                self.case(scrutinee, arms, self.typing.and_then(|typing| typing.scrutinee(term)))
            }
            Node::Let(..) => return descend(|| self.lets(term)),
        };
        self.maker(term).node(form)
    }

    /// A run of `let`s, each the body of the last.
    #[inline(never)]
    fn lets(&mut self, mut term: pir::Term<'k>) -> Expr<'k> {
        let outer = (self.scope.depth(), self.layers.len(), self.declarations.depth());
        while let pir::Node::Let(recursivity, group, body) = *term.node() {
            self.bindings(term, recursivity, group);
            term = body;
        }
        let mut code = self.typed(term);
        self.scope.close(outer.0);
        self.declarations.close(outer.2);
        while self.layers.len() > outer.1
            && let Some((origin, layer)) = self.layers.pop()
        {
            code = self.maker(origin).node(match layer {
                Layer::Let(value) => Form::Let(self.bump.alloc([value, code])),
                Layer::Rec(members) => Form::Rec(self.bump.alloc(Group { members, body: code })),
            });
        }
        code
    }

    fn bindings(
        &mut self,
        origin: pir::Term<'k>,
        recursivity: Recursivity,
        group: &'k [Binding<'k>],
    ) {
        if recursivity == Recursivity::Rec {
            return self.group(origin, group);
        }
        for binding in group {
            self.binding(origin, binding);
            self.declarations.binding(binding);
        }
    }

    fn binding(&mut self, origin: pir::Term<'k>, binding: &Binding<'k>) {
        match *binding {
            Binding::Term(strictness, decl, right_side) => {
                let by_name = strictness == Strictness::NonStrict;
                let value = self.right_side(right_side, by_name);
                self.layers.push((origin, Layer::Let(value)));
                self.bind(decl.name, by_name);
            }
            Binding::Type(..) => {}
            Binding::Datatype(datatype) => {
                let make = Maker { generated: true, ..self.maker(origin) };
                let codes = make.datatype(datatype, self.style, self.inputs);
                self.layers.extend(codes.into_iter().map(|code| (origin, Layer::Let(code))));
                binding.term_names().for_each(|name| self.bind(name, false));
            }
        }
    }

    fn right_side(&mut self, term: pir::Term<'k>, by_name: bool) -> Expr<'k> {
        let code = self.typed(term);
        if by_name { self.maker(term).node(Form::Delay(self.bump.alloc(code))) } else { code }
    }
}

//! What the Plutus compiler does with each member of a cycle.

use crate::ast::pir::{Binding, Node, Recursivity, Strictness, Term, VarDecl};
use crate::ast::{Name, Scope, TypeNode, descend};

/// How the members of a cycle see one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is put under a thunk, so each mention of it runs its right side.
    Thunk,
    /// A lambda, which the fixed-point combinator takes as it is.
    Lambda,
    /// Any other function that the combinator takes. A mention of it runs nothing, and each call
    /// into the cycle runs its right side.
    Computed,
}

/// A term binding of a cycle.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub strictness: Strictness,
    pub decl: VarDecl<'a>,
    pub right_side: Term<'a>,
    pub role: Role,
}

/// The combinators take a strict binding whose type is written as a function. No alias is expanded.
pub(super) fn is_function(binding: &Binding<'_>) -> bool {
    matches!(binding, Binding::Term(Strictness::Strict, decl, _)
        if matches!(decl.ty.node(), TypeNode::Fun(..)))
}

/// Whether some cycle could give it [`Role::Computed`].
pub(super) fn may_be_computed(binding: &Binding<'_>) -> bool {
    is_function(binding)
        && binding.right_side().is_some_and(|it| !matches!(it.node(), Node::Lam(..)))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Variable {
    Strict,
    NonStrict,
    Constructor,
}

/// How the variables in scope were declared. Any that it does not hold is strict.
#[derive(Default)]
pub(crate) struct Declarations<'a>(Scope<'a, Variable>);

impl<'a> Declarations<'a> {
    /// Those of a whole term, in which no name is bound twice.
    pub fn of(term: Term<'a>) -> Self {
        let mut all = Declarations::default();
        for term in term.subterms() {
            if let Node::Let(_, bindings, _) = *term.node() {
                bindings.iter().for_each(|binding| all.binding(binding));
            }
        }
        all
    }

    pub fn depth(&self) -> usize {
        self.0.depth()
    }

    pub fn close(&mut self, depth: usize) {
        self.0.close(depth);
    }

    /// Declares a strict variable.
    #[inline]
    pub fn parameter(&mut self, name: Name<'a>) {
        if self.depth() > 0 && self.0.get(name).is_some() {
            self.0.bind(name, Variable::Strict);
        }
    }

    pub fn binding(&mut self, binding: &Binding<'a>) {
        match *binding {
            Binding::Term(Strictness::Strict, decl, _) => self.parameter(decl.name),
            Binding::Term(_, decl, _) => self.0.bind(decl.name, Variable::NonStrict),
            Binding::Type(..) => {}
            Binding::Datatype(datatype) => {
                for constructor in datatype.constructors {
                    self.0.bind(constructor.name, Variable::Constructor);
                }
                self.parameter(datatype.matcher);
            }
        }
    }

    /// The members of a cycle, given by their positions in a group that has been declared.
    ///
    /// If the combinators cannot take one of them, it gets a thunk, and so does every other that
    /// does not look pure.
    pub fn members(&mut self, group: &[Binding<'a>], cycle: &[usize]) -> Vec<Member<'a>> {
        let bindings = cycle.iter().map(|&position| &group[position]);
        let only_functions = bindings.clone().all(is_function);
        let members = bindings.filter_map(|binding| {
            let Binding::Term(strictness, decl, right_side) = *binding else { return None };
            let role = if !may_be_computed(binding) {
                if is_function(binding) { Role::Lambda } else { Role::Thunk }
            } else if only_functions || self.looks_pure(right_side, 0) {
                Role::Computed
            } else {
                Role::Thunk
            };
            Some(Member { strictness, decl, right_side, role })
        });
        members.collect()
    }

    /// The compiler's guess that a term has no effect when given this many types and terms.
    ///
    /// The guess can be wrong, and then decides what a program does: a strict variable counts as
    /// pure even if it is about to get a thunk, and only the first term binding of a `let` is read.
    fn looks_pure(&mut self, term: Term<'a>, arguments: usize) -> bool {
        descend(|| match *term.node() {
            Node::Apply(function, argument) => {
                self.looks_pure(function, arguments + 1) && self.looks_pure(argument, 0)
            }
            Node::TyInst(function, _) => self.looks_pure(function, arguments + 1),
            Node::Builtin(builtin) => arguments < builtin.forces() + builtin.arity(),
            Node::Var(name) if self.0.get(name) == Some(Variable::Constructor) => true,
            _ if arguments > 0 => false,
            Node::Var(name) => self.0.get(name) != Some(Variable::NonStrict),
            Node::Lam(..) | Node::TyAbs(..) | Node::Constant(_) => true,
            Node::Wrap(_, _, inner) | Node::Unwrap(inner) => self.looks_pure(inner, 0),
            Node::Constr(_, _, fields) => fields.iter().all(|&field| self.looks_pure(field, 0)),
            Node::Let(Recursivity::NonRec, bindings, body) => self.let_looks_pure(bindings, body),
            Node::Let(Recursivity::Rec, ..) | Node::Case(..) | Node::Error(_) => false,
        })
    }

    fn let_looks_pure(&mut self, bindings: &[Binding<'a>], body: Term<'a>) -> bool {
        let (outer, mut first) = (self.depth(), None);
        for binding in bindings {
            if let (None, &Binding::Term(strictness, _, right_side)) = (first, binding) {
                first = Some(strictness == Strictness::NonStrict || self.looks_pure(right_side, 0));
            }
            self.binding(binding);
        }
        let is_pure = first != Some(false) && self.looks_pure(body, 0);
        self.close(outer);
        is_pure
    }
}

//! Terms of PIR. Those without `let` are the terms of typed Plutus Core.

use super::{Arena, Builtin, Constant, Kind, Name, Span, Type, descend};
use std::fmt;

/// A typed term in an arena.
#[derive(Clone, Copy)]
pub struct Term<'a>(&'a (Node<'a>, Span));

/// The outermost form of a [`Term`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Node<'a> {
    /// A variable.
    Var(Name<'a>),
    /// A function, with the type of its parameter.
    Lam(Name<'a>, Type<'a>, Term<'a>),
    /// A function applied to an argument.
    Apply(Term<'a>, Term<'a>),
    /// A type abstraction. It is a value: the body runs at each instantiation.
    TyAbs(Name<'a>, Kind<'a>, Term<'a>),
    /// The instantiation of a type abstraction.
    TyInst(Term<'a>, Type<'a>),
    /// A pattern functor, an index, and the term to wrap in their fixed point.
    Wrap(Type<'a>, Type<'a>, Term<'a>),
    /// Unfolds a fixed point once.
    Unwrap(Term<'a>),
    /// A constant.
    Constant(&'a Constant<'a>),
    /// A built-in function.
    Builtin(Builtin),
    /// Failure, at any type.
    Error(Type<'a>),
    /// A sum-of-products type, a tag and fields.
    Constr(Type<'a>, u64, &'a [Term<'a>]),
    /// The result type, a scrutinee and branches.
    Case(Type<'a>, Term<'a>, &'a [Term<'a>]),
    /// One or more bindings, and a body.
    Let(Recursivity, &'a [Binding<'a>], Term<'a>),
}

/// What the right sides of a `let` can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Recursivity {
    /// Each sees the bindings before it.
    NonRec,
    /// Each sees the whole group.
    Rec,
}

/// When the right side of a term binding runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Strictness {
    /// Once, at the binding.
    Strict,
    /// At every use.
    NonStrict,
}

/// A term variable and its type.
#[derive(Clone, Copy, Debug)]
pub struct VarDecl<'a> {
    /// The variable.
    pub name: Name<'a>,
    /// Its type.
    pub ty: Type<'a>,
}

/// A type variable and its kind.
#[derive(Clone, Copy, Debug)]
pub struct TyVarDecl<'a> {
    /// The variable.
    pub name: Name<'a>,
    /// Its kind.
    pub kind: Kind<'a>,
}

/// One binding of a `let`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Binding<'a> {
    /// A term variable and its right side.
    Term(Strictness, VarDecl<'a>, Term<'a>),
    /// A type variable and its right side.
    Type(TyVarDecl<'a>, Type<'a>),
    /// A datatype with its constructors and matcher.
    Datatype(&'a Datatype<'a>),
}

/// A datatype declaration. Its name and parameters are in scope in the constructors' types,
/// though only a recursive one may use its name in their fields.
#[derive(Clone, Copy, Debug)]
pub struct Datatype<'a> {
    /// The type constructor.
    pub decl: TyVarDecl<'a>,
    /// The type parameters.
    pub parameters: &'a [TyVarDecl<'a>],
    /// The function that matches on a value.
    pub matcher: Name<'a>,
    /// The constructors; each type is a chain of arrows from the fields to the datatype.
    pub constructors: &'a [VarDecl<'a>],
}

impl<'a> Binding<'a> {
    /// The right side of a term binding.
    pub fn right_side(&self) -> Option<Term<'a>> {
        match *self {
            Binding::Term(_, _, right_side) => Some(right_side),
            _ => None,
        }
    }

    /// The term variables that it binds; for a datatype, the constructors and then the matcher.
    pub fn term_names(&self) -> impl Iterator<Item = Name<'a>> + use<'a> {
        let (constructors, last) = match *self {
            Binding::Term(_, decl, _) => (&[][..], Some(decl.name)),
            Binding::Type(..) => (&[][..], None),
            Binding::Datatype(datatype) => (datatype.constructors, Some(datatype.matcher)),
        };
        constructors.iter().map(|constructor| constructor.name).chain(last)
    }

    /// The type variable that it binds.
    pub fn type_decl(&self) -> Option<TyVarDecl<'a>> {
        match *self {
            Binding::Term(..) => None,
            Binding::Type(decl, _) => Some(decl),
            Binding::Datatype(datatype) => Some(datatype.decl),
        }
    }
}

impl Arena {
    /// A typed term with no place in a file.
    pub fn pir<'a>(&'a self, node: Node<'a>) -> Term<'a> {
        self.pir_at(node, Span::default())
    }

    /// A typed term that was read at `span`.
    pub fn pir_at<'a>(&'a self, node: Node<'a>, span: Span) -> Term<'a> {
        Term(self.alloc((node, span)))
    }
}

impl<'a> Term<'a> {
    /// The outermost form.
    pub fn node(self) -> &'a Node<'a> {
        &self.0.0
    }

    /// Where the term was read.
    pub fn span(self) -> Span {
        self.0.1
    }

    /// Visits the immediate subterms, left to right, the right sides of bindings included.
    pub fn for_each_child(self, mut visit: impl FnMut(Self)) {
        match *self.node() {
            Node::Var(_) | Node::Constant(_) | Node::Builtin(_) | Node::Error(_) => {}
            Node::Lam(_, _, child)
            | Node::TyAbs(_, _, child)
            | Node::TyInst(child, _)
            | Node::Wrap(_, _, child)
            | Node::Unwrap(child) => visit(child),
            Node::Apply(function, argument) => {
                visit(function);
                visit(argument);
            }
            Node::Constr(_, _, fields) => fields.iter().copied().for_each(visit),
            Node::Case(_, scrutinee, branches) => {
                visit(scrutinee);
                branches.iter().copied().for_each(visit);
            }
            Node::Let(_, bindings, body) => {
                bindings.iter().filter_map(Binding::right_side).for_each(&mut visit);
                visit(body);
            }
        }
    }

    /// The same node over new immediate subterms, which are made left to right. `change` may
    /// recurse to any depth: the stack grows as needed.
    pub fn map_children(self, arena: &'a Arena, mut change: impl FnMut(Self) -> Self) -> Self {
        let mut child = |term| descend(|| change(term));
        let node = match *self.node() {
            Node::Var(_) | Node::Constant(_) | Node::Builtin(_) | Node::Error(_) => return self,
            Node::Lam(name, ty, body) => Node::Lam(name, ty, child(body)),
            Node::Apply(function, argument) => Node::Apply(child(function), child(argument)),
            Node::TyAbs(name, kind, body) => Node::TyAbs(name, kind, child(body)),
            Node::TyInst(term, ty) => Node::TyInst(child(term), ty),
            Node::Wrap(functor, index, term) => Node::Wrap(functor, index, child(term)),
            Node::Unwrap(term) => Node::Unwrap(child(term)),
            Node::Constr(ty, tag, fields) => {
                Node::Constr(ty, tag, arena.collect(fields.iter().copied().map(child)))
            }
            Node::Case(ty, scrutinee, branches) => {
                Node::Case(ty, child(scrutinee), arena.collect(branches.iter().copied().map(child)))
            }
            Node::Let(recursivity, bindings, body) => {
                let bindings = arena.collect(bindings.iter().map(|binding| match *binding {
                    Binding::Term(strictness, decl, term) => {
                        Binding::Term(strictness, decl, child(term))
                    }
                    other => other,
                }));
                Node::Let(recursivity, bindings, child(body))
            }
        };
        arena.pir_at(node, self.span())
    }

    /// This term and all terms inside it, parents first and left to right.
    pub fn subterms(self) -> impl Iterator<Item = Self> {
        super::preorder(self, |term, pending| term.for_each_child(|child| pending.push(child)))
    }

    /// The number of term nodes; types are not counted.
    pub fn size(self) -> usize {
        self.subterms().count()
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        descend(|| self.node().fmt(f))
    }
}

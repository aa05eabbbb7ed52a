//! Kinds and types of System Fωμ.

use super::{Arena, ConstantType, Name, Span, descend};
use std::fmt;
use std::hash::{Hash, Hasher};

/// The kind of a type.
#[derive(Clone, Copy)]
pub enum Kind<'a> {
    /// The kind of the types that terms have.
    Star,
    /// The kind of a type function.
    Arrow(&'a Kind<'a>, &'a Kind<'a>),
}

impl<'a> Kind<'a> {
    /// `from -> to`.
    pub fn arrow(arena: &'a Arena, from: Self, to: Self) -> Self {
        Kind::Arrow(arena.alloc(from), arena.alloc(to))
    }
}

impl PartialEq for Kind<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Kind::Star, Kind::Star) => true,
            (Kind::Arrow(a, b), Kind::Arrow(c, d)) => descend(|| a == c && b == d),
            _ => false,
        }
    }
}

impl Eq for Kind<'_> {}

impl Hash for Kind<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        if let Kind::Arrow(from, to) = self {
            descend(|| (from, to).hash(state));
        }
    }
}

/// A built-in type, or a built-in function on types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TypeConstructor {
    /// Integers of any size.
    Integer,
    /// Byte strings.
    ByteString,
    /// Unicode text.
    String,
    /// The type with one value.
    Unit,
    /// Truth values.
    Bool,
    /// The ledger's structured data.
    Data,
    /// Points of the BLS12-381 group G1.
    G1,
    /// Points of the BLS12-381 group G2.
    G2,
    /// Results of the BLS12-381 Miller loop.
    MlResult,
    /// Amounts of tokens.
    Value,
    /// Lists; takes one type.
    List,
    /// Arrays; takes one type.
    Array,
    /// Pairs; takes two types.
    Pair,
}

impl TypeConstructor {
    /// Every built-in type constructor.
    pub const ALL: &[Self] = &[
        Self::Integer,
        Self::ByteString,
        Self::String,
        Self::Unit,
        Self::Bool,
        Self::Data,
        Self::G1,
        Self::G2,
        Self::MlResult,
        Self::Value,
        Self::List,
        Self::Array,
        Self::Pair,
    ];

    /// The spelling in program text.
    pub fn name(self) -> &'static str {
        match self {
            Self::Integer => "integer",
            Self::ByteString => "bytestring",
            Self::String => "string",
            Self::Unit => "unit",
            Self::Bool => "bool",
            Self::Data => "data",
            Self::G1 => "bls12_381_G1_element",
            Self::G2 => "bls12_381_G2_element",
            Self::MlResult => "bls12_381_mlresult",
            Self::Value => "value",
            Self::List => "list",
            Self::Array => "array",
            Self::Pair => "pair",
        }
    }

    /// How many types it takes.
    pub fn arity(self) -> usize {
        match self {
            Self::List | Self::Array => 1,
            Self::Pair => 2,
            _ => 0,
        }
    }
}

/// A type as written, in an arena.
#[derive(Clone, Copy)]
pub struct Type<'a>(&'a (TypeNode<'a>, Span));

/// The outermost form of a [`Type`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum TypeNode<'a> {
    /// A type variable.
    Var(Name<'a>),
    /// A built-in type. `(con (list integer))` is the application of `list` to `integer`.
    Builtin(TypeConstructor),
    /// A function type.
    Fun(Type<'a>, Type<'a>),
    /// A universal type.
    Forall(Name<'a>, Kind<'a>, Type<'a>),
    /// A type function.
    Lam(Name<'a>, Kind<'a>, Type<'a>),
    /// The application of a type function.
    App(Type<'a>, Type<'a>),
    /// The fixed point of a pattern functor, at an index.
    Fix(Type<'a>, Type<'a>),
    /// A sum of products.
    Sop(&'a [&'a [Type<'a>]]),
}

impl Arena {
    /// A type with no place in a file.
    pub fn ty<'a>(&'a self, node: TypeNode<'a>) -> Type<'a> {
        self.ty_at(node, Span::default())
    }

    /// A type that was read at `span`.
    pub fn ty_at<'a>(&'a self, node: TypeNode<'a>, span: Span) -> Type<'a> {
        Type(self.alloc((node, span)))
    }
}

impl<'a> Type<'a> {
    /// The outermost form.
    pub fn node(self) -> &'a TypeNode<'a> {
        &self.0.0
    }

    /// Where the type was read.
    pub fn span(self) -> Span {
        self.0.1
    }

    /// The type of the constants of type `ty`.
    pub fn constant(arena: &'a Arena, ty: &ConstantType<'_>) -> Self {
        let (head, arguments) = ty.spine();
        arguments.fold(arena.ty(TypeNode::Builtin(head)), |function, argument| {
            arena.ty(TypeNode::App(function, descend(|| Self::constant(arena, argument))))
        })
    }

    /// The argument types and the result of a chain of arrows, as written.
    pub fn uncurry(mut self) -> (Vec<Self>, Self) {
        let mut arguments = Vec::new();
        while let TypeNode::Fun(argument, result) = *self.node() {
            arguments.push(argument);
            self = result;
        }
        (arguments, self)
    }

    /// Visits the immediate parts, left to right.
    pub fn for_each_child(self, mut visit: impl FnMut(Self)) {
        match *self.node() {
            TypeNode::Var(_) | TypeNode::Builtin(_) => {}
            TypeNode::Forall(_, _, body) | TypeNode::Lam(_, _, body) => visit(body),
            TypeNode::Fun(a, b) | TypeNode::App(a, b) | TypeNode::Fix(a, b) => {
                visit(a);
                visit(b);
            }
            TypeNode::Sop(sum) => sum.iter().copied().flatten().copied().for_each(visit),
        }
    }
}

impl fmt::Debug for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        descend(|| self.node().fmt(f))
    }
}

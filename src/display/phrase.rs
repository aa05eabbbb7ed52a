//! Terms in the display form.

use super::TypeId;
use crate::ast::{Builtin, Constant, Integer};
use std::cell::Cell;

/// A term in the display form, with what is known of its value.
#[derive(Clone, Copy)]
pub(crate) struct Phrase<'p> {
    pub form: Form<'p>,
    pub kind: Kind<'p>,
    /// Equal for equal paths, so that a test of one tells of the other.
    pub(super) identity: u64,
    pub(super) origins: Option<&'p Origin<'p>>,
}

/// The address of a term that a phrase stands for, and the others.
pub(super) struct Origin<'p>(pub usize, pub Option<&'p Origin<'p>>);

#[derive(Clone, Copy)]
pub(crate) enum Form<'p> {
    Word(&'p str),
    Error,
    Constant(&'p Constant<'p>),
    Variable(&'p Variable<'p>),
    /// A builtin that has had this many forces and these arguments, and wants more.
    Partial(Builtin, usize, &'p [&'p Phrase<'p>]),
    /// A phrase and a selector, such as `.inputs` or `[0]`.
    Path(&'p Phrase<'p>, &'p str),
    /// A conversion from or to `Data` that goes without saying, given the type.
    Converted(Builtin, &'p Phrase<'p>),
    Call(&'p Phrase<'p>, &'p [&'p Phrase<'p>]),
    List(&'p [&'p Phrase<'p>]),
    Infix(Operator, [&'p Phrase<'p>; 2]),
    /// A test and two branches, of which one is run.
    If([&'p Phrase<'p>; 3]),
    Function(&'p Variable<'p>, &'p Phrase<'p>),
    /// A variable, its value and its scope.
    Let(&'p Variable<'p>, [&'p Phrase<'p>; 2]),
    /// Variables with their first values, and a body in which `again` gives them others.
    Loop(&'p [(&'p Variable<'p>, &'p Phrase<'p>)], &'p Phrase<'p>),
}

/// What is known of a value.
#[derive(Clone, Copy)]
pub(crate) enum Kind<'p> {
    Unknown,
    Boolean,
    Data(TypeId),
    /// Data that was made of a tag and these fields.
    Made(u64, &'p [&'p Phrase<'p>]),
    /// What `unConstrData` gives for this data.
    Opened(&'p Phrase<'p>),
    /// The tag of this data.
    Tag(&'p Phrase<'p>),
    /// Whether this data has this tag.
    HasTag(&'p Phrase<'p>, u64),
    /// A list.
    Items(Items<'p>),
    /// This list, from a position on.
    Rest(&'p Phrase<'p>, usize),
    /// A pair of a map.
    Entry([TypeId; 2]),
}

/// What the items of a list are.
#[derive(Clone, Copy)]
pub(crate) enum Items<'p> {
    Data(TypeId),
    Entries([TypeId; 2]),
    Tuple(TypeId),
    /// The fields of this data.
    Fields(&'p Phrase<'p>),
}

pub(crate) struct Variable<'p> {
    pub name: &'p str,
    /// Tells it from every other of its composer.
    pub number: usize,
    pub definition: Option<&'p Phrase<'p>>,
    pub(super) is_used: Cell<bool>,
}

/// How tightly a form holds together. Later ones need fewer parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Level {
    Block,
    Or,
    And,
    Comparison,
    Cons,
    Sum,
    Product,
    Call,
    Atom,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    Equal,
    Is,
    Less,
    AtMost,
    Cons,
    Append,
    Plus,
    Minus,
    Times,
    Divide,
    Modulo,
}

impl Operator {
    pub(super) fn of(builtin: Builtin) -> Option<Self> {
        use Builtin::*;
        Some(match builtin {
            EqualsInteger | EqualsByteString | EqualsString | EqualsData => Operator::Equal,
            LessThanInteger => Operator::Less,
            LessThanEqualsInteger => Operator::AtMost,
            MkCons => Operator::Cons,
            AppendByteString => Operator::Append,
            AddInteger => Operator::Plus,
            SubtractInteger => Operator::Minus,
            MultiplyInteger => Operator::Times,
            DivideInteger => Operator::Divide,
            ModInteger => Operator::Modulo,
            _ => return None,
        })
    }

    /// Its sign, that of its negation, and the levels of the whole, the left and the right.
    pub(super) fn spelling(self) -> (&'static str, Option<&'static str>, [Level; 3]) {
        use Level::*;
        let comparison = |sign, negated| (sign, Some(negated), [Comparison, Cons, Cons]);
        match self {
            Operator::Equal => comparison("==", "!="),
            Operator::Is => comparison("is", "is not"),
            Operator::Less => comparison("<", ">="),
            Operator::AtMost => comparison("<=", ">"),
            Operator::Cons => ("::", None, [Cons, Sum, Cons]),
            Operator::Append => ("++", None, [Cons, Sum, Cons]),
            Operator::Plus => ("+", None, [Sum, Sum, Product]),
            Operator::Minus => ("-", None, [Sum, Sum, Product]),
            Operator::Times => ("*", None, [Product, Product, Call]),
            Operator::Divide => ("/", None, [Product, Product, Call]),
            Operator::Modulo => ("%", None, [Product, Product, Call]),
        }
    }
}

impl<'p> Phrase<'p> {
    pub(super) fn boolean(&self) -> Option<bool> {
        if let Form::Constant(&Constant::Bool(value)) = self.form { Some(value) } else { None }
    }

    /// Without a conversion that is not shown.
    pub fn bare(&'p self) -> &'p Self {
        if let Form::Converted(_, inner) = self.form { inner } else { self }
    }

    /// Whether it is a test such as `redeemer is Claim`.
    pub fn names_constructor(&self) -> bool {
        matches!(self.form, Form::Infix(Operator::Is, _))
    }

    /// Whether it is a small constant, a name, or a path of at most so many parts from one.
    pub(super) fn is_short(&'p self, parts: usize) -> bool {
        match self.bare().form {
            Form::Variable(_) | Form::Word(_) | Form::Error => parts > 0,
            Form::Path(whole, _) => parts > 1 && whole.is_short(parts - 1),
            Form::Constant(Constant::ByteString(bytes)) => bytes.is_empty(),
            Form::Constant(Constant::List(_, items)) => items.is_empty(),
            Form::Constant(constant) => {
                matches!(
                    constant,
                    Constant::Unit | Constant::Bool(_) | Constant::Integer(Integer::Small(_))
                )
            }
            _ => false,
        }
    }

    /// The name of the field that a path ends in.
    pub fn field(&'p self) -> Option<&'p str> {
        match self.bare().form {
            Form::Path(_, selector) => selector.strip_prefix('.'),
            _ => None,
        }
    }
}

/// What Aiken calls its temporaries, up to any `_`.
const TEMPORARIES: [&str; 8] =
    ["subject", "constructor", "clause", "pipe", "param", "List", "Tuple", "Pair"];

/// Whether a reader or a compiler made up this name, as `v12`, `i_0`, `__fields` or `subject_head`.
pub(crate) fn is_generated(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let first_word = name.split('_').next().unwrap_or(name);
    name.starts_with("__")
        || stem.len() < name.len() && matches!(stem, "v" | "i" | "i_")
        || TEMPORARIES.contains(&first_word)
}

/// The name of the first variable to have it, of the second, and so on.
pub(super) fn numbered(name: &str, count: usize) -> String {
    if count == 1 { name.into() } else { format!("{name}'{count}") }
}

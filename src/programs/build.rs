//! Builds terms in code. A binder takes a closure, which is given its variable.
//!
//! ```
//! use plutus_assay::ast::{Arena, Builtin, Program};
//! use plutus_assay::testing::programs::build::{Pir, Uplc};
//! use plutus_assay::{format, types};
//!
//! let arena = Arena::new();
//! let b = Uplc::new(&arena);
//! let double = b.lam("x", |x| b.call(Builtin::AddInteger, [x, x]));
//! assert!(format::parse(&arena, "(lam n [(builtin addInteger) n n])")?.term.alpha_eq(double.into()));
//!
//! let b = Pir::new(&arena);
//! let int = b.integer_type();
//! let noisy = b.let_strict("x", int, b.trace(int, "once", b.integer(1)), |x| x);
//! assert_eq!(types::infer(&arena, &Program::new(noisy))?.ty.to_string(), "integer");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use crate::ast::pir::{self, Binding, Recursivity, Strictness, TyVarDecl};
use crate::ast::{
    Arena, Builtin, Constant, Integer, Kind, Name, Type, TypeConstructor, TypeNode, uplc,
};
use crate::compile::typed::syntax;

macro_rules! builder {
    ($(#[$doc:meta])* $builder:ident $language:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $builder<'a>(pub(crate) &'a Arena);

        impl<'a> $builder<'a> {
            /// A builder whose terms live in `arena`.
            pub fn new(arena: &'a Arena) -> Self {
                $builder(arena)
            }

            /// Any node.
            pub fn node(self, node: $language::Node<'a>) -> $language::Term<'a> {
                self.0.$language(node)
            }

            /// A variable.
            pub fn var(self, name: Name<'a>) -> $language::Term<'a> {
                self.node($language::Node::Var(name))
            }

            /// A function applied to each argument in turn.
            pub fn apply(
                self,
                function: $language::Term<'a>,
                arguments: impl IntoIterator<Item = $language::Term<'a>>,
            ) -> $language::Term<'a> {
                arguments.into_iter().fold(function, |f, x| self.node($language::Node::Apply(f, x)))
            }

            /// A builtin, neither instantiated nor forced.
            pub fn builtin(self, builtin: Builtin) -> $language::Term<'a> {
                self.node($language::Node::Builtin(builtin))
            }

            /// Any constant.
            pub fn constant(self, constant: Constant<'a>) -> $language::Term<'a> {
                self.node($language::Node::Constant(self.0.alloc(constant)))
            }

            /// An integer constant.
            pub fn integer(self, value: i64) -> $language::Term<'a> {
                self.constant(Constant::Integer(Integer::Small(value)))
            }

            /// A truth value.
            pub fn bool(self, value: bool) -> $language::Term<'a> {
                self.constant(Constant::Bool(value))
            }

            /// A string constant.
            pub fn string(self, text: &str) -> $language::Term<'a> {
                self.constant(Constant::String(self.0.text(text)))
            }

            /// A byte string constant.
            pub fn bytes(self, bytes: &[u8]) -> $language::Term<'a> {
                self.constant(Constant::ByteString(self.0.slice(bytes)))
            }

            /// The unit value.
            pub fn unit(self) -> $language::Term<'a> {
                self.constant(Constant::Unit)
            }
        }
    };
}

builder! {
    /// Builds untyped Plutus Core.
    Uplc uplc
}

builder! {
    /// Builds PIR and typed Plutus Core.
    Pir pir
}

impl<'a> Uplc<'a> {
    /// A function.
    pub fn lam(
        self,
        text: &str,
        body: impl FnOnce(uplc::Term<'a>) -> uplc::Term<'a>,
    ) -> uplc::Term<'a> {
        let name = self.0.name(text);
        self.node(uplc::Node::Lam(name, body(self.var(name))))
    }

    /// A function applied at once to `value`.
    pub fn let_strict(
        self,
        text: &str,
        value: uplc::Term<'a>,
        body: impl FnOnce(uplc::Term<'a>) -> uplc::Term<'a>,
    ) -> uplc::Term<'a> {
        self.apply(self.lam(text, body), [value])
    }

    /// A builtin, forced as often as it needs and then applied.
    pub fn call(
        self,
        builtin: Builtin,
        arguments: impl IntoIterator<Item = uplc::Term<'a>>,
    ) -> uplc::Term<'a> {
        self.apply(
            (0..builtin.forces()).fold(self.builtin(builtin), |f, _| self.force(f)),
            arguments,
        )
    }

    /// A suspended computation.
    pub fn delay(self, term: uplc::Term<'a>) -> uplc::Term<'a> {
        self.node(uplc::Node::Delay(term))
    }

    /// Runs a suspended computation.
    pub fn force(self, term: uplc::Term<'a>) -> uplc::Term<'a> {
        self.node(uplc::Node::Force(term))
    }

    /// Failure.
    pub fn error(self) -> uplc::Term<'a> {
        self.node(uplc::Node::Error)
    }

    /// Evaluates `term`, logs `message`, and returns the value.
    pub fn trace(self, message: &str, term: uplc::Term<'a>) -> uplc::Term<'a> {
        self.call(Builtin::Trace, [self.string(message), term])
    }

    /// A conditional that runs only the branch that it takes.
    pub fn if_then_else(
        self,
        condition: uplc::Term<'a>,
        yes: uplc::Term<'a>,
        no: uplc::Term<'a>,
    ) -> uplc::Term<'a> {
        self.force(self.call(Builtin::IfThenElse, [condition, self.delay(yes), self.delay(no)]))
    }

    /// A tag and fields.
    pub fn constr(
        self,
        tag: u64,
        fields: impl IntoIterator<Item = uplc::Term<'a>>,
    ) -> uplc::Term<'a> {
        self.node(uplc::Node::Constr(tag, self.0.collect(fields)))
    }

    /// A scrutinee and branches.
    pub fn case(
        self,
        scrutinee: uplc::Term<'a>,
        branches: impl IntoIterator<Item = uplc::Term<'a>>,
    ) -> uplc::Term<'a> {
        self.node(uplc::Node::Case(scrutinee, self.0.collect(branches)))
    }
}

impl<'a> Pir<'a> {
    /// A built-in type.
    pub fn builtin_type(self, constructor: TypeConstructor) -> Type<'a> {
        self.0.ty(TypeNode::Builtin(constructor))
    }

    /// The type of integers.
    pub fn integer_type(self) -> Type<'a> {
        self.builtin_type(TypeConstructor::Integer)
    }

    /// A function type.
    pub fn fun(self, from: Type<'a>, to: Type<'a>) -> Type<'a> {
        self.0.ty(TypeNode::Fun(from, to))
    }

    /// A function.
    pub fn lam(
        self,
        text: &str,
        ty: Type<'a>,
        body: impl FnOnce(pir::Term<'a>) -> pir::Term<'a>,
    ) -> pir::Term<'a> {
        let name = self.0.name(text);
        self.node(pir::Node::Lam(name, ty, body(self.var(name))))
    }

    /// An abstraction over a type of kind `*`.
    pub fn abs(self, text: &str, body: impl FnOnce(Type<'a>) -> pir::Term<'a>) -> pir::Term<'a> {
        let name = self.0.name(text);
        self.node(pir::Node::TyAbs(name, Kind::Star, body(self.0.ty(TypeNode::Var(name)))))
    }

    /// A term instantiated at each type in turn.
    pub fn instantiate(
        self,
        term: pir::Term<'a>,
        types: impl IntoIterator<Item = Type<'a>>,
    ) -> pir::Term<'a> {
        types.into_iter().fold(term, |term, ty| self.node(pir::Node::TyInst(term, ty)))
    }

    /// A builtin that has no type parameters, applied.
    pub fn call(
        self,
        builtin: Builtin,
        arguments: impl IntoIterator<Item = pir::Term<'a>>,
    ) -> pir::Term<'a> {
        self.apply(self.builtin(builtin), arguments)
    }

    /// Suspends a term under a type abstraction that it does not use.
    pub fn delay(self, term: pir::Term<'a>) -> pir::Term<'a> {
        self.abs("dead", |_| term)
    }

    /// Runs what [`delay`](Self::delay) suspended.
    pub fn force(self, term: pir::Term<'a>) -> pir::Term<'a> {
        self.instantiate(term, [self.builtin_type(TypeConstructor::Unit)])
    }

    /// Failure, at a type.
    pub fn error(self, ty: Type<'a>) -> pir::Term<'a> {
        self.node(pir::Node::Error(ty))
    }

    /// Evaluates `term`, of type `ty`, logs `message`, and returns the value.
    pub fn trace(self, ty: Type<'a>, message: &str, term: pir::Term<'a>) -> pir::Term<'a> {
        self.apply(
            self.instantiate(self.builtin(Builtin::Trace), [ty]),
            [self.string(message), term],
        )
    }

    /// A conditional of type `ty` that runs only the branch that it takes.
    pub fn if_then_else(
        self,
        ty: Type<'a>,
        condition: pir::Term<'a>,
        yes: pir::Term<'a>,
        no: pir::Term<'a>,
    ) -> pir::Term<'a> {
        let delayed = self.0.ty(TypeNode::Forall(self.0.name("dead"), Kind::Star, ty));
        let choose = self.instantiate(self.builtin(Builtin::IfThenElse), [delayed]);
        self.force(self.apply(choose, [condition, self.delay(yes), self.delay(no)]))
    }

    /// A tag and fields, of the sum `ty`.
    pub fn constr(
        self,
        ty: Type<'a>,
        tag: u64,
        fields: impl IntoIterator<Item = pir::Term<'a>>,
    ) -> pir::Term<'a> {
        self.node(pir::Node::Constr(ty, tag, self.0.collect(fields)))
    }

    /// A scrutinee and branches that give a `ty`.
    pub fn case(
        self,
        ty: Type<'a>,
        scrutinee: pir::Term<'a>,
        branches: impl IntoIterator<Item = pir::Term<'a>>,
    ) -> pir::Term<'a> {
        self.node(pir::Node::Case(ty, scrutinee, self.0.collect(branches)))
    }

    /// Any `let`; just its body if there are no bindings.
    pub fn bind(
        self,
        recursivity: Recursivity,
        bindings: &[Binding<'a>],
        body: pir::Term<'a>,
    ) -> pir::Term<'a> {
        syntax::bind(self.0, recursivity, bindings, body)
    }

    /// A binding whose right side runs once, first.
    pub fn let_strict(
        self,
        text: &str,
        ty: Type<'a>,
        value: pir::Term<'a>,
        body: impl FnOnce(pir::Term<'a>) -> pir::Term<'a>,
    ) -> pir::Term<'a> {
        self.let_term(Strictness::Strict, text, ty, value, body)
    }

    /// A binding whose right side runs at every use.
    pub fn let_non_strict(
        self,
        text: &str,
        ty: Type<'a>,
        value: pir::Term<'a>,
        body: impl FnOnce(pir::Term<'a>) -> pir::Term<'a>,
    ) -> pir::Term<'a> {
        self.let_term(Strictness::NonStrict, text, ty, value, body)
    }

    fn let_term(
        self,
        strictness: Strictness,
        text: &str,
        ty: Type<'a>,
        value: pir::Term<'a>,
        body: impl FnOnce(pir::Term<'a>) -> pir::Term<'a>,
    ) -> pir::Term<'a> {
        let (decl, variable) = syntax::variable(self.0, text, ty);
        self.bind(Recursivity::NonRec, &[Binding::Term(strictness, decl, value)], body(variable))
    }

    /// A strict binding that its own right side can use.
    pub fn let_rec(
        self,
        text: &str,
        ty: Type<'a>,
        value: impl FnOnce(pir::Term<'a>) -> pir::Term<'a>,
        body: impl FnOnce(pir::Term<'a>) -> pir::Term<'a>,
    ) -> pir::Term<'a> {
        let (decl, variable) = syntax::variable(self.0, text, ty);
        self.bind(Recursivity::Rec, &[syntax::strict(decl, value(variable))], body(variable))
    }

    pub(super) fn let_type(
        self,
        name: Name<'a>,
        ty: Type<'a>,
        body: pir::Term<'a>,
    ) -> pir::Term<'a> {
        self.bind(
            Recursivity::NonRec,
            &[Binding::Type(TyVarDecl { name, kind: Kind::Star }, ty)],
            body,
        )
    }
}

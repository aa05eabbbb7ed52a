//! The names of compiler passes, which label the steps of a trace.

use super::Language;
use serde::{Serialize, Serializer};
use std::fmt;
use std::str::FromStr;

macro_rules! passes {
    ($($variant:ident $name:literal $summary:literal;)*) => {
        /// A compiler pass.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Pass {
            $(#[doc = $summary] $variant,)*
        }

        impl Pass {
            /// Every pass.
            pub const ALL: &[Pass] = &[$(Pass::$variant),*];

            /// The spelling on the command line and in the file names of a trace.
            pub const fn name(self) -> &'static str {
                match self { $(Pass::$variant => $name,)* }
            }

            /// What it does, in one sentence.
            pub const fn summary(self) -> &'static str {
                match self { $(Pass::$variant => $summary,)* }
            }
        }
    };
}

passes! {
    Auto "auto" "Any sequence of the other passes.";
    Identity "identity" "Changes nothing.";
    Rename "rename" "Renames bound variables.";
    DeadCode "dead-code" "Drops unused bindings that have no effect.";
    Inline "inline" "Replaces variables and calls by their definitions.";
    LetFloatOut "let-float-out" "Moves bindings outwards.";
    LetMerge "let-merge" "Joins adjacent `let`s into one.";
    ThunkRecursions "thunk-recursions" "Makes recursive bindings that are not functions non-strict.";
    NonStrict "non-strict" "Turns non-strict bindings into strict bindings of thunks.";
    Datatypes "datatypes" "Encodes datatypes as functions or as sums of products.";
    LetRec "let-rec" "Encodes recursive bindings with a fixed-point combinator.";
    LetNonRec "let-nonrec" "Turns strict bindings into applied functions.";
    Beta "beta" "Turns applied functions into bindings.";
    LetFloatIn "let-float-in" "Moves bindings inwards.";
    RecSplit "rec-split" "Splits recursive groups into their smallest parts.";
    RecInline "rec-inline" "Inlines members of a recursive group into one another.";
    Strictify "strictify" "Makes non-strict bindings without effects strict.";
    UnwrapCancel "unwrap-cancel" "Cancels `unwrap` against `iwrap`.";
    KnownConstructor "known-constructor" "Reduces a match on a constructor.";
    CaseReduce "case-reduce" "Reduces a `case` on a known value.";
    CaseOfCase "case-of-case" "Moves a match into the branches of its scrutinee.";
    DeadCase "dead-case" "Drops a `case` whose outcome does not depend on its scrutinee.";
    CollapseCase "collapse-case" "Joins nested `case`s on one list.";
    ConstantFolding "constant-folding" "Runs builtins whose arguments are known.";
    Rewrite "rewrite" "Applies algebraic laws of the builtins.";
    LetTypes "let-types" "Turns type bindings into instantiated type abstractions.";
    Erase "erase" "Drops types, giving untyped Plutus Core.";
    Cse "cse" "Shares repeated computations.";
    ForceDelay "force-delay" "Cancels `force` against `delay`.";
    FloatDelay "float-delay" "Moves a `delay` from an argument to the uses of its variable.";
    ForceCaseDelay "force-case-delay" "Cancels `force` against the `delay`s in the branches of a `case`.";
    PolyBuiltin "poly-builtin" "Shares forced polymorphic builtins.";
    ApplyToCase "apply-to-case" "Turns a long application into a `case` on a `constr`.";
}

impl Pass {
    /// The languages that compilers run it on. A step's label is not checked against them.
    pub const fn languages(self) -> &'static [Language] {
        use {Language::*, Pass::*};
        match self {
            Auto | Identity | Rename => &[Pir, Plc, Uplc],
            Inline | LetFloatOut | CaseReduce | CaseOfCase | ConstantFolding => &[Pir, Uplc],
            Cse | ForceDelay | FloatDelay | ForceCaseDelay | PolyBuiltin | ApplyToCase => &[Uplc],
            Erase => &[Plc],
            _ => &[Pir],
        }
    }

    /// The passes that a mistyped name may stand for: those that have it as a part, or else the
    /// nearest in spelling, if any is near.
    fn resembling(name: &str) -> Vec<Pass> {
        let letters = |text: &str| text.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let typed = letters(name);
        let distance = |pass: &Pass| strsim::damerau_levenshtein(&letters(pass.name()), &typed);
        let nearest = Pass::ALL.iter().copied().min_by_key(distance);
        let within = |most: usize| nearest.filter(|pass| distance(pass) <= most).map(|it| vec![it]);
        let overlaps = |pass: &Pass| {
            let known = letters(pass.name());
            typed.len() >= 3 && known.contains(&typed) || known.len() > 4 && typed.contains(&known)
        };
        let overlapping: Vec<_> = Pass::ALL.iter().copied().filter(overlaps).collect();
        (within(usize::from(typed.len() > 2)).or((!overlapping.is_empty()).then_some(overlapping)))
            .or_else(|| within(typed.len() / 3))
            .unwrap_or_default()
    }
}

/// A name that no [`Pass`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct UnknownPass {
    name: String,
}

impl fmt::Display for UnknownPass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "there is no pass `{}`; ", self.name)?;
        let near: Vec<_> = Pass::resembling(&self.name).into_iter().map(Pass::name).collect();
        match near[..] {
            [] => f.write_str("`assay passes` lists them, and `auto` stands for any"),
            [only] => write!(f, "the nearest is `{only}`"),
            _ => write!(f, "the nearest are `{}`", near.join("`, `")),
        }
    }
}

impl FromStr for Pass {
    type Err = UnknownPass;

    fn from_str(name: &str) -> Result<Self, UnknownPass> {
        let known = Pass::ALL.iter().find(|pass| pass.name() == name);
        known.copied().ok_or_else(|| UnknownPass { name: name.to_owned() })
    }
}

impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Serialize for Pass {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

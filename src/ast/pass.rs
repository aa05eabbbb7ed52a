//! The names of compiler passes, which label the steps of a trace.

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

/// A name that no [`Pass`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no pass `{name}`; the nearest is `{nearest}`")]
pub struct UnknownPass {
    name: String,
    nearest: Pass,
}

impl FromStr for Pass {
    type Err = UnknownPass;

    fn from_str(name: &str) -> Result<Self, UnknownPass> {
        let by_distance =
            Pass::ALL.iter().min_by_key(|pass| strsim::damerau_levenshtein(pass.name(), name));
        match by_distance.copied().unwrap_or(Pass::Auto) {
            pass if pass.name() == name => Ok(pass),
            nearest => Err(UnknownPass { name: name.to_owned(), nearest }),
        }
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

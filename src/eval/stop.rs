//! The ways in which a run ends without a value.

use super::Value;
use crate::ast::Builtin;
use serde::Serialize;
use std::fmt;

/// What a run can use up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Resource {
    /// The ledger's CPU or memory units.
    Budget,
    /// Machine steps, or the builtin work that goes with them.
    Steps,
    /// Bytes of this process's memory.
    Memory,
}

impl fmt::Display for Resource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Resource::Budget => "budget",
            Resource::Steps => "steps",
            Resource::Memory => "memory",
        })
    }
}

pub(crate) type Step<'r> = Result<Value<'r>, Stop<'r>>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop<'r> {
    Failed(Fault<'r>),
    Exhausted(Resource),
}

/// The cause of a failure.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fault<'r> {
    /// The term `error`.
    Error,
    FreeVariable,
    /// What was applied, and is not a function.
    Apply(Value<'r>),
    /// What was forced or instantiated.
    Force(Value<'r>),
    /// A scrutinee, and the number of branches.
    Case(Value<'r>, usize),
    Builtin(Builtin, &'r [Value<'r>], Refusal),
}

/// Why a builtin failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// An argument has the wrong type.
    Type,
    /// The function is not defined there.
    Domain(&'static str),
}

impl fmt::Display for Fault<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Fault::Error => f.write_str("reached `error`"),
            Fault::FreeVariable => f.write_str("reached a free variable"),
            Fault::Apply(head) => write!(f, "applied {}", head.describe()),
            Fault::Force(value) => write!(f, "forced {}", value.describe()),
            Fault::Case(value, branches) => {
                write!(f, "no branch of {branches} matches {}", value.describe())
            }
            Fault::Builtin(builtin, _, Refusal::Type) => {
                write!(f, "{}: an argument has the wrong type", builtin.name())
            }
            Fault::Builtin(builtin, _, Refusal::Domain(why)) => {
                write!(f, "{}: {why}", builtin.name())
            }
        }
    }
}

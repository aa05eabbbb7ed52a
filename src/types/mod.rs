//! The System Fωμ kind and type checker for typed Plutus Core and PIR. It is trusted.
//!
//! Types are normalised as they are read and kept hash-consed, so that equal types are one
//! number. The rules are those of the Plutus compiler:
//!
//! - A type binding is opaque in its body, and substituted in the body's type.
//! - A datatype may escape into the type of the program, but not into the type of a `let` that
//!   lies within the right side of a term binding.
//!
//! ```
//! use plutus_assay::{ast::Arena, format, types};
//!
//! let arena = Arena::new();
//! let program = format::parse(&arena, "(lam x (con integer) [(builtin addInteger) x x])")?;
//! assert_eq!(types::infer(&arena, &program)?.ty.to_string(), "integer -> integer");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bindings;
pub(crate) mod encoding;
mod error;
mod kinds;
mod liveness;
mod normal;
mod preserve;
mod quote;
mod scope;
mod store;
mod terms;
#[cfg(test)]
mod tests;

pub use error::Error;
pub(crate) use normal::normalise;
pub use preserve::preserved;
pub(crate) use preserve::{Correspondence, correspondence};
pub use scope::check_scope;

use crate::ast::pir::{Datatype, Recursivity, Term};
use crate::ast::{AnyTerm, Arena, Name, Program, Type, TypeConstructor, address};
use error::{Cause, Fault};
use hashbrown::HashMap;

/// The type of a program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Typing<'a> {
    /// The type, in normal form. Each binder in it has a name of its own.
    pub ty: Type<'a>,
    /// The datatypes that `ty` mentions, and those that their fields mention.
    pub datatypes: Vec<Escaped<'a>>,
    term: Term<'a>,
    scrutinees: Scrutinees<'a>,
}

/// A datatype that escapes into the type of a program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Escaped<'a> {
    /// The definition, with normal field types. They may mention other escaping datatypes, and
    /// variables of the `all`s under which the datatype occurs.
    pub definition: Datatype<'a>,
    /// Whether a recursive `let` declared it, whether or not it mentions itself.
    pub recursivity: Recursivity,
    /// The declaration in the program.
    pub declared: &'a Datatype<'a>,
}

/// What a `case` takes apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scrutinee<'a> {
    /// A sum of products, with the number of fields of each constructor.
    Sum(&'a [usize]),
    Constant(TypeConstructor),
}

/// By the address of the `case`; `None` for a shared node that was met with two answers.
type Scrutinees<'a> = HashMap<usize, Option<Scrutinee<'a>>>;

impl<'a> Typing<'a> {
    /// The escaping datatype that a free variable of the type stands for.
    pub fn datatype(&self, name: Name<'a>) -> Option<&Escaped<'a>> {
        self.datatypes.iter().find(|escaped| escaped.definition.decl.name == name)
    }

    /// What a `case` of the program takes apart, unless the node is shared and that varies.
    pub(crate) fn scrutinee(&self, case: Term<'_>) -> Option<Scrutinee<'a>> {
        self.scrutinees.get(&address(case.node())).copied().flatten()
    }
}

/// The type of a closed program of PIR or typed Plutus Core.
pub fn infer<'a>(arena: &'a Arena, program: &Program<'a>) -> Result<Typing<'a>, Error> {
    let AnyTerm::Typed(term) = program.term else {
        return Err(Cause::Untyped.into());
    };
    let mut checker = terms::Checker::new(arena);
    let quoted = checker.infer(term).and_then(|ty| quote::whole(arena, &checker.store, ty));
    let (ty, datatypes) = quoted.map_err(|fault: Fault<'_>| fault.locate(program))?;
    Ok(Typing { ty, datatypes, term, scrutinees: checker.scrutinees })
}

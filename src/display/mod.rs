//! The display form: a script as a person would have written it. It is never read back.
//!
//! ```text
//! (\v1 -> force (force ifThenElse (lessThanInteger v1 0) (delay error) (delay v1))) (f x)
//! let v1 = f x; expect v1 >= 0; v1
//! ```
//!
//! A [`Phrase`] is a term in this form. A [`Composer`] makes them, and turns chains of selectors
//! into paths with the names of a [`Vocabulary`]. [`resugar`] does so for a whole program.

mod compose;
mod glossary;
mod paths;
mod phrase;
mod print;
mod resugar;
#[cfg(test)]
mod tests;
mod vocabulary;

pub(crate) use compose::Composer;
pub(crate) use glossary::Glossary;
pub(crate) use phrase::{Form, Kind, Phrase, Variable, is_generated};
pub(crate) use print::{Style, listing};
pub(crate) use resugar::{resugar, sight};
pub(crate) use vocabulary::{Call, Type, TypeId, Variant, Vocabulary};

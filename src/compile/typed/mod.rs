//! The passes over PIR. Each takes a well-typed term in which no name is bound twice.

mod datatypes;
mod dead_code;
mod effects;
mod erase;
mod fixpoints;
mod float_out;
mod groups;
mod inline;
mod lets;
mod rename;
pub(crate) mod syntax;
mod table;

pub(super) use datatypes::datatypes;
pub(super) use dead_code::dead_code;
pub(super) use erase::erase;
pub(super) use fixpoints::let_rec;
pub(super) use float_out::float_out;
pub(super) use groups::{rec_split, taken_for_pure, thunk_recursions};
pub(super) use inline::inline;
pub(super) use lets::{let_merge, let_nonrec, let_types, non_strict};
pub(super) use rename::rename;

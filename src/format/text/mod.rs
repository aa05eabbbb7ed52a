//! The two text syntaxes.

mod annotated;
mod classic;
#[cfg(test)]
mod dialects;
mod escape;
mod layout;
mod literal;
mod parse;
mod places;
mod print;
mod printer;
mod readable;
mod scanner;
mod spelling;

pub(crate) use annotated::annotated;
pub(crate) use layout::Layout;
pub(crate) use parse::{Reading, reread};
pub use parse::{parse, parse_as, parse_type};
pub(super) use parse::{read, read_whole};
pub use print::{classic, classic_type, excerpt, readable, type_excerpt};
pub(super) use print::{classic_program, readable_program};
pub(super) use scanner::{Parsed, Scanner};

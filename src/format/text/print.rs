//! Prints a whole term, type or constant, in either syntax.

use super::classic::print as classic;
use super::layout::Layout;
use super::printer::Printer;
use super::readable::print::{self as readable, Position::Anywhere};
use super::readable::{is_reserved_term, is_reserved_type};
use crate::ast::{AnyTerm, Constant, ConstantType, Data, Kind, Type, Version};
use crate::format::resolve::is_predefined_term;
use std::fmt;

/// A term in the classic syntax. It reads back as the same term, up to the names of its binders.
pub fn classic<'a>(term: impl Into<AnyTerm<'a>>) -> String {
    print(classic_printer(), |p| classic::term(p, term.into())).lines()
}

/// A term in the readable syntax. It reads back as the same term, up to the names of its binders.
pub fn readable<'a>(term: impl Into<AnyTerm<'a>>) -> String {
    print(readable_printer(), |p| readable::term(p, term.into(), Anywhere)).lines()
}

/// A type in the classic syntax. Its `Display` is the readable syntax.
pub fn classic_type(ty: Type) -> String {
    print(Printer::new(), |p| classic::ty(p, ty)).lines()
}

/// One readable line for a message: about `max_nodes` nodes, with `…` for the rest.
pub fn excerpt<'a>(term: impl Into<AnyTerm<'a>>, max_nodes: usize) -> String {
    print(Printer::eliding(max_nodes), |p| readable::term(p, term.into(), Anywhere)).line
}

/// [`excerpt`], for a type.
pub fn type_excerpt(ty: Type, max_nodes: usize) -> String {
    print(Printer::eliding(max_nodes), |p| readable::ty(p, ty, Anywhere)).line
}

pub(in crate::format) fn classic_program(version: Version, term: AnyTerm) -> String {
    print(classic_printer(), |p| classic::program(p, version, term)).lines()
}

pub(in crate::format) fn readable_program(version: Version, term: AnyTerm) -> String {
    print(readable_printer(), |p| readable::program(p, version, term)).lines()
}

/// A free `True` alone would be read as the readable syntax's constant.
fn classic_printer<'a>() -> Printer<'a> {
    let mut printer = Printer::new();
    printer.terms.is_reserved_if_free = is_predefined_term;
    printer.types.is_reserved_if_free = is_predefined_term;
    printer
}

pub(super) fn readable_printer<'a>() -> Printer<'a> {
    Printer::reserving(is_reserved_term, is_reserved_type)
}

fn print<'a>(mut printer: Printer<'a>, print: impl FnOnce(&mut Printer<'a>)) -> Layout {
    print(&mut printer);
    printer.out
}

/// One line of the readable syntax.
impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print(readable_printer(), |p| readable::ty(p, *self, Anywhere)).line)
    }
}

/// As in `* -> *`.
impl fmt::Display for Kind<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print(Printer::new(), |p| readable::kind(p, *self, Anywhere)).line)
    }
}

/// As in `(list integer)`.
impl fmt::Display for ConstantType<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print(Printer::new(), |p| p.constant_type(self)).line)
    }
}

/// The value without its type, on one line, as in `[1, 2]`.
impl fmt::Display for Constant<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print(Printer::new(), |p| p.constant(self)).line)
    }
}

/// On one line, as in `Constr 0 [I 1, B #ff]`.
impl fmt::Display for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print(Printer::new(), |p| p.data(self)).line)
    }
}

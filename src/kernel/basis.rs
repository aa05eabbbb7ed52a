//! Whether a result rests on a theorem or on an argument.

use super::check::Proof;
use super::link::Rule;
use crate::ast::DatatypeStyle;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

/// Why related programs behave alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Basis {
    /// Coq proves it of every rule that was used.
    Theorem,
    /// It is argued, and not proved, of a use of this rule.
    Argued(Rule),
    /// Each step is a theorem, but in different styles of datatype. That a well-typed program cannot
    /// tell those apart is argued.
    ArguedStyles,
}

/// Adds up the steps of a trace.
#[derive(Default)]
pub(crate) struct Bases {
    argued: Option<Basis>,
    styles: Vec<DatatypeStyle>,
}

impl Bases {
    pub fn add(&mut self, proof: &Proof) {
        self.argued = self.argued.or(Some(proof.basis()).filter(|&it| it != Basis::Theorem));
        self.styles.extend(proof.involved_style().filter(|it| !self.styles.contains(it)));
    }

    /// That of the first step that is argued, if there is one.
    pub fn total(&self) -> Basis {
        self.argued.unwrap_or(if self.styles.len() > 1 {
            Basis::ArguedStyles
        } else {
            Basis::Theorem
        })
    }
}

impl Serialize for Basis {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(None)?;
        fields
            .serialize_entry("basis", if *self == Basis::Theorem { "theorem" } else { "argued" })?;
        match self {
            Basis::Theorem => {}
            Basis::Argued(rule) => fields.serialize_entry("argued_by", rule)?,
            Basis::ArguedStyles => fields.serialize_entry("argued_by", "styles")?,
        }
        fields.end()
    }
}

//! The readable syntax, which upstream prints but does not read.

mod literal;
pub(super) mod print;
pub(super) mod read;

use crate::format::resolve::{is_predefined_term, type_constructor};

/// The words that start a constant of type `data`.
const DATA_WORDS: [&str; 5] = ["Constr", "Map", "List", "I", "B"];

/// Words of the classic syntax. Text in which one is a free variable is faulty classic text.
pub(super) const CLASSIC_WORDS: [&str; 5] = ["lam", "con", "builtin", "abs", "program"];

fn is_keyword(word: &str) -> bool {
    matches!(word, "let" | "letrec" | "in" | "where")
}

/// Whether a term variable with this text needs a unique to be read as a variable.
pub(super) fn is_reserved_term(word: &str) -> bool {
    is_keyword(word)
        || is_predefined_term(word)
        || matches!(word, "constr" | "case" | "iwrap" | "data")
        || DATA_WORDS.contains(&word)
        || CLASSIC_WORDS.contains(&word)
}

/// Whether a type variable with this text needs a unique to be read as a variable.
pub(super) fn is_reserved_type(word: &str) -> bool {
    is_keyword(word)
        || matches!(word, "all" | "ifix" | "sop")
        || type_constructor(word).is_some()
        || CLASSIC_WORDS.contains(&word)
}

//! The part of `semantics/` that every export holds, and what it covers.

use std::path::Path;

const MAKEFILE: &str = include_str!("../../semantics/export.mk");

macro_rules! files {
    ($($folder:ident [$($module:ident)*])*) => {
        &[("Makefile", MAKEFILE), $($((
            concat!(stringify!($module), ".v"),
            include_str!(concat!(
                "../../semantics/", stringify!($folder), "/", stringify!($module), ".v"
            )),
        ),)*)*]
    };
}

pub(super) const FILES: &[(&str, &str)] = files![
    language [Basics Builtins Constants Terms Syntax Groups Erasure]
    evaluation [Denotations]
    relations [Values Machine Goals Identity Congruence Beta Reorder Select Split Rewrite Fold]
    relations [Translation]
    checker [Checking CongruenceCheck Check]
    simulations [Sorts Atoms Running Simulation]
];

/// Whether the folder's makefile starts as an export's does.
pub(super) fn is_export(folder: &Path) -> bool {
    let makefile = std::fs::read_to_string(folder.join("Makefile"));
    makefile.is_ok_and(|text| text.lines().next() == MAKEFILE.lines().next())
}

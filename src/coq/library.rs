//! The part of `semantics/` that every export holds, and what it covers.

use std::path::Path;

const MAKEFILE: &str = include_str!("../../semantics/export.mk");

macro_rules! files {
    ($($folder:literal [$($module:ident)*])*) => {
        &[("Makefile", MAKEFILE), $($((
            concat!(stringify!($module), ".v"),
            include_str!(concat!(
                "../../semantics/", $folder, "/", stringify!($module), ".v"
            )),
        ),)*)*]
    };
}

pub(super) const FILES: &[(&str, &str)] = files![
    "language" [Basics Builtins Constants Terms Syntax Groups Erasure]
    "evaluation" [Denotations Semantics Laws]
    "relations" [
        Values Machine Goals Identity Congruence Beta Fold Reorder Select Rewrite Split Translation
    ]
    "checker" [Checking CongruenceCheck Check]
    "simulations" [Sorts Atoms Running Ending Sequels Simulation]
    "proofs/derivations" [
        Premises Cancels Heights Forms Instances Meaning Knowledge OneSided Inversion Deduction
        Debts Results Alike RelatedValues Operations Preservation
    ]
    "proofs" [Steps Agreement Pointwise Levels]
    "proofs/simulations" [
        SortLaws AtomLaws RunningLaws OperationLaws Resemblance Truths EndingLaws SequelLaws
        SimulationLaws Acceptance Covering
        Boundless Consistency
    ]
    "ledger" [Cbor Flat Shapes Contexts Calls]
    "." [Statement Main]
];

/// Whether the folder's makefile starts as an export's does.
pub(super) fn is_export(folder: &Path) -> bool {
    let makefile = std::fs::read_to_string(folder.join("Makefile"));
    makefile.is_ok_and(|text| text.lines().next() == MAKEFILE.lines().next())
}

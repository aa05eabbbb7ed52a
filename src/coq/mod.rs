//! A certificate as a Coq development: the checker of `semantics/`, the programs, the links, and
//! one theorem. `docs/coq.md` says what the theorem means.
//!
//! Nothing here is trusted for the theorem's truth, only for its being about the right programs.

/// Applies a head to arguments that are themselves made by `$maker`, left to right.
macro_rules! apply {
    ($maker:expr, $head:expr, $($argument:expr),+) => {{
        let arguments = [$($argument),+];
        $maker.apply($head, arguments)
    }};
}

#[cfg(test)]
pub(crate) mod agreement;
mod constants;
mod library;
mod programs;
#[cfg(test)]
mod run;
mod shared;
mod simulation;
mod step;
#[cfg(test)]
mod tests;

use crate::ast::Builtin;
use crate::certificate::{Certificate, Established, Invalid};
use crate::format;
use crate::kernel::Evidence;
use crate::kernel::simulate::is_folded;
use shared::Shared;
use std::fmt::Write;
use std::fs;
use std::path::Path;

/// The files of a self-contained folder, in which `make` has Coq check a certificate.
#[derive(Clone, Debug)]
pub struct CoqExport {
    steps: usize,
    generated: [(&'static str, String); 5],
}

/// Why a certificate cannot be exported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NoExport {
    /// It does not verify.
    #[error("the certificate is invalid: {0}")]
    Invalid(#[from] Invalid),
    /// A step, counted from 1, folds a builtin that is not defined in Coq.
    #[error("step {0} uses the rule Fold on `{name}`, which the Coq development does not define", name = .1.name())]
    Fold(usize, Builtin),
}

impl Certificate {
    /// The outer error is why the certificate is invalid.
    pub(crate) fn export(&self) -> Result<Result<CoqExport, NoExport>, Invalid> {
        let (mut programs, mut witnesses) = (Shared::new("t"), Shared::new("links"));
        let (mut claims, mut moves) = (Shared::new("claim"), Shared::new("moves"));
        let (mut relations, mut uncovered) = (Vec::new(), None);
        let established = self.establish(|claim, proof| {
            for subject in &claim.subjects[usize::from(!relations.is_empty())..] {
                let program = programs::program(&mut programs, subject);
                programs.export(program);
            }
            let derivation = match proof.evidence() {
                Evidence::Derivation(derivation) => derivation,
                Evidence::Simulation(simulation) => {
                    let ids = [
                        simulation::claim(&mut claims, simulation),
                        simulation::moves(&mut moves, simulation),
                    ];
                    let (number, _) = (claims.export(ids[0]), moves.export(ids[1]));
                    return relations.push([
                        format!("Simulation.simulation Claims.claim{number}"),
                        format!("Simulation.reflect_moves Moves.moves{number}"),
                    ]);
                }
            };
            let links = step::links(&mut witnesses, &derivation.links);
            let number = witnesses.export(links);
            let assumed = !proof.assumptions().is_empty();
            let needs = step::Needs::of(claim, derivation);
            let relation = step::relation(claim, derivation, &needs, assumed);
            relations.push([format!("translation ({relation})"), format!("reflect links{number}")]);
            if let Some(&builtin) = needs.folded.iter().find(|&&it| !is_folded(it)) {
                uncovered.get_or_insert(NoExport::Fold(relations.len(), builtin));
            }
        })?;
        let generated = [
            ("Programs.v", format!("{PROGRAMS}{}", programs.definitions(0))),
            ("Witnesses.v", format!("{WITNESSES}{}", witnesses.definitions(1))),
            ("Claims.v", format!("{CLAIMS}{}", claims.definitions(1))),
            ("Moves.v", format!("{MOVES}{}", moves.definitions(1))),
            ("Certificate.v", theorem(&established, &relations)),
        ];
        Ok(uncovered.map_or(Ok(CoqExport { steps: established.steps, generated }), Err))
    }
}

const PROGRAMS: &str = "(** The programs t0, t1 and so on, and the parts that they share. *)\n\n\
    From Coq Require Import Init.Byte.\nFrom Assay Require Import Syntax.\n\n";

const WITNESSES: &str = "(** The links of each step. The theorem does not mention them. *)\n\n\
    From Assay Require Import Goals.\n\n";

const CLAIMS: &str =
    "(** What each simulation is about. *)\n\nFrom Assay Require Import Simulation.\n\n";

const MOVES: &str = "(** The moves of each simulation. The theorem does not mention them. *)\n\n\
    From Assay Require Import Simulation.\n\n";

/// Each step has its relation, and the tactic that proves it.
fn theorem(established: &Established, relations: &[[String; 2]]) -> String {
    let mut text = format!("(** t0 is the source, with SHA-256 {}.", established.source_hash);
    let last = relations.len();
    for (version, hash) in &established.script_hashes {
        _ = write!(text, "\n    t{last} has the hash {hash} as a script of {version}.");
    }
    text += "\n    Coq does not check these hashes; `assay verify` does. *)\n\n\
        From Assay Require Claims Moves.\nFrom Assay Require Import Check Programs Witnesses.\n\n";
    for (number, [relation, _]) in (1..).zip(relations) {
        _ = writeln!(text, "Definition R{number} := {relation}.");
    }
    let claims: Vec<_> = (1..=last).map(|n| format!("R{n} t{} t{n}", n - 1)).collect();
    _ = write!(text, "\nTheorem certificate :\n  {}.\nProof.\n", claims.join(" /\\\n  "));
    for (number, [_, tactic]) in (1..).zip(relations) {
        let split = if number < last { "apply conj. " } else { "" };
        _ = writeln!(text, "  {split}{{ {tactic}. }}");
    }
    text + "Qed.\n\nRedirect \"assumptions\" Print Assumptions certificate.\n"
}

impl CoqExport {
    /// The number of steps, and so of conjuncts in the theorem.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The name and text of each file.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        let generated = self.generated.iter().map(|(name, text)| (*name, text.as_str()));
        library::FILES.iter().copied().chain(generated)
    }

    /// Writes the files into a folder that is new, is empty, or holds an earlier export. The
    /// theorem is written last, so a folder that was left unfinished proves nothing.
    ///
    /// # Errors
    ///
    /// If the folder holds something else, or cannot be written.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<(), format::Error> {
        let folder = folder.as_ref();
        let failed = |cause| format::Error::Write { path: folder.to_owned(), cause };
        fs::create_dir_all(folder).map_err(failed)?;
        if library::is_export(folder) {
            match fs::remove_file(folder.join("Certificate.v")) {
                Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
                    return Err(failed(cause));
                }
                _ => {}
            }
        } else if fs::read_dir(folder).map_err(failed)?.next().is_some() {
            return Err(failed(std::io::Error::other(
                "it is not empty, and holds no earlier export",
            )));
        }
        // A file that is left as it is need not be compiled again.
        let is_stale = |&(name, text): &(&str, &str)| {
            !fs::read(folder.join(name)).is_ok_and(|held| held == text.as_bytes())
        };
        let mut stale = self.files().filter(is_stale);
        stale.try_for_each(|(name, text)| format::save(folder.join(name), text.as_bytes()))
    }
}

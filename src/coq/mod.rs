//! A certificate as a Coq development: the library in `semantics/`, the programs, the links, and
//! the theorem that they prove. `docs/coq.md` says what that means.
//!
//! Nothing here is trusted for the theorem's truth, only for printing an end that has no bytes.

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
mod page;
mod programs;
#[cfg(test)]
mod run;
mod shared;
mod simulation;
mod step;
#[cfg(test)]
mod tests;

use crate::ast::{Arena, Builtin, DatatypeStyle};
use crate::certificate::verify::parse;
use crate::certificate::{Certificate, Ends, Established, Invalid, ends};
use crate::format::{self, PlutusVersion, Script};
use crate::kernel::{Basis, Claim, Evidence, Proof};
use page::{Encoded, Gap, Page};
use shared::Shared;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::Path;
use step::Equation;

/// The files of a self-contained folder, in which `make` has Coq check a certificate.
#[derive(Clone, Debug)]
pub struct CoqExport {
    steps: usize,
    proves_equivalence: bool,
    generated: [(&'static str, String); 9],
}

/// Why a certificate cannot be exported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum NoExport {
    /// It does not verify.
    #[error("the certificate is invalid: {0}")]
    Invalid(#[from] Invalid),
    /// A step, counted from 1, folds a builtin that is not defined in Coq. No export gives this,
    /// since such a call becomes a hypothesis of the theorem.
    #[error("step {0} uses the rule Fold on `{name}`, which the Coq development does not define", name = .1.name())]
    Fold(usize, Builtin),
}

/// The steps of a certificate, as they are written so far.
struct Steps {
    programs: Shared,
    witnesses: Shared,
    claims: Shared,
    moves: Shared,
    constants: Shared,
    equations: BTreeSet<Equation>,
    /// Each relation, and the tactic that proves it.
    relations: Vec<[String; 2]>,
    styles: Vec<DatatypeStyle>,
    first_argued: Option<usize>,
}

impl Steps {
    fn new() -> Self {
        Steps {
            programs: Shared::new("t"),
            witnesses: Shared::new("links"),
            claims: Shared::new("claim"),
            moves: Shared::new("moves"),
            constants: Shared::new("equations"),
            equations: BTreeSet::new(),
            relations: Vec::new(),
            styles: Vec::new(),
            first_argued: None,
        }
    }

    fn push(&mut self, claim: &Claim<'_, '_>, proof: &Proof) {
        for subject in &claim.subjects[usize::from(!self.relations.is_empty())..] {
            let program = programs::program(&mut self.programs, subject);
            self.programs.export(program);
        }
        self.styles.push(proof.datatypes());
        let relation = match proof.evidence() {
            Evidence::Simulation(simulation) => {
                let claim = simulation::claim(&mut self.claims, simulation);
                let moves = simulation::moves(&mut self.moves, simulation);
                let (number, _) = (self.claims.export(claim), self.moves.export(moves));
                [
                    format!("Simulation.simulation Claims.claim{number}"),
                    format!("Simulation.reflect_moves Moves.moves{number}"),
                ]
            }
            Evidence::Derivation(derivation) => {
                let links = step::links(&mut self.witnesses, &derivation.links);
                let number = self.witnesses.export(links);
                let assumed = !proof.assumptions().is_empty();
                let claim = &Claim { only_proved: proof.basis() == Basis::Theorem, ..*claim };
                let needs = step::Needs::of(claim, derivation, &mut self.constants);
                let relation =
                    step::relation(claim, derivation, &needs, assumed, "Equations.equations0");
                if !claim.only_proved {
                    self.first_argued.get_or_insert(self.styles.len());
                }
                self.equations.extend(needs.equations);
                [format!("translation ({relation})"), format!("reflect links{number}")]
            }
        };
        self.relations.push(relation);
    }

    fn gap(&self) -> Option<Gap> {
        let is_mixed = self.styles.windows(2).any(|pair| pair[0] != pair[1]);
        self.first_argued.map(Gap::Argued).or(is_mixed.then_some(Gap::Styles))
    }
}

impl Certificate {
    pub(crate) fn export(&self, ends: &Ends<'_>) -> Result<CoqExport, Invalid> {
        let mut steps = Steps::new();
        let established =
            self.tie(ends, self.establish(|claim, proof| steps.push(claim, proof))?)?;
        let (arena, gap) = (Arena::new(), steps.gap());
        let encoded = self.encoded_ends(&arena, ends, &established)?;
        let parameters: Vec<_> = ends.parameters.iter().map(|it| it.data(&arena)).collect();

        let Steps { programs, witnesses, claims, moves, mut constants, equations, .. } = steps;
        let all = step::equations(&mut constants, &equations);
        constants.export(all);
        let listed = format!("{EQUATIONS}{}", constants.definitions(0));
        let page = Page {
            established: &established,
            ends: &encoded,
            parameters: &parameters,
            style: steps.styles[0],
            equations: &Vec::from_iter(equations),
            shared: constants,
        };
        let page = match &gap {
            None => page.equivalence(),
            Some(gap) => page.relations_only(gap),
        };
        let generated = [
            ("Source.v", page::bytes_file(encoded[0].as_ref())),
            ("Script.v", page::bytes_file(encoded[1].as_ref())),
            ("Programs.v", format!("{PROGRAMS}{}", programs.definitions(0))),
            ("Equations.v", listed),
            ("Witnesses.v", format!("{WITNESSES}{}", witnesses.definitions(1))),
            ("Claims.v", format!("{CLAIMS}{}", claims.definitions(1))),
            ("Moves.v", format!("{MOVES}{}", moves.definitions(1))),
            ("Certificate.v", conjunction(&steps.relations)),
            (MAIN_PAGE, page),
        ];
        Ok(CoqExport { steps: established.steps, proves_equivalence: gap.is_none(), generated })
    }

    /// The source's bytes, and the script's with the hash that was established.
    fn encoded_ends(
        &self,
        arena: &Arena,
        ends: &Ends<'_>,
        established: &Established,
    ) -> Result<[Option<Encoded>; 2], Invalid> {
        let read = |number| parse(arena, number, &self.0.programs[number]);
        let (first, last) = (read(0)?, read(established.steps)?);
        let is_hashed = |script: &&Script| {
            let mut hashes = PlutusVersion::ALL.iter().map(|&it| script.hash(it).to_string());
            hashes.any(|hash| established.script_hashes.values().any(|it| *it == hash))
        };
        let scripts = ends::scripts(arena, &last, ends)?;
        let script = scripts.iter().find(is_hashed).or(scripts.first()).cloned();
        Ok([(first, Script::of(&first).ok()), (last, script)]
            .map(|(program, script)| Some(Encoded { version: program.version, script: script? })))
    }
}

const MAIN_PAGE: &str = "Equivalence.v";

const EQUATIONS: &str = "(** What Fold takes on trust. [Equivalence.v] spells it out. *)\n\n\
    From Assay Require Import Denotations.\n\n";

const PROGRAMS: &str = "(** The programs t0, t1 and so on, and the parts that they share. *)\n\n\
    From Assay Require Import Syntax.\n\n";

const WITNESSES: &str = "(** The links of each step. The theorem does not mention them. *)\n\n\
    From Assay Require Import Goals.\n\n";

const CLAIMS: &str =
    "(** What each simulation is about. *)\n\nFrom Assay Require Import Simulation.\n\n";

const MOVES: &str = "(** The moves of each simulation. The theorem does not mention them. *)\n\n\
    From Assay Require Import Simulation.\n\n";

/// Each step has its relation, and the tactic that proves it.
fn conjunction(relations: &[[String; 2]]) -> String {
    let last = relations.len();
    let mut text = "(** Each step is in its relation. [Equivalence.v] says what follows. *)\n\n\
        From Assay Require Claims Equations Moves.\n\
        From Assay Require Import Check Programs Witnesses.\n\n"
        .to_owned();
    for (number, [relation, _]) in (1..).zip(relations) {
        _ = writeln!(text, "Definition R{number} := {relation}.");
    }
    let claims: Vec<_> = (1..=last).map(|n| format!("R{n} t{} t{n}", n - 1)).collect();
    _ = write!(text, "\nTheorem certificate :\n  {}.\nProof.\n", claims.join(" /\\\n  "));
    for (number, [_, tactic]) in (1..).zip(relations) {
        let split = if number < last { "apply conj. " } else { "" };
        _ = writeln!(text, "  {split}{{ {tactic}. }}");
    }
    text + "Qed.\n"
}

impl CoqExport {
    /// The number of steps, and so of relations.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Whether Coq shows that the source and the script are equivalent. If not, it checks only the
    /// relation of each step, and `Equivalence.v` says why.
    pub fn proves_equivalence(&self) -> bool {
        self.proves_equivalence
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
            match fs::remove_file(folder.join(MAIN_PAGE)) {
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

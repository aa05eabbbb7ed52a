//! Reads the Agda project of the official `--certify` option as a trace.
//!
//! | Plutus | terms | passes |
//! | --- | --- | --- |
//! | 1.47 to 1.65 | `src/AstN.agda` | the list `asts` of the main module |
//! | between 1.65 and 1.66 | `src/PassNNN/AST.agda` | `trace` in the main module |
//! | from 1.66 | the same | `src/PassNNN/Proof.agda` |
//!
//! A pass that changed nothing is no step. The inliner's hints are not needed.

#[cfg(test)]
mod tests;

use super::{Trace, TraceError};
use crate::ast::{Arena, Pass, Program, Source};
use crate::format;
use crate::format::agda::{self, Misread, Tokens};
use std::path::{Path, PathBuf};

const STAGES: [(&str, Pass); 11] = [
    ("floatDelayT", Pass::FloatDelay),
    ("forceDelayT", Pass::ForceDelay),
    ("forceCaseDelayT", Pass::ForceCaseDelay),
    ("inlineT", Pass::Inline),
    ("cseT", Pass::Cse),
    ("applyToCaseT", Pass::ApplyToCase),
    ("caseReduceT", Pass::CaseReduce),
    ("letFloatOutT", Pass::LetFloatOut),
    ("caseOfCaseT", Pass::CaseOfCase),
    ("constantFoldingT", Pass::ConstantFolding),
    ("polyBuiltinT", Pass::PolyBuiltin),
];

/// The pass that some words name. One that is newer than the table can still be checked.
fn stage(words: &[&str]) -> Pass {
    STAGES.iter().find(|(name, _)| words.contains(name)).map_or(Pass::Auto, |&(_, pass)| pass)
}

fn module(project: &Path, number: usize, name: &str) -> PathBuf {
    project.join("src").join(format!("Pass{number:03}")).join(format!("{name}.agda"))
}

fn older_module(project: &Path, number: usize) -> PathBuf {
    project.join("src").join(format!("Ast{number}.agda"))
}

pub(super) fn is_project(folder: &Path) -> bool {
    module(folder, 0, "AST").is_file() || older_module(folder, 0).is_file()
}

pub(super) fn load<'a>(arena: &'a Arena, project: &Path) -> Result<Trace<'a>, TraceError> {
    let is_older = !module(project, 0, "AST").is_file();
    let term = |number| {
        let path =
            if is_older { older_module(project, number) } else { module(project, number, "AST") };
        program(arena, &path)
    };
    let source = term(0)?;
    let passes = if is_older {
        listed_passes(main_module(arena, project, "asts")?)?
    } else if module(project, 0, "Proof").exists() {
        proved_passes(arena, project)?
    } else {
        chained_passes(main_module(arena, project, "trace")?)?
    };
    let mut trace = Trace::new(source);
    for (number, &pass) in (1..).zip(&passes) {
        trace.push(&[pass], term(number)?);
    }
    if passes.is_empty() {
        trace.push(&[Pass::Identity], source);
    }
    Ok(trace)
}

/// The last term's proof module is empty. Going by that, a missing term is an error.
fn proved_passes(arena: &Arena, project: &Path) -> Result<Vec<Pass>, TraceError> {
    let mut passes = Vec::new();
    loop {
        let proof = read(arena, &module(project, passes.len(), "Proof"))?;
        if proof.text.trim().is_empty() {
            return Ok(passes);
        }
        let mut tokens = Tokens::after(arena, proof, |name| name == "related", ": RelationOf")
            .ok_or_else(|| TraceError::Agda(proof.place_of(0), "related : RelationOf"))?;
        passes.push(stage(&[tokens.next(), tokens.next(), tokens.next()]));
    }
}

/// `A.ast ∷[ PASS , A.hints ] B.ast ∷[ … ] singleton Z.ast`
fn chained_passes(mut tokens: Tokens<'_>) -> Result<Vec<Pass>, Misread> {
    let mut passes = Vec::new();
    while tokens.next() != "singleton" {
        tokens.take("∷[")?;
        let words = std::iter::repeat_with(|| tokens.next());
        passes.push(stage(&words.take_while(|it| !matches!(*it, "]" | "")).collect::<Vec<_>>()));
    }
    Ok(passes)
}

/// A list of `(PASS , (astM , astN))`, with hints before the pair from Plutus 1.59. A term takes the
/// next number whenever it differs from the one before it, even if no listed pass changed it.
fn listed_passes(mut tokens: Tokens<'_>) -> Result<Vec<Pass>, Misread> {
    let mut passes = Vec::new();
    tokens.list(|tokens| {
        tokens.take("(")?;
        let (mut words, mut depth) = (Vec::new(), 1_usize);
        while depth > 0 {
            match tokens.next() {
                "(" => depth += 1,
                ")" => depth -= 1,
                "" => return Err(tokens.expected(")")),
                word => words.push(word),
            }
        }
        let numbers = words.iter().filter_map(|word| word.strip_prefix("ast")?.parse().ok());
        let [before, after]: [usize; 2] = (numbers.collect::<Vec<_>>().try_into())
            .map_err(|_| tokens.expected("a pass with two terms"))?;
        for (number, pass) in [(before, Pass::Auto), (after, stage(&words))] {
            match number.checked_sub(passes.len()) {
                Some(0) => {}
                Some(1) => passes.push(pass),
                _ => return Err(tokens.expected("terms that are numbered in order")),
            }
        }
        Ok(())
    })?;
    Ok(passes)
}

/// The definition of `name` in the module that is named after the certificate.
fn main_module<'a>(arena: &'a Arena, project: &Path, name: &str) -> Result<Tokens<'a>, TraceError> {
    let folder = project.join("src");
    let unlisted = |error| TraceError::Io(folder.clone(), error);
    let mut found: Option<(PathBuf, _)> = None;
    for entry in folder.read_dir().map_err(unlisted)? {
        let path = entry.map_err(unlisted)?.path();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let is_term = stem.strip_prefix("Ast").is_some_and(|it| it.parse::<usize>().is_ok());
        if !is_term
            && !stem.starts_with('.')
            && path.extension().is_some_and(|it| it == "agda")
            && let Some(tokens) = Tokens::after(arena, read(arena, &path)?, |it| it == name, "=")
            && let Some((other, _)) = found.replace((path.clone(), tokens))
        {
            return Err(TraceError::Ambiguous(other, path));
        }
    }
    found.map(|(_, tokens)| tokens).ok_or(TraceError::NoPassList(folder))
}

fn program<'a>(arena: &'a Arena, path: &Path) -> Result<Program<'a>, TraceError> {
    let mut program =
        agda::program(arena, read(arena, path)?).map_err(|misread| match misread {
            Misread::Other(error) => Misread::Other(error.within(path.display())),
            placed => placed,
        })?;
    format::note_path(arena, &mut program, path, None);
    Ok(program)
}

fn read<'a>(arena: &'a Arena, path: &Path) -> Result<Source<'a>, TraceError> {
    let text = format::read_text(path).map_err(|error| match error {
        format::Error::Read { path, cause } => TraceError::Io(path, cause),
        other => other.into(),
    })?;
    Ok(Source::new(arena.text(&path.display().to_string()), arena.text(&text)))
}

impl From<Misread> for TraceError {
    fn from(misread: Misread) -> Self {
        match misread {
            Misread::Expected(place, what) => TraceError::Agda(place, what),
            Misread::Other(error) => error.into(),
        }
    }
}

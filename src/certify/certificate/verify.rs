//! Re-checks a certificate with the kernel and the type checker alone. It is trusted, and believes
//! nothing in the file.

use super::file::{Stored, StoredLanguage};
use super::{Certificate, links};
use crate::ast::{Arena, DatatypeStyle, Language, Program};
use crate::eval::Observe;
use crate::format::{self, PlutusVersion, Script, ScriptHash};
use crate::kernel::{self, Assumption, Claim, Derivation, Proof, Subject};
use serde::Serialize;
use std::collections::BTreeMap;

/// What the two ends of a certificate must be. Whatever is `None` is not checked.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ends<'a> {
    /// The first program, up to the names of bound variables.
    pub source: Option<Program<'a>>,
    /// The last program, up to the names of bound variables.
    pub script: Option<Program<'a>>,
    /// The last program as it is on chain. If given, it is these bytes that must have `hash`.
    pub script_bytes: Option<Script>,
    /// The hash of the last program, as a script of any Plutus version.
    pub hash: Option<ScriptHash>,
}

/// What a valid certificate shows: its last program behaves as its first does.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Established {
    /// The number of steps.
    pub steps: usize,
    /// What is preserved.
    pub observe: Observe,
    /// What is taken on trust.
    pub assumptions: Vec<Assumption>,
    /// The programs that it is taken of, counted from 0 for the source. Whoever wrote the certificate
    /// chose every later one, so an assumption about one of those needs looking into.
    pub assumed_of: Vec<usize>,
    /// The step, counted from 1, from which search found the derivations that were checked. The
    /// file's own trusted types that a step had changed.
    pub renewed_from: Option<usize>,
    /// Whether the source has a type, so that the claim is about inputs of that type.
    pub typed: bool,
    /// The style of datatypes under which the claim holds, if it needs one: that of the last
    /// program, if it encodes the datatypes in that type.
    pub datatypes: Option<DatatypeStyle>,
    /// The SHA-256 of the source as the certificate holds it, in hex.
    pub source_hash: String,
    /// The last program's hash as a script of each Plutus version, in hex; none unless it is UPLC.
    pub script_hashes: BTreeMap<String, String>,
}

/// Why a certificate shows nothing, or not what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Invalid {
    /// There is no step, or not one more program than steps.
    #[error("it must have at least one step, and one more program than steps")]
    Length,
    /// A program, counted from 0, cannot be read or is not well formed.
    #[error("program {0}: {1}")]
    Program(usize, String),
    /// A step, counted from 1, changes the type or has no valid derivation.
    #[error("step {0}: {1}")]
    Step(usize, String),
    /// Its steps disagree on how datatypes are represented.
    #[error("its steps encode datatypes in different styles")]
    MixedStyles,
    /// The assumptions that it states are not those that its derivations use.
    #[error("it states assumptions that it does not use")]
    Assumptions,
    /// A hash that it states is not that of its program.
    #[error("it states a hash that is not its program's")]
    StatedHash,
    /// It starts from another program than [`Ends::source`].
    #[error("it starts from another source")]
    Source,
    /// It ends in another program than [`Ends::script`] or [`Ends::script_bytes`].
    #[error("it ends in another script")]
    Script,
    /// Its last program does not have [`Ends::hash`].
    #[error("its script has another hash")]
    Hash,
}

impl Certificate {
    /// Checks every step, everything that the certificate states, and the given ends.
    ///
    /// # Errors
    ///
    /// At the first thing that does not hold.
    pub fn verify(&self, ends: &Ends<'_>) -> Result<Established, Invalid> {
        let (established, renewed_from) = self.or_migrated(|it| it.establish(|_, _| {}))?;
        let established = Established { renewed_from, ..established };
        let (arena, last) = (Arena::new(), self.0.steps.len());
        let differs = |number, given: Option<Program>| {
            let held =
                given.map(|_| parse(&arena, number, &self.0.programs[number])).transpose()?;
            Ok(held.zip(given).is_some_and(|(held, given)| {
                held.version != given.version || !held.term.alpha_eq(given.term)
            }))
        };
        let decoded = ends
            .script_bytes
            .as_ref()
            .map(|bytes| bytes.program(&arena).map_err(|_| Invalid::Script))
            .transpose()?;
        if differs(0, ends.source)? {
            return Err(Invalid::Source);
        }
        if differs(last, ends.script)? || differs(last, decoded)? {
            return Err(Invalid::Script);
        }
        let has_hash = |hash: ScriptHash| match &ends.script_bytes {
            Some(bytes) => PlutusVersion::ALL.iter().any(|&version| bytes.hash(version) == hash),
            None => established.script_hashes.values().any(|held| *held == hash.to_string()),
        };
        ends.hash.is_none_or(has_hash).then_some(established).ok_or(Invalid::Hash)
    }

    /// Verifies all but the ends, and shows `visit` each step that the kernel has accepted.
    pub(in crate::certify) fn establish(
        &self,
        mut visit: impl FnMut(&Claim<'_, '_>, &Proof),
    ) -> Result<Established, Invalid> {
        let contents = &self.0;
        if contents.steps.is_empty() || contents.programs.len() != contents.steps.len() + 1 {
            return Err(Invalid::Length);
        }
        let arena = Arena::new();
        let subject = |number| {
            let program = parse(&arena, number, &contents.programs[number])?;
            Subject::new(&arena, &program)
                .map_err(|error| Invalid::Program(number, error.to_string()))
        };
        let assume_well_typed = contents.assumptions.contains(&Assumption::WellTyped);
        let (mut before, mut assumptions, mut datatypes) = (subject(0)?, Vec::new(), None);
        let (mut assumed_of, observe) = (Vec::new(), contents.observe);
        let typed = before.typing().is_some();
        for (number, step) in (1..).zip(&contents.steps) {
            let mut after = subject(number)?;
            let failed = |cause: String| Invalid::Step(number, cause);
            after
                .follow(&arena, &before, Some(step.datatypes))
                .map_err(|error| failed(error.to_string()))?;
            let links = links::read(&step.links)
                .map_err(|word| failed(format!("{word:.40?} is no link")))?;
            let claim = Claim { subjects: [&before, &after], observe, assume_well_typed };
            let proof = kernel::check(&claim, Derivation { style: step.datatypes, links })
                .map_err(|refusal| failed(refusal.to_string()))?;
            if proof.required_style().is_some_and(|it| it != *datatypes.get_or_insert(it)) {
                return Err(Invalid::MixedStyles);
            }
            visit(&claim, &proof);
            assumptions.extend(proof.assumptions());
            assumed_of.extend(proof.assumptions().first().map(|_| number - 1));
            before = after;
        }
        assumptions.dedup();
        if assumptions != contents.assumptions {
            return Err(Invalid::Assumptions);
        }
        let (source_hash, script_hashes) =
            (contents.programs[0].hash(), script_hashes(before.program()));
        // A later release may know more Plutus versions than the one that wrote the file.
        let mut stated = contents.script_hashes.iter();
        if source_hash != contents.source_hash
            || stated.any(|(version, hash)| script_hashes.get(version) != Some(hash))
        {
            return Err(Invalid::StatedHash);
        }
        Ok(Established {
            steps: contents.steps.len(),
            observe,
            assumptions,
            assumed_of,
            renewed_from: None,
            typed,
            datatypes,
            source_hash,
            script_hashes,
        })
    }
}

pub(super) fn parse<'a>(
    arena: &'a Arena,
    number: usize,
    stored: &Stored,
) -> Result<Program<'a>, Invalid> {
    let language = match stored.language {
        StoredLanguage::Pir => Language::Pir,
        StoredLanguage::Uplc => Language::Uplc,
    };
    format::parse_as(arena, &stored.text, language)
        .map_err(|error| Invalid::Program(number, error.to_string()))
}

/// None if the program cannot go on chain.
pub(super) fn script_hashes(program: &Program<'_>) -> BTreeMap<String, String> {
    let hashes = |script: Script| {
        PlutusVersion::ALL
            .iter()
            .map(|&version| (version.to_string(), script.hash(version).to_string()))
            .collect()
    };
    Script::of(program).map(hashes).unwrap_or_default()
}

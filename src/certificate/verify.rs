//! Re-checks a certificate with the kernel and the type checker alone. It is trusted, and believes
//! nothing in the file.

#[cfg(doc)]
use super::Ends;
use super::file::{Stored, StoredLanguage, StoredSimulation};
use super::{Certificate, links};
use crate::ast::{Arena, DatatypeStyle, Language, Program};
use crate::eval::Observe;
use crate::format::{self, PlutusVersion, Script};
use crate::kernel::simulate::{Domain, Simulation};
use crate::kernel::{self, Assumption, Bases, Basis, Claim, Derivation, Proof, Subject};
use crate::ledger::{self, Ledger, Needs};
use serde::Serialize;
use std::collections::BTreeMap;

/// What a valid certificate shows: its last program behaves as its first does.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Established {
    /// The number of steps.
    pub steps: usize,
    /// What is preserved.
    pub observe: Observe,
    /// Whether Coq's theorem covers the steps.
    #[serde(flatten)]
    pub basis: Basis,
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
    /// The hash of the last program, applied to any parameters, in hex: for each ledger language
    /// that admits it, or only for `plutus`.
    pub script_hashes: BTreeMap<String, String>,
    /// How many parameters those hashes include.
    pub parameters: usize,
    /// The ledger language, if the certificate or an end names one.
    pub plutus: Option<PlutusVersion>,
    /// The calls that the claim is about, if it holds only for those that the ledger makes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calls: Option<Domain>,
    /// What the last program asks of a ledger, if it is UPLC.
    pub needs: Option<Needs>,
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
    /// Its steps are about different calls of the ledger.
    #[error("its steps are about different languages, parameters, purposes or schemas")]
    MixedCalls,
    /// It is about fewer calls than the blueprints of [`Ends::calls`] allow.
    #[error("it does not cover the parameters, purposes and schemas of the blueprint")]
    Calls,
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
    /// The certificate and the ends name two ledger languages.
    #[error(
        "it would equate a Plutus {0} script with a Plutus {1} one, which the ledger runs differently"
    )]
    Language(PlutusVersion, PlutusVersion),
    /// [`Ends::hash`] is that of the same bytes in another ledger language.
    #[error(
        "its script is Plutus {script}, and the hash is that of the same bytes as Plutus {hash}"
    )]
    HashLanguage {
        /// The script's language.
        script: PlutusVersion,
        /// The hash's.
        hash: PlutusVersion,
    },
    /// The ledger would not run the script, for this reason.
    #[error("the ledger does not admit its script: {0}")]
    Inadmissible(String),
    /// Its derivations may not hold at [`Ends::protocol`], for this reason.
    #[error("it shows nothing for that protocol version: {0}")]
    Protocol(String),
    /// Its claim does not cover [`Ends::parameters`], for this reason.
    #[error("it shows nothing for those parameters: {0}")]
    Parameters(String),
    /// [`Ends::require_theorem`] is set, and this is its basis.
    #[error("a theorem is required, and it is {0}; certify its trace again with --require theorem")]
    Argued(Basis),
    /// It says nothing of some purpose, since no `Data` has one of its schemas.
    #[error("no data fits its schema for a parameter, a datum or a redeemer")]
    NoCalls,
}

impl Certificate {
    /// Verifies all but the ends, and shows `visit` each step that the kernel has accepted.
    pub(crate) fn establish(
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
        let (mut assumed_of, mut calls, observe) = (Vec::new(), None::<Domain>, contents.observe);
        let (typed, mut bases) = (before.typing().is_some(), Bases::default());
        for (number, step) in (1..).zip(&contents.steps) {
            let mut after = subject(number)?;
            let failed = |cause: String| Invalid::Step(number, cause);
            after
                .follow(&arena, &before, Some(step.datatypes))
                .map_err(|error| failed(error.to_string()))?;
            let links = links::read(&step.links)
                .map_err(|word| failed(format!("{word:.40?} is no link")))?;
            let claim = Claim {
                subjects: [&before, &after],
                observe,
                assume_well_typed,
                only_proved: false,
            };
            let style = step.datatypes;
            let proof = match step.simulation.clone() {
                None => kernel::check(&claim, Derivation { style, links }),
                Some(_) if !links.is_empty() => return Err(failed("it has two proofs".into())),
                Some(StoredSimulation { calls: domain, small_values, sorts, moves }) => {
                    kernel::check_simulation(
                        &claim,
                        Simulation { style, domain, small_values, sorts, moves },
                    )
                }
            };
            let proof = proof.map_err(|refusal| failed(refusal.to_string()))?;
            if let Some(own) = proof.domain() {
                calls =
                    Some(own.in_common(calls.as_ref().unwrap_or(own)).ok_or(Invalid::MixedCalls)?);
            }
            if proof.required_style().is_some_and(|it| it != *datatypes.get_or_insert(it)) {
                return Err(Invalid::MixedStyles);
            }
            visit(&claim, &proof);
            bases.add(&proof);
            assumptions.extend(proof.assumptions());
            assumed_of
                .extend(proof.assumptions().contains(&Assumption::WellTyped).then_some(number - 1));
            before = after;
        }
        let plutus = calls.as_ref().map(Domain::plutus).or(contents.plutus);
        if let Some((stated, used)) = contents.plutus.zip(plutus).filter(|(a, b)| a != b) {
            return Err(Invalid::Language(stated, used));
        }
        assumptions.sort();
        assumptions.dedup();
        if assumptions != contents.assumptions {
            return Err(Invalid::Assumptions);
        }
        let (source_hash, script) =
            (contents.programs[0].hash(), Script::of(before.program()).ok());
        // A file may state fewer hashes than there are, or the hash of a script that no ledger admits.
        let is_right = |(version, hash): (&String, &String)| {
            let version = PlutusVersion::ALL.iter().find(|it| it.to_string() == *version);
            script.as_ref().zip(version).is_some_and(|(it, &v)| it.hash(v).to_string() == *hash)
        };
        if source_hash != contents.source_hash || !contents.script_hashes.iter().all(is_right) {
            return Err(Invalid::StatedHash);
        }
        Ok(Established {
            steps: contents.steps.len(),
            observe,
            basis: bases.total(),
            assumptions,
            assumed_of,
            renewed_from: None,
            typed,
            datatypes,
            source_hash,
            script_hashes: admitted_hashes(script.as_ref(), plutus),
            parameters: 0,
            plutus,
            calls,
            needs: None,
        })
    }
}

pub(crate) fn parse<'a>(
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

/// A script's hash in this language, or in each, if the newest protocol version admits it.
pub(crate) fn admitted_hashes(
    script: Option<&Script>,
    language: Option<PlutusVersion>,
) -> BTreeMap<String, String> {
    let hash = |&language: &PlutusVersion| {
        let script = script.filter(|it| ledger::admit(Ledger::newest(language), it).is_ok())?;
        Some((language.to_string(), script.hash(language).to_string()))
    };
    let languages = language.as_ref().map_or(PlutusVersion::ALL, std::slice::from_ref);
    languages.iter().filter_map(hash).collect()
}

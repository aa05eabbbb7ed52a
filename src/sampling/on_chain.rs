//! What a comparison under `chain` adds to its report.

use crate::ast::{Arena, Constant, uplc};
use crate::display::Vocabulary;
use crate::format::{self, PlutusVersion, ScriptHash};
use crate::ledger::Purpose;
use crate::sampling::rerun::one_line;
use serde::Serialize;
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

/// How much of a constant is shown.
const SHOWN_NODES: usize = 60;

/// How two scripts were called, and what the calls show.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct OnChain {
    /// The ledger language.
    pub plutus: PlutusVersion,
    /// How many parameters come before the ledger's arguments.
    pub parameters: usize,
    /// Which of `language`, `parameters` and `purposes` were learnt from the scripts, since
    /// nothing gave them.
    pub learnt: Vec<&'static str>,
    /// One for each purpose.
    pub handlers: Vec<HandlerEvidence>,
    /// How many branches of the two scripts the other lacks, not counting those that only fail.
    pub changed_branches: usize,
    /// How many of those no accepting run went through.
    pub unreached_branches: usize,
    /// What keeps the verdict from being `agree`, if no difference was found.
    pub gaps: Vec<String>,
    /// If the scripts differ in nothing else, the constants in which they do.
    pub constants: Vec<ChangedConstant>,
    /// What the scripts' arguments are called.
    #[serde(skip)]
    pub(crate) vocabulary: Arc<Vocabulary>,
}

/// The calls for one purpose.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct HandlerEvidence {
    /// The purpose.
    pub purpose: Purpose,
    /// How many different calls were run.
    pub samples: usize,
    /// How many both scripts accepted.
    pub accepted: usize,
    /// Whether none was, and the furthest that one got was to fail on reading the purpose.
    pub refused: bool,
    /// For each constructor of the redeemer's schema, its name and how many accepted calls had it.
    pub constructors: Vec<(String, usize)>,
}

/// A constant of the first script, and the one in its place in the second.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ChangedConstant {
    /// The two, in the readable syntax.
    pub values: [String; 2],
    /// The validator whose old and new hashes they are or hold, if two blueprints have one.
    pub hash_of: Option<String>,
    /// The bytes or the CBOR of each, in which to look for a hash.
    #[serde(skip)]
    bytes: [Vec<u8>; 2],
}

impl ChangedConstant {
    pub(crate) fn new(pair: [&Constant<'_>; 2]) -> Self {
        let arena = Arena::new();
        let values = pair.map(|it| {
            one_line(&format::excerpt(arena.uplc(uplc::Node::Constant(it)), SHOWN_NODES))
        });
        let bytes = pair.map(|constant| match constant {
            Constant::ByteString(bytes) => bytes.to_vec(),
            Constant::Data(data) => format::data::to_cbor(data),
            _ => Vec::new(),
        });
        ChangedConstant { values, hash_of: None, bytes }
    }

    /// Whether the first holds the one hash and the second the other.
    pub(crate) fn holds(&self, hashes: [ScriptHash; 2]) -> bool {
        let holds = |side: usize| self.bytes[side].windows(28).any(|it| it == hashes[side].0);
        hashes[0] != hashes[1] && holds(0) && holds(1)
    }
}

/// A call that the ledger could make, and that only one script accepts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DividingCall {
    /// What the script is run for.
    pub purpose: Purpose,
    /// Whether it is the second script that accepts.
    pub accepted_after: bool,
    /// Whether the datum breaks its schema. The search found no such call in which nothing does.
    pub malformed_datum: bool,
    /// The same for the redeemer.
    pub malformed_redeemer: bool,
    /// The arguments and the fields of the transaction that either script looked at, by name.
    pub fields: Vec<(String, String)>,
}

impl DividingCall {
    /// A few words for a row of a table.
    pub(crate) fn summary(&self) -> String {
        let side = if self.accepted_after { "after" } else { "before" };
        let needs = match (self.malformed_datum, self.malformed_redeemer) {
            (false, false) => "",
            (true, false) => ", which needs a malformed datum",
            (false, true) => ", which needs a malformed redeemer",
            (true, true) => ", which needs a malformed datum and redeemer",
        };
        format!("only {side} accepts a `{}` call{needs}", self.purpose)
    }
}

impl Display for DividingCall {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.fields.iter().try_for_each(|(name, value)| {
            writeln!(f, "  {name:8}  {}", value.replace('\n', "\n  "))
        })
    }
}

impl Display for OnChain {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for ChangedConstant { values: [before, after], hash_of, .. } in &self.constants {
            let named = hash_of.as_ref().map(|it| format!(", the old and new hash of {it}"));
            writeln!(f, "  constant  {before} became {after}{}", named.unwrap_or_default())?;
        }
        if !self.constants.is_empty() {
            writeln!(f, "            the scripts differ in nothing else")?;
        }
        self.gaps.iter().try_for_each(|gap| writeln!(f, "  missing   {gap}"))?;
        let purposes: Vec<_> = self.handlers.iter().map(|it| it.purpose.name()).collect();
        let plural = if self.parameters == 1 { "" } else { "s" };
        write!(
            f,
            "  calls     Plutus {}, {} parameter{plural}; {}",
            self.plutus,
            self.parameters,
            purposes.join(", ")
        )?;
        match &self.learnt[..] {
            [] => writeln!(f)?,
            learnt => writeln!(f, " (learnt from the scripts: {})", learnt.join(", "))?,
        }
        for handler in self.handlers.iter().filter(|it| it.samples > 0 && !it.refused) {
            let each = handler.constructors.iter().map(|(name, count)| format!("{name} {count}"));
            let each = each.collect::<Vec<_>>().join(", ");
            let each =
                if handler.constructors.len() > 1 { format!(" ({each})") } else { String::new() };
            writeln!(
                f,
                "  {:8}  {} of {} accepted by both{each}",
                handler.purpose, handler.accepted, handler.samples
            )?;
        }
        if self.changed_branches > 0 {
            let (all, reached) =
                (self.changed_branches, self.changed_branches - self.unreached_branches);
            writeln!(f, "  changes   {reached} of {all} changed branches ran in an accepted call")?;
        }
        Ok(())
    }
}

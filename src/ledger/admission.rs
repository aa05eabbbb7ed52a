//! The checks that the ledger makes of a script before it runs it, and of its result.

use super::Ledger;
use super::availability::{LARGEST_TYPE, MOST_FIELDS, VAN_ROSSEM, builtin_since, version_since};
use crate::ast::uplc::{Node, Term};
use crate::ast::{AnyTerm, Arena, Builtin, Constant, Name, Version, descend, pir};
use crate::eval::{CostModel, Outcome, Prepared, Usage};
use crate::format::{self, PlutusVersion, Script};
use hashbrown::HashSet;

/// The rule that a script breaks. The ledger rejects every transaction that needs such a script.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum Inadmissible {
    /// The bytes are not a program.
    #[error(transparent)]
    Malformed(#[from] format::Error),
    /// The CBOR byte string comes in chunks.
    #[error("the script's CBOR byte string has an indefinite length, and must have a definite one")]
    IndefiniteLength,
    /// Bytes follow the CBOR byte string.
    #[error("{count} more bytes follow the script, which Plutus {language} does not allow")]
    TrailingBytes { language: PlutusVersion, count: usize },
    /// The language lacks the program's version of Plutus Core.
    #[error("{}", lacking(*.language, &format!("Plutus Core version {version}"), *.since))]
    CoreVersion { language: PlutusVersion, version: Version, since: Option<u32> },
    /// The language lacks a builtin that the program mentions, whether or not it is called.
    #[error("{}", lacking(*.language, &format!("`{}`", .builtin.name()), *.since))]
    Builtin { language: PlutusVersion, builtin: Builtin, since: Option<u32> },
    /// A `constr` has too many fields.
    #[error(
        "a `constr` has {0} fields; from protocol version {VAN_ROSSEM} the limit is {MOST_FIELDS}"
    )]
    Fields(usize),
    /// A constant's type is too large.
    #[error(
        "a constant's type has size {0}; from protocol version {VAN_ROSSEM} the limit is {LARGEST_TYPE}"
    )]
    ConstantType(usize),
    /// Nothing binds a variable.
    #[error("the script has a free variable")]
    FreeVariable,
}

fn lacking(language: PlutusVersion, feature: &str, since: Option<u32>) -> String {
    match since {
        Some(since) => {
            format!("Plutus {language} has {feature} only from protocol version {since}")
        }
        None => format!("no protocol version up to {} has {feature}", Ledger::NEWEST_PROTOCOL),
    }
}

/// Checks that the ledger would run this script, as one of `ledger`'s language.
pub fn admit(ledger: Ledger, script: &Script) -> Result<(), Inadmissible> {
    check_by_decoding(ledger, payload(ledger.language(), script.cbor())?)
}

/// A sentence on why the ledger would not run a program, given the result of encoding it.
pub fn refusal(ledger: Ledger, script: Result<Script, format::Error>) -> Option<String> {
    let rule = script.map_err(Into::into).and_then(|script| admit(ledger, &script)).err()?;
    Some(format!("{ledger} does not admit the script: {rule}"))
}

/// [`admit`] and [`Prepared::from_flat`] in one pass over the bytes that a transaction holds for a
/// script: flat inside one CBOR byte string.
pub fn prepare<'a>(
    ledger: Ledger,
    cbor: &'a [u8],
    model: &'a CostModel,
) -> Result<Prepared<'a>, Inadmissible> {
    let flat = payload(ledger.language(), cbor)?;
    let prepared = Prepared::from_flat(flat, model)?;
    match prepared.usage() {
        Some(usage) => check_usage(ledger, usage)?,
        None => check_by_decoding(ledger, flat)?,
    }
    Ok(prepared)
}

/// Whether the ledger takes this end of a run as the script's consent: any value in V1 and V2, and
/// only unit after them.
pub fn accepts(language: PlutusVersion, outcome: &Outcome<'_>) -> bool {
    match outcome {
        Outcome::Failed(_) | Outcome::Exhausted(_) => false,
        _ if !language.must_return_unit() => true,
        Outcome::Value(AnyTerm::Untyped(term)) => {
            matches!(term.node(), Node::Constant(Constant::Unit))
        }
        Outcome::Value(AnyTerm::Typed(term)) => {
            matches!(term.node(), pir::Node::Constant(Constant::Unit))
        }
        Outcome::Unwritable => false,
    }
}

fn payload(language: PlutusVersion, cbor: &[u8]) -> Result<&[u8], Inadmissible> {
    if cbor.first() == Some(&0x5f) {
        return Err(Inadmissible::IndefiniteLength);
    }
    match Script::split(cbor)? {
        (_, count @ 1..) if !language.allows_trailing_bytes() => {
            Err(Inadmissible::TrailingBytes { language, count })
        }
        (flat, _) => Ok(flat),
    }
}

fn check_by_decoding(ledger: Ledger, flat: &[u8]) -> Result<(), Inadmissible> {
    let arena = Arena::new();
    let program = format::from_flat(&arena, flat)?;
    let AnyTerm::Untyped(term) = program.term else { unreachable!("a script has no types") };
    check_usage(ledger, &Usage::of(program.version, term))?;
    if passes_scope_check(term, &mut HashSet::new()) {
        Ok(())
    } else {
        Err(Inadmissible::FreeVariable)
    }
}

pub(super) fn check_usage(ledger: Ledger, usage: &Usage) -> Result<(), Inadmissible> {
    let (language, version) = (ledger.language(), usage.version);
    let lacks = |since: Option<u32>| since.is_none_or(|since| ledger.protocol() < since);
    let since = version_since(language, version);
    if lacks(since) {
        return Err(Inadmissible::CoreVersion { language, version, since });
    }
    for builtin in usage.builtins() {
        let since = builtin_since(language, builtin);
        if lacks(since) {
            return Err(Inadmissible::Builtin { language, builtin, since });
        }
    }
    if ledger.protocol() >= VAN_ROSSEM {
        if usage.most_fields > MOST_FIELDS {
            return Err(Inadmissible::Fields(usage.most_fields));
        }
        if usage.largest_type > LARGEST_TYPE {
            return Err(Inadmissible::ConstantType(usage.largest_type));
        }
    }
    Ok(())
}

/// The ledger's check does not look inside `constr` or `case`: there a free variable fails only if
/// it is reached. Decoding gives each binder its own name, so `bound` need not shrink.
fn passes_scope_check<'a>(term: Term<'a>, bound: &mut HashSet<Name<'a>>) -> bool {
    descend(|| match *term.node() {
        Node::Var(name) => bound.contains(&name),
        Node::Lam(name, body) => {
            bound.insert(name);
            passes_scope_check(body, bound)
        }
        Node::Delay(body) | Node::Force(body) => passes_scope_check(body, bound),
        Node::Apply(function, argument) => {
            passes_scope_check(function, bound) && passes_scope_check(argument, bound)
        }
        _ => true,
    })
}

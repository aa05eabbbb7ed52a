//! What a program asks of a ledger.

use super::admission::check_usage;
use super::availability::VAN_ROSSEM;
use super::flow::{CaseOnConstant, case_on_constant};
use super::{Inadmissible, Ledger};
use crate::ast::{AnyTerm, Place, Program};
use crate::eval::Usage;
use crate::format::{PlutusVersion, Script};
use serde::Serialize;
use std::collections::BTreeMap;
use std::fmt;

/// The least protocol version at which an untyped program is a script that means what it means
/// today. It prints as the rest of a sentence that starts with the program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Needs {
    /// The least of `protocol_versions`.
    pub protocol_version: Option<u32>,
    /// The least for each language that was asked about; none if there is a `refusal`.
    pub protocol_versions: BTreeMap<PlutusVersion, u32>,
    /// Whether it uses what only protocol version 11 runs. Only `Yes` counts towards the versions.
    pub case_on_constant: CaseOnConstant,
    /// Where that `case` is, if the program was read from text.
    pub case_at: Option<Place>,
    /// The rule for which the newest protocol version does not admit it.
    pub refusal: Option<String>,
}

impl Needs {
    /// What a program needs as a script of this language, or of any. A typed one is no script.
    pub fn of(program: &Program<'_>, language: Option<PlutusVersion>) -> Option<Needs> {
        let AnyTerm::Untyped(term) = program.term else { return None };
        let (case_on_constant, span) = case_on_constant(term);
        let usage = Usage::of(program.version, term);
        let newest = Ledger::newest(language.unwrap_or(PlutusVersion::V3));
        let encoded = Script::of(program).map_err(Inadmissible::from);
        let refusal = encoded.and_then(|_| check_usage(newest, &usage)).err();
        let floor = if case_on_constant == CaseOnConstant::Yes { VAN_ROSSEM } else { 0 };
        let least = |&language: &PlutusVersion| {
            let ledgers =
                (floor..=Ledger::NEWEST_PROTOCOL).flat_map(|it| Ledger::new(language, it));
            let first = ledgers.into_iter().find(|&ledger| check_usage(ledger, &usage).is_ok());
            Some((language, first.filter(|_| refusal.is_none())?.protocol()))
        };
        let languages = language.as_ref().map_or(PlutusVersion::ALL, std::slice::from_ref);
        let protocol_versions: BTreeMap<_, _> = languages.iter().filter_map(least).collect();
        Some(Needs {
            protocol_version: protocol_versions.values().min().copied(),
            protocol_versions,
            case_on_constant,
            case_at: program.place(span),
            refusal: refusal.map(|rule| rule.to_string()),
        })
    }
}

impl fmt::Display for Needs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(rule) = &self.refusal {
            return write!(f, "cannot go on chain: {rule}");
        }
        let mut languages = BTreeMap::<u32, Vec<String>>::new();
        // V4 is not on any chain, so it is shown only to one who asks about it.
        let is_shown = |it| it < PlutusVersion::V4 || self.protocol_versions.len() == 1;
        for (&language, &protocol) in self.protocol_versions.iter().filter(|it| is_shown(*it.0)) {
            languages.entry(protocol).or_default().push(language.to_string());
        }
        let least = languages.iter().map(|(least, names)| match names.len() {
            3 => least.to_string(),
            _ => format!("{least} as {}", names.join(" or ")),
        });
        write!(f, "needs protocol version {}", least.collect::<Vec<_>>().join(", "))?;
        let case = a_case(self.case_at.as_ref());
        match self.case_on_constant {
            CaseOnConstant::Yes => write!(f, ": {case} can only be on a constant"),
            CaseOnConstant::Possibly if self.protocol_version < Some(VAN_ROSSEM) => {
                write!(f, "; and {VAN_ROSSEM} if {case} meets a constant, which was not ruled out")
            }
            _ => Ok(()),
        }
    }
}

fn a_case(place: Option<&Place>) -> String {
    place.map_or_else(|| "a `case`".to_owned(), |place| format!("the `case` at {place}"))
}

/// Why an untyped program may fail at this protocol version where today's rules let it go on.
pub(crate) fn older_meaning(program: &Program<'_>, protocol: u32) -> Option<String> {
    let (AnyTerm::Untyped(term), ..VAN_ROSSEM) = (program.term, protocol) else { return None };
    let (answer, span) = case_on_constant(term);
    let is = match answer {
        CaseOnConstant::Never => return None,
        CaseOnConstant::Possibly => "may be",
        CaseOnConstant::Yes => "can only be",
    };
    Some(format!(
        "{} {is} on a constant, which fails at protocol version {protocol}; a derivation holds \
         from protocol version {VAN_ROSSEM}",
        a_case(program.place(span).as_ref())
    ))
}

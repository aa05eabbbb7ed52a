//! Ties the ends of a certificate to a source, a script and a hash. It is trusted.

use super::coverage::{covers, is_inhabited};
use super::verify::parse;
use super::{Certificate, Established, Invalid};
use crate::ast::{AnyTerm, Arena, Program};
use crate::calls::{Calls, data_arguments};
use crate::format::{PlutusVersion, Script, ScriptHash};
use crate::kernel::Basis;
use crate::ledger::{self, Ledger, Needs, ScriptParameter};
use crate::types;
use std::collections::BTreeMap;

/// What the two ends of a certificate must be. Whatever is `None` is not checked.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ends<'a> {
    /// The first program, up to the names of bound variables.
    pub source: Option<Program<'a>>,
    /// The last program, up to the names of bound variables, with or without `parameters`.
    pub script: Option<Program<'a>>,
    /// The same as it is on chain. If given, it is these bytes that must have `hash`.
    pub script_bytes: Option<Script>,
    /// The hash of the last program applied to `parameters`, as a script that the ledger admits.
    pub hash: Option<ScriptHash>,
    /// What the last program was applied to before it went on chain.
    pub parameters: Vec<ScriptParameter>,
    /// The ledger language. The certificate and the programs above must not name another.
    pub plutus: Option<PlutusVersion>,
    /// A protocol version at which the script must be admitted, and the claim must hold.
    pub protocol: Option<u32>,
    /// The blueprints of the ends. A claim about the ledger's calls must cover all that each allows.
    pub calls: Calls,
    /// Whether the basis of the steps between them must be [`Basis::Theorem`].
    pub require_theorem: bool,
}

impl Certificate {
    /// Checks the ends, and adds what they tell to what the steps have established.
    pub(crate) fn tie(&self, ends: &Ends<'_>, steps: Established) -> Result<Established, Invalid> {
        if ends.require_theorem && steps.basis != Basis::Theorem {
            return Err(Invalid::Argued(steps.basis));
        }
        let (arena, programs) = (Arena::new(), &self.0.programs);
        let read = |number| parse(&arena, number, &programs[number]);
        let (first, last) = (read(0)?, read(programs.len() - 1)?);
        if ends.source.is_some_and(|source| !same(&source, &first)) {
            return Err(Invalid::Source);
        }
        let scripts = scripts(&arena, &last, ends)?;
        let mut language = self.language(ends, steps.plutus)?;
        let longest = steps.calls.iter().flat_map(|calls| {
            calls.purposes().map(|it| calls.parameters() + it.arguments(calls.plutus()))
        });
        check_takes_data(&arena, &first, longest.fold(ends.parameters.len(), usize::max))?;
        if let Some(calls) = &steps.calls {
            if !is_inhabited(calls) {
                return Err(Invalid::NoCalls);
            }
            for (own, allowed) in ends.calls.each() {
                // A blueprint lists only the parameters that its own code still waits for.
                let [own, script] = [Some(own), scripts.first()].map(|it| it?.program(&arena).ok());
                let is_final = own.zip(script).is_some_and(|(own, script)| same(&own, &script));
                let applied = if is_final { ends.parameters.len() } else { 0 };
                if !allowed.domain(calls.plutus()).is_some_and(|it| covers(calls, &it, applied)) {
                    return Err(Invalid::Calls);
                }
            }
            let is_admitted =
                |(at, it): &(usize, &ScriptParameter)| calls.admits(*at, &it.data(&arena));
            if let Some((at, _)) = ends.parameters.iter().enumerate().find(|it| !is_admitted(it)) {
                let why = format!("parameter {} is not one that it takes, with its schema", at + 1);
                return Err(Invalid::Parameters(why));
            }
        }

        let admit = |language, script: &Script| {
            let protocol = ends.protocol.unwrap_or(Ledger::NEWEST_PROTOCOL);
            let ledger = Ledger::new(language, protocol).map_err(|it| it.to_string())?;
            ledger::admit(ledger, script).map_err(|rule| rule.to_string())
        };
        let languages = language.map_or_else(|| PlutusVersion::ALL.to_vec(), |it| vec![it]);
        let mut script = scripts.first();
        if let Some(hash) = ends.hash {
            let mut all =
                scripts.iter().flat_map(|it| PlutusVersion::ALL.iter().map(move |&v| (v, it)));
            let (found, hashed) = all.find(|(v, it)| it.hash(*v) == hash).ok_or(Invalid::Hash)?;
            if let Some(language) = language.filter(|&language| language != found) {
                return Err(Invalid::HashLanguage { script: language, hash: found });
            }
            admit(found, hashed).map_err(Invalid::Inadmissible)?;
            (language, script) = (Some(found), Some(hashed));
        }
        let hashes = |&language: &PlutusVersion| {
            let script = script.filter(|script| admit(language, script).is_ok())?;
            Some((language.to_string(), script.hash(language).to_string()))
        };
        let script_hashes: BTreeMap<_, _> = languages.iter().filter_map(hashes).collect();
        if let Some(protocol) = ends.protocol {
            if let Some(script) = script.filter(|_| script_hashes.is_empty()) {
                let likeliest = language.unwrap_or(PlutusVersion::V3);
                admit(likeliest, script).map_err(Invalid::Inadmissible)?;
            }
            // Where neither end does it, both run as they do under the rules of the derivations.
            if let Some(why) =
                [&last, &first].iter().find_map(|it| ledger::older_meaning(it, protocol))
            {
                return Err(Invalid::Protocol(why));
            }
        }
        let needs = Needs::of(&Program { source: None, ..last }, language);
        let parameters = ends.parameters.len();
        Ok(Established { script_hashes, plutus: language, needs, parameters, ..steps })
    }

    /// The one ledger language that anything names.
    fn language(
        &self,
        ends: &Ends<'_>,
        own: Option<PlutusVersion>,
    ) -> Result<Option<PlutusVersion>, Invalid> {
        let mut named = [
            own,
            ends.source.and_then(|source| source.plutus_version()),
            ends.script.and_then(|script| script.plutus_version()),
            ends.script_bytes.as_ref().and_then(|script| script.version),
            ends.plutus,
        ]
        .into_iter()
        .flatten();
        let first = named.next();
        match first.zip(named.find(|&other| Some(other) != first)) {
            Some((first, other)) => Err(Invalid::Language(first, other)),
            None => Ok(first),
        }
    }
}

fn same(a: &Program<'_>, b: &Program<'_>) -> bool {
    a.version == b.version && a.term.alpha_eq(b.term)
}

/// The bytes that the last program may have on chain, once it is applied to the parameters.
pub(crate) fn scripts<'a>(
    arena: &'a Arena,
    last: &Program<'a>,
    ends: &Ends<'_>,
) -> Result<Vec<Script>, Invalid> {
    let apply = |script: &Script, parameters: &[ScriptParameter]| {
        ledger::apply(script, parameters).map_err(|_| Invalid::Script)
    };
    let decode = |script: &Script| script.program(arena).map_err(|_| Invalid::Script);
    let encoded = Script::of(last).ok();
    let applied = match (&encoded, &ends.parameters[..]) {
        (_, []) => None,
        (Some(encoded), parameters) => Some(decode(&apply(encoded, parameters)?)?),
        (None, _) => return Err(Invalid::Parameters("the last program is not a script".into())),
    };
    let is_applied = |given: &Program<'_>| match applied {
        _ if same(given, last) => Ok(false),
        Some(applied) if same(given, &applied) => Ok(true),
        _ => Err(Invalid::Script),
    };
    ends.script.as_ref().map(is_applied).transpose()?;
    let unapplied = match &ends.script_bytes {
        Some(bytes) if is_applied(&decode(bytes)?)? => return Ok(vec![bytes.clone()]),
        Some(bytes) => Some(bytes),
        None => encoded.as_ref(),
    };
    // Some tools keep the CBOR that they are given, and others encode the data again.
    let canonical: Vec<_> = ends.parameters.iter().map(ScriptParameter::canonical).collect();
    let both = unapplied.map(|script| [&ends.parameters, &canonical].map(|it| apply(script, it)));
    both.into_iter().flatten().collect()
}

/// A claim about a typed source says nothing of arguments of another type.
fn check_takes_data<'a>(
    arena: &'a Arena,
    source: &Program<'a>,
    count: usize,
) -> Result<(), Invalid> {
    if count == 0 || matches!(source.term, AnyTerm::Untyped(_)) {
        return Ok(());
    }
    let typing = types::infer(arena, source).map_err(|it| Invalid::Program(0, it.to_string()))?;
    match data_arguments(typing.ty).0 {
        taken if taken >= count => Ok(()),
        taken => {
            Err(Invalid::Parameters(format!("the source takes no data as argument {}", taken + 1)))
        }
    }
}

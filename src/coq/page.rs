//! An export's main theorem, in the words of `Statement.v`, on a page that can be read alone.

use super::shared::{Id, Shared};
use super::step::Equation;
use crate::ast::{Data, DatatypeStyle, Version, descend};
use crate::certificate::Established;
use crate::eval::Observe;
use crate::format::{PlutusVersion, Script};
use crate::kernel::Assumption;
use crate::kernel::simulate::{Domain, Handler, Outline};
use std::fmt::Write;

/// A program as it is on chain.
pub(super) struct Encoded {
    pub version: Version,
    pub script: Script,
}

/// Why the relations do not add up to a theorem about the two ends.
#[derive(Debug, thiserror::Error)]
pub(super) enum Gap {
    #[error("step {0} is only argued to keep meaning, and Coq has no proof that its rules do")]
    Argued(usize),
    #[error(
        "its steps hold in different styles of datatype, and Coq has no proof that those agree"
    )]
    Styles,
}

pub(super) struct Page<'p> {
    pub established: &'p Established,
    /// The source and the script, where they have bytes.
    pub ends: &'p [Option<Encoded>; 2],
    pub parameters: &'p [Data<'p>],
    pub style: DatatypeStyle,
    pub equations: &'p [Equation],
    /// It holds the equations.
    pub shared: Shared,
}

const IMPORTS: &str = "From Assay Require Import Main.\n\
    From Assay Require Source Script Programs Equations Certificate.\nLocal Open Scope bytes_scope.\n";

impl Page<'_> {
    pub fn equivalence(mut self) -> String {
        let Established { observe, calls, assumptions, .. } = self.established;
        let observe = if *observe == Observe::Exact { "Exact" } else { "Outcome" };
        let summary = match (calls, observe) {
            (Some(_), _) => "accept the same calls of the ledger",
            (None, "Exact") => "have the same result, failure and log, in every context",
            (None, _) => "have the same result, or none, in every context",
        };
        let mut text = format!(
            "(** The source and the script {summary}.\n    \
             Cost is not compared. [Statement.v] defines the words of the theorem.\n{} *)\n\n{IMPORTS}",
            self.about_ends()
        );
        text += &self.parameters_definition();
        if let Some(calls) = calls {
            text += &self.calls_definition(calls);
        }

        text += "\nTheorem equivalence : forall (call : denotation) (groups : lowering),\n  \
            obey_laws call ->\n";
        let no_bounds = assumptions.contains(&Assumption::SmallValues);
        if no_bounds {
            text += "  have_no_bounds call ->\n";
        }
        for &Equation { builtin, arguments, value } in self.equations {
            let [arguments, value] = [arguments, value].map(|it| self.shared.spelled_out(it));
            _ = writeln!(text, "  call {} {arguments}\n    = {value} ->", builtin.name());
        }
        let [source, script] = [0, 1].map(|end| self.meaning(end));
        let (given, all) = match self.parameters {
            [] => ("source", "arguments"),
            _ => ("(applied_to source parameters)", "(parameters ++ arguments)"),
        };
        let (level, conclusion) = match calls.as_ref().map(|it| language(it.plutus())) {
            None => (
                format!("Observing {observe}"),
                format!("behave_alike call {observe} {given} script"),
            ),
            Some(language) => (
                "OnChain calls".to_owned(),
                format!(
                    "forall arguments, is_call calls {all} ->\n      \
                     accepts call {language} {given} arguments\n      \
                     <-> accepts call {language} script arguments"
                ),
            ),
        };
        _ = write!(
            text,
            "  exists source script,\n    {source} /\\\n    {script} /\\\n    {conclusion}.\n\
             Proof.\n  conclude (Statement ({})\n    ({}) {} {:?}\n    \
             ({level}) {no_bounds} Equations.equations0) Programs.t0 Certificate.certificate.\n\
             Qed.\n",
            self.code(0),
            self.code(1),
            self.parameters_term(),
            self.style,
        );
        if self.equations.is_empty() {
            return text + &audit("equivalence Certificate.certificate");
        }
        text += "\n(** The hypotheses do not contradict one another. *)\n\
            Theorem satisfiable : exists call,\n  \
            obey_laws call /\\ have_no_bounds call /\\ all_true_of call Equations.equations0.\n\
            Proof. satisfy Equations.equations0. Qed.\n";
        text + &audit("equivalence (conj satisfiable Certificate.certificate)")
    }

    /// No hypothesis stands in for the gap: for typed programs it would mostly be false of some
    /// untyped context, and the theorem would then say nothing.
    pub fn relations_only(mut self, gap: &Gap) -> String {
        let mut text = format!(
            "(** This export does NOT prove that the source and the script behave alike:\n    \
             {gap}.\n    It has only the relations in [Certificate.v].\n{} *)\n\n{IMPORTS}",
            self.about_ends()
        );
        let Some(Encoded { version, .. }) = self.ends[1] else {
            return text + &audit("Certificate.certificate I");
        };
        text += &self.parameters_definition();
        let (last, parameters) = (self.established.steps, self.parameters_term());
        _ = write!(
            text,
            "\nTheorem script_is_last_program : exists last,\n  \
             erase Scott Programs.t{last} = Some last /\\\n  \
             decode Script.on_chain = Some ({}, applied_to last {parameters}).\n\
             Proof. compare_code ({}) Programs.t{last} {parameters}. Qed.\n",
            version_term(version),
            self.code(1),
        );
        text + &audit("script_is_last_program Certificate.certificate")
    }

    fn about_ends(&self) -> String {
        let Established { source_hash, script_hashes, steps, calls, .. } = self.established;
        let mut text = match self.ends[0] {
            Some(_) => "\n    The source is the bytes in [Source.v].".to_owned(),
            None => "\n    The source is t0 in [Programs.v], as Assay printed it.".to_owned(),
        };
        _ = write!(text, " In the certificate its SHA-256 is\n    {source_hash}.\n");
        if self.ends[1].is_none() {
            _ = write!(
                text,
                "\n    The last program has no bytes on chain, so the script is t{steps}."
            );
            return text;
        }
        text += "\n    The script is the bytes in [Script.v]. `make hash` computes their hash.";
        for (version, hash) in script_hashes {
            _ = write!(text, "\n    As Plutus {version} it should be {hash}.");
        }
        if calls.as_ref().is_some_and(|it| it.parameters() > self.parameters.len()) {
            text += "\n    It still takes parameters, which change the hash. `assay export-coq --param`\n    \
                gives an export about the bytes with those applied.";
        }
        text
    }

    fn code(&self, end: usize) -> String {
        match &self.ends[end] {
            Some(it) => format!("Encoded ({}) {}.on_chain", version_term(it.version), MODULES[end]),
            None => format!("Written Programs.t{}", end * self.established.steps),
        }
    }

    fn meaning(&self, end: usize) -> String {
        let (name, number) = (MODULES[end].to_lowercase(), end * self.established.steps);
        match &self.ends[end] {
            Some(it) => {
                let version = version_term(it.version);
                format!("decode {}.on_chain = Some ({version}, {name})", MODULES[end])
            }
            None => format!("erase_as groups {:?} Programs.t{number} = Some {name}", self.style),
        }
    }

    fn parameters_term(&self) -> &'static str {
        if self.parameters.is_empty() { "(@nil data)" } else { "parameters" }
    }

    fn parameters_definition(&mut self) -> String {
        if self.parameters.is_empty() {
            return String::new();
        }
        let all = self.shared.list("data", self.parameters, Shared::data);
        let all = self.shared.spelled_out(all);
        format!("\n(** The script has been applied to these. *)\nDefinition parameters := {all}.\n")
    }

    fn calls_definition(&mut self, calls: &Domain) -> String {
        let shared = &mut self.shared;
        let handler = |shared: &mut Shared, Handler { purpose, datum, redeemer }: &Handler| {
            let [datum, redeemer] = [datum, redeemer].map(|it| shape(shared, it));
            let purposes = ["Mint", "Spend", "Withdraw", "Publish", "Vote", "Propose"];
            apply!(
                shared,
                "Handler",
                shared.word(purposes[purpose.tag() as usize]),
                datum,
                redeemer
            )
        };
        let [parameters, handlers, definitions] = [
            shapes(shared, &calls.parameters),
            shared.list("handler", &calls.handlers, handler),
            shapes(shared, &calls.definitions),
        ]
        .map(|it| shared.spelled_out(it));
        format!(
            "\n(** A handler has a purpose, and the shapes of the datum and the redeemer. *)\n\
             Definition calls : domain := {{|\n  ledger_language := {};\n  \
             parameter_shapes := {parameters};\n  handlers := {handlers};\n  \
             defined_shapes := {definitions} |}}.\n",
            language(calls.plutus())
        )
    }
}

const MODULES: [&str; 2] = ["Source", "Script"];

/// Has Coq write down what two proofs rest on, for the makefile to read.
fn audit(proofs: &str) -> String {
    format!(
        "\nDefinition everything := conj {proofs}.\n\
         Redirect \"assumptions\" Print Assumptions everything.\n"
    )
}

fn version_term(Version { major, minor, patch }: Version) -> String {
    format!("Version {major} {minor} {patch}")
}

/// The kernel accepts no calls of a language whose context is not settled.
fn language(version: PlutusVersion) -> String {
    format!("Plutus{version:?}")
}

fn shapes(shared: &mut Shared, outlines: &[Outline]) -> Id {
    shared.list("shape", outlines, shape)
}

fn shape(shared: &mut Shared, outline: &Outline) -> Id {
    descend(|| match outline {
        Outline::Any => shared.word("Anything"),
        Outline::Integer => shared.word("AnyInteger"),
        Outline::Bytes => shared.word("AnyBytes"),
        Outline::List(item) => apply!(shared, "AnyList", shape(shared, item)),
        Outline::Map(entry) => {
            apply!(shared, "AnyMap", shape(shared, &entry[0]), shape(shared, &entry[1]))
        }
        Outline::Tuple(items) => apply!(shared, "Sequence", shapes(shared, items)),
        Outline::Constructor(tag, fields) => {
            apply!(shared, "Constructor", shared.number(*tag, "Z"), shapes(shared, fields))
        }
        Outline::Choice(choices) => apply!(shared, "OneOf", shapes(shared, choices)),
        Outline::Defined(at) => apply!(shared, "Defined", shared.number(*at as u64, "nat")),
    })
}

/// The file that holds one end's bytes, a string to a line, as `make hash` reads them.
pub(super) fn bytes_file(end: Option<&Encoded>) -> String {
    let Some(Encoded { script, .. }) = end else {
        return "(** This program has no bytes on chain: it is typed, or flat cannot hold it. *)\n"
            .to_owned();
    };
    // Coq reads a long list by recursion, so it comes in parts.
    let parts = script.cbor().chunks(48 * 100).map(|part| {
        let lines: Vec<_> =
            part.chunks(48).map(|it| format!("  \"{}\"", hex::encode(it))).collect();
        format!("[\n{}]", lines.join(";\n"))
    });
    format!(
        "(** Flat inside one CBOR byte string, as a transaction holds it. The hash is BLAKE2b-224 of\n    \
         one byte for the language, 01 for Plutus V1 and so on, and then these. *)\n\n\
         From Assay Require Import Constants.\nLocal Open Scope bytes_scope.\n\n\
         Definition on_chain := hex ({}).\n",
        parts.collect::<Vec<_>>().join(" ++ ")
    )
}

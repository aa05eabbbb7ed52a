//! `assay eval`.

use crate::console::{Console, Fallible, Status};
use crate::options::variant;
use plutus_assay::ast::{AnyTerm, Arena, Language, Program};
use plutus_assay::eval::{Budget, CostModel, Evaluation, Ledger, Limits};
use plutus_assay::eval::{Machine, Outcome, Prepared, Resource, Variant};
use plutus_assay::format::{self, LoadOptions, PlutusVersion};
use plutus_assay::types;
use serde::Serialize;
use std::fmt;
use std::path::PathBuf;

const UNWRITABLE: &str =
    "the result cannot be printed: it has over ten million nodes, or mixes typed and untyped code";

#[derive(clap::Args)]
pub struct Args {
    /// A program in any format
    #[arg(required_unless_present = "program")]
    file: Option<PathBuf>,
    /// The program's text, in place of a file
    #[arg(long, value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    program: Option<String>,
    /// Apply the program to a term, or to data as CBOR hex or JSON; @FILE reads it from a file
    #[arg(long = "arg", value_name = "TERM", allow_hyphen_values = true)]
    arguments: Vec<String>,
    /// Apply this function to the result, to look inside it
    #[arg(long, value_name = "TERM")]
    then: Option<String>,
    /// The validator to take from a blueprint
    #[arg(long, value_name = "TITLE")]
    validator: Option<String>,
    /// The semantics variant, from A to E [default: E, or that of the script's Plutus version]
    #[arg(long, value_parser = variant, conflicts_with_all = ["plutus_version", "protocol_version"])]
    variant: Option<Variant>,
    /// The ledger language: v1, v2, v3 or v4 [default: what the file says, or v3]
    #[arg(long, visible_aliases = ["plutus", "ledger-language"], value_name = "VERSION")]
    plutus_version: Option<PlutusVersion>,
    /// The ledger's major protocol version [default: the newest]
    #[arg(long, value_name = "N")]
    protocol_version: Option<u32>,
    /// JSON cost parameters: by name, as the ledger's list, or protocol parameters; may repeat
    #[arg(long = "cost-model", value_name = "FILE")]
    cost_models: Vec<PathBuf>,
    /// Stop beyond this cost [default: unlimited]
    #[arg(long, value_name = "CPU,MEM", value_parser = budget)]
    budget: Option<Budget>,
    /// Stop beyond this many machine steps
    #[arg(long, value_name = "N", default_value_t = Limits::default().steps)]
    steps: u64,
    /// Stop beyond this many MiB of values and stack
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().memory >> 20)]
    max_memory: usize,
}

fn budget(text: &str) -> Result<Budget, &'static str> {
    let units = |text: &str| text.trim().replace('_', "").parse().ok().filter(|&units| units >= 0);
    let parts = text.split_once(',').and_then(|(cpu, mem)| Some((units(cpu)?, units(mem)?)));
    parts
        .map(|(cpu, mem)| Budget { cpu, mem })
        .ok_or("expected two numbers, as in 10000000000,14000000")
}

impl Args {
    /// `declared` is the Plutus version that the script's wrapper names.
    fn cost_model(&self, declared: Option<PlutusVersion>) -> Fallible<CostModel> {
        let language = self.plutus_version.or(declared).unwrap_or(PlutusVersion::V3);
        let protocol = self.protocol_version.unwrap_or(Ledger::NEWEST_PROTOCOL);
        let mut model = match self.variant {
            Some(variant) => CostModel::standard(variant).clone(),
            None => Ledger::new(language, protocol)?.cost_model(),
        };
        for path in &self.cost_models {
            let changed = model.with_parameters(&format::read_text(path)?);
            model = changed.map_err(|error| format!("{}: {error}", path.display()))?;
        }
        Ok(model)
    }

    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.budget = self.budget.unwrap_or(Budget::UNLIMITED);
        limits.steps = self.steps;
        limits.memory = self.max_memory.saturating_mul(1 << 20);
        limits
    }

    fn advice(&self, resource: Resource) -> String {
        match (resource, self.budget) {
            (Resource::Budget, Some(Budget { cpu, mem })) => {
                format!("out of budget: the limit is {cpu} CPU and {mem} memory units")
            }
            (Resource::Memory, _) => format!(
                "no result within {} MiB; the program may loop (--max-memory allows more)",
                self.max_memory
            ),
            _ => format!(
                "no result within {} steps; the program may loop (--steps allows more)",
                self.steps
            ),
        }
    }
}

fn argument<'a>(arena: &'a Arena, text: &str, language: Language) -> Fallible<AnyTerm<'a>> {
    let from_file = text.strip_prefix('@').map(format::read_text).transpose();
    let from_file = from_file.map_err(|error| match error {
        format::Error::Read { .. } => error.to_string(),
        _ => format!("{error} (if it is binary CBOR, write it as hex)"),
    })?;
    let parse =
        |language| format::parse_argument(arena, from_file.as_deref().unwrap_or(text), language);
    // A typed program takes untyped terms too, which is how counterexamples are written.
    let term = parse(language).or_else(|error| parse(Language::Uplc).map_err(|_| error))?;
    types::check_scope(&Program::new(term))?;
    Ok(term)
}

#[derive(Serialize)]
struct Report<'a> {
    /// In the classic syntax.
    result: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    exhausted: Option<Resource>,
    cpu: i64,
    mem: i64,
    steps: u64,
    logs: &'a [&'a str],
    variant: Variant,
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in self.result.iter().chain(&self.error) {
            writeln!(f, "{}", line.trim_end())?;
        }
        for message in self.logs {
            writeln!(f, "log:   {message:?}")?;
        }
        write!(f, "cpu:   {}\nmem:   {}\nsteps: {}", self.cpu, self.mem, self.steps)
    }
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    let arena = Arena::new();
    let mut load = LoadOptions::default();
    load.validator.clone_from(&args.validator);
    let text = args.program.as_deref().unwrap_or_default();
    let loaded = match &args.file {
        Some(file) => format::load_with(&arena, file, &load)?,
        None => format::decode(&arena, "--program", text.as_bytes(), &load)?,
    };
    let program = loaded.program;
    types::check_scope(&program)?;
    let language = match program.term {
        AnyTerm::Typed(_) => Language::Pir,
        AnyTerm::Untyped(_) => Language::Uplc,
    };
    let arguments = args.arguments.iter().zip(1..).map(|(text, position)| {
        argument(&arena, text, language).map_err(|error| format!("argument {position}: {error}"))
    });
    let arguments = arguments.collect::<Result<Vec<_>, _>>()?;
    let then = args.then.as_ref().map(|text| argument(&arena, text, language));
    let then = then.transpose().map_err(|error| format!("--then: {error}"))?;
    let model = args.cost_model(loaded.script.and_then(|script| script.version))?;
    let prepared = Prepared::new(program.term, &model);

    let Evaluation { outcome, logs, cost: Budget { cpu, mem }, steps, .. } =
        Machine::new().evaluate_then(&arena, &prepared, &arguments, then, args.limits());
    let (result, error, exhausted, variant) = (None, None, None, model.variant());
    let mut report = Report { result, error, exhausted, cpu, mem, steps, logs: &logs, variant };
    match outcome {
        Outcome::Value(term) => report.result = Some(format::classic(term)),
        Outcome::Failed(failure) => {
            let place = failure.span.and_then(|span| program.place(span));
            let place = place.map(|place| format!(" at {place}")).unwrap_or_default();
            report.error = Some(format!("failed: {failure}{place}"));
        }
        Outcome::Exhausted(resource) => {
            (report.error, report.exhausted) = (Some(args.advice(resource)), Some(resource));
        }
        _ => report.error = Some(UNWRITABLE.into()),
    }
    console.answer(&report, &report)?;
    Ok(if report.result.is_some() { Status::Passed } else { Status::Failed })
}

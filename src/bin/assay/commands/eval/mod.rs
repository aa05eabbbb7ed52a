//! `assay eval`.

mod chain;

use crate::console::{Console, Fallible, Status};
use crate::ledger_options::{LedgerArgs, ParamArgs, inline_or_file};
use crate::options::variant;
use plutus_assay::ast::{AnyTerm, Arena, Constant, Language, Program, uplc};
use plutus_assay::eval::{Budget, CostModel, Evaluation, Limits};
use plutus_assay::eval::{Machine, Outcome, Prepared, Resource, Variant};
use plutus_assay::format::{self, LoadOptions, PlutusVersion};
use plutus_assay::ledger::{Ledger, Parameters};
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
    #[arg(long, value_parser = variant, conflicts_with_all = ["plutus", "protocol_version"])]
    variant: Option<Variant>,
    #[command(flatten)]
    ledger: LedgerArgs,
    #[command(flatten)]
    params: ParamArgs,
    /// With `chain`, succeed only if the ledger would accept this call
    #[arg(long, value_enum, default_value_t = Observed::Exact)]
    observe: Observed,
    /// JSON cost parameters: protocol parameters, a genesis file, the ledger's list or names; may repeat
    #[arg(long = "cost-model", value_name = "FILE")]
    cost_models: Vec<PathBuf>,
    /// Stop beyond this cost [default: unlimited; under `chain`, a transaction's limit]
    #[arg(long, value_name = "CPU,MEM", value_parser = budget)]
    budget: Option<Budget>,
    /// Stop beyond this many machine steps
    #[arg(long, value_name = "N", default_value_t = Limits::default().steps)]
    steps: u64,
    /// Stop beyond this many MiB of values and stack
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().memory >> 20)]
    max_memory: usize,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Observed {
    /// Any value is a success
    #[value(alias = "outcome")]
    Exact,
    /// The script must be admitted, keep to the budget and, from Plutus V3, return unit
    Chain,
}

fn budget(text: &str) -> Result<Budget, &'static str> {
    let units = |text: &str| text.trim().replace('_', "").parse().ok().filter(|&units| units >= 0);
    let parts = text.split_once(',').and_then(|(cpu, mem)| Some((units(cpu)?, units(mem)?)));
    parts
        .map(|(cpu, mem)| Budget { cpu, mem })
        .ok_or("expected two numbers, as in 10000000000,14000000")
}

impl Args {
    fn ledger(&self, language: Option<PlutusVersion>, costs: &Parameters) -> Fallible<Ledger> {
        let protocol = self.ledger.protocol_version.or(costs.protocol());
        let protocol = protocol.unwrap_or(Ledger::NEWEST_PROTOCOL);
        Ok(Ledger::new(language.unwrap_or(PlutusVersion::V3), protocol)?)
    }

    fn limits(&self, costs: &Parameters) -> Limits {
        let mut limits = Limits::default();
        limits.budget = self.budget.unwrap_or(match self.observe {
            Observed::Chain => costs.transaction_limit().unwrap_or(chain::MAINNET_LIMIT),
            Observed::Exact => Budget::UNLIMITED,
        });
        limits.steps = self.steps;
        limits.memory = self.max_memory.saturating_mul(1 << 20);
        limits
    }

    fn advice(&self, resource: Resource, Budget { cpu, mem }: Budget) -> String {
        match resource {
            Resource::Budget => {
                format!("out of budget: the limit is {cpu} CPU and {mem} memory units")
            }
            Resource::Memory => format!(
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
    let text = inline_or_file(text)?;
    let parse = |language| format::parse_argument(arena, &text, language);
    // A typed program takes untyped terms too, which is how counterexamples are written.
    let term = parse(language).or_else(|error| parse(Language::Uplc).map_err(|_| error))?;
    types::check_scope(&Program::new(term))?;
    Ok(term)
}

#[derive(Default, Serialize)]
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
    /// Under `--observe chain`.
    #[serde(skip_serializing_if = "Option::is_none")]
    accepted: Option<bool>,
}

impl<'a> Report<'a> {
    fn record(
        &mut self,
        run: &'a Evaluation,
        program: &Program,
        advice: impl Fn(Resource) -> String,
    ) {
        (self.cpu, self.mem, self.steps, self.logs) =
            (run.cost.cpu, run.cost.mem, run.steps, &run.logs);
        match run.outcome {
            Outcome::Value(term) => self.result = Some(format::classic(term)),
            Outcome::Failed(ref failure) => {
                let place = failure.span.and_then(|span| program.place(span));
                let place = place.map(|place| format!(" at {place}")).unwrap_or_default();
                self.error = Some(format!("failed: {failure}{place}"));
            }
            Outcome::Exhausted(resource) => {
                (self.error, self.exhausted) = (Some(advice(resource)), Some(resource));
            }
            _ => self.error = Some(UNWRITABLE.into()),
        }
    }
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
    let (arena, title) = (Arena::new(), args.validator.as_deref());
    let is_chain = args.observe == Observed::Chain;
    if is_chain && (args.variant.is_some() || args.then.is_some()) {
        return Err(
            "--observe chain runs a call as the ledger does, without --variant or --then".into()
        );
    }
    let mut params = args.params.read(title)?;
    let loaded = match &args.file {
        Some(file) => params.load(&arena, file, title, args.ledger.plutus)?,
        None => {
            let mut options = LoadOptions::default();
            (options.validator, options.plutus) = (args.validator.clone(), params.language());
            let text = args.program.as_deref().unwrap_or_default();
            format::decode(&arena, "--program", text.as_bytes(), &options)?
        }
    };
    params.check(loaded.script.as_ref(), false, console)?;
    let (program, plutus) = (loaded.program, args.ledger.language(&loaded, console));
    // The ledger has a rule of its own for a script's free variables.
    if !is_chain || loaded.script.is_none() {
        types::check_scope(&program)?;
    }
    let language = match program.term {
        AnyTerm::Typed(_) => Language::Pir,
        AnyTerm::Untyped(_) => Language::Uplc,
    };
    let parameters = params.values.iter().map(|parameter| {
        let constant = Constant::Data(arena.alloc(parameter.data(&arena)));
        Ok(arena.uplc(uplc::Node::Constant(arena.alloc(constant))).into())
    });
    let arguments = args.arguments.iter().zip(1..).map(|(text, position)| {
        match argument(&arena, text, language) {
            Ok(term) if is_chain && !chain::is_data(term) => {
                Err(format!("argument {position} is not data, and the ledger passes nothing else"))
            }
            read => read.map_err(|error| format!("argument {position}: {error}")),
        }
    });
    let arguments = parameters.chain(arguments).collect::<Result<Vec<_>, _>>()?;
    let then = args.then.as_ref().map(|text| argument(&arena, text, language));
    let then = then.transpose().map_err(|error| format!("--then: {error}"))?;

    let costs = Parameters::load(&args.cost_models)?;
    let ledger = args.ledger(plutus, &costs)?;
    let model = costs.applied_to(match args.variant {
        Some(variant) => CostModel::standard(variant).clone(),
        None => ledger.cost_model(),
    })?;
    let mut report = Report { variant: model.variant(), ..Report::default() };
    let is_for_ledger = plutus.is_some() || args.ledger.protocol_version.is_some();
    let mut objection =
        (is_chain || is_for_ledger).then(|| chain::refusal(ledger, &loaded)).flatten();
    let evaluation;
    if !is_chain || objection.is_none() {
        let (prepared, limits) = (Prepared::new(program.term, &model), args.limits(&costs));
        evaluation = Machine::new().evaluate_then(&arena, &prepared, &arguments, then, limits);
        report.record(&evaluation, &program, |resource| args.advice(resource, limits.budget));
        if let Some(unpriced) = chain::unpriced(&program, &model, evaluation.cost) {
            (report.result, report.exhausted) = (None, Some(Resource::Budget));
            report.error = Some(unpriced);
        } else if is_chain || (plutus.is_some() && then.is_none()) {
            objection = objection.or(chain::wrong_result(ledger, &evaluation.outcome));
            if is_chain && objection.is_none() && chain::is_function(&evaluation.outcome) {
                console.note(
                    "warning: the script accepts by returning a function; is an argument missing?",
                );
            }
        }
    }
    match objection {
        Some(objection) if is_chain => report.error = Some(format!("rejected: {objection}")),
        Some(objection) => console.note(format_args!("warning: {objection}")),
        None => {}
    }
    report.accepted = is_chain.then_some(report.error.is_none());
    console.answer(&report, &report)?;
    Ok(if report.error.is_none() { Status::Passed } else { Status::Failed })
}

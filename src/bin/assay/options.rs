//! Options that several commands share.

use crate::console::Fallible;
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use plutus_assay::ast::{DatatypeStyle, Pass};
use plutus_assay::eval::{Observe, Variant};
use plutus_assay::ledger::Clock;
use plutus_assay::testing::{InputOptions, Inputs, Sampling};
use std::ffi::OsStr;
use std::path::PathBuf;
use std::time::Duration;

/// How inputs are found, and what is compared.
#[derive(clap::Args)]
pub struct SamplingArgs {
    /// Inputs for each pair; 0 turns evaluation off
    #[arg(long, value_name = "N")]
    pub samples: Option<usize>,
    /// Search for this long, or until --samples is reached
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time: Option<Duration>,
    /// The same seed and count give the same result
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Real inputs to run and mutate: one a line, Data arguments as CBOR hex with spaces between.
    /// Also a transaction, or a folder of either
    #[arg(long, value_name = "FILE")]
    pub inputs: Option<PathBuf>,
    /// The outputs that those transactions use, unless files named *utxo* beside them have them
    #[arg(long, value_name = "FILE", requires = "inputs")]
    utxos: Vec<PathBuf>,
    /// The network of those transactions, as for `replay` [default: mainnet]
    #[arg(long, value_name = "NETWORK", requires = "inputs")]
    network: Option<Clock>,
    /// What must be preserved
    #[arg(long, value_enum, default_value_t = Observed::Exact)]
    observe: Observed,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Observed {
    /// The result, failure, termination and trace messages
    Exact,
    /// The result, or that there is none
    Outcome,
    /// Which of the ledger's calls a script accepts
    Chain,
}

impl SamplingArgs {
    /// The settings, with the file of inputs read.
    pub fn sampling(&self) -> Fallible<Sampling> {
        let mut sampling = match self.observe {
            Observed::Chain => Sampling::on_chain(),
            _ => Sampling::default(),
        };
        let unless_given = if self.time.is_some() { usize::MAX } else { sampling.samples };
        sampling.samples = self.samples.unwrap_or(unless_given);
        sampling.time = self.time;
        sampling.seed = self.seed;
        sampling.observe = match self.observe {
            Observed::Exact => Observe::Exact,
            Observed::Outcome => Observe::Outcome,
            Observed::Chain => Observe::Chain,
        };
        if let Some(path) = &self.inputs {
            let mut options = InputOptions::default();
            (options.utxos, options.clock) = (self.utxos.clone(), self.network.unwrap_or_default());
            sampling.inputs = Inputs::load_with(path, &options)?;
        }
        Ok(sampling)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Assume {
    /// The untyped program before the pass was erased from a well-typed one, and meets only inputs of its type
    WellTyped,
    /// Under --observe chain, a datum and a redeemer have the schemas of their blueprint
    Schemas,
    /// No builtin meets a bound on the size of an operand
    SmallValues,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Require {
    /// Coq proves that every rule which is used keeps meaning
    Theorem,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Style {
    /// A value is the function that matches on it
    Scott,
    /// Sums of products: `constr` and `case`
    #[value(alias = "sums-of-products")]
    Sop,
}

impl From<Style> for DatatypeStyle {
    fn from(style: Style) -> Self {
        match style {
            Style::Scott => DatatypeStyle::Scott,
            Style::Sop => DatatypeStyle::SumsOfProducts,
        }
    }
}

/// Reads a pass as the library does, with its suggestion, and lists the names for completion.
#[derive(Clone)]
pub struct PassName;

impl TypedValueParser for PassName {
    type Value = Pass;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        word: &OsStr,
    ) -> Result<Pass, clap::Error> {
        StringValueParser::new().try_map(|name| name.parse()).parse_ref(command, argument, word)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let value = |pass: &Pass| PossibleValue::new(pass.name()).help(pass.summary());
        Some(Box::new(Pass::ALL.iter().map(value)))
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let positive = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    positive
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds")
}

pub fn variant(text: &str) -> Result<Variant, &'static str> {
    let named = Variant::ALL.iter().find(|variant| variant.to_string().eq_ignore_ascii_case(text));
    named.copied().ok_or("expected A, B, C, D or E")
}

//! How hard to look for a difference, and where to start.

use super::{Calls, Progress};
use crate::ast::{Arena, DatatypeStyle};
use crate::eval::{Observe, Variant};
use crate::format::{self, PlutusVersion};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// The settings of a [comparison](super::compare).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sampling {
    /// How many inputs to make, beyond the given ones. Zero turns evaluation off.
    pub samples: usize,
    /// The same seed and count give the same result.
    pub seed: u64,
    /// When to stop, even if samples are left.
    pub time: Option<Duration>,
    /// What must be the same on both sides.
    pub observe: Observe,
    /// The semantics and costs of the builtins. If it is not given, each program has that of its
    /// ledger language at `protocol`.
    pub variant: Option<Variant>,
    /// The ledger language of a program that [names none](crate::ast::Program::plutus_version). If it is not
    /// given, that is the other program's.
    pub plutus: Option<PlutusVersion>,
    /// The major protocol version. If it is not given, it is the newest.
    pub protocol: Option<u32>,
    /// Under [`Observe::Chain`], how the ledger calls the scripts.
    pub calls: Calls,
    /// Real inputs, which are run first and then mutated.
    pub inputs: Inputs,
    /// How an untyped program represents the datatypes of a typed one. If it is not given, the
    /// pair is refuted only when it differs in every style.
    pub datatypes: Option<DatatypeStyle>,
    /// Sets aside the inputs on which an untyped first program meets a run-time type error.
    pub assume_well_typed: bool,
    /// Whether to learn from earlier runs. Without it, inputs are blind random values.
    pub guided: bool,
    /// Whether to make a counterexample small before reporting it.
    pub shrink: bool,
    /// Where to count the work as it is done.
    pub progress: Progress,
    /// Whether it is proved that neither side loops unless the other does. A run that is cut short
    /// then says nothing.
    pub(crate) end_alike: bool,
    /// Under [`Observe::Chain`], whether to run scripts that are known to agree.
    pub(crate) runs_anyway: bool,
}

impl Sampling {
    /// The default of [`samples`](Self::samples).
    pub const DEFAULT_SAMPLES: usize = 5000;
    /// What [`on_chain`](Self::on_chain) has. A validator accepts few transactions.
    pub const DEFAULT_CHAIN_SAMPLES: usize = 30_000;

    /// The default settings for comparing scripts as the ledger runs them.
    pub fn on_chain() -> Self {
        Sampling {
            observe: Observe::Chain,
            samples: Self::DEFAULT_CHAIN_SAMPLES,
            ..Self::default()
        }
    }
}

impl Default for Sampling {
    fn default() -> Self {
        Sampling {
            samples: Self::DEFAULT_SAMPLES,
            seed: 0,
            time: None,
            observe: Observe::default(),
            variant: None,
            plutus: None,
            protocol: None,
            calls: Calls::default(),
            inputs: Inputs::default(),
            datatypes: None,
            assume_well_typed: false,
            guided: true,
            shrink: true,
            progress: Progress::default(),
            end_alike: false,
            runs_anyway: false,
        }
    }
}

/// Lists of `Data` arguments. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Inputs(Arc<[Vec<Vec<u8>>]>);

/// Why [`Inputs`] could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InputsError {
    /// The file is missing or is not text.
    #[error(transparent)]
    File(#[from] format::Error),
    /// No line holds an input.
    #[error("{file} holds no inputs")]
    Empty {
        /// The file's name.
        file: String,
    },
    /// An argument is not the CBOR of a `Data` value, in hex.
    #[error("{file}:{line}: argument {argument} is not `Data` as CBOR hex: {cause}")]
    Argument {
        /// The file's name.
        file: String,
        /// Counted from 1.
        line: usize,
        /// Counted from 1.
        argument: usize,
        /// What is wrong with it.
        cause: String,
    },
}

impl Inputs {
    /// Reads one input a line: its arguments as CBOR hex, with spaces between. Blank lines and
    /// lines that start with `#` are skipped.
    pub fn parse(text: &str) -> Result<Self, InputsError> {
        Self::read("<inputs>", text)
    }

    /// Reads a file in the form that [`parse`](Self::parse) takes.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputsError> {
        let path = path.as_ref();
        Self::read(&path.display().to_string(), &format::read_text(path)?)
    }

    /// How many inputs there are.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The CBOR of each argument of each input.
    pub fn iter(&self) -> impl Iterator<Item = &[Vec<u8>]> {
        self.0.iter().map(Vec::as_slice)
    }

    /// These inputs, and then some more.
    pub(super) fn followed_by(&self, more: impl IntoIterator<Item = Vec<Vec<u8>>>) -> Self {
        Inputs(self.0.iter().cloned().chain(more).collect())
    }

    fn read(file: &str, text: &str) -> Result<Self, InputsError> {
        let mut inputs = Vec::new();
        // Files that were joined end to end may each have brought a byte-order mark.
        let lines = text.lines().map(|line| line.trim_start_matches('\u{feff}').trim());
        for (line, words) in (1..).zip(lines) {
            if words.is_empty() || words.starts_with('#') {
                continue;
            }
            let arguments = (1..).zip(words.split_whitespace()).map(|(argument, word)| {
                let file = file.to_owned();
                checked_cbor(word).map_err(|cause| InputsError::Argument {
                    file,
                    line,
                    argument,
                    cause,
                })
            });
            inputs.push(arguments.collect::<Result<_, _>>()?);
        }
        if inputs.is_empty() {
            return Err(InputsError::Empty { file: file.to_owned() });
        }
        Ok(Inputs(inputs.into()))
    }
}

fn checked_cbor(word: &str) -> Result<Vec<u8>, String> {
    let bytes = format::decode_hex(word).map_err(|error| error.to_string())?;
    format::data::from_cbor(&Arena::new(), &bytes).map_err(|error| error.to_string())?;
    Ok(bytes)
}

//! The real inputs that a user gives: lines of arguments, and the calls that transactions make.

mod files;
mod select;
#[cfg(feature = "transactions")]
mod transactions;

use crate::ast::Arena;
use crate::format::{self, Script};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Lists of `Data` arguments. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Inputs(Arc<[Line]>);

#[derive(Clone, Debug)]
struct Line {
    /// The CBOR of each.
    arguments: Vec<Vec<u8>>,
    /// What a transaction gave them to. The calls of one script share it.
    script: Option<Arc<Script>>,
}

impl From<Vec<Vec<u8>>> for Line {
    fn from(arguments: Vec<Vec<u8>>) -> Self {
        Line { arguments, script: None }
    }
}

/// How [`Inputs::load_with`] turns transactions into calls.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InputOptions {
    /// Files of resolved inputs, besides those that are found beside the transactions.
    pub utxos: Vec<PathBuf>,
    /// The network's clock.
    #[cfg(feature = "transactions")]
    pub clock: crate::ledger::Clock,
}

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
    /// The calls of a transaction cannot be built.
    #[error("{file}: {cause}")]
    #[non_exhaustive]
    Transaction {
        /// The file's name.
        file: String,
        /// What is missing or wrong.
        cause: String,
    },
}

impl Inputs {
    /// Reads one input a line: its arguments as CBOR hex, with spaces between. Blank lines and
    /// lines that start with `#` are skipped.
    pub fn parse(text: &str) -> Result<Self, InputsError> {
        Self::of("<inputs>", lines("<inputs>", text)?)
    }

    /// Reads a file in the form that [`parse`](Self::parse) takes, a transaction of mainnet, or a
    /// folder of either at any depth.
    ///
    /// A transaction's inputs are resolved by the files that have `utxo` in their names, beside it
    /// or further up within the folder. A comparison takes only the calls of the scripts that it
    /// compares, if there are any, and otherwise those that have their language.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputsError> {
        Self::load_with(path, &InputOptions::default())
    }

    /// [`load`](Self::load), with more resolved inputs or on another network.
    pub fn load_with(path: impl AsRef<Path>, options: &InputOptions) -> Result<Self, InputsError> {
        let path = path.as_ref();
        Self::of(&path.display().to_string(), files::read(path, options)?)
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
        self.0.iter().map(|line| &line.arguments[..])
    }

    /// These inputs, and then some more.
    pub(crate) fn followed_by(&self, more: impl IntoIterator<Item = Vec<Vec<u8>>>) -> Self {
        Inputs(self.0.iter().cloned().chain(more.into_iter().map(Line::from)).collect())
    }

    fn of(file: &str, lines: Vec<Line>) -> Result<Self, InputsError> {
        if lines.is_empty() {
            return Err(InputsError::Empty { file: file.to_owned() });
        }
        Ok(Inputs(lines.into()))
    }
}

fn lines(file: &str, text: &str) -> Result<Vec<Line>, InputsError> {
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
        inputs.push(arguments.collect::<Result<Vec<_>, _>>()?.into());
    }
    Ok(inputs)
}

fn checked_cbor(word: &str) -> Result<Vec<u8>, String> {
    let bytes = format::decode_hex(word).map_err(|error| error.to_string())?;
    format::data::from_cbor(&Arena::new(), &bytes).map_err(|error| error.to_string())?;
    Ok(bytes)
}

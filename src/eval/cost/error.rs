//! What can be wrong with cost parameters.

use super::Variant;
use crate::format::{self, PlutusVersion};

/// Why a cost model could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages explain the fields")]
pub enum CostError {
    /// The language did not exist yet.
    #[error("{language} needs protocol version {first} or later, not {protocol}")]
    TooEarly { language: PlutusVersion, protocol: u32, first: u32 },
    /// The text is not JSON.
    #[error("the cost parameters are not JSON: {0}")]
    Syntax(String),
    /// The JSON is of another kind.
    #[error("expected an object or a list that holds cost parameters")]
    NoParameters,
    /// A list says nothing without a language.
    #[error("the order of the ledger's cost parameters depends on its language; choose one")]
    NoLanguage,
    /// Protocol parameters lack the chosen language.
    #[error("the protocol parameters have no cost model for {0}")]
    MissingLanguage(PlutusVersion),
    /// No parameter has this name.
    #[error("variant {variant} has no cost parameter `{name}`")]
    Unknown { name: String, variant: Variant },
    /// A parameter is not a number that the ledger could hold.
    #[error("cost parameter `{0}` is not a 64-bit integer")]
    NotAnInteger(String),
    /// A step would give budget back.
    #[error("cost parameter `{0}` is negative")]
    Negative(String),
    /// The file is for another variant.
    #[error("`{name}` is {found}, but in variant {variant} it is \"{expected}\"")]
    Formula { name: String, found: String, expected: &'static str, variant: Variant },
    /// Protocol parameters lack every language.
    #[error("the protocol parameters have no cost models")]
    NoCostModels,
    /// A service was asked for the parameters of every epoch.
    #[error("this lists the parameters of {0} epochs; keep the one that you mean")]
    SeveralEpochs(usize),
    /// A service's error was saved in place of its answer.
    #[error("this is a service's error response: {0}")]
    Response(String),
    /// A protocol version or a limit is not a number of its kind.
    #[error("`{0}` is not a natural number within range")]
    NotANatural(String),
    /// A file cannot be read as text.
    #[error(transparent)]
    Unreadable(#[from] format::Error),
    /// Another error, and the file that it is in.
    #[error("{file}: {cause}")]
    InFile { file: String, cause: Box<CostError> },
}

impl CostError {
    pub(super) fn within(self, file: &Option<String>) -> Self {
        match file {
            Some(file) => CostError::InFile { file: file.clone(), cause: Box::new(self) },
            None => self,
        }
    }
}

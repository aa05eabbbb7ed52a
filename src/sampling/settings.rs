//! How hard to look for a difference, and where to start.

use crate::ast::DatatypeStyle;
use crate::calls::Calls;
use crate::eval::{Observe, Variant};
use crate::format::PlutusVersion;
use crate::sampling::{Inputs, Progress};
use std::time::Duration;

/// The settings of a [comparison](crate::testing::compare).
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
    pub const DEFAULT_CHAIN_SAMPLES: usize = 20_000;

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

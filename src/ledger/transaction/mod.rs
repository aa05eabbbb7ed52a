//! Transactions, and the calls of scripts that the ledger makes for them.

mod calls;
mod clock;
mod decode;
mod error;
mod governance;
mod info;
mod output;
mod replay;
mod utxo_json;
mod utxos;

pub use calls::{Call, Chain};
pub use clock::Clock;
pub use error::TransactionError;
pub use replay::{ReplayOptions, Replayed, Replayer, Run, Swap};
pub use utxos::Utxos;

use super::Purpose;
use crate::eval::Budget;
use crate::format::{self, ScriptHash};
use output::{Assets, Output, Provided};
use pallas_primitives::conway::{self, ProposalProcedure, VotingProcedures};
use pallas_primitives::{Hash, StakeCredential, TransactionInput};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A transaction of the Alonzo, Babbage or Conway era, as far as scripts can see it.
#[derive(Clone, Debug)]
pub struct Transaction {
    id: Hash<32>,
    inputs: BTreeSet<TransactionInput>,
    reference_inputs: BTreeSet<TransactionInput>,
    outputs: Vec<Output>,
    fee: u64,
    mint: Assets<i64>,
    certificates: Vec<Certificate>,
    /// In the ledger's order.
    withdrawals: Vec<(StakeCredential, u64)>,
    /// The first slot in which it is valid, and the first in which it no longer is.
    validity: [Option<u64>; 2],
    signatories: BTreeSet<Hash<28>>,
    votes: VotingProcedures,
    proposals: Vec<ProposalProcedure>,
    treasury: Option<u64>,
    donation: Option<u64>,
    scripts: BTreeMap<[u8; 28], Provided>,
    /// The CBOR of each, by its hash.
    datums: BTreeMap<Hash<32>, Vec<u8>>,
    redeemers: BTreeMap<(Purpose, u32), Redeemer>,
}

#[derive(Clone, Debug, PartialEq)]
enum Certificate {
    Current(Box<conway::Certificate>),
    /// Conway dropped this one and the next.
    Genesis,
    MoveRewards,
}

#[derive(Clone, Debug)]
struct Redeemer {
    cbor: Vec<u8>,
    budget: Budget,
}

impl Transaction {
    /// Reads a file that holds a transaction as CBOR, as hex or in a `cardano-cli` envelope.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, format::Error> {
        let path = path.as_ref();
        Self::parse(&format::read_bytes(path)?).map_err(|error| error.within(path.display()))
    }

    /// Reads the content of such a file.
    pub fn parse(content: &[u8]) -> Result<Self, format::Error> {
        let cbor = decode::unwrapped(content)?;
        decode::with_stack_for(&cbor, || decode::transaction(&cbor))
    }

    /// Whether the content of a file starts as a transaction does: a list, with a map first.
    pub(crate) fn is_in(content: &[u8]) -> bool {
        let starts = |cbor: &[u8]| matches!(cbor, [0x83 | 0x84 | 0x9f, 0xa3..=0xb8 | 0xbf, ..]);
        let cut_short = || {
            let text = format::decode_text(content).ok()?;
            format::decode_hex(text.trim_start().get(..6)?).ok()
        };
        decode::unwrapped(content)
            .ok()
            .or_else(|| cut_short().map(Into::into))
            .is_some_and(|it| starts(&it))
    }

    /// The hash of its body, in hex.
    pub fn id(&self) -> String {
        self.id.to_string()
    }
}

fn script_hash(hash: &Hash<28>) -> ScriptHash {
    ScriptHash(**hash)
}

/// An input as `cardano-cli` writes it.
fn input_name(input: &TransactionInput) -> String {
    format!("{}#{}", input.transaction_id, input.index)
}

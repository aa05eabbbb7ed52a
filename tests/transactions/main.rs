//! Transactions: reading them, the calls that they make, and replaying those.
#![cfg(feature = "transactions")]

mod build;
#[cfg(feature = "cli")]
mod command;
mod contexts;
mod damage;
mod errors;
mod forms;
mod governance;
mod inputs;
mod possible;
mod replay;

use build::Draft;
use plutus_assay::ast::{Arena, Data};
use plutus_assay::format::data;
use plutus_assay::ledger::{Chain, Purpose, Transaction, Utxos};

/// A call's purpose, index and arguments.
type Made = (Purpose, u32, Vec<Data<'static>>);

/// Data that lives as long as the test does.
fn decoded(cbor: &[u8]) -> Data<'static> {
    data::from_cbor(Box::leak(Box::default()), cbor).unwrap()
}

fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

fn at(protocol: u32) -> Chain {
    let mut chain = Chain::default();
    chain.protocol = protocol;
    chain
}

/// The calls, or the first error as text.
fn calls_of(transaction: &[u8], utxos: &[u8], chain: Chain) -> Result<Vec<Made>, String> {
    let transaction = Transaction::parse(transaction).map_err(|error| error.to_string())?;
    let (arena, utxos) = (Arena::new(), Utxos::parse(utxos).map_err(|error| error.to_string())?);
    let calls = transaction.calls(&arena, &utxos, chain).map_err(|error| error.to_string())?;
    let kept = |all: &[Data<'_>]| all.iter().map(|it| decoded(&data::to_cbor(it))).collect();
    Ok(calls.iter().map(|call| (call.purpose, call.index, kept(&call.arguments))).collect())
}

fn fields(data: Data<'static>) -> &'static [Data<'static>] {
    let (Data::Constr(_, fields) | Data::List(fields)) = data else { panic!("{data:?}") };
    fields
}

impl Draft {
    fn calls(&self, chain: Chain) -> Result<Vec<Made>, String> {
        calls_of(&self.transaction(), &self.utxos(), chain)
    }

    fn data(&self, text: &str) -> Data<'static> {
        decoded(&self.cbor(text))
    }

    /// A field of the transaction, as its first call sees it.
    fn seen(&self, protocol: u32, field: usize) -> Data<'static> {
        let arguments = &self.calls(at(protocol)).unwrap()[0].2;
        fields(fields(arguments[arguments.len() - 1])[0])[field]
    }

    /// The last field of each call's context.
    fn purposes(&self, protocol: u32) -> Vec<Data<'static>> {
        let last = |call: &Made| *fields(*call.2.last().unwrap()).last().unwrap();
        self.calls(at(protocol)).unwrap().iter().map(last).collect()
    }
}

//! The calls that transactions make, as inputs.

use super::{InputOptions, InputsError, Line};
use crate::ast::Arena;
use crate::format::{Script, ScriptHash, data};
use crate::ledger::{Chain, Transaction, TransactionError, Utxos};
use hashbrown::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file does not say when its transaction was made, so it gets the newest rules that allow it.
/// These are the last protocol versions of each set of rules.
const PROTOCOLS: [u32; 4] = [11, 10, 8, 6];

pub(super) struct Transactions<'o> {
    options: &'o InputOptions,
    /// The files that were last read, which the next transaction is likely to share.
    resolved: Option<(Vec<PathBuf>, Utxos)>,
    scripts: HashMap<ScriptHash, Arc<Script>>,
}

impl<'o> Transactions<'o> {
    pub fn new(options: &'o InputOptions) -> Self {
        Transactions { options, resolved: None, scripts: HashMap::new() }
    }

    /// `None` if the file does not hold a transaction.
    pub fn calls(
        &mut self,
        path: &Path,
        content: &[u8],
        utxos: &[PathBuf],
    ) -> Option<Result<Vec<Line>, InputsError>> {
        Transaction::is_in(content).then(|| self.read(path, content, utxos))
    }

    fn read(
        &mut self,
        path: &Path,
        content: &[u8],
        files: &[PathBuf],
    ) -> Result<Vec<Line>, InputsError> {
        let transaction = Transaction::parse(content).map_err(|it| it.within(path.display()))?;
        let resolved = match self.resolved.take().filter(|(read, _)| read == files) {
            Some(resolved) => resolved,
            None => (files.to_vec(), Utxos::load(files.iter().chain(&self.options.utxos))?),
        };
        let (utxos, arena) = (&self.resolved.insert(resolved).1, Arena::new());
        let at = |protocol| {
            transaction.calls(&arena, utxos, Chain { protocol, clock: self.options.clock })
        };
        let calls = at(PROTOCOLS[0])
            .or_else(|error| PROTOCOLS[1..].iter().find_map(|&it| at(it).ok()).ok_or(error))
            .map_err(|error| failure(path, &error))?;
        let mut lines = Vec::new();
        for call in calls {
            if !self.scripts.contains_key(&call.script_hash) {
                let script = Script::from_cbor(call.script, call.language)
                    .map_err(|it| it.within(format!("{}: {}", path.display(), call.script_hash)))?;
                self.scripts.insert(call.script_hash, Arc::new(script));
            }
            let arguments = call.arguments.iter().map(data::to_cbor).collect();
            lines.push(Line { arguments, script: self.scripts.get(&call.script_hash).cloned() });
        }
        Ok(lines)
    }
}

fn failure(path: &Path, error: &TransactionError) -> InputsError {
    let advice = match error {
        TransactionError::MissingInput { .. } => " to a file named *utxo* beside it, or to --utxos",
        _ => "",
    };
    InputsError::Transaction { file: path.display().to_string(), cause: format!("{error}{advice}") }
}

//! Runs the scripts of a transaction as the ledger would.

use super::info::Translator;
use super::{Call, Chain, Clock, Transaction, TransactionError, Utxos};
use crate::ast::{AnyTerm, Arena, Constant, Data, uplc};
use crate::eval::{Budget, CostModel, Limits, Machine, Outcome, Prepared};
use crate::format::{PlutusVersion, Script, ScriptHash};
use crate::ledger::{self, Inadmissible, Ledger, Parameters, Purpose};
use serde::Serialize;
use std::collections::btree_map::{BTreeMap, Entry};

/// The settings of a [`Replayer`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReplayOptions {
    /// The network's clock.
    pub clock: Clock,
    /// The major protocol version. The default is the one that `parameters` state, or else that
    /// of [`Chain::default`].
    pub protocol: Option<u32>,
    /// The network's cost parameters. Without them costs are estimates, so a script that exceeds
    /// its declared budget still counts as accepting.
    pub parameters: Option<Parameters>,
    /// Scripts to run in the place of others.
    pub swaps: Vec<Swap>,
}

/// A new build, to be given the calls of a script. The transaction stays as it is, so the contexts
/// have the old hash.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Swap {
    /// The script that transactions have.
    pub old: ScriptHash,
    /// What runs instead. If it names no language, it has that of the old one.
    pub new: Script,
}

impl Swap {
    /// Runs `new` wherever a transaction has `old`.
    pub fn new(old: ScriptHash, new: Script) -> Self {
        Swap { old, new }
    }
}

/// One run of a script.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// Whether the ledger would take it as the script's consent.
    pub accepted: bool,
    /// Why not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// What it cost, up to its end or its failure.
    #[serde(flatten)]
    pub cost: Budget,
    /// The messages that it traced.
    pub logs: Vec<String>,
}

/// A call of a transaction, and what came of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Replayed {
    /// The transaction's id, in hex.
    pub transaction: String,
    /// As in [`Call`].
    pub purpose: Purpose,
    /// As in [`Call`].
    pub index: u32,
    /// The hash of the script that the transaction has.
    pub script_hash: ScriptHash,
    /// Its language.
    pub plutus: PlutusVersion,
    /// The run of that script, or of the one swapped in for it. That one is held to the limit for
    /// a whole transaction, since the declared budget was worked out for the other.
    #[serde(flatten)]
    pub run: Run,
    /// The budget that the transaction declares.
    pub declared: Budget,
    /// Whether the run's cost is within that.
    pub within_budget: bool,
    /// If a script was swapped in, the run of the transaction's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub original: Option<Run>,
}

/// Runs the scripts of transactions, and keeps its memory and cost models from one to the next.
pub struct Replayer {
    options: ReplayOptions,
    models: BTreeMap<PlutusVersion, CostModel>,
    machine: Machine,
}

impl Replayer {
    /// A replayer that has run nothing yet.
    pub fn new(options: ReplayOptions) -> Self {
        Replayer { options, models: BTreeMap::new(), machine: Machine::new() }
    }

    /// The chain whose rules it applies.
    pub fn chain(&self) -> Chain {
        let stated = self.options.parameters.as_ref().and_then(Parameters::protocol);
        let protocol = self.options.protocol.or(stated).unwrap_or(Chain::default().protocol);
        Chain { protocol, clock: self.options.clock }
    }

    /// Runs every [call](Transaction::calls) of a transaction.
    pub fn replay(
        &mut self,
        transaction: &Transaction,
        utxos: &Utxos,
    ) -> Result<Vec<Replayed>, TransactionError> {
        let (arena, chain) = (Arena::new(), self.chain());
        let calls = transaction.calls(&arena, utxos, chain)?;
        let swapped = self
            .options
            .swaps
            .iter()
            .filter(|swap| calls.iter().any(|it| it.script_hash == swap.old));
        let languages = calls.iter().map(|call| call.language);
        for language in languages.chain(swapped.filter_map(|swap| swap.new.version)) {
            if let Entry::Vacant(slot) = self.models.entry(language) {
                let ledger = Ledger::new(language, chain.protocol)?;
                slot.insert(match &self.options.parameters {
                    Some(parameters) => parameters.cost_model(ledger)?,
                    None => ledger.cost_model(),
                });
            }
        }
        let Replayer { options, models, machine } = self;
        let mut runner = Runner { arena: &arena, chain, models, machine, prepared: Vec::new() };
        let whole = options.parameters.as_ref().and_then(Parameters::transaction_limit);
        let mut replayed = Vec::new();
        for call in calls {
            let Call { purpose, index, script_hash, language, budget: declared, .. } = call;
            let limit = options.parameters.is_some().then_some((declared, "its declared budget"));
            let mut run = runner.run(language, call.script, &call.arguments, limit)?;
            let mut original = None;
            if let Some(Swap { new, .. }) = options.swaps.iter().find(|it| it.old == script_hash) {
                let language = new.version.unwrap_or(language);
                let translator = Translator { arena: &arena, transaction, utxos, chain, language };
                let arguments = translator.arguments(translator.info()?, purpose, index)?;
                let limit = whole.map(|whole| (whole, "the limit for a transaction"));
                let swapped = runner.run(language, new.cbor(), &arguments, limit)?;
                original = Some(std::mem::replace(&mut run, swapped));
            }
            replayed.push(Replayed {
                transaction: transaction.id(),
                purpose,
                index,
                script_hash,
                plutus: language,
                within_budget: !run.cost.exceeds(declared),
                run,
                declared,
                original,
            });
        }
        Ok(replayed)
    }
}

/// A script's language, and where its bytes are.
type Identity = (PlutusVersion, *const [u8]);

/// Runs the calls of one transaction.
struct Runner<'a> {
    arena: &'a Arena,
    chain: Chain,
    models: &'a BTreeMap<PlutusVersion, CostModel>,
    machine: &'a mut Machine,
    /// Each script is decoded once, however often it is called.
    prepared: Vec<(Identity, Result<Prepared<'a>, Inadmissible>)>,
}

impl<'a> Runner<'a> {
    /// A run goes on past its `limit`, so that its whole cost is known.
    fn run(
        &mut self,
        language: PlutusVersion,
        script: &'a [u8],
        arguments: &[Data<'a>],
        limit: Option<(Budget, &str)>,
    ) -> Result<Run, TransactionError> {
        let (arena, key) = (self.arena, (language, script as *const [u8]));
        let at = self.prepared.iter().position(|it| it.0 == key).unwrap_or(self.prepared.len());
        if at == self.prepared.len() {
            let ledger = Ledger::new(language, self.chain.protocol)?;
            self.prepared.push((key, ledger::prepare(ledger, script, &self.models[&language])));
        }
        let prepared = match &self.prepared[at].1 {
            Ok(prepared) => prepared,
            Err(rule) => {
                let error = Some(format!("the ledger does not admit the script: {rule}"));
                return Ok(Run {
                    accepted: false,
                    error,
                    cost: Budget::default(),
                    logs: Vec::new(),
                });
            }
        };
        let constant = |&data| {
            arena.uplc(uplc::Node::Constant(arena.alloc(Constant::Data(arena.alloc(data)))))
        };
        let arguments: Vec<AnyTerm> = arguments.iter().map(|data| constant(data).into()).collect();
        // No budget pays for a builtin that the cost parameters leave out.
        let budget = Budget { cpu: i64::MAX - 1, mem: i64::MAX - 1 };
        let limits = Limits { budget, ..Limits::default() };
        let evaluation = self.machine.evaluate(arena, prepared, &arguments, limits);
        let error = match (&evaluation.outcome, limit) {
            (Outcome::Failed(failure), _) => Some(format!("it fails: {failure}")),
            (Outcome::Exhausted(_), _) => Some("it costs more than any budget".to_owned()),
            (_, Some((limit, name))) if evaluation.cost.exceeds(limit) => {
                Some(format!("it exceeds {name}"))
            }
            (outcome, _) => (!ledger::accepts(language, outcome))
                .then(|| format!("it does not return unit, as a Plutus {language} script must")),
        };
        let logs = evaluation.logs.iter().map(|&message| message.to_owned()).collect();
        Ok(Run { accepted: error.is_none(), error, cost: evaluation.cost, logs })
    }
}

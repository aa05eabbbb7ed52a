//! `assay replay`.

use crate::console::{Console, Fallible, Status};
use crate::reports::check_output;
use plutus_assay::ast::Arena;
use plutus_assay::eval::Budget;
use plutus_assay::format::{self, LoadOptions, PlutusVersion, Script, ScriptHash};
use plutus_assay::ledger::{Clock, Parameters, ReplayOptions, Replayed, Replayer, Run};
use plutus_assay::ledger::{Swap, Transaction, Utxos};
use serde::Serialize;
use std::fmt::{self, Display, Formatter, Write};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// Transactions, as CBOR, hex or a cardano-cli envelope
    #[arg(value_name = "TX", required = true)]
    transactions: Vec<PathBuf>,
    /// The outputs that their inputs name: a CBOR map, the JSON of `cardano-cli query utxo`, or a
    /// list of inputs and a list of outputs; may repeat
    #[arg(long, value_name = "FILE", required = true)]
    utxos: Vec<PathBuf>,
    /// The network's cost parameters; without them, costs are estimates. May repeat
    #[arg(long = "cost-model", value_name = "FILE")]
    cost_models: Vec<PathBuf>,
    /// The ledger's major protocol version [default: what the cost parameters say, or 11]
    #[arg(long, value_name = "N")]
    protocol_version: Option<u32>,
    /// mainnet, preprod, preview, or a slot and its start in milliseconds: SLOT,TIME[,SLOT_LENGTH]
    #[arg(long, value_name = "NETWORK", default_value = "mainnet")]
    network: Clock,
    /// Run the script in NEW in the place of OLD, which is a hash or a script's file; may repeat
    #[arg(long = "swap", value_name = "OLD=NEW", value_parser = old_and_new)]
    swaps: Vec<(String, String)>,
    /// Write the arguments of each call, as lines for --inputs
    #[arg(long, value_name = "FILE")]
    save_inputs: Option<PathBuf>,
    /// Report and save only the calls of the script with this hash
    #[arg(long, value_name = "HASH")]
    script: Option<ScriptHash>,
}

fn script(path: &str) -> Fallible<Script> {
    let arena = Arena::new();
    let loaded = format::load_with(&arena, path, &LoadOptions::default())?;
    let encoded = || Script::of(&loaded.program).map_err(|error| format!("{path}: {error}"));
    Ok(loaded.script.clone().map_or_else(encoded, Ok)?)
}

fn old_and_new(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(old, new)| (old.into(), new.into())).ok_or("expected OLD=NEW")
}

/// A file that names no language stands for its script in each, and so gives several swaps.
fn swaps(old: &str, new: &str) -> Fallible<Vec<Swap>> {
    let hashes = old.parse().map(|hash| vec![hash]).or_else(|_| -> Fallible<_> {
        let old =
            script(old).map_err(|error| format!("--swap takes a hash or a script: {error}"))?;
        let languages = old.version.as_ref().map_or(PlutusVersion::ALL, std::slice::from_ref);
        Ok(languages.iter().map(|&language| old.hash(language)).collect())
    })?;
    let new = script(new)?;
    Ok(hashes.into_iter().map(|hash| Swap::new(hash, new.clone())).collect())
}

#[derive(Serialize)]
struct Report {
    accepted: bool,
    protocol_version: u32,
    /// Whether the costs come from the network's own parameters.
    exact_costs: bool,
    calls: Vec<Replayed>,
}

pub fn run(args: &Args, console: &Console) -> Fallible {
    if let Some(path) = &args.save_inputs {
        let scripts = args.swaps.iter().flat_map(|(old, new)| [old, new]);
        let scripts: Vec<_> = scripts.map(|it| format::split_title(it.as_ref()).0.into()).collect();
        let read = [&args.transactions, &args.utxos, &args.cost_models, &scripts];
        check_output("--save-inputs", path, read.into_iter().flatten())?;
    }
    let mut options = ReplayOptions::default();
    options.clock = args.network;
    options.protocol = args.protocol_version;
    let exact_costs = !args.cost_models.is_empty();
    options.parameters = exact_costs.then(|| Parameters::load(&args.cost_models)).transpose()?;
    // What the user named, with the hashes that it may have.
    let mut named = Vec::from_iter(args.script.map(|hash| (hash.to_string(), vec![hash])));
    for (old, new) in &args.swaps {
        let swaps = swaps(old, new)?;
        named.push((old.clone(), swaps.iter().map(|swap| swap.old).collect()));
        options.swaps.extend(swaps);
    }
    let (utxos, mut replayer) = (Utxos::load(&args.utxos)?, Replayer::new(options));
    let is_wanted = |hash| args.script.is_none_or(|wanted| wanted == hash);
    let (mut calls, mut lines) = (Vec::new(), String::new());
    for path in &args.transactions {
        let transaction = Transaction::load(path)?;
        let place = |error| format!("{}: {error}", path.display());
        calls.extend(replayer.replay(&transaction, &utxos).map_err(place)?);
        if args.save_inputs.is_some() {
            let (arena, id) = (Arena::new(), transaction.id());
            let made = transaction.calls(&arena, &utxos, replayer.chain()).map_err(place)?;
            for call in made.iter().filter(|call| is_wanted(call.script_hash)) {
                let (purpose, index, hash) = (call.purpose, call.index, call.script_hash);
                writeln!(lines, "# {id} {purpose} {index}, script {hash}\n{}", call.line())?;
            }
        }
    }
    named.retain(|(_, hashes)| calls.iter().all(|call| !hashes.contains(&call.script_hash)));
    if let Some((name, _)) = named.first() {
        let hint = "with parameters, a script has another hash";
        return Err(format!("no call is of the script {name}; {hint}").into());
    }
    calls.retain(|call| is_wanted(call.script_hash));
    if let Some(path) = &args.save_inputs {
        format::save(path, lines.as_bytes())?;
    }
    let accepted = calls.iter().all(|call| call.run.accepted);
    let report =
        Report { accepted, protocol_version: replayer.chain().protocol, exact_costs, calls };
    console.verdict(&report, &report)?;
    Ok(if accepted { Status::Passed } else { Status::Failed })
}

fn write_call(f: &mut Formatter<'_>, call: &Replayed) -> fmt::Result {
    let Replayed { purpose, index, script_hash, plutus, run, declared, .. } = call;
    let verdict = |run: &Run| if run.accepted { "accepted" } else { "rejected" };
    writeln!(f, "  {:10}  {}", format!("{purpose} {index}"), verdict(run))?;
    run.error.iter().try_for_each(|reason| writeln!(f, "    reason    {reason}"))?;
    let swapped = if call.original.is_some() { ", swapped" } else { "" };
    writeln!(f, "    script    {script_hash} ({plutus}{swapped})")?;
    let units = |Budget { cpu, mem }| format!("cpu {cpu}, mem {mem}");
    writeln!(f, "    cost      {}", units(run.cost))?;
    let exceeded = if call.within_budget { "" } else { " (exceeded)" };
    writeln!(f, "    declared  {}{exceeded}", units(*declared))?;
    if let Some(original) = &call.original {
        writeln!(f, "    original  {}; {}", units(original.cost), verdict(original))?;
    }
    run.logs.iter().try_for_each(|message| writeln!(f, "    log       {message:?}"))
}

impl Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for calls in self.calls.chunk_by(|a, b| a.transaction == b.transaction) {
            writeln!(f, "transaction {}", calls[0].transaction)?;
            calls.iter().try_for_each(|call| write_call(f, call))?;
        }
        let accepted = self.calls.iter().filter(|call| call.run.accepted).count();
        let (all, protocol) = (self.calls.len(), self.protocol_version);
        if all == 0 {
            return writeln!(f, "accepted: no Plutus script is run");
        }
        if !self.exact_costs {
            writeln!(
                f,
                "costs are estimates, and no budget was enforced; --cost-model gives the network's"
            )?;
        }
        let (verdict, count) =
            if self.accepted { ("accepted", all) } else { ("rejected", all - accepted) };
        let calls = if all == 1 { "call" } else { "calls" };
        writeln!(f, "{verdict}: {count} of {all} {calls}, at protocol version {protocol}")
    }
}

//! `assay replay`.

use crate::console::{Console, Fallible, Status};
use crate::reports::check_output;
use plutus_assay::ast::Arena;
use plutus_assay::eval::Budget;
use plutus_assay::format::{self, LoadOptions, Script, ScriptHash};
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
    #[arg(long = "swap", value_name = "OLD=NEW")]
    swaps: Vec<String>,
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

fn swap(text: &str) -> Fallible<Swap> {
    let (old, new) = text.split_once('=').ok_or("--swap takes OLD=NEW")?;
    let hash = old.parse().or_else(|_| -> Fallible<ScriptHash> {
        let old_script = script(old)?;
        let unknown = || format!("--swap: {old} names no Plutus version; give its hash instead");
        Ok(old_script.hash(old_script.version.ok_or_else(unknown)?))
    });
    Ok(Swap::new(hash?, script(new)?))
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
        check_output(
            "--save-inputs",
            path,
            args.transactions.iter().chain(&args.utxos).chain(&args.cost_models),
        )?;
    }
    let mut options = ReplayOptions::default();
    options.clock = args.network;
    options.protocol = args.protocol_version;
    let exact_costs = !args.cost_models.is_empty();
    options.parameters = exact_costs.then(|| Parameters::load(&args.cost_models)).transpose()?;
    options.swaps = args.swaps.iter().map(|text| swap(text)).collect::<Fallible<_>>()?;
    let mut named: Vec<_> = options.swaps.iter().map(|it| it.old).chain(args.script).collect();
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
    named.retain(|&hash| calls.iter().all(|call| call.script_hash != hash));
    if let Some(hash) = named.first() {
        return Err(format!(
            "no call is of the script {hash}; with parameters, a script has another hash"
        )
        .into());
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
    let verdict =
        |run: &Run| run.error.as_ref().map_or("accepted".into(), |it| format!("rejected: {it}"));
    writeln!(f, "  {purpose} {index}: {}", verdict(run))?;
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
        match all {
            0 => return writeln!(f, "no Plutus script is run"),
            _ => writeln!(f, "{accepted} of {all} calls accepted at protocol version {protocol}")?,
        }
        if !self.exact_costs {
            writeln!(
                f,
                "costs are estimates, and no budget was enforced; --cost-model gives the network's"
            )?;
        }
        Ok(())
    }
}

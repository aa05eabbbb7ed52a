//! Times Assay and `uplc` on the corpus's transactions: `cargo bench --bench replay`.
//!
//! Each side starts from the CBOR of a transaction and of its resolved inputs, builds every
//! context and runs every script with the case's cost parameters. The second pair of figures
//! leaves out the decoding of that CBOR. Contenders take turns, and a time is the least of its runs.

use assay_peers::{corpus, geometric_mean, least};
use pallas_primitives::conway::{CostModels, MintedTx, TransactionInput, TransactionOutput};
use pallas_primitives::{Fragment, KeyValuePairs};
use plutus_assay::format;
use plutus_assay::ledger::{Clock, Parameters, ReplayOptions, Replayer, Transaction, Utxos};
use std::collections::{BTreeMap, HashMap};
use std::hint::black_box;
use uplc::machine::cost_model::ExBudget;
use uplc::tx::{ResolvedInput, SlotConfig, eval_phase_two_with_protocol};

const ROUNDS: usize = 5;
const RUNS_PER_ROUND: usize = 20;
const UPLC_RUNS_PER_ROUND: usize = 2;

#[derive(Default)]
struct Case {
    transaction: Vec<u8>,
    utxos: Vec<u8>,
    protocol: u16,
    zero_slot: u64,
    zero_time: u64,
    /// The ledger's list of costs for each language that is used.
    costs: [Option<Vec<i64>>; 3],
}

fn cases() -> BTreeMap<String, Case> {
    let (folder, mut cases) = (corpus("transactions"), BTreeMap::<_, Case>::new());
    let read = |name: &str| format::read_text(folder.join(name)).unwrap();
    let table = read("cases.tsv");
    let mut rows = table.lines().map(|line| line.split('\t'));
    let columns = rows.next().unwrap();
    for row in rows.map(|row| columns.clone().zip(row).collect::<HashMap<_, _>>()) {
        // These rows have calls, but no transaction.
        if row["zero_slot"].is_empty() {
            continue;
        }
        let bytes = |name| format::decode_hex(&read(&format!("{}/{name}", row["folder"]))).unwrap();
        let case = cases.entry(row["folder"].to_owned()).or_default();
        (case.transaction, case.utxos) = (bytes("tx.hex"), bytes("utxos.hex"));
        case.protocol = row["protocol"].parse().unwrap();
        [case.zero_slot, case.zero_time] =
            ["zero_slot", "zero_time"].map(|it| row[it].parse().unwrap());
        case.costs[row["plutus"].parse::<usize>().unwrap() - 1] =
            serde_json::from_str(&read(row["cost_model"])).unwrap();
    }
    cases
}

/// Microseconds with and without decoding, and the CPU units of all calls unless one is rejected.
type Measured = ([f64; 2], Option<i64>);

fn assay(case: &Case) -> Measured {
    let named =
        (1..).zip(&case.costs).filter_map(|(n, it)| Some((format!("PlutusV{n}"), it.as_ref()?)));
    let costs = serde_json::json!({ "costModels": named.collect::<BTreeMap<_, _>>() });
    let mut options = ReplayOptions::default();
    options.clock = Clock::new(case.zero_slot, case.zero_time, 1000);
    options.protocol = Some(case.protocol.into());
    options.parameters = Some(Parameters::parse(&costs.to_string()).unwrap());
    let mut replayer = Replayer::new(options);
    let decode =
        || (Transaction::parse(&case.transaction).unwrap(), Utxos::parse(&case.utxos).unwrap());
    let mut replay = |(transaction, utxos): &_| {
        let calls = replayer.replay(transaction, utxos).unwrap();
        calls.iter().map(|call| call.run.accepted.then_some(call.run.cost.cpu)).sum::<Option<i64>>()
    };
    let decoded = decode();
    let whole = least(RUNS_PER_ROUND, || _ = black_box(replay(&decode())));
    let alone = least(RUNS_PER_ROUND, || _ = black_box(replay(&decoded)));
    ([whole, alone], replay(&decoded))
}

fn aiken(case: &Case) -> Measured {
    let [plutus_v1, plutus_v2, plutus_v3] = case.costs.clone();
    let costs = CostModels { plutus_v1, plutus_v2, plutus_v3 };
    let slots =
        SlotConfig { slot_length: 1000, zero_slot: case.zero_slot, zero_time: case.zero_time };
    let decode = || {
        let utxos =
            KeyValuePairs::<TransactionInput, TransactionOutput>::decode_fragment(&case.utxos);
        let resolved = |(input, output)| ResolvedInput { input, output };
        let utxos: Vec<_> = utxos.unwrap().to_vec().into_iter().map(resolved).collect();
        (MintedTx::decode_fragment(&case.transaction).unwrap(), utxos)
    };
    let replay = |(transaction, utxos): &(MintedTx, Vec<_>)| {
        let (costs, budget) = (Some(&costs), Some(&ExBudget::max()));
        let calls = eval_phase_two_with_protocol(
            transaction,
            utxos,
            costs,
            budget,
            &slots,
            case.protocol,
            false,
            |_| (),
        );
        calls.ok().map(|calls| calls.iter().map(|(call, _)| call.ex_units.steps as i64).sum())
    };
    let decoded = decode();
    let whole = least(UPLC_RUNS_PER_ROUND, || _ = black_box(replay(&decode())));
    let alone = least(UPLC_RUNS_PER_ROUND, || _ = black_box(replay(&decoded)));
    ([whole, alone], replay(&decoded))
}

fn print_row(name: &str, [ours, theirs]: [[f64; 2]; 2], note: &str) {
    let [whole, alone] = [0, 1]
        .map(|at| format!("{:8.0} {:8.0} {:6.1}x", ours[at], theirs[at], theirs[at] / ours[at]));
    println!("{name:20} {whole}  | {alone}  {note}");
}

fn main() {
    let cases = cases();
    let mut best = vec![[([f64::INFINITY; 2], None); 2]; cases.len()];
    for _ in 0..ROUNDS {
        for (case, best) in cases.values().zip(&mut best) {
            for (contender, best) in [assay, aiken].iter().zip(best) {
                let (times, cpu) = contender(case);
                *best = ([0, 1].map(|at| best.0[at].min(times[at])), cpu);
            }
        }
    }
    let heading = "   assay     uplc   ratio";
    println!(
        "{:20} {:25}  | decoded\n{:20} {heading}  | {heading}",
        "microseconds", "from CBOR", ""
    );
    let mut compared = Vec::new();
    for (name, &[(ours, our_cpu), (theirs, their_cpu)]) in cases.keys().zip(&best) {
        // If only one side rejects, it has done less work.
        let is_alike = our_cpu.is_some() == their_cpu.is_some();
        compared.extend(is_alike.then_some([ours, theirs]));
        let note = (our_cpu != their_cpu).then(|| format!("cpu {our_cpu:?} and {their_cpu:?}"));
        print_row(name, [ours, theirs], &note.unwrap_or_default());
    }
    let column = |who: usize, at: usize| compared.iter().map(move |it| it[who][at]);
    let note = format!("of the {} with one verdict", compared.len());
    print_row("total", [0, 1].map(|who| [0, 1].map(|at| column(who, at).sum())), &note);
    print_row(
        "geometric mean",
        [0, 1].map(|who| [0, 1].map(|at| geometric_mean(column(who, at)))),
        "",
    );
    let worst = compared.iter().map(|it| it[1][0] / it[0][0]).fold(f64::INFINITY, f64::min);
    println!("least ratio from CBOR: {worst:.1}x");
}

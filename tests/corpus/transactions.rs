//! Real transactions: their calls, costs and contexts.
#![cfg(feature = "transactions")]

use crate::{cases, corpus, files};
use plutus_assay::ast::{AnyTerm, Arena, Constant, Data, uplc};
use plutus_assay::eval::{Budget, Limits, Machine};
use plutus_assay::format::{self, PlutusVersion, data};
use plutus_assay::ledger::{self, Chain, Ledger, Parameters, ReplayOptions, Replayer};
use plutus_assay::ledger::{Transaction, Utxos};
use plutus_assay::testing::Inputs;
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

type Row = HashMap<String, String>;

fn file(row: &Row, name: &str) -> PathBuf {
    corpus(&format!("transactions/{}/{name}", row["folder"]))
}

fn name(row: &Row) -> String {
    format!("{}/{}", row["folder"], row["arguments"])
}

fn language(row: &Row) -> PlutusVersion {
    format!("v{}", row["plutus"]).parse().unwrap()
}

fn parameters(row: &Row) -> Parameters {
    Parameters::load([corpus(&format!("transactions/{}", row["cost_model"]))]).unwrap()
}

fn expected(row: &Row) -> Budget {
    Budget { cpu: row["expected_cpu"].parse().unwrap(), mem: row["expected_mem"].parse().unwrap() }
}

fn lines<'a>(arena: &'a Arena, path: &Path) -> Vec<Vec<Data<'a>>> {
    let decode = |line: &[Vec<u8>]| line.iter().flat_map(|it| data::from_cbor(arena, it)).collect();
    Inputs::load(path).unwrap().iter().map(decode).collect()
}

/// The first place at which two values differ.
fn difference(ours: &Data<'_>, theirs: &Data<'_>) -> Option<String> {
    match (ours, theirs) {
        _ if ours == theirs => None,
        (Data::Constr(_, a) | Data::List(a), Data::Constr(_, b) | Data::List(b))
            if a.len() == b.len() && a != b =>
        {
            let inner = |at: usize| Some(format!(".{at}{}", difference(&a[at], &b[at])?));
            (0..a.len()).find_map(inner)
        }
        _ => {
            let [ours, theirs] = [ours, theirs].map(|it| hex::encode(data::to_cbor(it)));
            Some(format!(" is {ours}, not {theirs}"))
        }
    }
}

/// The resolved input `9812100b…#1` of this transaction holds 1 of a token. The transaction pays
/// out 168, and its collateral return, from that same input, has 168 too. So the ledger's
/// `ValueNotConservedUTxO` would refuse it: the fixture's amount is not the chain's.
const UNBALANCED: &str = "amaru/74558bb6";

fn check_possible(row: &Row, language: PlutusVersion, arguments: &[Data<'_>]) {
    let objection = ledger::check_context(language, arguments).err().map(|why| why.problem);
    let expected = (row["folder"] == UNBALANCED).then_some("does not conserve value");
    assert_eq!(objection.as_deref(), expected, "{}", name(row));
}

#[test]
#[ignore = "needs the corpus"]
fn every_transaction_replays_with_its_arguments_and_budgets() {
    let (rows, mut folders) = (cases("transactions"), BTreeMap::<_, Vec<_>>::new());
    for row in rows.iter().filter(|row| !row["folder"].starts_with("plutigo")) {
        folders.entry(&row["folder"]).or_default().push(row);
    }
    assert_eq!(folders.len(), 48);
    for (folder, rows) in folders {
        let (first, arena, mut options) = (rows[0], Arena::new(), ReplayOptions::default());
        let transaction = Transaction::load(file(first, "tx.hex")).unwrap();
        let utxos = Utxos::load([file(first, "utxos.hex")]).unwrap();
        options.clock = format!("{},{}", first["zero_slot"], first["zero_time"]).parse().unwrap();
        options.protocol = Some(first["protocol"].parse().unwrap());
        options.parameters = Some(parameters(first));
        let mut replayer = Replayer::new(options);
        let replayed = replayer.replay(&transaction, &utxos).expect(folder);
        let calls = transaction.calls(&arena, &utxos, replayer.chain()).unwrap();
        assert!(!calls.is_empty() && calls.len() == replayed.len(), "{folder}");
        for (call, replayed) in calls.iter().zip(&replayed) {
            let fails = first["expected_is"] == "expected to fail";
            assert!(replayed.run.accepted != fails && replayed.within_budget, "{replayed:?}");
            assert_eq!(call.language, language(first), "{folder}");
            check_possible(first, call.language, &call.arguments);
        }
        // A V3 transaction has one row, with no arguments.
        if first["arguments"].is_empty() {
            continue;
        }
        assert_eq!(calls.len(), rows.len(), "{folder}");
        for ((call, replayed), row) in calls.iter().zip(&replayed).zip(rows) {
            assert_eq!(format!("{}{}.args", call.purpose, call.index), row["arguments"]);
            assert_eq!(call.script_hash.to_string(), row["script_hash"]);
            let is_exact = row["expected_is"].starts_with("exact");
            let budget = if is_exact { replayed.run.cost } else { replayed.declared };
            assert_eq!(budget, expected(row), "{}", name(row));
            let given = &lines(&arena, &file(row, &row["arguments"]))[0];
            let differs = difference(&Data::List(&call.arguments), &Data::List(given));
            assert_eq!(differs, None, "{}", name(row));
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn calls_cost_what_the_node_charged() {
    let mut rows = cases("transactions");
    rows.retain(|row| row["expected_is"] == "exact, from cardano-node");
    assert_eq!(rows.len(), 8);
    for row in &rows {
        let (arena, hash) = (Arena::new(), &row["script_hash"]);
        let path = corpus(&format!("transactions/scripts/{hash}.plutus"));
        let script = format::load_with(&arena, path, &Default::default()).unwrap().script.unwrap();
        let ledger = Ledger::new(language(row), row["protocol"].parse().unwrap()).unwrap();
        let model = parameters(row).cost_model(ledger).unwrap();
        let prepared = ledger::prepare(ledger, script.cbor(), &model).unwrap();
        let term = |&it| uplc::Node::Constant(arena.alloc(Constant::Data(arena.alloc(it))));
        let line = &lines(&arena, &file(row, &row["arguments"]))[0];
        let arguments: Vec<AnyTerm> = line.iter().map(|it| arena.uplc(term(it)).into()).collect();
        let run = Machine::new().evaluate(&arena, &prepared, &arguments, Limits::default());
        assert!(ledger::accepts(language(row), &run.outcome), "{}", name(row));
        assert_eq!(run.cost, expected(row), "{}", name(row));
        check_possible(row, language(row), line);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn the_calls_of_aiken_builds_are_possible() {
    for path in files("aiken-builds", "accepted.args") {
        for (number, line) in (1..).zip(lines(&Arena::new(), &path)) {
            let objection = ledger::check_context(PlutusVersion::V3, &line).err();
            assert_eq!(objection, None, "{}:{number}", path.display());
        }
    }
}

#[derive(serde::Deserialize)]
struct Fixture {
    meta: Value,
    input: Value,
    expectations: Value,
}

/// Resolved inputs in the form of Ogmios, as `cardano-cli` would give them.
fn resolved(entries: &Value) -> Utxos {
    let entries = entries.as_array().unwrap().iter().map(|it| {
        let input = format!("{}#{}", it["transaction"]["id"].as_str().unwrap(), it["index"]);
        let output = json!({
            "address": it["address"],
            "value": it["value"]["ada"],
            "inlineDatumRaw": it["datum"],
            "datumhash": it["datum_hash"],
        });
        (input, output)
    });
    Utxos::parse(Value::Object(entries.collect()).to_string().as_bytes()).unwrap()
}

#[test]
#[ignore = "needs the corpus"]
fn contexts_are_those_that_amaru_expects() {
    let text = format::read_text(corpus("transactions/amaru/script-context-fixtures.json"));
    let fixtures: Vec<Fixture> = serde_json::from_str(&text.unwrap()).unwrap();
    assert_eq!(fixtures.len(), 8);
    for Fixture { meta, input, expectations } in &fixtures {
        let (arena, utxos) = (Arena::new(), resolved(&input["utxo"]));
        let transaction = input["transaction"].as_str().unwrap();
        let transaction = Transaction::parse(transaction.as_bytes()).unwrap();
        let wanted = format::decode_hex(expectations["script_context"].as_str().unwrap());
        let wanted = data::from_cbor(&arena, &wanted.unwrap()).unwrap();
        // How each call's context differs, unless one of them is the expected one.
        let differences = |protocol| -> Option<Vec<String>> {
            let mut chain = Chain::default();
            chain.protocol = protocol;
            let calls = transaction.calls(&arena, &utxos, chain).unwrap();
            calls.iter().map(|call| difference(call.arguments.last().unwrap(), &wanted)).collect()
        };
        assert_eq!(differences(10), None, "{meta}");
        // This fixture has the deposit of a registration, as protocol version 10 does. At 9 the
        // ledger gives `Nothing`: see `transTxCert` in `Cardano.Ledger.Conway.TxInfo`, whose
        // comment says that mainnet has relied on it.
        if meta["title"] == "certificates_v9" {
            assert_eq!(differences(9).unwrap(), [".0.5.5.1 is d87a80, not d8799f1a002dc6c0ff"]);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn a_folder_gives_each_call_once() {
    let count = |folder: PathBuf| Inputs::load(folder).unwrap().len();
    let folders = files("transactions/scalus", "tx.hex");
    let calls: usize = folders.into_iter().map(count).sum();
    assert!(calls > files("transactions/scalus", ".args").len());
    assert_eq!(count(corpus("transactions/scalus")), calls);
}

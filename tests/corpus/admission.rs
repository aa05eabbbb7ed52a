//! The ledger's rules, on reported cases and on real files of cost parameters.
#![cfg(feature = "cli")]

use crate::readers::{assay, report};
use crate::{corpus, files};
use plutus_assay::ast::Arena;
use plutus_assay::eval::{self, Budget, CostError, CostModel};
use plutus_assay::format::PlutusVersion::{self, V1, V2, V3};
use plutus_assay::format::{self, Blueprint};
use plutus_assay::ledger::{self, Ledger, Parameters};
use serde_json::Value;

#[test]
#[ignore = "needs the corpus"]
fn the_ledger_language_is_part_of_a_script() {
    for command in ["certify", "diff"] {
        report("ledger-language", &format!("{command} before.plutus after.plutus"), 1, &[]);
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("c.cert").display().to_string();
    report("ledger-language", &format!("certify before.plutus before.plutus -o {file}"), 0, &[]);
    let v2 = report("ledger-language", "convert after.plutus --to hash", 0, &[]);
    let line = format!("verify {file} --script before.plutus --hash {}", v2.trim());
    report("ledger-language", &line, 1, &["Plutus v2"]);
}

#[test]
#[ignore = "needs the corpus"]
fn scripts_that_no_ledger_admits_get_no_hash() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("c.cert").display().to_string();
    for (after, rule) in
        [("after", "9.9.9"), ("after-builtin", "`policies`"), ("after-constr", "1024")]
    {
        report(
            "never-admitted",
            &format!("convert {after}.uplc --to hash --plutus v3"),
            2,
            &[rule],
        );
        report(
            "never-admitted",
            &format!("certify before.uplc {after}.uplc -o {file}"),
            0,
            &[rule],
        );
        report("never-admitted", &format!("verify {file} --json"), 0, &[r#""script_hashes":{}"#]);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn case_on_a_constant_needs_protocol_11() {
    report("case-on-constant", "certify before.pir after.uplc", 0, &["needs protocol version 11"]);
}

#[test]
#[ignore = "needs the corpus"]
fn a_v3_script_must_return_unit() {
    let line = "eval s.plutus --arg d87980";
    report("v3-returns-non-unit", &format!("{line} --observe chain"), 1, &["must return unit"]);
    report("v3-returns-non-unit", line, 0, &["warning", "must return unit"]);
}

#[test]
#[ignore = "needs the corpus"]
fn unusual_wrappers_are_hashed_or_refused() {
    let hash = "349695e74c7c3f746a9a50fa6d688ad3a2b4855fb628f8dd6e09980a";
    report("v2-trailing-bytes", "convert script.plutus --to hash", 0, &[hash]);
    for file in ["script.hex", "script.cbor", "script.plutus"] {
        let line = format!("convert {file} --plutus v2 --to hash");
        report("digits-only-hex", &line, 2, &["version 89.16.73"]);
    }
    report("indefinite-wrapper", "convert s.hex --to hash --plutus v3", 2, &["definite"]);
}

#[test]
#[ignore = "needs the corpus"]
fn reported_cost_files_give_the_ledgers_costs() {
    let line = |program: &str| format!("eval {program} --cost-model params.json --json");
    let division = [r#""cpu":548061,"mem":1410"#];
    report("params-protocol-version", &line("s.uplc"), 0, &[r#""cpu":564152,"mem":428"#]);
    report("params-blockfrost", &line("d.uplc"), 0, &division);
    report("params-ogmios", &line("d.uplc --protocol-version 10"), 0, &division);
    let unpriced = line("i.uplc --plutus v2 --protocol-version 10");
    report("params-unaffordable", &unpriced, 1, &["do not price `integerToByteString`"]);
}

/// What `1 + 2` costs: five steps and one call.
fn addition(model: &CostModel) -> i64 {
    let (arena, mut options) = (Arena::new(), eval::Options::default());
    options.model = model;
    let program = format::parse(&arena, "[(builtin addInteger) (con integer 1) (con integer 2)]");
    eval::evaluate(&arena, &program.unwrap(), &[], &options).cost.cpu
}

#[test]
#[ignore = "needs the corpus"]
fn real_protocol_parameters_load() {
    const BABBAGE: i64 = 100 + 5 * 23_000 + 205_665 + 812;
    const CONWAY: i64 = 100 + 5 * 16_000 + 100_788 + 420;
    // The stated protocol version, the limit on memory, the languages, and the cost of an addition.
    type Row = (&'static str, Option<u32>, Option<i64>, &'static [PlutusVersion], i64);
    let rows: [Row; 12] = [
        ("blockfrost-epoch-471", Some(8), Some(14_000_000), &[V1, V2], BABBAGE),
        ("blockfrost-epoch-507", Some(9), Some(14_000_000), &[V1, V2, V3], CONWAY),
        ("blockfrost-epoch-544", Some(10), Some(14_000_000), &[V1, V2, V3], CONWAY),
        ("blockfrost-epoch-645", Some(11), Some(16_500_000), &[V1, V2, V3], CONWAY),
        ("cli-hydra-dijkstra", None, None, &[V3], CONWAY),
        ("cli-hydra", Some(11), Some(14_000_000), &[V1, V2, V3], CONWAY),
        ("cli-ibc", Some(7), Some(140_000_000), &[V1, V2], BABBAGE),
        ("cli-scalus", Some(10), Some(16_500_000), &[V1, V2, V3], CONWAY),
        ("genesis-alonzo-babbage", None, Some(16_000_000), &[V2], BABBAGE),
        ("genesis-alonzo-hydra", None, Some(14_000_000), &[V1, V2], BABBAGE),
        ("genesis-conway-hydra", None, None, &[V3], CONWAY),
        ("ogmios-amaru-preprod", Some(10), Some(14_000_000), &[V1, V2, V3], CONWAY),
    ];
    assert_eq!(rows.len(), files("protocol-parameters", ".json").len());
    for (name, protocol, memory, languages, cost) in rows {
        let file = Parameters::load([corpus(&format!("protocol-parameters/{name}.json"))]).unwrap();
        let limit = file.transaction_limit().map(|Budget { mem, .. }| mem);
        assert_eq!((file.protocol(), limit), (protocol, memory), "{name}");
        for &language in languages {
            let model = file.cost_model(Ledger::new(language, protocol.unwrap_or(9)).unwrap());
            assert_eq!(addition(&model.unwrap()), cost, "{name} {language}");
        }
    }
    let alonzo =
        Parameters::load([corpus("protocol-parameters/genesis-alonzo-babbage.json")]).unwrap();
    let model = alonzo.cost_model(Ledger::new(V1, 5).unwrap()).unwrap();
    assert_eq!(addition(&model), 100 + 5 * 29_773 + 197_209);
    assert!(matches!(alonzo.cost_model(Ledger::newest(V3)), Err(CostError::InFile { .. })));
}

#[test]
#[ignore = "needs the corpus"]
fn blockfrosts_names_and_lists_and_the_bare_lists_agree() {
    for (epoch, bare) in [(544, "mainnet-epoch-544"), (645, "mainnet-pv11")] {
        let path = corpus(&format!("protocol-parameters/blockfrost-epoch-{epoch}.json"));
        let mut json: Value = serde_json::from_str(&format::read_text(&path).unwrap()).unwrap();
        json["cost_models_raw"].take();
        let (raw, named) =
            (Parameters::load([path]).unwrap(), Parameters::parse(&json.to_string()).unwrap());
        for language in [V1, V2, V3] {
            let list = corpus(&format!("transactions/cost-models/{bare}-{language}.json"));
            let ledger = Ledger::new(language, raw.protocol().unwrap()).unwrap();
            let models = [&raw, &named, &Parameters::load([list]).unwrap()]
                .map(|it| it.cost_model(ledger).unwrap());
            assert!(models[0] == models[1] && models[0] == models[2], "{epoch} {language}");
        }
    }
    let copy =
        Parameters::load([corpus("transactions/cost-models/mainnet-epoch-544.blockfrost.json")]);
    assert_eq!(copy.unwrap().protocol(), Some(10));
}

#[test]
#[ignore = "needs the corpus"]
fn aikens_lists_load() {
    for path in files("transactions/aiken", "cost-model.json") {
        let list: Vec<i64> = serde_json::from_str(&format::read_text(&path).unwrap()).unwrap();
        let ledger = Ledger::new(if list.len() == 166 { V1 } else { V2 }, 8).unwrap();
        let model = Parameters::load([&path]).unwrap().cost_model(ledger).unwrap();
        // The start, two applications, a builtin, two constants, and the call.
        let cost = list[29] + 2 * list[17] + list[19] + 2 * list[21] + list[0] + list[1];
        assert_eq!(addition(&model), cost, "{}", path.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn real_validators_are_admitted_and_take_parameters() {
    for path in files("blueprints", ".json").into_iter().chain(files("aiken-builds", "plutus.json"))
    {
        for validator in Blueprint::load(&path).unwrap().validators {
            let ledger = Ledger::newest(validator.script.version.unwrap());
            ledger::admit(ledger, &validator.script).unwrap();
        }
    }
    // The hashes are of what the crate `uplc` 1.1.24 makes, as `aiken blueprint apply` calls it.
    let line = "convert gift_card.json#oneshot.gift_card --to hash --param 43666f6f --param";
    for (reference, hash) in [
        ("d8799f41aa01ff", "fba419b39b52bb593ec9fb837d8674b1004e77949a3e49b788302ebb"),
        ("d8798241aa01", "0e6f275fcfc963f53bbe6758318786c5bfde7ccb5afb7aeab2f9ae78"),
    ] {
        let words: Vec<_> = line.split(' ').chain([reference]).collect();
        assert_eq!(assay("blueprints", &words), (0, format!("{hash}\n")));
    }
}

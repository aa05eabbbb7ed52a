//! The shapes of files of cost parameters.

use super::ledger::parameter_order;
use super::*;
use crate::format::PlutusVersion::{self, V1, V2, V3};
use serde_json::{Map, Value as Json, json};

fn ledger(language: PlutusVersion, protocol: u32) -> Ledger {
    Ledger::new(language, protocol).unwrap()
}

fn parse(json: &Json) -> Parameters {
    Parameters::parse(&json.to_string()).unwrap()
}

/// Every parameter is its own position.
fn list(length: usize) -> Json {
    (0..length).collect()
}

fn names(ledger: Ledger, length: usize) -> Vec<String> {
    let mut model = ledger.cost_model();
    let names = parameter_order(ledger.language()).flat_map(|owner| {
        model.parameters_of(owner).into_iter().map(|(name, _)| name).collect::<Vec<_>>()
    });
    names.take(length).collect()
}

fn named(names: Vec<String>) -> Json {
    names.into_iter().zip(0..).map(|(name, at)| (name, json!(at))).collect::<Map<_, _>>().into()
}

#[test]
fn every_service_gives_the_same_model() {
    let (ledger, list) = (ledger(V3, 10), list(297));
    let expected = parse(&list).cost_model(ledger).unwrap();
    assert_eq!(expected.unit_price(Builtin::AddInteger), Budget { cpu: 1, mem: 5 });
    let numbered = named((0..297).map(|at| at.to_string()).collect());
    let koios = |models: Json| json!([{"cost_models": models, "protocol_major": 10, "max_tx_ex_steps": 7, "max_tx_ex_mem": 3}]);
    for file in [
        json!({"costModels": {"PlutusV3": list, "PlutusV9": []}, "protocolVersion": {"major": 10},
               "maxTxExecutionUnits": {"steps": 7, "memory": 3}}),
        json!({"cost_models": {"PlutusV3": {"wrong": 1}}, "cost_models_raw": {"PlutusV3": list},
               "protocol_major_ver": 10, "max_tx_ex_steps": "7", "max_tx_ex_mem": "3"}),
        json!({"jsonrpc": "2.0", "result": {"plutusCostModels": {"plutus:v3": list},
               "version": {"major": 10}, "maxExecutionUnitsPerTransaction": {"cpu": 7, "memory": 3}}}),
        koios(json!({"PlutusV3": list})),
        koios(json!({"PlutusV3": numbered})),
        koios(json!({"PlutusV3": Vec::from_iter((0..297).map(|it| it.to_string()))})),
        koios(json!({"PlutusV3": Vec::from_iter((0..297).map(f64::from))})),
        koios(json!({"PlutusV3": named(names(ledger, 297))}).to_string().into()),
    ] {
        let parameters = parse(&file);
        assert_eq!(parameters.protocol(), Some(10));
        assert_eq!(parameters.transaction_limit(), Some(Budget { cpu: 7, mem: 3 }));
        assert!(parameters.cost_model(ledger).unwrap() == expected, "{:.60}", file.to_string());
    }
}

#[test]
fn names_that_services_get_wrong_are_read_as_the_list_that_they_label() {
    let same = |ledger: Ledger, names: Vec<String>| {
        let expected = parse(&list(names.len())).cost_model(ledger).unwrap();
        let file = json!({"costModels": {format!("Plutus{:?}", ledger.language()): named(names)}});
        parse(&file).cost_model(ledger).unwrap() == expected
    };
    let mut shifted = names(ledger(V3, 9), 251);
    shifted.retain(|name| name != "quotientInteger-memory-arguments-minimum");
    let at = shifted.iter().position(|name| name == "remainderInteger-memory-arguments-slope");
    shifted.insert(at.unwrap(), "remainderInteger-memory-arguments-minimum".into());
    assert!(same(ledger(V3, 9), shifted));

    let old = names(ledger(V1, 5), 166)
        .into_iter()
        .map(|name| name.replace("blake2b_256", "blake2b").replace("verifyEd25519", "verify"));
    assert!(same(ledger(V1, 5), old.collect()));
}

#[test]
fn genesis_files_add_up() {
    let alonzo = parse(&json!({"costModels": {"PlutusV1": list(166)},
        "extraConfig": {"costModels": {"PlutusV2": list(175)}},
        "maxTxExUnits": {"exUnitsSteps": 7, "exUnitsMem": 3}}));
    assert!(matches!(alonzo.cost_model(ledger(V3, 9)), Err(CostError::MissingLanguage(V3))));
    let both = alonzo.merge(parse(&json!({"plutusV3CostModel": list(251)})));
    assert_eq!(
        (both.protocol(), both.transaction_limit()),
        (None, Some(Budget { cpu: 7, mem: 3 }))
    );
    let prices = |language, builtin| both.cost_model(ledger(language, 10)).unwrap().prices(builtin);
    assert_eq!([V1, V2, V3].map(|it| prices(it, Builtin::SerialiseData)), [false, true, true]);
    assert_eq!([V2, V3].map(|it| prices(it, Builtin::IntegerToByteString)), [false, true]);
}

#[test]
fn unpriced_steps_count_only_where_a_script_can_take_them() {
    let at = |protocol| parse(&list(175)).cost_model(ledger(V2, protocol)).unwrap().prices_sums();
    assert_eq!((at(10), at(11)), (true, false));
}

#[test]
fn files_that_hold_no_parameters_say_why() {
    for (file, why) in [
        (json!([{"cost_models": {}}, {"cost_models": {}}]), "2 epochs"),
        (json!({"cost_models": null, "protocol_major": 4}), "no cost models"),
        (json!({"error": "Forbidden", "message": "Invalid project token."}), "Invalid project"),
        (
            json!({"costModels": {"PlutusV3": [1]}, "protocolVersion": {"major": null}}),
            "protocolVersion.major",
        ),
    ] {
        let error = Parameters::parse(&file.to_string()).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}

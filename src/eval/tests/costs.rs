//! Variants, the ledger's versions, and a user's parameters.

use super::*;
use crate::ast::Builtin;
use crate::format::PlutusVersion::{self, V1, V2, V3, V4};

const ADD: &str = "[(builtin addInteger) (con integer 1) (con integer 2)]";

fn ledger(language: PlutusVersion, protocol: u32) -> CostModel {
    Ledger::new(language, protocol).unwrap().cost_model()
}

fn error(model: &CostModel, json: &str) -> String {
    model.with_parameters(json).unwrap_err().to_string()
}

#[test]
fn the_ledger_chooses_the_variant() {
    let chosen = [(V1, 5), (V2, 8), (V1, 9), (V2, 10), (V3, 10), (V1, 11), (V3, 11), (V4, 12)];
    let chosen =
        chosen.map(|(language, protocol)| ledger(language, protocol).variant().to_string());
    assert_eq!(chosen.concat(), "AABBCDEE");
    assert!(Ledger::new(V3, 8).is_err());
}

#[test]
fn case_on_constants_starts_with_protocol_11() {
    let text = "(case (con bool False) (con integer 7))";
    let at = |protocol| {
        ending_with(text, &Options { model: &ledger(V3, protocol), ..under(Variant::E) })
    };
    assert_eq!(at(11), "(con integer 7)");
    assert!(at(10).starts_with("failed"));
}

#[test]
fn text_is_measured_in_characters_and_later_in_bytes() {
    let cost = |text: &str, variant| {
        let program = format!("[(builtin encodeUtf8) (con string \"{text}\")]");
        cost_with(&program, CostModel::standard(variant)).mem
    };
    assert_eq!(cost("éééé", Variant::C) - cost("", Variant::C), 2 * 4);
    assert_eq!(cost("éééé", Variant::E) - cost("", Variant::E), 2 * 2);
}

#[test]
fn parameters_are_set_by_name_flat_or_nested() {
    let standard = CostModel::standard(Variant::E);
    let json = r#"{"addInteger-cpu-arguments-slope": 421, "cekConstCost": {"exBudgetMemory": 1}}"#;
    let cost = cost_with(ADD, &standard.with_parameters(json).unwrap());
    assert_eq!(cost, Budget { cpu: 181_308 + 1, mem: 602 - 2 * 99 });
}

#[test]
fn the_ledgers_list_is_read_in_its_order() {
    // addInteger comes first; the machine's steps are at 17 to 32 in every language.
    let list = |len: i64| serde_json::to_string(&(0..len).collect::<Vec<_>>()).unwrap();
    for language in [V1, V2, V3] {
        let json = format!(r#"{{"costModels": {{"Plutus{language:?}": {}}}}}"#, list(400));
        let model = ledger(language, 11).with_parameters(&json).unwrap();
        let cpu = 1 + 2 * 17 + 19 + 2 * 21 + 29;
        assert_eq!(cost_with(ADD, &model), Budget { cpu, mem: cpu - 1 + 6 + 5 });
    }
    // The lists had these lengths when each language began.
    for (language, protocol, len, last, next) in [
        (V1, 5, 166, Builtin::VerifyEd25519Signature, Builtin::SerialiseData),
        (V2, 8, 175, Builtin::VerifySchnorrSecp256k1Signature, Builtin::IntegerToByteString),
        (V3, 9, 251, Builtin::ByteStringToInteger, Builtin::AndByteString),
    ] {
        let model = ledger(language, protocol).with_parameters(&list(len)).unwrap();
        assert!(model.unit_price(last).mem < 1000, "{language}");
        assert_eq!(model.unit_price(next).cpu, i64::MAX, "{language}");
    }
}

#[test]
fn bad_parameters_are_named() {
    let model = CostModel::standard(Variant::E);
    assert!(
        error(model, r#"{"addInteger-cpu": 1}"#).contains("no cost parameter `addInteger-cpu`")
    );
    assert!(error(model, r#"{"trace-cpu-arguments": 1.5}"#).contains("not a 64-bit integer"));
    assert!(error(model, r#"{"cekVarCost-exBudgetCPU": -1}"#).contains("negative"));
    assert!(error(model, r#"{"trace": {"cpu": {"type": "max_size"}}}"#).contains("constant_cost"));
    assert!(error(model, "[1, 2]").contains("language"));
    assert!(error(&ledger(V2, 9), r#"{"costModels": {}}"#).contains("no cost model"));
    assert!(error(model, "{").contains("not JSON"));
}

//! What a run is given besides its program: data as CBOR and JSON, files of inputs, and cost
//! parameters.
#![no_main]

use assay_fuzz::{check, seeds};
use plutus_assay::ast::{Arena, Data, Language};
use plutus_assay::eval::{self, CostModel, Ledger, Outcome};
use plutus_assay::format::{self, PlutusVersion, data};
use plutus_assay::testing::Inputs;
use std::sync::LazyLock;

const DATA: &[&str] = &[
    "d8799f01ff",
    "d866821903e880",
    "d905009f20a1410180ff",
    "bf0102ff",
    "c249010000000000000000",
    "c35f4101420203ff",
    "83d87a8040a0",
];

const PARAMETERS: &[&str] = &[
    r#"{"addInteger-cpu-arguments-slope": 1, "cekVarCost-exBudgetCPU": 5}"#,
    r#"{"addInteger": {"cpu": {"arguments": {"intercept": -1, "slope": 2}, "type": "max_size"}}}"#,
    r#"{"cekStartupCost": {"exBudgetCPU": 100, "exBudgetMemory": 9223372036854775807}}"#,
    r#"{"divideInteger-cpu-arguments-model-arguments-c02": -900}"#,
    r#"{"costModels": {"PlutusV3": [100788, 420, 1, 1, 1000, 173, 0, 1]}}"#,
];

/// Its builtins have prices of several forms.
const PROGRAM: &str = r#"(\n -> force trace "n" (serialiseData (iData (divideInteger
    (addInteger n (multiplyInteger n n)) (lengthOfByteString (consByteString 1 #00))))))
    100000000000000000000000"#;

static MODEL: LazyLock<CostModel> =
    LazyLock::new(|| Ledger::new(PlutusVersion::V3, Ledger::NEWEST_PROTOCOL).unwrap().cost_model());

libfuzzer_sys::fuzz_target!(init: seeds::plant(examples), |bytes: &[u8]| read(bytes));

fn examples(arena: &Arena) -> Vec<Vec<u8>> {
    let mut files: Vec<Vec<u8>> = PARAMETERS.iter().map(|&text| text.into()).collect();
    files.push(format!("{:?}", [1; 350]).into());
    for hex in DATA {
        let cbor = hex::decode(hex).unwrap();
        let data = data::from_cbor(arena, &cbor).unwrap();
        let inputs = format!("# a comment\n{hex} 00\n\n{hex}\n");
        files.extend([cbor, data::to_json(&data).into(), data.to_string().into(), inputs.into()]);
    }
    files
}

fn read(bytes: &[u8]) {
    let arena = Arena::new();
    if let Ok(data) = data::from_cbor(&arena, bytes) {
        assert_eq!(data::from_cbor(&arena, &data::to_cbor(&data)).unwrap(), data);
        survives_json(&arena, data);
    }
    let Ok(text) = format::decode_text(bytes) else { return };
    if let Ok(data) = data::from_json(&arena, &text) {
        survives_json(&arena, data);
    }
    if let Ok(term) = format::parse_argument(&arena, &text, Language::Uplc) {
        format::parse_as(&arena, &format::classic(term), Language::Uplc).unwrap();
    }
    if let Ok(inputs) = Inputs::parse(&text) {
        assert!(inputs.iter().flatten().all(|cbor| data::from_cbor(&arena, cbor).is_ok()));
    }
    if let Ok(model) = MODEL.with_parameters(&text) {
        changes_only_the_cost(&arena, &model);
    }
}

fn survives_json<'a>(arena: &'a Arena, data: Data<'a>) {
    assert_eq!(data::from_json(arena, &data::to_json(&data)).unwrap(), data);
}

fn changes_only_the_cost(arena: &Arena, model: &CostModel) {
    let (program, mut options) = (format::parse(arena, PROGRAM).unwrap(), eval::Options::default());
    let usual = eval::evaluate(arena, &program, &[], &options);
    assert!(matches!(usual.outcome, Outcome::Value(_)));
    options.model = model;
    let repriced = eval::evaluate(arena, &program, &[], &options);
    if !matches!(repriced.outcome, Outcome::Exhausted(_)) {
        assert_eq!(check::ending(&repriced), check::ending(&usual));
    }
}

//! Telling what a file holds, and what wraps a script: CBOR, hex, envelopes and blueprints.
#![no_main]

use assay_fuzz::{check, seeds};
use plutus_assay::ast::{Arena, Language};
use plutus_assay::format::{self, Blueprint, Encoding, LoadOptions, PlutusVersion, Script};
use serde_json::json;

libfuzzer_sys::fuzz_target!(init: seeds::plant(wrapped), |bytes: &[u8]| read(bytes));

fn wrapped(arena: &Arena) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for script in (0..20).flat_map(|seed| Script::of(&seeds::random(arena, Language::Uplc, seed))) {
        let hex = hex::encode(script.cbor());
        let texts =
            [script.envelope(PlutusVersion::V2), blueprint(&script), format!("0x{hex}\r\n")];
        for text in texts {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
            files.push(text.into());
        }
        files.extend([script.cbor().into(), script.flat().into(), hex.into()]);
    }
    files
}

fn blueprint(script: &Script) -> String {
    let (code, pair) = (hex::encode(script.cbor()), json!({"$ref": "#/definitions/a~1Pair"}));
    let list = json!({"dataType": "list", "items": [{"dataType": "bytes"}, pair]});
    let map = json!({"dataType": "map", "keys": {"dataType": "integer"}, "values": list});
    let constructor = json!({"dataType": "constructor", "index": 0, "fields": [map]});
    let blueprint = json!({
        "preamble": {"plutusVersion": "v3"},
        "validators": [
            {"title": "a.spend", "compiledCode": code, "hash": script.hash(PlutusVersion::V3)},
            {"title": "a.else", "compiledCode": code, "parameters": [{"schema": pair}],
             "datum": {"oneOf": [{"schema": list}]}, "redeemer": {"schema": {}}},
        ],
        "definitions": {"a/Pair": {"anyOf": [constructor]}},
    });
    blueprint.to_string()
}

fn read(bytes: &[u8]) {
    let (arena, mut options) = (Arena::new(), LoadOptions::default());
    let loaded = format::decode(&arena, "file", bytes, &options).or_else(|_| {
        options.validator = Some("a".into());
        format::decode(&arena, "file", bytes, &options)
    });
    let Ok(loaded) = loaded else { return };
    check::round_trips(&arena, &loaded.program, &[Encoding::Cbor, Encoding::Hex]);
    let Some(script) = loaded.script else { return };
    if check::passes_for_something_else(&loaded.program, script.flat()) {
        return;
    }

    // A script keeps its bytes, and so its hash, through an envelope and a blueprint.
    let envelope = script.envelope(PlutusVersion::V3);
    let again = format::decode(&arena, "file", envelope.as_bytes(), &LoadOptions::default());
    assert_eq!(again.unwrap().script.unwrap().cbor(), script.cbor());
    let blueprint = Blueprint::parse(&blueprint(&script)).unwrap();
    assert_eq!(blueprint.validator(None).unwrap().script.cbor(), script.cbor());
}

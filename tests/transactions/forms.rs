//! Every form of a transaction, and of its resolved inputs, gives the same calls.

use crate::build::{DATUM_HASH, Draft, field::*};
use crate::{at, calls_of};
use pallas_addresses::Address;
use plutus_assay::ast::Arena;
use plutus_assay::format::PlutusVersion::V2;
use plutus_assay::ledger::{Transaction, Utxos};
use serde_json::{Value, json};

/// It has a datum hash, tokens, an inline datum with a large number, and both kinds of script.
pub fn varied() -> Draft {
    let held = "{0: #01.aa*28.bb*28, 1: [7, {#dd*28: {#: 1, #cafe: 18446744073709551615}}],
                 2: [1, 24(<C1[2(#01.00*9), {#ff: []}]>)], 3: 24(<[0, [1, []]]>)}";
    (Draft::spending(V2).by_reference())
        .with(INPUTS, "[[#11*32, 0], [#33*32, 1]]")
        .resolving("[#33*32, 1]", held)
}

/// The resolved inputs of [`varied`], as versions of `cardano-cli` print them.
pub fn queried(draft: &Draft, is_new: bool) -> String {
    let address = |hex: String| Address::from_hex(&hex).unwrap().to_bech32().unwrap();
    let envelope: Value = serde_json::from_str(&draft.script.envelope(V2)).unwrap();
    let [aa, bb, dd] = ["aa", "bb", "dd"].map(|byte| byte.repeat(28));
    let mut held = json!({
        "address": address(format!("01{aa}{bb}")),
        "value": {"lovelace": 7, dd: {"": 1, "cafe": u64::MAX}},
        "datum": null,
        "inlineDatum": {"constructor": 1, "fields": [{"int": "LARGE"}, {"map": [{"k": {"bytes": "ff"}, "v": {"list": []}}]}]},
        "inlineDatumhash": "00".repeat(32),
        "referenceScript": {"script": {"type": "SimpleScript", "cborHex": "820180"}, "scriptLanguage": "SimpleScriptLanguage"},
    });
    let mut locked =
        json!({"address": address(format!("70{}", draft.hash())), "value": {"lovelace": 5000000}});
    locked[if is_new { "datumhash" } else { "data" }] = DATUM_HASH.into();
    if is_new {
        held["inlineDatumRaw"] = hex::encode(draft.cbor("C1[2(#01.00*9), {#ff: []}]")).into();
        for key in ["datum", "inlineDatum", "inlineDatumRaw", "referenceScript"] {
            locked[key] = Value::Null;
        }
    }
    let stored = json!({
        "address": address(format!("60{bb}")),
        "value": {"lovelace": 9},
        "datumhash": null,
        "referenceScript": {"script": envelope, "scriptLanguage": "PlutusScriptLanguage PlutusScriptV2"},
    });
    let name = |byte: &str, index: u8| format!("{}#{index}", byte.repeat(32));
    let all = json!({name("11", 0): locked, name("22", 0): stored, name("33", 1): held});
    format!("{all:#}").replace("\"LARGE\"", &(1u128 << 72).to_string())
}

#[test]
fn a_transaction_is_cbor_hex_or_an_envelope() {
    let draft = varied();
    let hex = hex::encode(draft.transaction());
    let envelope = json!({"type": "Witnessed Tx ConwayEra", "description": "", "cborHex": hex});
    let wide = format!("\u{feff}{hex}\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("{hex}\n"),
        format!("0x{}", hex.to_uppercase()),
        format!("{hex:?}"),
        format!("{envelope:#}"),
    ];
    let expected = draft.calls(at(11)).unwrap();
    for content in texts.map(String::into_bytes).into_iter().chain([wide]) {
        assert_eq!(calls_of(&content, &draft.utxos(), at(11)).unwrap(), expected);
    }
}

#[test]
fn resolved_inputs_are_a_map_lists_or_a_query() {
    let draft = varied();
    let inputs: String = draft.resolved.keys().cloned().collect();
    let outputs: String = draft.resolved.values().cloned().collect();
    let pairs: String =
        draft.resolved.iter().map(|(input, output)| format!("[{input} {output}]")).collect();
    let [inputs, outputs] = [inputs, outputs].map(|list| draft.cbor(&format!("[{list}]")));
    let expected = draft.calls(at(11)).unwrap();
    for content in [
        hex::encode(draft.utxos()).into_bytes(),
        [&[0xbf], &draft.utxos()[1..], &[0xff]].concat(),
        draft.cbor(&format!("[{pairs}]")),
        [&[0x82], &inputs[..], &outputs].concat(),
        [&[0xd9, 1, 2], &inputs[..], &outputs].concat(),
        format!("{}\n{}\n", hex::encode(&inputs), hex::encode(&outputs)).into_bytes(),
        queried(&draft, true).into_bytes(),
        queried(&draft, false).into_bytes(),
    ] {
        assert_eq!(calls_of(&draft.transaction(), &content, at(11)).unwrap(), expected);
    }

    let folder = tempfile::tempdir().unwrap();
    let files = [("outputs", outputs), ("inputs", inputs)].map(|(name, list)| {
        std::fs::write(folder.path().join(name), hex::encode(list)).unwrap();
        folder.path().join(name)
    });
    let (arena, utxos) = (Arena::new(), Utxos::load(&files).unwrap());
    let transaction = Transaction::parse(&draft.transaction()).unwrap();
    assert_eq!(transaction.calls(&arena, &utxos, at(11)).unwrap()[0].arguments, expected[0].2);
    assert!(Utxos::load(&files[..1]).unwrap_err().to_string().contains("0 inputs but 3 outputs"));
}

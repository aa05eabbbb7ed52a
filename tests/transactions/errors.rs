//! Transactions whose calls cannot be built.

use crate::build::{DATUM_HASH, Draft, cbor, field::*, map, witness};
use crate::{at, calls_of};
use plutus_assay::format::PlutusVersion::{V1, V2, V3};

#[track_caller]
fn assert_refused(draft: &Draft, protocol: u32, words: &str) {
    let error = draft.calls(at(protocol)).unwrap_err();
    assert!(error.contains(words), "{error}");
}

#[test]
fn what_is_missing_is_named() {
    let (whole, input) = (Draft::spending(V2), format!("{}#0", "11".repeat(32)));
    let without = |key| {
        let mut draft = whole.clone();
        draft.witnesses.remove(&key);
        draft
    };
    let hash = whole.hash();
    let unresolved = Draft { resolved: Default::default(), ..whole.clone() };
    assert_refused(&unresolved, 11, &format!("the input {input} is not among the resolved"));
    let reading = whole.clone().with(REFERENCE_INPUTS, "[[#22*32, 5]]");
    assert_refused(&reading, 11, &format!("the input {}#5 is not", "22".repeat(32)));
    assert_refused(&without(whole.script_key()), 11, &format!("spend 0 needs the script {hash}"));
    assert_refused(&without(witness::DATUMS), 11, &format!("{input} needs the datum {DATUM_HASH}"));
    assert_refused(&without(witness::REDEEMERS), 11, &format!("{hash}, but has no redeemer"));
    let bare = whole.clone().resolving("[#11*32, 0]", "[#70.SCRIPT, 1]");
    assert_refused(&bare, 11, &format!("{input} has no datum"));
    assert_refused(
        &whole.redeemers(&[(0, 0), (1, 3)]),
        11,
        "the redeemer of mint 3 points at nothing",
    );
}

#[test]
fn a_language_refuses_what_it_cannot_show() {
    let proposal = "[[1, #e0.aa*28, [6], [\"\", #00*32]]]";
    for language in [V1, V2] {
        for (field, value, words) in [
            (VOTES, "{[4, #00*28]: {[#ab*32, 0]: [1, null]}}", "beside votes"),
            (PROPOSALS, proposal, "beside proposals"),
            (TREASURY, "0", "beside the treasury's amount"),
            (DONATION, "1", "beside a donation"),
        ] {
            assert_refused(&Draft::spending(language).with(field, value), 11, words);
        }
    }
    let inline = "{0: #60.aa*28, 1: 1, 2: [1, 24(<0>)]}";
    let v1 = Draft::spending(V1);
    assert_refused(
        &v1.clone().with(OUTPUTS, &format!("[{inline}]")),
        11,
        "inline datum of output 0",
    );
    let reading = v1.clone().by_reference();
    let peeking =
        v1.clone().with(REFERENCE_INPUTS, "[[#22*32, 0]]").resolving("[#22*32, 0]", inline);
    assert_refused(&peeking, 11, "inline datum of the input 22");

    // Conway lets these pass.
    let storing = v1.with(OUTPUTS, "[{0: #60.aa*28, 1: 1, 3: 24(<[0, [1, []]]>)}]");
    for (draft, words) in [(reading, "reference inputs"), (storing, "reference script of output 0")]
    {
        assert_refused(&draft, 8, words);
        assert!(draft.calls(at(9)).is_ok());
    }
}

#[test]
fn from_protocol_11_v3_refuses_to_read_what_it_spends() {
    let shared = |language| Draft::spending(language).with(REFERENCE_INPUTS, "[[#11*32, 0]]");
    assert_refused(&shared(V3), 11, "as both input and reference input");
    assert!(shared(V3).calls(at(10)).is_ok() && shared(V2).calls(at(11)).is_ok());
}

#[test]
fn malformed_parts_are_placed() {
    let draft = Draft::spending(V2);
    for (field, value, words) in [
        (OUTPUTS, "[[#60.aa*28, 1], [#60aa, 1]]", "output 1: the address is malformed"),
        (OUTPUTS, "[[#e0.aa*28, 1]]", "output 0: a reward account cannot hold an output"),
        (WITHDRAWALS, "{#60aa: 1}", "60aa is not a reward account"),
        (FEE, "\"free\"", "this is not a transaction"),
    ] {
        assert_refused(&draft.clone().with(field, value), 11, words);
    }
}

#[test]
fn a_file_of_another_kind_is_told_apart() {
    let draft = Draft::spending(V2);
    let (transaction, utxos) = (draft.transaction(), draft.utxos());
    for (content, words) in [
        (b" \n".to_vec(), "the file is empty"),
        (b"84a".to_vec(), "an odd number of digits"),
        (b"{\"type\": \"Tx\"}".to_vec(), "needs a string `cborHex`"),
        (draft.script.envelope(V2).into_bytes(), "this is not a transaction"),
        (draft.cbor(&map(&draft.body)), "this is not a transaction with its witnesses"),
        ([&transaction[..], &[0]].concat(), "more bytes follow"),
        (transaction[..50].to_vec(), "ends too soon"),
    ] {
        let error = calls_of(&content, &utxos, at(11)).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
    for (content, words) in [
        (cbor("[[[#11*32, 0]], []]"), "1 inputs but 0 outputs"),
        (
            cbor("{[#11*32, 0]: [#60.aa*28, 1], [#11*32, 0]: [#60.aa*28, 2]}"),
            "two different outputs",
        ),
        (cbor("{[#11*32, 0]: 5}"), "this is not an output"),
        (b"00".to_vec(), "expected a map or a list"),
        (b"[]".to_vec(), "not the JSON of `cardano-cli query utxo`"),
        (br#"{"11": {"address": "", "value": {}}}"#.to_vec(), "`11`: an input is written ID#INDEX"),
        (transaction.clone(), "this is not an output"),
    ] {
        let error = calls_of(&transaction, &content, at(11)).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}

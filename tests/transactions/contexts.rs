//! What scripts of each language see. The expected values follow `cardano-ledger`'s `TxInfo`.

use crate::build::{DATUM_HASH, Draft, field::*, map, witness};
use crate::{at, fields};
use blake2::{Blake2b, Digest, digest::consts};
use plutus_assay::ast::Data;
use plutus_assay::format::PlutusVersion::{V1, V2, V3};
use plutus_assay::ledger::{Purpose, check_context};

const ALWAYS: &str = "C0[C0[C0[], C1[]], C0[C2[], C1[]]]";

#[test]
fn a_spending_script_gets_the_whole_context_of_its_language() {
    let (locked, paid) =
        ("C0[C1[#SCRIPT], C1[]], {#: {#: 5000000}}", "C0[C0[#aa*28], C1[]], {#: {#: 4800000}}");
    let (old, new, hash) = ("C0[C0[#11*32], 0]", "C0[#11*32, 0]", DATUM_HASH);
    let money = "{#: {#: 200000}}, {#: {#: 0}}";
    let v1 = format!(
        "[42, 7, C0[C0[[C0[{old}, C0[{locked}, C0[#{hash}]]]], [C0[{paid}, C1[]]], {money}, [], [],
          {ALWAYS}, [], [C0[#{hash}, 42]], C0[#ID]], C1[{old}]]]"
    );
    let [spent, made] =
        [format!("C0[{locked}, C1[#{hash}], C1[]]"), format!("C0[{paid}, C0[], C1[]]")];
    let v2 = format!(
        "[42, 7, C0[C0[[C0[{old}, {spent}]], [], [{made}], {money}, [], {{}}, {ALWAYS}, [],
          {{C1[{old}]: 7}}, {{#{hash}: 42}}, C0[#ID]], C1[{old}]]]"
    );
    let v3 = format!(
        "[C0[C0[[C0[{new}, {spent}]], [], [{made}], 200000, {{}}, [], {{}}, {ALWAYS}, [],
          {{C1[{new}]: 7}}, {{#{hash}: 42}}, #ID, {{}}, [], C1[], C1[]], 7, C1[{new}, C0[42]]]]"
    );
    for (language, expected) in [(V1, v1), (V2, v2), (V3, v3)] {
        let draft = Draft::spending(language);
        let id = hex::encode(Blake2b::<consts::U32>::digest(draft.cbor(&map(&draft.body))));
        let expected = fields(draft.data(&expected.replace("ID", &id))).to_vec();
        assert_eq!(check_context(language, &expected), Ok(Purpose::Spend));
        assert_eq!(draft.calls(at(11)).unwrap(), [(Purpose::Spend, 0, expected)], "{language}");
    }
}

#[test]
fn redeemers_point_into_sorted_inputs_policies_and_accounts() {
    for language in [V1, V2, V3] {
        let draft = Draft::spending(language)
            .with(INPUTS, "258([[#11*32, 0], [#10*32, 256], [#10*32, 2]])")
            .resolving("[#10*32, 256]", "[#60.aa*28, 1]")
            .resolving("[#10*32, 2]", "[#60.aa*28, 1]")
            .with(OUTPUTS, "[[#60.aa*28, [4800009, {#SCRIPT: {#02: 1, #0100: 5}}]]]")
            .with(MINT, "{#SCRIPT: {#02: 1, #0100: 5}}")
            .with(CERTIFICATES, "[[2, [0, #aa*28], #cc*28], [2, [1, #SCRIPT], #cc*28]]")
            .with(WITHDRAWALS, "{#e0.00*28: 3, #f0.SCRIPT: 4}")
            .redeemers(&[(3, 0), (2, 1), (1, 0), (0, 2)]);
        let calls = draft.calls(at(11)).unwrap();
        let pointers: Vec<_> =
            calls.iter().map(|(purpose, index, _)| format!("{purpose} {index}")).collect();
        assert_eq!(pointers, ["spend 2", "mint 0", "publish 1", "withdraw 0"]);
        for (purpose, _, arguments) in &calls {
            assert_eq!(arguments.len(), purpose.arguments(language));
            assert_eq!(check_context(language, arguments), Ok(*purpose));
        }
        let old = "[C1[C0[C0[#11*32], 0]], C0[#SCRIPT], C3[C2[C0[C1[#SCRIPT]], #cc*28]], C2[C0[C1[#SCRIPT]]]]";
        let new = "[C1[C0[#11*32, 0], C0[42]], C0[#SCRIPT], C3[1, C2[C1[#SCRIPT], C0[#cc*28]]], C2[C1[#SCRIPT]]]";
        assert_eq!(draft.purposes(11), fields(draft.data(if language == V3 { new } else { old })));
        // Keys come first before V3, although a redeemer counts scripts first.
        let (mint, ada, withdrawals) = match language {
            V1 => (3, "#: {#: 0}", "[C0[C0[C0[#00*28]], 3], C0[C0[C1[#SCRIPT]], 4]]"),
            V2 => (4, "#: {#: 0}", "{C0[C0[#00*28]]: 3, C0[C1[#SCRIPT]]: 4}"),
            _ => (4, "", "{C1[#SCRIPT]: 4, C0[#00*28]: 3}"),
        };
        let minted = format!("{{{ada} #SCRIPT: {{#0100: 5, #02: 1}}}}");
        assert_eq!(draft.seen(11, mint), draft.data(&minted));
        assert_eq!(draft.seen(11, mint + 2), draft.data(withdrawals));
    }
}

#[test]
fn scripts_by_reference_and_inline_datums_need_no_witness() {
    for language in [V2, V3] {
        let mut draft = Draft::spending(language)
            .by_reference()
            .resolving("[#11*32, 0]", "{0: #70.SCRIPT, 1: 5000000, 2: [1, 24(<C1[#ff]>)]}");
        draft.witnesses.remove(&witness::DATUMS);
        let output = |field| fields(fields(fields(draft.seen(11, field))[0])[1]);
        assert_eq!(output(0)[2..], *fields(draft.data("[C2[C1[#ff]], C1[]]")));
        assert_eq!(output(1)[2..], *fields(draft.data("[C0[], C0[#SCRIPT]]")));
        match language {
            V2 => assert_eq!(draft.calls(at(11)).unwrap()[0].2[0], draft.data("C1[#ff]")),
            _ => assert_eq!(fields(draft.purposes(11)[0])[1], draft.data("C0[C1[#ff]]")),
        }
    }
    let bare = Draft::spending(V3).resolving("[#11*32, 0]", "[#70.SCRIPT, 5000000]");
    assert_eq!(fields(bare.purposes(11)[0])[1], bare.data("C1[]"));
}

#[test]
fn a_native_script_is_not_called() {
    let native = hex::encode(Blake2b::<consts::U28>::digest([0, 0x82, 1, 0x80]));
    let draft = Draft::spending(V2).with(MINT, &format!("{{#{native}: {{#: 1}}}}"));
    assert!(draft.calls(at(11)).unwrap_err().contains(&native));
    assert_eq!(draft.witness(witness::NATIVE, "[[1, []]]").calls(at(11)).unwrap().len(), 1);
}

#[test]
fn the_last_of_two_redeemers_counts_in_a_list_and_in_a_map() {
    for redeemers in
        ["[[0, 0, 1, [0, 0]], [0, 0, 2, [0, 0]]]", "{[0, 0]: [1, [0, 0]], [0, 0]: [2, [0, 0]]}"]
    {
        let draft = Draft::spending(V2).witness(witness::REDEEMERS, redeemers);
        assert_eq!(draft.calls(at(11)).unwrap()[0].2[1], draft.data("2"));
    }
}

#[test]
fn a_datum_is_found_by_the_hash_of_its_own_bytes() {
    let padded = hex::encode(Blake2b::<consts::U32>::digest([0x19, 0, 42]));
    let draft = Draft::spending(V2).witness(witness::DATUMS, "258([!19002a])");
    assert!(draft.calls(at(11)).unwrap_err().contains(DATUM_HASH));
    let draft = draft.resolving("[#11*32, 0]", &format!("[#70.SCRIPT, 5000000, #{padded}]"));
    assert_eq!(draft.calls(at(11)).unwrap()[0].2[0], draft.data("42"));
}

#[test]
fn addresses_keep_their_stake_part() {
    for (address, expected) in [
        ("#01.aa*28.bb*28", "C0[C0[#aa*28], C0[C0[C0[#bb*28]]]]"),
        ("#31.aa*28.bb*28", "C0[C1[#aa*28], C0[C0[C1[#bb*28]]]]"),
        ("#41.aa*28.8100.02.03", "C0[C0[#aa*28], C0[C1[128, 2, 3]]]"),
        ("#41.aa*28.01.848000.03", "C0[C0[#aa*28], C0[C1[0, 0, 0]]]"),
    ] {
        let draft = Draft::spending(V2).with(OUTPUTS, &format!("[[{address}, 1]]"));
        assert_eq!(fields(fields(draft.seen(11, 2))[0])[0], draft.data(expected));
    }
}

#[test]
fn signatories_are_sorted() {
    let draft = Draft::spending(V3).with(SIGNATORIES, "[#bb*28, #aa*28]");
    assert_eq!(draft.seen(11, 8), draft.data("[#aa*28, #bb*28]"));
}

#[test]
fn a_range_excludes_its_end_unless_it_has_no_start_before_conway() {
    let until = Draft::spending(V2).with(END, "4492810");
    let between = until.clone().with(START, "4492800");
    let (start, end) = ("C1[1596059091000]", "C1[1596059101000]");
    for (draft, protocol, start, is_inclusive) in [
        (&until, 8, "C0[]", 1),
        (&until, 9, "C0[]", 0),
        (&between, 8, start, 0),
        (&between, 9, start, 0),
    ] {
        let expected = format!("C0[C0[{start}, C1[]], C0[{end}, C{is_inclusive}[]]]");
        assert_eq!(draft.seen(protocol, 7), draft.data(&expected));
    }
}

#[test]
fn each_network_has_its_clock() {
    let time = |network: &str, slot: u64| {
        let mut chain = at(11);
        chain.clock = network.parse().map_err(|error| format!("{error}"))?;
        let calls = Draft::spending(V3).with(START, &slot.to_string()).calls(chain)?;
        let time = [0, 7, 0, 0, 0].iter().fold(calls[0].2[0], |data, &at| fields(data)[at]);
        let Data::Integer(time) = time else { panic!("{time:?}") };
        Ok::<_, String>(time.to_big().to_string())
    };
    // Slot 0 is the start that each network's genesis gives.
    for (network, slot, expected) in [
        ("mainnet", 0, "1506203091000"),
        ("mainnet", 100_000_000, "1691566291000"),
        ("Preprod", 0, "1654041600000"),
        ("preprod", 86_401, "1655769601000"),
        ("preview", 2, "1666656002000"),
        ("10,5000", 12, "7000"),
        ("10, 5000, 100", 12, "5200"),
        ("0,0", u64::MAX, "18446744073709551615000"),
    ] {
        assert_eq!(time(network, slot).as_deref(), Ok(expected), "{network}");
    }
    assert!(time("10,5000", 9).unwrap_err().starts_with("slot 9 is before"));
    for network in ["testnet", "1", "1,2,0", "1,2,3,4", "-1,2"] {
        assert!(time(network, 9).unwrap_err().starts_with("expected mainnet"));
    }
}

#[test]
fn babbage_has_zeros_and_certificates_that_conway_dropped() {
    let draft = Draft::spending(V2)
        .with(OUTPUTS, "[{0: #60.aa*28, 1: [5, {#dd*28: {#01: 0}, #ee*28: {#01: 0, #02: 3}}]}]")
        .with(MINT, "{#dd*28: {#01: 0}}")
        .with(CERTIFICATES, "[[5, #aa*28, #bb*28, #cc*32], [6, [0, 100]], [1, [0, #aa*28]]]");
    assert_eq!(fields(fields(draft.seen(8, 2))[0])[1], draft.data("{#: {#: 5}, #ee*28: {#02: 3}}"));
    assert_eq!(draft.seen(8, 4), draft.data("{#: {#: 0}}"));
    assert_eq!(draft.seen(8, 5), draft.data("[C5[], C6[], C1[C0[C0[#aa*28]]]]"));
    assert!(draft.calls(at(9)).unwrap_err().ends_with("a kind of certificate that Conway dropped"));
}

#[test]
fn before_conway_a_repeated_certificate_has_one_redeemer() {
    let certificates = "[[2, [1, #SCRIPT], #cc*28], [2, [1, #SCRIPT], #cc*28]]";
    let draft = Draft::paying(V2).with(CERTIFICATES, certificates).redeemers(&[(2, 0)]);
    assert_eq!(draft.calls(at(8)).unwrap().len(), 1);
    assert!(draft.calls(at(9)).unwrap_err().starts_with("publish 1 runs the script"));
}

#[test]
fn only_alonzo_leaves_out_a_byron_output() {
    let byron = "[[<[24(<[#aa*28, {}, 0]>), 1]>, 1], [#60.aa*28, 2]]";
    let draft = Draft::spending(V1).with(OUTPUTS, byron);
    assert_eq!(draft.seen(6, 1), draft.data("[C0[C0[C0[#aa*28], C1[]], {#: {#: 2}}, C1[]]]"));
    assert!(draft.calls(at(7)).unwrap_err().ends_with("the Byron address of output 0"));
}

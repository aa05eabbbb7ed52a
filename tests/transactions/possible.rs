//! Each condition of `check_context` rejects a context that breaks it.

use crate::build::{DATUM_HASH, Draft, field::*};
use crate::{at, decoded, fields};
use plutus_assay::ast::Data;
use plutus_assay::format::PlutusVersion::{self, V1, V2, V3, V4};
use plutus_assay::ledger::{Purpose, check_context};

/// `data` with another part at `path`. In a map, keys and values are counted alike.
fn replaced(data: Data<'static>, path: &[usize], new: Data<'static>) -> Data<'static> {
    let Some((&at, rest)) = path.split_first() else { return new };
    let mut parts: Vec<_> = match data {
        Data::Map(entries) => entries.iter().flat_map(|&(key, value)| [key, value]).collect(),
        _ => fields(data).to_vec(),
    };
    parts[at] = replaced(parts[at], rest, new);
    match data {
        Data::Map(_) => {
            Data::Map(parts.chunks(2).map(|it| (it[0], it[1])).collect::<Vec<_>>().leak())
        }
        Data::Constr(tag, _) => Data::Constr(tag, parts.leak()),
        _ => Data::List(parts.leak()),
    }
}

/// Checks the first call of a transaction, with one part of its list of arguments replaced.
fn check(draft: &Draft, path: &[usize], new: &str) -> Result<Purpose, String> {
    let language = draft.script.version.unwrap();
    let arguments = draft.calls(at(11)).unwrap().remove(0).2;
    assert!(check_context(language, &arguments).is_ok());
    let changed = replaced(Data::List(arguments.leak()), path, draft.data(new));
    check_context(language, fields(changed)).map_err(|why| why.to_string())
}

/// Each case has a path within the transaction, a replacement, and the end of the objection.
fn assert_impossible(language: PlutusVersion, cases: &[(&[usize], &str, &str)]) {
    for (path, new, words) in cases {
        let path = [&[Purpose::Spend.arguments(language) - 1, 0], *path].concat();
        let result = check(&Draft::spending(language), &path, new);
        assert!(result.as_ref().is_err_and(|why| why.ends_with(words)), "{new}: {result:?}");
    }
}

#[test]
fn every_field_is_well_formed() {
    let (constructor, unsorted) =
        ("has the wrong constructor or number of fields", "is not sorted, or has a repeat");
    let input = |index| {
        format!("C0[C0[#11*32, {index}], C0[C0[C0[#aa*28], C1[]], {{#: {{#: 1}}}}, C0[], C1[]]]")
    };
    assert_impossible(
        V3,
        &[
            (&[3], "#00", "context.transaction.fee is the wrong kind of data"),
            (&[3], "-1", "fee is out of range"),
            (&[3], "2(#01.00*20)", "fee is out of range"),
            (&[0, 0, 0, 1], "65536", "inputs[0].reference.index is out of range"),
            (&[11], "#00*31", "id has the wrong length"),
            (&[8], "[#aa*27]", "signatories[0] has the wrong length"),
            (&[4], "{#dd*28: {#00*33: 1}}", "mint[0][0] has the wrong length"),
            (&[14], "C2[]", constructor),
            (&[14], "C0[]", constructor),
            (&[15], "C0[0]", "donation.value is out of range"),
            (&[8], "[#bb*28, #aa*28]", unsorted),
            (&[8], "[#aa*28, #aa*28]", unsorted),
            (&[0], &format!("[{} {}]", input(1), input(0)), unsorted),
            (&[6], "{C0[#aa*28]: 0, C1[#bb*28]: 0}", unsorted),
            (&[12], "{C2[#aa*28]: {}}", "votes has a voter with no vote"),
        ],
    );
    assert_impossible(V2, &[(&[6], "{C0[C1[#aa*28]]: 0, C0[C0[#bb*28]]: 0}", unsorted)]);
}

#[test]
fn values_are_as_the_ledger_builds_them() {
    let (value, no_ada, empty): (&[_], _, _) =
        (&[2, 0, 1], "does not start with ada alone", "has an empty policy or a zero");
    assert_impossible(
        V3,
        &[
            (value, "{}", no_ada),
            (value, "{#dd*28: {#: 1}}", no_ada),
            (value, "{#: {#: 4800000, #01: 1}}", no_ada),
            (value, "{#: {#: 4800000}, #dd*28: {}}", empty),
            (value, "{#: {#: 4800000}, #dd*28: {#: 0}}", "is out of range"),
            (&[4], "{#dd*28: {#: 0}}", empty),
            (&[4], "{#: {#: 0}}", "has the wrong length"),
        ],
    );
    assert_impossible(
        V2,
        &[
            (&[4], "{}", no_ada),
            (&[4], "{#: {#: 1}}", "mint mints ada"),
            (&[3], "{#: {#: 200000}, #dd*28: {#: 1}}", "fee holds more than ada"),
        ],
    );
}

#[test]
fn the_range_is_closed_as_the_ledger_closes_it() {
    let (closed, until) = ("is not closed as the ledger closes it", "C0[C1[9], C1[]]");
    assert_impossible(
        V3,
        &[
            (&[7, 0], "C0[C1[5], C0[]]", closed),
            (&[7, 0], "C0[C2[], C1[]]", closed),
            (&[7, 1], "C0[C2[], C0[]]", closed),
            (&[7, 1], "C0[C0[], C1[]]", closed),
            (&[7, 1], until, closed),
            (&[7], "C0[C0[C1[9], C1[]], C0[C1[9], C0[]]]", "validity is empty"),
        ],
    );
    assert_impossible(V2, &[(&[7], &format!("C0[C0[C1[5], C1[]], {until}]"), closed)]);
    assert_eq!(check(&Draft::spending(V2), &[2, 0, 7, 1], until), Ok(Purpose::Spend));
}

#[test]
fn value_is_conserved() {
    let lost = "does not conserve value";
    assert_impossible(
        V3,
        &[
            (&[3], "200001", lost),
            (&[4], "{#dd*28: {#: 1}}", lost),
            (&[6], "{C0[#aa*28]: 1}", lost),
            (&[5], "[C0[C0[#aa*28], C0[1]]]", lost),
            (&[5], "[C1[C0[#aa*28], C0[1]]]", lost),
            (&[5], "[C3[C0[#aa*28], C0[#cc*28], 1]]", lost),
            (&[5], "[C4[C0[#aa*28], 1]]", lost),
            (&[5], "[C6[C0[#aa*28], 1]]", lost),
            (&[13], "[C0[1, C0[#aa*28], C6[]]]", lost),
            (&[15], "C0[1]", lost),
        ],
    );
    let is_possible = |certificates: &str, fee: &str| {
        let draft = Draft::spending(V3).with(CERTIFICATES, certificates).with(FEE, fee);
        check_context(V3, &draft.calls(at(11)).unwrap()[0].2).is_ok()
    };
    assert!(is_possible("[[7, [0, #aa*28], 5], [17, [0, #aa*28], 3]]", "199998"));
    assert!(is_possible("[[8, [0, #aa*28], 5], [16, [0, #aa*28], 3, null]]", "200002"));
    // This deposit is a parameter of the chain, which a context does not have.
    assert!(is_possible("[[0, [0, #aa*28]]]", "1"));
}

#[test]
fn inputs_redeemers_and_datums_belong_to_the_transaction() {
    let own = "C1[C0[#11*32, 0]]";
    let stray = "redeemers is out of order, or has one for nothing";
    assert_impossible(
        V3,
        &[
            (&[0], "[]", "inputs is empty"),
            (&[9], &format!("{{{own}: 7, C0[#dd*28]: 7}}"), stray),
            (&[9], &format!("{{{own}: 7, {own}: 7}}"), stray),
            (&[9], "{}", "redeemers lacks the script's own"),
            (&[9, 1], "8", "redeemers lacks the script's own"),
            (&[10], &format!("{{#00*32: 1, #{DATUM_HASH}: 42}}"), "datums has one of no output"),
            (&[10], "{}", "spends an input with another datum"),
            (&[10, 1], "43", "spends an input with another datum"),
        ],
    );
    let both =
        Draft::spending(V3).with(WITHDRAWALS, "{#f0.SCRIPT: 0}").redeemers(&[(0, 0), (3, 0)]);
    let swapped = format!("{{C2[C1[#SCRIPT]]: 7, {own}: 7}}");
    assert!(check(&both, &[0, 0, 9], &swapped).unwrap_err().ends_with(stray));
}

#[test]
fn the_call_is_one_that_the_transaction_makes() {
    let (absent, datum) = ("is not one that a script of the transaction has", "with another datum");
    let mut inline = Draft::spending(V3)
        .resolving("[#11*32, 0]", "{0: #70.SCRIPT, 1: 5000000, 2: [1, 24(<1>)]}");
    inline.witnesses.remove(&crate::build::witness::DATUMS);
    let bare = inline.clone().resolving("[#11*32, 0]", "[#70.SCRIPT, 5000000]");
    let [v1, v2, v3] = [V1, V2, V3].map(Draft::spending);
    for (draft, path, new, words) in [
        (&v1, &[2, 1][..], "C1[C0[C0[#11*32], 1]]", absent),
        (&v1, &[2, 1], "C0[#SCRIPT]", absent),
        (&v1, &[2, 1], "C2[C0[C1[#SCRIPT]]]", absent),
        (&v1, &[2, 1], "C3[C1[C0[C1[#SCRIPT]]]]", absent),
        (&v1, &[2, 0, 0, 0, 1, 0, 0], "C0[#aa*28]", absent),
        (&v3, &[0, 2], "C4[C1[C1[#SCRIPT]]]", absent),
        (&v3, &[0, 2], "C5[0, C0[0, C0[#aa*28], C6[]]]", absent),
        (&v1, &[0], "43", datum),
        (&v2, &[1], "8", "lacks the script's own"),
        (&v3, &[0, 2, 1], "C1[]", datum),
        (&inline, &[0, 2, 1], "C0[2]", datum),
        (&bare, &[0, 2, 1], "C0[2]", datum),
    ] {
        let result = check(draft, path, new);
        assert!(result.as_ref().is_err_and(|why| why.ends_with(words)), "{new}: {result:?}");
    }
    let arguments = v2.calls(at(11)).unwrap().remove(0).2;
    assert!(check_context(V2, &arguments[1..]).unwrap_err().problem.starts_with("needs more"));
    assert!(check_context(V2, &[&[decoded(&[0])], &arguments[..]].concat()).is_ok());
    assert!(check_context(V2, &[]).is_err() && check_context(V4, &arguments).is_err());
}

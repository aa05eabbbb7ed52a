//! What an unproven step says of the faulty builds.

use crate::cases;
use crate::simulations::{aiken, ends, faulty};
use plutus_assay::ast::Arena;
use plutus_assay::certify::{self, Mismatch, Relation};

/// For each build, model-labelled from its `edit` and its source: what `before` and `after` must
/// show, and a test on the way or a definition that says where that is.
#[rustfmt::skip]
const PLACES: [(&str, usize, [&str; 3]); 24] = [
    ("password", 1, ["8 <= lengthOfByteString redeemer", "8 < lengthOfByteString redeemer", "context.purpose is Spend"]),
    ("password", 2, ["datum.salt ++ redeemer", "redeemer ++ datum.salt", "context.purpose is Spend"]),
    ("vesting", 1, ["time < datum.cliff", "time <= datum.cliff", "redeemer is Claim"]),
    ("vesting", 2, ["[0].datum == Inline datum", "()", "redeemer is Claim"]),
    ("htlc", 1, ["to.at.time <= datum.timeout", "to.at.time < datum.timeout", "to.inclusive is False"]),
    ("htlc", 2, ["signatories[0] == datum.sender", "signatories[0] == datum.receiver", "redeemer is Refund"]),
    ("escrow", 1, ["<= result_of_outputs", "()", "list_of_outputs = loop outputs = context.transaction.outputs: if outputs == [] then [] else if outputs[0].address.payment == Key datum.buyer"]),
    ("escrow", 2, ["Constr 1 [redeemer.by]", "Constr 1 [datum.buyer]", "redeemer is Dispute"]),
    ("one_shot", 1, ["reference == seed || again", "reference == seed && again", "redeemer is Mint"]),
    ("one_shot", 2, ["[0].value == 1", "1 <= list_of_mint[0].value", "redeemer is Mint"]),
    ("gift_card", 1, ["items == [] || ((loop items'2 = list_of_outputs", "items != [] && ((loop items'2 = list_of_outputs", "redeemer is Issue"]),
    ("gift_card", 2, ["5000000 <= ", "5000000 < ", "redeemer is Issue"]),
    ("auction", 1, ["Key datum.best.value.bidder", "Key redeemer.value.bidder", "redeemer is Raise"]),
    ("auction", 2, ["step_percent + 100 - 1) / 100", "step_percent / 100", "datum.best is Some"]),
    ("multisig", 1, ["outer_again items[0] && again", "outer_again items[0] || again", "spenders is AllOf"]),
    ("multisig", 2, ["items'2[0] == items[0]", "outer_again", "redeemer is Amend"]),
    ("splitter", 1, ["<= result_of_outputs - result_of_inputs", "<= result_of_outputs", "items = shares"]),
    ("splitter", 2, ["* items[0].value / result_of_shares", "/ result_of_shares * items[0].value", "items = shares"]),
    ("pool", 1, ["x.fields[0]", "x.fields[1]", "x'3.tag == 0; 0 < unIData x'3.fields[1]; x'3.fields[0].tag != 0"]),
    ("pool", 2, ["unIData x.fields[2] <= value", "x.fields[0].tag == 0", "0 < unIData x.fields[1]"]),
    ("oracle", 1, ["items'2[0] == items[0]", "items[0].seen <=", "items[0].node :: again"]),
    ("oracle", 2, ["number_of_value / 2 - 1:", "number_of_value / 2:", "% 2 != 1"]),
    ("staking", 1, ["to.drep == AlwaysAbstain", "()", "to is Both"]),
    ("staking", 2, [".fields[0] - result_of_withdrawals.fields[0] * config.commission_percent", "commission_percent / 100 <=", "redeemer is Harvest"]),
];

/// The two terms and their surroundings, each on one line.
fn parts(found: &Mismatch) -> [String; 3] {
    let definitions = found.definitions.iter().map(|it| format!("{} = {}", it.name, it.text));
    let around: Vec<_> = found.tests.iter().cloned().chain(definitions).collect();
    [&found.before.text, &found.after.text, &around.join("; ")]
        .map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// Each is compared with the right script, and with the unoptimised program.
#[test]
#[ignore = "needs the corpus"]
fn the_place_shown_is_that_of_the_edit() {
    let cases = cases("aiken-builds");
    assert_eq!(2 * cases.len(), PLACES.len());
    for (name, number, expected) in PLACES {
        let (arena, case) = (Arena::new(), cases.iter().find(|it| it["name"] == name).unwrap());
        let ((trace, options), wrong) = (aiken(&arena, case), faulty(&arena, case, number));
        for right in ends(&trace) {
            let step = certify::step(&right, &wrong, &[], &options).unwrap();
            let Relation::Unproven(found) = &step.relation else {
                panic!("{name} {number}: {step}")
            };
            let shown = parts(found);
            let is_there = shown.iter().zip(expected).all(|(text, part)| text.contains(part));
            let is_telling = !shown[1].contains(expected[0]) && found.missing.is_some();
            assert!(is_there && is_telling, "{name} {number}: {step}");
        }
    }
}

//! Cut, mutated and deeply nested input gets an answer or an error, never a panic.

use crate::build::{Draft, field::*, witness};
use crate::forms::{queried, varied};
use plutus_assay::format::PlutusVersion::V3;
use plutus_assay::ledger::{ReplayOptions, Replayer, Transaction, Utxos};

/// How many calls there are.
fn replay(transaction: &[u8], utxos: &[u8]) -> Result<usize, Box<dyn std::error::Error>> {
    let (transaction, utxos) = (Transaction::parse(transaction)?, Utxos::parse(utxos)?);
    Ok(Replayer::new(ReplayOptions::default()).replay(&transaction, &utxos)?.len())
}

fn samples() -> [[Vec<u8>; 2]; 3] {
    let governing = Draft::spending(V3)
        .with(END, "90000000")
        .with(MINT, "{#SCRIPT: {#01: -1}}")
        .with(CERTIFICATES, "[[13, [0, #aa*28], #cc*28, [2], 5]]")
        .with(WITHDRAWALS, "{#e0.aa*28: 3}")
        .with(VOTES, "{[4, #00*28]: {[#ab*32, 0]: [1, null]}}")
        .with(
            PROPOSALS,
            "[[1, #e0.aa*28, [0, null, {9: 30([1, 2]), 18: {0: [1]}}, null], [\"\", #00*32]]]",
        )
        .redeemers(&[(0, 0), (1, 0)]);
    let varied = varied();
    [
        [governing.transaction(), governing.utxos()],
        [varied.transaction(), varied.utxos()],
        [varied.transaction(), queried(&varied, false).into_bytes()],
    ]
}

#[test]
fn every_truncation_is_an_error_that_says_so() {
    for [transaction, utxos] in samples() {
        assert!(replay(&transaction, &utxos).unwrap() > 0);
        let cut = (1..transaction.len()).map(|end| replay(&transaction[..end], &utxos));
        for result in cut.chain((1..utxos.len()).map(|end| replay(&transaction, &utxos[..end]))) {
            let error = result.unwrap_err().to_string();
            assert!(
                error.contains("ends too soon") || error.contains("EOF while parsing"),
                "{error}"
            );
        }
    }
}

#[test]
fn mutations_never_panic() {
    let mut state = 0x9e37_79b9_7f4a_7c15_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let (samples, mut replayed) = (samples(), 0);
    for round in 0..6000 {
        let mut files = samples[round % 3].clone();
        for _ in 0..=below(3) {
            let file = &mut files[below(2)];
            let at = below(file.len());
            match below(4) {
                0 => file[at] ^= 1 << below(8),
                1 => file[at] = below(256) as u8,
                2 => file.insert(at, below(256) as u8),
                _ => drop(file.remove(at)),
            }
        }
        match replay(&files[0], &files[1]) {
            Ok(_) => replayed += 1,
            Err(error) => assert!(error.to_string().contains(' '), "{error}"),
        }
    }
    assert!((100..3000).contains(&replayed), "{replayed}");
}

#[test]
fn nesting_does_not_overflow_a_small_stack() {
    // No transaction of 16,384 bytes is nested deeper than the first, which must be read.
    for (depth, is_read) in [(16_000, true), (1_000_000, false)] {
        for data in ["81", "d87981", "a100"].map(|level| format!("!{level}*{depth}.00")) {
            let (plain, native) = (Draft::spending(V3), format!("!820181*{depth}.820180"));
            let holding = |part: &str| format!("{{0: #70.SCRIPT, 1: 5000000, {part}}}");
            let inline = holding(&format!("2: [1, 24(<{data}>)]"));
            let metadata = format!("{{1: {}}}", data.replace("d879", ""));
            let drafts = [
                plain.clone().witness(witness::DATUMS, &format!("[42, {data}]")),
                plain.clone().witness(witness::REDEEMERS, &format!("[[0, 0, {data}, [0, 0]]]")),
                plain.clone().witness(witness::NATIVE, &format!("[{native}]")),
                plain.clone().with(OUTPUTS, &format!("[{inline}]")),
                plain.clone().resolving("[#11*32, 0]", &inline),
                plain
                    .clone()
                    .resolving("[#11*32, 0]", &holding(&format!("3: 24(<[0, {native}]>)"))),
                Draft { metadata, ..plain },
            ];
            let run = move || {
                for (number, draft) in drafts.iter().enumerate() {
                    let result = replay(&draft.transaction(), &draft.utxos());
                    assert_eq!(result.is_ok(), is_read, "{number}: {result:?}");
                }
            };
            std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
        }
    }
}

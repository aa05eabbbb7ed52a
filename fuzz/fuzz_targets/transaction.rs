//! A transaction and its resolved inputs, in any of their forms, with `SEPARATOR` between them.
#![no_main]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/transactions/build.rs"]
mod build;

use assay_fuzz::seeds;
use build::{Draft, field};
use plutus_assay::ast::Arena;
use plutus_assay::format::{self, PlutusVersion};
use plutus_assay::ledger::{self, ReplayOptions, Replayer, Transaction, Utxos};
use plutus_assay::testing::Inputs;
use std::path::PathBuf;

const SEPARATOR: &[u8] = b"|utxos|";
/// One for each set of rules. The length of an input chooses.
const PROTOCOLS: [u32; 4] = [11, 9, 8, 6];

libfuzzer_sys::fuzz_target!(init: seeds::plant(samples), |bytes: &[u8]| {
    if let Err(error) = read(bytes) {
        assert!(error.to_string().contains(' '), "`{error}` explains nothing");
    }
});

fn drafts(language: PlutusVersion) -> [Draft; 6] {
    let (plain, anchor) = (Draft::spending(language), "[\"\", #00*32]");
    let inline =
        "{0: #31.SCRIPT.aa*28, 1: [5, {#dd*28: {#01: 2}}], 2: [1, 24(<C0[2(#01*9), {1: []}]>)]}";
    let proposals = [
        "[0, null, {0: 1, 9: 30([1, 2]), 18: {0: [1]}, 20: [1, 2]}, #SCRIPT]",
        "[2, {#e0.aa*28: 1}, null]",
        "[4, [#ab*32, 0], [[0, #aa*28]], {[1, #bb*28]: 7}, 30([2, 3])]",
    ];
    let proposals = proposals.map(|action| format!("[1, #e0.aa*28, {action}, {anchor}]")).concat();
    [
        plain.clone().with(field::START, "5").with(field::END, "90000000"),
        plain.clone().by_reference().resolving("[#11*32, 0]", inline),
        (plain.clone().with(field::MINT, "{#SCRIPT: {#01: -1}}"))
            .with(field::WITHDRAWALS, "{#f0.SCRIPT: 3, #e0.aa*28: 0}")
            .with(field::CERTIFICATES, "[[2, [1, #SCRIPT], #cc*28], [7, [0, #aa*28], 5]]")
            .redeemers(&[(0, 0), (1, 0), (2, 0), (3, 0)]),
        plain.clone().with(field::CERTIFICATES, "[[6, [0, 100]], [4, #cc*28, 5]]"),
        plain.clone().with(field::OUTPUTS, "[[#41.aa*28.8100.02.03, 1]]"),
        (plain.with(field::PROPOSALS, &format!("[{proposals}]")))
            .with(field::VOTES, "{[3, #SCRIPT]: {[#ab*32, 0]: [1, null]}}")
            .redeemers(&[(0, 0), (4, 0), (5, 0)]),
    ]
}

fn samples(_: &Arena) -> Vec<Vec<u8>> {
    let drafts = PlutusVersion::ALL[..3].iter().flat_map(|&language| drafts(language));
    let mut pairs: Vec<_> = drafts.map(|draft| [draft.transaction(), draft.utxos()]).collect();
    pairs.push([
        include_bytes!("../../examples/replay/claim.tx").into(),
        include_bytes!("../../examples/replay/utxos.json").into(),
    ]);
    let corpus = std::env::var_os("ASSAY_CORPUS").map(|it| PathBuf::from(it).join("transactions"));
    let inside =
        |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten().map(|it| it.path());
    for case in corpus.into_iter().flat_map(inside).flat_map(inside) {
        let read = |name| format::decode_hex(&format::read_text(case.join(name)).ok()?).ok();
        pairs.extend(read("tx.hex").zip(read("utxos.hex")).map(<[_; 2]>::from));
    }
    pairs.iter().map(|pair| pair.join(SEPARATOR)).collect()
}

fn read(bytes: &[u8]) -> Result<(), Box<dyn std::error::Error>> {
    let Some(at) = bytes.windows(SEPARATOR.len()).position(|it| it == SEPARATOR) else {
        return Ok(());
    };
    let (transaction, utxos) =
        (Transaction::parse(&bytes[..at]), Utxos::parse(&bytes[at + SEPARATOR.len()..]));
    let (transaction, utxos, mut options) = (transaction?, utxos?, ReplayOptions::default());
    options.protocol = Some(PROTOCOLS[bytes.len() % PROTOCOLS.len()]);
    let (arena, mut replayer) = (Arena::new(), Replayer::new(options));
    let calls = transaction.calls(&arena, &utxos, replayer.chain())?;
    for call in &calls {
        assert_eq!(call.arguments.len(), call.purpose.arguments(call.language));
        assert!(Inputs::parse(&call.line()).is_ok(), "a saved call cannot be read");
        // A transaction need not be valid, but its contexts must have their type.
        match ledger::check_context(call.language, &call.arguments) {
            Ok(purpose) => assert_eq!(purpose, call.purpose),
            Err(why) => assert!(
                !why.problem.contains("wrong kind")
                    && !why.problem.contains("constructor")
                    && !why.problem.contains("sorted"),
                "{why}"
            ),
        }
    }
    assert_eq!(replayer.replay(&transaction, &utxos)?.len(), calls.len());
    Ok(())
}

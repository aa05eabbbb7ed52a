//! Whatever a script asks for, the ledger could have made every call. [`audit`] checks each.

use super::*;
use crate::sampling::Verdict;

/// A function that tests every node of some data, against constants and against its neighbours,
/// and counts the yeses.
const WALK: &str = r"fix (\walk d -> (\yes all -> force (force chooseData d
    (delay (addInteger (all (second (unConstrData d)))
        (addInteger (yes (equalsInteger (tag d) 1)) (yes (lessThanInteger 2 (tag d))))))
    (delay (fold (\sum entry -> addInteger sum (addInteger (walk (force (force fstPair) entry)) (walk (second entry))))
        0 (unMapData d)))
    (delay (all (unListData d)))
    (delay (addInteger (yes (lessThanInteger (unIData d) 0)) (yes (lessThanInteger (unIData d) 3))))
    (delay (addInteger (yes (equalsByteString (unBData d) #))
        (yes (lessThanByteString (unBData d) #80))))))
    (\c -> if c (delay 1) (delay 0))
    (\xs -> addInteger (fold (\sum x -> addInteger sum (walk x)) 0 xs)
        (if (force nullList xs) (delay 0) (delay (if (force nullList (force tailList xs)) (delay 0)
            (delay (if (equalsData (nth 0 xs) (nth 1 xs)) (delay 1) (delay 0))))))))";

/// Accepts if the count is not a multiple of `modulus`.
fn walker(arguments: usize, modulus: u32) -> String {
    let ignored: String = (1..arguments).map(|at| format!("a{at} ")).collect();
    with_prelude(&format!(
        r"\{ignored}context -> if (equalsInteger 0 (modInteger (({WALK}) context) {modulus})) (delay error) (delay ())"
    ))
}

fn each_call() -> impl Iterator<Item = (PlutusVersion, Purpose)> {
    let languages = [PlutusVersion::V1, PlutusVersion::V2, PlutusVersion::V3];
    languages
        .into_iter()
        .flat_map(|it| Purpose::of_language(it).iter().map(move |&purpose| (it, purpose)))
}

/// Runs on this thread alone, so that the audits can be counted.
fn audited(work: impl FnOnce() + Send) -> usize {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| {
        work();
        AUDITED.get()
    })
}

#[test]
fn generated_and_mutated_contexts_are_possible() {
    for (seed, (language, purpose)) in (0..).zip(each_call()) {
        let script = walker(purpose.arguments(language), 3);
        let sampling =
            Sampling { samples: 400, seed, runs_anyway: true, ..sampling(language, purpose) };
        let count = audited(|| {
            let evidence = compared([&script, &script], &sampling).evidence;
            assert!(
                evidence.returned > 20 && evidence.failed > 20,
                "{language} {purpose}: {evidence}"
            );
        });
        assert!(count > 200, "{language} {purpose}: {count}");
    }
}

#[test]
fn shrunk_contexts_are_possible() {
    let mut tried_while_shrinking = 0;
    for (seed, (language, purpose)) in (0..).zip(each_call()) {
        let [before, after] = [5, 7].map(|it| walker(purpose.arguments(language), it));
        let mut samples = 0;
        let count = audited(|| {
            let comparison =
                compared([&before, &after], &Sampling { seed, ..sampling(language, purpose) });
            assert_eq!(
                (comparison.verdict, call_of(&comparison).purpose),
                (Verdict::Refuted, purpose)
            );
            samples = comparison.evidence.samples;
        });
        tried_while_shrinking += count - samples;
    }
    assert!(tried_while_shrinking > 200, "{tried_while_shrinking}");
}

#[test]
fn what_no_transaction_has_is_no_counterexample() {
    let impossible = [
        "force nullList (unListData (field 0 tx))",
        "lessThanInteger (int 3 tx) 0",
        "any (\\key -> equalsInteger 27 (lengthOfByteString (unBData key))) (unListData (field 8 tx))",
        "(\\keys -> equalsData (nth 0 keys) (nth 1 keys)) (unListData (field 8 tx))",
        "equalsInteger 0 (tag (field 1 (field 0 (field 7 tx))))",
        "force nullList (unMapData (field 4 tx))",
        "force nullList (unMapData (field 9 tx))",
        // More goes out than comes in, with nothing withdrawn or refunded.
        r"both (force nullList (unMapData (field 6 tx))) (delay (both (force nullList (unListData (field 5 tx)))
            (delay (lessThanInteger
                (fold (\sum input -> addInteger sum (lovelace (field 1 input))) 0 (unListData (field 0 tx)))
                (fold (\sum output -> addInteger sum (lovelace output)) 0 (unListData (field 2 tx)))))))",
    ];
    for condition in impossible {
        let sampling = Sampling { samples: 500, ..sampling(PlutusVersion::V3, Purpose::Mint) };
        let comparison = compared([&validator(condition), &validator("False")], &sampling);
        assert_eq!(comparison.verdict, Verdict::Inconclusive, "{condition}: {comparison}");
    }
}

#[test]
fn a_parameter_never_holds_the_scripts_own_hash() {
    let [before, after] = ["equalsData parameter (field 0 (field 2 context))", "False"].map(|it| {
        with_prelude(&format!(r"\parameter context -> if ({it}) (delay ()) (delay error)"))
    });
    let mut sampling = Sampling { samples: 300, ..sampling(PlutusVersion::V3, Purpose::Mint) };
    sampling.calls.parameters = Some(1);
    assert_eq!(compared([&before, &after], &sampling).verdict, Verdict::Inconclusive);
}

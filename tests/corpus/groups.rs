//! Recursive groups against the Plutus compiler's lowerings, and released certificates.

use crate::{corpus, files};
use plutus_assay::ast::Arena;
use plutus_assay::certify::{self, Certificate, Ends, Options, Verdict};
use plutus_assay::format;

fn verdict(case: &str, before: &str, after: &str) -> Verdict {
    let (arena, folder) = (Arena::new(), corpus("reports").join(case));
    let [before, after] = [before, after].map(|it| format::load(&arena, folder.join(it)).unwrap());
    certify::step(&before, &after, &[], &Options::default()).unwrap().verdict
}

#[test]
#[ignore = "needs the corpus"]
fn a_function_that_mentions_itself_is_its_real_lowering_and_not_a_loop() {
    assert_eq!(verdict("letrec-mention", "before.pir", "upstream.uplc"), Verdict::Certified);
    assert_ne!(verdict("letrec-mention", "before.pir", "after.uplc"), Verdict::Certified);
}

#[test]
#[ignore = "needs the corpus"]
fn a_check_that_moves_into_mutual_recursion_is_lost() {
    assert_eq!(verdict("letrec-mutual-check", "before.pir", "after.pir"), Verdict::Refuted);
    assert_eq!(verdict("letrec-mutual-check", "after.pir", "upstream.uplc"), Verdict::Certified);
}

#[test]
#[ignore = "needs the corpus"]
fn every_released_certificate_verifies() {
    for path in files("released", "") {
        let verified = Certificate::load(&path).unwrap().verify(&Ends::default());
        assert!(verified.is_ok(), "{}: {verified:?}", path.display());
    }
}

//! Reading and verifying certificates. Whatever the kernel accepts, evaluation must not refute.
#![no_main]

use assay_fuzz::seeds;
use plutus_assay::ast::{Arena, Language};
use plutus_assay::certify::{self, Certificate, Ends, Invalid, Trace};
use plutus_assay::testing::{self, Sampling, Verdict};
use plutus_assay::{compile, format};
use serde_json::Value;

libfuzzer_sys::fuzz_target!(init: seeds::plant(certificates), |bytes: &[u8]| read(bytes));

/// One for each step that changes a random program, as bare JSON; a few also in their frame.
fn certificates(arena: &Arena) -> Vec<Vec<u8>> {
    let (mut files, mut options) = (Vec::new(), certify::Options::default());
    options.sampling.samples = 0;
    for seed in 0..90 {
        let language = if seed % 3 == 0 { Language::Pir } else { Language::Uplc };
        let mut before = seeds::random(arena, language, seed);
        let steps = compile::pipeline(arena, &before, &compile::Options::default());
        for (pass, after) in steps.into_iter().flatten() {
            let mut trace = Trace::new(before);
            trace.push(&[pass], after);
            if !before.term.alpha_eq(after.term)
                && let Ok(report) = certify::trace(&trace, &options)
                && let Ok(certificate) = Certificate::new(&trace, &report)
            {
                let packed = certificate.to_bytes();
                files.push(zstd::decode_all(&packed[..]).unwrap());
                files.extend((seed < 3).then_some(packed));
            }
            before = after;
        }
    }
    files
}

fn read(bytes: &[u8]) {
    let Ok(certificate) = Certificate::from_bytes(bytes) else { return };
    // The hashes are compared last, after every step has been accepted.
    let (Ok(_) | Err(Invalid::StatedHash)) = certificate.verify(&Ends::default()) else { return };
    let Ok(json @ Value::Object(_)) = serde_json::from_slice(bytes) else { return };

    let arena = Arena::new();
    let program = |stored: &Value| {
        let language = if stored["language"] == "pir" { Language::Pir } else { Language::Uplc };
        format::parse_as(&arena, stored["text"].as_str()?, language).ok()
    };
    let (Some(before), Some(after)) =
        (program(&json["programs"][0]), program(&json["programs"][1]))
    else {
        return;
    };
    let mut sampling = Sampling::default();
    sampling.samples = 4;
    sampling.observe = serde_json::from_value(json["observe"].clone()).unwrap();
    sampling.assume_well_typed = json["assumptions"][0] == "well-typed";
    let comparison = testing::compare(&before, &after, &sampling);
    assert_ne!(comparison.verdict, Verdict::Refuted, "{comparison:?}");
}

//! The Plinth plugin's dumps: flat with names, of PIR, typed Plutus Core and UPLC.
#![no_main]

use assay_fuzz::{check, seeds};
use plutus_assay::ast::{Arena, Language};
use plutus_assay::format::{self, Encoding, LoadOptions};

const DUMPS: [Encoding; 3] =
    [Encoding::Dump(Language::Pir), Encoding::Dump(Language::Plc), Encoding::Dump(Language::Uplc)];

libfuzzer_sys::fuzz_target!(init: seeds::plant(|arena| seeds::encoded(arena, &DUMPS)), |bytes: &[u8]| read(bytes));

fn read(bytes: &[u8]) {
    // With any other major version, it might be taken for text, which has a target of its own.
    if !matches!(bytes, [0..=2, ..]) {
        return;
    }
    for name in ["a.pir-flat", "a.tplc-flat", "a.uplc-flat"] {
        let arena = Arena::new();
        if let Ok(loaded) = format::decode(&arena, name, bytes, &LoadOptions::default()) {
            let encodings = [Encoding::of(name), Encoding::Classic, Encoding::Readable];
            check::round_trips(&arena, &loaded.program, &encodings);
            check::runs(&arena, &loaded.program);
        }
    }
}

//! What the targets in `fuzz/` have found.

use plutus_assay::ast::{Arena, Language};
use plutus_assay::format::{self, Encoding, LoadOptions};

#[track_caller]
fn reads_back(text: &str, language: Language, name: &str) {
    let arena = Arena::new();
    let program = format::parse_as(&arena, text, language).unwrap();
    let bytes = format::write(&program, Encoding::of(name)).unwrap();
    let again = format::decode(&arena, name, &bytes, &LoadOptions::default()).unwrap().program;
    assert!(again.version == program.version && again.term.alpha_eq(program.term));
}

#[test]
fn a_binary_file_whose_version_looks_like_text() {
    reads_back("(program 0.9.64 (unwrap (con integer 0)))", Language::Pir, "a.pir-flat");
    reads_back("(program 6702.115.9 (error))", Language::Uplc, "a.cbor");
    reads_back("(program 40.0.0 (con integer 5))", Language::Uplc, "a.flat");
}

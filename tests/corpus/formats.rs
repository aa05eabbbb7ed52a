//! Every real program loads, and survives every encoding.

use crate::files;
use plutus_assay::ast::{AnyTerm, Arena, Language};
use plutus_assay::format::{self, Encoding};
use std::fs;

fn assert_none(faults: Vec<String>) {
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
#[ignore = "needs the corpus"]
fn conformance_files_are_rejected_exactly_as_upstream_rejects_them() {
    let mut faults = Vec::new();
    for path in files("conformance", ".uplc").into_iter().chain(files("conformance", ".flat")) {
        let expected = fs::read(format!("{}.expected", path.display())).unwrap();
        match (format::load(&Arena::new(), &path), expected.starts_with(b"parse/decode error")) {
            (Ok(_), true) => faults.push(format!("{} was accepted", path.display())),
            (Err(error), false) => faults.push(error.to_string()),
            _ => {}
        }
    }
    assert_none(faults);
}

#[test]
#[ignore = "needs the corpus"]
fn text_programs_load_and_round_trip() {
    let mut faults = Vec::new();
    for path in [".pir", ".plc", ".uplc"].into_iter().flat_map(|suffix| files("", suffix)) {
        let arena = Arena::new();
        let program = match format::load(&arena, &path) {
            Ok(program) => program,
            Err(_) if path.components().any(|part| part.as_os_str() == "conformance") => continue,
            Err(error) => {
                faults.push(error.to_string());
                continue;
            }
        };
        let typed = matches!(program.term, AnyTerm::Typed(_));
        for encoding in [Encoding::Classic, Encoding::Readable] {
            let text = String::from_utf8(format::write(&program, encoding).unwrap()).unwrap();
            let language = if typed { Language::Pir } else { Language::Uplc };
            match format::parse_as(&arena, &text, language) {
                Ok(again) if again.term.alpha_eq(program.term) => {}
                other => {
                    faults.push(format!("{} as {encoding:?}: {:?}", path.display(), other.err()))
                }
            }
        }
    }
    assert_none(faults);
}

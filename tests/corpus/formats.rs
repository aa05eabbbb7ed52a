//! Every real program loads, and survives every encoding.

use crate::{corpus, files};
use plutus_assay::ast::{AnyTerm, Arena, Language, uplc};
use plutus_assay::format::{self, Blueprint, Encoding, LoadOptions, Script};
use std::fs;

fn assert_none(faults: Vec<String>) {
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

fn is_open(error: format::Error) -> bool {
    error.to_string().contains("free variable")
}

#[test]
#[ignore = "needs the corpus"]
fn conformance_files_are_rejected_exactly_as_upstream_rejects_them() {
    let mut faults = Vec::new();
    for path in files("conformance", ".uplc").into_iter().chain(files("conformance", ".flat")) {
        let expected = fs::read(format!("{}.expected", path.display())).unwrap();
        match (format::load(&Arena::new(), &path), expected.starts_with(b"parse/decode error")) {
            // Readers accept a free variable, and leave it to the scope check.
            (Ok(program), true) if format::write(&program, Encoding::Flat).is_err_and(is_open) => {}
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
            Err(_) if path.ends_with("hyphenated-names/s.uplc") => continue,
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

#[test]
#[ignore = "needs the corpus"]
fn conformance_flat_files_hold_the_same_programs_as_their_text() {
    let mut compared = 0;
    for path in files("conformance", ".flat") {
        let arena = Arena::new();
        let text = format::load(&arena, path.with_extension("uplc"));
        let flat = text.and_then(|program| format::write(&program, Encoding::Flat));
        if let (Ok(flat), Ok(_)) = (flat, format::load(&arena, &path)) {
            assert_eq!(flat, fs::read(&path).unwrap(), "{}", path.display());
            compared += 1;
        }
    }
    assert!(compared > 800, "only {compared} were compared");
}

#[test]
#[ignore = "needs the corpus"]
fn real_scripts_are_encoded_to_the_same_bytes() {
    for path in files("validators", ".cbor").into_iter().chain(files("applied-scripts", ".flat")) {
        let arena = Arena::new();
        let loaded = format::load_with(&arena, &path, &LoadOptions::default()).unwrap();
        assert!(Script::of(&loaded.program).ok() == loaded.script, "{}", path.display());
    }
}

#[test]
#[ignore = "needs the corpus"]
fn blueprints_have_the_hashes_that_they_declare() {
    for path in files("blueprints", ".json") {
        let json: serde_json::Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let declared = json["validators"].as_array().unwrap();
        let blueprint = Blueprint::load(&path).unwrap();
        assert_eq!(blueprint.validators.len(), declared.len());
        for (validator, declared) in blueprint.validators.iter().zip(declared) {
            let arena = Arena::new();
            let program = format::load(&arena, format!("{}#{}", path.display(), validator.title));
            let hash =
                Script::of(&program.unwrap()).unwrap().hash(validator.script.version.unwrap());
            assert_eq!(declared["hash"], hash.to_string());
        }
    }
}

/// The dialects' string escapes are read officially, so the strings are left out of the comparison.
#[test]
#[ignore = "needs the corpus"]
fn dialects_differ_only_in_their_strings() {
    let outline = |path| {
        let arena = Arena::new();
        let AnyTerm::Untyped(term) = format::load(&arena, path).unwrap().term else {
            panic!("typed")
        };
        let leaves = term.subterms().filter(|term| {
            !matches!(term.node(), uplc::Node::Lam(..) | uplc::Node::Apply(..) | uplc::Node::Var(_))
        });
        leaves
            .map(format::classic)
            .filter(|text| !text.starts_with("(con string"))
            .collect::<Vec<_>>()
    };
    let official = outline(corpus("dialects/input-official.uplc"));
    assert_eq!(official.len(), 7);
    for path in files("dialects", ".uplc") {
        assert_eq!(outline(path), official);
    }
}

/// A word of the readable syntax that was misread would be left as a free variable.
#[test]
#[ignore = "needs the corpus"]
fn readable_untyped_output_is_closed() {
    for path in files("whole-compiler", ".uplc").into_iter().chain(files("compilers", ".uplc")) {
        let arena = Arena::new();
        let script = Script::of(&format::load(&arena, &path).unwrap());
        assert!(script.is_ok(), "{}: {:?}", path.display(), script.err());
    }
}

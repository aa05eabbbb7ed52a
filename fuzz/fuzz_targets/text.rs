//! The classic and readable syntaxes, in any text encoding.
#![no_main]

use assay_fuzz::{check, seeds};
use plutus_assay::ast::Arena;
use plutus_assay::format::{self, Encoding};

const SYNTAXES: &[Encoding] = &[Encoding::Classic, Encoding::Readable];

libfuzzer_sys::fuzz_target!(init: seeds::plant(|arena| seeds::encoded(arena, SYNTAXES)), |bytes: &[u8]| read(bytes));

fn read(bytes: &[u8]) {
    let Ok(text) = format::decode_text(bytes) else { return };
    let arena = Arena::new();
    if let Ok(program) = format::parse(&arena, &text) {
        check::round_trips(&arena, &program, SYNTAXES);
        check::runs(&arena, &program);
        plutus_assay::ambiguity::in_type(&program);
    } else if let Ok(ty) = format::parse_type(&arena, &text) {
        format::parse_type(&arena, &format::classic_type(ty)).unwrap();
    }
}

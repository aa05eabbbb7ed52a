//! The body of a `cargo fuzz` target, which there is `fuzz_target!(|bytes: &[u8]| check(bytes))`.
//!
//! `cargo run --example from_bytes -- FILE…` replays files of any bytes, such as a fuzzer saves.

use plutus_assay::ast::{Language, Pass};
use plutus_assay::harness::Harness;

fn check(bytes: &[u8]) {
    Harness::reference(Language::Pir, &[Pass::Inline]).check_bytes(bytes).assert_no_findings();
}

fn main() -> std::io::Result<()> {
    check(b"any bytes choose a closed, well-typed program");
    for path in std::env::args_os().skip(1) {
        check(&std::fs::read(path)?);
    }
    println!("no findings");
    Ok(())
}

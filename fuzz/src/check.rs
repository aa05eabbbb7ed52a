//! What must hold of any program that a reader accepts.

use plutus_assay::ast::{AnyTerm, Arena, Language, Program};
use plutus_assay::eval::{self, Budget, Evaluation, Limits, Outcome};
use plutus_assay::format::{self, Encoding, LoadOptions};
use plutus_assay::types;

/// Enough for a small program, and little enough to run thousands a second.
pub fn limits() -> Limits {
    let mut limits = Limits::steps(2000);
    limits.budget = Budget { cpu: 200_000_000, mem: 1_000_000 };
    limits
}

/// It reads back as itself from each of these encodings that can hold it.
pub fn round_trips<'a>(arena: &'a Arena, program: &Program<'a>, encodings: &[Encoding]) {
    for &encoding in encodings {
        let name = match (encoding, program.term) {
            (Encoding::Flat, _) => "again.flat",
            (Encoding::Cbor, _) => "again.cbor",
            (Encoding::Dump(Language::Pir), _) => "again.pir-flat",
            (Encoding::Dump(Language::Plc), _) => "again.tplc-flat",
            (Encoding::Dump(Language::Uplc), _) => "again.uplc-flat",
            (_, AnyTerm::Typed(_)) => "again.pir",
            (_, AnyTerm::Untyped(_)) => "again.uplc",
        };
        let Ok(bytes) = format::write(program, encoding) else { continue };
        let is_syntax = matches!(encoding, Encoding::Classic | Encoding::Readable);
        if !is_syntax && passes_for_something_else(program, &bytes) {
            continue;
        }
        let shown = || format!("{encoding:?} of {:?}:\n{}", program.term, bytes.escape_ascii());
        let again = format::decode(arena, name, &bytes, &LoadOptions::default());
        let again = again.unwrap_or_else(|error| panic!("{error}\n{}", shown())).program;
        assert_eq!(again.version, program.version, "{}", shown());
        // A free variable is known only by its text, which a printer may have to change.
        let same = again.term.alpha_eq(program.term);
        assert!(same || types::check_scope(program).is_err(), "it changed in {}", shown());
    }
}

/// Flat has no mark of its own. With a version that no release has had, it can be CBOR or text.
pub fn passes_for_something_else(program: &Program, bytes: &[u8]) -> bool {
    let is_text = |text: String| {
        format::parse(&Arena::new(), &text).is_ok()
            || text.trim_start().starts_with('{')
            || format::decode_hex(&text).is_ok()
    };
    (0x40..=0x5f).contains(&program.version.major)
        || program.version.major != 1 && format::decode_text(bytes).is_ok_and(is_text)
}

/// If it is well typed, it does not go wrong when it runs. Errors and results can be printed.
pub fn runs<'a>(arena: &'a Arena, program: &Program<'a>) {
    let typing = types::infer(arena, program).map(|typing| typing.ty.to_string());
    let mut options = eval::Options::default();
    options.limits = limits();
    let evaluation = eval::evaluate(arena, program, &[], &options);
    if let (Ok(ty), Outcome::Failed(failure)) = (&typing, &evaluation.outcome) {
        use eval::Cause::{Apply, Force, FreeVariable};
        assert!(!matches!(failure.cause, Apply | Force | FreeVariable), "{ty}, but {failure}");
    }
    assert!(!typing.unwrap_or_else(|error| error.to_string()).is_empty());
    assert!(!ending(&evaluation).is_empty());
}

/// How a run ended, as text.
pub fn ending(evaluation: &Evaluation) -> String {
    match &evaluation.outcome {
        Outcome::Value(term) => format::excerpt(*term, 1000),
        Outcome::Failed(failure) => format!("{:?}", failure.cause),
        other => format!("{other:?}"),
    }
}

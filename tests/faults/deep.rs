//! Programs nested 100,000 deep, on a test thread's 2 MB stack.

use plutus_assay::ast::{Arena, Language};
use plutus_assay::{compile, format};

const DEPTH: usize = 100_000;

/// Type-checks and compiles `open` × depth, `core`, `close` × depth, and gives the result's size.
fn compiled(
    language: Language,
    start: &str,
    open: &str,
    core: &str,
    close: &str,
    end: &str,
) -> usize {
    let text = [start, &open.repeat(DEPTH), core, &close.repeat(DEPTH), end].concat();
    let arena = Arena::new();
    let program = format::parse_as(&arena, &text, language).unwrap();
    let steps = compile::pipeline(&arena, &program, &compile::Options::default()).unwrap();
    steps.last().unwrap().1.term.size()
}

#[test]
fn a_chain_of_lets() {
    let link = "(let (nonrec) (termbind (strict) (vardecl x (con data)) [(builtin iData) [(builtin unIData) x]]) ";
    assert_eq!(compiled(Language::Pir, "(lam x (con data) ", link, "x", ")", ")"), 4 * DEPTH + 2);
}

#[test]
fn nested_abstractions() {
    let size = compiled(Language::Pir, "", "(abs a (type) (lam x a ", "x", "))", "");
    assert_eq!(size, 2 * DEPTH + 1);
}

#[test]
fn untyped_redexes() {
    assert_eq!(
        compiled(Language::Uplc, "(lam x ", "(force [(lam x (delay ", "x", ")) x])", ")"),
        2
    );
}

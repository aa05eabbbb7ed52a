//! The code of `docs/guides/rust-pass.md`.

use plutus_assay::ast::uplc::{Node, Term};
use plutus_assay::ast::{Arena, Pass};
use plutus_assay::format;
use plutus_assay::harness::Harness;

/// Rewrites `force (delay t)` to `t`.
fn force_delay<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let term = term.map_children(arena, |child| force_delay(arena, child));
    let Node::Force(inner) = *term.node() else { return term };
    if let Node::Delay(body) = *inner.node() { body } else { term }
}

#[test]
fn keeps_meaning() {
    Harness::uplc(force_delay).programs(200).fuzz().assert_agrees();
}

#[test]
fn has_a_derivation() {
    let arena = Arena::new();
    let program = format::parse(&arena, r"\n -> force (delay (divideInteger 100 n))").unwrap();
    Harness::uplc(force_delay).certify(&[Pass::ForceDelay]).check([program]).assert_agrees();
}

/// Rewrites `delay (force t)` to `t`, which is wrong: `t` now runs too early.
fn delay_force<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
    let term = term.map_children(arena, |child| delay_force(arena, child));
    let Node::Delay(inner) = *term.node() else { return term };
    if let Node::Force(body) = *inner.node() { body } else { term }
}

#[test]
fn a_fault_is_found() {
    let report = Harness::uplc(delay_force).fuzz();
    assert_eq!(report.findings.len(), 1);
    println!("{report:#}");
}

//! Fuzzes two versions of a pass. In a test suite, each check is one `#[test]`.
//!
//! `cargo run --example check_pass`

use plutus_assay::ast::Arena;
use plutus_assay::ast::uplc::{Node, Term};
use plutus_assay::harness::Harness;

/// Rewrites `(\x -> body) argument` to `body` if `x` is unused and the argument may be dropped.
fn drop_unused<'a>(arena: &'a Arena, term: Term<'a>, droppable: fn(Term) -> bool) -> Term<'a> {
    let term = term.map_children(arena, |child| drop_unused(arena, child, droppable));
    let Node::Apply(function, argument) = *term.node() else { return term };
    let Node::Lam(name, body) = *function.node() else { return term };
    let used = body.subterms().any(|inner| matches!(*inner.node(), Node::Var(x) if x == name));
    if !used && droppable(argument) { body } else { term }
}

fn is_value(term: Term) -> bool {
    matches!(term.node(), Node::Var(_) | Node::Lam(..) | Node::Delay(_) | Node::Constant(_))
}

fn main() {
    let report =
        Harness::uplc(|arena, term| drop_unused(arena, term, is_value)).programs(200).fuzz();
    report.assert_agrees();
    println!("dropping values only:\n{report}\n");

    let report = Harness::uplc(|arena, term| drop_unused(arena, term, |_| true)).fuzz();
    assert_eq!(report.findings.len(), 1);
    println!("dropping anything:\n{report:#}");
}

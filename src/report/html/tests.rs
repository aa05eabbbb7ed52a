//! What is marked. `tests/cli/html` checks how a browser draws it.

use super::listing::Listing;
use super::view::{Findings, View};
use super::{sites, step_findings};
use crate::ast::{AnyTerm, Arena, Language, Pass, Program, uplc};
use crate::certify::{self, Options, Trace};
use crate::format;
use std::collections::BTreeSet;

struct Marked {
    changed: [Vec<String>; 2],
    renamed: [Vec<String>; 2],
    sites: [Vec<String>; 2],
    uncovered: [Vec<String>; 2],
    failure: [Vec<String>; 2],
    /// A rule, or `pass`.
    labels: Vec<String>,
}

fn marked(before: &str, after: &str, pass: Pass) -> Marked {
    let arena = Arena::new();
    let programs = [before, after].map(|text| format::parse(&arena, text).unwrap());
    let mut options = Options::default();
    options.sampling.samples = 200;
    let step = certify::step(&programs[0], &programs[1], &[pass], &options).unwrap();
    let listings = programs.map(|program| Listing::new(program.term));
    let view = View::new(listings.each_ref(), &step_findings(programs.each_ref(), &step));
    let texts = |kind: fn(&super::view::Marks) -> &Vec<[usize; 2]>| {
        [0, 1].map(|side| {
            let units: Vec<_> = listings[side].text.encode_utf16().collect();
            let text = |&[start, end]: &[usize; 2]| String::from_utf16(&units[start..end]).unwrap();
            kind(&view.sides[side]).iter().map(text).collect()
        })
    };
    let rules = view.labels.iter().map(|label| label.rule);
    Marked {
        changed: texts(|marks| &marks.changed),
        renamed: texts(|marks| &marks.renamed),
        sites: texts(|marks| &marks.site),
        uncovered: texts(|marks| &marks.uncovered),
        failure: texts(|marks| &marks.failure),
        labels: rules.map(|rule| rule.map_or("pass".into(), |rule| rule.to_string())).collect(),
    }
}

#[test]
fn a_link_is_marked_where_it_rewrote_and_not_where_both_sides_only_ran() {
    let found = marked(
        r"\f -> (\x -> x) (f (addInteger 1 2))",
        r"\f -> (\x -> x) (f 3)",
        Pass::ConstantFolding,
    );
    assert_eq!(found.changed, [["(addInteger 1 2)"], ["3"]]);
    assert_eq!(found.sites, [&["addInteger"][..], &[]]);
    assert_eq!(found.labels, ["fold"]);
}

#[test]
fn each_rule_has_its_site() {
    for (before, after, pass, site, rule) in [
        (r"\x -> force (delay x)", r"\x -> x", Pass::ForceDelay, "force", "beta"),
        (r"\x y -> case (constr 1 []) [x, y]", r"\x y -> y", Pass::CaseReduce, "case", "select"),
        (
            r"\(n : integer) -> let ~x : integer = divideInteger 1 n in addInteger x x",
            r"\(n : integer) -> let !x : integer = divideInteger 1 n in addInteger x x",
            Pass::Strictify,
            "divideInteger",
            "share",
        ),
        (r"\x -> addInteger x 1", r"\x -> addInteger 1 x", Pass::Rewrite, "addInteger", "rewrite"),
        (
            r"\x -> constr 0 [unIData x, unIData x]",
            r"\x -> (\y -> constr 0 [y, y]) (unIData x)",
            Pass::Cse,
            "unIData",
            "share",
        ),
    ] {
        let found = marked(before, after, pass);
        assert!(found.sites.concat().contains(&site.into()), "{pass}: {:?}", found.sites);
        assert!(found.labels.contains(&rule.into()), "{pass}: {:?}", found.labels);
    }
}

#[test]
fn a_pure_binding_that_goes_is_labelled_with_the_pass() {
    let found = marked(
        r#"let !s : string = "é𝒳" !a : integer = 1 !b : integer = 2 in trace {integer} s b"#,
        r#"let !s : string = "é𝒳" !b : integer = 2 in trace {integer} s b"#,
        Pass::DeadCode,
    );
    assert_eq!(found.changed, [&["!a : integer = 1"][..], &[]]);
    assert_eq!(found.labels, ["pass"]);
}

#[test]
fn a_call_that_only_moves_is_no_rewrite_site() {
    let program = |term| format!(r"let !g : integer -> integer = \(x : integer) -> x in {term}");
    let binding = "let ~m : integer = addInteger (multiplyInteger 2 3) 4 in";
    let [before, after] = [format!("g ({binding} m)"), format!("{binding} g m")].map(program);
    let found = marked(&before, &after, Pass::LetFloatOut);
    assert!(found.changed.iter().all(|side| side.concat().contains('g')), "{:?}", found.changed);
    assert!(found.labels.iter().all(|label| label == "pass"), "{:?}", found.sites);
}

#[test]
fn variables_are_compared_by_binder_and_not_by_name() {
    let renamed = marked(r"\x y -> x y", r"\y x -> y x", Pass::Rename);
    assert!(renamed.changed.concat().is_empty());
    assert_eq!(renamed.renamed[0], ["x", "y", "x", "y"]);
    assert_eq!(renamed.labels, ["pass"]);
    let captured = marked(r"\x-1 x-2 -> x-1", r"\x-1 x-2 -> x-2", Pass::Rename);
    assert_eq!(captured.changed, [["x"], ["x-1"]]);
}

#[test]
fn the_failure_and_the_branches_that_never_ran_are_marked() {
    let program = |result| {
        format!(
            r"\n -> force (force ifThenElse (equalsInteger n n) (delay {result}) (delay (n 7)))"
        )
    };
    let found = marked(&program("(iData n)"), &program("(iData (addInteger n 0))"), Pass::Inline);
    assert_eq!(found.failure, [["(iData n)"], ["(addInteger n 0)"]]);
    assert_eq!(found.uncovered, [["(n 7)"], ["(n 7)"]]);
}

#[test]
fn a_subterm_that_a_tree_shares_is_found_in_each_place() {
    let arena = Arena::new();
    let shared = arena.uplc(uplc::Node::Delay(arena.uplc(uplc::Node::Error)));
    let listing = Listing::new(arena.uplc(uplc::Node::Apply(shared, shared)).into());
    assert_eq!(listing.exactly(AnyTerm::from(shared).address()).collect::<Vec<_>>(), [0..2, 2..6]);
}

#[test]
fn every_derivation_of_the_example_replays_and_every_change_is_labelled() {
    let arena = Arena::new();
    let trace = Trace::load(&arena, concat!(env!("CARGO_MANIFEST_DIR"), "/examples/timelock"));
    let (trace, mut options) = (trace.unwrap(), Options::default());
    options.sampling.samples = 0;
    let report = certify::trace(&trace, &options).unwrap();
    for ((before, _, after), step) in trace.pairs().zip(&report.steps) {
        let proof = step.proof().unwrap();
        let rewrites = sites::rewrites([before, after], proof, step.inputs[0]).unwrap();
        let placed: BTreeSet<_> = rewrites.iter().flatten().map(|&(_, rule)| rule).collect();
        // The first rule is Congruence.
        assert!(placed.into_iter().eq(proof.rules().skip(1).map(|(rule, _)| rule)));
        let listings = [before, after].map(|program| Listing::new(program.term));
        let view = View::new(listings.each_ref(), &Findings { rewrites, ..Findings::default() });
        assert!(!view.labels.is_empty() || before.term.alpha_eq(after.term), "{:?}", step.passes);
    }
}

#[test]
fn a_deep_program_has_a_page() {
    let nested = |leaf| format!("{}{leaf}{}", "(delay ".repeat(20_000), ")".repeat(20_000));
    let arena = Arena::new();
    let read =
        |text: String| -> Program { format::parse_as(&arena, &text, Language::Uplc).unwrap() };
    let mut trace = Trace::new(read(nested("(error)")));
    trace.push(&[Pass::Rename], read(nested("(con unit ())")));
    let mut options = Options::default();
    options.sampling.samples = 0;
    let page = super::html(&trace, &certify::trace(&trace, &options).unwrap());
    assert!(page.contains("No derivation") && page.len() < 20 * 20_000, "{}", page.len());
}

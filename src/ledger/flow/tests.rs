//! The analysis against the evaluator, on random programs.

use super::{CaseOnConstant, case_on_constant};
use crate::ast::{AnyTerm, Arena, Language};
use crate::eval::{self, Ledger, Limits, Options, Outcome};
use crate::format::{self, PlutusVersion};
use quickcheck::Gen;

/// `@` is any term, and `^` one under another binder, which `#` names.
const FORMS: &[&str] = &[
    "[(lam # ^) @]",
    "[(lam # ^) (lam # ^)]",
    "[$ @]",
    "(force (delay @))",
    "(force $)",
    "(delay @)",
    "(constr 0 @)",
    "(case @ @ @)",
    "(case @ (lam # ^))",
    "(case $ (lam y (lam # ^)) @)",
    "[(force (builtin ifThenElse)) (con bool True) @ @]",
    "[(force (builtin chooseUnit)) (con unit ())]",
    "[(force (builtin headList)) @]",
];
const LEAVES: &[&str] =
    &["$", "$", "$", "(constr 0)", "(constr 1)", "(con integer 0)", "(con (list bool) [True])"];

/// `$` is a variable, of which `bound` are in scope.
fn term(dice: &mut Gen, depth: usize, bound: usize) -> String {
    let form = *dice.choose(if depth == 0 { LEAVES } else { FORMS }).unwrap();
    let variables: Vec<_> = (0..bound).collect();
    let mut expand = |symbol| {
        let depth = depth.saturating_sub(*dice.choose(&[1, 1, 2, 4]).unwrap());
        match symbol {
            '@' => term(dice, depth, bound),
            '^' => term(dice, depth, bound + 1),
            '#' => format!("x{bound}"),
            '$' => format!("x{}", dice.choose(&variables).unwrap()),
            other => other.to_string(),
        }
    };
    form.chars().map(&mut expand).collect()
}

#[test]
fn a_program_that_protocol_10_stops_is_never_cleared() {
    let models = [10, 11].map(|it| Ledger::new(PlutusVersion::V3, it).unwrap().cost_model());
    let (mut dice, mut stopped, mut cleared) = (Gen::from_size_and_seed(8, 0), 0, 0);
    for _ in 0..5000 {
        let (arena, text) = (Arena::new(), format!("(lam x0 {})", term(&mut dice, 5, 1)));
        let program = format::parse_as(&arena, &text, Language::Uplc).unwrap();
        let argument = format::parse_as(&arena, "(con bool False)", Language::Uplc).unwrap().term;
        let [old, new] = models.each_ref().map(|model| {
            let options = Options { model, limits: Limits::steps(10_000) };
            let run = eval::evaluate(&arena, &program, &[argument], &options);
            (run.steps, matches!(run.outcome, Outcome::Value(_)))
        });
        let AnyTerm::Untyped(body) = program.term else { unreachable!("it was read as UPLC") };
        let is_cleared = case_on_constant(body).0 == CaseOnConstant::Never;
        assert!(old == new || !is_cleared, "{text}");
        stopped += usize::from(old != new);
        cleared += usize::from(is_cleared && text.contains("case"));
    }
    assert!(stopped > 200 && cleared > 200, "{stopped} stopped and {cleared} cleared");
}

//! What the ledger would say of a run.

use plutus_assay::ast::{AnyTerm, Constant, Program, pir, uplc};
use plutus_assay::eval::{Budget, CostModel, Outcome};
use plutus_assay::format::Loaded;
use plutus_assay::ledger::{self, Ledger};

/// What a transaction's scripts may cost on mainnet in epoch 645.
pub const MAINNET_LIMIT: Budget = Budget { cpu: 10_000_000_000, mem: 16_500_000 };

/// Why the ledger would not run the program. A typed one is not yet a script, and breaks no rule.
pub fn refusal(ledger: Ledger, loaded: &Loaded) -> Option<String> {
    let AnyTerm::Untyped(_) = loaded.program.term else { return None };
    ledger::refusal(ledger, loaded.to_script())
}

/// Why the ledger would not take a value for consent.
pub fn wrong_result(ledger: Ledger, outcome: &Outcome) -> Option<String> {
    let language = ledger.language();
    let hint = if is_function(outcome) { "; is an argument missing?" } else { "" };
    (matches!(outcome, Outcome::Value(_)) && !ledger::accepts(language, outcome)).then(|| {
        format!("a Plutus {language} script must return unit for the ledger to accept{hint}")
    })
}

/// Explains a cost that has no bound because the ledger's list of parameters is short.
pub fn unpriced(program: &Program, model: &CostModel, cost: Budget) -> Option<String> {
    if cost.is_finite() {
        return None;
    }
    let builtin = |builtin| (!model.prices(builtin)).then(|| builtin.name());
    let sum = |keyword| (!model.prices_sums()).then_some(keyword);
    let mut names: Vec<_> = match program.term {
        AnyTerm::Untyped(term) => {
            Vec::from_iter(term.subterms().filter_map(|it| match *it.node() {
                uplc::Node::Builtin(it) => builtin(it),
                uplc::Node::Constr(..) => sum("constr"),
                uplc::Node::Case(..) => sum("case"),
                _ => None,
            }))
        }
        AnyTerm::Typed(term) => Vec::from_iter(term.subterms().filter_map(|it| match *it.node() {
            pir::Node::Builtin(it) => builtin(it),
            pir::Node::Constr(..) => sum("constr"),
            pir::Node::Case(..) => sum("case"),
            _ => None,
        })),
    };
    names.sort_unstable();
    names.dedup();
    (!names.is_empty()).then(|| {
        format!("out of budget: the cost parameters do not price `{}`", names.join("` or `"))
    })
}

pub fn is_data(term: AnyTerm) -> bool {
    match term {
        AnyTerm::Untyped(term) => matches!(term.node(), uplc::Node::Constant(Constant::Data(_))),
        AnyTerm::Typed(term) => matches!(term.node(), pir::Node::Constant(Constant::Data(_))),
    }
}

pub fn is_function(outcome: &Outcome) -> bool {
    match outcome {
        Outcome::Value(AnyTerm::Untyped(term)) => matches!(term.node(), uplc::Node::Lam(..)),
        Outcome::Value(AnyTerm::Typed(term)) => matches!(term.node(), pir::Node::Lam(..)),
        _ => false,
    }
}

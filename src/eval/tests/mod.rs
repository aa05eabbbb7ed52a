mod builtins;
mod costs;
mod limits;
mod observers;
mod reference;
mod typed;

use super::*;
use crate::ast::Arena;
use crate::format;

/// How a program ends, on one line: its value, its failure, or the limit that it reached.
fn ending_with(text: &str, options: &Options) -> String {
    let arena = Arena::new();
    let program = format::parse(&arena, text).unwrap_or_else(|error| panic!("{error}"));
    match evaluate(&arena, &program, &[], options).outcome {
        Outcome::Value(term) => one_line(&format::classic(term)),
        Outcome::Failed(failure) => format!("failed: {failure}"),
        other => format!("{other:?}"),
    }
}

fn ending(text: &str) -> String {
    ending_with(text, &Options::default())
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace(" )", ")")
}

fn under(variant: Variant) -> Options<'static> {
    Options { model: CostModel::standard(variant), ..Options::default() }
}

fn cost_with(text: &str, model: &CostModel) -> Budget {
    let arena = Arena::new();
    let program = format::parse(&arena, text).unwrap();
    evaluate(&arena, &program, &[], &Options { model, ..Options::default() }).cost
}

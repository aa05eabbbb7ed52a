//! Says where search stopped, and why.

use super::prover::Stuck;
use crate::ast::{AnyTerm, Builtin, DatatypeStyle, Place, Program};
use crate::format;
use crate::kernel::simulate::Task;
use crate::kernel::{
    self, Content, Expr, Form, Frame, Goal, Op, Run, Side, State, Subject, Value, Values,
};
use bumpalo::Bump;
use serde::Serialize;

const AT_BOUND: &str = "search reached its bound here";

/// How much of a subterm is shown.
const EXCERPT_NODES: usize = 24;

/// The smallest pair of subterms that did not relate.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// The subterm of the pass's input.
    pub before: Subterm,
    /// The subterm of the pass's output.
    pub after: Subterm,
    /// The side condition that failed.
    pub reason: String,
    /// Whether search stopped at its bound, so that a derivation may yet exist.
    pub at_bound: bool,
}

/// A part of a program.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Subterm {
    /// Where it starts, if the program was read from text.
    pub place: Option<Place>,
    /// Its start, in the readable syntax.
    pub text: String,
    /// The term's [`AnyTerm::address`].
    #[serde(skip)]
    pub(crate) address: usize,
}

impl Mismatch {
    pub(crate) fn new(
        programs: [&Program<'_>; 2],
        terms: [AnyTerm<'_>; 2],
        reason: String,
    ) -> Box<Self> {
        let [before, after] = [0, 1].map(|side| Subterm {
            place: programs[side].place(terms[side].span()),
            text: format::excerpt(terms[side], EXCERPT_NODES),
            address: terms[side].address(),
        });
        Box::new(Mismatch { before, after, reason, at_bound: false })
    }
}

/// Where an attempt stopped, in a form that outlives it.
pub(super) struct Impasse {
    /// The number of a node of each side.
    nodes: [usize; 2],
    reason: String,
    at_bound: bool,
}

impl Impasse {
    pub fn new(stuck: Stuck<'_>) -> Self {
        let (sites, mut reason) = match stuck.goal {
            Goal::Run(run) => explain_run(run),
            Goal::Values(values) => explain_values(values),
        };
        if stuck.at_bound {
            reason = AT_BOUND.into();
        }
        Impasse { nodes: sites.map(Expr::number), reason, at_bound: stuck.at_bound }
    }

    /// `before` is the leader of `task`, unless it is reversed.
    pub fn of_simulation(task: &Task<'_>, is_reversed: bool, at_bound: bool) -> Self {
        let (mut sites, [first, second], rule) = match task {
            Task::Race(race) => (
                race.sites(),
                race.sides.map(|(state, _)| describe_state(state)),
                ": a side may run only what the other has run, or what cannot fail",
            ),
            Task::Values(_, pair, sites) => (
                *sites,
                pair.map(|it| format!("has {}", describe_value(it))),
                ", which need not be the same",
            ),
        };
        let mut names = Side::BOTH;
        if is_reversed {
            sites.reverse();
            names.reverse();
        }
        let reason = match names {
            _ if at_bound => AT_BOUND.into(),
            [leader, follower] => format!("where `{leader}` {first}, `{follower}` {second}{rule}"),
        };
        Impasse { nodes: sites.map(Expr::number), reason, at_bound }
    }

    /// `style` is that of the attempt.
    pub fn locate(self, subjects: [&Subject<'_>; 2], style: DatatypeStyle) -> Box<Mismatch> {
        let bump = Bump::new();
        let origins = kernel::origins(&bump, subjects, style);
        let terms = self.nodes.map(|number| origins[number]);
        let mut mismatch = Mismatch::new(subjects.map(Subject::program), terms, self.reason);
        mismatch.at_bound = self.at_bound;
        mismatch
    }
}

impl<'k> Run<'k> {
    /// The use of a constructor or matcher is a better place to show than its declaration.
    pub(super) fn prefer_written_sites(&mut self, earlier: &Run<'k>) {
        for ((_, site), written) in self.sides.iter_mut().zip(earlier.sites()) {
            if site.is_generated() {
                *site = written;
            }
        }
    }
}

fn explain_values<'k>(values: &Values<'k>) -> ([&'k Expr<'k>; 2], String) {
    let code =
        |side: usize| Some(values.pair[side].callee()?.code).filter(|code| !code.is_generated());
    let terms = [0, 1].map(|side| code(side).unwrap_or(values.sites[side]));
    let reason = match values.pair.map(Value::content) {
        [Content::Symbol, Content::Symbol] => {
            "they use different variables or results, which need not be equal".into()
        }
        _ => format!(
            "`before` has {} where `after` has {}",
            describe_value(values.pair[0]),
            describe_value(values.pair[1])
        ),
    };
    (terms, reason)
}

fn describe_value(value: Value<'_>) -> String {
    match value.content() {
        Content::Symbol => "an unknown value".into(),
        Content::Constant(constant) => format!("the constant {:.60}", constant.to_string()),
        Content::Closure(closure) if closure.code.is_generated() => {
            "a constructor or matcher".into()
        }
        Content::Closure(closure) if matches!(closure.code.form, Form::Lam(_)) => {
            "a function".into()
        }
        Content::Closure(_) | Content::Call(_) => "a delayed computation".into(),
        Content::Partial(builtin, _, arguments) => {
            format!("`{}` on {} arguments", builtin.name(), arguments.len())
        }
        Content::Constr((tag, fields)) => format!("constructor {tag} with {} fields", fields.len()),
        Content::Pair(_) => "a pair".into(),
    }
}

const EFFECT_RULE: &str =
    "only a pure term may be dropped, added, or moved past another effect or into a branch";

fn explain_run<'k>(run: &Run<'k>) -> ([&'k Expr<'k>; 2], String) {
    let mut terms = run.sites();
    if let Some(debt) = run.debts.first() {
        let (done_by, debtor) = (debt.debtor.other(), debt.debtor);
        terms[done_by as usize] = debt.site;
        let next = describe_state(run.state(debtor));
        return (
            terms,
            format!(
                "`{done_by}` runs a term that may fail, and `{debtor}` {next} without having run it: {EFFECT_RULE}"
            ),
        );
    }
    let [before, after] = Side::BOTH.map(|side| describe_state(run.state(side)));
    let blocked = Side::BOTH.iter().any(|&side| matches!(run.state(side), State::Blocked));
    let rule = if blocked {
        "an untyped `case` may pass a branch any number of fields"
    } else {
        EFFECT_RULE
    };
    (terms, format!("`before` {before}, but `after` {after}: {rule}"))
}

fn describe_state(state: State<'_>) -> String {
    let (op, stack) = match state {
        State::Waiting(op, stack) => (op, stack),
        State::Returned(value) => return format!("returns {}", describe_value(value)),
        State::Failed => return "fails".into(),
        State::Blocked => return "takes further fields".into(),
    };
    let action = match op {
        Op::Builtin(Builtin::Trace, _) => "logs a message".into(),
        Op::Builtin(builtin, _) => format!("runs `{}` (which may fail)", builtin.name()),
        Op::Call((_, Some(_))) => "calls a function (which may fail, log or loop)".into(),
        Op::Call((_, None)) => "runs a delayed computation (which may fail, log or loop)".into(),
        Op::Case(_, (branches, _)) if branches.arms.len() == 1 => "takes a value apart".into(),
        Op::Case(_, (branches, _)) => format!("chooses among {} branches", branches.arms.len()),
    };
    let binding =
        if let Some((Frame::Let(..), _)) = stack.top() { " for a strict binding" } else { "" };
    action + binding
}

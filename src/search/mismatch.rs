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

/// Where the two sides of an unproven step part, and what a proof lacks there.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// The subterm of the pass's input.
    pub before: Subterm,
    /// The subterm of the pass's output.
    pub after: Subterm,
    /// How they differ, or the side condition that failed.
    pub reason: String,
    /// Whether search met one of its limits, so that a derivation may yet exist.
    pub at_bound: bool,
    /// The fact that a proof would need here, as a clause that can follow "that".
    pub missing: Option<String>,
    /// The tests passed and the loops entered on the way, in order.
    pub tests: Vec<String>,
    /// How many more tests there were.
    pub omitted_tests: usize,
    /// What the variables in the texts stand for.
    pub definitions: Vec<Definition>,
    /// What search lacked, unless the step is unproven for a reason that has no one place.
    #[serde(skip)]
    pub(crate) lack: Option<Lack>,
}

/// What a variable in a [`Mismatch`] stands for.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Definition {
    /// The variable.
    pub name: String,
    /// The start of its value, as in [`Subterm::text`].
    pub text: String,
    /// The side on which that is so, unless it is on both.
    pub side: Option<Side>,
}

/// What search did not know of the subterms at which it stopped.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lack {
    /// That this side's has no effect.
    Purity(Side),
    /// That either has none, so that the other may come first.
    PurityOfOne,
    /// That this side's, which fails, is never run.
    Absence(Side),
    /// That this side's returns, given that the other side does.
    Success(Side),
    /// That the two are the same.
    Likeness,
    /// Nothing: it ran out of work there.
    Work,
}

/// A part of a program.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Subterm {
    /// Where it starts, if the program was read from text.
    pub place: Option<Place>,
    /// Its start, in the display form, which is for people. A typed term may be in the readable
    /// syntax instead.
    pub text: String,
    /// The term's [`AnyTerm::address`].
    #[serde(skip)]
    pub(crate) address: usize,
}

impl Subterm {
    pub(crate) fn new(program: &Program<'_>, term: AnyTerm<'_>) -> Self {
        let text = format::excerpt(term, EXCERPT_NODES);
        Subterm { place: program.place(term.span()), text, address: term.address() }
    }
}

impl Mismatch {
    pub(crate) fn new(
        programs: [&Program<'_>; 2],
        terms: [AnyTerm<'_>; 2],
        reason: String,
    ) -> Box<Self> {
        let [before, after] = [0, 1].map(|side| Subterm::new(programs[side], terms[side]));
        Box::new(Mismatch {
            before,
            after,
            reason,
            at_bound: false,
            missing: None,
            tests: Vec::new(),
            omitted_tests: 0,
            definitions: Vec::new(),
            lack: None,
        })
    }
}

/// Where an attempt stopped, in a form that outlives it.
pub(super) struct Impasse {
    /// The number of a node of each side.
    nodes: [usize; 2],
    reason: String,
    lack: Lack,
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
        let lack = match stuck.goal {
            _ if stuck.at_bound => Lack::Work,
            Goal::Run(run) => lack_of_run(run),
            Goal::Values(_) => Lack::Likeness,
        };
        Impasse { nodes: sites.map(Expr::number), reason, lack, at_bound: stuck.at_bound }
    }

    /// `before` is the leader of `task`, unless it is reversed.
    pub fn of_simulation(task: &Task<'_>, is_reversed: bool, at_bound: bool) -> Self {
        let (mut sites, [first, second], rule) = match task {
            Task::Race(race) | Task::Ends(race, _) => (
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
        let lack = match task {
            _ if at_bound => Lack::Work,
            Task::Race(race) if matches!(race.sides[1].0, State::Failed) => Lack::Absence(names[1]),
            Task::Race(_) | Task::Ends(..) => Lack::Success(names[1]),
            Task::Values(..) => Lack::Likeness,
        };
        Impasse { nodes: sites.map(Expr::number), reason, lack, at_bound }
    }

    /// A limit that was met elsewhere may be why search came here.
    pub fn or_at_bound(self, met_limit: bool) -> Self {
        Impasse { at_bound: self.at_bound || met_limit, ..self }
    }

    /// `style` is that of the attempt.
    pub fn locate(self, subjects: [&Subject<'_>; 2], style: DatatypeStyle) -> Box<Mismatch> {
        let bump = Bump::new();
        let origins = kernel::origins(&bump, subjects, style);
        let terms = self.nodes.map(|number| origins[number]);
        let mut mismatch = Mismatch::new(subjects.map(Subject::program), terms, self.reason);
        (mismatch.at_bound, mismatch.lack) = (self.at_bound, Some(self.lack));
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
    let reason = match (values.pair.map(Value::content), values.pair.map(describe_value)) {
        ([Content::Symbol, Content::Symbol], _) => {
            "they use different variables or results, which need not be equal".into()
        }
        (_, [before, after]) if before == after => "they have different values".into(),
        (_, [before, after]) => format!("`before` has {before} where `after` has {after}"),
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

fn lack_of_run(run: &Run<'_>) -> Lack {
    match (run.debts.first(), Side::BOTH.map(|side| run.state(side))) {
        (Some(debt), _) => Lack::Purity(debt.debtor.other()),
        (_, [State::Failed, _]) => Lack::Absence(Side::Before),
        (_, [_, State::Failed]) => Lack::Absence(Side::After),
        (_, [State::Waiting(..), State::Returned(_)]) => Lack::Purity(Side::Before),
        (_, [State::Returned(_), State::Waiting(..)]) => Lack::Purity(Side::After),
        (_, [State::Waiting(..), State::Waiting(..)]) => Lack::PurityOfOne,
        _ => Lack::Likeness,
    }
}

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

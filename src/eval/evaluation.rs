//! Evaluating a program to a term.

use super::{Budget, CostModel, Fault, Limits, Machine, Prepared, Resource, Run, Stop, Variant};
use crate::ast::{AnyTerm, Arena, Builtin, Program, Span};
use crate::format;
use std::fmt;

/// How much of a value a failure's message shows.
const SHOWN_NODES: usize = 24;
/// A larger value is not read back for a message.
const DESCRIBED_NODES: usize = 100_000;

/// How to evaluate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options<'m> {
    /// The semantics variant and its prices. The default is the standard model of variant E.
    pub model: &'m CostModel,
    /// When to give up.
    pub limits: Limits,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options { model: CostModel::standard(Variant::default()), limits: Limits::default() }
    }
}

/// What a run did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation<'a> {
    /// How it ended.
    pub outcome: Outcome<'a>,
    /// The messages of `trace`, in order.
    pub logs: Vec<&'a str>,
    /// What it cost. For untyped Plutus Core that ends in a value, this is the ledger's figure.
    pub cost: Budget,
    /// The machine steps that it took.
    pub steps: u64,
}

/// How a run ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome<'a> {
    /// In a value, read back as a term of the program's language.
    Value(AnyTerm<'a>),
    /// In a value that cannot be written: it has over ten million nodes, or holds a function from
    /// an argument in another language.
    Unwritable,
    /// The program failed.
    Failed(Failure),
    /// A limit was reached first.
    Exhausted(Resource),
}

/// Why a program failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The kind of failure.
    pub cause: Cause,
    /// Where the `error` or the free variable is in the program, if that is known.
    pub span: Option<Span>,
    message: String,
}

/// The kinds of failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The term `error`.
    Error,
    /// A variable that nothing binds.
    FreeVariable,
    /// The application of something that takes no argument.
    Apply,
    /// The forcing or instantiation of something that is not suspended.
    Force,
    /// A `case` or a matcher with no branch for its scrutinee.
    Case,
    /// A builtin on arguments that it is not defined for.
    Builtin(Builtin),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

/// Evaluates a program applied to arguments, which are closed terms. A typed program takes
/// untyped ones too: `force` instantiates, and a `constr` serves as a value of a datatype.
pub fn evaluate<'a>(
    arena: &'a Arena,
    program: &Program<'_>,
    arguments: &[AnyTerm<'_>],
    options: &Options<'_>,
) -> Evaluation<'a> {
    let prepared = Prepared::new(program.term, options.model);
    Machine::new().evaluate(arena, &prepared, arguments, options.limits)
}

impl Machine {
    /// As [`evaluate`], for a program that is already prepared. Only the result and the logs are
    /// put in `arena`.
    pub fn evaluate<'a>(
        &mut self,
        arena: &'a Arena,
        program: &Prepared<'_>,
        arguments: &[AnyTerm<'_>],
        limits: Limits,
    ) -> Evaluation<'a> {
        self.evaluate_then(arena, program, arguments, None, limits)
    }

    /// As [`Machine::evaluate`], and then applies the function `then` to the result.
    pub fn evaluate_then<'a>(
        &mut self,
        arena: &'a Arena,
        program: &Prepared<'_>,
        arguments: &[AnyTerm<'_>],
        then: Option<AnyTerm<'_>>,
        limits: Limits,
    ) -> Evaluation<'a> {
        let mut run = self.start(program, limits, ());
        let result = arguments.iter().fold(run.program(), |function, &argument| {
            let (function, argument) = (function?, run.term(argument)?);
            run.apply(function, argument)
        });
        let result = then.into_iter().fold(result, |argument, function| {
            let (argument, function) = (argument?, run.term(function)?);
            run.apply(function, argument)
        });
        let outcome = match result {
            Ok(value) => run.read_back(arena, value).map_or(Outcome::Unwritable, Outcome::Value),
            Err(Stop::Failed(fault)) => Outcome::Failed(run.explain(fault)),
            Err(Stop::Exhausted(resource)) => Outcome::Exhausted(resource),
        };
        let logs = run.logs().iter().map(|message| arena.text(message)).collect();
        Evaluation { outcome, logs, cost: run.cost(), steps: run.steps() }
    }
}

impl<'r> Run<'r> {
    fn explain(&self, fault: Fault<'r>) -> Failure {
        let (cause, subjects) = match &fault {
            Fault::Error => (Cause::Error, &[][..]),
            Fault::FreeVariable => (Cause::FreeVariable, &[][..]),
            Fault::Apply(head) => (Cause::Apply, std::slice::from_ref(head)),
            Fault::Force(value) => (Cause::Force, std::slice::from_ref(value)),
            Fault::Case(value, _) => (Cause::Case, std::slice::from_ref(value)),
            Fault::Builtin(builtin, arguments, _) => (Cause::Builtin(*builtin), *arguments),
        };
        let scratch = Arena::new();
        let show = |&value| {
            let term = self.read_back_within(&scratch, value, DESCRIBED_NODES);
            term.map_or_else(|| "…".to_owned(), |term| format::excerpt(term, SHOWN_NODES))
        };
        let shown = subjects.iter().map(show).collect::<Vec<_>>().join(", ");
        let (message, span) = match cause {
            Cause::Error | Cause::FreeVariable => (fault.to_string(), self.failing_span()),
            Cause::Builtin(_) => (format!("{fault} (given {shown})"), None),
            _ => (format!("{fault}: {shown}"), None),
        };
        Failure { cause, span, message }
    }
}

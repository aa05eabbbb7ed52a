//! Checks a compiler pass from a test suite, on given or generated programs.
//!
//! ```
//! use plutus_assay::ast::{Arena, uplc::{Node, Term}};
//! use plutus_assay::harness::Harness;
//!
//! fn force_delay<'a>(arena: &'a Arena, term: Term<'a>) -> Term<'a> {
//!     let term = term.map_children(arena, |child| force_delay(arena, child));
//!     let Node::Force(inner) = term.node() else { return term };
//!     if let Node::Delay(body) = inner.node() { *body } else { term }
//! }
//!
//! Harness::uplc(force_delay).programs(50).fuzz().assert_agrees();
//! ```
//!
//! Each program is given to the pass, and the two sides are [compared](crate::testing::compare).
//! A program that shows a fault is shrunk, and reported once however often the fault recurs.

mod campaign;
mod command;
mod finding;
mod judge;
mod report;
#[cfg(test)]
mod tests;

pub use campaign::{Progress, Shard};
pub use command::Command;
pub use finding::{Fault, Finding, Listing};
pub use report::Report;

use crate::ast::{AnyTerm, Arena, Language, Pass, Program, pir, uplc};
use crate::compile;
use crate::eval::Observe;
use crate::testing::Sampling;
use crate::testing::programs::Generator;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// Why a pass gave no program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// The program is outside what the pass translates. It is skipped.
    Unsupported,
    /// The pass failed, with this message.
    Crash(String),
    /// The pass did not end within this time.
    TimeOut(Duration),
    /// The pass's output cannot be read, for this reason.
    Unreadable(String),
    /// The pass could not be run at all, for this reason. The run ends.
    Abort(String),
}

/// A command line or a shard that makes no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadSetting(String);

/// A pass is also told whether its result is still wanted.
type Subject<'p> = dyn for<'a> Fn(&'a Arena, &Program<'a>, &dyn Fn() -> bool) -> Result<Program<'a>, Failure>
    + Send
    + Sync
    + 'p;

/// A pass, and how to check it.
#[non_exhaustive]
pub struct Harness<'p> {
    pass: Box<Subject<'p>>,
    /// What programs are made.
    pub generator: Generator,
    /// How each pair is compared. Its seed also chooses the programs.
    pub sampling: Sampling,
    /// How many programs [`fuzz`](Self::fuzz) makes, in all shards together.
    pub programs: u64,
    /// When to stop, even if programs are left.
    pub time: Option<Duration>,
    /// Which of the programs to run.
    pub shard: Shard,
    /// How many different findings end the run.
    pub max_findings: NonZeroUsize,
    /// How many threads to use; by default, one for each core. The result does not depend on it.
    pub threads: Option<NonZeroUsize>,
    /// If not empty, every step must also have a derivation under these passes.
    pub derivation: Vec<Pass>,
    /// Set this, from any thread, to end the run with what has been found.
    pub stop: Arc<AtomicBool>,
}

impl<'p> Harness<'p> {
    /// The default of [`programs`](Self::programs).
    pub const DEFAULT_PROGRAMS: u64 = 1000;
    /// The default number of inputs for each program. Generated programs are small.
    pub const DEFAULT_SAMPLES: usize = 50;

    fn of(language: Language, pass: Box<Subject<'p>>) -> Self {
        Harness {
            pass,
            generator: Generator::new(language),
            sampling: Sampling { samples: Self::DEFAULT_SAMPLES, ..Sampling::default() },
            programs: Self::DEFAULT_PROGRAMS,
            time: None,
            shard: Shard::default(),
            max_findings: NonZeroUsize::MIN,
            threads: None,
            derivation: Vec::new(),
            stop: Arc::default(),
        }
    }

    /// A pass that takes programs in `language`. It may return another language, or fail. A panic
    /// counts as a crash.
    pub fn new(
        language: Language,
        pass: impl for<'a> Fn(&'a Arena, &Program<'a>) -> Result<Program<'a>, Failure>
        + Send
        + Sync
        + 'p,
    ) -> Self {
        Self::of(language, Box::new(move |arena, program, _| pass(arena, program)))
    }

    /// A pass on untyped Plutus Core.
    pub fn uplc(
        pass: impl for<'a> Fn(&'a Arena, uplc::Term<'a>) -> uplc::Term<'a> + Send + Sync + 'p,
    ) -> Self {
        Self::new(Language::Uplc, move |arena, program| match program.term {
            AnyTerm::Untyped(term) => Ok(with_term(program, pass(arena, term).into())),
            AnyTerm::Typed(_) => Err(Failure::Abort("the pass takes UPLC, not typed code".into())),
        })
    }

    /// A pass on PIR.
    pub fn pir(
        pass: impl for<'a> Fn(&'a Arena, pir::Term<'a>) -> pir::Term<'a> + Send + Sync + 'p,
    ) -> Self {
        Self::new(Language::Pir, move |arena, program| match program.term {
            AnyTerm::Typed(term) => Ok(with_term(program, pass(arena, term).into())),
            AnyTerm::Untyped(_) => Err(Failure::Abort("the pass takes PIR, not UPLC".into())),
        })
    }

    /// The [reference passes](compile), run one after another.
    pub fn reference(language: Language, passes: &[Pass]) -> Self {
        let passes = passes.to_vec();
        Self::new(language, move |arena, program| {
            let options = compile::Options::default();
            let run = |program, &pass| compile::run(arena, pass, &program, &options);
            passes.iter().try_fold(*program, run).map_err(|error| match error {
                compile::Error::Unsupported { .. } => Failure::Unsupported,
                compile::Error::Invalid(_) => Failure::Crash(error.to_string()),
                _ => Failure::Abort(error.to_string()),
            })
        })
    }

    /// A program that is run once for each input.
    pub fn command(language: Language, command: Command) -> Self {
        Self::of(
            language,
            Box::new(move |arena, program, stopped| command.run(arena, program, language, stopped)),
        )
    }

    /// Sets how many programs are made.
    pub fn programs(self, programs: u64) -> Self {
        Harness { programs, ..self }
    }

    /// Sets the seed of the programs and of their inputs.
    pub fn seed(mut self, seed: u64) -> Self {
        self.sampling.seed = seed;
        self
    }

    /// Sets what the pass must preserve. Under [`Observe::Chain`], the programs that are made are
    /// [validators](Generator::validators).
    pub fn observe(mut self, observe: Observe) -> Self {
        self.sampling.observe = observe;
        self
    }

    /// Also demands that every step has a derivation under these passes.
    pub fn certify(self, passes: &[Pass]) -> Self {
        Harness { derivation: passes.to_vec(), ..self }
    }

    /// Checks the pass on generated programs.
    pub fn fuzz(&self) -> Report {
        self.fuzz_with(|_| {})
    }

    /// [`fuzz`](Self::fuzz), calling `watch` on this thread after each program.
    pub fn fuzz_with(&self, watch: impl FnMut(Progress)) -> Report {
        campaign::run(self, watch)
    }

    /// Checks the pass on given programs, which must be closed and well typed.
    pub fn check<'a>(&self, programs: impl IntoIterator<Item = Program<'a>>) -> Report {
        let judge = judge::Judge::new(self);
        let mut report = Report::default();
        for (index, program) in (0..).zip(programs) {
            report.add(judge.given(index, &program));
            if report.is_over(self) {
                break;
            }
        }
        report
    }

    /// Checks the pass on the program that these bytes choose: the body of a `cargo fuzz` target.
    pub fn check_bytes(&self, bytes: &[u8]) -> Report {
        self.check([self.generator().from_bytes(&Arena::new(), bytes)])
    }

    /// Only validators have anything to show under `chain`.
    fn generator(&self) -> Generator {
        let mut generator = self.generator.clone();
        generator.validators |= self.sampling.observe == Observe::Chain;
        generator
    }
}

fn with_term<'a>(program: &Program<'a>, term: AnyTerm<'a>) -> Program<'a> {
    Program { version: program.version, term, source: None }
}

//! Runs the pass on one program, and shrinks the program if the pass is at fault.

use super::finding::{Listing, Signature, file_names};
use super::{Failure, Fault, Finding, Harness};
use crate::ast::{AnyTerm, Arena, Program, Source};
use crate::certify::{self, Assumption};
use crate::compile;
use crate::eval::Observe;
use crate::format::PlutusVersion;
use crate::ledger::Purpose;
use crate::testing::programs::shrink;
use crate::testing::{self, Comparison, Sampling, Verdict};
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// How many smaller programs are tried for one finding.
const SHRINK_TRIES: usize = 5000;
/// The same for a time-out, where each success costs the whole time allowed.
const TIME_OUT_SHRINK_TRIES: usize = 20;

/// What became of one program.
pub(super) enum Case {
    /// No fault was seen.
    Passed {
        evidence: bool,
        changed: bool,
    },
    Unsupported,
    Found(Signature, Box<Finding>),
    /// An earlier program has a finding with this signature.
    Repeat(Signature),
    /// The run ended first.
    Interrupted,
    Aborted(String),
}

/// A fault on one program, not yet shrunk.
struct Sighting<'a> {
    fault: Fault,
    after: Option<Program<'a>>,
    explanation: String,
    comparison: Option<Comparison>,
}

impl Sighting<'_> {
    /// The signature, for a fault that its message identifies.
    fn message(&self) -> Option<Signature> {
        self.after.is_none().then(|| Signature::of_message(self.fault, &self.explanation))
    }
}

pub(super) struct Judge<'h> {
    harness: &'h Harness<'h>,
    sampling: Sampling,
    deadline: Option<Instant>,
    /// Set when no more results are wanted.
    pub over: AtomicBool,
    /// The first program known to give each message. Later ones need no shrinking.
    messages: Mutex<HashMap<Signature, u64>>,
}

impl<'h> Judge<'h> {
    /// A judge of generated programs. Under `chain`, how those are called is known.
    pub fn of_generated(harness: &'h Harness<'h>) -> Self {
        let mut judge = Judge::new(harness);
        if judge.sampling.observe == Observe::Chain {
            judge.sampling.plutus = Some(PlutusVersion::V3);
            (judge.sampling.calls.parameters, judge.sampling.calls.purposes) =
                (Some(0), vec![Purpose::Mint]);
        }
        judge
    }

    pub fn new(harness: &'h Harness<'h>) -> Self {
        let deadline = harness.time.and_then(|time| Instant::now().checked_add(time));
        Judge {
            harness,
            sampling: harness.sampling.clone(),
            deadline,
            over: AtomicBool::new(false),
            messages: Mutex::default(),
        }
    }

    pub fn stopped(&self) -> bool {
        self.over.load(Ordering::Relaxed)
            || self.harness.stop.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn generated(&self, index: u64) -> Case {
        let (arena, generator) = (Arena::new(), self.harness.generator());
        // An odd multiplier keeps the runs of neighbouring seeds apart.
        let seed =
            self.harness.sampling.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(index);
        let program = generator.from_seed(&arena, seed);
        self.judge(&arena, index, program, |fails| generator.shrink_seed(&arena, seed, fails))
    }

    pub fn given(&self, index: u64, program: &Program) -> Case {
        let arena = Arena::new();
        if let Err(error) = compile::validate(&arena, program) {
            return Case::Aborted(format!("program {index} is not well formed: {error}"));
        }
        // Shrinking untyped code would lose the types that the pass may rely on.
        let fixed = self.assumes_types(program);
        self.judge(&arena, index, *program, |fails| {
            if fixed { *program } else { shrink(&arena, program, fails) }
        })
    }

    fn assumes_types(&self, program: &Program) -> bool {
        let Harness { generator, sampling, .. } = self.harness;
        matches!(program.term, AnyTerm::Untyped(_))
            && (generator.well_typed || sampling.assume_well_typed)
    }

    fn judge<'a>(
        &self,
        arena: &'a Arena,
        index: u64,
        program: Program<'a>,
        shrink: impl FnOnce(&mut dyn FnMut(&Program<'a>) -> bool) -> Program<'a>,
    ) -> Case {
        let first = match self.look(arena, &program) {
            Ok(sighting) => sighting,
            Err(case) => return case,
        };
        let (fault, message) = (first.fault, first.message());
        if let Some(message) = &message {
            let mut messages = self.messages.lock().unwrap_or_else(|poison| poison.into_inner());
            let earliest = messages.entry(message.clone()).or_insert(index);
            if *earliest < index {
                return Case::Repeat(message.clone());
            }
            *earliest = index;
        }
        let mut tries = if fault == Fault::TimeOut { TIME_OUT_SHRINK_TRIES } else { SHRINK_TRIES };
        let mut best = (program, first);
        shrink(&mut |candidate| {
            if tries == 0 || self.stopped() {
                return false;
            }
            tries -= 1;
            let seen = self.look(arena, candidate).ok();
            let same = seen.filter(|seen| seen.fault == fault && seen.message() == message);
            same.map(|seen| best = (*candidate, seen)).is_some()
        });
        let (before, mut sighting) = best;
        if let Some(after) = sighting.after {
            sighting = self.compare(&before, after, true).unwrap_or(sighting);
        }
        let after = sighting.after;
        let files = file_names(before.term, after.unwrap_or(before).term);
        let finding = Finding {
            fault: sighting.fault,
            program: index,
            occurrences: 1,
            size: before.term.size(),
            before: Listing::new(files[0], &before),
            after: after.map(|after| Listing::new(files[1], &after)),
            explanation: sighting.explanation,
            comparison: sighting.comparison,
            observe: self.harness.sampling.observe,
        };
        let signature = message.unwrap_or_else(|| Signature::of_program(fault, before.term));
        Case::Found(signature, Box::new(finding))
    }

    /// The fault of the pass on a program, or else what became of the program.
    fn look<'a>(&self, arena: &'a Arena, before: &Program<'a>) -> Result<Sighting<'a>, Case> {
        let run = || (self.harness.pass)(arena, before, &|| self.stopped());
        let result = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
            Err(Failure::Crash(format!("panicked: {}", text.unwrap_or("with no message"))))
        });
        let (fault, explanation) = match result {
            Ok(after) => return self.compare(before, after, false),
            Err(_) if self.stopped() => return Err(Case::Interrupted),
            Err(Failure::Unsupported) => return Err(Case::Unsupported),
            Err(Failure::Abort(why)) => return Err(Case::Aborted(why)),
            Err(Failure::Crash(message)) => (Fault::Crash, message),
            Err(Failure::Unreadable(why)) => (Fault::Unreadable, why),
            Err(Failure::TimeOut(time)) => (Fault::TimeOut, format!("no answer in {time:?}")),
        };
        Ok(Sighting { fault, after: None, explanation, comparison: None })
    }

    /// With `for_report`, the counterexample is shrunk too.
    fn compare<'a>(
        &self,
        before: &Program<'a>,
        after: Program<'a>,
        for_report: bool,
    ) -> Result<Sighting<'a>, Case> {
        let harness = self.harness;
        let assume_well_typed = self.assumes_types(before);
        let sampling = Sampling { assume_well_typed, shrink: for_report, ..self.sampling.clone() };
        // Messages name the files of a saved finding.
        let named = |program: &Program<'a>, file| Program {
            source: Some(Source::new(file, "")),
            ..*program
        };
        let files = file_names(before.term, after.term);
        let (before, after) = (named(before, files[0]), named(&after, files[1]));
        let sighting = |fault, explanation, comparison| {
            Ok(Sighting { fault, after: Some(after), explanation, comparison })
        };
        let comparison =
            testing::compare_with_appeal(&before, &after, &harness.derivation, &sampling)
                .unwrap_or_else(|_| testing::compare(&before, &after, &sampling));
        let mut evidence = comparison.verdict == Verdict::Agree;
        if comparison.verdict == Verdict::Refuted {
            let (fault, explanation) = match &comparison.counterexample {
                Some(example) => (Fault::Diverges(example.difference), example.to_string()),
                None => (Fault::IllFormed, comparison.defect.clone().unwrap_or_default()),
            };
            return sighting(fault, explanation, Some(comparison));
        }
        if !harness.derivation.is_empty() {
            let options = certify::Options {
                observe: sampling.observe,
                assumptions: assume_well_typed
                    .then_some(Assumption::WellTyped)
                    .into_iter()
                    .collect(),
                sampling: Sampling { samples: 0, ..sampling },
                ..Default::default()
            };
            let step = certify::step(&before, &after, &harness.derivation, &options);
            let step = step.map_err(|error| Case::Aborted(error.to_string()))?;
            if step.verdict != certify::Verdict::Certified {
                return sighting(Fault::Unproven, step.to_string(), None);
            }
            evidence = true;
        }
        Err(Case::Passed { evidence, changed: !before.term.alpha_eq(after.term) })
    }
}

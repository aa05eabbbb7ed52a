//! For tests: puts the same question to the kernel and to Coq.

use super::shared::Shared;
use super::{programs, run, simulation, step};
use crate::kernel::simulate::Simulation;
use crate::kernel::{self, Claim, Derivation, Refusal, Subject};

const SIMULATION: &str = "Import Simulation.\n";

/// Coq definitions that end in a boolean `answer`, and what that should be.
pub(crate) struct Question {
    pub definitions: String,
    pub expected: bool,
    pub label: String,
}

impl Question {
    /// Whether the derivation is accepted. `None` if that turns on something that Coq leaves to
    /// the kernel: types, an unsettled group, or the limit on work.
    pub fn of(claim: &Claim<'_, '_>, derivation: &Derivation) -> Option<Self> {
        let verdict = kernel::check(claim, derivation.clone()).map(drop);
        if matches!(verdict, Err(Refusal::NarrowsInputs | Refusal::Unsettled | Refusal::TooLong)) {
            return None;
        }
        let mut shared = Shared::new("t");
        let mut needs = step::Needs::of(claim, derivation, &mut shared);
        // A refusal must hold in the widest relation, and an acceptance in the narrowest.
        needs.types |= verdict.is_err();
        needs.motion.out_of_turn |= verdict.is_err();
        for subject in claim.subjects {
            let program = programs::program(&mut shared, subject);
            shared.export(program);
        }
        let links = step::links(&mut shared, &derivation.links);
        shared.export(links);
        let equations = step::equations(&mut shared, &needs.equations);
        shared.export(equations);
        let relation = step::relation(claim, derivation, &needs, claim.assume_well_typed, "t3");
        let definitions =
            format!("{}Definition answer := check ({relation}) t2 t0 t1.\n", shared.definitions(0));
        let [before, after] = claim.subjects.map(|it| crate::format::readable(it.program().term));
        let label = format!("{before}\n{after}\n{relation}\n{:?}\n{verdict:?}", derivation.links);
        Some(Question { definitions, expected: verdict.is_ok(), label })
    }

    /// Whether `letrec_is_fixpoint` says something of a program: it has both lowerings.
    pub fn of_lowering(subject: &Subject<'_>) -> Self {
        let mut shared = Shared::new("t");
        let program = programs::program(&mut shared, subject);
        shared.export(program);
        let definitions = shared.definitions(0)
            + "Definition answer := forallb (fun l => is_some (Fixpoints.lower_as l Scott t0)) \
               [SplitGroups; WholeGroups].\n";
        let label = crate::format::readable(subject.program().term).to_string();
        Question { definitions, expected: true, label }
    }

    /// The same as [`Question::of`] for a simulation. What is observed is no part of Coq's claim.
    pub fn of_simulation(claim: &Claim<'_, '_>, simulation: &Simulation) -> Option<Self> {
        use Refusal::*;
        let verdict = kernel::check_simulation(claim, simulation.clone()).map(drop);
        if matches!(verdict, Err(NarrowsInputs | Unsettled | TooLong | Observable | NoCalls)) {
            return None;
        }
        let (mut terms, mut proof) = (Shared::new("t"), Shared::new("s"));
        for subject in claim.subjects {
            let program = programs::program(&mut terms, subject);
            terms.export(program);
        }
        for write in [simulation::claim, simulation::moves] {
            let written = write(&mut proof, simulation);
            proof.export(written);
        }
        let (terms, proof) = (terms.definitions(0), proof.definitions(0));
        let definitions =
            format!("{terms}{SIMULATION}{proof}Definition answer := check s0 s1 t0 t1.\n");
        let [before, after] = claim.subjects.map(|it| crate::format::readable(it.program().term));
        let label = format!("{before}\n{after}\n{simulation:?}\n{verdict:?}");
        Some(Question { definitions, expected: verdict.is_ok(), label })
    }
}

/// Fails unless Coq gives every answer that is expected.
pub(crate) fn ask(questions: &[Question]) {
    // An import takes longer than a question, so they all share one.
    let (mut before, mut after) = (String::new(), SIMULATION.to_owned());
    for (number, Question { definitions, .. }) in questions.iter().enumerate() {
        let (first, second) = definitions.split_once(SIMULATION).unwrap_or((definitions, ""));
        before += &format!("Module Q{number}.\n{first}End Q{number}.\n");
        after += &format!(
            "Module A{number}.\nImport Q{number}.\n{second}Compute answer.\nEnd A{number}.\n"
        );
    }
    let answers = run::compute(&["Simulation", "Fixpoints"], &(before + &after));
    let answers: Vec<bool> = answers.iter().map(|answer| answer.parse().unwrap()).collect();
    assert_eq!(answers.len(), questions.len());
    let wrong =
        questions.iter().zip(answers).filter(|(question, answer)| question.expected != *answer);
    let wrong: Vec<_> = wrong.map(|(question, _)| question.label.as_str()).collect();
    assert!(
        wrong.is_empty(),
        "Coq differs on {}:\n{}",
        wrong.len(),
        wrong[..wrong.len().min(5)].join("\n\n")
    );
}

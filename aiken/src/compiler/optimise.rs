//! Runs Aiken's optimiser one step at a time.

use super::stage::Stage;
use super::{Error, guarded};
use uplc::ast::{Name, Program};

/// The code generator's output.
pub struct Unoptimised {
    program: Program<Name>,
    pub stage: Stage,
}

/// A validator before the optimiser, and after each step that changed it.
pub struct Stages {
    pub unoptimised: Stage,
    /// At least one.
    pub steps: Vec<Stage>,
}

impl Stages {
    pub fn optimised(&self) -> &Stage {
        self.steps.last().expect("there is a step")
    }
}

impl Unoptimised {
    pub(super) fn new(program: Program<Name>) -> Result<Self, Error> {
        Ok(Unoptimised { stage: guarded(|| Stage::unfinished(&program))??, program })
    }

    pub fn optimise(self) -> Result<Stages, Error> {
        let mut steps = Vec::new();
        let optimised =
            guarded(|| optimise(self.program, |step| steps.push(Stage::unfinished(step))))?;
        // A step that is no program on its own, yet leads to one, is passed over.
        let mut steps: Vec<_> = steps.into_iter().flatten().collect();
        steps.dedup_by(|later, earlier| later.script() == earlier.script());
        let optimised = guarded(|| Stage::finished(optimised))??;
        steps.retain(|step| {
            ![&self.stage, &optimised].iter().any(|it| it.script() == step.script())
        });
        steps.push(optimised);
        Ok(Stages { unoptimised: self.stage, steps })
    }
}

/// The order of `uplc::optimize::aiken_optimize_and_intern`, which shows no step to its caller.
fn optimise(program: Program<Name>, mut show: impl FnMut(&Program<Name>)) -> Program<Name> {
    enum Step {
        Hoist,
        ShrinkWhileTheSizeChanges,
        ShrinkOnce,
        Curry,
    }
    use Step::*;

    let (mut program, mut size) = (program, 0);
    for step in
        [Hoist, ShrinkWhileTheSizeChanges, Curry, ShrinkOnce, Curry, ShrinkWhileTheSizeChanges]
    {
        let mut is_due = true;
        while std::mem::take(&mut is_due) {
            program = match step {
                Hoist => program.run_once_pass(),
                Curry => program.builtin_curry_reducer(),
                ShrinkOnce => program.multi_pass().0,
                ShrinkWhileTheSizeChanges => {
                    let (shrunk, found) = program.multi_pass();
                    is_due = std::mem::replace(&mut size, found.node_count) != found.node_count;
                    shrunk
                }
            };
            show(&program);
        }
    }
    program.clean_up_no_inlines().afterwards()
}

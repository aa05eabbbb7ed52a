//! Runs both programs on one input, in step with each other.
//!
//! After every move the two sides must have ended alike and traced the same messages. Constants and
//! constructors in the results are compared at once. Functions and delays never are: one of them
//! is chosen, called, and its results compared in turn. So each difference found is one that a
//! surrounding program could see.

mod monitor;
mod results;

pub(crate) use monitor::{Event, Features, Gain, Novelty, Operation};

use crate::ast::{Arena, Data, uplc};
use crate::eval::{
    Fault, Limits, Machine, Observe, Prepared, Refusal, Run, Shape, Step, Stop, Value,
};
use crate::input_search::input::{Argument, Form, Generator, Input, Node, build};
use crate::input_search::sorts::{Sort, SortId, Sum};
use crate::sampling::{Cost, Difference, Sampling};
use hashbrown::HashMap;
use monitor::Monitor;
use std::sync::Arc;

/// The most calls and forces in one trial.
const MOVES: usize = 256;
/// A trial stops looking further once it has used this many times the allowance of one move.
const ALLOWANCES: u64 = 4;
/// About the processor units of one machine step, to count the work of builtins in steps.
const UNITS_PER_STEP: u64 = 25_000;

/// Two programs, ready to run.
pub(crate) struct Bench<'a> {
    pub programs: &'a [Prepared<'a>; 2],
    pub features: [Features; 2],
    machines: [Machine; 2],
    observe: Observe,
    assume_well_typed: bool,
    end_alike: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Returned,
    Failed,
    Exhausted,
    Skipped,
    Differs(Difference),
}

/// One step from a value towards the place where the sides differ.
#[derive(Clone)]
pub(crate) enum Turn<'r> {
    Apply(Argument<'r>),
    Force,
    /// Makes a `constr` of a value of this sum, on the sides where it is Scott encoded.
    Decode(Arc<Sum>),
    Field {
        tag: u64,
        arity: usize,
        at: usize,
    },
}

/// What is known of a trial once its values are gone.
pub(crate) struct Record {
    /// The moves that were made. Those that did not fit were replaced, and missing ones made up.
    pub input: Input,
    pub ending: Ending,
    pub novelty: Novelty,
    /// The steps of the side that took more.
    pub steps: u64,
    /// A measure of the time that the trial took, in steps.
    pub work: u64,
    /// The cost of the programs' own moves.
    pub cost: [Cost; 2],
}

pub(crate) struct Trial<'r> {
    pub record: Record,
    pub route: Vec<Turn<'r>>,
    pub faults: [Option<Fault<'r>>; 2],
    /// Empty unless they were asked for.
    pub events: [Vec<Event<'r>>; 2],
    /// Each outermost `Data` of the input, with its position there.
    pub data: Vec<(usize, &'r Data<'r>)>,
}

/// How to run a trial.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    /// The allowance for each move.
    pub steps: u64,
    pub record_events: bool,
}

impl Plan {
    pub fn steps(steps: u64) -> Self {
        Plan { steps, record_events: false }
    }
}

impl<'a> Bench<'a> {
    pub fn new(programs: &'a [Prepared<'a>; 2], sampling: &Sampling, untyped: bool) -> Self {
        Bench {
            features: programs.each_ref().map(Features::new),
            programs,
            machines: Default::default(),
            observe: sampling.observe,
            assume_well_typed: sampling.assume_well_typed && untyped,
            end_alike: sampling.end_alike,
        }
    }

    pub fn run<'r>(
        &'r mut self,
        arena: &'r Arena,
        generator: &mut Generator<'_, '_>,
        input: &Input,
        plan: Plan,
    ) -> Trial<'r> {
        let limits = Limits::steps(plan.steps);
        let mut parts = self.machines.iter_mut().zip(self.programs).zip(&mut self.features);
        let runs = [(); 2].map(|()| {
            let ((machine, program), features) = parts.next().expect("there are two sides");
            machine.start(program, limits, Monitor::new(features, plan.record_events))
        });
        let mut probe = Probe {
            arena,
            runs,
            limits,
            exact: self.observe == Observe::Exact,
            end_alike: self.end_alike,
            script: input,
            next: 0,
            made: Input { nodes: Vec::with_capacity(input.nodes.len()) },
            route: Vec::new(),
            data: Vec::new(),
            decoders: HashMap::new(),
            faults: [None; 2],
            logs_checked: 0,
            compared: 0,
            cost: Default::default(),
        };
        let mut ending = probe.drive(generator).err().unwrap_or(match probe.compared {
            0 => Ending::Skipped,
            _ => Ending::Returned,
        });
        if self.assume_well_typed && probe.faults[0].is_some_and(is_type_error) {
            ending = Ending::Skipped;
        }
        probe.finish(ending)
    }
}

fn is_type_error(fault: Fault<'_>) -> bool {
    match fault {
        Fault::Apply(..) | Fault::Force(_) | Fault::Builtin(_, _, Refusal::Type) => true,
        // A well-typed `case` on an integer or a list may lack a branch.
        Fault::Case(value, _) => value.as_integer().is_none() && value.list_len().is_none(),
        _ => false,
    }
}

/// A value of each side.
type Values<'r> = [Value<'r>; 2];

struct Probe<'r, 'i> {
    arena: &'r Arena,
    runs: [Run<'r, Monitor<'r>>; 2],
    limits: Limits,
    exact: bool,
    end_alike: bool,
    script: &'i Input,
    /// Where the next move of `script` starts.
    next: usize,
    made: Input,
    route: Vec<Turn<'r>>,
    data: Vec<(usize, &'r Data<'r>)>,
    decoders: HashMap<SortId, uplc::Term<'r>>,
    faults: [Option<Fault<'r>>; 2],
    logs_checked: usize,
    /// How many constants and tags were found equal.
    compared: u64,
    cost: [Cost; 2],
}

impl<'r> Probe<'r, '_> {
    /// Succeeds when there is nothing more to look into.
    fn drive(&mut self, generator: &mut Generator<'_, '_>) -> Result<(), Ending> {
        let sorts = generator.sorts;
        let (mut values, mut sort) = (self.costed(|run, _| run.program())?, sorts.root);
        for _ in 0..MOVES {
            let mut parts = self.compare(sorts, values, sort)?;
            if parts.open.is_empty() || self.is_spent() {
                break;
            }
            let chosen = self.choose(generator, parts.open.len());
            (values, sort) = parts.enter(chosen, &mut self.route);
            let (parameter, result) = match sorts.get(sort) {
                Sort::Function(from, to) => (Some(from), to),
                Sort::Forall { instance, .. } => (None, instance),
                // A function and a delay are alike only if both fail, whichever is done to them.
                _ => match values.map(|value| matches!(value.shape(), Shape::Function)) {
                    [a, b] if a != b => ((self.choose(generator, 2) == 0).then_some(sort), sort),
                    [is_function, _] => (is_function.then_some(sort), sort),
                },
            };
            values = if let Some(parameter) = parameter {
                let Some(argument) = self.argument(generator, parameter) else { break };
                self.route.push(Turn::Apply(argument));
                self.costed(|run, side| {
                    let argument = match argument[side].node() {
                        uplc::Node::Constant(constant) => run.constant(constant),
                        _ => run.term(argument[side].into())?,
                    };
                    run.apply(values[side], argument)
                })?
            } else {
                self.route.push(Turn::Force);
                self.costed(|run, side| run.force(values[side]))?
            };
            sort = result;
        }
        Ok(())
    }

    fn steps(&self) -> u64 {
        self.runs[0].steps().max(self.runs[1].steps())
    }

    fn is_spent(&self) -> bool {
        self.steps() / ALLOWANCES > self.limits.steps
    }

    fn choose(&mut self, generator: &mut Generator<'_, '_>, options: usize) -> usize {
        if options == 1 {
            return 0;
        }
        let choice = match self.script.nodes.get(self.next) {
            Some(&Node { form: Form::Choice(choice), .. }) => {
                self.next += 1;
                choice % options
            }
            _ if generator.simplest => 0,
            _ => generator.rng.below(options),
        };
        self.made.nodes.push(Form::Choice(choice).at(SortId::OPAQUE, 0));
        choice
    }

    /// The script's next argument if it has the sort, or else a new one.
    fn argument(
        &mut self,
        generator: &mut Generator<'_, '_>,
        sort: SortId,
    ) -> Option<Argument<'r>> {
        let unused = &self.script.nodes[self.next..];
        self.next += unused.iter().take_while(|node| matches!(node.form, Form::Choice(_))).count();
        let scripted =
            (self.next < self.script.nodes.len()).then(|| self.script.subtree(self.next));
        self.next += scripted.map_or(0, <[Node]>::len);
        let takes_data = sort == SortId::ANY || sort == SortId::DATA;
        let start = self.made.nodes.len();
        match scripted.filter(|tree| tree[0].slot == sort || (takes_data && tree[0].form.is_data()))
        {
            Some(tree) => self.made.nodes.extend_from_slice(tree),
            None => self.made.nodes.extend(generator.fresh(sort)?),
        }
        self.made.nodes[start].slot = sort;
        Some(build(self.arena, generator.sorts, &self.made.nodes[start..], start, &mut self.data))
    }

    /// A move whose cost belongs to the programs.
    fn costed(
        &mut self,
        action: impl FnMut(&mut Run<'r, Monitor<'r>>, usize) -> Step<'r>,
    ) -> Result<Values<'r>, Ending> {
        let earlier = self.runs.each_ref().map(Run::cost);
        let values = self.both(action)?;
        for ((total, run), earlier) in self.cost.iter_mut().zip(&self.runs).zip(earlier) {
            total.cpu = total.cpu.saturating_add_signed(run.cost().cpu - earlier.cpu);
            total.mem = total.mem.saturating_add_signed(run.cost().mem - earlier.mem);
        }
        Ok(values)
    }

    /// Makes a move on each side. The allowance is new each time, or an endless result would
    /// exhaust the dearer side first.
    fn both(
        &mut self,
        mut action: impl FnMut(&mut Run<'r, Monitor<'r>>, usize) -> Step<'r>,
    ) -> Result<Values<'r>, Ending> {
        let results = [0, 1].map(|side| {
            self.runs[side].renew(self.limits);
            action(&mut self.runs[side], side)
        });
        self.faults = results.map(|result| match result {
            Err(Stop::Failed(fault)) => Some(fault),
            _ => None,
        });
        let unfinished = results.map(|result| matches!(result, Err(Stop::Exhausted(_))));
        let logs_differ = self.exact && self.logs_conflict(unfinished);
        Err(match results {
            [Ok(_), Err(Stop::Failed(_))] | [Err(Stop::Failed(_)), Ok(_)] => {
                Ending::Differs(Difference::Failure)
            }
            _ if logs_differ => Ending::Differs(Difference::Logs),
            [Ok(first), Ok(second)] => return Ok([first, second]),
            _ if unfinished == [false; 2] => Ending::Failed,
            _ if unfinished == [true; 2] || self.end_alike => Ending::Exhausted,
            [Err(_), Err(_)] if !self.exact => Ending::Exhausted,
            _ => Ending::Differs(Difference::SuspectedNonTermination),
        })
    }

    /// Whether the new messages differ, whatever an unfinished side may go on to trace.
    fn logs_conflict(&mut self, unfinished: [bool; 2]) -> bool {
        let [first, second] = self.runs.each_ref().map(|run| &run.logs()[self.logs_checked..]);
        self.logs_checked += first.len().min(second.len());
        let may_continue =
            |short: &[&str], unfinished, long: &[&str]| unfinished && long.starts_with(short);
        first != second
            && !may_continue(first, unfinished[0], second)
            && !may_continue(second, unfinished[1], first)
    }

    fn finish(mut self, ending: Ending) -> Trial<'r> {
        let feature =
            u32::from(ending == Ending::Returned) + 2 * u32::from(ending == Ending::Failed);
        let [first, second] = self.runs.each_mut().map(|run| run.observer().finish(feature));
        let effort = |run: &Run<'r, _>| run.steps().max(run.cost().cpu as u64 / UNITS_PER_STEP);
        let handling = self.compared + 8 * self.made.nodes.len() as u64;
        let record = Record {
            ending,
            novelty: first.0.max(second.0),
            steps: self.steps(),
            work: self.runs.iter().map(effort).sum::<u64>().min(u64::from(u32::MAX)) + handling,
            cost: self.cost,
            input: self.made,
        };
        let events = [first.1, second.1];
        Trial { record, route: self.route, faults: self.faults, events, data: self.data }
    }
}

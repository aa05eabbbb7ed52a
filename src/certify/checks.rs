//! Runs the three checks on one step, and weighs them.

use super::{
    Assumption, Domain, Options, Relation, Remedy, Step, Types, Verdict, explaining, proving,
};
use crate::ast::{Arena, DatatypeStyle, Pass, Program};
use crate::eval::Observe;
use crate::kernel::{Claim, Inputs, Subject};
use crate::{ambiguity, search, testing, types};

/// A remedy takes several more searches, so none is sought for a step with more nodes than this.
const LARGEST_FOR_REMEDY: usize = 100_000;

/// What the other steps of a trace mean for this one.
#[derive(Clone, Copy)]
pub(super) struct Context<'c> {
    /// What earlier steps leave known.
    pub inputs: Inputs,
    /// The style of datatype, if the trace has to settle on one.
    pub style: Option<DatatypeStyle>,
    /// Whether that is so even of a step that a well-typed program would take in either.
    pub is_style_strict: bool,
    /// The ledger's calls, with the schemas of any blueprint.
    pub domain: &'c (dyn Fn() -> Option<Domain> + Sync),
}

impl<'c> Context<'c> {
    /// That of a step with none before it.
    pub fn first(domain: &'c (dyn Fn() -> Option<Domain> + Sync)) -> Self {
        Context { inputs: Inputs::Typed, style: None, is_style_strict: false, domain }
    }
}

/// A step whose types and relation are checked. A trace may do that more than once, until its steps
/// fit together, and so leaves evaluation to [`Related::finish`].
pub(super) struct Related<'c> {
    pub step: Step,
    context: Context<'c>,
    /// The styles that search tried, if the types let it start.
    styles: Option<Vec<DatatypeStyle>>,
}

/// Fails only if `before` is not well formed.
pub(super) fn relate<'c>(
    programs: [&Program<'_>; 2],
    passes: &[Pass],
    context: Context<'c>,
    options: &Options,
) -> Result<Related<'c>, types::Error> {
    let passes = if passes.is_empty() { &[Pass::Auto] } else { passes };
    let (mut step, mut styles) = (Step::unchecked(passes), None);
    let arena = Arena::new();
    let (types, subjects) = check_types(&arena, programs, context.inputs)?;
    step.types = types;
    if let Some([first, second]) = &subjects {
        step.inputs = [first.inputs(), second.inputs()];
        if let Types::Kept { .. } | Types::Untyped = step.types {
            let (relation, tried) =
                derive(&step, &claim([first, second], options), context, options);
            (step.relation, styles) = (relation, Some(tried));
        }
    }
    step.verdict = if step.proof().is_some() { Verdict::Certified } else { Verdict::Unproven };
    Ok(Related { step, context, styles })
}

/// There are subjects if `after` is well formed too.
pub(super) fn check_types<'a>(
    arena: &'a Arena,
    [before, after]: [&Program<'a>; 2],
    inputs: Inputs,
) -> Result<(Types, Option<[Subject<'a>; 2]>), types::Error> {
    let mut first = Subject::new(arena, before)?;
    first.inherit(inputs);
    let mut second = match Subject::new(arena, after) {
        Ok(second) => second,
        Err(error) => return Ok((rejected(&error), None)),
    };
    let types = match second.follow(arena, &first, None) {
        Ok(Some(found)) => {
            Types::Kept { encoding: found.encoding, replaces_datatype: found.replaces }
        }
        Ok(None) => Types::Untyped,
        Err(error) => rejected(&error),
    };
    Ok((types, Some([first, second])))
}

impl Related<'_> {
    /// The same step, in this style and no other.
    pub fn in_style(
        &self,
        programs: [&Program<'_>; 2],
        style: DatatypeStyle,
        options: &Options,
    ) -> Option<Self> {
        let context = Context { style: Some(style), is_style_strict: true, ..self.context };
        relate(programs, &self.step.passes, context, options).ok()
    }

    /// Evaluates the programs that were related, and weighs the three checks.
    pub fn finish(self, programs: [&Program<'_>; 2], options: &Options) -> Step {
        let Related { mut step, context, styles } = self;
        if let Some(styles) = styles {
            evaluate(&mut step, programs, &styles, options);
            seek_remedy(&mut step, programs, &styles, context, options);
            explaining::annotate(&mut step, programs, &styles, context, options);
        }
        weigh(step, programs, options)
    }
}

fn weigh(mut step: Step, [before, after]: [&Program<'_>; 2], options: &Options) -> Step {
    if let Types::Broken { message } = &step.types {
        step.ambiguity = testing::excuse([before, after], None, &sampling(options));
        match step.ambiguity {
            Some(_) => {
                let message = format!("as the files were read, {message}");
                step.types = Types::Unchecked { message };
            }
            None => step.verdict = Verdict::Refuted,
        }
    }
    if step.verdict != Verdict::Refuted && step.ambiguity.is_none() {
        step.ambiguity = ambiguity::first(before).or_else(|| ambiguity::first(after));
    }
    step.check_rules([before, after], &options.sampling);
    if step.verdict != Verdict::Certified {
        step.shadowed = [before, after]
            .iter()
            .filter_map(|program| program.place(program.source?.shadowed?))
            .collect();
    }
    step
}

/// Schemas may also be assumed through the options of sampling.
pub(super) fn assumptions(options: &Options) -> Vec<Assumption> {
    let schemas = options.sampling.calls.assume_schemas.then_some(Assumption::Schemas);
    options.assumptions.iter().copied().chain(schemas).collect()
}

fn sampling(options: &Options) -> testing::Sampling {
    let assume_well_typed = options.assumptions.contains(&Assumption::WellTyped);
    let mut sampling = testing::Sampling {
        observe: options.observe,
        assume_well_typed,
        runs_anyway: true,
        ..options.sampling.clone()
    };
    sampling.calls.assume_schemas |= options.assumptions.contains(&Assumption::Schemas);
    sampling
}

fn rejected(error: &types::Error) -> Types {
    let message = error.to_string();
    if error.is_limit() { Types::Unchecked { message } } else { Types::Broken { message } }
}

pub(super) fn claim<'s, 'a>(subjects: [&'s Subject<'a>; 2], options: &Options) -> Claim<'s, 'a> {
    let assume_well_typed = options.assumptions.contains(&Assumption::WellTyped);
    Claim {
        subjects,
        observe: options.observe,
        assume_well_typed,
        only_proved: options.require_theorem,
    }
}

/// The search for a derivation, and the styles that it tried.
fn derive(
    step: &Step,
    claim: &Claim<'_, '_>,
    context: Context<'_>,
    options: &Options,
) -> (Relation, Vec<DatatypeStyle>) {
    let [before, after] = claim.subjects;
    let settled =
        context.style.filter(|_| context.is_style_strict || after.depends_on_style(before));
    let mut styles = match (&step.types, settled) {
        (&Types::Kept { encoding: Some(style), .. }, _) | (_, Some(style)) => vec![style],
        _ => search::styles(claim, &step.passes),
    };
    styles.retain(|&style| settled.is_none_or(|settled| style == settled));
    let proved =
        proving::prove(claim, (&step.passes, &styles), &assumptions(options), context.domain);
    let relation = match (proved, settled) {
        (Ok(proof), _) => Relation::Proved(proof),
        (Err(mismatch), None) => Relation::Unproven(mismatch),
        (Err(mut mismatch), Some(style)) => {
            let style = if style == DatatypeStyle::Scott { "Scott" } else { "sums-of-products" };
            if styles.is_empty() {
                mismatch.reason = "it encodes a datatype in the other style".into();
            }
            mismatch.reason += &format!(" (another step needs datatypes in the {style} style)");
            Relation::Unproven(mismatch)
        }
    };
    (relation, styles)
}

/// The evaluation check, for programs whose types allow it.
fn evaluate(
    step: &mut Step,
    [before, after]: [&Program<'_>; 2],
    styles: &[DatatypeStyle],
    options: &Options,
) {
    if options.sampling.samples > 0 {
        let mut sampling = sampling(options);
        // Against UPLC, only a derivation tells how a typed side's datatypes are represented.
        if let (Types::Untyped, Some(proof), [_, _]) = (&step.types, step.proof(), styles) {
            sampling.datatypes = Some(proof.datatypes());
        }
        sampling.end_alike = step.proof().is_some_and(|proof| proof.assumptions().is_empty());
        let comparison = testing::compare_with_appeal(before, after, &[], &sampling)
            .unwrap_or_else(|_| testing::compare(before, after, &sampling));
        if comparison.verdict == testing::Verdict::Refuted {
            step.verdict = Verdict::Refuted;
        }
        if let Some(ambiguity) = &comparison.ambiguity {
            (step.verdict, step.ambiguity) = (Verdict::Unproven, Some(ambiguity.clone()));
        }
        step.evaluation = Some(comparison);
    }
}

fn seek_remedy(
    step: &mut Step,
    programs: [&Program<'_>; 2],
    styles: &[DatatypeStyle],
    context: Context<'_>,
    options: &Options,
) {
    let (arena, nodes) = (Arena::new(), || programs.iter().map(|it| it.term.size()).sum::<usize>());
    if step.verdict == Verdict::Unproven
        && step.ambiguity.is_none()
        && nodes() <= LARGEST_FOR_REMEDY
        && let Ok((_, Some([first, second]))) = check_types(&arena, programs, context.inputs)
    {
        let claim = &claim([&first, &second], options);
        step.remedy = remedy(claim, &step.passes, styles)
            .or_else(|| missing_assumption(claim, (&step.passes, styles), context, options));
    }
}

/// One more assumption that gives a simulation.
fn missing_assumption(
    claim: &Claim<'_, '_>,
    (passes, styles): (&[Pass], &[DatatypeStyle]),
    context: Context<'_>,
    options: &Options,
) -> Option<Remedy> {
    if claim.observe == Observe::Exact || !search::may_simulate(passes) {
        return None;
    }
    let (made, domain) =
        (assumptions(options), (claim.observe == Observe::Chain).then(context.domain).flatten());
    let has_schemas = domain.as_ref().is_some_and(Domain::assumes_schemas);
    let helps = |more: &Assumption| {
        let all = [&made[..], &[*more]].concat();
        !made.contains(more)
            && proving::simulate_assuming(claim, styles, &all, domain.as_ref()).is_ok()
    };
    let mut all =
        has_schemas.then_some(Assumption::Schemas).into_iter().chain([Assumption::SmallValues]);
    all.find(helps).map(|it| Remedy { auto: false, outcome: false, assume: Some(it) })
}

/// The fewest changes of setting that give a derivation.
fn remedy(claim: &Claim<'_, '_>, passes: &[Pass], styles: &[DatatypeStyle]) -> Option<Remedy> {
    let proves = |remedy: Remedy| {
        let observe = if remedy.outcome { Observe::Outcome } else { claim.observe };
        let claim = Claim {
            observe,
            assume_well_typed: claim.assume_well_typed || remedy.assume.is_some(),
            ..*claim
        };
        if remedy.auto {
            search::prove(&claim, &[Pass::Auto], &search::styles(&claim, &[Pass::Auto])).is_ok()
        } else {
            search::prove(&claim, passes, styles).is_ok()
        }
    };
    let untyped = claim.subjects[0].typing().is_none();
    let none = Remedy { auto: false, outcome: false, assume: None };
    let all = Remedy {
        auto: !passes.contains(&Pass::Auto),
        outcome: claim.observe == Observe::Exact,
        assume: (untyped && !claim.assume_well_typed && !claim.only_proved)
            .then_some(Assumption::WellTyped),
    };
    let without: [fn(Remedy) -> Remedy; 3] = [
        |r| Remedy { assume: None, ..r },
        |r| Remedy { outcome: false, ..r },
        |r| Remedy { auto: false, ..r },
    ];
    (all != none && proves(all)).then(|| {
        without.iter().fold(all, |needed, without| {
            Some(without(needed))
                .filter(|&fewer| fewer != needed && fewer != none && proves(fewer))
                .unwrap_or(needed)
        })
    })
}

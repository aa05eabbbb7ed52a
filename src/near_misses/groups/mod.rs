//! The evaluator, the reference passes and the kernel, against the Plutus compiler's lowerings of
//! recursive groups. `ASSAY_GROUPS` sets the number of groups, and `ASSAY_SEED` the first seed.

mod model;

use super::Dice;
use crate::ast::groups::{Lowering, Survey};
use crate::ast::{Arena, Language, Pass, Program};
use crate::certify::{self, Options, Verdict};
use crate::coq::agreement::{Question, ask};
use crate::eval::{self, Limits, Observe, Outcome};
use crate::kernel::{Claim, Subject};
use crate::{compile, format, search};
use model::Group;

fn groups(count: u64) -> impl Iterator<Item = (Group, Dice)> {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let seeds = (setting("ASSAY_SEED", 0)..).take(setting("ASSAY_GROUPS", count) as usize);
    seeds.map(Dice).map(|mut dice| (Group::random(&mut dice), dice))
}

fn parse<'a>(arena: &'a Arena, language: Language, text: &str) -> Program<'a> {
    format::parse_as(arena, text, language).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// The result or failure, and the logs; `None` for a run that does not end.
fn behaviour(program: &Program<'_>) -> Option<(Option<String>, Vec<String>)> {
    let arena = Arena::new();
    let options = eval::Options { limits: Limits::steps(50_000), ..eval::Options::default() };
    let evaluation = eval::evaluate(&arena, program, &[], &options);
    let result = match evaluation.outcome {
        Outcome::Value(value) => Some(format::readable(value)),
        Outcome::Failed(_) => None,
        _ => return None,
    };
    Some((result, evaluation.logs.iter().map(|log| log.to_string()).collect()))
}

fn lowered<'a>(arena: &'a Arena, group: &Group) -> [Program<'a>; 2] {
    Lowering::OF_PLUTUS.map(|lowering| parse(arena, Language::Uplc, &group.uplc(lowering)))
}

fn verdict(before: &Program<'_>, after: &Program<'_>, samples: usize) -> Verdict {
    let mut options = Options::default();
    options.sampling.samples = samples;
    certify::step(before, after, &[Pass::Auto], &options).unwrap().verdict
}

#[test]
fn the_evaluator_and_the_reference_passes_behave_as_the_lowerings_do() {
    let (mut returned, mut disagreed) = (0, 0);
    for (group, _) in groups(600) {
        let (arena, text) = (Arena::new(), group.pir());
        let source = parse(&arena, Language::Pir, &text);
        let [split, whole] = lowered(&arena, &group).each_ref().map(behaviour);
        let in_order = behaviour(&parse(&arena, Language::Uplc, &group.uplc(Lowering::InOrder)));
        assert_eq!(behaviour(&source), in_order, "{text}");
        let settled = Lowering::OF_PLUTUS.map(|it| compile::as_lowered(&arena, &source, it));
        let settled = settled.map(|it| behaviour(&it.unwrap_or(source)));
        assert_eq!(settled.each_ref(), [&split, &whole], "{text}");

        let options = compile::Options::default();
        let alone = compile::passes(Language::Pir).into_iter();
        let alone =
            alone.map(|pass| (pass, compile::run(&arena, pass, &source, &options).unwrap()));
        for (pass, program) in alone.chain(compile::pipeline(&arena, &source, &options).unwrap()) {
            assert_eq!(behaviour(&program), in_order, "after {pass}: {text}");
        }
        returned += usize::from(matches!(split, Some((Some(_), _))));
        disagreed += usize::from(split != whole);
    }
    println!("{returned} returned; the lowerings of {disagreed} differ");
    assert!(returned > 300 && disagreed > 30, "{returned} returned, {disagreed} differ");
}

#[test]
fn a_lowering_is_never_refuted_and_is_certified_only_if_the_other_agrees() {
    let (mut undisputed, mut unproven) = (0, Vec::new());
    for (group, _) in groups(150) {
        let (arena, text) = (Arena::new(), group.pir());
        let (source, lowered) = (parse(&arena, Language::Pir, &text), lowered(&arena, &group));
        let [split, whole] = lowered.each_ref().map(behaviour);
        // Both lowerings of a loop take the search to its bound, which is slow and shows nothing.
        if split.is_none() && whole.is_none() {
            continue;
        }
        let verdicts = lowered.each_ref().map(|after| verdict(&source, after, 1));
        assert!(!verdicts.contains(&Verdict::Refuted), "{verdicts:?}: {text}");
        assert!(split == whole || !verdicts.contains(&Verdict::Certified), "{verdicts:?}: {text}");
        if !Survey::of(source.term).is_disputed {
            undisputed += 1;
            unproven.extend((verdicts[0] != Verdict::Certified).then_some(text));
        }
    }
    println!("{} of {undisputed} undisputed groups are unproven", unproven.len());
    assert!(undisputed > 40 && unproven.is_empty(), "{}", unproven.join("\n\n"));
}

#[test]
fn a_changed_group_is_certified_only_if_each_lowering_behaves_as_before() {
    let (mut certified, mut different) = (0, 0);
    for (group, mut dice) in groups(200) {
        let arena = Arena::new();
        let pair = [group.mutant(&mut dice), group];
        let [before, after] = pair.each_ref().map(|it| parse(&arena, Language::Pir, &it.pir()));
        let [was, is] = pair.each_ref().map(|it| lowered(&arena, it).each_ref().map(behaviour));
        if verdict(&before, &after, 0) == Verdict::Certified {
            assert_eq!(was, is, "{}\n{}", pair[0].pir(), pair[1].pir());
            certified += usize::from(!before.term.alpha_eq(after.term));
        }
        different += usize::from(was != is);
    }
    println!("{certified} certified, {different} different");
    assert!(certified > 10 && different > 30, "{certified} certified, {different} different");
}

#[test]
#[ignore = "needs Coq"]
fn coq_agrees_on_recursive_groups() {
    let (mut questions, mut lowerings) = (Vec::new(), Vec::new());
    for (group, mut dice) in groups(120) {
        let arena = Arena::new();
        let subject =
            |language, text: String| Subject::new(&arena, &parse(&arena, language, &text));
        let after = subject(Language::Uplc, group.uplc(Lowering::Split)).unwrap();
        let sources = [group.pir(), group.mutant(&mut dice).pir()];
        let sources = sources.map(|text| subject(Language::Pir, text).unwrap());
        lowerings.push(Question::of_lowering(&sources[0]));
        let claims = sources.each_ref().map(|before| Claim {
            subjects: [before, &after],
            observe: Observe::Exact,
            assume_well_typed: false,
            only_proved: false,
        });
        if let Ok(derivation) = search::find(&claims[0], &[Pass::Auto], &[Default::default()]) {
            questions.extend(claims.iter().filter_map(|claim| Question::of(claim, &derivation)));
        }
    }
    let refused = questions.iter().filter(|question| !question.expected).count();
    println!("{} derivations, {refused} refused", questions.len());
    assert!(refused.min(questions.len() - refused) > 20);
    questions.extend(lowerings);
    ask(&questions);
}

#[test]
fn a_group_that_would_take_quadratic_code_meets_a_limit() {
    let member = |i| format!("!f{i} : integer -> integer = f{}\n", (i + 1) % 1001);
    let text = format!("letrec {} in ()", (0..1001).map(member).collect::<String>());
    let arena = Arena::new();
    let program = parse(&arena, Language::Pir, &text);
    let error = certify::step(&program, &program, &[], &Options::default()).unwrap_err();
    assert!(error.0.is_limit() && error.to_string().contains("too wide"), "{error}");
    assert!(compile::pipeline(&arena, &program, &compile::Options::default()).is_err());
    assert_eq!(behaviour(&program), None);
}

/// The source returns only if its inner group is not split.
#[test]
fn an_unsettled_program_is_neither_certified_nor_refuted() {
    let arena = Arena::new();
    let [source, split] = ["letrec", "let"].map(|keyword| {
        let text = format!(
            r"letrec !f : integer -> integer = {keyword} !a : integer = 1 in g
                     !g : (\a -> a) (integer -> integer) = \(x : integer) -> f x in 42"
        );
        parse(&arena, Language::Pir, &text)
    });
    for after in [split, parse(&arena, Language::Pir, "42")] {
        assert_eq!(verdict(&source, &after, 1), Verdict::Unproven);
    }
}

use super::{Setting, explain, first_parting};
use crate::ast::{Arena, DatatypeStyle, Language, Pass};
use crate::certify::{self, Mismatch, Options, Relation};
use crate::display::Vocabulary;
use crate::eval::Observe;
use crate::format;
use crate::kernel::{Claim, Subject};
use crate::programs::{Generator, mutate};
use crate::search::Lack;

fn mismatch(texts: [&str; 2], pass: Pass, observe: Observe) -> (Mismatch, String) {
    let arena = Arena::new();
    let [before, after] = texts.map(|text| format::parse(&arena, text).unwrap());
    let mut options = Options::default();
    (options.observe, options.sampling.samples) = (observe, 0);
    let step = certify::step(&before, &after, &[pass], &options).unwrap();
    let Relation::Unproven(found) = &step.relation else { panic!("{step}") };
    ((**found).clone(), step.to_string())
}

fn claim<'s, 'a>(subjects: [&'s Subject<'a>; 2]) -> Claim<'s, 'a> {
    Claim { subjects, observe: Observe::Outcome, assume_well_typed: false, only_proved: false }
}

fn parting_within(texts: [&str; 2], work: usize) -> Option<Mismatch> {
    let (arena, vocabulary) = (Arena::new(), &Vocabulary::default());
    let subjects =
        texts.map(|it| Subject::new(&arena, &format::parse(&arena, it).unwrap()).unwrap());
    let claim = claim(subjects.each_ref());
    let setting = Setting { vocabulary, trusts_schemas: false, compares_trees: None };
    first_parting(&claim, DatatypeStyle::default(), setting, work)
}

fn parting(texts: [&str; 2]) -> Option<Mismatch> {
    parting_within(texts, 100_000)
}

fn texts(found: &Mismatch) -> [&str; 2] {
    [&found.before.text, &found.after.text]
}

fn choice(test: &str, yes: &str, no: &str) -> String {
    format!("force (force ifThenElse ({test}) (delay ({yes})) (delay ({no})))")
}

/// Whether any item passes a test of `x`.
fn any(list: &str, test: &str) -> String {
    let next = choice(test, "True", "go go (force tailList rest)");
    let body = format!(
        r"force (force (force chooseList) rest (delay False) (delay ((\x -> {next}) (force headList rest))))"
    );
    format!(r"(\go -> go go {list}) (\go rest -> {body})")
}

#[test]
fn a_changed_test_is_shown_with_its_variables_and_the_tests_before_it() {
    let program = |builtin| {
        let inner = choice(&format!("{builtin} fee limit"), "()", "error");
        let outer = choice("equalsInteger price 0", "()", &inner);
        format!(r"\price limit -> (\fee -> {outer}) (divideInteger price 100)")
    };
    let pair = [program("lessThanInteger"), program("lessThanEqualsInteger")];
    let (_, text) = mismatch([&pair[0], &pair[1]], Pass::Auto, Observe::Outcome);
    let expected = [
        "no derivation: the two sides make different tests",
        "fee < limit",
        "fee <= limit",
        "on the way:",
        "price != 0",
        "where:",
        "fee = price / 100",
        "missing: that `fee < limit` and `fee <= limit` always agree",
    ];
    let lines = text.lines().skip(1).map(str::trim);
    let lines: Vec<_> =
        lines.filter(|it| !it.starts_with("before") && !it.starts_with("after")).collect();
    assert_eq!(lines, expected);
}

#[test]
fn a_dropped_check_is_the_missing_fact_on_either_side() {
    let last = choice("lessThanInteger 0 b", "()", "error");
    let both = choice("lessThanInteger 0 a", &last, "error");
    let [both, last] = [both, last].map(|it| format!(r"\a b -> {it}"));
    for (pair, side) in [([&*both, &*last], "`before`"), ([&*last, &*both], "`after`")] {
        let found = parting(pair).unwrap();
        assert!(
            found.reason.starts_with(&format!("only {side} makes this test, and fails")),
            "{found:?}"
        );
        assert_eq!(found.missing.unwrap(), "`0 < a` always holds here");
    }
}

#[test]
fn a_difference_inside_a_loop_is_found_there() {
    let pair = ["owner", "other"].map(|key| {
        format!(r"\keys owner other -> {}", any("keys", &format!("equalsData x {key}")))
    });
    let found = parting([&pair[0], &pair[1]]).unwrap();
    assert_eq!(texts(&found), ["rest[0] == owner", "rest[0] == other"]);
    assert_eq!(found.tests, ["in a loop that starts with rest = keys", "rest != []"]);
    assert_eq!(found.missing.unwrap(), "`owner` equals `other`");
}

#[test]
fn a_check_counts_though_its_result_is_not_used() {
    let check = |builtin| choice(&format!("{builtin} x 0"), "()", "error");
    let in_branches = |builtin| choice("c", &check("equalsInteger"), &check(builtin));
    let in_loop = |builtin| any("c", &choice(&format!("{builtin} x 0"), "False", "error"));
    for (checks, x) in [(&in_branches as &dyn Fn(_) -> _, "x"), (&in_loop, "rest[0]")] {
        let pair = ["lessThanInteger", "lessThanEqualsInteger"]
            .map(|it| format!(r"\c x -> (\unused -> 1) ({})", checks(it)));
        assert_eq!(
            texts(&parting([&pair[0], &pair[1]]).unwrap()),
            [format!("{x} < 0"), format!("{x} <= 0")]
        );
    }
}

#[test]
fn what_an_optimiser_may_do_is_no_parting() {
    let (a, b) = ("lessThanInteger x 0", "equalsInteger y 1");
    for (before, after) in [
        (
            choice(a, &choice(b, "x", "error"), "error"),
            choice(b, &choice(a, "x", "error"), "error"),
        ),
        (choice(&choice(a, b, "False"), "x", "y"), choice(a, &choice(b, "x", "y"), "y")),
        (choice(a, "x", "y"), choice("lessThanEqualsInteger 0 x", "y", "x")),
        (choice(b, "x", "y"), "case (equalsInteger 1 y) [y, x]".into()),
        ("subtractInteger x (addInteger 1 2)".into(), "addInteger -3 x".into()),
        ("equalsData (iData x) (iData (unIData y))".into(), "equalsInteger x (unIData y)".into()),
        (any("x", "equalsData x y"), any("x", "equalsData y x")),
        ("addInteger (multiplyInteger x 0) y".into(), "y".into()),
        // A loop on a constant is run.
        (
            format!(
                r"(\go -> go go 2 x) (\go n xs -> {})",
                choice(
                    "equalsInteger n 0",
                    "xs",
                    "go go (subtractInteger n 1) (force tailList xs)"
                )
            ),
            "force tailList (force tailList x)".into(),
        ),
    ] {
        let program = |body: &str, end| format!(r"\x y -> constr 0 [{body}, {end}]");
        assert!(parting([&program(&before, 1), &program(&after, 1)]).is_none(), "{before}");
        // Nor does it hide a later one.
        let found = parting([&program(&before, 1), &program(&after, 2)]).unwrap();
        assert_eq!(found.missing.unwrap(), "`1` equals `2`", "{before}");
    }
}

#[test]
fn a_program_that_never_ends_or_never_stops_growing_is_given_up() {
    let doubling =
        (0..60).fold("f x".to_owned(), |body, _| format!(r"(\f -> {body}) (\x -> f (f x))"));
    let doubling = format!(r"\f x -> {doubling}");
    assert!(parting([&doubling, r"\f x -> x"]).is_none());
    assert!(parting([r"(\x -> x x) (\x -> x x)", "1"]).is_some());
    assert!(parting_within([r"\x -> addInteger x 1", r"\x -> addInteger x 2"], 10).is_none());
}

#[test]
fn a_dropped_effect_is_shown_where_search_stopped() {
    let program =
        |body: &str| format!(r"\c d -> (\n -> {}) (addInteger d 1)", choice("c", body, "0"));
    let pair = [program(r"(\q -> n) (divideInteger 1 n)"), program("n")];
    let (found, _) = mismatch([&pair[0], &pair[1]], Pass::Inline, Observe::Exact);
    assert_eq!((&*found.before.text, &found.tests[..]), ("1 / n", &["c".to_owned()][..]));
    assert_eq!(found.missing.unwrap(), "`1 / n` in `before` cannot fail, log or loop");
    let [definition] = &found.definitions[..] else { panic!("{:?}", found.definitions) };
    assert_eq!((&*definition.name, &*definition.text, definition.side), ("n", "d + 1", None));
}

#[test]
fn the_missing_fact_is_about_what_went_came_or_moved() {
    let (division, sum) = ("divideInteger 1 n", "addInteger n 1");
    let after =
        |first: &str, second: &str| format!(r"\n -> (\a -> (\b -> 0) ({second})) ({first})");
    let (both, one) = (after(division, sum), after("0", sum));
    for (pair, fact) in [
        ([&*both, &*one], "`1 / n` in `before` cannot fail, log or loop"),
        ([&*one, &*both], "`1 / n` in `after` cannot fail, log or loop"),
        ([&*one, &after("error", sum)], "`error` in `after`, which fails, is never reached"),
    ] {
        assert_eq!(mismatch(pair, Pass::DeadCode, Observe::Exact).0.missing.unwrap(), fact);
    }
}

#[test]
fn a_case_on_a_list_or_on_what_a_loop_gives_is_a_test() {
    let by_case = |key| {
        let body =
            format!(r"case rest [\x more -> case (equalsData x {key}) [go go more, True], False]");
        format!(r"\d a b -> case ((\go -> go go (unListData d)) (\go rest -> {body})) [error, ()]")
    };
    let by_builtins = choice(&any("(unListData d)", "equalsData x a"), "()", "error");
    let by_builtins = format!(r"\d a b -> {by_builtins}");
    assert!(parting([&by_builtins, &by_case("a")]).is_none());
    assert_eq!(parting([&by_builtins, &by_case("b")]).unwrap().missing.unwrap(), "`a` equals `b`");
}

#[test]
fn any_mutant_is_explained_by_two_short_terms_that_differ() {
    let (vocabulary, mut parted) = (&Vocabulary::default(), 0);
    let compares_trees = Some(DatatypeStyle::default());
    for (language, seed) in [Language::Uplc, Language::Pir]
        .into_iter()
        .flat_map(|it| (0..150).map(move |seed| (it, seed)))
    {
        let arena = Arena::new();
        let program = Generator::new(language).from_seed(&arena, seed);
        let Some(mutant) = mutate(&arena, &program, seed) else { continue };
        let programs = [&program, &mutant.program];
        let subjects = programs.map(|it| Subject::new(&arena, it).unwrap());
        let claim = claim(subjects.each_ref());
        let mut found = Mismatch::new(programs, programs.map(|it| it.term), String::new());
        found.lack = Some(Lack::PurityOfOne);
        explain(&mut found, &claim, Setting { vocabulary, trusts_schemas: false, compares_trees });
        let [before, after] = texts(&found);
        let is_short = before.len().max(after.len()) < 3_000;
        assert!(
            before != after && is_short && found.missing.is_some(),
            "{language:?} {seed}: {found:#?}"
        );
        parted += usize::from(!found.reason.is_empty());
    }
    // The rest are shown at a site.
    assert!(parted > 30, "{parted}");
}

#[test]
fn a_limit_is_reported_as_one() {
    // The sides are further out of step than search lets them be.
    let program = |numbers: &mut dyn Iterator<Item = i32>| {
        let body = numbers
            .fold("0".to_owned(), |rest, it| format!(r"(\r{it} -> {rest}) (divideInteger {it} n)"));
        format!(r"\n -> {body}")
    };
    let pair = [program(&mut (1..300)), program(&mut (1..300).rev())];
    let (found, text) = mismatch([&pair[0], &pair[1]], Pass::Auto, Observe::Exact);
    assert!(found.at_bound && found.missing.is_none() && text.contains("\n    limit: "), "{text}");
}

#[test]
fn two_terms_never_look_the_same() {
    let typed = |value| {
        format!(r"\(a : integer) (b : integer) -> let !x : integer = {value} in divideInteger 1 x")
    };
    let long = |end| format!(r"\f -> f #{}{end}", "00".repeat(100));
    for (before, after, pass) in [
        (
            r"\a b -> (\x -> unIData x) a".into(),
            r"\a b -> (\x -> unIData x) b".into(),
            Pass::Inline,
        ),
        (r"\x y -> unIData x".into(), r"\y x -> unIData x".into(), Pass::Inline),
        (r"\x -> (\y -> y) x".into(), r"\x -> x".into(), Pass::Rename),
        (r"\f x -> case (constr 0 [x]) [f]".into(), r"\f x -> f x".into(), Pass::Rename),
        (
            r"\f -> f ([] :: (list data))".into(),
            r"\f -> f ([] :: (list integer))".into(),
            Pass::Inline,
        ),
        (typed("a"), typed("b"), Pass::Inline),
        (long("01"), long("02"), Pass::Inline),
    ] {
        for observe in [Observe::Exact, Observe::Outcome] {
            let (found, text) = mismatch([&before, &after], pass, observe);
            assert_ne!(found.before.text, found.after.text, "{text}");
        }
    }
}

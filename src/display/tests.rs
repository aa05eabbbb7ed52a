use super::{Composer, Glossary, Style, Vocabulary, listing, resugar};
use crate::ast::{AnyTerm, Arena, Language};
use crate::calls::Interface;
use crate::format::{self, PlutusVersion};
use crate::ledger::Purpose;
use bumpalo::Bump;

/// On one line.
fn shown_with(vocabulary: &Vocabulary, text: &str) -> String {
    let (arena, bump) = (Arena::new(), Bump::new());
    let program = format::parse_as(&arena, text, Language::Uplc).unwrap();
    let AnyTerm::Untyped(term) = program.term else { unreachable!() };
    let text = listing(resugar(&mut Composer::new(&bump, vocabulary), term)).text;
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn shown(text: &str) -> String {
    shown_with(&Vocabulary::default(), text)
}

fn context(language: PlutusVersion, purposes: &[Purpose]) -> Vocabulary {
    Interface::bare(language, 0, purposes).vocabulary()
}

#[test]
fn each_idiom_has_its_form() {
    for (written, expected) in [
        (r"\f x -> (\total -> f total total) (f x)", r"\f x -> let total = f x; f total total"),
        (r"\f -> (\a b -> f b a) (f 1) (f 2)", r"\f -> let a = f 1; let b = f 2; f b a"),
        (r"\f x -> (\x -> (\subject -> f subject) x) x", r"\f x -> f x"),
        (r"\f x -> case (constr 0 [x, 1]) [f]", r"\f x -> f x 1"),
        (r"\c -> force (force ifThenElse c (delay 1) (delay 2))", r"\c -> if c then 1 else 2"),
        (
            r"\c f -> force ifThenElse c (\v2 -> f 1) (\v2 -> f 2) ()",
            r"\c f -> if c then f 1 else f 2",
        ),
        (r"\a b -> force (force ifThenElse a (delay b) (delay False))", r"\a b -> a && b"),
        (r"\a b -> force (force ifThenElse a (delay True) (delay b))", r"\a b -> a || b"),
        (
            r"\n -> force (force ifThenElse (lessThanInteger n 0) (delay error) (delay n))",
            r"\n -> expect n >= 0; n",
        ),
        (
            r"(\v0 v1 -> \xs -> force (case (constr 0 [xs, delay 0, delay (v1 xs)]) [v0]))
               (force (force chooseList)) (force headList)",
            r"\xs -> if xs == [] then 0 else xs[0]",
        ),
        (r"(\v0 -> \n -> v0 n) (equalsInteger 1)", r"\n -> n == 1"),
        (r"(\v0 -> \xs -> v0 xs) (\v1 -> force headList (force tailList v1))", r"\xs -> xs[1]"),
        (
            r"\a b c -> multiplyInteger (subtractInteger a (subtractInteger b c)) 2",
            r"\a b c -> (a - (b - c)) * 2",
        ),
        (
            r"\d -> case (force (force fstPair) (unConstrData d)) [1, 2]",
            r"\d -> if d.tag == 0 then 1 else expect d.tag == 1; 2",
        ),
    ] {
        assert_eq!(shown(written), expected, "{written}");
    }
}

#[test]
fn what_only_resembles_an_idiom_keeps_its_meaning() {
    for (written, expected) in [
        // Both branches run.
        (r"\c f -> force ifThenElse c (f 1) error", r"\c f -> ifThenElse c (f 1) error"),
        (r"\xs -> headList xs", r"\xs -> unforced headList xs"),
        (r"\f x -> case (constr 1 [x]) [f]", r"\f x -> case (constr 1 [x]) [f]"),
        // A part that is taken and not used may still be missing.
        (r"\d -> (\v1 -> 0) (unConstrData d)", r"\d -> let _ = unConstrData d; 0"),
        // The second argument is outside the scope of the first.
        (r"\f x -> (\x y -> f x y) (f 1) (f x)", r"\f x -> let x'2 = f 1; let y = f x; f x'2 y"),
    ] {
        assert_eq!(shown(written), expected, "{written}");
    }
}

#[test]
fn the_fields_of_a_context_have_names() {
    let field = |position: usize, of: &str| {
        let fields = format!("force (force sndPair) (unConstrData ({of}))");
        let rest = (0..position).fold(fields, |list, _| format!("force tailList ({list})"));
        format!("force headList ({rest})")
    };
    let (v2, v3) = (PlutusVersion::V2, PlutusVersion::V3);
    let inputs = format!("unListData ({})", field(0, "v9"));
    let script = format!(r"\v2 -> (\v9 -> {inputs}) ({})", field(0, "v2"));
    assert_eq!(
        shown_with(&context(v3, &[Purpose::Mint]), &script),
        r"\context -> context.transaction.inputs"
    );
    assert_eq!(
        shown_with(&context(v2, &[Purpose::Spend]), &format!(r"\v0 mine -> {}", &script)),
        r"\datum mine context -> context.transaction.inputs"
    );
    // Which argument is the context depends on the purpose.
    assert!(
        !shown_with(&context(v2, &[Purpose::Spend, Purpose::Mint]), &script).contains("context")
    );

    let purpose = field(2, "v0");
    let tag = format!("force (force fstPair) (unConstrData ({purpose}))");
    let first = field(0, &purpose);
    let script = format!(
        r"\v0 -> force (force ifThenElse (equalsInteger 0 ({tag})) (delay ({first})) (delay ({first})))"
    );
    assert_eq!(
        shown_with(&context(v3, &[Purpose::Mint]), &script),
        r"\context -> if context.purpose is Mint then context.purpose.policy else context.purpose.fields[0]"
    );
}

#[test]
fn a_deep_program_is_shown_whole_or_cut_short() {
    let (arena, bump, vocabulary) = (Arena::new(), Bump::new(), Vocabulary::default());
    let text = format!("(lam f {}f{})", "[(lam x ".repeat(20_000), ") [f f]]".repeat(20_000));
    let AnyTerm::Untyped(term) = format::parse(&arena, &text).unwrap().term else { unreachable!() };
    let phrase = resugar(&mut Composer::new(&bump, &vocabulary), term);
    assert_eq!(listing(phrase).text.matches("let ").count(), 20_000);
    let line = Glossary::default().line(phrase, Style { nodes: 8, is_explicit: false });
    assert!(
        line.starts_with(r"\f -> let x = f f;") && line.ends_with('…') && line.len() < 100,
        "{line}"
    );
}

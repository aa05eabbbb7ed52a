//! A file that has lost a unique, or the type of a `[]`, is not blamed on its compiler.

use super::{Output, Sandbox};

/// What `certify` and `diff` make of a pair. `extensions` are those of its files.
fn both(extensions: [&str; 2], before: &str, after: &str) -> [Output; 2] {
    let [a, b] = [format!("a.{}", extensions[0]), format!("b.{}", extensions[1])];
    let sandbox = Sandbox::with(&[(&a, before), (&b, after)]);
    ["certify", "diff"].map(|command| sandbox.assay(&[command, &a, &b, "--samples=200"]))
}

#[track_caller]
fn says(output: &Output, code: i32, phrases: &[&str]) {
    let text = format!("{}{}", output.stdout, output.stderr);
    let has_all = phrases.iter().all(|phrase| text.contains(phrase));
    assert!(output.code == code && has_all, "exit {}: {text}", output.code);
}

#[track_caller]
fn both_say(extensions: [&str; 2], before: &str, after: &str, code: i32, phrases: &[&str]) {
    both(extensions, before, after).iter().for_each(|output| says(output, code, phrases));
}

fn typecheck(text: &str) -> Output {
    Sandbox::with(&[("a.pir", text)]).assay(&["typecheck", "a.pir"])
}

const UPLC: [&str; 2] = ["uplc"; 2];
const PIR: [&str; 2] = ["pir"; 2];
const LOST_X: &[&str] = &["`x` is ambiguous", "printed without uniques", "`dump-pir`"];

/// A function of `x` with more readings than are tried, none of which a run looks at.
fn crowded(body: &str) -> String {
    format!(r"\x -> (\dead -> {body}) (\y y -> constr 0 [{}])", ["y"; 12].join(", "))
}

#[test]
fn a_difference_that_another_reading_lacks_is_no_refutation() {
    both_say(UPLC, r"\x y -> x", r"\x x -> x", 3, LOST_X);
    both_say(UPLC, r"\x x -> x", r"\x y -> x", 3, &["a.uplc:1:9", "the results differ"]);
    both_say(UPLC, &crowded("x"), &crowded(r"(\x -> x) 1"), 3, LOST_X);
    let hides_builtin = r"\n -> (\iData -> iData n) bData";
    both_say(UPLC, r"\n -> iData n", hides_builtin, 3, &["`iData` is ambiguous"]);
}

#[test]
fn a_difference_in_every_reading_is_one() {
    let plus = |n| format!(r"\x -> (\x -> addInteger x {n}) (multiplyInteger x x)");
    both_say(UPLC, &plus(1), &plus(2), 1, &["the results differ"]);
    both_say(UPLC, &crowded("addInteger x 1"), &crowded("addInteger x 2"), 1, &["results differ"]);
    both_say(UPLC, &crowded("x"), &crowded("z"), 1, &["`z` is not in scope"]);
}

#[test]
fn text_that_means_what_it_says_is_refuted() {
    both_say(UPLC, "(lam x (lam y x))", "(lam\n x\n (lam x x))", 1, &["the results differ"]);
    both_say(UPLC, r"\x y -> x", r"(\u-1 x x -> x) ()", 1, &["the results differ"]);
    let classic = |inner| format!("(lam x (con integer) (lam {inner} (con bool) x))");
    both_say(PIR, &classic("y"), &classic("x"), 1, &["type has changed"]);
    both_say(PIR, &classic("y"), &classic("x").replace("lam ", "lam\n"), 3, LOST_X);
}

#[test]
fn a_type_error_that_another_reading_lacks_is_not_one() {
    let uses = |inner| format!(r"\(x : data) ({inner} : unit) -> unIData x");
    says(&typecheck(&uses("x")), 2, LOST_X);
    both_say(PIR, &uses("x"), &uses("y"), 2, LOST_X);
    both_say(PIR, &uses("y"), &uses("x"), 3, LOST_X);
    let declared = r"/\a -> \(x : a) -> /\a -> let !y : a = x in y";
    says(&typecheck(declared), 2, &["`a` is ambiguous"]);
    let types = r"/\a -> \(f : a -> a) -> /\a -> \(x : a) -> f x";
    says(&typecheck(types), 2, &["`a` is ambiguous"]);
    let many =
        format!(r"\(y : unit) (y : unit) -> {} {}", "let !u : unit = y in ".repeat(12), uses("x"));
    says(&typecheck(&many), 2, LOST_X);
}

#[test]
fn a_type_error_in_every_reading_is_one() {
    let wrong = r"\(x : data) (x : unit) -> iData x";
    says(&typecheck(wrong), 1, &["type mismatch"]);
    both_say(PIR, r"\(x : data) (y : unit) -> x", wrong, 1, &["type mismatch"]);
    let many = "let !u : unit = y in ".repeat(12);
    let apart = format!(r"\(y : unit) (y : unit) -> {many} let !n : integer = iData 1 in y");
    says(&typecheck(&apart), 1, &["type mismatch"]);
    let unwraps = |builtin, inner| format!(r"\(x : data) ({inner} : unit) -> {builtin} x");
    both_say(PIR, &unwraps("unIData", "y"), &unwraps("unBData", "x"), 1, &["type mismatch"]);
}

#[test]
fn a_good_verdict_says_which_reading_it_is_about() {
    let caveat = ["b.uplc:1:9", "`x` is taken to mean its nearest binder"];
    both_say(UPLC, r"\x y -> y", r"\x x -> x", 0, &caveat);
    says(&typecheck(r"\(x : data) (x : unit) -> x"), 0, &["nearest binder"]);
    for output in both(UPLC, r"\x y -> y", r"\x y -> y") {
        assert!(!output.stdout.contains("reading"), "{}", output.stdout);
    }
}

#[test]
fn a_list_of_unknown_type_is_ambiguous_where_it_matters() {
    let (unknown, integers) = (r"\(u : unit) -> []", r"\(u : unit) -> ([] :: (list integer))");
    let lost = ["the type of `[]` is ambiguous", "classic syntax"];
    says(&typecheck(unknown), 2, &lost);
    both_say(PIR, integers, unknown, 3, &lost);
    both_say(["pir", "uplc"], integers, r"\u -> []", 3, &lost);
    let conses = r"\(n : integer) -> mkCons {integer} n []";
    both_say(["pir", "uplc"], conses, r"\n -> force mkCons n []", 3, &lost);
    both_say(UPLC, r"\u -> [1]", r"\u -> []", 1, &["the results differ"]);
    both_say(UPLC, r"\u -> force nullList []", r"\u -> False", 1, &["the results differ"]);
}

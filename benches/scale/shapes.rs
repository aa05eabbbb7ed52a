//! Programs of any size, in the shapes that hurt.

use plutus_assay::ast::{Language, Pass};

pub struct Shape {
    pub name: &'static str,
    pub language: Language,
    /// The reference pass that makes the step.
    pub pass: Pass,
    /// The program with so many repeats of its part, in the readable syntax.
    pub text: fn(usize) -> String,
}

const fn pir(name: &'static str, pass: Pass, text: fn(usize) -> String) -> Shape {
    Shape { name, language: Language::Pir, pass, text }
}

const fn uplc(name: &'static str, pass: Pass, text: fn(usize) -> String) -> Shape {
    Shape { name, language: Language::Uplc, pass, text }
}

pub const SHAPES: &[Shape] = &[
    pir("let-chain", Pass::DeadCode, let_chain),
    pir("wide-nonrec", Pass::LetNonRec, wide_nonrec),
    pir("wide-cycle", Pass::Inline, wide_cycle),
    pir("wide-components", Pass::RecSplit, wide_components),
    pir("wide-encoded", Pass::LetRec, wide_cycle),
    pir("nested-functions", Pass::LetFloatOut, nested_functions),
    pir("nested-recursions", Pass::LetRec, nested_recursions),
    uplc("nested-branches", Pass::ForceDelay, nested_branches),
    pir("datatypes", Pass::Datatypes, datatypes),
    pir("escaping-types", Pass::DeadCode, escaping_types),
    pir("polymorphic", Pass::DeadCode, polymorphic),
    pir("inlined-calls", Pass::Inline, inlined_calls),
    pir("inlined-chain", Pass::Inline, inlined_chain),
    uplc("inlined-untyped", Pass::Inline, inlined_untyped),
    uplc("shared-calls", Pass::Cse, shared_calls),
];

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect::<Vec<_>>().join("\n")
}

fn let_chain(count: usize) -> String {
    let lets = lines(count, |i| {
        format!("let !x{i} : integer = addInteger x{} x0 ~dead{i} : integer = x{i} in", i - 1)
    });
    format!(r"\(x0 : integer) -> {lets} x{count}")
}

fn wide_nonrec(count: usize) -> String {
    let members = lines(count, |i| format!("!x{i} : integer = addInteger x{} x{}", i - 1, i / 2));
    format!(r"\(x0 : integer) -> let {members} in x{count}")
}

/// One cycle through every member.
fn wide_cycle(count: usize) -> String {
    let members = lines(count, |i| {
        let call = format!(r"f{} ((\(z : integer) -> addInteger z {i}) y)", i % count + 1);
        format!(r"!f{i} : integer -> integer = \(y : integer) -> {call}")
    });
    format!("letrec {members} in f1")
}

/// Each member calls itself and the next.
fn wide_components(count: usize) -> String {
    let members = lines(count, |i| {
        let next = count.min(i + 1);
        format!(r"!f{i} : integer -> integer = \(y : integer) -> f{i} (f{next} (addInteger y y))")
    });
    format!("letrec {members} in f1")
}

/// Each function is inside the last, and has a binding that can float to the top.
fn nested_functions(count: usize) -> String {
    let levels = lines(count, |i| {
        let bound = format!("let !c{i} : integer = {i} in");
        format!(r"each (\(x{i} : integer) -> {bound} addInteger (addInteger x{} c{i}) (", i - 1)
    });
    let parameters = "(each : (integer -> integer) -> integer) (x0 : integer)";
    format!(r"\{parameters} -> {levels} x{count} {}", "))".repeat(count))
}

fn nested_recursions(count: usize) -> String {
    let levels = lines(count, |i| {
        let again = format!("f{i} (subtractInteger x{i} 1)");
        format!(r"letrec !f{i} : integer -> integer = \(x{i} : integer) -> addInteger ({again}) (")
    });
    let calls = lines(count, |i| format!(") in f{} x{}", count + 1 - i, count - i));
    format!(r"\(x0 : integer) -> {levels} x{count} {calls}")
}

fn nested_branches(count: usize) -> String {
    let tests = lines(count, |i| {
        format!(
            "force (force ifThenElse (equalsInteger x {i}) (delay (force (delay {i}))) (delay ("
        )
    });
    format!(r"\x -> {tests} x {}", ")))".repeat(count))
}

/// Each datatype is built and matched once.
fn datatypes(count: usize) -> String {
    let lets = lines(count, |i| {
        format!(
            r"let data D{i} | match{i} where None{i} : D{i} Some{i} : integer -> D{i} in
              let !x{i} : integer = match{i} (Some{i} x{}) {{integer}} 0 (\(n : integer) -> addInteger n n) in",
            i - 1
        )
    });
    format!(r"\(x0 : integer) -> {lets} x{count}")
}

/// Recursive datatypes that are all in the program's type.
fn escaping_types(count: usize) -> String {
    let lets = lines(count, |i| {
        format!("letrec data D{i} | match{i} where End{i} : D{i} More{i} : D{i} -> D{i} in")
    });
    let parameters =
        lines(count, |i| format!(r"\(x{i} : D{i}) -> let !y{i} : D{i} = More{i} x{i} in"));
    format!("{lets} {parameters} y{count}")
}

/// One function of very many type variables, and its instantiation.
fn polymorphic(count: usize) -> String {
    let variables = lines(count, |i| format!(r"/\a{i} ->"));
    let parameters = lines(count, |i| format!(r"\(x{i} : a{i}) -> let !y{i} : a{i} = x{i} in"));
    format!("({variables} {parameters} y1) {}", "{integer} ".repeat(count))
}

/// One function, copied to every call.
fn inlined_calls(count: usize) -> String {
    let square = r"\(y : integer) -> addInteger (multiplyInteger y y) y";
    let lets = lines(count, |i| {
        format!("let !x{i} : integer = addInteger (square x{0}) (square x{0}) in", i - 1)
    });
    format!(r"let !square : integer -> integer = {square} in \(x0 : integer) -> {lets} x{count}")
}

/// Each function is used once, by the next.
fn inlined_chain(count: usize) -> String {
    let lets = lines(count, |i| {
        let body = format!("addInteger (f{} (multiplyInteger y {i})) (addInteger y y)", i - 1);
        format!(r"let !f{i} : integer -> integer = \(y : integer) -> {body} in")
    });
    format!(r"\(f0 : integer -> integer) -> {lets} f{count}")
}

fn inlined_untyped(count: usize) -> String {
    let binders = lines(count, |i| format!(r"(\x{i} ->"));
    let arguments = lines(count, |i| format!(") (addInteger x{} x0)", count - i));
    format!(r"\x0 -> {binders} x{count} {arguments}")
}

fn shared_calls(count: usize) -> String {
    let levels = lines(count, |i| format!(r"each (\x{i} -> constr 0 [unIData x{i}, unIData x{i},"));
    format!(r"\each -> {levels} () {}", "])".repeat(count))
}

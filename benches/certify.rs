//! The cost of certifying a step, against parsing its two files, as programs grow tenfold.
//!
//! `cargo bench --bench certify`. Each figure is the least of three runs, with evaluation off.

use plutus_assay::ast::{Arena, Pass};
use plutus_assay::certify::{self, Options, Verdict};
use plutus_assay::format::parse;
use std::time::{Duration, Instant};

/// The text of one side, at a size; the flag is set for the pass's input.
type Shape = fn(usize, bool) -> String;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join("\n")
}

fn let_chain(count: usize, before: bool) -> String {
    let dead = if before { "~dead : integer = x" } else { "" };
    let lets = lines(count, |_| format!("let !x : integer = addInteger x x {dead} in"));
    format!(r"\(x : integer) -> {lets} x")
}

fn calls(count: usize, before: bool) -> String {
    let square = if before { "square x" } else { "addInteger (multiplyInteger x x) 1" };
    let lets = lines(count, |_| format!("let !x : integer = {square} in"));
    format!(
        r"let !square : integer -> integer = \(y : integer) -> addInteger (multiplyInteger y y) 1 in \(x : integer) -> {lets} x"
    )
}

fn wide_group(count: usize, before: bool) -> String {
    let argument = if before { r"((\(z : integer) -> z) y)" } else { "y" };
    let member = |i| {
        format!(r"!f{i} : integer -> integer = \(y : integer) -> f{} {argument}", (i + 1) % count)
    };
    format!("letrec {} in f0", lines(count, member))
}

fn branches(count: usize, before: bool) -> String {
    let tests = lines(count, |i| {
        format!("force (force ifThenElse (equalsInteger x {i}) (delay {i}) (delay (")
    });
    format!(
        r"\x -> {tests} {} {}",
        if before { "force (delay 1)" } else { "1" },
        ")))".repeat(count)
    )
}

fn least(mut work: impl FnMut()) -> Duration {
    let mut once = || {
        let start = Instant::now();
        work();
        start.elapsed()
    };
    once().min(once()).min(once())
}

fn main() {
    let mut options = Options::default();
    options.sampling.samples = 0;
    let shapes: [(&str, Pass, Shape); 4] = [
        ("let chain", Pass::DeadCode, let_chain),
        ("much inlining", Pass::Inline, calls),
        ("wide group", Pass::Inline, wide_group),
        ("nested branches", Pass::ForceDelay, branches),
    ];
    println!(
        "{:16} {:>8} {:>12} {:>10} {:>10}",
        "shape", "nodes", "certify", "/ parse", "/ smaller"
    );
    for (name, pass, shape) in shapes {
        let mut smaller = None;
        for count in [100, 1_000, 10_000] {
            let (arena, texts) = (Arena::new(), [true, false].map(|before| shape(count, before)));
            let parsing =
                least(|| texts.iter().for_each(|text| assert!(parse(&Arena::new(), text).is_ok())));
            let [before, after] = texts.each_ref().map(|text| parse(&arena, text).unwrap());
            let time = least(|| {
                assert_eq!(
                    certify::step(&before, &after, &[pass], &options).unwrap().verdict,
                    Verdict::Certified
                )
            });
            let growth = smaller
                .replace(time)
                .map(|smaller| format!("{:.1}", time.div_duration_f64(smaller)))
                .unwrap_or_default();
            println!(
                "{name:16} {:8} {time:12.1?} {:10.1} {growth:>10}",
                before.term.size(),
                time.div_duration_f64(parsing)
            );
        }
    }
}

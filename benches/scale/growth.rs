//! How each phase grows with the program.

use crate::meter::{Cost, StepCosts, least, milliseconds, parse, text};
use crate::shapes::{SHAPES, Shape};
use plutus_assay::ast::{Arena, Pass, Program};
use plutus_assay::certify::{self, Certificate, Trace, Verdict};
use plutus_assay::compile;

/// Below this, resident memory is too coarse a measure to divide by.
const MEASURABLE_BYTES: usize = 512 << 10;

fn sizes(largest: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1000), |nodes| Some(nodes * 10)).take_while(move |&n| n <= largest)
}

fn larger(pair: [&Program<'_>; 2]) -> usize {
    pair[0].term.size().max(pair[1].term.size())
}

/// A shape and what its pass makes of it, the larger of which has about this many nodes.
fn step<'a>(arena: &'a Arena, shape: &Shape, nodes: usize) -> [Program<'a>; 2] {
    let with = |count| {
        let before = parse(arena, &(shape.text)(count), shape.language);
        let after = compile::run(arena, shape.pass, &before, &compile::Options::default());
        [before, after.unwrap_or_else(|error| panic!("{}: {error}", shape.name))]
    };
    // A wide group is encoded in another way than a narrow one.
    with((nodes * 200 / larger(with(200).each_ref())).max(33))
}

/// The sizes of a shape take turns, so that a busy spell of the machine falls on them all.
const ROUNDS: usize = 4;

/// In one round.
fn runs(nodes: usize) -> usize {
    (200_000 / nodes).clamp(1, 5)
}

struct Row {
    nodes: usize,
    pass: Cost,
    step: StepCosts,
    certificate: usize,
}

impl Row {
    fn of(before: &Program<'_>, pass: Pass, after: &Program<'_>, runs: usize) -> Row {
        let options = compile::Options::default();
        Row {
            nodes: larger([before, after]),
            pass: least(runs, || _ = compile::run(&Arena::new(), pass, before, &options)),
            step: StepCosts::of([&text(before), &text(after)], &[pass], runs),
            certificate: 0,
        }
    }

    fn least(self, other: Row) -> Row {
        Row { pass: self.pass.least(other.pass), step: self.step.least(other.step), ..self }
    }

    fn heading() {
        print!("{:32} {:>8} {:>8}", "", "nodes", "parse ms");
        for phase in ["pass", "types", "search", "kernel", "in all"] {
            print!(" | {phase:>8} {:>4} {:>6} {:>4}", "×", "MB", "×");
        }
        println!(
            " | {:>12} {:>12} | {:>11} {:>4}",
            "search/parse", "kernel/parse", "certificate", "×"
        );
    }

    /// The last is the whole check. Its phases run one after another, so its peak is their highest.
    fn phases(&self) -> [Cost; 5] {
        let checks @ [types, search, kernel] =
            [self.step.types, self.step.search, self.step.kernel];
        let time = checks.iter().map(|cost| cost.time).sum();
        let bytes = checks.iter().fold(0, |peak, cost| cost.bytes.max(peak));
        [self.pass, types, search, kernel, Cost { time, bytes }]
    }

    fn print(&self, name: &str, smaller: Option<&Row>) {
        let growth = |now: f64, earlier: Option<f64>| {
            earlier.filter(|&it| it > 0.0).map(|it| format!("{:.1}", now / it)).unwrap_or_default()
        };
        print!("{name:32} {:8} {:8.1}", self.nodes, milliseconds(self.step.parse.time));
        for (position, cost) in self.phases().into_iter().enumerate() {
            let earlier = smaller.map(|row| row.phases()[position]);
            let bytes = earlier.map(|it| it.bytes).filter(|&bytes| bytes >= MEASURABLE_BYTES);
            print!(
                " | {:8.2} {:>4} {:6.1} {:>4}",
                milliseconds(cost.time),
                growth(milliseconds(cost.time), earlier.map(|it| milliseconds(it.time))),
                cost.bytes as f64 / 1e6,
                growth(cost.bytes as f64, bytes.map(|bytes| bytes as f64)),
            );
        }
        let [search, kernel] =
            [self.step.search, self.step.kernel].map(|it| self.step.against_parsing(it));
        println!(
            " | {search:12.2} {kernel:12.2} | {:11} {:>4}{}",
            self.certificate,
            growth(self.certificate as f64, smaller.map(|row| row.certificate as f64)),
            if self.step.links.is_some() { "" } else { " NOT CERTIFIED" },
        );
    }
}

fn certificate_bytes(before: Program<'_>, pass: Pass, after: Program<'_>) -> Option<usize> {
    let mut trace = Trace::new(before);
    trace.push(&[pass], after);
    let report = certify::trace(&trace, &crate::relation_only()).ok()?;
    Some(Certificate::new(&trace, &report).ok()?.to_bytes().len())
}

/// Each shape under its pass. Tells whether every step was certified.
pub fn shapes(filter: &str, largest: usize) -> bool {
    Row::heading();
    let mut certified = true;
    for shape in SHAPES.iter().filter(|shape| shape.name.contains(filter)) {
        let (arena, mut smaller) = (Arena::new(), None);
        let steps: Vec<_> =
            sizes(largest).map(|nodes| (nodes, step(&arena, shape, nodes))).collect();
        let round = |_| -> Vec<Row> {
            let row = |(nodes, [a, b]): &(_, [_; 2])| Row::of(a, shape.pass, b, runs(*nodes));
            steps.iter().map(row).collect()
        };
        let least = |a: Vec<Row>, b| a.into_iter().zip(b).map(|(a, b)| a.least(b)).collect();
        let rows = (0..ROUNDS).map(round).reduce(least).unwrap_or_default();
        for (mut row, &(_, [before, after])) in rows.into_iter().zip(&steps) {
            assert!(!before.term.alpha_eq(after.term), "{} changes nothing", shape.name);
            row.certificate = certificate_bytes(before, shape.pass, after).unwrap_or(0);
            row.print(&format!("{} ({})", shape.name, shape.pass), smaller.as_ref());
            certified &= row.certificate > 0;
            smaller = Some(row);
        }
    }
    certified
}

/// Each shape's step with a builtin changed halfway through its output, so that every attempt of
/// search fails.
pub fn failures(filter: &str, largest: usize) {
    println!(
        "{:32} {:>8} {:>8} {:>9} {:>7} {:>7}",
        "", "nodes", "parse ms", "certify ms", "/ parse", "MB"
    );
    for shape in SHAPES.iter().filter(|shape| shape.name.contains(filter)) {
        for nodes in sizes(largest) {
            let arena = Arena::new();
            let [before, after] = step(&arena, shape, nodes);
            let (right, language) = text(&after);
            let Some(wrong) = spoiled(&right) else { continue };
            let (first, after) = (text(&before).0, parse(&arena, &wrong, language));
            let parsing = least(1, || {
                [&first, &wrong].iter().for_each(|it| _ = parse(&Arena::new(), it, language))
            });
            let cost = least(1, || {
                let step = certify::step(&before, &after, &[shape.pass], &crate::relation_only());
                assert_eq!(step.expect("it is well formed").verdict, Verdict::Unproven);
            });
            println!(
                "{:32} {:8} {:8.1} {:10.1} {:7.1} {:7.1}",
                format!("{} ({})", shape.name, shape.pass),
                larger([&before, &after]),
                milliseconds(parsing.time),
                milliseconds(cost.time),
                cost.time.div_duration_f64(parsing.time),
                cost.bytes as f64 / 1e6,
            );
        }
    }
}

fn spoiled(text: &str) -> Option<String> {
    let swaps = [
        ("addInteger", "subtractInteger"),
        ("equalsInteger", "lessThanInteger"),
        ("unIData", "unBData"),
    ];
    swaps.into_iter().find_map(|(right, wrong)| {
        let (at, _) = text.match_indices(right).nth(text.matches(right).count() / 2)?;
        Some([&text[..at], wrong, &text[at + right.len()..]].concat())
    })
}

/// Each shape through the whole reference pipeline, at `largest` against a tenth of that.
pub fn pipelines(filter: &str, largest: usize) -> bool {
    Row::heading();
    let mut certified = true;
    for shape in SHAPES.iter().filter(|shape| shape.name.contains(filter)) {
        let arena = Arena::new();
        let [small, large] = [largest / 10, largest].map(|nodes| {
            let [first, _] = step(&arena, shape, nodes);
            let mut trace = Trace::new(first);
            let steps = compile::pipeline(&arena, &first, &compile::Options::default());
            trace.extend(steps.unwrap_or_else(|error| panic!("{}: {error}", shape.name)));
            trace
        });
        for (small, large @ (before, passes, after)) in small.pairs().zip(large.pairs()) {
            if !before.term.alpha_eq(after.term) {
                let [small, large] =
                    [small, large].map(|(a, passes, b)| Row::of(a, passes[0], b, 2));
                large.print(&format!("{} ({})", shape.name, passes[0]), Some(&small));
                certified &= large.step.links.is_some();
            }
        }
    }
    certified
}

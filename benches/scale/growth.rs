//! How each phase grows with the program.

use crate::meter::{Cost, StepCosts, least, milliseconds, parse, text};
use crate::shapes::{SHAPES, Shape};
use plutus_assay::ast::{Arena, Pass, Program};
use plutus_assay::certify::{self, Certificate, Trace};
use plutus_assay::compile;

/// Below this, resident memory is too coarse a measure to divide by.
const MEASURABLE_BYTES: usize = 512 << 10;

fn sizes(largest: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1000), |nodes| Some(nodes * 10)).take_while(move |&n| n <= largest)
}

/// The shape with about this many nodes.
fn source<'a>(arena: &'a Arena, shape: &Shape, nodes: usize) -> Program<'a> {
    let with = |count| parse(arena, &(shape.text)(count), shape.language);
    let each = with(3).term.size() - with(2).term.size();
    with(nodes.div_ceil(each))
}

fn runs(nodes: usize) -> usize {
    (1_000_000 / nodes).clamp(3, 15)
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
            nodes: before.term.size(),
            pass: least(runs, || _ = compile::run(&Arena::new(), pass, before, &options)),
            step: StepCosts::of([&text(before), &text(after)], &[pass], runs),
            certificate: 0,
        }
    }

    fn heading() {
        print!("{:32} {:>8} {:>8}", "", "nodes", "parse ms");
        for phase in ["pass", "types", "search", "kernel"] {
            print!(" | {phase:>8} {:>4} {:>6} {:>4}", "×", "MB", "×");
        }
        println!(
            " | {:>12} {:>12} | {:>11} {:>4}",
            "search/parse", "kernel/parse", "certificate", "×"
        );
    }

    fn phases(&self) -> [Cost; 4] {
        [self.pass, self.step.types, self.step.search, self.step.kernel]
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
        let mut smaller = None;
        for nodes in sizes(largest) {
            let arena = Arena::new();
            let before = source(&arena, shape, nodes);
            let after = compile::run(&arena, shape.pass, &before, &compile::Options::default());
            let after = after.unwrap_or_else(|error| panic!("{}: {error}", shape.name));
            assert!(!before.term.alpha_eq(after.term), "{} changes nothing", shape.name);
            let mut row = Row::of(&before, shape.pass, &after, runs(nodes));
            row.certificate = certificate_bytes(before, shape.pass, after).unwrap_or(0);
            row.print(&format!("{} ({})", shape.name, shape.pass), smaller.as_ref());
            certified &= row.certificate > 0;
            smaller = Some(row);
        }
    }
    certified
}

/// Each shape through the whole reference pipeline, at `largest` against a tenth of that.
pub fn pipelines(filter: &str, largest: usize) -> bool {
    Row::heading();
    let mut certified = true;
    for shape in SHAPES.iter().filter(|shape| shape.name.contains(filter)) {
        let arena = Arena::new();
        let [small, large] = [largest / 10, largest].map(|nodes| {
            let mut trace = Trace::new(source(&arena, shape, nodes));
            let first = *trace.programs().next().expect("it has a source");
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

//! The HTML report on a large trace: its size, the time to make it, and the time to show it in
//! headless Chromium. It needs the corpus.

#[path = "../tests/cli/html/browser.rs"]
mod browser;

use plutus_assay::ast::Arena;
use plutus_assay::certify::{self, Options, Trace};
use plutus_assay::{compile, format, report};
use std::error::Error;
use std::path::{Path, PathBuf};
use std::time::Instant;

const SAMPLES: usize = 100;
const LOADS: usize = 5;

fn main() -> Result<(), Box<dyn Error>> {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/corpus");
    let corpus = std::env::var_os("ASSAY_CORPUS").map_or_else(beside, PathBuf::from);
    let arena = Arena::new();
    let source = format::load(&arena, corpus.join("large-pir/guardrail-a.pir"))?;
    let mut trace = Trace::new(source);
    trace.extend(compile::pipeline(&arena, &source, &compile::Options::default())?);
    let text: usize = trace.programs().map(|program| format::readable(program.term).len()).sum();

    let mut options = Options::default();
    options.sampling.samples = SAMPLES;
    let start = Instant::now();
    let checked = certify::trace(&trace, &options)?;
    let checking = start.elapsed();
    let page = report::html(&trace, &checked);
    let making = start.elapsed() - checking;
    println!("{} steps, with {} kB of readable text", checked.steps.len(), text / 1000);
    println!("the page has {} kB", page.len() / 1000);
    let ratio = making.div_duration_f64(checking);
    println!("making it takes {making:.2?}, {ratio:.2} of the time to certify the trace");

    let file = tempfile::Builder::new().suffix(".html").tempfile()?;
    std::fs::write(&file, page)?;
    let mut browser = browser::Browser::start();
    let mut load = || {
        browser.open(file.path());
        let drawn = "await showing(one('section:not([hidden])').id); return performance.now()";
        browser.run(drawn).as_f64().expect("a time")
    };
    let mut loads = [(); LOADS].map(|()| load());
    loads.sort_by(f64::total_cmp);
    println!("opening it takes {:.0} ms, the median of {LOADS}", loads[LOADS / 2]);
    let switches = browser.run(
        "const times = [];
        for (const { id } of [...document.querySelectorAll('section')].reverse()) {
            const start = performance.now();
            location.hash = id;
            await showing(id);
            times.push(Math.round(performance.now() - start));
        }
        times.sort((a, b) => a - b);
        return [times[times.length >> 1], times.at(-1)]",
    );
    println!("showing a step takes {} ms at the median, {} ms at most", switches[0], switches[1]);
    assert!(browser.complaints.is_empty(), "{:#?}", browser.complaints);
    Ok(())
}

//! The cost of certifying. `docs/performance.md` has the figures and the method.
//!
//! ```text
//! cargo bench --bench scale -- shapes [NAME [NODES]]      each phase, from 1,000 nodes up
//! cargo bench --bench scale -- pipelines [NAME [NODES]]   every reference pass on each shape
//! cargo bench --bench scale -- failures [NAME [NODES]]    the same steps, made wrong
//! cargo bench --bench scale -- steps                      real steps, against parsing
//! cargo bench --bench scale -- validators                 whole traces of real scripts
//! cargo bench --bench scale -- threads                    one core against all
//! ```
//!
//! With no argument it runs them all. It fails if a step is not certified.

mod growth;
mod meter;
mod real;
mod shapes;

use plutus_assay::certify::Options;
use std::process::ExitCode;

const TABLES: [&str; 6] = ["shapes", "pipelines", "failures", "steps", "validators", "threads"];

fn relation_only() -> Options {
    let mut options = Options::default();
    options.sampling.samples = 0;
    options
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|it| it != "--bench").collect();
    let filter = arguments.get(1).map_or("", String::as_str);
    let nodes = arguments.get(2).map(|nodes| nodes.parse().expect("NODES is a number"));
    let (largest, mut certified) = (nodes.unwrap_or(1_000_000), true);
    for table in arguments.first().map_or(TABLES.to_vec(), |table| vec![table]) {
        match table {
            "shapes" => certified &= growth::shapes(filter, largest),
            "failures" => growth::failures(filter, largest),
            "pipelines" => certified &= growth::pipelines(filter, nodes.unwrap_or(100_000)),
            "steps" => real::steps(),
            "validators" => certified &= real::validators(),
            "threads" => real::threads(),
            _ => panic!("there is no table `{table}`; there are {TABLES:?}"),
        }
        println!();
    }
    if certified { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

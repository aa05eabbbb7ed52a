//! Aiken's optimiser and evaluator, on flat files.

use std::error::Error;
use std::{env, fs};
use uplc::ast::{DeBruijn, Name, NamedDeBruijn, Program};
use uplc::machine::cost_model::ExBudget;

fn read(path: &str) -> Result<Program<DeBruijn>, Box<dyn Error>> {
    Ok(Program::from_flat(&fs::read(path)?)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["optimise", input, output] => {
            let mut named: Program<Name> = read(input)?.try_into()?;
            // The optimiser takes no `case`, but makes some, and leaves the version to its caller.
            named.version = (1, 1, 0);
            let optimised = uplc::optimize::aiken_optimize_and_intern(named);
            fs::write(output, Program::<DeBruijn>::try_from(optimised)?.to_flat()?)?;
        }
        ["eval", input] => {
            let outcome = Program::<NamedDeBruijn>::from(read(input)?).eval(ExBudget::default());
            match outcome.result() {
                Ok(term) => println!("returns {}", term.to_pretty()),
                Err(error) => println!("fails: {error}"),
            }
            println!("logs {:?}", outcome.logs());
        }
        _ => return Err("usage: aiken-uplc optimise IN OUT | aiken-uplc eval FILE".into()),
    }
    Ok(())
}

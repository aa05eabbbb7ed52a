//! The `assay-aiken` command: certifies that Aiken's optimiser kept the meaning of a project's
//! validators.
//!
//! | module | job |
//! | --- | --- |
//! | `compiler` | runs Aiken on a copy of the sources, and stops before the optimiser and after each of its steps |
//! | `blueprint` | pairs each validator with its script, and explains a script that the sources do not give |
//! | `fuzz` | makes more pairs, from variants of the sources |
//! | `pairs` | certifies pairs |
//! | `command` | the options, and what is written |

mod blueprint;
mod command;
mod compiler;
mod fuzz;
mod pairs;

/// The options and reports of `assay certify`. They print, so the library does not hold them.
#[path = "../../src/bin/assay"]
#[allow(dead_code, reason = "the rest serves the other commands of `assay`")]
mod shared {
    pub mod calls;
    pub mod checks;
    pub mod colour;
    pub mod console;
    pub mod ledger_options;
    pub mod options;
    pub mod progress;
    pub mod reports;
    pub mod traces;
    pub mod usage;
}

use shared::*;
use std::process::ExitCode;
use std::thread;

/// Aiken recurses once for each level of a program. Only the part that is used takes memory.
const STACK_BYTES: usize = 1 << 29;

fn main() -> ExitCode {
    let args: command::Args = match usage::parse(&std::env::args_os().collect::<Vec<_>>()) {
        Ok(args) => args,
        Err(code) => return code,
    };
    let console = args.console.console();
    thread::scope(|scope| {
        let run = || usage::exit_code(command::run(args, &console), &console);
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run) {
            Ok(running) => running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(error) => {
                usage::exit_code(Err(format!("cannot start a thread: {error}").into()), &console)
            }
        }
    })
}

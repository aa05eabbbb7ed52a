//! The `assay` command. The modules beside `commands` are also compiled into `assay-aiken`.

mod calls;
mod checks;
mod colour;
mod commands;
mod console;
mod ends_options;
mod ledger_options;
mod options;
mod progress;
mod reports;
mod traces;
mod usage;

use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;
use usage::ConsoleArgs;

/// Tells whether a Plutus compiler pass kept a program's meaning.
///
/// Exit codes: 0 certified or agree, 1 refuted, 2 bad usage or input, 3 unproven or inconclusive.
#[derive(Parser)]
#[command(name = "assay", version)]
struct Cli {
    #[command(flatten)]
    console: ConsoleArgs,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Check every step of a trace, or one before/after pair
    Certify(commands::certify::Args),
    /// Compare two programs, folders or blueprints by types and evaluation
    Diff(commands::diff::Args),
    /// Re-check a certificate, and the source and script at its ends
    Verify(commands::verify::Args),
    /// Write a certificate as a Coq development, which `make -C DIR` checks
    ExportCoq(commands::export_coq::Args),
    /// Look for programs that a pass miscompiles
    Fuzz(commands::fuzz::Args),
    /// Run the reference pipeline
    Compile(commands::compile::Args),
    /// Evaluate a program
    Eval(commands::eval::Args),
    /// Run every script of a transaction, as the ledger does
    Replay(commands::replay::Args),
    /// Print the type of a PIR or typed Plutus Core program
    Typecheck(commands::typecheck::Args),
    /// Write a program in another format
    Convert(commands::convert::Args),
    /// List the passes that a step can be labelled with
    Passes(commands::passes::Args),
    /// Print a script that completes commands, options and pass names in a shell
    Completions(commands::completions::Args),
}

fn main() -> ExitCode {
    let cli: Cli = match usage::parse(&std::env::args_os().collect::<Vec<_>>()) {
        Ok(cli) => cli,
        Err(code) => return code,
    };
    let console = cli.console.console();
    let result = match &cli.command {
        Command::Certify(args) => commands::certify::run(args, &console),
        Command::Diff(args) => commands::diff::run(args, &console),
        Command::Verify(args) => commands::verify::run(args, &console),
        Command::ExportCoq(args) => commands::export_coq::run(args, &console),
        Command::Fuzz(args) => commands::fuzz::run(args, &console),
        Command::Compile(args) => commands::compile::run(args, &console),
        Command::Eval(args) => commands::eval::run(args, &console),
        Command::Replay(args) => commands::replay::run(args, &console),
        Command::Typecheck(args) => commands::typecheck::run(args, &console),
        Command::Convert(args) => commands::convert::run(args, &console),
        Command::Passes(args) => commands::passes::run(args, &console),
        Command::Completions(args) => commands::completions::run(args, Cli::command(), &console),
    };
    usage::exit_code(result, &console)
}

//! The `assay` command.

mod commands;
mod console;
mod options;

use clap::{Parser, Subcommand};
use console::Console;
use std::process::ExitCode;

/// Tells whether a Plutus compiler pass kept a program's meaning.
///
/// Exit codes: 0 certified or agree, 1 refuted, 2 bad usage or input, 3 unproven or inconclusive.
#[derive(Parser)]
#[command(name = "assay", version)]
struct Cli {
    /// Print one JSON object on standard output
    #[arg(long, global = true)]
    json: bool,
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
    /// Look for programs that a pass miscompiles
    Fuzz(commands::fuzz::Args),
    /// Run the reference pipeline
    Compile(commands::compile::Args),
    /// Evaluate a program
    Eval(commands::eval::Args),
    /// Print the type of a PIR or typed Plutus Core program
    Typecheck(commands::typecheck::Args),
    /// Write a program in another format
    Convert(commands::convert::Args),
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = Console::new(cli.json);
    let result = match &cli.command {
        Command::Certify(args) => commands::certify::run(args, &console),
        Command::Diff(args) => commands::diff::run(args, &console),
        Command::Verify(args) => commands::verify::run(args, &console),
        Command::Fuzz(args) => commands::fuzz::run(args, &console),
        Command::Compile(args) => commands::compile::run(args, &console),
        Command::Eval(args) => commands::eval::run(args, &console),
        Command::Typecheck(args) => commands::typecheck::run(args, &console),
        Command::Convert(args) => commands::convert::run(args, &console),
    };
    match result {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) => {
            console.error(&*error);
            ExitCode::from(2)
        }
    }
}

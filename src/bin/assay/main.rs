//! The `assay` command.

mod calls;
mod colour;
mod commands;
mod console;
mod ledger_options;
mod options;
mod progress;
mod reports;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};
use console::Console;
use std::ffi::OsString;
use std::process::ExitCode;

/// Tells whether a Plutus compiler pass kept a program's meaning.
///
/// Exit codes: 0 certified or agree, 1 refuted, 2 bad usage or input, 3 unproven or inconclusive.
#[derive(Parser)]
#[command(name = "assay", version)]
struct Cli {
    /// Print one JSON object on standard output
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value_t = ColorChoice::Auto)]
    #[arg(display_order = 100)]
    color: ColorChoice,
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
    let cli = match parse(&std::env::args_os().collect::<Vec<_>>()) {
        Ok(cli) => cli,
        Err(code) => return code,
    };
    let console = Console::new(cli.json, cli.color);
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
    match result {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) => {
            console.error(&*error);
            ExitCode::from(2)
        }
    }
}

/// Reads the arguments, or prints help or what is wrong with them. That too heeds `--color` and
/// `--json`, so they are looked for first.
fn parse(words: &[OsString]) -> Result<Cli, ExitCode> {
    let options: Vec<_> =
        words.iter().filter_map(|word| word.to_str()).take_while(|&word| word != "--").collect();
    let colour = options.windows(2).rev().find_map(|pair| match *pair {
        ["--color", when] => when.parse().ok(),
        [_, word] => word.strip_prefix("--color=")?.parse().ok(),
        _ => None,
    });
    let matches = Cli::command().color(colour.unwrap_or_default()).try_get_matches_from(words);
    matches.and_then(|matches| Cli::from_arg_matches(&matches)).map_err(|error| {
        // A reader that has gone away is not an error.
        let _ = error.print();
        if error.use_stderr() {
            let text = error.to_string();
            let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
            Console::new(options.contains(&"--json"), ColorChoice::Never).error_answer(cause);
        }
        ExitCode::from(error.exit_code() as u8)
    })
}

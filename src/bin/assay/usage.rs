//! How a command starts and ends: its arguments, and its exit code.

use crate::console::{Console, Fallible};
use clap::{ColorChoice, Parser};
use std::ffi::OsString;
use std::process::ExitCode;

#[derive(clap::Args)]
pub struct ConsoleArgs {
    /// Print one JSON object on standard output
    #[arg(long, global = true, display_order = 100)]
    json: bool,
    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value_t = ColorChoice::Auto)]
    #[arg(display_order = 100)]
    color: ColorChoice,
}

impl ConsoleArgs {
    pub fn console(&self) -> Console {
        Console::new(self.json, self.color)
    }
}

/// Reads the arguments, or prints help or what is wrong with them. That too heeds `--color` and
/// `--json`, so they are looked for first.
pub fn parse<Cli: Parser>(words: &[OsString]) -> Result<Cli, ExitCode> {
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

/// Prints the error, if there is one.
pub fn exit_code(result: Fallible, console: &Console) -> ExitCode {
    match result {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) => {
            console.error(&*error);
            ExitCode::from(2)
        }
    }
}

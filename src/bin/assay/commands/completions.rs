//! `assay completions`.

use crate::console::{Console, Fallible, Status};
use clap_complete::Shell;
use serde_json::json;

#[derive(clap::Args)]
pub struct Args {
    /// The shell that is to read the script
    shell: Shell,
}

pub fn run(args: &Args, mut command: clap::Command, console: &Console) -> Fallible {
    // The generator panics if it cannot write, so it does not get standard output.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "assay", &mut script);
    let script = String::from_utf8(script)?;
    console.answer(&json!({ "shell": args.shell.to_string(), "script": script }), &script)?;
    Ok(Status::Passed)
}
